"""Runs the operations in this process, with no service, no limits and no cache."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

import orjson

from fewsteps.client.base import JobResult, Operations
from fewsteps.client.forms import form_of
from fewsteps.client.notebooks import drawable
from fewsteps.client.progress import ProgressLine
from fewsteps.data.choices import Optimization
from fewsteps.errors import InputError
from fewsteps.operations.catalog import OPERATIONS, kind_of
from fewsteps.operations.context import Context
from fewsteps.operations.document import Document, as_json
from fewsteps.operations.fields.jobs import JobFields
from fewsteps.operations.fields.request import Request
from fewsteps.operations.fields.results import ResultRequest
from fewsteps.operations.jobs import JobOutcome

R = TypeVar("R", bound=Request)


class Local(Operations[JobOutcome]):
    """Has the methods of `Client` that need no stored state, with the same arguments and replies.

    Supports use every core. Ctrl-C stops a job, which then returns its best so far with `partial`
    set. With `progress`, a job shows its state on a terminal or in a notebook.
    """

    def __init__(self, *, progress: bool = True) -> None:
        self._shows_progress = progress

    def close(self) -> None:
        """There is nothing to release."""

    def file(self, route: str, file_format: str | None, **given: Any) -> tuple[bytes, list[str]]:
        if route not in OPERATIONS or OPERATIONS[route].job_kind:
            raise InputError(f"{route!r} is no route that answers at once", field="route")
        request = self._request(route, given, file_format)
        return _as_file(OPERATIONS[route].run(request, Context()))

    def run(self, route: str, **given: Any) -> JobOutcome:
        """Raises `KeyboardInterrupt` only if Ctrl-C comes before there is anything to show."""
        from fewsteps.client.local_jobs import run_chains

        request = self._request(route, given) if route in OPERATIONS else None
        if not isinstance(request, JobFields):
            raise InputError(f"{route!r} is no route that runs a job", field="route")
        if request.callback_url is not None:
            raise InputError("only a service makes callbacks", field="callback_url")
        plan = OPERATIONS[route].run(request, Context())
        problem = plan.prepared.problem
        with ProgressLine(is_wanted=self._shows_progress) as line:
            found, is_partial = run_chains(problem, plan.settings, line)
        return JobOutcome(
            kind_of(plan.settings),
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

    def result(self, job: JobOutcome, branch_lengths: Optimization | None = None) -> JobResult:
        content, _ = self.result_file(job, "json", branch_lengths=branch_lengths)
        return cast(JobResult, drawable(orjson.loads(content)))

    def result_file(
        self, job_id: JobOutcome, file_format: str, **query: object
    ) -> tuple[bytes, list[str]]:
        request = _read(ResultRequest, [], {"format": file_format, **query})
        return _as_file(job_id.described(request, Context()))

    def _answer(self, route: str, given: Mapping[str, object]) -> object:
        reply = OPERATIONS[route].run(self._request(route, given), Context())
        return drawable(orjson.loads(_as_file(reply)[0]))

    def _request(
        self, route: str, given: Mapping[str, object], file_format: str | None = None
    ) -> Request:
        return _read(OPERATIONS[route].request_type, form_of(route, given), {"format": file_format})


def _read(request_type: type[R], form: list[tuple[str, bytes]], query: Mapping[str, object]) -> R:
    from fewsteps.operations.fields.loading import request_from_form

    parts = [(name, str(value).encode()) for name, value in query.items() if value is not None]
    return request_from_form(request_type, form, parts)


def _as_file(answer: object) -> tuple[bytes, list[str]]:
    """Replies go through JSON as the service's do, so that every value has the same type."""
    if isinstance(answer, Document):
        return answer.data, list(answer.warnings)
    return as_json(answer), []
