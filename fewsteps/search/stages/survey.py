"""The last stage: a survey of the ties, unless an exact search has seen them all."""

from collections.abc import Callable
from dataclasses import replace

from fewsteps.data.chance import derived_seed
from fewsteps.search.found import Found, shortest
from fewsteps.search.heuristic import Heuristic
from fewsteps.search.stages.base import Stage
from fewsteps.search.survey import Survey, start_survey


class SurveyStage(Stage):
    _survey: Survey | None = None

    def step(self) -> None:
        chain, settings, state = self.chain, self.chain.settings, self.chain.state
        if settings.ties and chain.best_length is not None:
            if self._survey is None:
                self._survey = Survey(
                    state.survey
                    or start_survey(chain.space, self._ties(), state.heuristic, settings.effort),
                    self._new_heuristic,
                    chain.collapsing,
                    settings.max_trees + 1,
                )
            self._survey.step()
            survey = self._survey.state
            chain.state = replace(chain.state, survey=survey)
            chain.report(Found(survey.length, survey.trees[:1]))
            if not self._survey.finished:
                return
        if not state.hurried and state.exact and state.exact.finished:
            chain.end_part()
        else:
            chain.finish("time_limit" if state.hurried else "converged")

    def close(self, *, is_interrupted: bool = False) -> bool:
        self._survey = None  # Its kernel holds our callbacks, in a cycle that Python cannot see.
        return False

    def _ties(self) -> Found:
        """All the shortest trees that the earlier stages have left."""
        state, exact = self.chain.state, self.chain.state.exact
        # What else a chain has seen depends on which pieces it has had.
        is_of_a_piece = state.piece is not None and not state.hurried and exact and exact.shared
        finds = [] if is_of_a_piece else [state.heuristic.best, state.ties, state.best]
        if exact and exact.shared:
            finds += [Found(exact.found.length, exact.shared.witnesses), exact.found]
        return shortest([found for found in finds if found])

    def _new_heuristic(self, report: Callable[[Found], None]) -> Heuristic:
        chain, settings = self.chain, self.chain.settings

        def report_to_both(found: Found) -> None:
            chain.report(found)
            report(found)

        part = chain.number if chain.state.piece is None else chain.state.piece
        seed = derived_seed("survey", settings.seed, part)
        return Heuristic(
            chain.space, seed, chain.on_progress, report_to_both, effort=settings.effort
        )
