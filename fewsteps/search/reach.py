"""How far from a cut branch the rearrangements are looked for."""

from __future__ import annotations

import math

import numpy as np

from fewsteps import _kernels
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.search.space import TreeSpace

_MOST_PLACES = 300
_MOST_LEAVES_FOR_FULL_TBR = 100

_SLACK_STEPS = 3
"""The `slack` of a short reach, in steps."""


class Reaches:
    """Each method takes the length of the tree that is to be rearranged.

    In a tree that `is_unresolved`, nearly every pair of places within a polytomy ties, and trying
    them all finds nothing. So only one side of a cut moves: SPR takes the place of TBR.
    """

    def __init__(self, space: TreeSpace, *, is_unresolved: bool = False) -> None:
        self._leaves = space.leaves
        self.step_cost = _usual_step(space.problem)
        self.is_unresolved = is_unresolved

    def short(self, length: int) -> _kernels.vector.Reach:
        slack = _SLACK_STEPS * self.step_cost
        return _kernels.vector.Reach(self._margin(length), -self.is_unresolved, _MOST_PLACES, slack)

    def usual(self, length: int) -> _kernels.vector.Reach:
        return _kernels.vector.Reach(self._margin(length), -self.is_unresolved, _MOST_PLACES)

    def wide(self, length: int) -> _kernels.vector.Reach:
        """For listing ties, where a move that is missed may be a tree that is missed."""
        if self.is_unresolved:
            return self.usual(length)
        if self._leaves <= _MOST_LEAVES_FOR_FULL_TBR:
            return _kernels.vector.Reach()
        margin = self._margin(length)
        return _kernels.vector.Reach(4 * margin, 2 * margin, 4 * _MOST_PLACES)

    def _margin(self, length: int) -> int:
        """About one standard deviation of the cost of an average branch."""
        branch = max(length, 0) // (2 * self._leaves)
        return max(math.isqrt(branch * self.step_cost), self.step_cost)


def _usual_step(problem: MatrixProblem) -> int:
    """What the cheapest change of a typical character adds to a tree's length."""
    step = problem.usual_changes
    if implied := problem.implied:
        # That depends on the tree. A character with two extra steps stands for them all.
        second, third = (implied.distortions(implied.least + extra * step) for extra in (2, 3))
        step = third - second
    pooled = step * problem.weights
    return int(np.median(pooled[pooled > 0])) if pooled.any() else 1
