"""From an alignment and a cost model to the canonical `Problem` that the kernels work on."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.alignment import GAP, GAP_CELL, STOP, Alignment, Alphabet
from fewsteps.data.character_types import (
    LONGEST,
    Rule,
    as_range,
    character_type,
    longest_site,
    origin_surcharge,
    settle_rule,
    state_set,
    triangle_warning,
)
from fewsteps.data.choices import OrderedSets
from fewsteps.data.costs import CostModel
from fewsteps.data.digest import digest, narrowed
from fewsteps.data.implied_weights import ImpliedWeights
from fewsteps.data.numbers import DECIMALS, common_scale
from fewsteps.data.patterns import SitePatterns, compress
from fewsteps.data.problem import CharacterGroup, Problem
from fewsteps.data.site_costs import SiteCosts, assign_costs
from fewsteps.data.step_limits import OUT_OF_REACH, limits_of_groups
from fewsteps.errors import InputError

_MOST_TAGS = 2**16
_DEFAULT_COSTS = CostModel()
_TNT_RANGES = "TNT's reading of an ordered [02] as the range 0 to 2"


@dataclass(frozen=True, eq=False)
class Prepared:
    """A problem, and the way back from its patterns to one caller's sites.

    `values[pattern_of_site]` turns values per pattern into values per site. `site_weights` are in
    units of `1 / problem.weight_scale`. `warnings` are about the costs, without the reader's.
    `assumptions` says which of the file's own were applied. `ordered_sets` says how the cells of
    ordered characters that skip a state were read, and is None if there are no such cells.
    """

    problem: Problem
    pattern_of_site: NDArray[np.int64]
    site_weights: NDArray[np.int64]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...] = ()
    ordered_sets: OrderedSets | None = None


def prepare(alignment: Alignment, cost_model: CostModel = _DEFAULT_COSTS) -> Prepared:
    """Apply the cost model, or raise an `InputError` that says why it doesn't fit the data."""
    return prepare_patterns(compress(alignment), cost_model)


def prepare_patterns(patterns: SitePatterns, cost_model: CostModel = _DEFAULT_COSTS) -> Prepared:
    """`prepare` for an alignment that is already compressed."""
    warnings: list[str] = []
    site_costs = assign_costs(cost_model, patterns.alignment, warnings)
    if site_costs.excludes_uninformative:
        trial = _prepared(patterns, cost_model, replace(site_costs, concavity=None), [])
        least, most = limits_of_groups(trial.problem.groups, trial.problem.cost_scale)
        is_kept = ((least != most) | (least < 0))[trial.pattern_of_site]
        site_costs = replace(site_costs, weights=site_costs.weights * is_kept)
    return _prepared(patterns, cost_model, site_costs, warnings)


def _prepared(
    patterns: SitePatterns, cost_model: CostModel, site_costs: SiteCosts, warnings: list[str]
) -> Prepared:
    sites_by_rule = _sites_by_rule(patterns, cost_model, site_costs, warnings)
    cost_scale, rounded = common_scale(
        {cost for rule in sites_by_rule for row in rule.costs for cost in row if cost is not None}
    )
    if rounded:
        warnings.append(f"Costs were rounded to {DECIMALS} decimals.")

    is_tnt = patterns.alignment.file_format == "tnt" and cost_model.assumptions == "apply"
    ordered_sets = cost_model.ordered_sets or ("range" if is_tnt else "listed")
    skips_a_state = False
    # Under extended weights, columns with the same sets of states differ if their missing cells do.
    missing = np.zeros(patterns.pattern_count, dtype=np.int64)
    if site_costs.extended_weights:
        missing = _missing_cells(patterns, gap_is_state=site_costs.gap_is_state)
    groups: list[CharacterGroup] = []
    pattern_of_site = np.empty_like(patterns.pattern_of_site)
    pattern_count = 0
    for rule in sorted(sites_by_rule, key=repr):
        sites = np.concatenate(sites_by_rule[rule])
        cells = patterns.alignment.cells
        masks = {code: state_set(cells[code], rule.states) for code in _codes_at(patterns, sites)}
        if rule.model == "ordered":
            ranges = {code: as_range(mask) for code, mask in masks.items()}
            skips_a_state |= ranges != masks
            masks = ranges if ordered_sets == "range" else masks
        weights = site_costs.weights[sites]
        group, positions = _group(patterns, rule, masks, sites, weights, cost_scale, missing)
        groups.append(group)
        pattern_of_site[sites] = pattern_count + positions
        pattern_count += len(group.weights)
        if rule.costs and (warning := triangle_warning(group.type)):
            warnings.append(warning)
    _check_range(groups, cost_model)

    scales = (cost_scale, site_costs.weight_scale)
    key = digest(patterns.pattern_hash, scales, [_group_digest(group) for group in groups])
    problem = Problem(patterns.taxa, tuple(groups), *scales, patterns.pattern_hash, key)
    if site_costs.concavity is not None:
        by_pattern = np.zeros(pattern_count, dtype=np.int64)
        by_pattern[pattern_of_site] = missing[patterns.pattern_of_site]
        problem = _with_implied_weights(problem, site_costs, by_pattern, pattern_of_site)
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
    )


