"""The best trees that a strategy has found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fewsteps import _kernels
from fewsteps.search.space import BinaryTrees


@dataclass(frozen=True, eq=False)
class Found:
    """Trees of one length."""

    length: int
    trees: BinaryTrees

    @classmethod
    def of(cls, swapper: "_kernels.vector.Swapper") -> Self:
        """The tree that the swapper holds now."""
        return cls(swapper.length, swapper.parents()[None])


def shortest(finds: Sequence[Found]) -> Found:
    """The trees of the least length, in their order."""
    length = min(found.length for found in finds)
    tied = [found for found in finds if found.length == length]
    return tied[0] if len(tied) == 1 else Found(length, np.concatenate([f.trees for f in tied]))
