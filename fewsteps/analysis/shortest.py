"""Collects the equally short trees that an analysis summarises after its search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fewsteps.data.tree import Tree
from fewsteps.jobs.clock import Clock
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.jobs.search_result import SearchResult
from fewsteps.jobs.slices import Progress, SlicedWork
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.search.found import Found
from fewsteps.search.result import search_result, tied_trees, with_root
from fewsteps.search.sampling import more_ties
from fewsteps.search.settings import SearchSettings
from fewsteps.search.space import TreeSpace
from fewsteps.search.state import ChainState
from fewsteps.search.steering import no_allowed_tree
from fewsteps.support.settings import SupportSettings
from fewsteps.trees.groups import ladderized

_MOST_LISTED = 2000
_MOST_DRAWN = 500
_MOST_LEAVES = 200_000
"""The trees that are listed or drawn have at most this many leaves together."""

_TREES_FOR_SUPPORTS = 20


@dataclass(frozen=True, eq=False)
class Shortest:
    """`ties` are resolved trees: all of them if `are_all`, and else the kept ones and a sample.

    A summary of the kept trees alone would claim more than the other ties allow. `brief` is the
    search's result with just a few resolved trees, and with the consensus as it is drawn.
    `shorter` is a tree that the search had missed.
    """

    ties: Found
    are_all: bool
    brief: SearchResult
    shorter: Found | None = None

    def measuring(self, support: SupportSettings) -> SupportSettings:
        return replace(support, tree=self.brief.consensus)

    def trees(self, problem: MatrixProblem, search: SearchSettings) -> tuple[Tree, ...]:
        """The ties, rooted as the consensus is."""
        space = TreeSpace(problem, search.steering)
        return with_root(space, search, space.named(self.ties.trees))


class TieCollection(SlicedWork[Shortest | None]):
    def __init__(
        self,
        problem: MatrixProblem,
        settings: SearchSettings,
        searched: Sequence[ChainState],
        saved: Shortest | None,
    ) -> None:
        super().__init__(Clock(0))
        self._problem, self._settings, self._searched = problem, settings, searched
        self._shortest = saved

    @property
    def finished(self) -> bool:
        return self._shortest is not None

    def save(self) -> Shortest | None:
        return self._shortest

    def best_tree(self) -> KnownTree | None:
        if not (self._shortest and (found := self._shortest.shorter)):
            return None
        (tree,) = TreeSpace(self._problem, self._settings.steering).named(found.trees)
        return KnownTree(found.length, self._problem.score(found.length), tree)

    def _step(self) -> None:
        problem, settings = self._problem, self._settings
        space = TreeSpace(problem, settings.steering)
        if (ties := tied_trees(space, settings, self._searched)) is None:
            raise no_allowed_tree(settings.steering)
        most, more, are_all = max(_MOST_LEAVES // space.leaves, 10), ties, True
        if space.leaves > 3:
            more, are_all = more_ties(
                space,
                ties,
                settings.seed,
                self.on_progress,
                most=min(most, _MOST_LISTED),
                drawn=min(most, _MOST_DRAWN),
            )
        result = search_result(problem, settings, self._searched, more)
        assert result is not None
        ties, shorter = (more, None) if more.length == ties.length else (ties, more)
        few = space.named(ties.trees[:_TREES_FOR_SUPPORTS])
        brief = replace(result, trees=few, consensus=ladderized(result.consensus))
        self._shortest = Shortest(ties, are_all, brief, shorter)

    def progress(self) -> Progress:
        return Progress(None, "consensus", self.clock.seconds, None)
