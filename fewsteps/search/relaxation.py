"""Unordered characters that bound a step matrix from below, since they search much faster."""

from dataclasses import replace

import numpy as np

from fewsteps.data.costs.characters import CharacterGroup
from fewsteps.scoring.matrix import MatrixProblem


def nested_as_unordered(problem: MatrixProblem) -> MatrixProblem | None:
    """A problem under which no tree is longer, or None if no step matrix has nested classes.

    Where transitions cost 1 and transversions 2, a change costs one step for leaving its base and
    one more for leaving the purines or the pyrimidines. Each is an unordered character, and to let
    the two choose their ancestors' states apart can only shorten a tree, and seldom does.
    """
    levels = [_levels(group) for group in problem.groups]
    if problem.implied or all(len(parts) == 1 for parts in levels):
        return None
    return replace(problem, groups=tuple(part for parts in levels for part in parts))


def _levels(group: CharacterGroup) -> list[CharacterGroup]:
    """One group for each distinct cost of an ultrametric matrix; otherwise the group itself."""
    kind, costs = group.type, group.type.costs
    heights = np.unique(costs)
    if (
        len(heights) < 3
        or heights[0] < 0
        or costs.diagonal().any()
        or kind.root_costs.any()
        or group.fixed_steps.any()
        or (costs != costs.T).any()
        or (costs > np.maximum(costs[:, :, None], costs).min(axis=1)).any()
    ):
        return [group]
    states = np.arange(len(costs), dtype=np.uint64)
    members = group.state_sets[:, None] >> states & np.uint64(1)
    levels = []
    for height, step in zip(heights[:-1], np.diff(heights), strict=True):
        first_of_class = (costs <= height).argmax(axis=1).astype(np.uint64)
        levels.append(
            replace(
                group,
                type=replace(kind, costs=step * (states[:, None] != states)),
                state_sets=np.bitwise_or.reduce(members << first_of_class, axis=1),
            )
        )
    return levels
