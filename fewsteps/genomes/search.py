"""The search of genomes that are held as differences: place them all, then rearrange the tree.

A step takes a random one of the tree's shortest reconstructions, adds more samples if any are left,
and gives each clade a turn to move. Moves that cost nothing are taken too, and in some steps a few
that cost a little, so the tree keeps changing and finds ways down that no single move shows.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.choices import DEFAULT_EFFORT, DEFAULT_SEED
from fewsteps.data.digest import digest
from fewsteps.data.tree import Tree
from fewsteps.genomes.differences import N
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.jobs.search_result import StoppedBy
from fewsteps.jobs.shared_progress import ChainReport, Exchange
from fewsteps.jobs.slices import Interrupted, Progress, SlicedWork
from fewsteps.scoring.problem import Problem

ENGINE_VERSION = 1
"""Part of every such search's key. Raise it when the same settings can give other trees."""

_FIRST_SAMPLES = 200
_HEATS = (*[0] * 18, 256, 128, 64, 32, 16, 8)
"""For the steps of one round, the chance in 1,024 that a place which costs a step more is tried."""

_LEAST_WORK_A_STEP = 20_000_000
_WORK_A_CELL = 4
_HASTE_SHARE = 0.5
"""The part of a time limit after which the samples that are left are added in haste."""

_NEARLY_ALL = 0.75
_EXCHANGE_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Topology:
    """A `Tree` without its names."""

    parents: NDArray[np.int32]
    labels: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class GenomeSettings:
    """`start` may lack taxa, and has no node with one child. `outgroup` only roots the result."""

    seed: int = DEFAULT_SEED
    time_limit: float | None = None
    stop_at_score: float | None = None
    effort: int = DEFAULT_EFFORT
    parallel: int = 1
    start: Topology | None = None
    outgroup: int | None = None

    @property
    def chains(self) -> int:
        return self.parallel


@dataclass(frozen=True, eq=False)
class GenomeState:
    """`shared` has the splits of all the trees as short as `best`, as `splits_of` gives them."""

    steps: int = 0
    whole_steps: int = 0
    best_at: int = 0
    current: Topology | None = None
    best: Topology | None = None
    length: int = 0
    shared: NDArray[np.uint64] | None = None
    history: tuple[tuple[float, int], ...] = ()
    seconds: float = 0.0
    stopped_by: StoppedBy | None = None


def genome_search_key(problem: Problem, settings: GenomeSettings) -> str:
    start = vars(settings.start).values() if settings.start else ()
    return digest("genomes", ENGINE_VERSION, problem.key, vars(settings) | {"start": None}, *start)


def varying_weights(problem: Problem) -> NDArray[np.int64]:
    """Without the pattern in which every taxon is missing."""
    assert problem.differences is not None
    return np.where(problem.differences.base == N, 0, problem.weights)


def new_rearranger(problem: Problem) -> _kernels.portable.Rearranger:
    assert problem.differences is not None
    return _kernels.portable.Rearranger(problem.differences.held(), varying_weights(problem))


