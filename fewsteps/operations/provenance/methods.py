"""Paragraphs for a paper's methods, with their references.

A sentence cites a work by putting its key in braces.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import DEFAULT_CHANGE, ConsensusMethod
from fewsteps.data.numbers import unscaled
from fewsteps.data.site_ranges import describe_sites
from fewsteps.jobs.search_result import SearchResult
from fewsteps.scoring.prepare import Prepared
from fewsteps.scoring.problem import Problem
from fewsteps.support.result import SupportResult
from fewsteps.trees.rogues import Rogues

_WORKS = {
    "Aberer et al. 2013": "Aberer AJ, Krompass D, Stamatakis A (2013). Systematic Biology 62: "
    "162-166.",
    "Brazeau et al. 2019": (
        "Brazeau MD, Guillerme T, Smith MR (2019). Systematic Biology 68: 619-631."
    ),
    "Bremer 1988": "Bremer K (1988). Evolution 42: 795-803.",
    "Bremer 1990": "Bremer K (1990). Cladistics 6: 369-372.",
    "Camin and Sokal 1965": "Camin JH, Sokal RR (1965). Evolution 19: 311-326.",
    "Farris 1970": "Farris JS (1970). Systematic Zoology 19: 83-92.",
    "Farris 1972": "Farris JS (1972). American Naturalist 106: 645-668.",
    "Farris 1977": "Farris JS (1977). Systematic Zoology 26: 77-88.",
    "Farris 1989": "Farris JS (1989). Cladistics 5: 417-419.",
    "Farris et al. 1996": (
        "Farris JS, Albert VA, Källersjö M, Lipscomb D, Kluge AG (1996). Cladistics 12: 99-124."
    ),
    "Felsenstein 1985": "Felsenstein J (1985). Evolution 39: 783-791.",
    "Fitch 1971": "Fitch WM (1971). Systematic Zoology 20: 406-416.",
    "Goloboff 1993": "Goloboff PA (1993). Cladistics 9: 83-91.",
    "Goloboff 1999": "Goloboff PA (1999). Cladistics 15: 415-428.",
    "Goloboff 2014": "Goloboff PA (2014). Cladistics 30: 260-272.",
    "Goloboff and Farris 2001": "Goloboff PA, Farris JS (2001). Cladistics 17: S26-S34.",
    "Goloboff et al. 2003": (
        "Goloboff PA, Farris JS, Källersjö M, Oxelman B, Ramírez MJ, Szumik CA (2003). Cladistics "
        "19: 324-332."
    ),
    "Goloboff et al. 2006": "Goloboff PA, Mattoni CI, Quinteros AS (2006). Cladistics 22: 589-601.",
    "Hartigan 1973": "Hartigan JA (1973). Biometrics 29: 53-65.",
    "Hendy and Penny 1982": "Hendy MD, Penny D (1982). Mathematical Biosciences 59: 277-290.",
    "Kluge and Farris 1969": "Kluge AG, Farris JS (1969). Systematic Zoology 18: 1-32.",
    "Margush and McMorris 1981": (
        "Margush T, McMorris FR (1981). Bulletin of Mathematical Biology 43: 239-244."
    ),
    "Nixon 1999": "Nixon KC (1999). Cladistics 15: 407-414.",
    "Prager and Wilson 1988": (
        "Prager EM, Wilson AC (1988). Journal of Molecular Evolution 27: 326-335."
    ),
    "Robinson and Foulds 1981": (
        "Robinson DF, Foulds LR (1981). Mathematical Biosciences 53: 131-147."
    ),
    "Sankoff 1975": "Sankoff D (1975). SIAM Journal on Applied Mathematics 28: 35-42.",
    "Swofford and Maddison 1987": (
        "Swofford DL, Maddison WP (1987). Mathematical Biosciences 87: 199-229."
    ),
    "Templeton 1983": "Templeton AR (1983). Evolution 37: 221-244.",
}
_CITATION = re.compile(r"\{([^{}]+)\}")
_BRACE = "\0"
_MOST_LISTED = 40
_MOST_WEIGHTS_LISTED = 6
_MODELS = {
    "unordered": "as unordered {Fitch 1971}",
    "inapplicable": "as unordered {Fitch 1971}",
    "ordered": "as ordered {Farris 1970}",
    "irreversible": "as irreversible {Camin and Sokal 1965}",
    "dollo": "as Dollo characters {Farris 1977}",
    "step_matrix": "under a step matrix {Sankoff 1975}",
    "continuous": "as continuous {Goloboff et al. 2006}",
}
_HEURISTIC = (
    "random addition, TBR swapping, the ratchet {Nixon 1999}, and sectorial search and tree fusing "
    "{Goloboff 1999}"
)
_SEARCHES = {
    "exhaustive": "exhaustive search",
    "branch_and_bound": "branch and bound {Hendy and Penny 1982}",
    "heuristic": _HEURISTIC,
}

_UNSTABLE = (
    "The strict consensus was not shown to be stable, and may have groups that some shortest tree "
    "lacks."
)

_GENOME_TIES = (
    "Branches without a change were collapsed, and equally short trees were not listed. The strict "
    "consensus covers only those that the search met."
)

_MEASURED_CONSENSUS = {
    True: "The groups are those of the strict consensus of all the shortest trees that were found.",
    False: f"The groups are those of the shortest trees that were found. {_UNSTABLE}",
}
SCORING = (
    "Tree lengths, the consistency index {Kluge and Farris 1969} and the retention index "
    "{Farris 1989} include uninformative characters."
)
DISTANCES = "Trees were compared by their symmetric difference {Robinson and Foulds 1981}."
PAIRED_SITES = (
    "Each tree was tested against the shortest by the two-sided signed-ranks test {Templeton 1983} "
    f"and winning-sites test {{Prager and Wilson 1988}}. {DISTANCES}"
)
_CONSENSUS = {
    "strict": "their strict consensus",
    "semistrict": "their semistrict consensus {Bremer 1990}",
    "majority": "majority rule {Margush and McMorris 1981}",
}
ROOTING = {
    "outgroup": "Trees were rooted on the outgroup.",
    "midpoint": "Trees were rooted at the midpoint of their longest path {Farris 1972}.",
}
FILE_CONSTRAINT = {
    "present": "All searches were constrained to have the groups that the matrix's commands "
    "define.",
    "absent": "All searches were constrained to lack the group that the matrix's commands define.",
}
COMMON = "Only what holds in each of the {count} trees is reported, on their strict consensus."
RECONSTRUCTION = {
    "mpr": (
        "All most parsimonious reconstructions of the ancestors' states were found {Sankoff 1975}, "
        "and branch lengths are means over them."
    ),
    "acctran": "Characters were optimised by ACCTRAN {Swofford and Maddison 1987}.",
    "deltran": "Characters were optimised by DELTRAN {Swofford and Maddison 1987}.",
}


def of_data(prepared: Prepared[Problem], excluded_taxa: int) -> str:
    problem, weights = prepared.problem, prepared.site_weights
    kinds = [group.type for group in problem.groups if group.weights.any()]
    models = list(dict.fromkeys(_MODELS[kind.model] for kind in kinds))
    is_measured = problem.continuous is not None and problem.continuous.weights.any()
    models += [_MODELS["continuous"]] * bool(is_measured)
    text = f"The matrix has {len(problem.taxa)} taxa and {len(weights)} characters"
    text += f", of which {excluded} were excluded." if (excluded := (weights == 0).sum()) else "."
    if excluded_taxa:
        text += (
            f" {excluded_taxa} more {'taxa were' if excluded_taxa > 1 else 'taxon was'} left out."
        )
    if models:
        most = weights.max()
        weighting = "equal" if weights.min(where=weights > 0, initial=most) == most else "unequal"
        weighting += " prior" * bool(problem.implied)
        text += f" Characters were treated {' or '.join(models)}, with {weighting} weights."
    if is_measured:
        rescaled = (
            "were each rescaled to a range of 1" if prepared.is_rescaled else "were not rescaled"
        )
        text += f" Continuous characters {rescaled}."
    if any(group.inside_steps is not None for group in problem.groups):
        text += " The steps within polymorphic taxa were counted."
    if implied := problem.implied:
        text += f" Implied weights {{Goloboff 1993}} were used, with k = {implied.concavity:g}"
        text += ", corrected for missing cells {Goloboff 2014}" * implied.is_extended
        text += "; scores are summed distortions."
    if prepared.ordered_sets:
        reading = "any state in their range" if prepared.ordered_sets == "range" else "only those"
        text += f" Ordered cells that list several states could take {reading}."
    if any(kind.model == "inapplicable" for kind in kinds):
        others = any(kind.model not in ("inapplicable", "unordered") for kind in kinds)
        which = " in unordered characters, and in others as missing data" * others
        return f"{text} Gaps were treated as inapplicable {{Brazeau et al. 2019}}{which}."
    if any("-" in kind.states for kind in kinds):
        return f"{text} Gaps were treated as a state."
    return f"{text} Any gaps were treated as missing data."


def of_calls(depth: int | None, share: float | None) -> str:
    """The thresholds that VCF calls were held to. None and 0 say nothing."""
    sentences = []
    if depth:
        reads = f"fewer than {depth:,} reads" if depth > 1 else "no reads"
        sentences.append(f"Any VCF calls with {reads} were treated as missing.")
    if share:
        sentences.append(
            f"Any VCF alleles with less than {100 * share:g}% of a sample's reads were not counted "
            "as mutations."
        )
    return " ".join(sentences)


def of_characters(prepared: Prepared[Problem], excluded_taxa: Sequence[str]) -> str:
    """Which characters were ordered, weighted or left out, and which taxa."""
    weights, kinds = prepared.site_weights, site_models(prepared)
    is_used = weights > 0
    facts = []
    if len(models := sorted(set(kinds[is_used].tolist()))) > 1:
        facts += [
            ((kinds == model) & is_used, f"treated {_MODELS[model].partition(' {')[0]}")
            for model in models
            if model != "unordered"
        ]
    values, counts = np.unique(weights[is_used], return_counts=True)
    scale = prepared.problem.weight_scale
    if len(values) <= _MOST_WEIGHTS_LISTED:
        facts += [
            (weights == value, f"given weight {unscaled(value, scale):g}")
            for value in values.tolist()
            if value != scale
        ]
    facts.append((~is_used, "excluded"))
    sentences = [f"{_sites(sites)} {fact}." for sites, fact in facts if sites.any()]
    if len(counts) > _MOST_WEIGHTS_LISTED:
        least, most = (unscaled(int(value), scale) for value in values[[0, -1]])
        sentences.append(
            f"The weights, from {least:g} to {most:g}, are in the table of characters."
        )
    if excluded_taxa:
        sentences.append(f"Left out: {listed(excluded_taxa)}.")
    return " ".join(sentences)


def site_models(prepared: Prepared[Problem]) -> NDArray[np.str_]:
    problem = prepared.problem
    models = [group.type.model.replace("inapplicable", "unordered") for group in problem.groups]
    ends = np.cumsum([len(group.weights) for group in problem.groups], dtype=np.intp)
    return np.array([*models, "continuous"])[ends.searchsorted(prepared.pattern_of_site, "right")]


def _sites(chosen: NDArray[np.bool_]) -> str:
    if chosen.all():
        return "All characters were"
    text = describe_sites(np.flatnonzero(chosen))
    return f"Characters {text} were" if chosen.sum() > 1 else f"Character {text} was"


def of_root(reason: str, outgroup: Sequence[str], *, is_required: bool) -> str:
    if reason == "first_taxon":
        return f"No outgroup was named, so trees are shown rooted on {listed(outgroup)}."
    if not outgroup:
        return "The costs of the changes placed the root."
    required = ", which were required to be a group" * (is_required and len(outgroup) > 1)
    return f"Trees were rooted on {listed(outgroup)}{required}."


def of_search(result: SearchResult, settings: Mapping[str, object]) -> list[str]:
    """`settings` are the request's fields as a `Record` keeps them."""
    if result.is_of_genomes:
        return [_how_genomes_were_searched(result, settings), *_of_indices(result), _GENOME_TIES]
    if result.consensus_stable is None:  # An earlier release made it, and knew no more.
        return [_how_searched(result, settings)]
    return [_how_searched(result, settings), *_of_ties(result, settings)]


