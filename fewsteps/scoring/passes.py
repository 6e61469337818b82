"""One site's downpass, and its reconstructions one by one, for those who follow them by hand."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.tree import Tree
from fewsteps.scoring.problem import Problem

_INFINITE = 2**61


def cost_vectors(problem: Problem, tree: Tree, pattern: int) -> NDArray[np.int64]:
    """By node and state, the least cost of the node's clade, or `FORBIDDEN`."""
    group, column = problem.locate(pattern)
    codes = np.ascontiguousarray(group.codes[:, column : column + 1])
    kind, has_gaps = group.type, group.type.model == "inapplicable"
    vectors: NDArray[np.int64] = _kernels.portable.cost_vectors(
        codes, group.state_sets, kind.costs, kind.root_costs, tree.parents, tree.labels, has_gaps
    )[0]
    return vectors


def first_pass(vectors: NDArray[np.int64]) -> NDArray[np.uint64]:
    """Each node's cheapest states, which for an unordered character are Fitch's first sets."""
    costs = _finite(vectors)
    cheapest = (costs == costs.min(axis=1, keepdims=True)) & (vectors != FORBIDDEN)
    bits = np.uint64(1) << np.arange(vectors.shape[1], dtype=np.uint64)
    sets: NDArray[np.uint64] = (cheapest * bits).sum(axis=1)
    return sets


def list_reconstructions(
    problem: Problem, tree: Tree, pattern: int, numbers: range
) -> Iterator[list[int]]:
    """Each node's state in the reconstructions with these numbers, as far as there are any.

    A number is read in mixed radix, with the counts of each clade's completions as its bases, so
    any page costs the same. An ambiguous tip shows its parent's state or else its first cheapest.
    """
    kind = problem.locate(pattern)[0].type
    below, costs = _finite(cost_vectors(problem, tree, pattern)), _finite(kind.costs)
    parents, is_tip = tree.parents.tolist(), (tree.labels >= 0).tolist()

    def cheapest(totals: NDArray[np.int64]) -> list[int]:
        least = totals.min()
        return np.flatnonzero(totals == least).tolist() if least < _INFINITE else []

    # For each node, its choices by its parent's state. The root's parent has state -1.
    choices = [{-1: cheapest(_finite(kind.root_costs) + below[0])}]
    for node in range(1, len(parents)):
        starts = {state for states in choices[parents[node]].values() for state in states}
        best = {start: cheapest(costs[start] + below[node]) for start in starts}
        if is_tip[node]:
            best = {start: [start] if start in ends else ends[:1] for start, ends in best.items()}
        choices.append(best)
    ways = [dict.fromkeys(range(len(costs)), 1) for _ in parents]
    for node in range(len(parents) - 1, 0, -1):
        for start, ends in choices[node].items():
            ways[parents[node]][start] *= sum(ways[node][end] for end in ends)

    total = sum(ways[0][state] for state in choices[0][-1])
    for number in range(numbers.start, min(numbers.stop, total)):
        states: list[int] = []
        rests: list[int] = []
        for node, parent in enumerate(parents):
            ends, digit = choices[node][states[parent] if node else -1], number
            if node:
                rests[parent], digit = divmod(rests[parent], sum(ways[node][end] for end in ends))
            for state in ends:
                if digit < ways[node][state]:
                    break
                digit -= ways[node][state]
            states.append(state)
            rests.append(digit)
        yield states


def _finite(costs: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.where(costs == FORBIDDEN, _INFINITE, costs)
