"""From an alignment and a cost model to the canonical `Problem` that the kernels work on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Generic, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import GAP_CELL, Alignment
from fewsteps.data.choices import GapMode, OrderedSets
from fewsteps.data.costs.character_types import (
    LONGEST,
    as_range,
    longest_site,
    state_set,
    triangle_warning,
)
from fewsteps.data.costs.characters import CharacterGroup, ContinuousGroup
from fewsteps.data.costs.continuous import Measurements
from fewsteps.data.costs.grouping import group_of, sort_by_rule
from fewsteps.data.costs.implied_weights import ImpliedWeights
from fewsteps.data.costs.model import CostModel
from fewsteps.data.costs.polymorphism import steps_inside, with_counted_cells
from fewsteps.data.costs.site_costs import SiteCosts, assign_costs
from fewsteps.data.costs.step_limits import OUT_OF_REACH
from fewsteps.data.digest import digest, narrowed
from fewsteps.data.numbers import DECIMALS, common_scale
from fewsteps.data.patterns import SitePatterns, compress
from fewsteps.errors import InputError
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.problem import Problem

P_co = TypeVar("P_co", bound=Problem, covariant=True)
P = TypeVar("P", bound=Problem)

_DEFAULT_COSTS = CostModel()
_TNT_RANGES = "TNT's reading of an ordered [02] as the range 0 to 2"
_GAP_HINT = (
    'Cells with "-" were scored as missing. If they mean "does not apply", set gaps to '
    "inapplicable."
)


@dataclass(frozen=True, eq=False)
class Prepared(Generic[P_co]):
    """A problem, and the way back from its patterns to one caller's sites.

    `values[pattern_of_site]` turns values per pattern into values per site. `site_weights` are in
    units of `1 / problem.weight_scale`. `warnings` are about the costs, without the reader's.
    `assumptions` describes what the file contributed. `ordered_sets` says how the cells of
    ordered characters that skip a state were read, and is None if there are no such cells.
    `hints` point to a setting that the data may call for. `column_count` is the number of the
    alignment's distinct columns; of very many genomes, at most that.
    """

    problem: P_co
    pattern_of_site: NDArray[np.int64]
    site_weights: NDArray[np.int64]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...] = ()
    ordered_sets: OrderedSets | None = None
    hints: tuple[str, ...] = ()
    is_rescaled: bool = False
    excludes_uninformative: bool = False
    column_count: int = 0

    def with_problem(self, problem: P) -> "Prepared[P]":
        """The problem must have the same patterns."""
        return replace(cast(Prepared[P], self), problem=problem)

    def at(self, sites: NDArray[np.int64]) -> Self:
        """As if the caller had only these sites."""
        patterns, weights = self.pattern_of_site[sites], self.site_weights[sites]
        return replace(self, pattern_of_site=patterns, site_weights=weights)


def prepare(
    alignment: Alignment, cost_model: CostModel = _DEFAULT_COSTS
) -> Prepared[MatrixProblem]:
    """Apply the cost model, or raise an `InputError` that says why it doesn't fit the data."""
    patterns, warnings = compress(alignment), list[str]()
    site_costs = assign_costs(cost_model, alignment, warnings)
    return with_exclusions(partial(_prepared, patterns, cost_model), site_costs, warnings)


def with_exclusions(
    build: Callable[[SiteCosts, list[str]], Prepared[P]], site_costs: SiteCosts, warnings: list[str]
) -> Prepared[P]:
    """Which sites are uninformative shows only in a problem, so that is then built twice."""
    if site_costs.excludes_uninformative:
        trial = build(replace(site_costs, concavity=None), [])
        least, most = trial.problem.step_limits
        is_kept = ((least != most) | (least < 0))[trial.pattern_of_site]
        site_costs = replace(site_costs, weights=site_costs.weights * is_kept)
        return replace(build(site_costs, warnings), excludes_uninformative=True)
    return build(site_costs, warnings)


