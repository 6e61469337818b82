"""Sankoff's algorithm, a node at a time. An impossible length is `math.inf`."""

import math
from itertools import compress

import numpy as np

from fewsteps.data.costs.characters import FORBIDDEN


def pattern_steps(problem, tree):
    """The unweighted length of each pattern, in units of `1 / problem.cost_scale`."""
    parents = tree.parents.tolist()
    rows = [problem.taxa.index(name) for name in tree.taxa]
    tips = tree.tips.tolist()
    steps = []
    for group in problem.groups:
        codes, costs = group.codes[rows], _with_infinity(group.type.costs)
        states = range(len(costs))
        members = [[cell >> state & 1 for state in states] for cell in group.state_sets.tolist()]
        cells = dict(zip(tips, np.array(members, dtype=bool)[codes], strict=True))
        if group.type.model == "inapplicable":
            lengths = inapplicable_steps(parents, cells, len(costs) - 1) * problem.cost_scale
        else:
            root_costs = _with_infinity(group.type.root_costs)
            lengths = sankoff_lengths(parents, cells, costs, root_costs) - group.surcharges
        if group.inside_steps is not None:
            lengths += group.inside_steps[codes].sum(axis=0)
        steps.extend(lengths.tolist())
    if own := problem.continuous:
        lows, highs = own.lows[rows], own.highs[rows]
        # Some shortest reconstruction has only values that are the ends of cells.
        values = np.concatenate([lows, highs]).T.astype(float)
        inside = (lows[..., None] <= values) & (values <= highs[..., None])
        costs = abs(values[:, :, None] - values[:, None, :])
        steps.extend(sankoff_lengths(parents, dict(zip(tips, inside, strict=True)), costs).tolist())
    return [_whole(length) for length in steps]


def sankoff_lengths(parents, allowed, costs, root_costs=0):
    """`allowed[node][pattern, state]` is given for the nodes that may not have any state.

    `costs[start, end]` holds for all patterns, or else there is one such matrix for each.
    """
    below = np.zeros((len(parents), *next(iter(allowed.values())).shape))
    for node, states in allowed.items():
        below[node][~states] = math.inf
    for node in range(len(parents) - 1, 0, -1):
        below[parents[node]] += (costs + below[node][:, None, :]).min(axis=2)
    return (root_costs + below[0]).min(axis=1)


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
    is_gap = np.arange(gap + 1) == gap
    applicable, regions = [], []
    for column in zip(*(cell.tolist() for cell in cells.values()), strict=True):
        sets = [set(compress(range(gap + 1), cell)) for cell in column]
        nodes = applicable_nodes(parents, dict(zip(cells, sets, strict=True)), gap)
        applicable.append([node in nodes for node in range(len(parents))])
        regions.append(sum(parents[node] not in nodes for node in nodes))
    allowed = {
        node: np.where(applies[:, None], cells.get(node, True) & ~is_gap, is_gap)
        for node, applies in enumerate(np.array(applicable).T)
    }
    states = range(gap + 1)
    costs = [[int(start != end and gap not in (start, end)) for end in states] for start in states]
    return sankoff_lengths(parents, allowed, np.array(costs)) + np.maximum(np.array(regions) - 1, 0)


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
    return np.where(costs == FORBIDDEN, math.inf, costs)


def _whole(length):
    if length == math.inf:
        return length
    assert length < 2**53, "a float may have rounded this length"
    return int(length)
