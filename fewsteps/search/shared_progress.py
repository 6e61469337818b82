"""What the chains of one search tell each other while they run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self


@dataclass(frozen=True)
class ChainReport:
    """From a chain: the seconds that it has worked since its last report, and its best length.

    To a chain: the whole search's seconds, and the best length if another chain has it.
    """

    seconds: float
    length: int | None


Exchange = Callable[[ChainReport], ChainReport | None]
"""Gives None if the other chains cannot be reached."""


@dataclass(frozen=True)
class SharedProgress:
    """All the reports so far. `seconds` is the time in which at least one chain was at work."""

    seconds: float = 0.0
    clocked_at: float = 0.0
    length: int | None = None
    finder: int | None = None

    def with_report(self, chain: int, report: ChainReport, now: float) -> Self:
        uncounted = min(report.seconds, max(now - self.clocked_at, 0.0))
        shared = replace(self, seconds=self.seconds + uncounted, clocked_at=now)
        if report.length is not None and (self.length is None or report.length < self.length):
            return replace(shared, length=report.length, finder=chain)
        return shared

    def report_for(self, chain: int) -> ChainReport:
        # The finder may have lost its tree with its worker, and must then go on to find it again.
        return ChainReport(self.seconds, None if chain == self.finder else self.length)