def _prepared(
    patterns: SitePatterns, cost_model: CostModel, site_costs: SiteCosts, warnings: list[str]
) -> Prepared[MatrixProblem]:
    patterns, first_counted = with_counted_cells(patterns, site_costs.polymorphism, warnings)
    sites_by_rule = sort_by_rule(patterns, cost_model, site_costs, warnings)
    costs = {cost for rule in sites_by_rule for row in rule.costs for cost in row if cost}
    measured, measurements = np.flatnonzero(patterns.alignment.has_datatype("continuous")), None
    if len(measured):
        measurements = Measurements.at(patterns, measured, warnings)
        measurements = measurements.rescaled() if site_costs.rescale_continuous else measurements
        costs.add(Fraction(1, measurements.scale))
    cost_scale, rounded = common_scale(costs)
    if rounded:
        warnings.append(f"Costs were rounded to {DECIMALS} decimals.")

    is_tnt = patterns.alignment.file_format == "tnt" and cost_model.assumptions == "apply"
    ordered_sets = cost_model.ordered_sets or ("range" if is_tnt else "listed")
    skips_a_state = False
    # Under extended weights, columns with the same sets of states differ if their missing cells do.
    missing = np.zeros(patterns.pattern_count, dtype=np.int64)
    if site_costs.extended_weights:
        missing = _missing_cells(patterns, gap_is_state=site_costs.gaps == "state")
    groups: list[CharacterGroup] = []
    pattern_of_site = np.empty_like(patterns.pattern_of_site)
    pattern_count = 0
    for rule in sorted(sites_by_rule, key=repr):
        sites = np.concatenate(sites_by_rule[rule])
        cells = patterns.alignment.cells
        masks = {code: state_set(cells[code], rule.states) for code in patterns.codes_at(sites)}
        if rule.model == "ordered":
            ranges = {code: as_range(mask) for code, mask in masks.items()}
            skips_a_state |= ranges != masks
            masks = ranges if ordered_sets == "range" else masks
        weights = site_costs.weights[sites]
        inside = {c: steps_inside(cells[c], rule, cost_scale) for c in masks if c >= first_counted}
        meanings = {code: (mask, inside.get(code, 0)) for code, mask in masks.items()}
        group, positions = group_of(patterns, rule, meanings, sites, weights, cost_scale, missing)
        groups.append(group)
        pattern_of_site[sites] = pattern_count + positions
        pattern_count += len(group.weights)
        if rule.costs and (warning := triangle_warning(group.type)):
            warnings.append(warning)
    continuous = None
    if measurements:
        tags = missing[patterns.pattern_of_site[measured]]
        continuous, positions = measurements.group(site_costs.weights[measured], tags, cost_scale)
        pattern_of_site[measured] = pattern_count + positions
        pattern_count += len(continuous.weights)
    check_range(len(patterns.taxa), groups, continuous, cost_model)

    scales = (cost_scale, site_costs.weight_scale)
    digests = [_group_digest(group) for group in groups]
    measured_arrays = vars(continuous).values() if continuous else ()
    key = digest(patterns.pattern_hash, scales, digests, *measured_arrays)
    problem = MatrixProblem(
        patterns.taxa, tuple(groups), *scales, patterns.pattern_hash, key, continuous=continuous
    )
    if site_costs.concavity is not None:
        by_pattern = np.zeros(pattern_count, dtype=np.int64)
        by_pattern[pattern_of_site] = missing[patterns.pattern_of_site]
        problem = with_implied_weights(problem, site_costs, by_pattern, pattern_of_site)
    assumptions = site_costs.assumptions
    if skips_a_state and is_tnt and not cost_model.ordered_sets:
        assumptions += (_TNT_RANGES,)
    return Prepared(
        problem,
        pattern_of_site,
        site_costs.weights,
        tuple(dict.fromkeys(warnings)),
        assumptions,
        ordered_sets if skips_a_state else None,
        () if cost_model.gaps else _gap_hints(patterns, site_costs.gaps),
        bool(measurements) and site_costs.rescale_continuous,
        column_count=patterns.pattern_count,
    )


def _gap_hints(patterns: SitePatterns, gaps: GapMode) -> tuple[str, ...]:
    """In a morphological matrix, a dash often marks a character that doesn't apply to a taxon."""
    cells = patterns.alignment.cells
    sites = np.flatnonzero(patterns.alignment.has_datatype("standard"))
    if gaps != "missing" or GAP_CELL not in cells or not len(sites):
        return ()
    return (_GAP_HINT,) if cells.index(GAP_CELL) in patterns.codes_at(sites) else ()


def _missing_cells(patterns: SitePatterns, *, gap_is_state: bool) -> NDArray[np.int64]:
    """As in TNT, a gap in DNA is never a missing cell here, even where it is scored as one."""
    cells = patterns.alignment.cells
    counts: NDArray[np.int64] = np.array([c.unknown for c in cells])[patterns.codes].sum(axis=0)
    if not gap_is_state and GAP_CELL in cells:
        gaps = (patterns.codes == cells.index(GAP_CELL)).sum(axis=0)
        gaps[patterns.pattern_of_site[patterns.alignment.has_datatype("dna")]] = 0
        counts += gaps
    return counts


def with_implied_weights(
    problem: P,
    site_costs: SiteCosts,
    missing: NDArray[np.int64],
    pattern_of_site: NDArray[np.int64],
) -> P:
    concavity, limits = site_costs.concavity, problem.step_limits
    assert concavity is not None
    is_unknown = (limits[0] == OUT_OF_REACH)[pattern_of_site] & (site_costs.weights > 0)
    if is_unknown.any():
        raise InputError(
            f"site {is_unknown.argmax() + 1} has too many states for its least steps to be found, "
            "which implied weights need; exclude it",
            field="concavity",
        )
    observed = np.maximum(len(problem.taxa) - missing, 1)
    shares = missing / observed if site_costs.extended_weights else None
    implied = ImpliedWeights.of(concavity, shares, limits, problem.weights, problem.cost_scale)
    key = digest(problem.key, "implied", implied.unit, implied.concavities, implied.heights)
    return replace(problem, implied=implied, key=key)


def check_range(
    taxa: int,
    groups: Sequence[CharacterGroup],
    continuous: ContinuousGroup | None,
    cost_model: CostModel,
) -> None:
    longest = 0
    for group in groups:
        inside = group.inside_steps
        site = longest_site(group.type, taxa) + (0 if inside is None else taxa * int(inside.max()))
        longest += site * max(int(group.weights.sum()), 1)
    if continuous:
        pairs = zip(continuous.spans.tolist(), continuous.weights.tolist(), strict=True)
        longest += len(continuous.lows) * sum(span * max(weight, 1) for span, weight in pairs)
        if longest >= LONGEST:
            cause = "the continuous values times their weights are too large, or have too many"
            cause += " decimals, to be added up exactly; round them"
            raise InputError(cause, field="alignment")
    if longest >= LONGEST:
        given = [name for name in ("step_matrix", "partitions") if getattr(cost_model, name)]
        raise InputError(
            "costs times weights are too large, or have too many decimals, to be added up "
            'exactly; round them, and write "inf" for a forbidden change',
            field=given[0] if given else "weights",
        )


def _group_digest(group: CharacterGroup) -> str:
    kind = group.type
    return digest(
        (kind.model, kind.states, kind.root_state),
        kind.costs,
        narrowed(group.codes, len(group.state_sets)),
        group.state_sets,
        group.weights,
        *([] if group.inside_steps is None else [group.inside_steps]),
    )
