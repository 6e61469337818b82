"""The `Problem` of genomes that stay differences. Each variable site is a pattern of its own."""

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import DNA, Alignment
from fewsteps.data.costs.character_types import Rule, character_type
from fewsteps.data.costs.characters import CharacterGroup
from fewsteps.data.costs.model import CostModel
from fewsteps.data.costs.site_costs import SiteCosts
from fewsteps.data.digest import digest
from fewsteps.data.patterns import genome_hash, rows_by_name
from fewsteps.genomes.alignment import known_or_missing
from fewsteps.genomes.differences import BASES, Differences, N
from fewsteps.scoring.problem import Problem

_CONSTANT_PATTERNS = np.append(BASES, np.uint8(N))
"""They follow the variable ones. In the last, every taxon is missing."""


def suits_differences(cost_model: CostModel, site_costs: SiteCosts) -> bool:
    """Under other costs, the matrix of the distinct columns is written out."""
    return (
        set(site_costs.costs) == {"unordered"}
        and site_costs.gaps == "missing"
        and site_costs.polymorphism != "counted"
        and not site_costs.extended_weights
        and cost_model.root_state is None
    )


def genome_problem(
    alignment: Alignment, site_costs: SiteCosts
) -> tuple[Problem, NDArray[np.int64]]:
    """The problem, and each site's pattern."""
    whole = alignment.differences
    assert whole is not None
    rows, taxa = rows_by_name(alignment)
    sites, _, missing = whole.tallies
    places = np.full(N + 1, len(sites) + len(BASES))
    places[BASES] = len(sites) + np.arange(len(BASES))
    pattern_of_site = places[np.where(missing == len(taxa), N, whole.base)]
    pattern_of_site[sites] = np.arange(len(sites))
    base, reference = np.append(whole.base[sites], _CONSTANT_PATTERNS), None
    if whole.reference is not None:
        reference = np.append(known_or_missing(whole.reference[sites]), _CONSTANT_PATTERNS)
    own = Differences(base, *whole.held().restricted(rows, sites), reference)

    weights = np.zeros(len(base), dtype=np.int64)
    np.add.at(weights, pattern_of_site, site_costs.weights)
    group = CharacterGroup(
        character_type(Rule("unordered", DNA.symbols, None), len(taxa), 1),
        np.empty((0, len(base)), dtype=np.uint16),
        np.arange(1, N + 1, dtype=np.uint64),
        weights,
        np.zeros_like(weights),
    )
    pattern_hash, scale = genome_hash(alignment, rows, taxa)[0], site_costs.weight_scale
    key = digest(
        pattern_hash, "differences", scale, weights, base, own.starts, own.entries, reference
    )
    return Problem(taxa, (group,), 1, scale, pattern_hash, key, differences=own), pattern_of_site
