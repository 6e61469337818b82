"""Site patterns with their costs: all that a tree's length depends on, in canonical order."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.implied_weights import ImpliedWeights
from fewsteps.data.numbers import DECIMALS, unscaled

Model = Literal["unordered", "ordered", "irreversible", "dollo", "step_matrix"]

FORBIDDEN = -1
"""Stands for an infinite cost in `CharacterType.costs` and `root_costs`."""


@dataclass(frozen=True, eq=False)
class CharacterType:
    """How a class of characters changes, in the terms of Sankoff's algorithm.

    `costs[parent, child]` and `root_costs[state]` are in units of `1 / Problem.cost_scale`. Every
    model fills them in, so Sankoff's algorithm scores them all and `model` only permits shortcuts.

    Dollo's rule is not a property of single branches. It is enforced by a surcharge on each origin
    of a state, on a branch or at the root, that outweighs any number of losses. The best
    reconstruction then has the fewest origins, which is the same number on every tree, and
    `CharacterGroup.surcharges` takes them off again.

    `rooted` says whether moving the root can change a tree's length: costs are asymmetric or the
    root's state is fixed. Dollo characters with a free root are not rooted.
    """

    model: Model
    states: tuple[str, ...]
    costs: NDArray[np.int64]
    root_costs: NDArray[np.int64]
    root_state: int | None
    rooted: bool


@dataclass(frozen=True, eq=False)
class CharacterGroup:
    """The distinct site patterns of one character type.

    `state_sets[codes[taxon, pattern]]` has bit `i` set if the cell may have `type.states[i]`.
    `weights` are summed over each pattern's sites, in units of `1 / Problem.weight_scale`, and may
    be zero. A pattern's steps are its Sankoff length less its entry in `surcharges`.
    """

    type: CharacterType
    codes: NDArray[np.uint16]
    state_sets: NDArray[np.uint64]
    weights: NDArray[np.int64]
    surcharges: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Problem:
    """Equal for the same data and costs in any format, row order or column order.

    Taxa are sorted by name. Patterns are numbered through the groups in turn. `key` is a digest of
    all the rest.

    A tree's *length* is its score as a whole number. Without `implied` weights it is the weighted
    sum of the patterns' steps, and with them that of their distortions.
    """

    taxa: tuple[str, ...]
    groups: tuple[CharacterGroup, ...]
    cost_scale: int
    weight_scale: int
    pattern_hash: str
    key: str
    implied: ImpliedWeights | None = None

    @property
    def scale(self) -> int:
        """Weighted steps, as the kernels count them, are those that users see times this."""
        return self.cost_scale * self.weight_scale

    @property
    def rooted(self) -> bool:
        return any(group.type.rooted for group in self.groups)

    @property
    def weights(self) -> NDArray[np.int64]:
        return np.concatenate([group.weights for group in self.groups])

    def locate(self, pattern: int) -> tuple[CharacterGroup, int]:
        """A pattern's group, and its number there."""
        for group in self.groups:
            if pattern < len(group.weights):
                return group, pattern
            pattern -= len(group.weights)
        raise IndexError("there is no such pattern")

    def terms(self, steps: NDArray[np.int64]) -> NDArray[np.int64]:
        """What each pattern adds to a length with these steps, before it is weighted."""
        return self.implied.distortions(steps) if self.implied else steps

    def length(self, steps: NDArray[np.int64]) -> int:
        """That of a tree with these steps by pattern, or `FORBIDDEN` if it is infinite."""
        weights = self.weights
        is_infinite = (steps[weights > 0] == FORBIDDEN).any()
        return FORBIDDEN if is_infinite else int(self.terms(steps) @ weights)

    def score(self, length: int) -> int | float:
        """The score that users see for a length."""
        if self.implied is None:
            return self.in_steps(length)
        return round(unscaled(length, self.implied.unit * self.weight_scale), DECIMALS)

    def in_steps(self, weighted_steps: int) -> int | float:
        return unscaled(weighted_steps, self.scale)

    def fit(self, length: int) -> int | float | None:
        """Under implied weights, the sum of each site's weight times one less its distortion."""
        if self.implied is None:
            return None
        return self.score(int(self.weights.sum()) * self.implied.unit - length)
