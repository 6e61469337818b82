"""Exhaustive search and branch and bound."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fewsteps import _kernels
from fewsteps.data.costs.inapplicable import sets_without_gaps
from fewsteps.search.collapse import Collapsing
from fewsteps.search.found import Found
from fewsteps.search.relaxation import nested_as_unordered
from fewsteps.search.shared_splits import SharedSplits
from fewsteps.search.space import BinaryTrees, TreeSpace

_WORK_A_STEP = 20_000_000
"""Some 10 ms."""

_STEPS_A_PROBE = 16

Levels = tuple[tuple[int, ...], ...]
"""Where an enumeration stands, as the kernel writes it."""


@dataclass(frozen=True)
class Probe:
    """A side search that raises the lower bound: no tree is shorter than `proven`, and it is
    showing that none is shorter than `proven + stride`."""

    proven: int = 0
    stride: int = 1
    levels: Levels = ()
    work: int = 0
    previous_work: int = 0


@dataclass(frozen=True, eq=False)
class ExactState:
    """`found` may have no trees yet: its length is the bound. `levels` number leaves by `order`.

    No tree of this part, seen or not, is shorter than `lower_bound`. `found` lists only the first
    few of the `ties` that were seen, and `shared` is the consensus of them all. Once there are too
    many, the search `skips_ties` and looks only for shorter trees.
    """

    order: tuple[int, ...]
    found: Found
    levels: Levels = ()
    histogram: tuple[tuple[int, int], ...] = ()
    work: int = 0
    lower_bound: int = 0
    steps: int = 0
    probe: Probe = Probe()
    ties: int = 0
    shared: SharedSplits | None = None
    skips_ties: bool = False
    finished: bool = False


def start_exact(space: TreeSpace, bound: int) -> ExactState:
    """Before a search for the trees that are no longer than `bound`."""
    return ExactState(_addition_order(space), Found(bound, space.no_trees()))


@dataclass(frozen=True)
class Part:
    """One of `count` parts that share out all trees, whatever bounds they are given.

    The partial trees of one size are dealt out. They must be many for the shares to be even, but
    few beside the whole search, since every part builds all the smaller ones.
    """

    number: int = 0
    count: int = 1
    most_dealt_leaves: int = 10

    def dealt_leaves(self, leaves: int) -> int:
        return max(3, min(leaves - 3, 9 if leaves < 24 else 10, self.most_dealt_leaves))


_WHOLE = Part()


class Exact:
    """Searches one `part`, and lists up to `tree_limit` trees that are distinct under `collapsing`.

    Its probe is of the same part, unless another one is `probed`.
    """

    def __init__(
        self,
        space: TreeSpace,
        state: ExactState,
        *,
        exhaustive: bool,
        tree_limit: int,
        collapsing: Collapsing | None = None,
        part: Part = _WHOLE,
        probed: Part | None = None,
    ) -> None:
        self._state = state
        self._exhaustive = exhaustive
        self._bin_width = space.bin_width
        self._part, self._probed = part, probed or part
        self._probes_itself = self._probed == part
        self._absent = [state.order.index(leaf) for leaf in space.absent_group or ()]
        self._matrix = space.pack(state.order)
        self._judge: _kernels.vector.Matrix | None = None
        nested = None if exhaustive else nested_as_unordered(space.problem)
        if nested is not None or (space.needs_relaxing and not exhaustive):
            cheaper = space if nested is None else TreeSpace(nested, space.steering)
            self._matrix, self._judge = cheaper.pack(state.order, relaxed=True), self._matrix
        self._new_list = partial((collapsing or Collapsing(space)).collection, limit=tree_limit)
        self._list = self._new_list(state.found.trees)
        self._tie_limit = tree_limit
        self._enumeration = self._resume(state, tree_limit)

    @property
    def finished(self) -> bool:
        return self._state.finished

    def step(self, shared_bound: int | None = None, tie_limit: int | None = None) -> ExactState:
        """`shared_bound` is a length that another part has reached. Its ties are still wanted.

        Ties beyond `tie_limit`, by default those that the list has no room for, are skipped.
        """
        state, tie_limit = self._state, tie_limit or self._tie_limit
        if tie_limit != self._tie_limit:
            self._tie_limit, self._enumeration = tie_limit, self._resume(state, tie_limit)
        enumeration = self._enumeration
        if shared_bound is not None:
            enumeration.tighten(shared_bound)
        enumeration.run(_WORK_A_STEP)
        if enumeration.bound() < state.found.length:
            found = Found(enumeration.bound(), state.found.trees[:0])
            state = replace(state, found=found, ties=0, shared=None, skips_ties=False)
            self._list = self._new_list(found.trees)
        if len(trees := enumeration.take_trees()):
            state = self._with_ties(state, _kernels.vector.renumber_leaves(trees, state.order))
        probe, steps, best = state.probe, state.steps + 1, state.found.length
        if steps % _STEPS_A_PROBE == 0 and not (self._exhaustive or enumeration.finished()):
            probe = self._advance(probe, best)
        proven = min(probe.proven, best) * self._probes_itself
        self._state = replace(
            state,
            levels=_levels(enumeration),
            histogram=tuple(enumeration.histogram().items()),
            work=enumeration.work(),
            lower_bound=max(enumeration.lower_bound(), proven),
            steps=steps,
            probe=probe,
            skips_ties=state.skips_ties or state.ties >= tie_limit,
            finished=enumeration.finished(),
        )
        return self._state

    def _with_ties(self, state: ExactState, trees: BinaryTrees) -> ExactState:
        found = state.found
        self._list.add(trees)
        if len(added := self._list.trees(len(found.trees))):
            found = Found(found.length, np.concatenate([found.trees, added]))
        shared = state.shared.narrowed(trees) if state.shared else SharedSplits.of(trees)
        return replace(state, found=found, ties=state.ties + len(trees), shared=shared)

    @property
    def fraction(self) -> float:
        return self._enumeration.fraction()

    def _advance(self, probe: Probe, best: int) -> Probe:
        """A step's work on searches with ever higher bounds (iterative deepening).

        The search proper leaves its first branches open until late, so it proves little by itself.
        """
        budget = _WORK_A_STEP
        while budget > 0 and probe.proven < best:
            target = Found(min(probe.proven + probe.stride, best), self._state.found.trees[:0])
            start = ExactState(self._state.order, target, probe.levels)
            enumeration = self._resume(start, tree_limit=0, part=self._probed)
            enumeration.run(budget)
            budget -= enumeration.work() + _WORK_A_STEP // 100
            work = probe.work + enumeration.work()
            if not enumeration.finished():
                stride = enumeration.bound() - probe.proven
                return replace(probe, stride=stride, levels=_levels(enumeration), work=work)
            # Each search should take a few times as long as the one before.
            stride = probe.stride
            if work <= 2 * probe.previous_work or work < _WORK_A_STEP // 1000:
                stride = min(2 * stride, max(1, (best - enumeration.bound()) // 8))
            elif work > 4 * probe.previous_work:
                stride = max(1, stride // 2)
            proven = max(enumeration.bound(), self._enumeration.lower_bound() * self._probes_itself)
            probe = Probe(proven, max(1, stride), previous_work=work)
        return probe

    def _resume(
        self, state: ExactState, tree_limit: int, part: Part | None = None
    ) -> "_kernels.vector.Enumeration":
        part = part or self._part
        return _kernels.vector.Enumeration(
            self._matrix,
            self._judge,
            exhaustive=self._exhaustive,
            tree_limit=tree_limit,
            part=part.number,
            parts=part.count,
            dealt_leaves=part.dealt_leaves(len(state.order)),
            absent=self._absent,
            levels=state.levels,
            bound=state.found.length,
            trees_held=state.ties,
            histogram=dict(state.histogram),
            work=state.work,
            bin_width=self._bin_width,
        )


def _levels(enumeration: "_kernels.vector.Enumeration") -> Levels:
    return tuple(map(tuple, enumeration.levels()))


def _addition_order(space: TreeSpace) -> tuple[int, ...]:
    """Each next leaf is the farthest from those before it, so that trees grow long early.

    The kernel starts from the first two, and follows the rest where it has no better reason.
    """
    groups = space.problem.groups
    cells = [sets_without_gaps(group)[group.codes] for group in groups]
    nearest = np.full(len(space.problem.taxa), np.inf)
    order: list[int] = []
    while len(order) < len(nearest):
        order.append(int(nearest.argmax()))
        distances = sum(
            ((sets & sets[order[-1]]) == 0) @ group.weights.astype(float)
            for sets, group in zip(cells, groups, strict=True)
        )
        if measured := space.problem.continuous:
            lows, highs = measured.lows, measured.highs
            apart = np.maximum(lows - highs[order[-1]], lows[order[-1]] - highs)
            distances += apart.clip(0) / space.problem.cost_scale @ measured.weights
        nearest = np.minimum(nearest, distances)
        nearest[order[-1]] = -1
    return (0, *(taxon + 1 for taxon in order)) if space.rooted else tuple(order)
