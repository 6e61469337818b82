"""The slicing and the clock that every kind of job shares.

A job has one or more chains. A chain is a series of short steps, run a slice at a time, and it can
be saved between any two steps and go on in another process.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from fewsteps.search.memory import KnownTree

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


class SlicedWork(ABC, Generic[State]):
    """One chain. A long step calls `_on_progress` often, and lets `Interrupted` pass."""

    def __init__(self, seconds: float) -> None:
        """`seconds` is the time that earlier slices took."""
        self._seconds = seconds
        self._clocked = self._watched = self._slice_end = time.monotonic()
        self._watch: Watcher = lambda progress: True
        self._is_told_to_stop = False

    @property
    @abstractmethod
    def finished(self) -> bool: ...

    @abstractmethod
    def save(self) -> State: ...

    @abstractmethod
    def best_tree(self) -> KnownTree | None: ...

    @abstractmethod
    def _step(self) -> None: ...

    @abstractmethod
    def _progress(self) -> Progress: ...

    def advance(self, seconds: float, watch: Watcher) -> None:
        """Take steps for about `seconds`, or until `watch`, called every 50 ms, returns False."""
        self._watch, self._is_told_to_stop = watch, False
        self._clocked = time.monotonic()
        self._slice_end = self._clocked + seconds
        with suppress(Interrupted):
            self._take_steps()

    def _take_steps(self) -> None:
        while not self.finished:
            self._step()
            self._on_progress()
            if self._clocked >= self._slice_end:
                break

    def _on_progress(self) -> None:
        self._clock()
        if self._is_watcher_due:
            self._tell_watcher()

    def _clock(self) -> None:
        now = time.monotonic()
        self._seconds += now - self._clocked
        self._clocked = now

    @property
    def _is_watcher_due(self) -> bool:
        return self._is_told_to_stop or self._clocked - self._watched >= _WATCH_SECONDS

    def _tell_watcher(self) -> None:
        self._watched = self._clocked
        if self._is_told_to_stop or not self._watch(self._progress()):
            self._is_told_to_stop = True
            raise Interrupted


def overall_progress(reports: Sequence[Progress | None], done: Sequence[bool] | None) -> Progress:
    """That of the chain with the best tree. With `done`, the fraction is the mean of all chains'.

    At least one chain must have reported.
    """
    known = [report for report in reports if report]
    best = min(known, key=lambda report: (report.best_score is None, report.best_score or 0))
    best = replace(best, seconds=max(report.seconds for report in known))
    if done is None or all(report.fraction is None for report in known):
        return best
    shares = (
        1.0 if is_done else (report and report.fraction) or 0.0
        for report, is_done in zip(reports, done, strict=True)
    )
    return replace(best, fraction=sum(shares) / len(reports))
