"""One replicate: of the bootstrap (Felsenstein 1985), the jackknife (Farris and others 1996) or
symmetric resampling (Goloboff and others 2003)."""

from collections.abc import Callable

import numpy as np

from fewsteps.data.chance import generator
from fewsteps.data.choices import DEFAULT_EFFORT
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.search.exact import Exact, start_exact
from fewsteps.search.sampling import Sample, quickly_sampled_ties, sampled_ties
from fewsteps.search.space import TreeSpace
from fewsteps.support.settings import SupportSettings

MOST_LEAVES_TO_ENUMERATE = 8
_MOST_ENUMERATED_TREES = 10_395  # All that eight leaves have.
_ROUNDS_TO_STALL = 4
_MOST_LEAVES_FOR_MORE_STARTS = 50


def resampled(
    problem: MatrixProblem, settings: SupportSettings, rng: np.random.Generator
) -> MatrixProblem:
    """Draw sites, which keep their weights. Sites of one class are interchangeable."""
    sites = settings.sites
    assert sites is not None
    if settings.method == "bootstrap":
        drawn = rng.multinomial(sites.counts.sum(), sites.counts / sites.counts.sum())
    elif settings.method == "symmetric":
        change = settings.deletion
        drawn = rng.multinomial(sites.counts, [change, 1 - 2 * change, change]) @ np.arange(3)
    else:
        drawn = rng.binomial(sites.counts, 1 - settings.deletion)
    weights = np.zeros_like(problem.weights)
    np.add.at(weights, sites.patterns, drawn * sites.weights)
    return problem.with_weights(weights)


def replicate_trees(
    problem: MatrixProblem, settings: SupportSettings, number: int, on_progress: Callable[[], None]
) -> tuple[tuple[Tree, ...], tuple[Tree, ...]]:
    """A replicate's shortest trees and their outliers, as in a `Sample`.

    They depend on nothing but the seed and the replicate's number.
    """
    rng = generator(settings.seed, number)
    space = TreeSpace(resampled(problem, settings, rng), settings.steering)
    if space.leaves <= MOST_LEAVES_TO_ENUMERATE:
        state = start_exact(space, space.longest)
        exact = Exact(space, state, exhaustive=False, tree_limit=_MOST_ENUMERATED_TREES)
        while not exact.finished:
            state = exact.step()
            on_progress()
        sample = Sample(state.found, space.no_trees())
    elif is_quick(space.leaves, settings.effort):
        sample = quickly_sampled_ties(
            space,
            int(rng.integers(2**53)),
            on_progress,
            idle_rounds=settings.effort,
            most=settings.max_trees,
        )
    else:
        starts = 2 ** max(settings.effort - 3, 0)
        starts *= 3 if space.leaves <= _MOST_LEAVES_FOR_MORE_STARTS else 1
        sample = sampled_ties(
            space,
            int(rng.integers(2**53)),
            on_progress,
            starts=starts,
            rounds_to_stall=min(2 * settings.effort - 2, _ROUNDS_TO_STALL),
            most=settings.max_trees,
        )
    found = sample.found
    if found.length > space.longest or not len(found.trees):
        cause = f"replicate {number + 1} has no tree that avoids every forbidden change"
        raise InputError(cause, field="step_matrix")
    trees = space.named(np.concatenate([found.trees, sample.outliers]))
    return trees[: len(found.trees)], trees[len(found.trees) :]


def is_quick(leaves: int, effort: int) -> bool:
    """Whether a replicate gets a single start, without sectorial search."""
    return leaves > _MOST_LEAVES_FOR_MORE_STARTS and effort <= DEFAULT_EFFORT
