"""The WSGI application."""

import logging
import pkgutil
import re
import secrets
import time
from functools import partial
from importlib import import_module
from threading import Semaphore

from flask import Flask, Response, g, request

from fewsteps import figures, trees
from fewsteps.errors import limits
from fewsteps.operations import inputs, outputs, provenance, report
from fewsteps.operations.catalog import job_kinds
from fewsteps.server import logs
from fewsteps.server.settings import Settings, SettingsError
from fewsteps.server.store import Store
from service import metrics
from service.access import Gate
from service.context import ServiceContext
from service.memory import MemoryBudget, Share
from service.openapi import Api
from service.recent import Recent
from service.replies import answer_errors_as_problems
from service.routes import alignments, health, jobs, operations, pages

log = logging.getLogger("fewsteps.api")

REQUEST_ID = "X-Request-ID"
_PLAIN_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")


def create_app(settings: Settings | None = None) -> Flask:
    """The API on the store at `REDIS_URL`, which need not be up yet."""
    settings = settings or Settings.from_environment()
    if settings.redis_url is None:
        raise SettingsError("set REDIS_URL, or use `fewsteps serve`, which brings its own store")
    logs.log_as_json(settings)
    _import_everything()
    app = Flask(__name__, static_folder=None)
    gate, store = Gate(settings), Store.connect(settings.redis_url, settings)
    add_routes(app)
    app.register_blueprint(pages.blueprint)
    answer_errors_as_problems(app)
    routes = [
        (method, rule.rule) for rule in app.url_map.iter_rules() for method in rule.methods or ()
    ]
    counters = metrics.Counters(routes, settings.api_processes)
    size_limits, budget = settings.limits, MemoryBudget(settings.max_api_bytes)
    long_polls, recent = Semaphore(settings.api_threads * 3 // 4), Recent()
    contexts = {
        owner: ServiceContext(
            settings, store.owned_by(owner) if owner else store, long_polls, counters, recent, owner
        )
        for owner in (None, *gate.owners)
    }

    @app.before_request
    def begin() -> None:
        g.started_at = time.perf_counter()
        given = request.headers.get(REQUEST_ID, "")
        request_id = given if _PLAIN_ID.fullmatch(given) else secrets.token_hex(8)
        g.about = about = {"request_id": request_id}
        logs.about.set(about)
        limits.in_force.set(size_limits)
        g.share = share = Share(budget)
        limits.estimate.set(limits.Estimate(share.hold))
        owner = gate.admit()
        g.context = contexts[owner]
        if owner and settings.api_keys:
            about["owner"] = owner

    app.after_request(partial(_finish, counters))
    app.teardown_request(lambda error: g.share.release() if "share" in g else None)
    return app


def add_routes(app: Flask) -> Api:
    """Add the routes to the application and to its OpenAPI description."""
    api = Api(app)
    blueprints = alignments.blueprint, *operations.blueprints(), jobs.blueprint, health.blueprint
    for blueprint in blueprints:
        api.register_blueprint(blueprint)
    return api


def _import_everything() -> None:
    """Operations import the science when they first run, which no request should wait for."""
    for package in inputs, outputs, provenance, report, trees, figures:
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            import_module(module.name)
    job_kinds()


def _finish(counters: metrics.Counters, reply: Response) -> Response:
    # Replies hold users' names for taxa, which no browser may take for markup.
    reply.headers["X-Content-Type-Options"] = "nosniff"
    reply.headers[REQUEST_ID] = g.about["request_id"]
    seconds = time.perf_counter() - g.started_at
    route = (request.method, rule.rule) if (rule := request.url_rule) else metrics.UNKNOWN_ROUTE
    counters.count_request(route, reply.status_code, seconds)
    if request.blueprint != health.blueprint.name:
        fields = {
            "method": request.method,
            "path": request.path[:200],
            "status": reply.status_code,
            "seconds": round(seconds, 4),
        }
        if (estimate := limits.estimate.get()) and estimate.work:
            fields["estimated_seconds"] = round(estimate.work / 1e9, 4)
            fields["estimated_bytes"] = round(estimate.memory)
        if job_id := (request.view_args or {}).get("job_id"):
            fields["job_id"] = job_id[:200]
        log.info("request", extra={"fields": fields})
    logs.about.set(None)
    return reply
