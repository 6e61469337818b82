"""Tells when many taxa are identical or nearly so, as in an outbreak.

Their trees have endless ties, most of which only shuffle a polytomy, so a search spends less on
them. The values are such that no published morphological matrix in the benchmarks loses a tree.
"""

import numpy as np

from fewsteps.data.tree import Tree
from fewsteps.search.collapse import Collapsing
from fewsteps.search.space import BinaryTrees, TreeSpace

_FEW_TAXA = 40
_LARGE_POLYTOMY = 20
_MOST_BRANCHES, _MANY_BRANCHES = 0.7, 0.2


def is_unresolved(collapsed: Tree) -> bool:
    """Whether a tree of many taxa has a large polytomy, or has lost most of its inner branches."""
    has_polytomy = np.bincount(collapsed.parents[1:]).max() >= _LARGE_POLYTOMY
    is_bare = has_polytomy or _lost_share(collapsed) > _MOST_BRANCHES
    return bool(len(collapsed.names) > _FEW_TAXA and is_bare)


def collapses_to_unresolved(space: TreeSpace, tree: BinaryTrees) -> bool:
    collapsing = Collapsing(space, "min_length")
    return space.leaves > _FEW_TAXA and is_unresolved(collapsing.named(tree)[0])


def has_many_empty_branches(space: TreeSpace, tree: BinaryTrees) -> bool:
    """A branch is empty if no shortest reconstruction has a change on it."""
    return _lost_share(Collapsing(space, "max_length").named(tree)[0]) >= _MANY_BRANCHES


def _lost_share(collapsed: Tree) -> float:
    taxa = len(collapsed.names)
    return 1 - (len(collapsed.parents) - taxa - 1) / max(taxa - 3, 1)
