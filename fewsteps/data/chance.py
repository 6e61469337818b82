"""Where all random numbers come from: NumPy's PCG64 here, and `Random` in the kernels.

A seed's results depend on each of these functions, so a change to one needs new engine versions.
"""

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.digest import digest

_GOLDEN = 0x9E3779B97F4A7C15


def generator(*seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(seed))


def derived_seed(*parts: object, bits: int = 52) -> int:
    """An independent seed for one part of a job, such as a chain."""
    return int(digest(*parts)[: bits // 4], 16)


def step_seeds(seed: int, step: int) -> tuple[int, int]:
    """A seed for a kernel and one more number, quickly enough for steps of microseconds."""
    first = (seed * _GOLDEN + step) % 2**64
    return first, first * _GOLDEN % 2**64 >> 32


def taxon_marks(count: int) -> NDArray[np.uint64]:
    """A fixed number for each taxon. Multiplied by an odd seed, they put the taxa in any order."""
    marks = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(_GOLDEN)
    for factor in 0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 1:
        marks = (marks ^ marks >> np.uint64(30)) * np.uint64(factor)
    return marks
