"""What a placement is asked to do."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.pruning import keep_taxa
from fewsteps.data.tree import Tree
from fewsteps.errors import limits
from fewsteps.operations.inputs import work
from fewsteps.operations.inputs.matched import MatchedInput
from fewsteps.scoring.prepare import prepare
from fewsteps.scoring.problem import PlacementTask, Problem


def placement_task(
    matched: MatchedInput[Problem], names: Sequence[str], most_branches: int
) -> PlacementTask:
    """The alignment has the samples, and the tree lacks them."""
    alignment, prepared, (old,) = matched.alignment, matched.prepared, matched.trees
    problem, costs = prepared.problem, matched.cost_model
    samples = [bisect_left(problem.taxa, name) for name in names]
    others = np.append(np.delete(np.arange(len(problem.taxa)), samples), -1).astype(np.int32)
    tree = Tree(old.parents, others[old.labels], problem.taxa)
    nodes = len(tree.parents) + 2 * len(samples)
    limits.check_reply(7 * len(samples) * min(nodes, most_branches), "lower max_branches")
    # Which sites count, and so the score, must not change from one sample to the next.
    if prepared.excludes_uninformative:
        weights = prepared.site_weights / problem.weight_scale
        parts = [replace(part, weight=None) for part in costs.partitions]
        costs = replace(costs, weights=weights.tolist(), partitions=parts, exclude_sites="")

    def problem_of(taxa: NDArray[np.int32]) -> Problem:
        if len(taxa) == len(problem.taxa):
            return problem
        work.check_preparing(alignment)
        kept = keep_taxa(alignment, {problem.taxa[taxon] for taxon in taxa.tolist()})
        return prepare(kept, costs).problem

    return PlacementTask(tree, samples, most_branches, alignment.expects_polytomies, problem_of)
