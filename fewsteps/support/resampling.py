"""One replicate of the bootstrap (Felsenstein 1985) or the jackknife (Farris and others 1996)."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.analysis.groups import Groups
from fewsteps.data.problem import Problem
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.search.exact import Exact, start_exact
from fewsteps.search.sampling import sampled_ties
from fewsteps.search.space import TreeSpace
from fewsteps.support.settings import SupportSettings

WHOLE = 232_792_560
"""One replicate's vote. Whole numbers add up the same in any order, and this one is divisible by
every number of trees up to 22."""

MOST_LEAVES_TO_ENUMERATE = 8
_MOST_ENUMERATED_TREES = 10_395  # All that eight leaves have.
_ROUNDS_TO_STALL = 4
_MOST_LEAVES_FOR_MORE_STARTS = 50


def resampled(problem: Problem, settings: SupportSettings, rng: np.random.Generator) -> Problem:
    """Sites are drawn, each with its own weight. Those of one class need not be told apart."""
    sites = settings.sites
    assert sites is not None
    if settings.method == "bootstrap":
        drawn = rng.multinomial(sites.counts.sum(), sites.counts / sites.counts.sum())
    else:
        drawn = rng.binomial(sites.counts, 1 - settings.deletion)
    weights = np.zeros_like(problem.weights)
    np.add.at(weights, sites.patterns, drawn * sites.weights)
    return problem.with_weights(weights)


def replicate_trees(
    problem: Problem, settings: SupportSettings, number: int, on_progress: Callable[[], None]
) -> tuple[Tree, ...]:
    """A replicate's shortest trees, which depend on nothing but the seed and its number."""
    rng = np.random.default_rng([settings.seed, number])
    space = TreeSpace(resampled(problem, settings, rng), settings.steering)
    if space.leaves <= MOST_LEAVES_TO_ENUMERATE:
        state = start_exact(space, space.longest)
        exact = Exact(space, state, exhaustive=False, tree_limit=_MOST_ENUMERATED_TREES)
        while not exact.finished:
            state = exact.step()
            on_progress()
        found = state.found
    else:
        starts = 2 ** max(settings.effort - 3, 0)
        starts *= 3 if space.leaves <= _MOST_LEAVES_FOR_MORE_STARTS else 1
        found = sampled_ties(
            space,
            int(rng.integers(2**53)),
            on_progress,
            starts=starts,
            rounds_to_stall=min(2 * settings.effort - 2, _ROUNDS_TO_STALL),
            most=settings.max_trees,
        )
    if found.length > space.longest or not len(found.trees):
        cause = f"replicate {number + 1} has no tree that avoids every forbidden change"
        raise InputError(cause, field="step_matrix")
    return space.named(found.trees)


def _no_hashes() -> NDArray[np.uint64]:
    return np.empty(0, dtype=np.uint64)


@dataclass(frozen=True, eq=False)
class Tally:
    """The `votes` for each of the sorted `hashes` of groups, over some `replicates`.

    Only the groups that now have a majority, the `leaders`, keep their `members`, as packed bits.
    A group with a majority over all chains has one in some chain from its last vote there on.
    """

    replicates: int = 0
    hashes: NDArray[np.uint64] = field(default_factory=_no_hashes)
    votes: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    leaders: NDArray[np.uint64] = field(default_factory=_no_hashes)
    members: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, dtype=np.uint8))

    def votes_for(self, hashes: NDArray[np.uint64]) -> NDArray[np.int64]:
        places = self.hashes.searchsorted(hashes)
        is_known = np.append(self.hashes, np.uint64(0))[places] == hashes
        return np.where(is_known, np.append(self.votes, 0)[places], 0)

    def with_replicate(self, groups: Groups) -> Self:
        """The replicate's tied trees share its vote equally."""
        own, firsts, counts = np.unique(groups.hashes, return_index=True, return_counts=True)
        new = own[self.votes_for(own) == 0]
        places = self.hashes.searchsorted(new)
        hashes, votes = np.insert(self.hashes, places, new), np.insert(self.votes, places, 0)
        votes[hashes.searchsorted(own)] += counts * WHOLE // len(groups.trees)
        tally = replace(self, replicates=self.replicates + 1, hashes=hashes, votes=votes)

        taxon_count = len(groups.trees[0].names)
        kept = tally.has_majority(self.leaders)
        rising = tally.has_majority(own) & ~np.isin(own, self.leaders)
        flags = np.zeros((rising.sum(), taxon_count), dtype=bool)
        for row, entry in zip(flags, firsts[rising].tolist(), strict=True):
            row[groups.members(entry)] = True
        packed = np.packbits(flags, axis=1)
        return replace(
            tally,
            leaders=np.concatenate([self.leaders[kept], own[rising]]),
            members=np.concatenate([self.members.reshape(-1, packed.shape[1])[kept], packed]),
        )

    def has_majority(self, hashes: NDArray[np.uint64]) -> NDArray[np.bool_]:
        return 2 * self.votes_for(hashes) > self.replicates * WHOLE
