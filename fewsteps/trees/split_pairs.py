"""The pairs of splits that differ by a *unit*: one taxon or a small clade.

Two such splits are nearly of one size. Either they have the same lowest taxon, or that of one of
them is in the unit. So each split need be tried with only a few units and a few other splits.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from fewsteps.trees.split_table import Hashes, SplitCounts, SplitTable, places_in

Numbers = NDArray[np.intp]

_SPLITS_A_TAXON = 8
"""Only the commonest splits can add up to a majority, so only this many a taxon are looked at."""

_CELLS_AT_ONCE = 1 << 21
_TRIES_FOR_A_NODE = 8
"""To sort out the splits takes as long as this many tries for each node of the trees."""

_FEWEST_TAXA_TO_SORT = 50


class SplitPairs:
    def __init__(
        self,
        splits: SplitTable,
        counted: SplitCounts,
        is_kept: NDArray[np.bool_],
        units: Sequence[NDArray[np.int32]],
        spend: Callable[[int], None],
    ) -> None:
        self._splits, self._counted, self._is_kept, self._spend = splits, counted, is_kept, spend
        self._members = np.concatenate(units)
        self._sizes = np.fromiter(map(len, units), np.intp)
        self._starts = self._sizes.cumsum() - self._sizes
        self._keys: Hashes = np.bitwise_xor.reduceat(splits.keys[self._members], self._starts)
        most = _SPLITS_A_TAXON * len(is_kept)
        self._commonest = np.argsort(-counted.counts, kind="stable")[:most]

    def find(self) -> tuple[Numbers, Numbers, Numbers]:
        """For each pair its unit's number, in rising order, and the two splits'."""
        is_common = np.zeros(len(self._counted.hashes), dtype=bool)
        is_common[self._commonest] = True
        tries = len(self._keys) * len(self._commonest)
        is_small = tries < _TRIES_FOR_A_NODE * self._counted.table.size
        if is_small or self._is_kept.sum() < _FEWEST_TAXA_TO_SORT:
            parts = self._of_units(np.arange(len(self._keys)))
        else:
            parts = self._among_neighbours()
        pairs = np.concatenate([np.stack(part) for part in parts], axis=1)
        pairs = pairs[:, np.lexsort(pairs[::-1])]
        is_new = np.diff(pairs, axis=1, prepend=-1).any(axis=0)
        owners, ones, others = pairs
        is_first = is_common[ones] & ((ones < others) | ~is_common[others])
        owners, ones, others = pairs[:, is_new & is_first]
        is_outer = ~self._are_within(owners, ones)
        return owners[is_outer], ones[is_outer], others[is_outer]

    def _of_units(self, units: Numbers) -> Iterator[tuple[Numbers, Numbers, Numbers]]:
        """Try these units with each of the commonest splits."""
        hashes, step = self._counted.hashes, max(_CELLS_AT_ONCE // len(self._commonest), 1)
        self._spend(20 * len(units) * len(self._commonest))
        for part in (units[first : first + step] for first in range(0, len(units), step)):
            found, others = self._look_up(hashes, self._keys[part, None] ^ hashes[self._commonest])
            owners, ones = np.divmod(found, len(self._commonest))
            yield part[owners], self._commonest[ones], others

    def _among_neighbours(self) -> Iterator[tuple[Numbers, Numbers, Numbers]]:
        hashes, commonest = self._counted.hashes, self._commonest
        self._spend(20 * _TRIES_FOR_A_NODE * self._counted.table.size)
        lowest, sizes = self._splits.sides(hashes, self._is_kept)
        reach = int(self._sizes.max())
        places = lowest * (len(self._is_kept) + reach + 1) + sizes
        order = places.argsort()
        firsts, ends = places[order].searchsorted(places[commonest] + [[-reach], [reach + 1]])
        if 3 * (ends - firsts).sum() > len(self._keys) * len(commonest):
            yield from self._of_units(np.arange(len(self._keys)))
            return
        keys = self._splits.either_side(self._keys, self._is_kept)
        by_key = keys.argsort()
        for rows, columns in self._in_runs(firsts, ends):
            ones, others = commonest[rows], order[columns]
            found, owners = self._look_up(keys[by_key], hashes[ones] ^ hashes[others])
            yield by_key[owners], ones[found], others[found]

        by_taxon = self._members.argsort()
        units = np.repeat(np.arange(len(keys)), self._sizes)[by_taxon]
        firsts, ends = self._members[by_taxon].searchsorted([lowest, lowest + 1])
        for ones, columns in self._in_runs(firsts, ends):
            found, others = self._look_up(hashes, hashes[ones] ^ keys[units[columns]])
            yield units[columns[found]], ones[found], others
            yield units[columns[found]], others, ones[found]
        if not self._splits.rooted:  # These units turn a split's sides round.
            yield from self._of_units(units[self._members[by_taxon] == self._is_kept.argmax()])

    def _in_runs(self, firsts: Numbers, ends: Numbers) -> Iterator[tuple[Numbers, Numbers]]:
        """Batches of the numbers from each first to its end, with the numbers of their runs."""
        totals = np.cumulative_sum(ends - firsts, include_initial=True)
        self._spend(60 * int(totals[-1]))
        for start in range(0, totals[-1], _CELLS_AT_ONCE // 4):
            cells = np.arange(start, min(start + _CELLS_AT_ONCE // 4, totals[-1]))
            rows = totals.searchsorted(cells, "right") - 1
            yield rows, firsts[rows] + cells - totals[rows]

    def _look_up(self, hashes: Hashes, wanted: Hashes) -> tuple[Numbers, Numbers]:
        self._spend(0)
        return places_in(hashes, self._splits.either_side(wanted, self._is_kept))

    def _are_within(self, owners: Numbers, ones: Numbers) -> NDArray[np.bool_]:
        """Two parts of a clade differ by it too, but they go with it."""
        are_within = np.zeros(len(owners), dtype=bool)
        for size in range(2, self._sizes.max() + 1):
            pairs = np.flatnonzero(self._sizes[owners] == size)
            for part in np.array_split(pairs, 1 + (len(pairs) << size) // _CELLS_AT_ONCE):
                subsets = np.zeros((len(part), 1), dtype=np.uint64)
                for place in range(size):
                    keys = self._splits.keys[self._members[self._starts[owners[part]] + place]]
                    subsets = np.hstack([subsets, subsets ^ keys[:, None]])
                inner = self._splits.either_side(subsets, self._is_kept)
                are_within[part] = (self._counted.hashes[ones[part], None] == inner).any(axis=1)
        return are_within