def _missing_cells(patterns: SitePatterns, *, gap_is_state: bool) -> NDArray[np.int64]:
    cells = patterns.alignment.cells
    is_missing = np.array(
        [cell.unknown or (cell == GAP_CELL and not gap_is_state) for cell in cells]
    )
    counts: NDArray[np.int64] = is_missing[patterns.codes].sum(axis=0)
    return counts


def _with_implied_weights(
    problem: Problem,
    site_costs: SiteCosts,
    missing: NDArray[np.int64],
    pattern_of_site: NDArray[np.int64],
) -> Problem:
    assert site_costs.concavity is not None
    limits = limits_of_groups(problem.groups, problem.cost_scale)
    is_unknown = (limits[0] == OUT_OF_REACH)[pattern_of_site] & (site_costs.weights > 0)
    if is_unknown.any():
        raise InputError(
            f"site {is_unknown.argmax() + 1} has too many states for its least steps to be found, "
            "which implied weights need; exclude it",
            field="concavity",
        )
    shares = missing / np.maximum(len(problem.taxa) - missing, 1)
    implied = ImpliedWeights.of(
        site_costs.concavity,
        shares if site_costs.extended_weights else None,
        limits,
        problem.weights,
        problem.cost_scale,
    )
    key = digest(problem.key, "implied", implied.unit, implied.concavities, implied.heights)
    return replace(problem, implied=implied, key=key)


def _sites_by_rule(
    patterns: SitePatterns, cost_model: CostModel, site_costs: SiteCosts, warnings: list[str]
) -> dict[Rule, list[NDArray[np.intp]]]:
    alignment = patterns.alignment
    gap_is_state = site_costs.gap_is_state
    sites_by_rule: dict[Rule, list[NDArray[np.intp]]] = {}
    for (choice, alphabet), sites in _sites_by_costs(alignment, site_costs).items():
        cells = [alignment.cells[code] for code in _codes_at(patterns, sites)]
        observed = {
            symbol for cell in cells for symbol in cell.states if symbol != GAP or not cell.unknown
        }
        rule = settle_rule(
            site_costs.costs[choice],
            alphabet,
            observed,
            gap_is_state=gap_is_state,
            root_state=cost_model.root_state,
            field=site_costs.fields[choice],
            warnings=warnings,
        )
        optional = {STOP} if gap_is_state else {STOP, GAP}
        if rule.costs and (lacking := observed - set(rule.states) - optional):
            raise _lacking_state(alignment, sites, min(lacking), site_costs.fields[choice])
        sites_by_rule.setdefault(rule, []).append(sites)
    return sites_by_rule


