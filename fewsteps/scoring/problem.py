"""Site patterns with their costs: all that a tree's length depends on, in canonical order."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.character_types import triangle_warning
from fewsteps.data.costs.characters import FORBIDDEN, CharacterGroup, ContinuousGroup
from fewsteps.data.costs.implied_weights import ImpliedWeights
from fewsteps.data.encoding import added_field
from fewsteps.data.numbers import DECIMALS, unscaled
from fewsteps.genomes.differences import Differences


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


def is_rooted(problem: Problem) -> bool:
    return problem.rooted or len(problem.taxa) == 2


def nodes_shorten(problem: Problem) -> bool:
    """Whether a further node on a branch, such as a root, can make a tree shorter."""
    kinds = (group.type for group in problem.groups)
    return any(kind.model == "step_matrix" and triangle_warning(kind) for kind in kinds)
