"""A chain's clock, the rules that stop a search, and the exchange with a search's other chains."""

import time
from dataclasses import dataclass

from fewsteps.jobs.search_result import StoppedBy
from fewsteps.jobs.shared_progress import ChainReport, Exchange
from fewsteps.scoring.problem import Problem

_LONGEST_SILENCE_SECONDS = 0.25


@dataclass(frozen=True)
class StopRules:
    problem: Problem
    time_limit: float | None
    stop_at_score: float | None

    def is_target(self, length: int | None) -> bool:
        if (target := self.stop_at_score) is None or length is None:
            return False
        score = self.problem.score(length)
        # Other programs print scores under implied weights to five decimals.
        is_printed = self.problem.implied is not None and target == round(target, 5)
        return (round(score, 5) if is_printed else score) <= target


class Clock:
    """`seconds` is the time spent on the work, in earlier slices too, up to the last `tick`.

    With an `exchange` it is the time in which any of the search's chains was at work, and
    `others_length` is the best length that they have reported.
    """

    def __init__(
        self, seconds: float, rules: StopRules | None = None, exchange: Exchange | None = None
    ) -> None:
        self.seconds = self._shared_seconds = seconds
        self.now = time.monotonic()
        self.others_length: int | None = None
        self._shared_length: int | None = None
        self._rules, self.exchange = rules, exchange

    def resume(self) -> None:
        """The time since the last tick was not spent on this work."""
        self.now = time.monotonic()

    def tick(self) -> float:
        before, self.now = self.now, time.monotonic()
        self.seconds += self.now - before
        return self.seconds

    def has_used(self, share: float) -> bool:
        """Whether this share of a time limit has gone."""
        limit = self._rules.time_limit if self._rules else None
        return limit is not None and self.seconds >= share * limit

    def reason_to_stop(self, length: int | None, *, has_answer: bool) -> StoppedBy | None:
        """A time limit ends a search only once there is something to show."""
        if self._rules and any(map(self._rules.is_target, (length, self.others_length))):
            return "stop_at_score"
        has_answer |= self.others_length is not None
        return "time_limit" if has_answer and self.has_used(1) else None

    def has_news(self, length: int | None) -> bool:
        """Each exchange is a write to the store, so a long search without a find makes fewer."""
        pause = min(self.seconds / 20, _LONGEST_SILENCE_SECONDS)
        is_better = length is not None and length != self._shared_length
        return is_better or self.seconds - self._shared_seconds >= pause

    def share(
        self, length: int | None, piece_count: int = 0, finished: tuple[int, ...] = ()
    ) -> ChainReport | None:
        """Exchange best lengths with the other chains, and set this clock to the search's."""
        if self.exchange is None:
            return None
        report = ChainReport(self.tick() - self._shared_seconds, length, piece_count, finished)
        if others := self.exchange(report):
            self.others_length, self._shared_length = others.length, length
            self.seconds = self._shared_seconds = max(others.seconds, self.seconds)
        return others
