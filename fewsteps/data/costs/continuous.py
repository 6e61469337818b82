"""From the measurements of continuous sites to whole numbers (Goloboff and others 2006)."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.characters import ContinuousGroup
from fewsteps.data.numbers import DECIMALS, common_scale
from fewsteps.data.patterns import SitePatterns

_FINEST_RESCALING = 10**7
"""Rescaled values are rounded to this many parts, which leaves room for weights and constraints."""


@dataclass(frozen=True, eq=False)
class Measurements:
    """`ends[0]` and `ends[1]` are each cell's low and high end, by taxon and site.

    They are in units of `1 / scale`. A missing cell spans all the others of its site.
    """

    ends: NDArray[np.int64]
    scale: int

    @classmethod
    def at(cls, patterns: SitePatterns, sites: NDArray[np.intp], warnings: list[str]) -> Self:
        cells = patterns.alignment.cells
        known = [code for code in patterns.codes_at(sites) if not cells[code].unknown]
        values = {text: Fraction(text) for code in known for text in cells[code].states}
        scale, rounded = common_scale(values.values())
        if rounded:
            warnings.append(f"Continuous values were rounded to {DECIMALS} decimals.")
        units = {text: round(value * scale) for text, value in values.items()}
        table = np.zeros((2, len(cells)), dtype=np.int64)
        for row, end in zip(table, (0, -1), strict=True):
            row[known] = [units[cells[code].states[end]] for code in known]
        codes = patterns.codes[:, patterns.pattern_of_site[sites]]
        ends, is_known = table[:, codes], np.isin(codes, known)
        least = ends[0].min(axis=0, where=is_known, initial=table.max())
        most = ends[1].max(axis=0, where=is_known, initial=table.min())
        whole = np.stack([least, most]) * is_known.any(axis=0)
        return cls(np.where(is_known, ends, whole[:, None]), scale)

    def rescaled(self) -> Self:
        """Each site runs from 0 to 1, unless it is constant."""
        least = self.ends[0].min(axis=0)
        spans = np.maximum(self.ends[1].max(axis=0) - least, 1)
        scale = 1
        for span in set(spans.tolist()):
            scale = min(math.lcm(scale, span), _FINEST_RESCALING)
            if scale == _FINEST_RESCALING:
                break
        return type(self)(np.rint((self.ends - least) / spans * scale).astype(np.int64), scale)

    def group(
        self, weights: NDArray[np.int64], tags: NDArray[np.int64], cost_scale: int
    ) -> tuple[ContinuousGroup, NDArray[np.int64]]:
        """The distinct patterns, and each site's pattern. Sites whose `tags` differ stay apart."""
        factor, rest = divmod(cost_scale, self.scale)
        ends = self.ends * factor
        if rest:
            ends = np.rint(self.ends * (cost_scale / self.scale)).astype(np.int64)
        columns, positions = np.unique(np.vstack([*ends, tags]), axis=1, return_inverse=True)
        lows, highs = map(np.ascontiguousarray, np.split(columns[:-1], 2))
        summed = np.zeros(columns.shape[1], dtype=np.int64)
        np.add.at(summed, positions, weights)
        return ContinuousGroup(lows, highs, summed), positions
