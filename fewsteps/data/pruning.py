"""Dropping taxa from alignments and trees."""

from collections.abc import Collection

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.tree import Tree


def keep_taxa(alignment: Alignment, taxa: Collection[str]) -> Alignment:
    """The rows of these taxa, in the alignment's order."""
    return alignment.with_rows(np.flatnonzero([taxon in taxa for taxon in alignment.taxa]))


def keep_tips(tree: Tree) -> Tree:
    """Drop the unlabelled tips. A fork left with one child goes, and its branches are joined."""
    parents = tree.parents.tolist()
    child_counts = np.bincount(tree.parents[1:], minlength=len(parents))
    alive = ((tree.labels >= 0) & (child_counts == 0)).tolist()
    living_children = [0] * len(parents)
    for node in range(len(parents) - 1, 0, -1):
        if alive[node]:
            alive[parents[node]] = True
            living_children[parents[node]] += 1
    bypassed = (np.array(living_children) == 1) & (child_counts > 1)
    kept = np.array(alive) & ~bypassed

    lengths = None if tree.lengths is None else tree.lengths.copy()
    for node in (np.flatnonzero(bypassed[tree.parents[1:]]) + 1).tolist():
        if lengths is not None:
            lengths[node] += lengths[parents[node]]
        parents[node] = parents[parents[node]]
    # The last entry keeps the root's parent at -1.
    numbers = np.append(np.cumsum(kept) - 1, -1).astype(np.int32)
    lengths = None if lengths is None else lengths[kept]
    return Tree(numbers[np.array(parents)[kept]], tree.labels[kept], tree.names, lengths)
