"""One chain of a search: it runs the stages in turn, and cuts them short when time runs out."""

from collections.abc import Callable
from dataclasses import replace

from fewsteps.jobs.known_trees import KnownTree
from fewsteps.jobs.slices import Progress, Watcher
from fewsteps.search.stages.base import Chain, Stage
from fewsteps.search.stages.exact import ExactStage
from fewsteps.search.stages.genomes import GenomeStage
from fewsteps.search.stages.heuristic import FIRST_TREE_SHARE, HeuristicStage
from fewsteps.search.stages.survey import SurveyStage
from fewsteps.search.steering import no_allowed_tree

_SEARCHING_SHARE = 0.95
"""The part of a time limit after which a search turns to surveying its shortest trees."""

_STAGES: dict[str, Callable[[Chain], Stage]] = {
    "genomes": GenomeStage,
    "heuristic": HeuristicStage,
    "exact": ExactStage,
    "collecting": SurveyStage,
}


class Search(Chain):
    _stage: Stage | None = None
    _place: tuple[str, int | None] | None = None
    """The name and the piece for which `_stage` was made."""

    def best_tree(self) -> KnownTree | None:
        if (best := self.state.best) is None or self.best_length is None:
            return None
        (tree,) = self.space.named(best.trees[:1])
        return KnownTree(best.length, self.space.problem.score(best.length), tree)

    def progress(self) -> Progress:
        state, length = self.state, self.best_length
        fraction = self._stage.fraction if self._stage and state.stage == "exact" else None
        if state.pieces or state.piece is not None:
            fraction = min((len(state.pieces) + (fraction or 0)) / self.settings.pieces, 1.0)
        score = None if length is None else self.space.problem.score(length)
        return Progress(score, state.stage, self.clock.seconds, fraction)

    def advance(self, seconds: float, watch: Watcher) -> None:
        super().advance(seconds, watch)
        if self.finished and self.best_length is None and self.settings.chains == 1:
            raise no_allowed_tree(self.settings.steering)

    def _take_steps(self) -> None:
        is_interrupted = True
        try:
            super()._take_steps()
            is_interrupted = False
        finally:
            if self._stage and not self._stage.close(is_interrupted=is_interrupted):
                self._stage = None

    def _step(self) -> None:
        place = self.state.stage, self.state.piece
        if self._stage and place != self._place:
            self._stage.close()
            self._stage = None
        self._stage, self._place = self._stage or _STAGES[self.state.stage](self), place
        self._stage.step()

    @property
    def _has_answer(self) -> bool:
        """A whole run that has ended without an allowed tree shows that there may be none."""
        return super()._has_answer or bool(self.state.heuristic.best or self.state.exact)

    def _must_leave_step(self) -> bool:
        state, has_used = self.state, self.clock.has_used
        lacks_a_tree = state.stage == "heuristic" and state.best is None
        if lacks_a_tree and not state.hurried and has_used(FIRST_TREE_SHARE):
            self.state = replace(state, hurried=True)
        elif state.stage != "collecting" and super()._has_answer and has_used(_SEARCHING_SHARE):
            self.state = replace(state, stage="collecting", hurried=True)
        return self.state is not state
