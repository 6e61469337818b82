"""What a search of genomes has found, put together from the saved states of its chains."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from fewsteps.data.tree import Tree
from fewsteps.genomes.problem import GenomeProblem
from fewsteps.genomes.search import GenomeSettings, GenomeState, Topology, new_rearranger, restored
from fewsteps.jobs.search_result import SearchResult, first_reason, improvements
from fewsteps.scoring.indices import ensemble_indices
from fewsteps.trees.consensus import contracted
from fewsteps.trees.groups import split_hashes
from fewsteps.trees.rooting import root_on_outgroup

_ABOUT_TIES = (
    "Ties are not listed for genomes. The tree is one of the equally short ones, without the "
    "branches that need no change. The consensus has only those of its groups that every equally "
    "short tree met in the search has; trees that were not met may lack some of them."
)


def genome_result(
    problem: GenomeProblem, settings: GenomeSettings, saved: Sequence[GenomeState]
) -> SearchResult | None:
    """The best so far if the search is unfinished, and None if it has no tree yet."""
    length = min((state.length for state in saved if state.best), default=0)
    best = [restored(state, problem) for state in saved if state.best and state.length == length]
    if not best or best[0].best is None:
        return None
    tree = _shown(problem, settings, best[0].best)
    shared = reduce(np.intersect1d, (state.shared for state in best if state.shared is not None))
    is_kept = (tree.labels >= 0) | np.isin(split_hashes(tree), shared) | (tree.parents < 0)
    least, most = problem.step_limits
    consistency_index, retention_index = ensemble_indices(problem, length, least, most)
    reasons = [state.stopped_by for state in saved] + [None] * (settings.chains - len(saved))
    return SearchResult(
        problem.score(length),
        (tree,),
        truncated=True,
        consensus=contracted(tree, is_kept),
        rooted=False,
        method="heuristic",
        proven_optimal=length == problem.length(least),
        lower_bound=problem.score(problem.length(least)),
        seed=settings.seed,
        stopped_by=first_reason(reasons),
        seconds=round(max(state.seconds for state in saved), 3),
        history=improvements(problem, [state.history for state in saved]),
        score_histogram=None,
        hits=len(best),
        has_outgroup=settings.outgroup is not None,
        warnings=(_ABOUT_TIES,),
        consensus_stable=False,
        consistency_index=consistency_index,
        retention_index=retention_index,
        steps=problem.in_steps(length),
        is_of_genomes=True,
    )


def _shown(problem: GenomeProblem, settings: GenomeSettings, best: Topology) -> Tree:
    """Changes are put as near the tips as possible, which leaves the fewest doubtful groups."""
    kernel, arrays = new_rearranger(problem), (best.parents, best.labels)
    while True:
        kernel.assign(*arrays, 0, True, lambda: None)
        size, arrays = len(arrays[0]), kernel.tree(problem.differences.reference)
        if len(arrays[0]) == size:
            break
    tree = Tree(*arrays, problem.taxa)
    if settings.outgroup is None:
        return tree
    return root_on_outgroup(tree, [problem.taxa[settings.outgroup]])
