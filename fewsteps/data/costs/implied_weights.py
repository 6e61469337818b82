"""Implied weights (Goloboff 1993), and their extension for missing cells (Goloboff 2014)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.errors import InputError

_HOMOPLASY_OF_MISSING_CELLS = 0.5
_MOST_CORRECTION = 5
"""TNT's defaults: a missing cell is taken to have half the homoplasy of an observed one, and no
character's concavity is divided by more than five."""

_FINEST_UNIT = 2**44
_COARSEST_UNIT = 10**6
_LONGEST = 2**52
"""A search needs the room above this, for resampled weights and for broken constraints."""


@dataclass(frozen=True, eq=False)
class ImpliedWeights:
    """A pattern with `e` steps beyond its `least` adds `height * e / (concavity + e)`, rounded.

    `least` and `concavities` are in units of `1 / Problem.cost_scale`, and the result in units of
    `1 / unit`. Sums of whole numbers are exact, so ties are too. The height of a pattern that has
    the same steps on every tree is 0.
    """

    concavity: float
    is_extended: bool
    unit: int
    least: NDArray[np.int64]
    concavities: NDArray[np.float64]
    heights: NDArray[np.float64]

    @classmethod
    def of(
        cls,
        concavity: float,
        missing_shares: NDArray[np.float64] | None,
        limits: tuple[NDArray[np.int64], NDArray[np.int64]],
        weights: NDArray[np.int64],
        cost_scale: int,
    ) -> Self:
        """Extended weights need each pattern's missing cells as a share of its observed ones."""
        least, most = limits
        can_vary = (least != most) & (least >= 0)
        unit = _unit(int(weights[can_vary].sum()))
        corrected = np.full(len(least), float(concavity))
        if missing_shares is not None:
            correction = 1 + _HOMOPLASY_OF_MISSING_CELLS * missing_shares
            corrected /= np.minimum(correction, _MOST_CORRECTION)
        # Whatever a character's concavity, its first extra step costs the same.
        heights = unit * ((corrected + 1) / (concavity + 1)) * can_vary
        return cls(
            concavity, missing_shares is not None, unit, least, corrected * cost_scale, heights
        )

    def distortions(self, steps: NDArray[np.int64]) -> NDArray[np.int64]:
        """Each pattern's distortion at these steps, rounded as by `Distortion` in the kernels."""
        extra = np.maximum(steps - self.least, 0).astype(np.float64)
        return np.asarray(self.heights * extra / (self.concavities + extra) + 0.5, dtype=np.int64)


def _unit(total_weight: int) -> int:
    """The largest scale that cannot overflow and is divisible by as many of 1, 2, 3... as fit.

    With a whole concavity the usual distortions then need no rounding, so that trees whose scores
    are equal as fractions, such as 1/4 + 3/4 and 1/2 + 1/2, are equal here.
    """
    finest = min(_FINEST_UNIT, _LONGEST // max(total_weight, 1))
    if finest < _COARSEST_UNIT:
        cause = "the weights are too large, or have too many decimals, for implied weights"
        raise InputError(f"{cause}; round them", field="concavity")
    multiple, divisor = 100, 1
    while (larger := math.lcm(multiple, divisor)) <= finest:
        multiple, divisor = larger, divisor + 1
    return finest - finest % multiple
