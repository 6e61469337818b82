"""The strict consensus of any number of binary trees, kept without keeping the trees."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.search.space import BinaryTrees

Splits = NDArray[np.uint64]
"""The kernels' hashes of splits. Where the root matters, a split is a clade."""


@dataclass(frozen=True, eq=False)
class SharedSplits:
    """The sorted `splits` that every tree so far has.

    The `witnesses` are the first tree and each that was the first to lack one of its splits. So
    they have the same strict consensus as all the trees, and are fewer than the leaves.
    """

    splits: Splits
    witnesses: BinaryTrees

    @classmethod
    def of(cls, trees: BinaryTrees) -> Self:
        hashes = _kernels.vector.split_hashes(trees[:1])[0]
        return cls(np.sort(hashes[hashes != 0]), trees[:1].copy()).narrowed(trees[1:])

    def narrowed(self, trees: BinaryTrees) -> Self:
        """With these trees too. It is the same object if they have all its splits."""
        if not len(trees) or not len(self.splits):
            return self
        present = presence(self.splits, _kernels.vector.split_hashes(trees))
        if (kept := present.all(axis=0)).all():
            return self
        firsts = np.unique(present.argmin(axis=0)[~kept])
        return type(self)(self.splits[kept], np.concatenate([self.witnesses, trees[firsts]]))


def presence(splits: Splits, table: Splits) -> NDArray[np.bool_]:
    """Whether each tree, given as a row of hashes, has each of the sorted splits."""
    places = splits.searchsorted(table)
    places[np.append(splits, np.uint64(0))[places] != table] = len(splits)
    present = np.zeros((len(table), len(splits) + 1), dtype=bool)
    np.put_along_axis(present, places, True, axis=1)
    return present[:, :-1]
