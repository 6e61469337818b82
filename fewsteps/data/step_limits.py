"""The least and the most steps that a site can have on any tree."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.problem import CharacterGroup

OUT_OF_REACH = -2
"""Stands for least steps that would take too long to find."""


def limits_of_groups(
    groups: Sequence[CharacterGroup], cost_scale: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each pattern's least and most steps, unweighted, in units of `1 / cost_scale`.

    The least is `FORBIDDEN` if no tree can explain the pattern, and may be `OUT_OF_REACH`. The most
    is the length on the star tree, and is `FORBIDDEN` if that is infinite.
    """
    all_least, all_most = [], []
    for group in groups:
        kind = group.type
        root_state = -1 if kind.root_state is None else kind.root_state
        least, star = _kernels.portable.step_limits(
            group.codes, group.state_sets, kind.costs, kind.root_costs, root_state, kind.model
        )
        if kind.model != "step_matrix":
            least = np.where(least < 0, least, least * cost_scale)
        all_least.append(least)
        all_most.append(star - group.surcharges)
    return np.concatenate(all_least), np.concatenate(all_most)
