"""Follow, collect, stop and erase queued work."""

from datetime import UTC, datetime
from functools import partial

from flask import Response
from werkzeug.exceptions import Conflict, NotFound

from fewsteps.operations.catalog import OPERATIONS, job_kinds
from fewsteps.operations.document import HTML, TEXT, ZIP
from fewsteps.operations.fields.results import ResultRequest
from fewsteps.operations.jobs import JobOutcome, JobPageSchema, JobSchema, JobStatus
from fewsteps.operations.provenance.record import Record
from fewsteps.scoring.problem import Problem
from fewsteps.server.store import Job
from service.context import context
from service.replies import ask_to_retry, empty_reply, json_reply, problem, reply_with
from service.routes.blueprint import Blueprint
from service.schemas.jobs import PageQuery, WaitQuery

blueprint = Blueprint("jobs", __name__, url_prefix="/v1/jobs", description=__doc__)

PARTIAL_HEADER = "Fewsteps-Partial"
_NO_SUCH_JOB = "No job has this id. It may have been erased, or have expired."


@blueprint.get("")
@blueprint.takes(PageQuery)
@blueprint.response(200, JobPageSchema, description="One page of jobs.")
@blueprint.alt_response(503, "Unavailable")
def list_jobs(query: PageQuery) -> Response:
    """List the jobs, newest first"""
    page = context().store.jobs.page(query.cursor, query.limit)
    return json_reply({"jobs": list(map(describe_job, page.jobs)), "next_cursor": page.next_cursor})


@blueprint.get("/<job_id>")
@blueprint.takes(WaitQuery)
@blueprint.response(200, JobSchema, description="The job as it is now.")
@blueprint.looks_up
def get_job(query: WaitQuery, job_id: str) -> Response:
    """Get a job's status, or wait for its end

    When very many clients are waiting, further ones are answered at once, with `Retry-After`, so
    that other requests still get through. Ask again until the status says that the job has ended.
    """
    shared = context()
    seconds = min(query.wait, shared.settings.max_wait_seconds)
    if seconds and shared.long_polls.acquire(blocking=False):
        try:
            return json_reply(describe_job(_found(shared.store.jobs.wait(job_id, seconds))))
        finally:
            shared.long_polls.release()
    job = _found(shared.store.jobs.get(job_id))
    reply = json_reply(describe_job(job))
    return reply if job.status.ended else ask_to_retry(reply)


@blueprint.get("/<job_id>/result")
@blueprint.takes(ResultRequest)
@blueprint.response(
    200,
    {"oneOf": [operation.reply for operation in OPERATIONS.values() if operation.job_kind]},
    description="The result, or the best so far.",
    headers={
        PARTIAL_HEADER: {
            "description": "`partial`, for the formats that have no place for it.",
            "schema": {"type": "boolean"},
        }
    },
)
@blueprint.also_as("The result, or the best so far.", TEXT, HTML, ZIP)
@blueprint.alt_response(409, "NoTreeYet")
@blueprint.looks_up
def get_result(request: ResultRequest, job_id: str) -> Response:
    """Get a job's result, or its best trees so far"""
    jobs = context().store.jobs
    # In this order, a job that finishes meanwhile cannot pass off a partial result as final.
    job = _found(jobs.get(job_id))
    found = jobs.result_of(job)
    if found is None:
        if not job.status.ended:
            return ask_to_retry(problem(409, f"The job is {job.status} and has no tree yet."))
        raise Conflict(f"The job ended without a tree: {job.error or job.status}.")
    outcome = JobOutcome(
        job_kinds()[job.kind],
        found,
        is_partial=job.status is not JobStatus.FINISHED,
        pattern_hash=job.pattern_hash,
        warnings=job.warnings,
        assumptions=job.assumptions,
        record=Record.from_json(job.record),
        problem_key=job.problem_key,
        problem=partial(_problem_of, job),
        name=job.name,
    )
    reply = reply_with(outcome.described(request, context()))
    reply.headers[PARTIAL_HEADER] = str(outcome.is_partial).lower()
    return reply


@blueprint.post("/<job_id>/cancel")
@blueprint.response(200, JobSchema, description="The job as it is now.")
@blueprint.looks_up
def cancel_job(job_id: str) -> Response:
    """Stop a job and keep its best trees

    A job that has already ended is left as it is.
    """
    return json_reply(describe_job(_found(context().store.jobs.cancel(job_id))))


@blueprint.delete("/<job_id>")
@blueprint.response(204, description="It is erased.")
@blueprint.looks_up
def delete_job(job_id: str) -> Response:
    """Stop a job and erase it with its result"""
    if not context().store.jobs.delete(job_id):
        raise NotFound(_NO_SUCH_JOB)
    return empty_reply()


def describe_job(job: Job) -> dict[str, object]:
    return {
        "id": job.id,
        "kind": job.kind,
        "name": job.name,
        "status": job.status,
        "progress": job.progress,
        "error": job.error,
        "created_at": _moment(job.created_at),
        "started_at": _moment(job.started_at),
        "ended_at": _moment(job.ended_at),
        "pattern_hash": job.pattern_hash,
        "warnings": job.warnings,
        "assumptions": job.assumptions,
    }


def _found(job: Job | None) -> Job:
    if job is None:
        raise NotFound(_NO_SUCH_JOB)
    return job


def _problem_of(job: Job) -> Problem:
    if (searched := context().store.jobs.problem(job)) is None:
        raise NotFound(_NO_SUCH_JOB)
    return searched


def _moment(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)
