"""Sankoff's algorithm, a pattern and a node at a time. An impossible length is `math.inf`."""

import math

from fewsteps.data.problem import FORBIDDEN


def pattern_steps(problem, tree):
    """The unweighted length of each pattern, in units of `1 / problem.cost_scale`."""
    parents = tree.parents.tolist()
    rows = [problem.taxa.index(name) for name in tree.taxa]
    tips = tree.tips.tolist()
    steps = []
    for group in problem.groups:
        costs = [_with_infinity(row) for row in group.type.costs]
        root_costs = _with_infinity(group.type.root_costs)
        states = range(len(costs))
        columns = group.state_sets[group.codes[rows]].T.tolist()
        for column, surcharge in zip(columns, group.surcharges.tolist(), strict=True):
            below = [[0] * len(states) for _ in parents]
            for tip, cell in zip(tips, column, strict=True):
                below[tip] = [0 if cell >> state & 1 else math.inf for state in states]
            for node in range(len(parents) - 1, 0, -1):
                for state in states:
                    below[parents[node]][state] += _cheapest(costs[state], below[node])
            steps.append(_cheapest(root_costs, below[0]) - surcharge)
    return steps


def tree_length(problem, tree):
    """The weighted length in the kernels' units. Patterns of weight zero play no part."""
    weights = [weight for group in problem.groups for weight in group.weights.tolist()]
    steps = pattern_steps(problem, tree)
    if implied := problem.implied:
        steps = list(map(_distortion, steps, implied.least, implied.concavities, implied.heights))
    return sum(weight * step for weight, step in zip(weights, steps, strict=True) if weight)


def _distortion(steps, least, concavity, height):
    if steps == math.inf:
        return steps
    return math.floor(height * (steps - least) / (concavity + (steps - least)) + 0.5)


def _with_infinity(costs):
    return [math.inf if cost == FORBIDDEN else cost for cost in costs.tolist()]


def _cheapest(costs, below):
    return min(cost + length for cost, length in zip(costs, below, strict=True))
