"""The operations that are queued as jobs."""

from flask import Response, g
from flask import request as http_request

from fewsteps.errors import InputError
from fewsteps.operations.analysis import AnalysisRequest, analysis
from fewsteps.operations.jobs import JobFields, JobPlan
from fewsteps.operations.search import SearchRequest, search
from fewsteps.operations.support import SupportRequest, support
from fewsteps.server.destinations import Destination
from fewsteps.server.store import Origin
from service.context import context, wants_fresh
from service.proxies import public_path
from service.replies import json_reply
from service.routes.blueprint import Blueprint
from service.routes.examples import ALIGNMENT
from service.routes.jobs import describe_job

searches = Blueprint(
    "searches",
    __name__,
    url_prefix="/v1/searches",
    description="Queue a search for the shortest trees.",
)
supports = Blueprint(
    "supports",
    __name__,
    url_prefix="/v1/supports",
    description="Queue a job that measures the support for each group of a tree.",
)
analyses = Blueprint(
    "analyses",
    __name__,
    url_prefix="/v1/analyses",
    description="Queue a whole analysis, from the search to the report.",
)
blueprints = [analyses, searches, supports]


@analyses.post("")
@analyses.takes(AnalysisRequest, example={"alignment": ALIGNMENT, "support": ["bremer"]})
@analyses.queues
def submit_analysis(request: AnalysisRequest) -> Response:
    """Search, take the consensus, measure its support, find rogues and map the synapomorphies

    Equal requests share one job. Its result is JSON, a report with `format=html`, or all the files
    with `format=zip`.
    """
    _check_time_limit(request)
    return _queued(analysis(request, context()), request)


@searches.post("")
@searches.takes(SearchRequest, example={"alignment": ALIGNMENT, "time_limit": 60})
@searches.queues
def submit_search(request: SearchRequest) -> Response:
    """Search for the shortest trees

    Equal requests share one job. Follow `Location` to wait for it and to fetch its result.
    """
    _check_time_limit(request)
    return _queued(search(request, context()), request)


@supports.post("")
@supports.takes(SupportRequest, example={"alignment": ALIGNMENT, "replicates": 100})
@supports.queues
def submit_support(request: SupportRequest) -> Response:
    """Measure support by resampling, or by Bremer's method

    Equal requests share one job. Follow `Location` to wait for it and to fetch its result.
    """
    return _queued(support(request, context()), request)


def _check_time_limit(request: SearchRequest) -> None:
    if (request.time_limit or 0) > (most := context().settings.max_job_seconds):
        cause = f"is over the service's limit of {most:g} seconds (FEWSTEPS_MAX_JOB_SECONDS)"
        raise InputError(cause, field="time_limit")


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
    # A shared job holds what was said of its first submitter's file.
    own: dict[str, object] = {
        "name": request.label,
        "warnings": plan.warnings,
        "assumptions": assumptions,
        "cached": job.cached,
        "input_hash": record.input_hash,
        "settings": record.settings,
    }
    reply = json_reply(describe_job(job) | own, 200 if job.cached else 202)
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
