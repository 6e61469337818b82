"""What is known of a job. Records are stored, so a new field needs a default."""

import secrets
import time
from dataclasses import dataclass, replace
from typing import Self

from fewsteps.jobs.slices import Progress, open_chains, overall_progress
from fewsteps.operations.jobs import JobStatus
from fewsteps.server.store.keys import NO_OWNER


@dataclass(frozen=True)
class Chain:
    """One run of slices, each of which starts from the state that the last one saved.

    `turn` is the fencing token. It rises whenever the chain is offered to the workers, and only
    the first worker to claim the current turn may write. `worker` is that worker, or None while
    the chain waits. `losses` counts the workers that have died since a slice was last completed.
    """

    turn: int = 0
    worker: str | None = None
    done: bool = False
    losses: int = 0
    progress: Progress | None = None
    stage: int = 0


@dataclass(frozen=True)
class Origin:
    """What a job keeps of its request beside the work. Each field is one of the `Job`'s.

    `record` is JSON from which the service writes a result's provenance.
    """

    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    alignment_id: str | None = None
    callbacks: tuple[str, ...] = ()
    record: str = ""
    name: str | None = None


@dataclass(frozen=True)
class Job:
    """A job stays `running` between its slices. Times are seconds since 1970.

    `work_key` is equal for equal requests. `cached` is set only on what a submission returns, and
    says that the same work was already finished.
    """

    id: str
    kind: str
    work_key: str
    pattern_hash: str
    chains: tuple[Chain, ...]
    created_at: float
    status: JobStatus = JobStatus.QUEUED
    started_at: float | None = None
    ended_at: float | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    cached: bool = False
    problem_key: str | None = None
    assumptions: tuple[str, ...] = ()
    owner: str = NO_OWNER
    alignment_id: str | None = None
    callbacks: tuple[str, ...] = ()
    record: str = ""
    name: str | None = None

    def __post_init__(self) -> None:
        if self.kind == "genome_search":  # An earlier release stored it as a kind by itself.
            object.__setattr__(self, "kind", "search")

    @property
    def open_chains(self) -> list[int]:
        """The chains that may be worked on, unless they are done."""
        return open_chains(*self._stages_and_ends)

    @property
    def _stages_and_ends(self) -> tuple[list[int], list[bool]]:
        return [chain.stage for chain in self.chains], [chain.done for chain in self.chains]

    @property
    def progress(self) -> Progress:
        """That of the chain with the best tree. A tree as short is always in the store."""
        reports = [chain.progress for chain in self.chains]
        if not any(reports):
            return Progress(None, "queued" if self.started_at is None else "starting", 0.0, None)
        return overall_progress(reports, *self._stages_and_ends)

    def with_chain(self, number: int, chain: Chain) -> Self:
        return replace(self, chains=(*self.chains[:number], chain, *self.chains[number + 1 :]))


@dataclass(frozen=True)
class JobPage:
    """Jobs from the newest to the oldest. `next_cursor` is None on the last page."""

    jobs: tuple[Job, ...]
    next_cursor: str | None


def new_job_id() -> str:
    """Ids sort by age, which orders the list of jobs, and are too random to guess."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(9)}"
