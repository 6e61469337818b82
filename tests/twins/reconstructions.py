"""Every most parsimonious reconstruction of a pattern, by trying every assignment of states."""

import itertools
import math

import numpy as np


def cost(matrix, parent, child):
    return math.inf if matrix[parent][child] < 0 else int(matrix[parent][child])


def reconstructions(group, pattern, tree):
    """Each as a list of sets of states by node. An inner node has one, and a tip its cheapest."""
    kind = group.type
    states = range(len(kind.states))
    inner = [node for node, label in enumerate(tree.labels) if label < 0]
    costs = np.array([[cost(kind.costs, start, end) for end in states] for start in states], float)
    assignments = np.array(list(itertools.product(states, repeat=len(inner))))
    state_at = dict(zip(inner, assignments.T, strict=True))
    totals = np.array([cost([kind.root_costs], 0, state) for state in states], float)[state_at[0]]
    tip_states = {}
    for node, parent in enumerate(tree.parents[1:], 1):
        if node in state_at:
            totals += costs[state_at[parent], state_at[node]]
        else:
            cell = int(group.state_sets[group.codes[tree.labels[node], pattern]])
            ends = [end for end in states if cell >> end & 1]
            tip_states[node] = [_cheapest_ends(costs, start, ends) for start in states]
            paid = np.array([costs[start, min(tip_states[node][start])] for start in states])
            totals += paid[state_at[parent]]
    assert not 2**53 <= totals.min() < math.inf, "a float may have rounded the least total"
    found = []
    for assignment in assignments[totals == totals.min()].tolist():
        at = dict(zip(inner, assignment, strict=True))
        found.append(
            [
                {at[node]} if node in at else tip_states[node][at[parent]]
                for node, parent in enumerate(tree.parents)
            ]
        )
    return found


def _cheapest_ends(costs, start, ends):
    if start in ends:
        return {start}
    least = min(costs[start, end] for end in ends)
    return {end for end in ends if costs[start, end] == least}


def branch_steps(kind, scale, tree, nodes):
    """The steps on the branch above each node. Dollo's are distances along the series."""
    states = [min(node) for node in nodes]
    if kind.model != "dollo":
        return [
            0,
            *(cost(kind.costs, states[p], states[n]) for n, p in enumerate(tree.parents) if n),
        ]
    ancestor = states[0] if kind.root_state is None else kind.root_state
    above = [ancestor, *(states[parent] for parent in tree.parents[1:])]
    return [abs(start - end) * scale for start, end in zip(above, states, strict=True)]
