"""Trees as flat arrays, so that nothing recurses on their depth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.encoding import added_field


@dataclass(frozen=True, eq=False)
class Tree:
    """A rooted tree of any shape; an unrooted one has three or more children at its root.

    Nodes are numbered in preorder: the root is 0 with parent -1, and a clade is a run of numbers.
    `labels[node]` is an index into `names`, or -1. Trees from one file or one search share one
    `names` object, so that it is matched to an alignment once. `lengths` is NaN where a branch
    has none, or None if no branch has. A tree file may give a `weight`, and mark a tree as rooted.
    """

    parents: NDArray[np.int32]
    labels: NDArray[np.int32]
    names: tuple[str, ...]
    lengths: NDArray[np.float64] | None = None
    weight: float | None = added_field()
    is_marked_rooted: bool | None = added_field()

    @cached_property
    def tips(self) -> NDArray[np.intp]:
        """The nodes without children, from left to right."""
        is_tip = np.ones(len(self.parents), dtype=bool)
        is_tip[self.parents[1:]] = False
        return np.flatnonzero(is_tip)

    @cached_property
    def ends(self) -> NDArray[np.intp]:
        """For each node, the first that comes after its clade."""
        last = np.arange(len(self.parents))
        np.maximum.at(last, self.parents[1:], np.arange(1, len(last)))
        while (last[last] != last).any():
            last = last[last]
        return last + 1

    @cached_property
    def tip_labels(self) -> NDArray[np.int32]:
        return self.labels[self.tips]

    def span(self, node: int) -> slice:
        """The tips at or below a node, among `tips`."""
        return slice(*self.tips.searchsorted([node, self.ends[node]]))

    def clade(self, node: int) -> NDArray[np.int32]:
        return self.tip_labels[self.span(node)]

    @property
    def taxa(self) -> tuple[str, ...]:
        """The names of the tips, from left to right."""
        return tuple(self.names[label] for label in self.labels[self.tips].tolist())
