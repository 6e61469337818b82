"""The values of continuous characters at the nodes of a tree (Farris 1970).

A character has endless reconstructions, so none are counted. Two are special: the one that gives
every node its lowest value, and the one that gives it its highest.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.choices import Optimization
from fewsteps.data.costs.characters import ContinuousGroup
from fewsteps.data.numbers import DECIMALS
from fewsteps.data.tree import Tree

BranchLengths = tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.int64]]


@dataclass(frozen=True, eq=False)
class NodeValues:
    """By node and continuous pattern. A node may have any value from its low to its high.

    `signs` is 1 or -1 where the branch to the node is said to rise or fall. That is `certain` if
    every reconstruction has it, and `unique` if no node outside the clade overlaps one within.
    """

    lows: NDArray[np.int64]
    highs: NDArray[np.int64]
    signs: NDArray[np.int8]
    certain: NDArray[np.bool_]
    unique: NDArray[np.bool_]

    def at(self, nodes: NDArray[np.intp]) -> Self:
        return type(self)(*(table[nodes] for table in vars(self).values()))

    def in_common(self, other: Self) -> Self:
        """The values of either tree, and the changes of both."""
        agree = self.signs == other.signs
        return type(self)(
            np.minimum(self.lows, other.lows),
            np.maximum(self.highs, other.highs),
            self.signs * agree,
            self.certain & other.certain & agree,
            self.unique & other.unique & agree,
        )


def spelled_range(low: int, high: int, scale: int) -> str:
    """As a cell is written: a number, or two with a hyphen."""
    ends = (round(Decimal(end) / scale, DECIMALS).normalize() for end in sorted({low, high}))
    return "-".join(f"{end:f}" for end in ends)


def reconstruct_values(
    group: ContinuousGroup, tree: Tree, optimization: Optimization
) -> tuple[NDArray[np.int64], BranchLengths, NodeValues]:
    """Each pattern's steps; each branch's mean or chosen, least and greatest length; the values."""
    starts = np.array([0, len(tree.parents)])
    outer_lows, best_lows, best_highs, outer_highs = _kernels.portable.continuous_downpass(
        group.lows, group.highs, tree.parents, tree.labels, starts
    )
    parents = tree.parents.clip(0)
    lows = _passed_up(tree, best_lows[0], outer_lows, best_highs)
    highs = _passed_up(tree, best_highs[0], best_lows, outer_highs)
    least = np.maximum(lows - highs[parents], lows[parents] - highs).clip(0)
    greatest = np.maximum(best_lows - lows[parents], highs[parents] - best_highs).clip(0)
    unique = _stands_apart(tree, lows, highs, least > 0)
    if optimization != "mpr":
        # As for discrete states, the root keeps as near as it can to its smallest clade.
        children = np.flatnonzero(tree.parents == 0).tolist() or [0]
        outgroup = min(children, key=lambda child: len(tree.clade(child)))
        root = best_lows[outgroup].clip(lows[0], highs[0])
        bounds = (best_lows, best_highs) if optimization == "acctran" else (outer_lows, outer_highs)
        lows = highs = _passed_up(tree, root, *bounds)
    rises = lows - lows[parents]
    doubled = abs(rises) + abs(highs - highs[parents])
    signs = np.sign(rises * (least > 0) if optimization == "mpr" else rises).astype(np.int8)
    lengths = doubled @ group.weights / 2, least @ group.weights, greatest @ group.weights
    return abs(rises).sum(axis=0), lengths, NodeValues(lows, highs, signs, least > 0, unique)


def _passed_up(
    tree: Tree, root: NDArray[np.int64], floors: NDArray[np.int64], ceilings: NDArray[np.int64]
) -> NDArray[np.int64]:
    """Each node has the value within its bounds that is nearest to its parent's."""
    values = np.empty_like(floors)
    values[0] = root
    for node, parent in enumerate(tree.parents[1:].tolist(), 1):
        values[node] = np.minimum(np.maximum(values[parent], floors[node]), ceilings[node])
    return values


def _stands_apart(
    tree: Tree, lows: NDArray[np.int64], highs: NDArray[np.int64], wanted: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Where `wanted`, whether all of a clade lies above all the other nodes, or below them."""
    apart = np.zeros_like(wanted)
    nodes = np.flatnonzero(wanted.any(axis=1))
    for bottoms, tops in (lows, highs), (-highs, -lows):
        within = bottoms.copy()
        for node in range(len(within) - 1, 0, -1):
            np.minimum(within[tree.parents[node]], within[node], out=within[tree.parents[node]])
        # A clade is a run of nodes. The root, which is outside it, stands in for an empty rest.
        before = np.maximum.accumulate(tops)
        after = np.maximum.accumulate(np.vstack([tops[:1], tops[::-1]]))[::-1]
        apart[nodes] |= within[nodes] > np.maximum(before[nodes - 1], after[tree.ends[nodes]])
    return apart & wanted
