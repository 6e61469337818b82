"""What a search of genomes has found, put together from the saved states of its chains."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.step_limits import step_limits
from fewsteps.data.tree import Tree
from fewsteps.genomes.search import GenomeSettings, GenomeState, best_of, new_rearranger, splits_of
from fewsteps.jobs.search_result import SearchResult, first_reason, improvements
from fewsteps.scoring.indices import ensemble_indices
from fewsteps.scoring.problem import Problem
from fewsteps.trees.rooting import root_on_outgroup

_ABOUT_TIES = (
    "Ties are not listed for genomes. The tree is one of the equally short ones, without the "
    "branches that need no change. The consensus has only those of its groups that every equally "
    "short tree met in the search has; trees that were not met may lack some of them."
)


def genome_result(
    problem: Problem, settings: GenomeSettings, saved: Sequence[GenomeState]
) -> SearchResult | None:
    """The best so far if the search is unfinished, and None if it has no tree yet."""
    if not (best := best_of(saved)):
        return None
    length, tree = best[0].length, _shown(problem, settings, best[0])
    shared = reduce(np.intersect1d, (state.shared for state in best if state.shared is not None))
    least, most = step_limits(problem)
    consistency_index, retention_index = ensemble_indices(problem, length, least, most)
    reasons = [state.stopped_by for state in saved] + [None] * (settings.chains - len(saved))
    return SearchResult(
        problem.score(length),
        (tree,),
        truncated=True,
        consensus=without_nodes(tree, (tree.labels < 0) & ~np.isin(splits_of(tree), shared)),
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


def _shown(problem: Problem, settings: GenomeSettings, state: GenomeState) -> Tree:
    """Changes are put as near the tips as can be, which leaves fewest groups to doubt."""
    assert state.best is not None
    assert problem.differences is not None
    kernel, arrays = new_rearranger(problem), (state.best.parents, state.best.labels)
    while True:
        kernel.assign(*arrays, 0, True, lambda: None)
        size, arrays = len(arrays[0]), kernel.tree(problem.differences.reference)
        if len(arrays[0]) == size:
            break
    tree = Tree(*arrays, problem.taxa)
    if settings.outgroup is None:
        return tree
    return root_on_outgroup(tree, [problem.taxa[settings.outgroup]])


def without_nodes(tree: Tree, is_dropped: NDArray[np.bool_]) -> Tree:
    """The children of a dropped node go to its parent. The root stays."""
    above = np.where(is_dropped, tree.parents.clip(0), np.arange(len(is_dropped)))
    while (above[above] != above).any():
        above = above[above]
    is_kept = above == np.arange(len(above))
    parents = (np.cumsum(is_kept) - 1)[above[tree.parents[is_kept]]].astype(np.int32)
    parents[0] = -1
    return Tree(parents, tree.labels[is_kept], tree.names)
