"""Site patterns with their costs: all that a tree's length depends on, in canonical order."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.implied_weights import ImpliedWeights
from fewsteps.data.encoding import added_field
from fewsteps.data.numbers import DECIMALS, unscaled
from fewsteps.genomes.differences import Differences

Model = Literal["unordered", "ordered", "irreversible", "dollo", "step_matrix", "inapplicable"]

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

    An `inapplicable` character is unordered, with the gap as its last state. Which nodes have the
    gap is settled first, and Sankoff's algorithm gives states to the others. Each region of them
    costs a step, and a surcharge takes the first one off.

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
    be zero. A pattern's steps are its Sankoff length plus its `fixed_steps`.

    Where polymorphism is counted, `inside_steps[code]` are the steps within a taxon with that cell.
    """

    type: CharacterType
    codes: NDArray[np.uint16]
    state_sets: NDArray[np.uint64]
    weights: NDArray[np.int64]
    surcharges: NDArray[np.int64]
    inside_steps: NDArray[np.int64] | None = None

    @property
    def fixed_steps(self) -> NDArray[np.int64]:
        if self.inside_steps is None:
            return -self.surcharges
        inside: NDArray[np.int64] = self.inside_steps[self.codes].sum(axis=0)
        return inside - self.surcharges


@dataclass(frozen=True, eq=False)
class ContinuousGroup:
    """The distinct continuous characters, in which a change costs its size.

    `lows` and `highs` are the ends of each cell's range, by taxon and pattern, in units of
    `1 / Problem.cost_scale`. A missing cell spans all the others.
    """

    lows: NDArray[np.int64]
    highs: NDArray[np.int64]
    weights: NDArray[np.int64]

    @property
    def spans(self) -> NDArray[np.int64]:
        spans: NDArray[np.int64] = self.highs.max(axis=0) - self.lows.min(axis=0)
        return spans

    @property
    def limits(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The least steps, and those on the star tree.

        There, the highest low end is paired with the lowest high end, and so on inwards.
        """
        apart = np.maximum(np.sort(self.lows, axis=0)[::-1] - np.sort(self.highs, axis=0), 0)
        return apart[0], apart.sum(axis=0)


@dataclass(frozen=True, eq=False)
class Problem:
    """Equal for the same data and costs in any format, row order or column order.

    Taxa are sorted by name. Patterns are numbered through the `groups` in turn, and then the
    `continuous` ones. `key` is a digest of all the rest.

    A tree's *length* is its score as a whole number. Without `implied` weights it is the weighted
    sum of the patterns' steps, and with them that of their distortions.

    Genomes keep their cells as `differences`, whose sites are the patterns. Their one group has
    `codes` without rows.
    """

    taxa: tuple[str, ...]
    groups: tuple[CharacterGroup, ...]
    cost_scale: int
    weight_scale: int
    pattern_hash: str
    key: str
    implied: ImpliedWeights | None = None
    continuous: ContinuousGroup | None = None
    differences: Differences | None = added_field()

    @property
    def scale(self) -> int:
        """Weighted steps, as the kernels count them, are those that users see times this."""
        return self.cost_scale * self.weight_scale

    @property
    def rooted(self) -> bool:
        return any(group.type.rooted for group in self.groups)

    @property
    def weights(self) -> NDArray[np.int64]:
        return np.concatenate([part.weights for part in (*self.groups, self.continuous) if part])

    def with_weights(self, weights: NDArray[np.int64]) -> Self:
        *parts, rest = np.split(
            weights, np.cumsum([len(own.weights) for own in self.groups], dtype=int)
        )
        pairs = zip(self.groups, parts, strict=True)
        return replace(
            self,
            groups=tuple(replace(group, weights=own) for group, own in pairs),
            continuous=self.continuous and replace(self.continuous, weights=rest),
        )

    @property
    def first_continuous(self) -> int:
        """The number of patterns that are not continuous."""
        return sum(len(group.weights) for group in self.groups)

    @property
    def usual_changes(self) -> NDArray[np.int64]:
        """By pattern, the cheapest change, or if it is continuous a typical one. It may be 0."""
        changes = []
        for group in self.groups:
            costs = group.type.costs[group.type.costs > 0]
            changes.append(np.full_like(group.weights, costs.min() if costs.size else 0))
        if self.continuous:
            changes.append(self.continuous.limits[1] // len(self.taxa))
        return np.concatenate(changes)

    def locate(self, pattern: int) -> tuple[CharacterGroup, int]:
        """A discrete pattern's group, and its number there."""
        if self.differences:
            (whole,), own = self.groups, np.array([pattern])
            codes = self.differences.cells_at(np.arange(len(self.taxa)), own).astype(np.uint16) - 1
            return CharacterGroup(
                whole.type, codes, whole.state_sets, whole.weights[own], own * 0
            ), 0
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
