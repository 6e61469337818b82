"""The states that mark each clade of a tree."""

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.tree import Tree
from fewsteps.scoring.problem import Problem
from fewsteps.scoring.reconstruction import Reconstruction, Synapomorphies


def synapomorphies_of(problem: Problem, tree: Tree, found: Reconstruction) -> Synapomorphies:
    """Of the discrete patterns. A character that starts or ceases to apply marks no clade by it."""
    if found.synapomorphies:
        return found.synapomorphies
    size, changes = len(tree.parents), found.changes
    places = changes.patterns.astype(np.int64) * size + changes.nodes
    patterns, nodes = np.divmod(np.unique(places), size)
    own = found.states_at(patterns, nodes)
    above = np.where(nodes > 0, found.states_at(patterns, tree.parents[nodes].clip(0)), 0)
    derived = (np.bitwise_count(own) == 1) & (own & above == 0)
    # The root's only change is from a Dollo character's ancestor, and then it is certain.
    derived &= (nodes > 0) | (np.bitwise_count(found.states_at(patterns, 0)) == 1)
    gaps = [
        (group.type.model == "inapplicable") << len(group.type.states) - 1
        for group in problem.groups
    ]
    sizes = np.array([len(group.weights) for group in problem.groups], dtype=np.intp)
    derived &= (own | above) & np.repeat(np.array(gaps, dtype=np.uint64), sizes)[patterns] == 0
    patterns, nodes, own, above = (column[derived] for column in (patterns, nodes, own, above))
    return Synapomorphies(
        nodes, patterns, own, _is_unique(tree, found, patterns, nodes, own, above)
    )


def _is_unique(
    tree: Tree,
    found: Reconstruction,
    patterns: NDArray[np.int64],
    nodes: NDArray[np.int64],
    own: NDArray[np.uint64],
    above: NDArray[np.uint64],
) -> NDArray[np.bool_]:
    size, changes = len(tree.parents), found.changes
    places = changes.patterns.astype(np.int64) * size + changes.nodes
    firsts, ends = patterns * size, patterns * size + tree.ends[nodes]
    unique: NDArray[np.bool_] = (nodes == 0) | (found.states_at(patterns, 0) & own == 0)
    for bit in np.uint64(1) << np.arange(
        int(changes.ends.max(initial=0)).bit_length(), dtype=np.uint64
    ):
        origins = np.unique(places[changes.ends & bit != 0])
        in_tree = origins.searchsorted(firsts + size) - origins.searchsorted(firsts)
        in_clade = origins.searchsorted(ends) - origins.searchsorted(firsts + nodes + 1)
        unique &= ((own != bit) | (in_tree == 1)) & ((above & bit == 0) | (in_clade == 0))
    return unique
