"""The heuristic search: independent runs, until enough of them agree on the best length.

A *start* builds a tree by random addition and TBR, and improves it in rounds of the ratchet and
sectorial search until it stalls. A *run* makes starts and fuses each with the run's earlier ones,
until they bring no shorter tree. The more often runs disagree, the longer each goes on.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.chance import step_seeds
from fewsteps.search.alike_taxa import collapses_to_unresolved
from fewsteps.search.found import Found
from fewsteps.search.reach import Reaches
from fewsteps.search.space import TreeSpace

LEFT_OUT = 72
"""The characters in 256 that a round of the ratchet leaves out."""

_SECTOR_LEAVES = 45
"""The size of a sector. A round rebuilds as many as would cover the tree."""

_ROUNDS_A_STEP = 4
_POOL_TREES = 6
_SMALL_MATRIX_WORDS = 3000

_ROUNDS_FOR_TIES = 6
"""Where ties are everywhere, one long start does better than this many short ones."""

_WORK_IF_UNRESOLVED, _ROUNDS_IF_UNRESOLVED = 100_000_000, 3
"""A mostly unresolved tree has countless ties. It gets this work at effort 0, and short starts."""

_QUICK_PLACES = 32
"""The branches that a leaf tries at a time when there is no time left to try them all."""


@dataclass(frozen=True, eq=False)
class HeuristicState:
    steps: int = 0
    starts: int = 0

    # The start under way.
    current: Found | None = None
    idle_rounds: int = 0
    fused: bool = False

    # The run under way: its starts' trees, shortest first.
    pool: tuple[Found, ...] = ()
    idle_starts: int = 0

    # The finished runs.
    best: Found | None = None
    hits: int = 0
    disagreements: int = 0
    best_since_start: int = 0

    work: int = 0
    is_unresolved: bool | None = None  # It is told from the first tree.

    def with_shorter_tree(self, found: Found) -> Self:
        """With a shorter tree that was found some other way, and so is no hit."""
        held = (self.current, self.best, *self.pool)
        if any(tree and tree.length <= found.length for tree in held):
            return self
        return replace(self, best=Found(found.length, found.trees[:1]), hits=0)


class Heuristic:
    """`report` is given trees as they are found. `start` is a tree that may lack leaves."""

    def __init__(
        self,
        space: TreeSpace,
        seed: int,
        on_progress: Callable[[], None],
        report: Callable[[Found], None],
        *,
        effort: int = 3,
        chains: int = 1,
        start: NDArray[np.int32] | None = None,
    ) -> None:
        self.space = space
        self._seed = seed
        self._report = report
        self._start = start
        self._is_building_first = False
        self.reaches = Reaches(space)
        has_ties = _is_rich_in_ties(space)
        rounds = (4 + 2 * effort) * (_ROUNDS_FOR_TIES if has_ties else 1)
        self._rounds_to_stall = min(rounds, space.leaves // 3)
        # Small matrices can afford more proof, and large trees need more tries.
        is_small = self.is_small = smallness(space) > 1
        hits = 3 * effort - 1 if is_small or has_ties else effort + 1
        starts = 2**effort * (5 if is_small else min(max(space.leaves / 150, 1.5), 5))
        self._hits_wanted = max(2, math.ceil(hits / chains))
        self._starts_to_give_up: float = math.ceil(starts / chains)
        self._most_work = _WORK_IF_UNRESOLVED * 2**effort
        self.swapper = new_swapper(space, on_progress)

    def converged(self, state: HeuristicState) -> bool:
        is_between_runs = state.best is not None and not state.pool
        return state.hits >= self._hits_wanted or (self._has_stalled(state) and is_between_runs)

    def is_out_of_work(self, state: HeuristicState) -> bool:
        return self.reaches.is_unresolved and state.work >= self._most_work

    def reseed(self, step: int) -> int:
        """Give the swapper the random numbers of this step, and return one more."""
        seed, draw = step_seeds(self._seed, step)
        self.swapper.seed(seed)
        return draw

    def step(self, state: HeuristicState) -> HeuristicState:
        before, self.reaches.is_unresolved = self.swapper.work, bool(state.is_unresolved)
        state = self._advanced(state, self.reseed(state.steps))
        return replace(state, steps=state.steps + 1, work=state.work + self.swapper.work - before)

    def _advanced(self, state: HeuristicState, draw: int) -> HeuristicState:
        if state.current is None:
            return self._begin_start(state, draw)
        if state.idle_rounds < self._rounds:
            return self._improve(state, state.current)
        if state.pool and not state.fused:
            fused = self._fuse(state.current, state.pool)
            if fused.length < min(state.current.length, state.pool[0].length):
                pool = _pooled(state.pool, state.current)
                return replace(state, current=fused, idle_rounds=0, fused=True, pool=pool)
        return self._end_start(state, state.current)

    def run(self, starts: int, rounds_to_stall: int) -> None:
        """One run of a set length, for callers that search many times over."""
        self._rounds_to_stall = min(rounds_to_stall, self._rounds_to_stall)
        self._starts_to_give_up = math.inf
        state = HeuristicState(disagreements=starts)
        while state.starts < starts:
            state = self.step(state)

    def finish_first_tree(self) -> None:
        """After an interruption of the very first step, report the best tree that is at hand."""
        if self._is_building_first:
            self._is_building_first = False
            self.swapper.add_leaves(_QUICK_PLACES)
            self._found()

    @property
    def _rounds(self) -> int:
        """The idle rounds that end a start."""
        return _ROUNDS_IF_UNRESOLVED if self.reaches.is_unresolved else self._rounds_to_stall

    def _has_stalled(self, state: HeuristicState) -> bool:
        idle_starts = state.starts - state.best_since_start
        # A late gain is nearly always a step or two, and buys only half as many starts again.
        enough = min(state.starts, 2 * idle_starts) >= self._starts_to_give_up
        return (state.best is not None and enough) or self.is_out_of_work(state)

    def _begin_start(self, state: HeuristicState, draw: int) -> HeuristicState:
        pair = first_pair(self.space, draw)
        self.swapper.assign(pair if self._start is None or state.starts else self._start)
        self._is_building_first = state.steps == 0
        self.swapper.add_leaves()
        found = self._found()
        if state.is_unresolved is None:
            self.reaches.is_unresolved = collapses_to_unresolved(self.space, found.trees)
            state = replace(state, is_unresolved=self.reaches.is_unresolved)
        self.swapper.descend(self.reaches.usual(found.length))
        self._is_building_first = False
        return replace(state, current=self._found(), idle_rounds=0, fused=False)

    def _improve(self, state: HeuristicState, current: Found) -> HeuristicState:
        swapper, idle_rounds = self.swapper, state.idle_rounds
        sectors = self.space.leaves // _SECTOR_LEAVES
        for _ in range(min(_ROUNDS_A_STEP, self._rounds - idle_rounds)):
            is_last = idle_rounds + 1 == self._rounds
            reach = (self.reaches.usual if is_last else self.reaches.short)(current.length)
            swapper.assign(current.trees[0])
            swapper.ratchet(LEFT_OUT, reach)
            swapper.rebuild_sectors(sectors, _SECTOR_LEAVES, reach)
            idle_rounds = 0 if swapper.length < current.length else idle_rounds + 1
            if swapper.length <= current.length:
                current = self._found()
        return replace(state, current=current, idle_rounds=idle_rounds)

    def _fuse(self, new: Found, others: tuple[Found, ...]) -> Found:
        """The better of the new tree and the best other, each improved with parts of all."""
        donors = np.concatenate([found.trees for found in (new, *others)])
        results = []
        for target in (new, others[0]):
            self.swapper.assign(target.trees[0])
            self.swapper.fuse(donors)
            self.swapper.descend(self.reaches.usual(target.length))
            results.append(self._found())
        return min(results, key=lambda found: found.length)

    def _end_start(self, state: HeuristicState, found: Found) -> HeuristicState:
        paid = not state.pool or state.fused or found.length < state.pool[0].length
        is_record = paid and (state.best is None or found.length < state.best.length)
        state = replace(
            state,
            starts=state.starts + 1,
            best_since_start=state.starts + 1 if is_record else state.best_since_start,
            current=None,
            pool=_pooled(state.pool, found),
            idle_starts=0 if paid else state.idle_starts + 1,
        )
        if state.idle_starts <= state.disagreements and not self._has_stalled(state):
            return state
        return self._end_run(replace(state, pool=(), idle_starts=0), state.pool[0])

    def _end_run(self, state: HeuristicState, found: Found) -> HeuristicState:
        best = state.best
        if best is None:
            return replace(state, best=found, hits=1)
        if found.length != best.length:
            state = replace(state, disagreements=state.disagreements + 1)
        fused = self._fuse(found, (best,))
        if fused.length < min(best.length, found.length):
            state = replace(state, best_since_start=state.starts)
        if fused.length < best.length:
            return replace(state, best=fused, hits=1)
        if found.length > best.length:
            return state
        trees = np.unique(np.concatenate([best.trees[-_POOL_TREES:], found.trees]), axis=0)
        return replace(state, best=Found(best.length, trees), hits=state.hits + 1)

    def _found(self) -> Found:
        found = Found.of(self.swapper)
        self._report(found)
        return found


def _pooled(pool: tuple[Found, ...], found: Found) -> tuple[Found, ...]:
    return tuple(sorted((found, *pool), key=lambda member: member.length)[:_POOL_TREES])


def _is_rich_in_ties(space: TreeSpace) -> bool:
    """Whether there are too few characters to resolve the tree, in a matrix of modest size."""
    return len(space.problem.weights) < space.leaves and smallness(space) > Fraction(1, 2)


def smallness(space: TreeSpace) -> Fraction:
    """Above 1 for a small matrix. Most morphological ones are, and most molecular ones are not."""
    return Fraction(_SMALL_MATRIX_WORDS, max(space.leaves * space.words, 1))


def first_pair(space: TreeSpace, draw: int) -> NDArray[np.int32]:
    """The tree of leaf 0 and a random other one, to which the rest are added."""
    pair = np.full(2 * space.leaves - 2, -1, dtype=np.int32)
    pair[1 + draw % (space.leaves - 1)] = 0
    return pair


def new_swapper(space: TreeSpace, on_progress: Callable[[], None]) -> _kernels.vector.Swapper:
    swapper = _kernels.vector.Swapper(space.matrix, on_progress)
    if space.absent_group:
        swapper.forbid(space.absent_group)
    return swapper
