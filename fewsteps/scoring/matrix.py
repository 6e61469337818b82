"""The engine for ordinary matrices, under any costs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.choices import Optimization
from fewsteps.data.costs.character_types import longest_site
from fewsteps.data.costs.characters import FORBIDDEN, CharacterGroup, CharacterType
from fewsteps.data.costs.step_limits import group_limits
from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch
from fewsteps.errors import limits
from fewsteps.scoring.continuous import reconstruct_values
from fewsteps.scoring.long_branches import long_branch_warnings
from fewsteps.scoring.placed_tree import PlacedTree
from fewsteps.scoring.placement import place_by_trying
from fewsteps.scoring.problem import FEWER_TREES, Counts, PlacementTask, Problem, TreeTask
from fewsteps.scoring.reconstruction import Changes, Reconstruction

_CONTINUOUS_WORK = 20

_NO_CHANGES = tuple(
    np.empty(0, dtype=kind) for kind in (np.int32, np.int32, np.uint8, np.uint64, float, np.uint8)
)


@dataclass(frozen=True, eq=False)
class MatrixProblem(Problem):
    """A problem whose groups hold every cell. The searches of `search/` need one."""

    engine = "matrix"

    def count_steps(self, trees: Sequence[Tree], *, per_pattern: bool) -> Counts:
        batch = self.batch_of(trees)
        by_group = [_score_group(self, group, batch, per_pattern) for group in self.groups]
        if values := self.continuous:
            ranges = values.lows, values.highs, values.weights
            shapes = batch.parents, batch.labels, batch.starts
            by_group.append(_kernels.portable.continuous_lengths(*ranges, *shapes))
        lengths = np.array([lengths for lengths, _ in by_group])
        totals = np.where((lengths == FORBIDDEN).any(axis=0), FORBIDDEN, lengths.sum(axis=0))
        return totals, np.concatenate([steps for _, steps in by_group])

    def _find_step_limits(self) -> Counts:
        parts = [group_limits(group, self.cost_scale) for group in self.groups]
        parts += [self.continuous.limits] if self.continuous else []
        least, most = map(np.concatenate, zip(*parts, strict=True))
        return least, most

    def reconstruct(
        self, tree: Tree, optimization: Optimization = "mpr", *, lengths_only: bool = False
    ) -> Reconstruction:
        parts, values = list(_by_group(self, tree, optimization, lengths_only)), None
        if self.continuous:
            *totals, values = reconstruct_values(self.continuous, tree, optimization)
            parts.append((*totals, np.empty((0, len(tree.parents)), np.uint64), (), _NO_CHANGES))
        steps, lengths, states, counts, changes = zip(*parts, strict=True)
        means, least, greatest = (np.sum(column, axis=0) for column in zip(*lengths, strict=True))
        return Reconstruction(
            np.concatenate(steps),
            means,
            least,
            greatest,
            np.concatenate(states),
            tuple(count for group in counts for count in group),
            Changes(*map(np.concatenate, zip(*changes, strict=True))),
            values=values,
        )

    def place(self, task: PlacementTask) -> PlacedTree:
        shares = (1 / 6, 1 / 8) if self.implied else (1 / 128, 1 / 20)
        return place_by_trying(task, self, self._work_a_node(*shares))

    def locate(self, pattern: int) -> tuple[CharacterGroup, int]:
        for group in self.groups:
            if pattern < len(group.weights):
                return group, pattern
            pattern -= len(group.weights)
        raise IndexError("there is no such pattern")

    def check_work(self, task: TreeTask, nodes: int) -> None:
        """Fitch's method takes many characters in a word, and Sankoff's fewer in a vector."""
        trees, patterns = -(-nodes // (2 * len(self.taxa))), len(self.weights)
        if task == "reconstruction":
            work = 600_000 * trees + nodes * self._work_a_node(unordered=12, other=3)
            limits.spend(work, 30 * nodes / trees * patterns, FEWER_TREES)
        if task == "steps" or (task == "lengths" and self.implied):
            work = trees * (60_000 * len(self.groups) + 30 * patterns)
            limits.spend(work + nodes * self._work_a_node(1 / 6, 1 / 8), advice=FEWER_TREES)
        if task == "lengths":
            cells = len(self.taxa) * patterns
            limits.spend(3 * cells + nodes * self._work_a_node(1 / 128, 1 / 20), cells, FEWER_TREES)

    def _work_a_node(self, unordered: float, other: float) -> float:
        work = _CONTINUOUS_WORK * len(self.continuous.weights) if self.continuous else 0.0
        for group in self.groups:
            states = len(group.type.states)
            each = unordered * states if group.type.model == "unordered" else other * states**2
            work += len(group.weights) * each
        return work

    def polytomy_warnings(self, trees: Sequence[Tree]) -> tuple[str, ...]:
        for tree in trees:
            children = np.bincount(tree.parents[1:], minlength=1)
            children[0] -= not self.rooted
            if children.max() > 2:
                return (
                    "A tree has polytomies, which were taken as real. If it is a consensus or a "
                    "collapsed tree, it may show changes that no shortest tree has there: give all "
                    "the resolved shortest trees instead, and set common.",
                )
        return ()

    def long_branch_warnings(self, tree: Tree, found: Reconstruction) -> tuple[str, ...]:
        return long_branch_warnings(self, tree, found)


def _score_group(
    problem: Problem, group: CharacterGroup, batch: TreeBatch, per_pattern: bool
) -> Counts:
    kind = group.type
    lengths, steps = _kernels.vector.tree_lengths(
        *group.for_kernels,
        group.weights,
        batch.parents,
        batch.labels,
        batch.starts,
        model=kind.model,
        longest=longest_site(kind, len(problem.taxa)),
        per_pattern=per_pattern,
    )
    unit = problem.cost_scale if kind.model in ("unordered", "inapplicable") else 1
    fixed = group.fixed_steps
    return (
        np.where(lengths == FORBIDDEN, FORBIDDEN, lengths * unit + fixed @ group.weights),
        np.where(steps == FORBIDDEN, FORBIDDEN, steps * unit + fixed) if per_pattern else steps,
    )


def _by_group(
    problem: Problem, tree: Tree, optimization: Optimization, lengths_only: bool
) -> Iterator[tuple[Any, ...]]:
    first_pattern = 0
    for group in problem.groups:
        kind = group.type
        totals, lengths, states, counts, (nodes, patterns, *rest) = _kernels.portable.reconstruct(
            *group.for_kernels,
            tree.parents,
            tree.labels,
            group.weights,
            *_steps(kind, problem.cost_scale),
            _kernels.portable.Optimization[optimization],
            lengths_only,
            kind.model == "inapplicable",
        )
        steps = np.where(totals == FORBIDDEN, FORBIDDEN, totals + group.fixed_steps)
        if group.inside_steps is not None:  # They go on the branch that leads to the taxon.
            inside = np.append(group.inside_steps[group.codes] @ group.weights, 0)[tree.labels]
            lengths = tuple(column + inside for column in lengths)
        yield steps, lengths, states, counts, (nodes, patterns + first_pattern, *rest)
        first_pattern += len(group.weights)


def _steps(kind: CharacterType, scale: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The costs of changes and of the root's states, without Dollo's surcharges."""
    levels = np.arange(len(kind.states)) * scale
    if kind.model != "dollo":
        return kind.costs, np.zeros_like(levels)
    above = 0 * levels if kind.root_state is None else levels - levels[kind.root_state]
    return abs(levels - levels[:, None]), above
