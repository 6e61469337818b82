"""The costs and the weight of each site, taken from the request or else from the file."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import Alignment
from fewsteps.data.assumptions import COMMANDS, STEERING, Aspect, Assumptions
from fewsteps.data.choices import GapMode, Polymorphism
from fewsteps.data.costs.character_types import LONGEST
from fewsteps.data.costs.model import CostModel, Costs, Partition, StepMatrix
from fewsteps.data.masks import masked_sites
from fewsteps.data.numbers import DECIMALS, common_scale, exact
from fewsteps.data.site_ranges import parse_sites
from fewsteps.errors import InputError

_UNINFORMATIVE = re.compile(r"\buninformative\b", re.IGNORECASE)
_MANY_SITES = 2**20
_NO_ASSUMPTIONS = Assumptions.default("", 0)
_FIELD_OF_ASPECT: dict[Aspect, str] = {
    "concavity": "concavity",
    "extension": "extended_weights",
    "taxa": "exclude_taxa",
    "exclusions": "exclude_sites",
    "polymorphism": "polymorphism",
    "rescaling": "rescale_continuous",
}


@dataclass(frozen=True, eq=False)
class SiteCosts:
    """A site takes `costs[choices[site]]`, which came from the request's `fields[choices[site]]`.

    `weights` are in units of `1 / weight_scale`. `assumptions` says what came from the file.
    """

    costs: tuple[Costs, ...]
    fields: tuple[str, ...]
    choices: NDArray[np.intp]
    weights: NDArray[np.int64]
    weight_scale: int
    gaps: GapMode
    assumptions: tuple[str, ...]
    concavity: float | None
    extended_weights: bool
    excludes_uninformative: bool
    polymorphism: Polymorphism
    rescale_continuous: bool


def assign_costs(cost_model: CostModel, alignment: Alignment, warnings: list[str]) -> SiteCosts:
    """Apply the file's assumptions, the partitions and the weights, and make the weights whole."""
    site_count = alignment.site_count
    file = _assumptions_in_effect(alignment.assumptions, cost_model, warnings)
    is_continuous = alignment.has_datatype("continuous")
    _check_continuous(cost_model, is_continuous)
    choice_of: dict[Costs, int] = {}
    fields: list[str] = []

    def choice(costs: Costs, field: str) -> int:
        if costs not in choice_of:
            choice_of[costs] = len(fields)
            fields.append(field)
        return choice_of[costs]

    default = cost_model.step_matrix or cost_model.model
    if file and not default:
        types = [kind.model or StepMatrix.parse(kind.states, kind.costs) for kind in file.types]
        choices = np.array([choice(costs, "alignment") for costs in types])[file.site_types]
    else:
        choice(default or "unordered", "step_matrix")
        choices = np.zeros(site_count, dtype=np.intp)  # Zeros take no memory until written.

    factors = [Fraction(1)]
    owners = np.zeros(site_count, dtype=np.intp)
    for number, partition in enumerate(cost_model.partitions, start=1):
        sites = sites_of(partition, alignment)
        if partition.is_only_a_name:  # Such sets may overlap.
            factors.append(Fraction(1))
            continue
        if len(shared := sites[owners[sites] > 0]):
            cause = f"site {shared[0] + 1} is in both partition {owners[shared[0]]} and {number}"
            raise InputError(cause, field="partitions")
        owners[sites] = number
        if costs := partition.step_matrix or partition.model:
            if costs != "ordered" and len(measured := sites[is_continuous[sites]]):
                cause = f"site {measured[0] + 1} is continuous, so partition {number} can give it"
                raise InputError(f"{cause} a weight, but no other costs", field="partitions")
            choices[sites] = choice(costs, "partitions")
        weight = 1 if partition.weight is None else partition.weight
        factors.append(exact(weight, f"the weight of partition {number}", "partitions"))

    values, value_of_site = _given_weights(cost_model, file, site_count)
    listed = cost_model.exclude_sites or ""
    excluded = masked_sites(listed, alignment, warnings)  # None unless it is a BED or VCF file.
    listed, excludes_uninformative = _UNINFORMATIVE.subn(" ", listed if excluded is None else "")
    if listed.strip(" ,"):
        excluded = parse_sites(listed, site_count, field="exclude_sites")
    if excluded is not None:
        value_of_site[excluded] = len(values)
        values.append(Fraction(0))
    in_file = file or _NO_ASSUMPTIONS
    k = cost_model.concavity or in_file.concavity
    concavity = None if k is None or k == "equal" else float(k)
    if cost_model.extended_weights and concavity is None:
        cause = (
            f"corrects implied weights, so give {'a number as concavity' if k else 'concavity too'}"
        )
        raise InputError(cause, field="extended_weights")
    if file and file.extended_weights and concavity is None:
        warnings.append("The file's xpiwe has no effect, since neither it nor the request sets k.")
        in_file = _without(file, {"extension"})
    numbers = value_of_site * len(factors) + owners if len(factors) > 1 else value_of_site
    pairs, pair_of_site = _distinct(numbers)
    products = [values[pair // len(factors)] * factors[pair % len(factors)] for pair in pairs]
    scale, rounded = common_scale(products)
    if rounded:
        warnings.append(f"Weights were rounded to {DECIMALS} decimals.")
    units = [round(product * scale) for product in products]
    counts = np.bincount(pair_of_site).tolist()
    if sum(unit * count for unit, count in zip(units, counts, strict=True)) >= LONGEST:
        cause = "the weights are too large, or have too many decimals, to be added up exactly"
        source = "partitions" if cost_model.partitions else "alignment"
        raise InputError(cause, field=source if cost_model.weights is None else "weights")
    return SiteCosts(
        costs=tuple(choice_of),
        fields=tuple(fields),
        choices=choices,
        weights=_by_site(units, pair_of_site),
        weight_scale=scale,
        gaps=cost_model.gaps or in_file.gaps or "missing",
        polymorphism=cost_model.polymorphism or in_file.polymorphism or "uncertain",
        rescale_continuous=bool(cost_model.rescale_continuous or in_file.rescale_continuous),
        assumptions=in_file.applied(set(get_args(Aspect)) - set(STEERING)),
        concavity=concavity,
        extended_weights=bool(cost_model.extended_weights or in_file.extended_weights),
        excludes_uninformative=bool(excludes_uninformative or in_file.excludes_uninformative),
    )


def sites_of(partition: Partition, alignment: Alignment) -> NDArray[np.intp]:
    """A partition may give the name of a gene in place of its sites."""
    for gene in alignment.genes:
        if gene.name == partition.sites:
            return np.arange(gene.start, gene.end)
    return parse_sites(partition.sites, alignment.site_count, field="partitions")


def _check_continuous(cost_model: CostModel, is_continuous: NDArray[np.bool_]) -> None:
    """Refuse meaningless settings. In a mixed matrix, discrete costs skip the continuous sites."""
    if cost_model.rescale_continuous and not is_continuous.any():
        raise InputError("has no meaning, since no site is continuous", field="rescale_continuous")
    if cost_model.root_state is not None and is_continuous.any():
        raise InputError("has no meaning for continuous sites", field="root_state")
    if is_continuous.all():
        harmless = {"model": "ordered", "gaps": "missing", "polymorphism": "uncertain"}
        for name in "model", "step_matrix", "gaps", "polymorphism":
            if getattr(cost_model, name) not in (None, harmless.get(name)):
                raise InputError("has no meaning, since every site is continuous", field=name)


def _assumptions_in_effect(
    file: Assumptions | None, cost_model: CostModel, warnings: list[str]
) -> Assumptions | None:
    """The file's assumptions, without the remarks on those that the request replaces."""
    if file is None or cost_model.assumptions == "ignore":
        return None
    replacing: dict[Aspect, str] = {}
    if cost_model.model or cost_model.step_matrix:
        replacing["types"] = "model" if cost_model.model else "step_matrix"
    if cost_model.weights is not None:
        replacing["weights"] = replacing["exclusions"] = "weights"
    if cost_model.gaps:
        replacing["gaps"] = "gaps"
    for aspect, field in _FIELD_OF_ASPECT.items():
        if getattr(cost_model, field) is not None:
            replacing[aspect] = field
    if cost_model.concavity == "equal":
        replacing.setdefault("extension", "concavity")
    for remark in file.remarks:
        if remark.aspect in replacing and remark.outcome == "applied":
            field = replacing[remark.aspect]
            warnings.append(f"The request's {field} took the place of the file's {remark.command}.")
        elif remark.aspect not in replacing and remark.outcome == "fault":
            if remark.source == COMMANDS:
                raise InputError(remark.text, field="commands", line=remark.line)
            raise InputError(
                f"{remark.text}; set assumptions to ignore to skip the file's assumptions",
                field="alignment",
                file_format=remark.source or file.file_format,
                line=remark.line,
            )
    file = _without(file, replacing)
    warnings += file.warnings
    return file


def _without(file: Assumptions, aspects: Collection[Aspect]) -> Assumptions:
    if "exclusions" in aspects:
        file = replace(file, excluded=np.zeros_like(file.excluded), excludes_uninformative=None)
    if "extension" in aspects:
        file = replace(file, extended_weights=None)
    if "rescaling" in aspects:
        file = replace(file, rescale_continuous=None)
    return replace(file, remarks=tuple(r for r in file.remarks if r.aspect not in aspects))


def _distinct(numbers: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """`np.unique` with its inverse. Small numbers are counted, which is faster than sorting."""
    if numbers.max() > len(numbers):
        return np.unique(numbers, return_inverse=True)
    occurs = np.bincount(numbers) > 0
    return np.flatnonzero(occurs), numbers if occurs.all() else (np.cumsum(occurs) - 1)[numbers]


def _by_site(values: list[int], chosen: NDArray[np.intp]) -> NDArray[np.int64]:
    """The one weight of a long genome takes no memory."""
    if len(values) == 1 and len(chosen) > _MANY_SITES:
        return np.broadcast_to(np.int64(values[0]), len(chosen))
    return np.array(values, dtype=np.int64)[chosen]


def _given_weights(
    cost_model: CostModel, file: Assumptions | None, site_count: int
) -> tuple[list[Fraction], NDArray[np.intp]]:
    """The distinct weights, and which of them each site has."""
    weights = cost_model.weights
    if weights is None and file:
        in_file = [exact(weight, "a weight", "alignment") for weight in file.weights]
        chosen = np.where(file.excluded, len(in_file), file.site_weights)
        return [*in_file, Fraction(0)], chosen.astype(np.intp)
    if weights is None:
        return [Fraction(1)], np.zeros(site_count, dtype=np.intp)
    if len(weights) != site_count:
        cause = f"there are {len(weights)} weights for {site_count} sites"
        raise InputError(cause, field="weights")
    values: list[Fraction] = []
    index_of: dict[object, int] = {}
    for site, weight in enumerate(weights, start=1):
        if weight not in index_of:
            index_of[weight] = len(values)
            values.append(exact(weight, f"the weight of site {site}", "weights"))
    return values, np.array([index_of[weight] for weight in weights], dtype=np.intp)
