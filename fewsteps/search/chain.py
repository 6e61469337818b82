"""One chain of a search: a series of short steps that can be saved between any two."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from fewsteps.data.digest import digest
from fewsteps.errors import InputError
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.jobs.search_result import StoppedBy
from fewsteps.jobs.shared_progress import ChainReport, Exchange
from fewsteps.jobs.slices import Interrupted, Progress, SlicedWork
from fewsteps.scoring.problem import Problem
from fewsteps.search import pieces
from fewsteps.search.collapse import Collapsing
from fewsteps.search.exact import Exact, ExactState, Part, start_exact
from fewsteps.search.found import Found, shortest
from fewsteps.search.heuristic import Heuristic
from fewsteps.search.settings import SearchSettings
from fewsteps.search.shared_splits import SharedSplits
from fewsteps.search.space import TreeSpace
from fewsteps.search.state import ChainState, restore
from fewsteps.search.survey import Survey, start_survey

_FIRST_TREE_SHARE = 0.5
"""The part of a time limit after which a first tree is finished in haste."""

_SEARCHING_SHARE = 0.95
"""The part of a time limit after which a search turns to surveying its shortest trees."""

_RETRY_SECONDS = 0.05
_LONGEST_SILENCE_SECONDS = 0.25

_FEW_LEAVES, _FEW_WORDS = 8, 200_000

_AUTO_MOST_LEAVES = 40
_AUTO_WORK = 1_000_000_000
"""How far `auto` goes with branch and bound before it settles for the heuristic's trees. It is
counted in work, not seconds, so that the outcome is the same on every machine."""

_AUTO_TRIAL_WORK = 140_000_000
_AUTO_HOPELESS_FRACTION = 1e-5
"""It gives up early if by then it has covered less than this. Of the published matrices that it
goes on to prove, none has covered under a hundred times as much."""

_MOST_TIES = 100_000
_MOST_NODES_OF_TIES = 4_000_000
"""The most tied trees that an exact search visits for their consensus, and their size. If there
are more, a survey takes over."""

_AUTO_MOST_TIES = 10_000
_AUTO_WORK_ON_TIES = _AUTO_WORK // 10
"""Past either of these, `auto` would rather spend its work on the proof."""


def enumerates(space: TreeSpace, settings: SearchSettings) -> bool:
    """Whether the chains run the same heuristic for a bound, and then each a part of the trees."""
    if settings.method == "auto":
        return space.leaves <= _AUTO_MOST_LEAVES
    return settings.method != "heuristic"


def _tie_limit(space: TreeSpace, settings: SearchSettings, exact: ExactState) -> int:
    ties = min(_MOST_TIES, _MOST_NODES_OF_TIES // (2 * space.leaves))
    if settings.method == "auto" and not settings.collapse:
        ties = _AUTO_MOST_TIES if exact.work < _AUTO_WORK_ON_TIES else 0
    return max(settings.max_trees + 1, ties // min(settings.pieces, 8)) if settings.ties else 1


class Search(SlicedWork[ChainState]):
    def __init__(
        self,
        problem: Problem,
        settings: SearchSettings,
        chain: int = 0,
        saved: ChainState | None = None,
        exchange: Exchange | None = None,
    ) -> None:
        self._problem = problem
        self._settings = settings
        self._chain = chain
        self._space = TreeSpace(problem, settings.steering)
        self._state = restore(saved, self._space, settings)
        super().__init__(self._state.seconds)
        self._collapsing = Collapsing(self._space, settings.collapse_by)
        self._exact: Exact | None = None
        self._survey: Survey | None = None
        self._finds: list[Found] = []
        self._is_finishing_first_tree = False
        self._exchange = exchange if settings.chains > 1 else None
        self._shared_seconds = self._seconds
        self._others_length: int | None = None
        self._shared_length: int | None = None

    @property
    def finished(self) -> bool:
        return self._state.stage == "done"

    def save(self) -> ChainState:
        return replace(self._state, seconds=self._seconds)

    def best_tree(self) -> KnownTree | None:
        if (best := self._allowed_best) is None:
            return None
        (tree,) = self._space.named(best.trees[:1])
        return KnownTree(best.length, self._problem.score(best.length), tree)

    def _take_steps(self) -> None:
        try:
            self._share_bound()
            self._stop_if_due()
            super()._take_steps()
        except Interrupted:
            if self._has_used(_FIRST_TREE_SHARE) and "_heuristic" in self.__dict__:
                self._finish_first_tree()
        finally:
            # The kernel holds our callbacks, in a cycle that Python's collector cannot see.
            self.__dict__.pop("_heuristic", None)
            self._survey = None
        self._share_bound()
        if self.finished and self._allowed_best is None and self._settings.chains == 1:
            steering = self._settings.steering
            steered = steering.groups or steering.absent or steering.outgroup
            raise InputError(
                f"no tree was found {'that meets the constraints and ' if steered else ''}"
                "on which every site can do without a forbidden change",
                field="step_matrix",
            )

    @property
    def _allowed_best(self) -> Found | None:
        best = self._state.best
        return best if best and best.length <= self._space.longest else None

    @cached_property
    def _heuristic(self) -> Heuristic:
        settings = self._settings
        seed, chains = settings.seed, 1
        if settings.chains > 1 and not enumerates(self._space, settings):
            seed, chains = int(digest(seed, self._chain)[:13], 16), settings.chains
        start = self._state.inherited or settings.steering.start
        return Heuristic(
            self._space,
            seed,
            self._on_progress,
            self._note_tie,
            effort=settings.effort if settings.method in ("auto", "heuristic") else 1,
            chains=chains,
            start=np.array(start, dtype=np.int32) if start else None,
        )

    def _step(self) -> None:
        match self._state.stage:
            case "heuristic":
                self._heuristic_step()
            case "exact":
                self._exact_step()
            case "collecting":
                self._survey_step()

    def _note_tie(self, found: Found) -> None:
        self._report(found)
        self._finds.append(found)

    def _heuristic_step(self) -> None:
        self._finds = [self._state.ties] if self._state.ties else []
        heuristic = self._heuristic.step(self._state.heuristic)
        ties = self._state.ties
        if self._finds and (passed := shortest(self._finds)) is not ties:
            ties = Found(passed.length, SharedSplits.of(passed.trees).witnesses)
        self._state = replace(self._state, heuristic=heuristic, ties=ties)
        if self._needs_no_good_bound:
            best = self._state.best
        else:
            best = heuristic.best if self._heuristic.converged(heuristic) else None
        if best is None:
            return
        if enumerates(self._space, self._settings):
            exact = start_exact(self._space, min(best.length, self._space.longest))
            self._state = replace(self._state, stage="exact", exact=exact)
        else:
            self._turn_to_survey()

    @cached_property
    def _needs_no_good_bound(self) -> bool:
        """Whether every tree is scored anyway, or could be in less time than a second start."""
        method, space = self._settings.method, self._space
        if method == "exhaustive":
            return True
        if method == "heuristic" or space.leaves > _FEW_LEAVES:
            return False
        return math.prod(range(1, 2 * space.leaves - 4, 2)) * space.words <= _FEW_WORDS

    def _exact_step(self) -> None:
        assert self._state.exact is not None
        settings, is_auto = self._settings, self._settings.method == "auto"
        if settings.pieces > 1 and self._state.piece is None:
            self._take_piece()
            return
        if self._exact is None:
            share, piece = Part(self._chain, settings.chains), self._state.piece
            self._exact = Exact(
                self._space,
                self._state.exact,
                exhaustive=settings.method == "exhaustive",
                tree_limit=settings.max_trees + 1,
                collapsing=self._collapsing,
                part=share if piece is None else pieces.part_of(piece, settings),
                probed=share,
            )
        # How far `auto` gets with its work must not depend on when others' lengths arrive.
        exact = self._exact.step(
            None if is_auto else self._others_length,
            _tie_limit(self._space, settings, self._state.exact),
        )
        self._state = replace(self._state, exact=exact)
        # Where another part of `auto` gives up, it has not seen a shorter tree that this one has.
        best = self._state.heuristic.best
        is_alone = is_auto and settings.chains > 1 and best and exact.found.length < best.length
        if exact.finished and not (exact.skips_ties or is_alone):
            self._end_part()
        elif exact.finished or (is_auto and self._is_out_of_reach(exact, self._exact.fraction)):
            self._turn_to_survey()
        # The enumeration's state holds the list. One tree shows that it is shorter.
        if len(trees := exact.found.trees):
            self._report(Found(exact.found.length, trees[:1]))

    def _take_piece(self) -> None:
        state, count = self._state, self._settings.chains * self._settings.pieces
        finished = tuple(own.number for own in state.pieces)
        if self._exchange is None:
            own = set(range(self._chain, count, self._settings.chains))
            piece = min(own.difference(finished), default=None)
        elif others := self._share_bound(count, finished):
            piece = others.piece
        else:
            time.sleep(_RETRY_SECONDS)
            return
        lengths = [
            self._space.longest,
            state.best.length if state.best else None,
            self._others_length,
        ]
        if piece is None:
            self._finish("completed")
        else:
            self._state = pieces.beginning(state, piece, min(n for n in lengths if n is not None))

    def _end_part(self) -> None:
        if self._state.piece is None:
            self._finish("completed")
        else:
            self._state = pieces.ending(self._state, self._space, self._settings)
            self._exact = self._survey = None

    def _is_out_of_reach(self, exact: ExactState, fraction: float) -> bool:
        is_among_ties = exact.ties > self._settings.max_trees and not exact.skips_ties
        is_hopeless = fraction < _AUTO_HOPELESS_FRACTION and not is_among_ties
        return exact.work >= (_AUTO_TRIAL_WORK if is_hopeless else _AUTO_WORK)

    def _turn_to_survey(self) -> None:
        self._state = replace(self._state, stage="collecting")

    def _survey_step(self) -> None:
        settings, state = self._settings, self._state
        if settings.ties and self._allowed_best:
            if self._survey is None:
                self._survey = Survey(
                    state.survey
                    or start_survey(self._space, self._ties(), state.heuristic, settings.effort),
                    self._new_surveying_heuristic,
                    self._collapsing,
                    settings.max_trees + 1,
                )
            self._survey.step()
            survey = self._survey.state
            self._state = replace(self._state, survey=survey)
            self._report(Found(survey.length, survey.trees[:1]))
            if not self._survey.finished:
                return
        if not state.hurried and state.exact and state.exact.finished:
            self._end_part()
        else:
            self._finish("time_limit" if state.hurried else "converged")

    def _ties(self) -> Found:
        """All the shortest trees that the stages before the survey have left."""
        state, exact = self._state, self._state.exact
        # What else a chain has seen depends on which pieces it has had.
        is_of_a_piece = state.piece is not None and not state.hurried and exact and exact.shared
        finds = [] if is_of_a_piece else [state.heuristic.best, state.ties, state.best]
        if exact and exact.shared:
            finds += [Found(exact.found.length, exact.shared.witnesses), exact.found]
        return shortest([found for found in finds if found])

    def _new_surveying_heuristic(self, report: Callable[[Found], None]) -> Heuristic:
        def report_to_both(found: Found) -> None:
            self._report(found)
            report(found)

        self.__dict__.pop("_heuristic", None)  # Its views are no longer needed.
        settings = self._settings
        part = self._chain if self._state.piece is None else self._state.piece
        seed = int(digest("survey", settings.seed, part)[:13], 16)
        return Heuristic(
            self._space, seed, self._on_progress, report_to_both, effort=settings.effort
        )

    def _finish_first_tree(self) -> None:
        """Time is short, and there must be a tree to show. Any swapping goes on from that one."""
        self._is_finishing_first_tree = True
        with suppress(Interrupted):
            self._heuristic.finish_first_tree()
        self._is_finishing_first_tree = False
        if (best := self._state.best) and not self._state.heuristic.steps:
            inherited = tuple(best.trees[0].tolist())
            self._state = replace(self._state, inherited=inherited, hurried=True)

    def _report(self, found: Found) -> None:
        """Take note of trees as soon as they are found."""
        is_first = self._state.best is None
        self._keep(found)
        if not self.finished and self._is_target(found.length):
            self._finish("stop_at_score")
            raise Interrupted
        if is_first:
            self._on_progress(at_once=True)

    def _is_target(self, length: int | None) -> bool:
        target = self._settings.stop_at_score
        if target is None or length is None or length > self._space.longest:
            return False
        score = self._problem.score(length)
        # Other programs print scores under implied weights to five decimals.
        is_printed = self._problem.implied is not None and target == round(target, 5)
        return (round(score, 5) if is_printed else score) <= target

    def _keep(self, found: Found) -> None:
        best = self._state.best
        if best is None or found.length < best.length:
            self._clock()
            state = self._state
            history = (*state.history, (self._seconds, found.length))
            self._state = replace(state, best=found, history=history)

    def _finish(self, reason: StoppedBy) -> None:
        self._state = replace(self._state, stage="done", stopped_by=reason)

    def _share_bound(
        self, piece_count: int = 0, finished: tuple[int, ...] = ()
    ) -> ChainReport | None:
        """Swap best lengths with the other chains, and set this one's clock to the search's."""
        if self._exchange is None:
            return None
        self._clock()
        length = best.length if (best := self._allowed_best) else None
        own = ChainReport(self._seconds - self._shared_seconds, length, piece_count, finished)
        if others := self._exchange(own):
            self._others_length, self._shared_length = others.length, length
            self._seconds = self._shared_seconds = max(others.seconds, self._seconds)
        return others

    @property
    def _has_news(self) -> bool:
        """Each exchange is a write to the store, so a long search without a find makes fewer."""
        best, pause = self._allowed_best, min(self._seconds / 20, _LONGEST_SILENCE_SECONDS)
        is_better = best is not None and best.length != self._shared_length
        return is_better or self._seconds - self._shared_seconds >= pause

    def _stop_if_due(self) -> None:
        if self.finished:
            return
        state, limit = self._state, self._settings.time_limit
        # A whole run that has ended without an allowed tree shows that there may be none.
        has_an_answer = self._allowed_best or state.heuristic.best or state.exact
        if self._is_target(self._others_length):
            self._finish("stop_at_score")
        elif (
            limit and self._seconds >= limit and (has_an_answer or self._others_length is not None)
        ):
            self._finish("time_limit")

    def _on_progress(self, *, at_once: bool = False) -> None:
        self._clock()
        if self.finished or self._is_finishing_first_tree:
            return
        if (is_due := at_once or self._is_watcher_due) and self._has_news:
            self._share_bound()
        self._stop_if_due()
        if self.finished or self._cut_short_if_late():
            raise Interrupted
        if is_due:
            self._tell_watcher()

    def _has_used(self, share: float) -> bool:
        limit = self._settings.time_limit
        return limit is not None and self._seconds >= share * limit

    def _cut_short_if_late(self) -> bool:
        """Whether the time limit calls for leaving the step under way."""
        state = self._state
        if state.best is None and not state.hurried and self._has_used(_FIRST_TREE_SHARE):
            self._state = replace(state, hurried=True)
            return True
        if state.stage != "collecting" and self._allowed_best and self._has_used(_SEARCHING_SHARE):
            self._state = replace(state, stage="collecting", hurried=True)
            return True
        return False

    def _progress(self) -> Progress:
        state, best = self._state, self._allowed_best
        fraction = self._exact.fraction if self._exact and state.stage == "exact" else None
        if state.pieces or state.piece is not None:
            fraction = min((len(state.pieces) + (fraction or 0)) / self._settings.pieces, 1.0)
        score = self._problem.score(best.length) if best else None
        return Progress(score, state.stage, self._seconds, fraction)
