"""Sankoff's algorithm, a pattern and a node at a time. An impossible length is `math.inf`."""

import math

from fewsteps.data.costs.characters import FORBIDDEN


def pattern_steps(problem, tree):
    """The unweighted length of each pattern, in units of `1 / problem.cost_scale`."""
    parents = tree.parents.tolist()
    rows = [problem.taxa.index(name) for name in tree.taxa]
    tips = tree.tips.tolist()
    steps = []
    for group in problem.groups:
        costs = [_with_infinity(row) for row in group.type.costs]
        root_costs = _with_infinity(group.type.root_costs)
        for codes, surcharge in zip(group.codes[rows].T, group.surcharges.tolist(), strict=True):
            cells = {
                tip: {state for state in range(len(costs)) if cell >> state & 1}
                for tip, cell in zip(tips, group.state_sets[codes].tolist(), strict=True)
            }
            if group.type.model == "inapplicable":
                length = inapplicable_steps(parents, cells, len(costs) - 1) * problem.cost_scale
            else:
                length = sankoff_length(parents, cells, costs, root_costs) - surcharge
            steps.append(
                length + (0 if group.inside_steps is None else int(group.inside_steps[codes].sum()))
            )
    if own := problem.continuous:
        for lows, highs in zip(own.lows[rows].T.tolist(), own.highs[rows].T.tolist(), strict=True):
            # Some shortest reconstruction has only values that are the ends of cells.
            values = sorted({*lows, *highs})
            cells = {
                tip: {state for state, value in enumerate(values) if low <= value <= high}
                for tip, low, high in zip(tips, lows, highs, strict=True)
            }
            costs = [[abs(start - end) for end in values] for start in values]
            steps.append(sankoff_length(parents, cells, costs, [0] * len(values)))
    return steps


def sankoff_length(parents, allowed, costs, root_costs):
    """`allowed` has the states of the nodes that may not have any."""
    states = range(len(costs))
    below = [
        [0 if state in allowed.get(node, states) else math.inf for state in states]
        for node in range(len(parents))
    ]
    for node in range(len(parents) - 1, 0, -1):
        for state in states:
            below[parents[node]][state] += _cheapest(costs[state], below[node])
    return _cheapest(root_costs, below[0])


def applicable_nodes(parents, cells, gap):
    """Those that some labelling with the fewest changes makes applicable, found all at once.

    A slight price on each inapplicable node breaks the ties.
    """
    change = len(parents) + 1
    below = [[1, 0] for _ in parents]
    for tip, cell in cells.items():
        below[tip] = [1 if gap in cell else math.inf, 0 if cell != {gap} else math.inf]
    for node in range(len(parents) - 1, 0, -1):
        for label in 0, 1:
            below[parents[node]][label] += min(below[node][label], below[node][1 - label] + change)
    labels = [below[0][1] < below[0][0]]
    for node in range(1, len(parents)):
        above = labels[parents[node]]
        labels.append(below[node][1] + change * (not above) < below[node][0] + change * above)
    return {node for node, label in enumerate(labels) if label}


def inapplicable_steps(parents, cells, gap):
    """Fitch's steps within each applicable region, and one for each region after the first."""
    applicable, states = applicable_nodes(parents, cells, gap), range(gap + 1)
    allowed = {
        node: cells.get(node, set(states)) - {gap} if node in applicable else {gap}
        for node in range(len(parents))
    }
    costs = [[int(start != end and gap not in (start, end)) for end in states] for start in states]
    regions = sum(parents[node] not in applicable for node in applicable)
    return sankoff_length(parents, allowed, costs, [0] * len(states)) + max(regions - 1, 0)


def tree_length(problem, tree):
    """The weighted length in the kernels' units. Patterns of weight zero play no part."""
    weights = problem.weights.tolist()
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
