"""What the operations that run as jobs share: their kind, plan, status and outcome."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Literal

from fewsteps.operations.context import Context
from fewsteps.operations.fields.reply import AboutAlignment, Reply, always
from fewsteps.operations.fields.results import ResultRequest

if TYPE_CHECKING:
    from fewsteps.jobs.strategy import Strategy
    from fewsteps.operations.provenance.record import Record
    from fewsteps.scoring.prepare import Prepared
    from fewsteps.scoring.problem import Problem


@dataclass(frozen=True, eq=False)
class JobPlan:
    """Checked work, which a service queues and `Local` runs."""

    prepared: Prepared[Problem]
    settings: object
    warnings: tuple[str, ...]
    record: Record


@dataclass(frozen=True, eq=False)
class JobOutcome:
    """What a job has found, and what it knows of its request. `problem` fetches its data."""

    kind: JobKind
    result: Any
    is_partial: bool
    pattern_hash: str
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    record: Record
    problem_key: str | None
    problem: Callable[[], Problem]
    name: str | None = None

    def described(self, request: ResultRequest, context: Context) -> Any:
        """As a reply, or as a `Document` if the request names another format."""
        return self.kind.describe(request, self, context)


@dataclass(frozen=True)
class JobKind:
    """How a kind of job is run, and how its result is stored and shown."""

    name: str
    strategies: Sequence[Strategy]
    encode_result: Callable[[Any], bytes]
    decode_result: Callable[[bytes], Any]
    describe: Callable[[ResultRequest, JobOutcome, Context], Any]

    def strategy_for(self, settings: object) -> Strategy:
        return {way.settings_type: way for way in self.strategies}[type(settings)]


class JobStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    FINISHED = "finished"
    FAILED = "failed"
    CANCELED = "canceled"

    @property
    def ended(self) -> bool:
        return self not in (JobStatus.QUEUED, JobStatus.RUNNING)


class ProgressSchema(Reply):
    best_score = always(float | None, "The shortest length so far.", 16531)
    stage = always(str, "What the job is doing, for people to read.")
    seconds = always(float, "The time spent searching, not waiting.", 12.5)
    fraction = always(float | None, "The share that is done, where known.", 0.4)


class JobSchema(AboutAlignment):
    id = always(str, "The job's name in `/v1/jobs/{job_id}`.")
    kind = always(str, "`search`, `support` or `analysis`.", "search")
    name = always(str | None, "Its label, if any.", "genes.fasta")
    status = always(
        Literal[*map(str, JobStatus)],
        "A job has ended once it is `finished`, `failed` or `canceled`.",
    )
    progress = always(ProgressSchema)
    error = always(str | None, "Why the job failed.")
    created_at = always(datetime, "When it was queued.")
    started_at = always(datetime | None, "When a worker first took it.")
    ended_at = always(datetime | None, "When it ended.")


class SubmissionSchema(JobSchema):
    cached = always(bool, "Whether the same work was already finished.")
    input_hash = always(
        str, "Of this request. A shared job's result has that of the first request."
    )
    settings = always(dict, "This request's settings, as in a result's `provenance`.", {"seed": 1})


class JobPageSchema(Reply):
    jobs = always(list[JobSchema], "The newest first.")
    next_cursor = always(str | None, "Leads to the next page, if any.")
