"""Changes of DNA as they are usually written, such as C241T, and the sites that change most."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import GAP, Alignment
from fewsteps.formats.symbols import one_symbol
from fewsteps.genomes.alignment import GenomeAlignment
from fewsteps.genomes.differences import BASES, LETTERS
from fewsteps.scoring.ancestors import Ancestors
from fewsteps.scoring.prepare import Prepared
from fewsteps.scoring.problem import Problem


def mutation_of(change: dict[str, Any]) -> str:
    """Several bases are their IUPAC code, in which a gap doesn't show."""
    end = one_symbol(change["to"].replace(GAP, "") or GAP, "dna")
    return f"{change['from']}{change['site']}{end}"


def name_mutations(changes: Iterable[dict[str, Any]], alignment: Alignment) -> None:
    """With several chromosomes, a `mutation` has the name of one and the position in it."""
    chromosomes = alignment.chromosomes if isinstance(alignment, GenomeAlignment) else ()
    ends = list(accumulate(chromosome.length for chromosome in chromosomes))
    for change in changes:
        if len(chromosomes) > 1:
            chromosome = chromosomes[number := bisect_left(ends, change["site"])]
            site = change["site"] - ends[number] + chromosome.length
            change["mutation"] = f"{chromosome.name}:{mutation_of(change | {'site': site})}"
        else:
            change["mutation"] = mutation_of(change)


def recurrent_sites(prepared: Prepared[Problem], steps: NDArray[np.int64]) -> NDArray[np.intp]:
    """The sites with weight that take more than one step, those with most first."""
    sites = np.flatnonzero((steps > prepared.problem.cost_scale)[prepared.pattern_of_site])
    sites = sites[prepared.site_weights[sites] > 0]
    return sites[np.argsort(-steps[prepared.pattern_of_site[sites]], kind="stable")]


def kinds_of_change(ancestors: Ancestors, *, covers_all: bool) -> dict[int, str]:
    """By site from 1, as in `C>T 12, T>C 3.5`. Over all reconstructions, these are means."""
    counts: dict[int, Counter[str]] = {}
    changes: list[list[dict[str, Any]]] = ancestors.changes()
    for change in chain.from_iterable(changes):
        share = change["share"] if covers_all and change["share"] is not None else 1
        counts.setdefault(change["site"], Counter())[f"{change['from']}>{change['to']}"] += share
    return {
        site: ", ".join(f"{kind} {round(count, 2):g}" for kind, count in kinds.most_common())
        for site, kinds in counts.items()
    }


def mutations_along(
    ancestors: Ancestors, alignment: Alignment, paths: Sequence[Sequence[int]]
) -> list[list[str]]:
    """The net changes of one reconstruction along each path, at the sites that have weight.

    The first path starts at the reference, if there is one. Sites are numbered along the join of
    any chromosomes, since Auspice knows only one sequence.
    """
    changes: list[list[dict[str, Any]]] = ancestors.changes()
    changes[0] = _from_reference(ancestors, alignment)
    weights, listed = ancestors.prepared.site_weights, []
    for path in paths:
        net: dict[int, dict[str, Any]] = {}
        for change in (change for node in path for change in changes[node]):
            if weights[change["site"] - 1]:
                net[change["site"]] = net.get(change["site"], change) | {"to": change["to"]}
        in_order = (net[site] for site in sorted(net))
        listed.append([mutation_of(step) for step in in_order if step["from"] != step["to"]])
    return listed


def _from_reference(ancestors: Ancestors, alignment: Alignment) -> list[dict[str, Any]]:
    if (reference := alignment.called_reference) is None:
        return []
    patterns = ancestors.prepared.pattern_of_site
    root = ancestors.found.states_at(np.arange(len(ancestors.found.steps)), 0)[patterns]
    is_known = np.isin(reference, BASES) & np.isin(root, BASES)
    return [
        {"site": site + 1, "from": LETTERS[reference[site]], "to": LETTERS[root[site]]}
        for site in np.flatnonzero(is_known & (root != reference)).tolist()
    ]
