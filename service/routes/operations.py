"""A route for each operation, made from its declaration."""

from typing import cast

from flask import Response, g
from flask import request as http_request

from fewsteps.errors import InputError
from fewsteps.operations.catalog import OPERATIONS
from fewsteps.operations.fields.jobs import JobFields
from fewsteps.operations.fields.request import Request, declarations
from fewsteps.operations.jobs import JobPlan
from fewsteps.operations.operation import Operation
from fewsteps.server.destinations import Destination
from fewsteps.server.store.records import Origin
from service.context import context, wants_fresh
from service.proxies import public_path
from service.replies import json_reply, reply_with
from service.routes.blueprint import NO_CACHE, REQUEST_KEY, Blueprint, View
from service.routes.jobs import describe_job


def blueprints() -> list[Blueprint]:
    """One for each tag. Stored alignments have other routes too, and a module to themselves."""
    by_tag: dict[str, Blueprint] = {}
    for operation in OPERATIONS.values():
        if (tag := operation.tag or operation.route) != "alignments":
            blueprint = by_tag.setdefault(tag, Blueprint(tag, __name__, url_prefix="/v1"))
            blueprint.post(f"/{operation.route}")(_view(blueprint, operation))
    return list(by_tag.values())


def _view(blueprint: Blueprint, operation: Operation) -> View:
    def answer(request: Request) -> Response:
        return reply_with(operation.run(request, context()))

    def submit(request: JobFields) -> Response:
        most = context().settings.max_job_seconds
        if (getattr(request, "time_limit", None) or 0) > most:
            cause = f"is over the service's limit of {most:g} seconds (FEWSTEPS_MAX_JOB_SECONDS)"
            raise InputError(cause, field="time_limit")
        return _queued(operation.run(request, context()), request)

    view = cast(View, submit if operation.job_kind else answer)
    view.__name__, view.__doc__ = operation.name, operation.run.__doc__
    if operation.job_kind:
        view = blueprint.queues(view)
    else:
        if "alignment_id" in declarations(operation.request_type):
            view = blueprint.looks_up(view)
        view = blueprint.also_as("The answer.", *operation.media_types)(view)
        schema = operation.reply or {"type": "object"}
        view = blueprint.response(200, schema, description="The answer.")(view)
    headers = [NO_CACHE] * bool(operation.reply and "cached" in operation.reply().fields)
    headers += [REQUEST_KEY] * bool(operation.job_kind)
    return blueprint.takes(operation.request_type, operation.example, headers)(view)


def _queued(plan: JobPlan, request: JobFields) -> Response:
    """Queue the work, and answer with its job."""
    assumptions, record = plan.prepared.assumptions, plan.record
    callbacks = _callbacks(request.callback_url)
    origin = Origin(
        plan.warnings, assumptions, request.alignment_id, callbacks, record.to_json(), request.label
    )
    request_key = http_request.headers.get("Idempotency-Key", "")
    job = context().store.jobs.submit(
        plan.prepared.problem, plan.settings, wants_fresh(), origin, request_key
    )
    g.about["job_id"] = job.id
    context().counters.count_lookup("jobs", hit=job.cached)
    # A shared job holds the name and the warnings of its first request.
    of_this_request: dict[str, object] = {
        "name": request.label,
        "warnings": plan.warnings,
        "assumptions": assumptions,
        "cached": job.cached,
        "input_hash": record.input_hash,
        "settings": record.settings,
    }
    reply = json_reply(describe_job(job) | of_this_request, 200 if job.cached else 202)
    reply.location = public_path("jobs.get_job", job_id=job.id)
    return reply


def _callbacks(url: str | None) -> tuple[str, ...]:
    if url is None:
        return ()
    try:
        is_allowed = Destination.parse(url).is_among(context().settings.callback_urls)
    except ValueError as error:
        raise InputError(str(error), field="callback_url") from None
    if not is_allowed:
        cause = "is not among the destinations that the operator allows (FEWSTEPS_CALLBACK_URLS)"
        raise InputError(cause, field="callback_url")
    return (url,)