def _sites_by_costs(
    alignment: Alignment, site_costs: SiteCosts
) -> dict[tuple[int, Alphabet], NDArray[np.intp]]:
    """Sort the sites by costs and alphabet. Unordered standard characters share one alphabet."""
    standard = [alphabet for alphabet in alignment.alphabets if alphabet.datatype == "standard"]
    pooled = Alphabet("standard", tuple(sorted({s for each in standard for s in each.symbols})))
    pairs = site_costs.choices * len(alignment.alphabets) + alignment.site_alphabets
    runs: dict[tuple[int, Alphabet], list[NDArray[np.intp]]] = {}
    for pair in np.unique(pairs).tolist():
        choice, index = divmod(pair, len(alignment.alphabets))
        alphabet = alignment.alphabets[index]
        if alphabet.datatype == "standard" and site_costs.costs[choice] == "unordered":
            alphabet = pooled
        runs.setdefault((choice, alphabet), []).append(np.flatnonzero(pairs == pair))
    return {costs: np.sort(np.concatenate(sites)) for costs, sites in runs.items()}


def _codes_at(patterns: SitePatterns, sites: NDArray[np.intp]) -> list[int]:
    """The codes of the cells that occur at these sites."""
    if len(sites) == patterns.alignment.site_count:
        return list(range(len(patterns.alignment.cells)))
    occurs = np.zeros(len(patterns.alignment.cells), dtype=bool)
    occurs[patterns.codes.take(np.unique(patterns.pattern_of_site[sites]), axis=1)] = True
    return [int(code) for code in np.flatnonzero(occurs)]


def _lacking_state(
    alignment: Alignment, sites: NDArray[np.intp], state: str, field: str
) -> InputError:
    shows = [state in cell.states and not cell.unknown for cell in alignment.cells]
    column, row = np.argwhere(np.array(shows)[alignment.codes[:, sites]].T)[0]
    return InputError(
        f"the step matrix lacks state {state!r}, which {alignment.taxa[row]!r} has at site "
        f"{sites[column] + 1}",
        field=field,
    )


def _group(
    patterns: SitePatterns,
    rule: Rule,
    masks: dict[int, int],
    sites: NDArray[np.intp],
    site_weights: NDArray[np.int64],
    cost_scale: int,
    missing: NDArray[np.int64],
) -> tuple[CharacterGroup, NDArray[np.int64]]:
    """Compress the sites again, now as state sets, and say which pattern each of them has.

    `masks` has the state set of each cell that occurs at these sites, by its code. Columns stay
    apart if they differ in their number of `missing` cells.
    """
    cells, taxon_count = patterns.alignment.cells, len(patterns.taxa)
    recode = np.zeros(len(cells), dtype=np.uint16)
    occurring = np.array(list(masks.values()), dtype=np.uint64)
    state_sets, recode[list(masks)] = np.unique(occurring, return_inverse=True)
    columns, column_of_site = np.unique(patterns.pattern_of_site[sites], return_inverse=True)
    counts, tags = np.unique(missing[columns], return_inverse=True)
    if len(counts) > _MOST_TAGS:
        cause = f"the sites have over {_MOST_TAGS:,} different numbers of missing cells"
        raise InputError(cause, field="extended_weights")
    codes, pattern_of_column = _kernels.portable.distinct_columns(
        patterns.codes, np.arange(taxon_count), columns, recode, tags.astype(np.uint16)
    )
    positions = pattern_of_column[column_of_site]
    weights = np.zeros(codes.shape[1], dtype=np.int64)
    np.add.at(weights, positions, site_weights)

    surcharges = np.zeros_like(weights)
    if rule.model == "dollo":
        lowest = np.bitwise_count(state_sets ^ (state_sets - np.uint64(1))) - 1
        origins = lowest[codes].max(axis=0, initial=rule.root_state or 0).astype(np.int64)
        surcharges = origins * origin_surcharge(taxon_count, len(rule.states)) * cost_scale
    kind = character_type(rule, taxon_count, cost_scale)
    return CharacterGroup(kind, codes, state_sets, weights, surcharges), positions


def _check_range(groups: list[CharacterGroup], cost_model: CostModel) -> None:
    longest = sum(
        longest_site(group.type, len(group.codes)) * max(int(group.weights.sum()), 1)
        for group in groups
    )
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
    )
