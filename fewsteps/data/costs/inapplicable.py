"""What follows from a character's inapplicable cells, whatever the tree.

The rule is that of Brazeau, Guillerme and Smith (2019); docs/numbers.md states it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.costs.characters import CharacterGroup

_GAPS_TO_SEPARATE_REGIONS = 3
"""Inapplicable nodes between two regions must outvote both, which takes this many gaps."""


@dataclass(frozen=True, eq=False)
class Applicability:
    """By pattern, the cells that are `gaps`, surely `applicable`, or `partial`, as {-0} is.

    In `as_states`, a gap is any other state and {-0} is 0. In `as_missing`, {-0} is any state too.
    Both are by code, as the group's `state_sets` are.
    """

    gaps: NDArray[np.int64]
    applicable: NDArray[np.int64]
    partial: NDArray[np.int64]
    as_states: NDArray[np.uint64]
    as_missing: NDArray[np.uint64]

    @classmethod
    def of(cls, group: CharacterGroup) -> Self:
        gap, sets = np.uint64(1 << len(group.type.states) - 1), group.state_sets
        every_state = gap - np.uint64(1)
        is_gap, is_applicable = sets == gap, sets & gap == 0
        is_partial = ~is_gap & ~is_applicable & (sets != gap | every_state)
        kinds = is_gap, is_applicable, is_partial
        gaps, applicable, partial = (is_kind[group.codes].sum(axis=0) for is_kind in kinds)
        as_states = np.where(is_gap, every_state, sets & every_state)
        return cls(gaps, applicable, partial, as_states, np.where(is_applicable, sets, every_state))

    @property
    def has_region(self) -> NDArray[np.bool_]:
        """Whether any node is applicable, which is the same on every tree."""
        return np.asarray((self.applicable > 0) | (self.gaps == 0))

    @property
    def can_hide_partial(self) -> NDArray[np.bool_]:
        """Whether there are gaps enough for some tree to make every {-0} inapplicable."""
        return (self.gaps > 1) | ~self.has_region

    @property
    def is_plain(self) -> NDArray[np.bool_]:
        """Whether Fitch's count of `as_states` gives the steps on every tree."""
        has_one_region = (self.gaps < _GAPS_TO_SEPARATE_REGIONS) | (self.applicable < 2)
        return np.asarray(~self.can_hide_partial | (has_one_region & (self.partial == 0)))


def sets_without_gaps(group: CharacterGroup) -> NDArray[np.uint64]:
    """The group's `state_sets`, with any inapplicable cells as missing data."""
    is_inapplicable = group.type.model == "inapplicable"
    return Applicability.of(group).as_missing if is_inapplicable else group.state_sets


def inapplicable_limits(group: CharacterGroup) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The least and the most steps on any tree. Here a resolved tree can be longer than the star.

    With g gaps there are at most g - 1 regions, and each after the first adds at most one step.
    """
    cells, states = Applicability.of(group), len(group.type.states) - 1
    costs, root_costs = 1 - np.eye(states, dtype=np.int64), np.zeros(states, dtype=np.int64)
    (least, star), (hidden, _) = (
        _kernels.portable.step_limits(group.codes, sets, costs, root_costs, -1, "unordered")
        for sets in (cells.as_states, cells.as_missing)
    )
    most = np.minimum(star + np.maximum(cells.gaps - 2, 0), cells.applicable + cells.partial - 1)
    return np.where(cells.can_hide_partial, hidden, least), most.clip(0) * cells.has_region
