"""What a stage is, and what it can ask of the chain that runs it."""

from abc import ABC, abstractmethod
from dataclasses import replace

from fewsteps.jobs.clock import Clock, StopRules
from fewsteps.jobs.search_result import StoppedBy
from fewsteps.jobs.shared_progress import OtherChains
from fewsteps.jobs.slices import SlicedSearch
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.search import pieces
from fewsteps.search.collapse import Collapsing
from fewsteps.search.found import Found
from fewsteps.search.settings import SearchSettings
from fewsteps.search.space import TreeSpace
from fewsteps.search.state import ChainState, restore


class Chain(SlicedSearch[ChainState]):
    """Holds the `state`, which the stages replace, and takes note of the trees that they find."""

    def __init__(
        self,
        problem: MatrixProblem,
        settings: SearchSettings,
        number: int = 0,
        saved: ChainState | None = None,
        others: OtherChains | None = None,
    ) -> None:
        self.settings, self.number = settings, number
        self.space = TreeSpace(problem, settings.steering)
        self.collapsing = Collapsing(self.space, settings.collapse_by)
        self.state = restore(saved, self.space, settings)
        self.can_be_interrupted = True
        rules = StopRules(problem, settings.time_limit, settings.stop_at_score)
        exchange = others.exchange if others and settings.chains > 1 else None
        super().__init__(Clock(self.state.seconds, rules, exchange))

    @property
    def finished(self) -> bool:
        return self.state.stage == "done"

    @property
    def best_length(self) -> int | None:
        """Of the best tree that meets the constraints and needs no forbidden change."""
        best = self.state.best
        return best.length if best and best.length <= self.space.longest else None

    @property
    def searches_apart(self) -> bool:
        """If not, all the chains find the same bound, and then each enumerates a part."""
        return self.settings.chains > 1 and not self.settings.enumerates(self.space.leaves)

    def save(self) -> ChainState:
        return replace(self.state, seconds=self.clock.seconds)

    def finish(self, reason: StoppedBy) -> None:
        self.state = replace(self.state, stage="done", stopped_by=reason)

    def on_progress(self, *, at_once: bool = False) -> None:
        if self.can_be_interrupted:
            super().on_progress(at_once=at_once)

    def end_part(self) -> None:
        """This chain's share of an exact search is done, or the piece of it that was under way."""
        if self.state.piece is None:
            self.finish("completed")
        else:
            self.state = pieces.ending(self.state, self.space, self.settings)

    def report(self, found: Found) -> None:
        """Take note of trees as soon as they are found."""
        best = self.state.best
        if best and best.length <= found.length:
            return
        history = (*self.state.history, (self.clock.tick(), found.length))
        self.state = replace(self.state, best=found, history=history)
        if self.clock.reason_to_stop(self.best_length, has_answer=False) == "stop_at_score":
            self.stop_if_due()
        if best is None:
            self.on_progress(at_once=True)


class Stage(ABC):
    """It lasts until the state names another stage or another piece."""

    fraction: float | None = None
    """The share of its work that is done, where that can be told."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain

    @abstractmethod
    def step(self) -> None: ...

    def close(self, *, is_interrupted: bool = False) -> bool:
        """At the end of a slice or of the stage. Says whether it can be used again."""
        return True
