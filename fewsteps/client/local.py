"""Runs the operations in this process, with no service, no limits and no cache."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import orjson

from fewsteps.client.base import Operations
from fewsteps.client.folders import Folder, unpack_into
from fewsteps.client.forms import form_of
from fewsteps.client.notebooks import drawable
from fewsteps.client.progress import ProgressLine
from fewsteps.errors import InputError
from fewsteps.operations import replies
from fewsteps.operations.catalog import OPERATIONS
from fewsteps.operations.context import Context
from fewsteps.operations.document import Document
from fewsteps.operations.fields.request import Request
from fewsteps.operations.jobs import JobFields
from fewsteps.operations.result import ResultRequest, result

if TYPE_CHECKING:
    from fewsteps.operations.outputs.job_results import JobOutcome


class Local(Operations):
    """Has the methods of `Client` that need no stored state, with the same arguments and replies.

    Supports use every core. Ctrl-C stops a job, which then returns its best
    so far with `partial` set. With `progress`, a job shows its state on a terminal or in a
    notebook.
    """

    def __init__(self, *, progress: bool = True) -> None:
        self._shows_progress = progress

    def close(self) -> None:
        """There is nothing to release."""

    def file(self, route: str, file_format: str | None, **given: Any) -> tuple[bytes, list[str]]:
        if route not in OPERATIONS or issubclass(OPERATIONS[route].request_type, JobFields):
            raise InputError(f"{route!r} is no route that answers at once", field="route")
        found = answer(route, given, file_format)
        if isinstance(found, Document):
            return found.data, list(found.warnings)
        return _as_json(found) + b"\n", []

    def _answer(self, route: str, given: Mapping[str, object]) -> object:
        return drawable(orjson.loads(_as_json(answer(route, given))))

    def _job_result(
        self, route: str, given: Mapping[str, object], folder: Folder | None = None
    ) -> object:
        outcome = run_job(route, read_request(route, given), show_progress=self._shows_progress)
        return describe_outcome(outcome) if folder is None else write_files(outcome, folder)


def read_request(
    route: str, given: Mapping[str, object], text_format: str | None = None
) -> Request:
    from fewsteps.operations.fields.loading import request_from_form

    query = [] if text_format is None else [("format", str(text_format).encode())]
    return request_from_form(OPERATIONS[route].request_type, form_of(route, given), query)


def answer(route: str, given: Mapping[str, object], text_format: str | None = None) -> Any:
    return OPERATIONS[route].run(read_request(route, given, text_format), Context())


def run_job(route: str, request: Request, *, show_progress: bool) -> JobOutcome:
    """Raises `KeyboardInterrupt` only if Ctrl-C comes before there is anything to show."""
    from fewsteps.client.local_jobs import run_chains
    from fewsteps.operations.outputs.job_results import JobOutcome

    assert isinstance(request, JobFields)
    if request.callback_url is not None:
        raise InputError("only a service makes callbacks", field="callback_url")
    plan = OPERATIONS[route].run(request, Context())
    problem = plan.prepared.problem
    with ProgressLine(is_wanted=show_progress) as line:
        found, is_partial = run_chains(problem, plan.settings, line)
    return JobOutcome(
        found,
        is_partial=is_partial,
        pattern_hash=problem.pattern_hash,
        warnings=plan.warnings,
        assumptions=plan.prepared.assumptions,
        record=plan.record,
        problem_key=problem.key,
        problem=lambda: problem,
        name=request.label,
    )


def describe_outcome(outcome: JobOutcome, request: ResultRequest | None = None) -> Any:
    """The result as a reply or, if the request names another format, as text."""
    found = result(request or ResultRequest(), outcome, Context())
    return found.content if isinstance(found, Document) else drawable(orjson.loads(_as_json(found)))


def write_files(outcome: JobOutcome, folder: Folder) -> replies.AnalysisResult:
    archive = result(ResultRequest(format="zip"), outcome, Context())
    assert isinstance(archive, Document)
    return unpack_into(folder, archive.data, list(archive.warnings))


def _as_json(reply: object) -> bytes:
    """Replies take the service's way through JSON, so that every value has the same type."""
    return orjson.dumps(reply, option=orjson.OPT_SERIALIZE_NUMPY)
