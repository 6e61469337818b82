"""The search of genomes that are held as differences: place them all, then rearrange the tree.

A step takes a random one of the tree's shortest reconstructions, adds more samples if any are left,
and gives each clade a turn to move. Moves that cost nothing are taken too, and in some steps a few
that cost a little, so the tree keeps changing and reaches shorter trees that no single move does.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.chance import derived_seed, taxon_marks
from fewsteps.data.choices import DEFAULT_EFFORT, DEFAULT_SEED
from fewsteps.data.digest import digest
from fewsteps.data.tree import Tree
from fewsteps.genomes.problem import GenomeProblem
from fewsteps.jobs.clock import Clock, StopRules
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.jobs.search_result import StoppedBy
from fewsteps.jobs.shared_progress import OtherChains
from fewsteps.jobs.slices import Interrupted, Progress, SlicedSearch
from fewsteps.trees.groups import split_hashes
from fewsteps.versions import ENGINES

_STATE_VERSION = 2
_FIRST_SAMPLES = 200
_HEATS = (*[0] * 18, 256, 128, 64, 32, 16, 8)
"""For the steps of one round, the chance in 1,024 that a place which costs a step more is tried."""

_LEAST_WORK_A_STEP = 20_000_000
_WORK_A_CELL = 4
_QUICK_PLACEMENT_SHARE = 0.5
"""The part of a time limit after which samples are placed by a faster, less thorough method."""

_NEARLY_ALL = 0.75


@dataclass(frozen=True, eq=False)
class Topology:
    """A `Tree` without its names."""

    parents: NDArray[np.int32]
    labels: NDArray[np.int32]

    def named(self, taxa: tuple[str, ...]) -> Tree:
        return Tree(self.parents, self.labels, taxa)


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
    """`shared` has the splits of all the trees as short as `best`, as `split_hashes` gives them."""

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
    version: int = 1


def genome_search_key(problem: GenomeProblem, settings: GenomeSettings) -> str:
    start = vars(settings.start).values() if settings.start else ()
    return digest(
        "genomes", ENGINES["genome_search"], problem.key, vars(settings) | {"start": None}, *start
    )


def new_rearranger(problem: GenomeProblem) -> _kernels.portable.Rearranger:
    return _kernels.portable.Rearranger(problem.differences.held(), problem.varying_weights)


def restored(state: GenomeState, problem: GenomeProblem) -> GenomeState:
    """A state of version 1 has other hashes of the same splits."""
    if state.version == _STATE_VERSION or state.best is None or state.shared is None:
        return replace(state, version=_STATE_VERSION)
    tree = state.best.named(problem.taxa)
    is_shared = np.isin(split_hashes(tree, taxon_marks(len(problem.taxa))), state.shared)
    return replace(state, version=_STATE_VERSION, shared=split_hashes(tree)[is_shared])


class GenomeSearch(SlicedSearch[GenomeState]):
    def __init__(
        self,
        problem: GenomeProblem,
        settings: GenomeSettings,
        chain: int = 0,
        saved: GenomeState | None = None,
        others: OtherChains | None = None,
    ) -> None:
        self._problem, self._settings, self._chain = problem, settings, chain
        self._state = restored(saved or GenomeState(current=settings.start), problem)
        rules = StopRules(problem, settings.time_limit, settings.stop_at_score)
        exchange = others.exchange if others and settings.chains > 1 else None
        super().__init__(Clock(self._state.seconds, rules, exchange))

    @property
    def finished(self) -> bool:
        return self._state.stopped_by is not None

    @property
    def best_length(self) -> int | None:
        return self._state.length if self._state.best else None

    def finish(self, reason: StoppedBy) -> None:
        self._state = replace(self._state, stopped_by=reason, current=None)

    def save(self) -> GenomeState:
        return replace(self._state, seconds=self.clock.seconds)

    def best_tree(self) -> KnownTree | None:
        best, length = self._state.best, self._state.length
        if best is None or not self.finished:  # Its names alone may take megabytes.
            return None
        return KnownTree(length, self._problem.score(length), best.named(self._problem.taxa))

    def progress(self) -> Progress:
        if (length := self.best_length) is None:
            return Progress(None, "placing", self.clock.seconds, self._placed_share)
        return Progress(self._problem.score(length), "rearranging", self.clock.seconds, None)

    @cached_property
    def _rearranger(self) -> _kernels.portable.Rearranger:
        return new_rearranger(self._problem)

    @cached_property
    def _order(self) -> NDArray[np.int64]:
        """The samples with most missing data come last, when the tree can tell them most."""
        missing = self._problem.differences.missing_by_taxon()
        marks = taxon_marks(len(missing))
        chance = np.minimum(marks, marks.sum() - marks) * np.uint64(self._seed(-1) | 1)
        return np.lexsort((chance, np.frexp(missing)[1]))

    def _seed(self, step: int) -> int:
        return derived_seed(self._settings.seed, self._chain, step, bits=64)

    def _step(self) -> None:
        state, kernel, poll = self._state, self._rearranger, self.on_progress
        is_quick, first = self._needs_quick_placement, self._order[:2].astype(np.int32)
        # The quick method does better from nothing than on a tree that the thorough one began.
        tree = (self._settings.start if is_quick else state.current) or Topology(
            np.array([-1, 0, 0], np.int32), np.insert(first, 0, -1)
        )
        kernel.assign(tree.parents, tree.labels, self._seed(state.steps), False, poll)
        is_placed = np.zeros(len(self._order), dtype=bool)
        is_placed[tree.labels[tree.labels >= 0]] = True
        left, heat = self._order[~is_placed[self._order]], 0
        if not len(left):
            self._record(kernel.length, Topology(*kernel.tree()))
            self.stop_if_due()
            heat = _HEATS[state.whole_steps % len(_HEATS)]
        if is_quick and len(left):
            kernel.add(left, True, poll)
        else:
            check = self._poll_and_check_time if len(left) else poll
            kernel.add(left[: max(_FIRST_SAMPLES, int(is_placed.sum()) // 3)], False, check)
            work = _WORK_A_CELL * self._problem.differences.visited_cells
            kernel.sweep(heat, max(_LEAST_WORK_A_STEP, work), check)
        self._state = state = replace(
            self._state,
            steps=state.steps + 1,
            whole_steps=state.whole_steps + (not len(left)),
            current=Topology(*kernel.tree()),
        )
        if state.whole_steps - state.best_at > len(_HEATS) << (self._settings.effort - 1):
            self.finish("converged")

    @property
    def _needs_quick_placement(self) -> bool:
        """Whether time is short, and too many samples are left to place them thoroughly."""
        if not self.clock.has_used(_QUICK_PLACEMENT_SHARE) or self._placed_share == 1:
            return False
        return self._placed_share < _NEARLY_ALL or self._state.steps == 0

    @property
    def _placed_share(self) -> float:
        tree = self._state.current
        return int(np.count_nonzero(tree.labels >= 0)) / len(self._problem.taxa) if tree else 0.0

    def _poll_and_check_time(self) -> None:
        self.on_progress()
        if self._needs_quick_placement:
            raise Interrupted

    def _record(self, length: int, tree: Topology) -> None:
        """Doing this twice, as when a step is interrupted and begun again, changes nothing."""
        state = self._state
        if state.best and length > state.length:
            return
        splits = split_hashes(tree.named(self._problem.taxa))[tree.labels < 0]
        if state.shared is not None and length == state.length:
            self._state = replace(state, shared=np.intersect1d(state.shared, splits))
            return
        history = (*state.history, (self.clock.tick(), length))
        state = replace(state, best=tree, length=length, shared=splits)
        self._state = replace(state, best_at=state.whole_steps, history=history)
