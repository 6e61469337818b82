"""The warning sign of long-branch attraction (Felsenstein 1978)."""

import numpy as np

from fewsteps.data.costs.inapplicable import sets_without_gaps
from fewsteps.data.tree import Tree
from fewsteps.scoring.problem import Problem
from fewsteps.scoring.reconstruction import Reconstruction

# benchmarks/long_branches.py measures how often these values raise the alarm, rightly and wrongly.
_TIMES_THE_MEDIAN = 2.0
_SHARE_BY_CHANCE = 0.3
_LEAST_PARALLELS = 5.0
_LEAST_PARALLELS_A_VARIABLE_SITE = 0.035
_MOST_WARNINGS = 3


def long_branch_warnings(problem: Problem, tree: Tree, found: Reconstruction) -> tuple[str, ...]:
    """A warning for each pair of unusually long branches that chance alone could have joined.

    Two branches share some changes by chance, the more the longer they are. Parsimony is misled
    when those outvote the true ones, and they then make up the branch that unites the pair. So a
    pair is suspect if the expected parallel changes are a good part of that branch's length.
    """
    lengths = found.lengths.copy()
    # Each branch has a node at either end. A root with two children is no end of a branch.
    ends = np.stack([np.arange(len(lengths)), tree.parents])[:, 1:]
    first, *others = np.flatnonzero(tree.parents == 0).tolist() or [0]
    if len(others) == 1:
        lengths[first] += lengths[others[0]]
        ends[1, first - 1] = others[0]
        ends = np.delete(ends, others[0] - 1, axis=1)
    lengths = lengths[ends[0]]
    if len(lengths) < 5 or not lengths.any():
        return ()
    is_long = lengths >= _TIMES_THE_MEDIAN * np.median(np.sort(lengths)[:-2])
    chance, least = _chance_of_parallels(problem, found)
    suspects = []
    for node in np.flatnonzero(np.bincount(ends[:, is_long].ravel()) > 1).tolist():
        meeting = np.flatnonzero((ends == node).any(axis=0))
        if len(meeting) < 3:
            continue
        *_, third, one, other = meeting[np.argsort(lengths[meeting], kind="stable")].tolist()
        parallels = chance * lengths[one] * lengths[other]
        if parallels >= max(_SHARE_BY_CHANCE * lengths[third], least):
            far = [int(ends[:, branch].sum()) - node for branch in sorted((one, other))]
            suspects.append((parallels - lengths[third], node, far))
    return tuple(
        f"The tree joins two unusually long branches, which lead to "
        f"{_taxa_past(tree, node, far[0])} and to {_taxa_past(tree, node, far[1])}. This may be "
        "long-branch attraction: see if each keeps its place without the other."
        for _, node, far in sorted(suspects, reverse=True)[:_MOST_WARNINGS]
    )


def _chance_of_parallels(problem: Problem, found: Reconstruction) -> tuple[float, float]:
    """The length that two branches of length 1 share by chance, and the least that matters.

    A site changes on a branch in proportion to its steps on the whole tree, and then to any other
    of the states that it shows.
    """
    steps, weights = found.steps.clip(0).astype(float), problem.weights.astype(float)
    cheapest, states = problem.usual_changes.clip(1), []
    for group in problem.groups:
        sets = sets_without_gaps(group)
        certain = np.where(np.bitwise_count(sets) == 1, sets, np.uint64(0))
        states.append(np.bitwise_count(np.bitwise_or.reduce(certain[group.codes], axis=0)))
    states.append(np.full(len(weights) - problem.first_continuous, 2))  # A value rises or falls.
    choices = np.maximum(np.concatenate(states).astype(float) - 1, 1)
    chance = float(weights @ (steps**2 / cheapest / choices)) / float(weights @ steps) ** 2
    step = float(np.median(cheapest)) * problem.weight_scale
    one_step_each = float(weights @ np.minimum(steps, cheapest))
    return chance, max(_LEAST_PARALLELS * step, _LEAST_PARALLELS_A_VARIABLE_SITE * one_step_each)


def _taxa_past(tree: Tree, node: int, neighbour: int) -> str:
    """Names the taxa that lie past a neighbour of a node."""
    is_above = tree.parents[node] == neighbour
    top = node if is_above else neighbour
    tips = tree.tips[((top <= tree.tips) & (tree.tips < tree.ends[top])) != is_above]
    name = repr(min(tree.names[label] for label in tree.labels[tips].tolist()))
    return name if len(tips) == 1 else f"the group of {len(tips)} taxa that has {name}"
