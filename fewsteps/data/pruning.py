"""Dropping taxa from alignments and trees."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.tree import Tree
from fewsteps.genomes.alignment import with_genomes


def keep_taxa(alignment: Alignment, taxa: Collection[str]) -> Alignment:
    """The rows of these taxa, in the alignment's order."""
    rows = [row for row, taxon in enumerate(alignment.taxa) if taxon in taxa]
    if own := alignment.differences:
        kept = own.rebased(own.base, np.array(rows)).centred()
        return with_genomes(alignment, [alignment.taxa[row] for row in rows], kept)
    codes = alignment.codes[rows]
    occurs = np.zeros(len(alignment.cells), dtype=bool)
    occurs[codes] = True
    return replace(
        alignment,
        taxa=tuple(alignment.taxa[row] for row in rows),
        codes=(np.cumsum(occurs) - 1).astype(np.uint16)[codes],
        cells=tuple(cell for cell, kept in zip(alignment.cells, occurs, strict=True) if kept),
        polymorphic=None if alignment.polymorphic is None else alignment.polymorphic[rows],
    )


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
    return Tree(
        numbers[np.array(parents)[kept]],
        tree.labels[kept],
        tree.names,
        None if lengths is None else lengths[kept],
    )