def of_placement(count: int) -> str:
    return (
        f"{count:,} sample{'s were' if count > 1 else ' was'} added to the given tree one at a "
        "time, each where it lengthened the tree least. The tree was not rearranged."
    )


def _how_genomes_were_searched(result: SearchResult, settings: Mapping[str, object]) -> str:
    is_started = "start_tree" in settings or settings.get("start_from_best")
    text = "Samples that the starting tree lacked" if is_started else "Samples"
    text += (
        " were placed one at a time, and the tree was then improved by subtree pruning and "
        f"regrafting, with effort {settings['effort']} and seed {result.seed}. Polytomies were "
        "scored as such {Hartigan 1973}."
    )
    if result.stopped_by != "converged":
        text += f" The search was stopped after {result.seconds:g} s."
    proof = "is proven" if result.proven_optimal else "is not proven"
    return f"{text} The tree has length {result.score}, which {proof} to be the least."


def _how_searched(result: SearchResult, settings: Mapping[str, object]) -> str:
    method, count = result.method, len(result.trees)
    text = f"The shortest trees were sought by {_SEARCHES[method]}"
    if method == "heuristic":
        text += f", with effort {settings['effort']} and seed {result.seed}"
    text += " under a topological constraint." if "constraint" in settings else "."
    if result.starts_from_genomes:
        text += (
            " The search began with a tree that was built under equal costs, without implied "
            "weights, by placing one sample at a time and then pruning and regrafting subtrees."
        )
    if result.swaps_by_spr:
        text = text.replace("TBR", "SPR")
    if result.stopped_by in (None, "time_limit", "stop_at_score"):
        text += f" The search was stopped after {result.seconds:g} s."
    if settings.get("collapse"):
        which = "greatest" if settings.get("collapse_rule") == "max_length" else "least"
        text += f" Branches whose {which} length is zero were collapsed."
    proof = "is proven" if result.proven_optimal else "is not proven"
    trees = f"{count} trees were" if count > 1 else "One tree was"
    if result.fit is None:
        return f"{text} {trees} kept, of length {result.score}, which {proof} to be the least."
    text += f" {trees} kept, with a score of {result.score:.5f}, which {proof} to be the least."
    return f"{text} {'The first' if count > 1 else 'It'} takes {result.steps} steps."


