"""What a tree would cost with a new tip on each branch, from Sankoff's pass down and one up."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.characters import FORBIDDEN, CharacterGroup, CharacterType
from fewsteps.data.tree import Tree
from fewsteps.scoring.problem import Problem

_CELLS_AT_ONCE = 4_000_000


def passes_work(problem: Problem, nodes: int, depth: int) -> float:
    """The nanoseconds that `lengths_with_tip` takes, or infinity if it cannot take the costs."""
    work = np.inf if problem.continuous else 10_000.0 * nodes
    for group in problem.groups:
        if group.type.model == "inapplicable" or _infinity(group.type, nodes) * 2 * nodes >= 2**62:
            return np.inf
        states = len(group.type.states)
        cells = nodes * states * len(group.weights)
        work += cells * (15 + 2 * states)
        work += (cells // _CELLS_AT_ONCE + 1) * depth * (30_000 + 6000 * states)
    return work


def passes_memory(problem: Problem, nodes: int) -> int:
    cells = [nodes * len(group.type.states) * len(group.weights) for group in problem.groups]
    return 8 * nodes * len(problem.weights) + 40 * min(max(cells), _CELLS_AT_ONCE)


def depths_of(tree: Tree) -> NDArray[np.int64]:
    """A node's ancestors are the clades that began before it and have not ended."""
    count = len(tree.parents)
    return np.arange(count) - np.cumsum(np.bincount(tree.ends, minlength=count + 1))[:count]


def lengths_with_tip(problem: Problem, tree: Tree, tip: int) -> list[int]:
    """By node, the length with the taxon `tip` on the branch above it, or `FORBIDDEN`."""
    depths = depths_of(tree)
    order = np.argsort(depths, kind="stable")
    places = np.argsort(order)
    parents, labels = places[tree.parents[order]], tree.labels[order]
    starts = np.cumsum(np.bincount(depths)).tolist()
    levels = [_Level(start, end, parents[start:end]) for start, end in pairwise(starts)]
    steps, first = np.empty((len(order), len(problem.weights)), dtype=np.int64), 0
    for group in problem.groups:
        width = max(_CELLS_AT_ONCE // (len(order) * len(group.type.states)), 1)
        fixed = group.fixed_steps
        for start in range(0, len(group.weights), width):
            some = slice(start, min(start + width, len(group.weights)))
            found = _steps(group, group.codes[:, some], levels, labels, tip)
            found = np.where(found == FORBIDDEN, FORBIDDEN, found + fixed[some])
            steps[:, first + some.start : first + some.stop] = found
        first += len(group.weights)
    return [problem.length(steps[place]) for place in places.tolist()]


class _Level:
    """The nodes of one depth, among which each parent's children stand together."""

    def __init__(self, start: int, end: int, parents: NDArray[np.intp]) -> None:
        self.nodes, self.parents = slice(start, end), parents
        self.distinct_parents, self.firsts, sizes = np.unique(parents, True, return_counts=True)
        self.most_children = int(sizes.max())


def _steps(
    group: CharacterGroup,
    codes: NDArray[np.uint16],
    levels: list[_Level],
    labels: NDArray[np.int32],
    tip: int,
) -> NDArray[Any]:
    """By node and pattern. The arrays within are by node, state and pattern."""
    kind, infinity = group.type, _infinity(group.type, len(labels))
    terms = max((level.most_children for level in levels), default=0) + 3
    dtype = np.int32 if infinity * terms < 2**31 else np.int64
    costs, root_costs = (
        np.where(given == FORBIDDEN, infinity, given).astype(dtype)
        for given in (kind.costs, kind.root_costs)
    )
    bits = np.arange(len(kind.states), dtype=np.uint64)
    of_cell = np.where(group.state_sets[:, None] >> bits & np.uint64(1), 0, infinity).astype(dtype)

    def across(costs: NDArray[Any], ends: NDArray[Any]) -> NDArray[Any]:
        """The least costs at one end of a branch, given those at the other."""
        least = np.full_like(ends, infinity)
        for state in range(len(costs)):
            np.minimum(least, costs[:, state, None] + ends[:, state, None], out=least)
        return least

    # `below` is a clade's cost by its root's state, and `with_branch` by the state above it.
    below = np.zeros((len(labels), len(costs), codes.shape[1]), dtype=dtype)
    below[labels >= 0] = of_cell[codes[labels[labels >= 0]]].transpose(0, 2, 1)
    with_branch, outside = np.empty_like(below), np.empty_like(below)
    for level in reversed(levels):
        with_branch[level.nodes] = found = across(costs, below[level.nodes])
        below[level.distinct_parents] = np.add.reduceat(found, level.firsts, dtype=dtype)
    with_branch[:1], outside[0] = across(costs, below[:1]), root_costs[:, None]
    for level in levels:
        rest = outside[level.parents] + below[level.parents] - with_branch[level.nodes]
        outside[level.nodes] = across(costs.T, rest)
    outside += with_branch
    outside += across(costs, of_cell[codes[tip]].T[None])
    least = outside.min(axis=1)
    return np.where(least >= infinity, FORBIDDEN, least)


def _infinity(kind: CharacterType, nodes: int) -> int:
    """More than any pattern's finite cost."""
    return int(kind.costs.max()) * (nodes + 2) + int(kind.root_costs.max()) + 1
