"""Picks the way to place samples that suits the data and the costs, and describes the outcome."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.pruning import keep_taxa
from fewsteps.data.tree import Tree
from fewsteps.errors import limits
from fewsteps.genomes.alignment import as_differences, can_be_differences
from fewsteps.operations import replies
from fewsteps.operations.inputs import work
from fewsteps.operations.inputs.matched import MatchedInput
from fewsteps.scoring.placement import Enlarged, place_by_trying, place_genomes
from fewsteps.scoring.prepare import prepare
from fewsteps.scoring.problem import Problem

_MOST_BESIDE = 5
_MOST_TRIED_TAXA = 200
_FEWER = "send fewer samples at a time"


def placed(matched: MatchedInput, names: Sequence[str], most_branches: int) -> Enlarged:
    """The alignment has the samples, and the tree lacks them."""
    alignment, problem, (old,) = matched.alignment, matched.prepared.problem, matched.trees
    samples = [bisect_left(problem.taxa, name) for name in names]
    others = np.append(np.delete(np.arange(len(problem.taxa)), samples), -1).astype(np.int32)
    tree = Tree(old.parents, others[old.labels], problem.taxa)
    nodes = len(tree.parents) + 2 * len(samples)
    limits.check_reply(7 * len(samples) * min(nodes, most_branches), "lower max_branches")

    quick = problem
    is_large = len(problem.taxa) > _MOST_TRIED_TAXA
    if is_large and not alignment.differences and can_be_differences(alignment):
        quick = prepare(as_differences(alignment), matched.cost_model).problem
    if quick.differences and not quick.implied and len(old.tips) > 1:
        work.check_scoring(quick, 2 * nodes)
        each = 2 * nodes + 200_000
        limits.spend(len(samples) * each, 150 * nodes, _FEWER)
        return place_genomes(
            quick, tree, samples, most_branches, joins_nodes=alignment.differences is not None
        )

    full = matched.in_full().prepared.problem
    work.check_scoring(full, len(samples) * nodes**2)
    limits.spend(len(samples) * nodes * (10_000 + 30 * nodes), advice=_FEWER)
    # Which sites count, and so the score, must not change from one sample to the next.
    costs, prepared = matched.cost_model, matched.prepared
    if prepared.excludes_uninformative:
        weights = prepared.site_weights / problem.weight_scale
        parts = [replace(own, weight=None) for own in costs.partitions]
        costs = replace(costs, weights=weights.tolist(), partitions=parts, exclude_sites="")

    def problem_of(taxa: NDArray[np.int32]) -> Problem:
        if len(taxa) == len(problem.taxa):
            return full
        work.check_preparing(alignment)
        own = keep_taxa(alignment, {problem.taxa[taxon] for taxon in taxa.tolist()})
        return prepare(own, costs, in_full=True).problem

    return place_by_trying(problem_of, tree, samples, most_branches)


def describe(found: Enlarged, names: Sequence[str]) -> list[replies.PlacedSample]:
    tree = found.tree
    nodes = np.empty(len(tree.names), dtype=np.intp)
    nodes[tree.tip_labels] = tree.tips
    described: list[replies.PlacedSample] = []
    for name, own in zip(names, found.placements, strict=True):
        node = int(nodes[bisect_left(tree.names, name)])
        clade = tree.clade(int(tree.parents[node]))[-_MOST_BESIDE - 1 :].tolist()
        described.append(
            {
                "name": name,
                "steps": own.steps,
                "score": own.score,
                "ties": own.ties,
                "branches": own.branches.tolist(),
                "node": node,
                "beside": [tree.names[t] for t in clade if tree.names[t] != name][:_MOST_BESIDE],
            }
        )
    return described
