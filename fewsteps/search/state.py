"""What one chain of a search keeps between slices."""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal

from fewsteps.genomes.search import GenomeState
from fewsteps.jobs.search_result import StoppedBy
from fewsteps.search.collapse import Collapsing
from fewsteps.search.exact import ExactState
from fewsteps.search.found import Found
from fewsteps.search.heuristic import HeuristicState
from fewsteps.search.settings import SearchSettings
from fewsteps.search.shared_splits import SharedSplits
from fewsteps.search.space import TreeSpace
from fewsteps.search.survey import SurveyState

_STATE_VERSION = 3
"""The last version of the search engine that changed what a saved state means."""

StageName = Literal["genomes", "heuristic", "exact", "collecting", "done"]


@dataclass(frozen=True, eq=False)
class Piece:
    """A finished piece of an exact search, with the survey of its ties if they were too many."""

    number: int
    exact: ExactState
    survey: SurveyState | None = None


@dataclass(frozen=True, eq=False)
class ChainState:
    """`heuristic`, `exact` and `survey` change only when a step is complete, and alone decide the
    next one, so the trees don't depend on where slices end. `best` and `history` follow every find.

    `ties` have the strict consensus of all the shortest trees that the heuristic has passed.
    `inherited` is a tree from which the chain began again: that of the genome search, of an earlier
    release, or one that was finished quickly.
    `hurried` is set once a chain cuts its search short, to have a tree and its ties in time.
    Where the search is in pieces, `exact` and `survey` are of the `piece` under way, if any.
    """

    stage: StageName = "heuristic"
    heuristic: HeuristicState = field(default_factory=HeuristicState)
    exact: ExactState | None = None
    best: Found | None = None
    history: tuple[tuple[float, int], ...] = ()
    seconds: float = 0.0
    stopped_by: StoppedBy | None = None
    engine: int = 1
    inherited: tuple[int, ...] = ()
    hurried: bool = False
    ties: Found | None = None
    survey: SurveyState | None = None
    piece: int | None = None
    pieces: tuple[Piece, ...] = ()
    genomes: GenomeState | None = None

    STABLE_FIELDS: ClassVar = ("best", "history", "seconds")
    """They mean the same in every release, and are enough to start again from the best tree."""


def restore(saved: ChainState | None, space: TreeSpace, settings: SearchSettings) -> ChainState:
    """A state that cannot be taken up where it was gives a new chain, with its best trees."""
    if saved is None:
        stage: StageName = "genomes" if settings.genome_start else "heuristic"
        return ChainState(stage, engine=_STATE_VERSION)
    if saved.engine == _STATE_VERSION:
        return saved
    if saved.engine == 2:
        return _from_engine_2(saved, space, settings)
    return ChainState(
        best=saved.best,
        history=saved.history,
        seconds=saved.seconds,
        engine=_STATE_VERSION,
        inherited=tuple(saved.best.trees[0].tolist()) if saved.best else (),
    )


def _from_engine_2(state: ChainState, space: TreeSpace, settings: SearchSettings) -> ChainState:
    """That engine had no survey, and listed every tie that it counted, without collapsing."""
    # A chain that has ended keeps just the trees that it gave, since a support job may be part of
    # the way through the groups of their consensus.
    is_over = state.stage == "done" and not settings.collapse
    most = settings.max_trees if is_over else None
    best, exact = state.best, state.exact
    if exact and len(trees := exact.found.trees):
        collapsing = Collapsing(space, settings.collapse_by)
        listed = collapsing.collection(trees[:most], settings.max_trees + 1)
        exact = replace(
            exact,
            found=Found(exact.found.length, listed.trees()),
            ties=len(trees),
            shared=SharedSplits.of(trees[:most]),
            skips_ties=len(trees) > settings.max_trees,
        )
    return replace(
        state,
        engine=_STATE_VERSION,
        best=best and Found(best.length, best.trees[:most]),
        exact=exact and replace(exact, finished=state.stopped_by == "completed"),
    )
