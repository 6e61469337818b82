"""What the chains of one search tell each other while they run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self


@dataclass(frozen=True)
class ChainReport:
    """From a chain: the seconds that it has worked since its last report, and its best length.

    To a chain: the whole search's seconds, and the best length if another chain has it.

    A chain that wants one of the search's `piece_count` pieces lists those that it has `finished`.
    It is told its next `piece`, unless none is left.
    """

    seconds: float
    length: int | None
    piece_count: int = 0
    finished: tuple[int, ...] = ()
    piece: int | None = None


Exchange = Callable[[ChainReport], ChainReport | None]
"""Gives None if the other chains cannot be reached."""


@dataclass(frozen=True)
class OtherChains:
    """How a chain reaches the rest of its job. `earlier` gives an ended chain's last state."""

    exchange: Exchange
    earlier: Callable[[int], Any]


@dataclass(frozen=True)
class SharedProgress:
    """All the reports so far. `seconds` is the time in which at least one chain was at work.

    `takers` has the chain that took each of the first pieces. A chain that has lost its work gets
    the same pieces again.
    """

    seconds: float = 0.0
    clocked_at: float = 0.0
    length: int | None = None
    finder: int | None = None
    takers: tuple[int, ...] = ()

    def with_report(self, chain: int, report: ChainReport, now: float) -> Self:
        uncounted = min(report.seconds, max(now - self.clocked_at, 0.0))
        shared = replace(self, seconds=self.seconds + uncounted, clocked_at=now)
        while len(shared.takers) < report.piece_count and shared._next_piece(chain, report) is None:
            shared = replace(shared, takers=(*shared.takers, chain))
        if report.length is not None and (self.length is None or report.length < self.length):
            return replace(shared, length=report.length, finder=chain)
        return shared

    def report_for(self, chain: int, report: ChainReport) -> ChainReport:
        # The finder may have lost its tree with its worker, and must then go on to find it again.
        length = None if chain == self.finder else self.length
        return ChainReport(self.seconds, length, piece=self._next_piece(chain, report))

    def _next_piece(self, chain: int, report: ChainReport) -> int | None:
        takers = self.takers[: report.piece_count]
        taken = {piece for piece, taker in enumerate(takers) if taker == chain}
        return min(taken.difference(report.finished), default=None)