def _of_indices(result: SearchResult) -> list[str]:
    indices = [
        f"the {name} index {work} is {value:.3f}"
        for name, work, value in (
            ("consistency", "{Kluge and Farris 1969}", result.consistency_index),
            ("retention", "{Farris 1989}", result.retention_index),
        )
        if value is not None
    ]
    return [f"With uninformative characters, {' and '.join(indices)}."] if indices else []


def _of_ties(result: SearchResult, settings: Mapping[str, object]) -> list[str]:
    """The indices, and how complete the list and the consensus are."""
    sentences = _of_indices(result)
    if result.truncated:
        is_cut_short = result.stopped_by not in ("completed", "converged")
        cause = "the search was stopped" if is_cut_short else "more tie than were kept"
        if is_cut_short or len(result.trees) == settings["max_trees"]:
            sentences.append(f"The list of trees is incomplete, since {cause}.")
        else:
            sentences.append("The list of trees may be incomplete, since too many tie to try all.")
    if result.consensus_proven or result.all_trees_found:
        sentences.append("The strict consensus is proven to be that of all the shortest trees.")
    elif result.consensus_stable:
        sentences.append(
            "The strict consensus covers every shortest tree that was met, whether kept or not: "
            "rearrangements of no cost {Goloboff and Farris 2001}, searches with each group ruled "
            "out and further searches were made until it stopped changing."
        )
    else:
        sentences.append(_UNSTABLE)
    return sentences


