"""The part of a large tree that lies around some of its tips."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.matching import match_listed
from fewsteps.data.pruning import keep_tips
from fewsteps.data.tree import Tree

_BRANCH = 1e-6
"""Of two tips that are equally far, the one fewer branches away is the nearer."""


@dataclass(frozen=True, eq=False)
class Excerpt:
    """`paths` has, for each node of `tree`, the nodes of the whole tree along its branch, from the
    top down to itself. The root's starts at the whole tree's root. `chosen` are nodes of `tree`."""

    tree: Tree
    paths: list[list[int]]
    chosen: NDArray[np.intp]

    @classmethod
    def whole(cls, tree: Tree) -> "Excerpt":
        return cls(tree, [[node] for node in range(len(tree.parents))], np.empty(0, np.intp))


def around(tree: Tree, names: Sequence[str], neighbours: int) -> Excerpt:
    """The named tips, each with so many of the tips that are nearer to it than to the others."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    size = len(tree.parents)
    chosen = np.unique(tree.tips[match_listed(names, tree.taxa, field="around")])
    lengths = np.ones(size) if tree.lengths is None else np.nan_to_num(tree.lengths, posinf=1e9)
    lengths = lengths.clip(0, 1e9) + _BRANCH * (lengths.max(initial=0) or 1)
    branches = coo_array((lengths[1:], (np.arange(1, size), tree.parents[1:])), shape=(size, size))
    distances, _, nearest = dijkstra(
        branches.tocsr(), False, chosen, return_predecessors=True, min_only=True
    )
    tips = tree.tips[np.lexsort((distances[tree.tips], nearest[tree.tips]))]
    ranks = np.arange(len(tips)) - nearest[tips].searchsorted(nearest[tips])
    numbers = np.arange(size, dtype=np.int32)
    numbers[tips[ranks > neighbours]] = -1
    part = keep_tips(Tree(tree.parents, numbers, (), tree.lengths))
    nodes, paths = part.labels, []
    for node, parent in zip(nodes.tolist(), part.parents.tolist(), strict=True):
        path, end = [node], nodes[parent] if parent >= 0 else -1
        while (above := int(tree.parents[path[-1]])) != end:
            path.append(above)
        paths.append(path[::-1])
    if part.lengths is not None:
        part.lengths[0] = np.nan
    shown = Tree(part.parents, tree.labels[nodes], tree.names, part.lengths)
    return Excerpt(shown, paths, nodes.searchsorted(chosen))
