"""The replicates' votes for groups."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.trees.conflicts import GroupRuns
from fewsteps.trees.groups import Groups

WHOLE = 232_792_560
"""One replicate's vote. Whole numbers add up the same in any order, and this one is divisible by
every number of trees up to 22."""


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
        voted, firsts, counts = np.unique(groups.hashes, return_index=True, return_counts=True)
        new = voted[self.votes_for(voted) == 0]
        places = self.hashes.searchsorted(new)
        hashes, votes = np.insert(self.hashes, places, new), np.insert(self.votes, places, 0)
        votes[hashes.searchsorted(voted)] += counts * WHOLE // len(groups.trees)
        tally = replace(self, replicates=self.replicates + 1, hashes=hashes, votes=votes)

        taxon_count = len(groups.trees[0].names)
        kept = tally.has_majority(self.leaders)
        rising = tally.has_majority(voted) & ~np.isin(voted, self.leaders)
        flags = np.zeros((rising.sum(), taxon_count), dtype=bool)
        for row, entry in zip(flags, firsts[rising].tolist(), strict=True):
            row[groups.members(entry)] = True
        packed = np.packbits(flags, axis=1)
        return replace(
            tally,
            leaders=np.concatenate([self.leaders[kept], voted[rising]]),
            members=np.concatenate([self.members.reshape(-1, packed.shape[1])[kept], packed]),
        )

    def has_majority(self, hashes: NDArray[np.uint64]) -> NDArray[np.bool_]:
        return 2 * self.votes_for(hashes) > self.replicates * WHOLE


@dataclass(frozen=True, eq=False)
class StrictTally:
    """How many of the `replicates` have each group in their strict consensus.

    The `hashes` are sorted, and `places` says where each group is among the `runs`.
    """

    replicates: int = 0
    hashes: NDArray[np.uint64] = field(default_factory=_no_hashes)
    counts: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    places: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    runs: GroupRuns | None = None

    def with_replicate(self, agreed: Groups) -> Self:
        """`agreed` are the groups of the replicate's strict consensus."""
        tally = replace(self, replicates=self.replicates + 1, counts=self.counts.copy())
        found = np.append(self.hashes, np.uint64(0))[self.hashes.searchsorted(agreed.hashes)]
        if len(new := np.flatnonzero(found != agreed.hashes)):
            new = new[agreed.hashes[new].argsort()]
            at, runs = self.hashes.searchsorted(agreed.hashes[new]), GroupRuns.of(agreed, new)
            tally = replace(
                tally,
                hashes=np.insert(self.hashes, at, agreed.hashes[new]),
                counts=np.insert(self.counts, at, 0),
                places=np.insert(self.places, at, len(self.places) + np.arange(len(new))),
                runs=self.runs.followed_by(runs) if self.runs else runs,
            )
        tally.counts[tally.hashes.searchsorted(agreed.hashes)] += 1
        return tally


def gc_values(tallies: Sequence[StrictTally], groups: Groups) -> list[float]:
    """Each group's frequency less that of the commonest that contradicts it, in percent."""
    differences = np.zeros(len(groups.hashes), dtype=np.int64)
    if runs := [tally.runs for tally in tallies if tally.runs]:
        all_hashes = np.concatenate([tally.hashes for tally in tallies])
        all_counts = np.concatenate([tally.counts for tally in tallies])
        hashes, firsts, numbers = np.unique(all_hashes, return_index=True, return_inverse=True)
        counts = np.bincount(numbers, all_counts).astype(int)
        offsets = np.cumulative_sum([len(tally.places) for tally in tallies], include_initial=True)
        places = np.concatenate([tally.places + offsets[at] for at, tally in enumerate(tallies)])
        by_place = np.zeros(len(places), dtype=np.int64)
        by_place[places[firsts]] = counts
        commonest = np.argsort(-by_place, kind="stable")[: len(hashes)]
        against = np.zeros_like(differences)
        for part, conflicts in reduce(GroupRuns.followed_by, runs).conflicts(commonest, groups):
            against = np.maximum(against, (conflicts * by_place[part, None]).max(axis=0))
            if against.all():
                break
        at = hashes.searchsorted(groups.hashes).clip(max=len(hashes) - 1)
        differences = np.where(hashes[at] == groups.hashes, counts[at], 0) - against
    replicates = sum(tally.replicates for tally in tallies)
    return [round(100 * difference / replicates, 4) for difference in differences.tolist()]