def of_support(result: SupportResult, settings: Mapping[str, object]) -> list[str]:
    sentences = [how_measured(result, settings)]
    if "constraint" in settings:
        sentences.append("Every search was under a topological constraint.")
    if result.consensus_stable is not None:
        sentences.append(_MEASURED_CONSENSUS[result.consensus_stable])
    return sentences


def how_measured(result: SupportResult, settings: Mapping[str, object]) -> str:
    if result.method == "bremer":
        is_exact = all(clade.exact for clade in result.clades)
        how = _SEARCHES["branch_and_bound"] if is_exact else f"{_HEURISTIC}, as upper bounds,"
        return (
            f"Decay values {{Bremer 1988}} were found by {how} with each group ruled out in turn."
        )
    scheme = "bootstrap replicates {Felsenstein 1985}"
    if result.method == "jackknife":
        scheme = "jackknife replicates {Farris et al. 1996}, with a chance of deletion of "
        scheme += str(settings.get("deletion", "1/e"))
    votes = "its tied trees shared its weight equally"
    if result.method == "symmetric":
        scheme = "replicates of symmetric resampling {Goloboff et al. 2003} at a chance of "
        scheme += f"{settings.get('deletion', DEFAULT_CHANGE)} each of doubling and of deletion"
        votes = "counted through its strict consensus"
    search = _SEARCHES["branch_and_bound" if result.is_exact else "heuristic"]
    search = (
        "random addition, TBR swapping and the ratchet {Nixon 1999}" if result.is_quick else search
    )
    return (
        f"Support was estimated from {result.replicates} {scheme} (seed {result.seed}). Each "
        f"was searched by {search}, and {votes}."
    )


