"""What a matrix file says about the types and weights of its sites, and about exclusions."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import CollapseRule, ConstraintMode, GapMode, NamedModel, Polymorphism
from fewsteps.data.encoding import added_field
from fewsteps.data.site_ranges import describe_sites

Aspect = Literal[
    "types", "weights", "exclusions", "gaps", "concavity", "extension", "taxa", "polymorphism",
    "rescaling", "outgroup", "constraint", "collapse", "max_trees", "other",
]  # fmt: skip

# The texts of the remarks on TNT's `ccode`. They are stored, and go into an `alignment_id`, so they
# cannot change. Users see what the command has done instead.
CCODE_ORDER = "ccode: additive or not"
CCODE_STEP_MATRICES = "ccode: Sankoff or not"
CCODE_EXCLUSIONS = "ccode: active or not"
CCODE_WEIGHTS = "ccode: weights"

COMMANDS = "commands"
"""The `source` of the remarks on the request field of that name."""

STEERING: tuple[Aspect, ...] = ("outgroup", "constraint", "collapse", "max_trees")
"""These have no bearing on a score, so only the operations that use them say that they did."""

GAP_ADVICE = (
    "TNT counts a gap in DNA as a fifth state unless told otherwise; to do the same, set gaps to "
    "state."
)
"""A reader's warning, which is left out once anything has said what gaps are."""

_DESCRIBED_COMMANDS = (
    "collapse",
    "hold",
    "COLLAPSE",
    "MAXTREES",
    "outgroup",
    "force",
    "CONSTRAINTS",
    "ccode",
    "piwe",
    "xpiwe",
    "xinact",
    "taxcode",
    "nstates",
    "GOLOBOFF",
    "DELETE",
)


@dataclass(frozen=True)
class FileType:
    """A named model or, if `model` is None, a step matrix with its costs as text."""

    model: NamedModel | None = None
    states: tuple[str, ...] = ()
    costs: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Remark:
    """Whether one command of the file was applied, skipped or found to be faulty.

    A `fault` is an error only for a request that relies on the file for that aspect, so a matrix
    can be used in spite of it. `source` names the file of a joined gene, or is `COMMANDS`.
    """

    aspect: Aspect
    outcome: Literal["applied", "skipped", "fault"]
    text: str
    line: int
    source: str | None = added_field()

    @property
    def place(self) -> str:
        return f"line {self.line}" + (f" of {self.source}" if self.source else "")

    @property
    def command(self) -> str:
        """The name of the command, without the description of its effect."""
        name = self.text.split()[0].removesuffix(":")
        return name if name in _DESCRIBED_COMMANDS else self.text


@dataclass(frozen=True, eq=False)
class Assumptions:
    """A site has `types[site_types[site]]` and the weight `weights[site_weights[site]]`.

    `constraint` is Newick, as the request field of that name is.
    """

    file_format: str
    types: tuple[FileType, ...]
    site_types: NDArray[np.uint32]
    weights: tuple[str, ...]
    site_weights: NDArray[np.uint32]
    excluded: NDArray[np.bool_]
    gaps: GapMode | None
    remarks: tuple[Remark, ...]
    concavity: str | None = added_field()
    extended_weights: bool | None = added_field()
    excluded_taxa: tuple[str, ...] | None = added_field()
    excludes_uninformative: bool | None = added_field()
    polymorphism: Polymorphism | None = added_field()
    rescale_continuous: bool | None = added_field()
    outgroup: tuple[str, ...] | None = added_field()
    constraint: str | None = added_field()
    constraint_mode: ConstraintMode | None = added_field()
    collapse: bool | None = added_field()
    collapse_rule: CollapseRule | None = added_field()
    max_trees: int | None = added_field()

    @classmethod
    def default(cls, file_format: str, site_count: int) -> Self:
        """Every site is unordered, included and of weight 1."""
        zeros = np.zeros(site_count, dtype=np.uint32)
        return cls(file_format, (FileType("unordered"),), zeros, ("1",), zeros, zeros > 0, None, ())

    def has_model(self, model: NamedModel | None) -> NDArray[np.bool_]:
        """Whether each site has this model. None stands for a step matrix."""
        return np.array([kind.model == model for kind in self.types])[self.site_types]

    def applied(self, aspects: Collection[Aspect] | None = None) -> tuple[str, ...]:
        """Describe the commands that were applied, for all aspects or just the given ones."""
        has_ccode = any(remark.text.startswith("ccode") for remark in self.remarks)
        effects = self._ccode_effects() if has_ccode else {}
        described: dict[tuple[str, str | None], list[Remark]] = {}
        for remark in self.remarks:
            if remark.outcome == "applied" and (aspects is None or remark.aspect in aspects):
                # What all the ccode commands of one kind have done is said once.
                is_ccode = remark.text in effects
                key = (effects[remark.text], None) if is_ccode else (remark.text, remark.place)
                described.setdefault(key, []).append(remark)
        return tuple(f"{text} ({_places(remarks)})" for (text, _), remarks in described.items())

    def _ccode_effects(self) -> dict[str, str]:
        def effect(verb: str, chosen: NDArray[np.bool_]) -> str:
            if not len(sites := np.flatnonzero(chosen)):
                return f"ccode {verb} no character"
            if len(sites) == len(chosen):
                return f"ccode {verb} every character"
            plural = "s" * (len(sites) > 1)
            return f"ccode {verb} character{plural} {describe_sites(sites)}, counted from 1"

        is_weighted = np.array([float(weight) != 1 for weight in self.weights])
        return {
            CCODE_ORDER: effect("orders", self.has_model("ordered")),
            CCODE_STEP_MATRICES: effect("gives a step matrix to", self.has_model(None)),
            CCODE_EXCLUSIONS: effect("excludes", self.excluded),
            CCODE_WEIGHTS: effect("gives a weight other than 1 to", is_weighted[self.site_weights]),
        }

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f"Not applied, from {remark.place}: {remark.text}."
            for remark in self.remarks
            if remark.outcome != "applied"
        )


def _places(remarks: list[Remark]) -> str:
    first, last = remarks[0], remarks[-1]
    if first is last:
        return first.place
    if first.source != last.source:
        return f"{first.place} to {last.place}"
    return f"lines {first.line} to {last.place.removeprefix('line ')}"
