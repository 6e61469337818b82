"""Probes and metrics for whatever supervises the service."""

from flask import Response

from fewsteps import __version__, _kernels
from service.context import context
from service.metrics import exposition
from service.replies import json_reply
from service.routes.blueprint import Blueprint
from service.schemas.health import HealthSchema, ReadinessSchema

blueprint = Blueprint("health", __name__, description="Whether the service is up and ready.")


@blueprint.get("/healthz")
@blueprint.response(200, HealthSchema)
def get_health() -> Response:
    """Tell that the API is up, even if its store is not"""
    instruction_set = _kernels.vector.INSTRUCTION_SET
    return json_reply({"status": "ok", "version": __version__, "instruction_set": instruction_set})


@blueprint.get("/readyz")
@blueprint.response(200, ReadinessSchema)
@blueprint.alt_response(503, "Unavailable")
def get_readiness() -> Response:
    """Tell that the store answers"""
    context().store.ping()
    return json_reply({"status": "ok"})


@blueprint.get("/metrics")
@blueprint.also_as("The metrics, in Prometheus's text format.", "text/plain")
def get_metrics() -> Response:
    """Report latency, cache hits and the state of the queue"""
    text = exposition(context().store, context().counters)
    return Response(text, content_type="text/plain; version=0.0.4")
