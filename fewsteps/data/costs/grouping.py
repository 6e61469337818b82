"""Sorts the discrete sites by the rule that they follow, and makes a group of each rule's sites."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.alignment import GAP, STOP, Alignment, Alphabet
from fewsteps.data.costs.character_types import Rule, character_type, origin_surcharge, settle_rule
from fewsteps.data.costs.characters import CharacterGroup
from fewsteps.data.costs.inapplicable import Applicability
from fewsteps.data.costs.model import CostModel
from fewsteps.data.costs.site_costs import SiteCosts
from fewsteps.data.patterns import SitePatterns
from fewsteps.errors import InputError

_MOST_TAGS = 2**16


def sort_by_rule(
    patterns: SitePatterns, cost_model: CostModel, site_costs: SiteCosts, warnings: list[str]
) -> dict[Rule, list[NDArray[np.intp]]]:
    alignment = patterns.alignment
    sites_by_rule: dict[Rule, list[NDArray[np.intp]]] = {}
    for (choice, alphabet), sites in _sites_by_costs(alignment, site_costs).items():
        cells = [alignment.cells[code] for code in patterns.codes_at(sites)]
        observed = {
            symbol for cell in cells for symbol in cell.states if symbol != GAP or not cell.unknown
        }
        rule = settle_rule(
            site_costs.costs[choice],
            alphabet,
            observed,
            gaps=site_costs.gaps,
            root_state=cost_model.root_state,
            field=site_costs.fields[choice],
            warnings=warnings,
        )
        optional = {STOP} if site_costs.gaps == "state" else {STOP, GAP}
        if rule.costs and (lacking := observed - set(rule.states) - optional):
            raise _lacking_state(patterns, sites, min(lacking), site_costs.fields[choice])
        sites_by_rule.setdefault(rule, []).append(sites)
    return sites_by_rule


def _sites_by_costs(
    alignment: Alignment, site_costs: SiteCosts
) -> dict[tuple[int, Alphabet], NDArray[np.intp]]:
    """Sort the discrete sites by costs and alphabet. Unordered standard ones share an alphabet."""
    standard = [alphabet for alphabet in alignment.alphabets if alphabet.datatype == "standard"]
    pooled = Alphabet("standard", tuple(sorted({s for each in standard for s in each.symbols})))
    pairs = site_costs.choices * len(alignment.alphabets) + alignment.site_alphabets
    runs: dict[tuple[int, Alphabet], list[NDArray[np.intp]]] = {}
    for pair in np.unique(pairs).tolist():
        choice, index = divmod(pair, len(alignment.alphabets))
        alphabet = alignment.alphabets[index]
        if alphabet.datatype == "continuous":
            continue
        if alphabet.datatype == "standard" and site_costs.costs[choice] == "unordered":
            alphabet = pooled
        runs.setdefault((choice, alphabet), []).append(np.flatnonzero(pairs == pair))
    return {costs: np.sort(np.concatenate(sites)) for costs, sites in runs.items()}


def _lacking_state(
    patterns: SitePatterns, sites: NDArray[np.intp], state: str, field: str
) -> InputError:
    alignment = patterns.alignment
    shows = np.array([state in cell.states and not cell.unknown for cell in alignment.cells])
    column = shows[patterns.codes].max(axis=0)[patterns.pattern_of_site[sites]].argmax()
    row = shows[alignment.codes_at(np.arange(len(alignment.taxa)), sites[[column]])].argmax()
    cause = f"the step matrix lacks state {state!r}, which {alignment.taxa[row]!r} has"
    return InputError(f"{cause} at site {sites[column] + 1}", field=field)


def group_of(
    patterns: SitePatterns,
    rule: Rule,
    meanings: dict[int, tuple[int, int]],
    sites: NDArray[np.intp],
    site_weights: NDArray[np.int64],
    cost_scale: int,
    missing: NDArray[np.int64],
) -> tuple[CharacterGroup, NDArray[np.int64]]:
    """Compress the sites again, now as state sets, and say which pattern each of them has.

    `meanings` has the state set and the inside steps of each cell that occurs at these sites, by
    its code. Columns stay apart if they differ in their number of `missing` cells.
    """
    cells, taxon_count = patterns.alignment.cells, len(patterns.taxa)
    recode = np.zeros(len(cells), dtype=np.uint16)
    numbers = {meaning: number for number, meaning in enumerate(sorted(set(meanings.values())))}
    recode[list(meanings)] = [numbers[meaning] for meaning in meanings.values()]
    state_sets = np.array([mask for mask, _ in numbers], dtype=np.uint64)
    inside = np.array([steps for _, steps in numbers], dtype=np.int64)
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
    group = CharacterGroup(
        kind, codes, state_sets, weights, surcharges, inside if inside.any() else None
    )
    if rule.model == "inapplicable":
        group = replace(group, surcharges=Applicability.of(group).has_region * cost_scale)
    return group, positions
