"""What the shortest trees have in common: their synapomorphies, and their rogue taxa."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fewsteps.analysis.settings import AnalysisSettings
from fewsteps.analysis.shortest import Shortest
from fewsteps.data.tree import Tree
from fewsteps.jobs.clock import Clock
from fewsteps.jobs.slices import Progress, SlicedWork
from fewsteps.scoring.ancestors import Ancestors, Synapomorphy
from fewsteps.scoring.common import with_another_tree
from fewsteps.scoring.lengths import pattern_steps
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.problem import is_rooted
from fewsteps.scoring.reconstruction import Reconstruction
from fewsteps.search.shared_splits import SharedSplits
from fewsteps.trees.groups import ladderized
from fewsteps.trees.rogues import Rogues, find_rogues

_MOST_CELLS = 100_000_000
"""The nodes times patterns of all the trees that are reconstructed, beyond the kept ones."""


@dataclass(frozen=True)
class Mapped:
    """A synapomorphy of a node of the consensus, with the states that its parent can have."""

    node: int
    start: str
    change: Synapomorphy


@dataclass(frozen=True, eq=False)
class Changes:
    """The changes common to `tree_count` trees. The consensus `tree` has their mean lengths.

    `steps` has each pattern's fewest and most. The `witnesses` are a few of the trees, which have
    the same consensus and the same synapomorphies in common.
    """

    tree: Tree
    synapomorphies: tuple[Mapped, ...]
    steps: NDArray[np.int64]
    tree_count: int
    witnesses: tuple[Tree, ...]


@dataclass(frozen=True, eq=False)
class SummaryState:
    """`common`, `steps` and `witnesses` are of the first `done` trees. `changes` replace them."""

    done: int = 0
    common: Reconstruction | None = None
    steps: NDArray[np.int64] | None = None
    witnesses: tuple[int, ...] = ()
    changes: Changes | None = None
    rogues: Rogues | None = None
    seconds: float = 0.0


class Summary(SlicedWork[SummaryState]):
    def __init__(
        self,
        problem: MatrixProblem,
        settings: AnalysisSettings,
        shortest: Shortest,
        saved: SummaryState | None,
    ) -> None:
        self._state = saved or SummaryState()
        super().__init__(Clock(self._state.seconds))
        self._settings, self._shortest = settings, shortest
        self._prepared = settings.matrix.prepared(problem)
        cells = 2 * len(problem.taxa) * len(problem.weights)
        affordable = max(_MOST_CELLS // max(cells, 1), settings.search.max_trees)
        self._count = min(len(shortest.ties.trees), affordable)

    @property
    def finished(self) -> bool:
        return self._state.rogues is not None

    def save(self) -> SummaryState:
        return replace(self._state, seconds=self.clock.seconds)

    @cached_property
    def _trees(self) -> tuple[Tree, ...]:
        return self._shortest.trees(self._prepared.problem, self._settings.search)

    @cached_property
    def _consensus_witnesses(self) -> list[int]:
        """A few of the trees that have the consensus of them all."""
        ties = self._shortest.ties.trees
        witnesses = {tree.tobytes() for tree in SharedSplits.of(ties).witnesses}
        return [number for number, tree in enumerate(ties) if tree.tobytes() in witnesses]

    @cached_property
    def _order(self) -> list[int]:
        """The trees to reconstruct: the consensus's witnesses, then an even sample of all."""
        spread = np.linspace(0, len(self._shortest.ties.trees) - 1, self._count).round()
        return list(dict.fromkeys(self._consensus_witnesses + spread.astype(int).tolist()))

    def _step(self) -> None:
        if self._state.changes:
            self._find_rogues()
        elif self._state.done < len(self._order):
            self._reconstruct()
        else:
            self._state = SummaryState(self._state.done, changes=self._changes())

    def _reconstruct(self) -> None:
        state, prepared, consensus = self._state, self._prepared, self._shortest.brief.consensus
        number = self._order[state.done]
        tree = self._trees[number]
        common = with_another_tree(prepared, state.common, tree, number + 1, consensus, "mpr")
        steps = np.stack([pattern_steps(prepared.problem, tree)] * 2)
        if state.steps is not None:
            fewest, most = state.steps
            steps = np.stack([np.minimum(steps[0], fewest), np.maximum(steps[1], most)])
        counts_fell = _synapomorphy_counts(common) != _synapomorphy_counts(state.common)
        is_witness = state.done < len(self._consensus_witnesses) or counts_fell
        witnesses = state.witnesses + (number,) * is_witness
        self._state = SummaryState(state.done + 1, common, steps, witnesses)

    def _changes(self) -> Changes:
        state, prepared, tree = self._state, self._prepared, self._shortest.brief.consensus
        assert state.common is not None
        assert state.steps is not None
        common = replace(state.common, lengths=state.common.lengths / state.done)
        ancestors = Ancestors(prepared, tree, common, np.arange(len(prepared.site_weights)))
        mapped: list[Mapped] = []
        for node, changes in enumerate(ancestors.synapomorphies()):
            starts = ancestors.states_before(node, [change.site - 1 for change in changes])
            mapped += (Mapped(node, *pair) for pair in zip(starts, changes, strict=True))
        return Changes(
            prepared.problem.with_lengths(tree, common),
            tuple(mapped),
            state.steps,
            state.done,
            tuple(ladderized(self._trees[number]) for number in state.witnesses),
        )

    def _find_rogues(self) -> None:
        problem, search = self._prepared.problem, self._settings.search
        outgroup = search.steering.outgroup or search.shown_on
        rogues = find_rogues(
            self._trees,
            rooted=is_rooted(problem),
            outgroup=[] if is_rooted(problem) else [problem.taxa[taxon] for taxon in outgroup],
            protected=outgroup if self._settings.matrix.root == "outgroup" else (),
            on_progress=self.on_progress,
        )
        self._state = replace(self._state, rogues=rogues)

    def progress(self) -> Progress:
        stage = "rogues" if self._state.changes else "synapomorphies"
        return Progress(None, stage, self.clock.seconds, self._state.done / (len(self._order) + 1))


def _synapomorphy_counts(common: Reconstruction | None) -> tuple[int, ...]:
    """The numbers of synapomorphies and of unique ones, which more trees can only lower."""
    if common is None:
        return ()
    derived, values = common.synapomorphies, common.values
    counts = (len(derived.nodes), int(derived.unique.sum())) if derived else ()
    if values:
        return *counts, int(np.count_nonzero(values.signs)), int(values.unique.sum())
    return counts