def of_consensus(method: ConsensusMethod, threshold: float | None) -> str:
    least = f", with a threshold of {threshold:g}%" if threshold else ""
    return f"The trees were summarised by {_CONSENSUS[method]}{least}."


def of_pruning(taxa: Sequence[str]) -> str:
    return f"{listed(taxa)} {'were' if len(taxa) > 1 else 'was'} pruned from the trees."


def of_rogues(found: Rogues) -> str:
    text = f"Rogue taxa were sought in {found.tree_count:,} tree{'s' * (found.tree_count > 1)} "
    text += "by pruning those that add most groups to the consensus {Aberer et al. 2013}"
    if not found.taxa:
        return f"{text}, and none was found."
    pruning = of_pruning([found.reduced.names[taxon] for taxon in found.taxa]).removesuffix(".")
    gain = f"from {found.groups_before} to {found.groups_after}"
    return f"{text}. {pruning}, which raised the number of groups {gain}."


def listed(words: Sequence[str]) -> str:
    """Users' text goes through here, so that its braces are not taken for citations."""
    plain = [word.replace("{", _BRACE) for word in words[:_MOST_LISTED]]
    plain += [f"{len(words) - _MOST_LISTED} more"] * (len(words) > _MOST_LISTED)
    return " and ".join(filter(None, [", ".join(plain[:-1]), *plain[-1:]]))


def paragraph(version: str, *sentences: str) -> tuple[str, list[str]]:
    """The text with its citations written out, and the works that it cites."""
    text = " ".join([f"The analysis used maximum parsimony in fewsteps {version}.", *sentences])
    references = [_WORKS[key] for key in sorted(set(_CITATION.findall(text)))]
    return _CITATION.sub(r"(\1)", text).replace(_BRACE, "{"), references
