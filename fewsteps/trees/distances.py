"""How far apart trees are."""

from collections.abc import Sequence

import numpy as np

from fewsteps.data.tree import Tree
from fewsteps.trees.groups import Groups


def robinson_foulds(
    trees: Sequence[Tree], others: Sequence[int], *, rooted: bool
) -> list[list[int]]:
    """The distance from each tree that `others` indexes to every tree: the unshared groups."""
    groups = Groups.of(trees, rooted=rooted)
    sizes = np.bincount(groups.owners, minlength=len(trees))
    distinct, numbers = np.unique(groups.hashes, return_inverse=True)
    distances = []
    for other in others:
        has = np.zeros(len(distinct), dtype=bool)
        has[numbers[groups.owners == other]] = True
        shared = np.bincount(groups.owners[has[numbers]], minlength=len(trees))
        distances.append((sizes + sizes[other] - 2 * shared).tolist())
    return distances
