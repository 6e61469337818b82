"""The states that mark each clade of a tree."""

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.tree import Tree
from fewsteps.scoring.problem import Problem
from fewsteps.scoring.reconstruction import Reconstruction, Synapomorphies


def synapomorphies_of(problem: Problem, tree: Tree, found: Reconstruction) -> Synapomorphies:
    """Of the discrete patterns. A change to or from "inapplicable" is not a synapomorphy."""
    if found.synapomorphies:
        return found.synapomorphies
    size, changes = len(tree.parents), found.changes
    places = changes.patterns.astype(np.int64) * size + changes.nodes
    patterns, nodes = np.divmod(np.unique(places), size)
    states = found.states_at(patterns, nodes)
    above = np.where(nodes > 0, found.states_at(patterns, tree.parents[nodes].clip(0)), 0)
    derived = (np.bitwise_count(states) == 1) & (states & above == 0)
    # The root's only change is from a Dollo character's ancestor, and then it is certain.
    derived &= (nodes > 0) | (np.bitwise_count(found.states_at(patterns, 0)) == 1)
    gaps = [
        (group.type.model == "inapplicable") << len(group.type.states) - 1
        for group in problem.groups
    ]
    sizes = np.array([len(group.weights) for group in problem.groups], dtype=np.intp)
    derived &= (states | above) & np.repeat(np.array(gaps, dtype=np.uint64), sizes)[patterns] == 0
    patterns, nodes, states, above = (
        column[derived] for column in (patterns, nodes, states, above)
    )

    # A state is unique if it arises once in the tree, and the parent's never again in the clade.
    firsts, ends = patterns * size, patterns * size + tree.ends[nodes]
    unique: NDArray[np.bool_] = (nodes == 0) | (found.states_at(patterns, 0) & states == 0)
    state_count = int(changes.ends.max(initial=0)).bit_length()
    for bit in np.uint64(1) << np.arange(state_count, dtype=np.uint64):
        origins = np.unique(places[changes.ends & bit != 0])
        in_tree = origins.searchsorted(firsts + size) - origins.searchsorted(firsts)
        in_clade = origins.searchsorted(ends) - origins.searchsorted(firsts + nodes + 1)
        unique &= ((states != bit) | (in_tree == 1)) & ((above & bit == 0) | (in_clade == 0))
    return Synapomorphies(nodes, patterns, states, unique)
