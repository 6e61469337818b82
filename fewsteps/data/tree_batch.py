"""Many trees laid end to end, so that one array operation or kernel call deals with them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.tree import Tree


@dataclass(frozen=True, eq=False)
class TreeBatch:
    """Tree `i` is the nodes from `starts[i]` up to `starts[i + 1]`, numbered as in a `Tree`."""

    parents: NDArray[np.int32]
    labels: NDArray[np.int32]
    starts: NDArray[np.int64]

    @classmethod
    def of(cls, trees: Sequence[Tree]) -> Self:
        if len(trees) == 1:
            return cls(trees[0].parents, trees[0].labels, np.array([0, len(trees[0].parents)]))
        return cls(
            np.concatenate([tree.parents for tree in trees]),
            np.concatenate([tree.labels for tree in trees]),
            np.cumsum([0, *(len(tree.parents) for tree in trees)]),
        )

    def clade_sums(self, by_taxon: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """For each node, the sum of its tips' values, modulo 2**64."""
        return _kernels.portable.clade_sums(self.parents, self.labels, self.starts, by_taxon)

    def trees(self, names: tuple[str, ...]) -> tuple[Tree, ...]:
        return tuple(
            Tree(self.parents[start:end], self.labels[start:end], names)
            for start, end in pairwise(self.starts.tolist())
        )
