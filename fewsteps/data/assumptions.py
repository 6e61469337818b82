"""What a matrix's own file says about the types, weights and exclusions of its sites."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import GapMode, NamedModel

Aspect = Literal["types", "weights", "exclusions", "gaps", "other"]


@dataclass(frozen=True)
class FileType:
    """A named model or, if `model` is None, a step matrix with its costs as text."""

    model: NamedModel | None = None
    states: tuple[str, ...] = ()
    costs: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Remark:
    """What became of one command of the file.

    A `fault` is an error only for a request that relies on the file for that aspect, so a matrix
    can be used in spite of it.
    """

    aspect: Aspect
    outcome: Literal["applied", "skipped", "fault"]
    text: str
    line: int


@dataclass(frozen=True, eq=False)
class Assumptions:
    """A site has `types[site_types[site]]` and the weight `weights[site_weights[site]]`."""

    file_format: str
    types: tuple[FileType, ...]
    site_types: NDArray[np.uint32]
    weights: tuple[str, ...]
    site_weights: NDArray[np.uint32]
    excluded: NDArray[np.bool_]
    gaps: GapMode | None
    remarks: tuple[Remark, ...]

    @property
    def applied(self) -> tuple[str, ...]:
        """What a request without costs of its own takes from the file."""
        return tuple(
            f"{remark.text} (line {remark.line})"
            for remark in self.remarks
            if remark.outcome == "applied"
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f"Not applied, from line {remark.line}: {remark.text}."
            for remark in self.remarks
            if remark.outcome != "applied"
        )
