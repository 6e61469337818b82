"""The slicing that every kind of job shares.

A job has one or more chains. A chain is a series of short steps, run a slice at a time, and it can
be saved between any two steps and go on in another process. Each chain belongs to a stage, and
begins when all those of the earlier stages have ended.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

from fewsteps.jobs.clock import Clock
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.jobs.search_result import StoppedBy

State = TypeVar("State")

_WATCH_SECONDS = 0.05


@dataclass(frozen=True)
class Progress:
    best_score: int | float | None
    stage: str
    seconds: float
    fraction: float | None


Watcher = Callable[[Progress], bool]
"""Sees a chain's progress, and says whether it may go on. It may call the chain's `save`."""


class Interrupted(Exception):  # noqa: N818 (not an error)
    """Abandons the step under way."""


class Work(Protocol):
    """The interface through which a chain is run."""

    @property
    def finished(self) -> bool: ...
    def save(self) -> Any: ...
    def best_tree(self) -> KnownTree | None: ...
    def advance(self, seconds: float, watch: Watcher) -> None: ...


class SlicedWork(ABC, Generic[State]):
    """One chain. A long step calls `on_progress` often, and lets `Interrupted` pass."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._watched = self._slice_end = clock.now
        self._watch: Watcher = lambda progress: True
        self._is_told_to_stop = False

    @property
    @abstractmethod
    def finished(self) -> bool: ...

    @abstractmethod
    def save(self) -> State: ...

    def best_tree(self) -> KnownTree | None:
        return None

    @abstractmethod
    def progress(self) -> Progress: ...

    @abstractmethod
    def _step(self) -> None: ...

    def advance(self, seconds: float, watch: Watcher) -> None:
        """Take steps for about `seconds`, or until `watch`, called every 50 ms, returns False."""
        self._watch, self._is_told_to_stop = watch, False
        self.clock.resume()
        self._slice_end = self.clock.now + seconds
        with suppress(Interrupted):
            self._take_steps()

    def run_inside(self, work: Work, go_on: Callable[[], bool] = lambda: True) -> None:
        """Give the rest of this slice to other work, whose progress counts as this chain's."""

        def watch(_: Progress) -> bool:
            with suppress(Interrupted):
                self.on_progress()
                return go_on()
            return False

        work.advance(self._slice_end - self.clock.now, watch)

    def on_progress(self) -> None:
        self.clock.tick()
        if self._is_watcher_due:
            self._tell_watcher()

    def _take_steps(self) -> None:
        while not self.finished:
            self._step()
            self.on_progress()
            if self.clock.now >= self._slice_end:
                break

    @property
    def _is_watcher_due(self) -> bool:
        return self._is_told_to_stop or self.clock.now - self._watched >= _WATCH_SECONDS

    def _tell_watcher(self) -> None:
        self._watched = self.clock.now
        if self._is_told_to_stop or not self._watch(self.progress()):
            self._is_told_to_stop = True
            raise Interrupted


class SlicedSearch(SlicedWork[State]):
    """A chain that obeys its clock's stop rules, and tells the other chains its best length."""

    @property
    @abstractmethod
    def best_length(self) -> int | None: ...

    @abstractmethod
    def finish(self, reason: StoppedBy) -> None: ...

    @property
    def _has_answer(self) -> bool:
        return self.best_length is not None

    def _must_leave_step(self) -> bool:
        """Whether the time limit calls for another method than that of the step under way."""
        return False

    def on_progress(self, *, at_once: bool = False) -> None:
        self.clock.tick()
        if self.finished:
            return
        if (is_due := at_once or self._is_watcher_due) and self.clock.has_news(self.best_length):
            self.clock.share(self.best_length)
        self.stop_if_due()
        if self._must_leave_step():
            raise Interrupted
        if is_due:
            self._tell_watcher()

    def stop_if_due(self) -> None:
        reason = self.clock.reason_to_stop(self.best_length, has_answer=self._has_answer)
        if reason and not self.finished:
            self.finish(reason)
            raise Interrupted

    def _take_steps(self) -> None:
        self.clock.share(self.best_length)
        try:
            self.stop_if_due()
            super()._take_steps()
        finally:
            self.clock.share(self.best_length)


def open_chains(stages: Sequence[int], done: Sequence[bool]) -> list[int]:
    """The chains of the first stage that has not ended, or else those of the last."""
    pairs = zip(stages, done, strict=True)
    stage = min((stage for stage, is_done in pairs if not is_done), default=max(stages))
    return [chain for chain, its_stage in enumerate(stages) if its_stage == stage]


def overall_progress(
    reports: Sequence[Progress | None], stages: Sequence[int], done: Sequence[bool]
) -> Progress:
    """The best score of any chain, and how far the open stage is. A chain must have reported."""
    known = [report for report in reports if report]
    best = min(known, key=lambda report: (report.best_score is None, report.best_score or 0))
    best = replace(best, seconds=max(report.seconds for report in known))
    chains = [(reports[chain], done[chain]) for chain in open_chains(stages, done)]
    if max(stages):
        busy = (report.stage for report, is_done in chains if report and not is_done)
        best = replace(best, stage=next(busy, known[-1].stage), fraction=None)
    if all(report is None or report.fraction is None for report, _ in chains):
        return best
    shares = (1.0 if is_done else (report and report.fraction) or 0.0 for report, is_done in chains)
    return replace(best, fraction=sum(shares) / len(chains))
