"""The least and the most steps that a site can have on any tree."""

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.costs.characters import CharacterGroup
from fewsteps.data.costs.inapplicable import inapplicable_limits

OUT_OF_REACH = -2
"""Stands for least steps that would take too long to find."""

Limits = tuple[NDArray[np.int64], NDArray[np.int64]]


def group_limits(group: CharacterGroup, cost_scale: int) -> Limits:
    kind = group.type
    if kind.model == "inapplicable":
        least, most = inapplicable_limits(group)
        most = most * cost_scale + group.surcharges
    else:
        least, most = _kernels.portable.step_limits(*group.for_kernels, kind.model)
    unit, fixed = 1 if kind.model == "step_matrix" else cost_scale, group.fixed_steps
    return (
        np.where(least < 0, least, least * unit + fixed + group.surcharges),
        np.where(most < 0, most, most + fixed),
    )