def splits_of(tree: Tree) -> NDArray[np.uint64]:
    """For each node, a hash of the split at its branch, whichever side is below."""
    mixed = (tree.labels + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for factor in 0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 1:
        mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(factor)
    sums = np.cumulative_sum(mixed, include_initial=True)
    below: NDArray[np.uint64] = sums[tree.ends] - sums[:-1]
    above: NDArray[np.uint64] = sums[-1] - below
    return np.minimum(below, above)


class GenomeSearch(SlicedWork[GenomeState]):
    def __init__(
        self,
        problem: Problem,
        settings: GenomeSettings,
        chain: int = 0,
        saved: GenomeState | None = None,
        exchange: Exchange | None = None,
    ) -> None:
        self._problem, self._settings, self._chain = problem, settings, chain
        self._state = saved or GenomeState(current=settings.start)
        super().__init__(self._state.seconds)
        self._exchange = exchange if settings.chains > 1 else None
        self._shared_seconds = self._seconds
        self._others_length: int | None = None

    @property
    def finished(self) -> bool:
        return self._state.stopped_by is not None

    def save(self) -> GenomeState:
        return replace(self._state, seconds=self._seconds)

    def best_tree(self) -> KnownTree | None:
        best, length = self._state.best, self._state.length
        if best is None or not self.finished:  # Its names alone may take megabytes.
            return None
        tree = Tree(best.parents, best.labels, self._problem.taxa)
        return KnownTree(length, self._problem.score(length), tree)

    @cached_property
    def _rearranger(self) -> _kernels.portable.Rearranger:
        return new_rearranger(self._problem)

    @cached_property
    def _order(self) -> NDArray[np.int64]:
        """The samples with most missing data come last, when the tree can tell them most."""
        assert self._problem.differences is not None
        missing = self._problem.differences.missing_by_taxon()
        taxa = np.arange(len(missing), dtype=np.int32)
        chance = splits_of(Tree(np.append(-1, taxa * 0), np.append(-1, taxa), ()))[1:]
        chance *= np.uint64(self._seed(-1) | 1)
        return np.lexsort((chance, np.frexp(missing)[1]))

    def _seed(self, step: int) -> int:
        return int(digest(self._settings.seed, self._chain, step)[:16], 16)

    def _step(self) -> None:
        state, kernel, poll = self._state, self._rearranger, self._on_progress
        is_hasty, first = self._must_hurry, self._order[:2].astype(np.int32)
        # Haste does better on a tree of its own than on one that was begun with care.
        tree = (self._settings.start if is_hasty else state.current) or Topology(
            np.array([-1, 0, 0], np.int32), np.insert(first, 0, -1)
        )
        kernel.assign(tree.parents, tree.labels, self._seed(state.steps), False, poll)
        is_placed = np.zeros(len(self._order), dtype=bool)
        is_placed[tree.labels[tree.labels >= 0]] = True
        left, heat = self._order[~is_placed[self._order]], 0
        if not len(left):
            self._note(kernel.length, Topology(*kernel.tree()))
            self._stop_if_due()
            heat = _HEATS[state.whole_steps % len(_HEATS)]
        if is_hasty and len(left):
            kernel.add(left, True, poll)
        else:
            poll = self._unless_late if len(left) else poll
            kernel.add(left[: max(_FIRST_SAMPLES, int(is_placed.sum()) // 3)], False, poll)
            kernel.sweep(heat, self._work_a_step, poll)
        self._state = replace(
            self._state,
            steps=state.steps + 1,
            whole_steps=state.whole_steps + (not len(left)),
            current=Topology(*kernel.tree()),
        )
        if self._has_converged:
            self._state = replace(self._state, stopped_by="converged", current=None)

    @property
    def _must_hurry(self) -> bool:
        """Not if this search has placed so many that it can place the rest within the limit."""
        limit, state = self._settings.time_limit, self._state
        if limit is None or self._seconds <= _HASTE_SHARE * limit or self._placed_share == 1:
            return False
        return self._placed_share < _NEARLY_ALL or state.steps == 0

    @property
    def _placed_share(self) -> float:
        current = self._state.current
        return int(np.count_nonzero(current.labels >= 0) if current else 0) / len(
            self._problem.taxa
        )

    def _unless_late(self) -> None:
        self._on_progress()
        if self._must_hurry:
            raise Interrupted

    @cached_property
    def _work_a_step(self) -> int:
        assert self._problem.differences is not None
        return max(_LEAST_WORK_A_STEP, _WORK_A_CELL * self._problem.differences.visited_cells)

    @property
    def _has_converged(self) -> bool:
        state = self._state
        rounds = 1 << (self._settings.effort - 1)
        return state.whole_steps - state.best_at > rounds * len(_HEATS)

    def _note(self, length: int, tree: Topology) -> None:
        """Doing this twice, as when a step is interrupted and begun again, changes nothing."""
        state = self._state
        if state.best and length > state.length:
            return
        splits = splits_of(Tree(tree.parents, tree.labels, ()))[tree.labels < 0]
        if state.shared is not None and length == state.length:
            self._state = replace(state, shared=np.intersect1d(state.shared, splits))
            return
        self._clock()
        self._state = replace(
            state,
            best=tree,
            length=length,
            shared=splits,
            best_at=state.whole_steps,
            history=(*state.history, (self._seconds, length)),
        )

    def _on_progress(self) -> None:
        self._clock()
        state = self._state
        if self._exchange and self._seconds - self._shared_seconds > _EXCHANGE_SECONDS:
            length = state.length if state.best else None
            if others := self._exchange(ChainReport(self._seconds - self._shared_seconds, length)):
                self._others_length = others.length
                self._seconds = self._shared_seconds = max(others.seconds, self._seconds)
        self._stop_if_due()
        super()._on_progress()

    def _stop_if_due(self) -> None:
        state, settings = self._state, self._settings
        lengths = [state.length] * bool(state.best)
        lengths += [] if self._others_length is None else [self._others_length]
        if self.finished or not lengths:
            return
        target = settings.stop_at_score
        reason: StoppedBy | None = None
        if target is not None and self._problem.score(min(lengths)) <= target:
            reason = "stop_at_score"
        elif settings.time_limit and self._seconds >= settings.time_limit:
            reason = "time_limit"
        if reason:
            self._state = replace(state, stopped_by=reason, current=None)
            raise Interrupted

    def _progress(self) -> Progress:
        state = self._state
        if state.best:
            return Progress(self._problem.score(state.length), "rearranging", self._seconds, None)
        return Progress(None, "placing", self._seconds, self._placed_share)


def best_of(saved: Sequence[GenomeState]) -> list[GenomeState]:
    """The chains that have the shortest tree."""
    length = min((state.length for state in saved if state.best), default=None)
    return [state for state in saved if state.best and state.length == length]
