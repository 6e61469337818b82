"""The parts that several replies have."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import TableFormat
from fewsteps.data.costs.site_costs import sites_of
from fewsteps.data.numbers import unscaled
from fewsteps.data.tree import Tree
from fewsteps.formats import write_newick, write_table
from fewsteps.operations import replies
from fewsteps.operations.document import TABLE_TYPES, Document
from fewsteps.operations.inputs import work
from fewsteps.operations.inputs.matched import MatchedInput
from fewsteps.operations.outputs.mutations import recurrent_sites
from fewsteps.scoring.indices import ScoreReport
from fewsteps.scoring.placed_tree import PlacedTree
from fewsteps.scoring.prepare import Prepared
from fewsteps.scoring.problem import Problem
from fewsteps.trees.rogues import Rogues

_MOST_RECURRENT = 50
_MOST_BESIDE = 5


def as_table(
    columns: Mapping[str, Sequence[object]], table_format: TableFormat, warnings: tuple[str, ...]
) -> Document:
    return Document(write_table(columns, table_format), TABLE_TYPES[table_format], warnings)


def site_columns(scored: ScoreReport) -> dict[str, Sequence[object]]:
    return {
        "weight": scored.site_weights,
        "steps": scored.site_scores,
        "min_steps": scored.site_min_steps,
        "max_steps": scored.site_max_steps,
        "consistency_index": scored.site_consistency_indices,
        "retention_index": scored.site_retention_indices,
        "rescaled_consistency_index": scored.site_rescaled_consistency_indices,
    }


def describe_recurrent(
    prepared: Prepared[Problem], steps: NDArray[np.int64]
) -> list[replies.RecurrentSite]:
    """`steps` are by pattern."""
    sites, scale = recurrent_sites(prepared, steps)[:_MOST_RECURRENT], prepared.problem.cost_scale
    pairs = zip(sites.tolist(), steps[prepared.pattern_of_site[sites]].tolist(), strict=True)
    return [{"site": site + 1, "steps": unscaled(count, scale)} for site, count in pairs]


def describe_labels(alignment: Alignment, sites: Sequence[int] | None = None) -> replies.Labelled:
    sites = range(alignment.site_count) if sites is None else sites
    names, states = alignment.character_labels, alignment.state_labels
    return {
        "character_labels": [names[site] or None for site in sites] if names else None,
        "state_labels": [dict(states[site]) for site in sites] if states else None,
    }


def clade_names(tree: Tree, nodes: list[int]) -> list[list[str]]:
    """The sorted taxa below each node, of a tree whose first names are its sorted taxa."""
    ends = np.cumulative_sum([len(name) + 3 for name in tree.taxa], include_initial=True)
    firsts, lasts = tree.tips.searchsorted(np.array([nodes, tree.ends[nodes]]))
    size, members = int((ends[lasts] - ends[firsts]).sum()), int((lasts - firsts).sum())
    work.check_reply(size, "the Newick text has them all", values=members, records=3 * len(nodes))
    names = np.array(tree.names, dtype=object)
    return [names[np.sort(tree.clade(node))].tolist() for node in nodes]


def describe_partitions(
    matched: MatchedInput[Problem], steps: NDArray[np.int64]
) -> list[replies.PartitionScore]:
    """`steps` are by pattern."""
    alignment, prepared, problem = matched.alignment, matched.prepared, matched.prepared.problem
    genes = {gene.name for gene in alignment.genes}
    partitions = [
        (partition.name or str(number), partition)
        for number, partition in enumerate(matched.cost_model.partitions, 1)
        if partition.name or partition.sites not in genes
    ]
    parts = chain(
        ((gene.name, np.arange(gene.start, gene.end)) for gene in alignment.genes),
        ((name, sites_of(partition, alignment)) for name, partition in partitions),
    )
    terms = problem.terms(steps)

    def describe(name: str, sites: NDArray[np.int64]) -> replies.PartitionScore:
        patterns, weights = prepared.pattern_of_site[sites], prepared.site_weights[sites]
        return {
            "name": name,
            "site_count": len(sites),
            "score": problem.score(int(terms[patterns] @ weights)),
            "steps": problem.in_steps(int(steps[patterns] @ weights)),
        }

    return [describe(name, sites) for name, sites in parts]


def describe_rogues(found: Rogues) -> replies.ReducedConsensus:
    names, places = found.reduced.names, found.attachments
    clades = clade_names(found.reduced, [place.node for place in places]) if places else []
    return {
        "rogues": [names[taxon] for taxon in found.taxa],
        "newick": write_newick(found.reduced),
        "groups_before": found.groups_before,
        "groups_after": found.groups_after,
        "tree_count": found.tree_count,
        "attachments": [
            {
                "taxon": names[place.taxon],
                "taxa": taxa,
                "position": "branch" if place.is_on_branch else "node",
                "count": place.count,
                "frequency": round(100 * place.count / found.tree_count, 4),
            }
            for place, taxa in zip(places, clades, strict=True)
        ],
    }


def describe_placements(found: PlacedTree, names: Sequence[str]) -> list[replies.PlacedSample]:
    tree = found.tree
    nodes = np.empty(len(tree.names), dtype=np.intp)
    nodes[tree.tip_labels] = tree.tips
    described: list[replies.PlacedSample] = []
    for name, placement in zip(names, found.placements, strict=True):
        node = int(nodes[bisect_left(tree.names, name)])
        clade = tree.clade(int(tree.parents[node]))[-_MOST_BESIDE - 1 :].tolist()
        described.append(
            {
                "name": name,
                "steps": placement.steps,
                "score": placement.score,
                "ties": placement.ties,
                "branches": placement.branches.tolist(),
                "node": node,
                "beside": [tree.names[t] for t in clade if tree.names[t] != name][:_MOST_BESIDE],
            }
        )
    return described
