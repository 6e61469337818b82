"""Rooting all the trees of a search on their outgroup at once."""

from collections.abc import Sequence

import numpy as np

from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch


def rooted_on(
    trees: Sequence[Tree], outgroup: Sequence[int], *, new_node: bool = True
) -> tuple[Tree, ...]:
    """The trees with the outgroup as the root's first child and the ingroup as its second.

    Without `new_node`, the root is the ingroup's end of that branch, so no branch is split in two.
    The trees share their `names`, have all of them as tips, three or more children at the root,
    and a branch that separates the outgroup from the rest.
    """
    names, batch = trees[0].names, TreeBatch.of(trees)
    count, size = len(trees), len(batch.parents)
    tree_of = np.repeat(np.arange(count), np.diff(batch.starts))
    nodes, roots = np.arange(size), size + np.arange(count)
    parents = np.where(batch.parents < 0, -1, batch.parents + batch.starts[tree_of])

    # The outgroup's tips are counted in the low half of a sum, and the ingroup's in the high half.
    values = np.full(len(names), 1 << 32, dtype=np.uint64)
    values[list(outgroup)] = 1
    sums = batch.clade_sums(values)
    cuts = np.flatnonzero((sums == len(outgroup)) | (sums == len(names) - len(outgroup) << 32))
    if not np.array_equal(tree_of[cuts], np.arange(count)):
        raise ValueError("a tree has no single branch that separates the outgroup from the rest")
    is_outgroup = sums[cuts] == len(outgroup)

    # Turn round the path from each cut to the old root. Each node is ranked by where it joins it.
    ranks = np.full(size, -1)
    ranks[cuts] = np.where(is_outgroup, 0, size)
    turned, below, path = parents.copy(), roots, parents[cuts]
    turned[cuts] = roots
    for rank in range(1, size):
        turned[path], ranks[path] = below, rank
        below = path[parents[path] >= 0]
        path = parents[below]
        if not len(path):
            break
    joins = np.where(ranks >= 0, nodes, parents)
    while (ranks[joins] < 0).any():
        joins = joins[joins]
    ranks = ranks[joins]

    kept = np.ones(size + count, dtype=bool)
    if not new_node:
        kept[np.where(is_outgroup | (batch.labels[cuts] >= 0), parents[cuts], cuts)] = False
        turned = np.where(kept[turned], turned, roots[tree_of])
    tree_of = np.append(tree_of, np.arange(count))
    order = np.lexsort((np.append(ranks, np.full(count, -1)), tree_of))
    order = order[kept[order]]
    starts = np.flatnonzero(order >= size)
    numbers = np.empty(size + count, dtype=np.int32)
    numbers[order] = np.arange(len(order)) - starts[tree_of[order]]
    new_parents = np.append(numbers[turned], np.full(count, -1, dtype=np.int32))[order]
    labels = np.append(batch.labels, np.full(count, -1, dtype=np.int32))[order]
    return TreeBatch(new_parents, labels, np.append(starts, len(order))).trees(names)
