"""The splits of many trees, as they would be without some of the taxa.

The taxa's keys are those of `groups.py`, combined here by exclusive or. So a taxon is pruned by
zeroing its key, and two splits that differ by a set of taxa, on whichever side each of them lies,
have hashes that differ by that set's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch
from fewsteps.trees.groups import taxon_hashes

Hashes = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class SplitCounts:
    """The sorted distinct `hashes`, those of single taxa too, and how many trees have each.

    `table` has a row for each tree, with its hashes in order and zeros between them.
    """

    table: Hashes
    hashes: Hashes
    counts: NDArray[np.intp]


class SplitTable:
    """The trees are as `match` returns them. Where the root matters, a split is a clade."""

    def __init__(self, trees: Sequence[Tree], *, rooted: bool) -> None:
        self.trees, self.rooted = trees, rooted
        self.taxon_count = size = len(trees[0].names)
        self.keys: Hashes = taxon_hashes(size)
        batch = TreeBatch.of(trees)
        sizes = batch.clade_sums(np.ones(size, dtype=np.uint64))
        is_tip = batch.labels >= 0
        self._tips = batch.labels[is_tip]
        # Each inner node is a run of all the trees' tips. Empty runs fill up the rows.
        inner = np.flatnonzero(~is_tip)
        rows = batch.starts.searchsorted(inner, "right") - 1
        columns = np.arange(len(inner)) - rows.searchsorted(rows)
        shape = len(trees), int(columns.max(initial=0)) + 1
        self._starts, self._ends = np.zeros((2, *shape), dtype=np.intp)
        self._starts[rows, columns] = np.cumsum(is_tip)[inner]
        self._ends[rows, columns] = self._starts[rows, columns] + sizes[inner].astype(np.intp)

    def hash_of(self, taxa: NDArray[np.integer] | NDArray[np.bool_]) -> np.uint64:
        return np.uint64(np.bitwise_xor.reduce(self.keys[taxa]))

    def either_side(self, hashes: Hashes, is_kept: NDArray[np.bool_]) -> Hashes:
        """The hash that both sides of an unrooted split share."""
        return hashes if self.rooted else np.minimum(hashes, hashes ^ self.hash_of(is_kept))

    def rows(self, is_kept: NDArray[np.bool_]) -> Hashes:
        """For each tree, the hash of each of its inner nodes."""
        running = np.zeros(len(self._tips) + 1, dtype=np.uint64)
        np.bitwise_xor.accumulate((self.keys * is_kept)[self._tips], out=running[1:])
        return self.either_side(running[self._starts] ^ running[self._ends], is_kept)

    def count(self, is_kept: NDArray[np.bool_]) -> SplitCounts:
        table = self.rows(is_kept)
        table.sort(axis=1)
        table[:, 1:][table[:, 1:] == table[:, :-1]] = 0
        hashes, counts = np.unique(table, return_counts=True)
        single = self.either_side(self.keys[is_kept], is_kept)
        is_group = ~np.isin(hashes, np.append(single, [np.uint64(0), self.hash_of(is_kept)]))
        hashes = np.append(hashes[is_group], single)
        counts = np.append(counts[is_group], np.full(len(single), len(self.trees)))
        order = hashes.argsort()
        return SplitCounts(table, hashes[order], counts[order])

    def sides(
        self, hashes: Hashes, is_kept: NDArray[np.bool_]
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The lowest taxon and the size of each of the sorted splits that `count` gives.

        Of an unrooted split, it is the side without the lowest taxon of all.
        """
        kept, size = np.flatnonzero(is_kept), self.taxon_count
        lowest, sizes = np.ones((2, len(hashes)), dtype=np.intp)
        singles = hashes.searchsorted(self.either_side(self.keys[kept], is_kept))
        lowest[singles] = kept
        entries = np.full(len(hashes), -1)
        found, places = places_in(hashes, self.rows(is_kept))
        entries[places] = found
        entries[singles] = -1
        splits = np.flatnonzero(entries >= 0)
        starts, ends = self._starts.ravel()[entries[splits]], self._ends.ravel()[entries[splits]]
        tips = np.where(is_kept[self._tips], self._tips, size)
        tally = np.cumulative_sum(tips < size, include_initial=True)
        lowest[splits], sizes[splits] = _minima(tips, starts, ends), tally[ends] - tally[starts]
        if not self.rooted:
            is_turned = lowest[splits] == kept[0]
            splits, starts, ends = splits[is_turned], starts[is_turned], ends[is_turned]
            firsts = starts - starts % size
            rest = _minima(tips, np.append(firsts, ends), np.append(starts, firsts + size))
            lowest[splits] = rest.reshape(2, -1).min(axis=0)
            sizes[splits] = len(kept) - sizes[splits]
            lowest[singles[0]], sizes[singles[0]] = kept[1], len(kept) - 1
        return lowest, sizes

    def small_groups(
        self, hashes: Hashes, is_kept: NDArray[np.bool_], most: int
    ) -> list[NDArray[np.int32]]:
        """The sides of these sorted splits with 2 to `most` taxa, from a sample of the trees."""
        keys = self.keys * is_kept
        found: dict[bytes, NDArray[np.int32]] = {}
        for tree in self.trees[:: max(len(self.trees) // 8, 1)]:
            if not len(hashes):
                break
            tips = tree.tip_labels
            firsts, ends = tree.tips.searchsorted([np.arange(len(tree.parents)), tree.ends])
            running = np.bitwise_xor.accumulate(np.append(np.uint64(0), keys[tips]))
            tally = np.cumulative_sum(is_kept[tips], include_initial=True)
            own = self.either_side(running[firsts] ^ running[ends], is_kept)
            nodes, places = places_in(hashes, own)
            hashes, sizes = np.delete(hashes, places), (tally[ends] - tally[firsts])[nodes]
            for is_rest in [False] if self.rooted else [False, True]:
                side = tally[-1] - sizes if is_rest else sizes
                for node in nodes[(side > 1) & (side <= most)].tolist():
                    run = slice(firsts[node], ends[node])
                    taxa = np.delete(tips, run) if is_rest else tips[run]
                    taxa = np.sort(taxa[is_kept[taxa]])
                    found[taxa.tobytes()] = taxa
        return [found[key] for key in sorted(found)]


def _minima(
    values: NDArray[np.int32], starts: NDArray[np.intp], ends: NDArray[np.intp]
) -> NDArray[np.int32]:
    """The least value in each run, which two windows of a power of two cover."""
    found, lengths = np.full(len(starts), np.iinfo(np.int32).max, dtype=np.int32), ends - starts
    for power in range(int(lengths.max(initial=0)).bit_length()):
        width, runs = 1 << power, np.flatnonzero(lengths >> power == 1)
        found[runs] = np.minimum(values[starts[runs]], values[ends[runs] - width])
        values = np.minimum(values[:-width], values[width:])
    return found


def places_in(hashes: Hashes, wanted: Hashes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The flat indices of the `wanted` that are among the sorted `hashes`, and their places there.

    A table of the hashes' low bits spares most of the others a binary search.
    """
    mask = np.uint64((1 << min((32 * len(hashes)).bit_length(), 24)) - 1)
    may_be = np.zeros(int(mask) + 1, dtype=bool)
    may_be[(hashes & mask).astype(np.intp)] = True
    flat = wanted.ravel()
    indices = np.flatnonzero(may_be[(flat & mask).view(np.int64)])
    places = hashes.searchsorted(flat[indices]).clip(max=len(hashes) - 1)
    is_there = hashes[places] == flat[indices]
    return indices[is_there], places[is_there]
