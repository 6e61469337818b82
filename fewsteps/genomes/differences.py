"""Closely related genomes, as each one's differences from one sequence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.errors import InputError, limits
from fewsteps.genomes.spans import Spans

BASES = np.array([1, 2, 4, 8], dtype=np.uint8)
"""A, C, G and T. A cell below `N` is a set of them, and those from it up are missing data."""

N, DASH, QUERY = 15, 16, 17
LETTERS = ".ACMGRSVTWYHKDBN-?"
"""By cell. 0 is a site of which a VCF file without a reference says nothing."""

MOST_SITES = 100_000_000
SITES_AT_ONCE = 2**20
_SPARSE = 32
_CELL_BITS = 5
FEWER_SAMPLES = "send fewer samples"

Cells = NDArray[np.uint8]
Rows = tuple[NDArray[np.int64], NDArray[np.uint32]]


class Tallies(NamedTuple):
    """`counts[i, cell]` is how many taxa list that cell at `sites[i]`. `missing` is by site."""

    sites: NDArray[np.int64]
    counts: NDArray[np.int32]
    missing: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Differences:
    """Taxon `i` has the cells of `base`, but for `entries[starts[i]:starts[i + 1]]`.

    An entry is a site, from 0, times 32 plus a cell. A missing cell starts a run, which ends at the
    site of the next entry, whose cell is 0. `reference` is the sequence that the files' positions
    and alleles refer to, if any.
    """

    base: Cells
    starts: NDArray[np.int64]
    entries: NDArray[np.uint32]
    reference: Cells | None = None

    @classmethod
    def of(cls, base: Cells, parts: Sequence[Rows], reference: Cells | None = None) -> Self:
        """The rows of all the parts, one after another."""
        sizes = np.concatenate([np.diff(starts) for starts, _ in parts])
        entries = np.concatenate([listed for _, listed in parts]) if len(parts) > 1 else parts[0][1]
        return cls(base, np.cumulative_sum(sizes, include_initial=True), entries, reference)

    @property
    def taxon_count(self) -> int:
        return len(self.starts) - 1

    def held(self) -> _kernels.portable.Differences:
        return _kernels.portable.Differences(self.base, self.starts, self.entries)

    @cached_property
    def tallies(self) -> Tallies:
        if len(self.base) < max(SITES_AT_ONCE, _SPARSE * len(self.entries)):
            return Tallies(*self.held().tally())
        # The kernel takes eight bytes for each site, so it is given only those where rows change.
        bounds = np.unique(np.append(self.entries >> _CELL_BITS, [0, len(self.base)]))
        places = bounds.searchsorted(self.entries >> _CELL_BITS)
        entries = (places << _CELL_BITS | cells_in(self.entries)).astype(np.uint32)
        short = replace(self, base=self.base[bounds[:-1]], entries=entries)
        sites, counts, missing = short.held().tally()
        missing = missing.astype(np.min_scalar_type(-self.taxon_count - 1))
        return Tallies(bounds[sites], counts, np.repeat(missing, np.diff(bounds)))

    @cached_property
    def visited_cells(self) -> int:
        """The cells that differ or are missing, which a pass over a tree visits."""
        return int(self.tallies.counts.sum()) + int(self.tallies.missing.sum())

    def rebased(self, base: Cells, rows: NDArray[np.int64] | None = None) -> Self:
        """The same cells on another base. Where that is `N`, every taxon becomes missing."""
        rows = np.arange(self.taxon_count) if rows is None else rows
        starts, entries = self.held().rebased(rows, base)
        return replace(self, base=base, starts=starts, entries=entries)

    def centred(self) -> Self:
        """Rebase on each site's commonest base, so that equal data has equal, short arrays."""
        sites, counts, missing = self.tallies
        unlisted = self.taxon_count - counts.sum(axis=1) - missing[sites]
        votes = counts[:, BASES] + unlisted[:, None] * (self.base[sites, None] == BASES)
        base = self.base & -self.base
        base[self.base == N] = N
        base[sites] = BASES[votes.argmax(axis=1)]
        vague = np.count_nonzero(np.bitwise_count(self.base[base != self.base]) != 1)
        check_size(len(self.entries) + int(vague) * self.taxon_count)
        return self.rebased(base)

    def with_reference(self, reference: Cells) -> Self:
        """It must agree with what is known of the reference, and fills in the rest."""
        if len(self.base) > len(reference) or (len(self.base) < len(reference) and self.base.all()):
            cause = f"has {len(reference):,} bases, but the alignment has {len(self.base):,} sites"
            raise InputError(cause)
        common_reference([self, replace(self, reference=reference)], len(reference))
        base = np.pad(self.base, (0, len(reference) - len(self.base)))
        base = np.where(base == 0, reference, base)
        return replace(self, base=base, reference=reference).centred()

    def cells_at(self, rows: NDArray[np.int64], sites: NDArray[np.int64]) -> Cells:
        """By row and site. The sites must rise."""
        return self.held().cells_at(rows, sites)

    def stretches(self) -> tuple[NDArray[np.int64], Spans, Cells]:
        """The taxon, the sites and the cell of each difference and each run."""
        limits.spend(60 * len(self.entries), 50 * len(self.entries), FEWER_SAMPLES)
        cells, sites = cells_in(self.entries), (self.entries >> _CELL_BITS).astype(np.int64)
        spans = np.column_stack([sites, np.where(cells >= N, np.roll(sites, -1), sites + 1)])
        taxa = np.repeat(np.arange(self.taxon_count), np.diff(self.starts))
        return taxa[cells > 0], spans[cells > 0], cells[cells > 0]

    def missing_by_taxon(self) -> NDArray[np.uint64]:
        """How many cells lie in each taxon's runs."""
        sites = self.entries >> _CELL_BITS
        sizes = np.where(cells_in(self.entries) >= N, np.roll(sites, -1) - sites, 0)
        return np.diff(np.cumulative_sum(sizes, include_initial=True)[self.starts])

    def occurring_cells(self) -> list[int]:
        sites, counts, missing = self.tallies
        listed = missing.copy()
        listed[sites] += counts.sum(axis=1, dtype=np.int32)
        occurs = np.zeros(2**_CELL_BITS, dtype=bool)
        for block in blocks_of_sites(len(listed)):
            occurs[self.base[block][listed[block] < self.taxon_count]] = True
        occurs[N] |= occurs[0]
        occurs[cells_in(self.entries)] = True
        return [int(cell) for cell in np.flatnonzero(occurs) if cell]

    def kinds_of_column(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Representative sites, and for each site the index of one with the same column."""
        is_first = np.zeros(len(self.base) + 2, dtype=bool)
        is_first[self.entries >> _CELL_BITS] = is_first[self.tallies.sites + 1] = True
        examples = np.full((np.count_nonzero(is_first) + 1) * (N + 1), -1)
        kinds, before = by_site(len(self.base)), 0
        for block in blocks_of_sites(len(kinds)):
            stretches = np.cumsum(is_first[block]) + before
            kinds[block], before = stretches * (N + 1) + self.base[block], int(stretches[-1])
            examples[kinds[block]] = np.arange(block.start, block.stop)
        sites = np.sort(examples[examples >= 0])
        places = sites.searchsorted(examples)
        for block in blocks_of_sites(len(kinds)):
            kinds[block] = places[kinds[block]]
        return sites, kinds


def by_site(length: int) -> NDArray[np.int64]:
    """Room for an index at each site, which for a long genome has half the size."""
    return np.empty(length, dtype=np.int64 if length <= 8 * SITES_AT_ONCE else np.int32)


def blocks_of_sites(length: int) -> list[slice]:
    return [slice(at, min(at + SITES_AT_ONCE, length)) for at in range(0, length, SITES_AT_ONCE)]


def rows_of(count: int, taxa: NDArray[np.int64], spans: Spans, cells: Cells, absent: Spans) -> Rows:
    """The reverse of `stretches`. `absent` has further rows of a taxon and sites that it lacks."""
    begins, ends = np.vstack([spans, absent[:, 1:]]).T.copy()
    members = np.append(taxa, absent[:, 0]).astype(np.int32)
    cells = np.pad(cells, (0, len(absent)), constant_values=N)
    starts = np.arange(len(members) + 1)
    return _kernels.portable.rows_of_calls(members, starts, begins, ends, cells, count)


def cells_in(entries: NDArray[np.uint32]) -> Cells:
    return entries.astype(np.uint8) % np.uint8(2**_CELL_BITS)


def check_size(differences: int) -> None:
    limits.check("max_differences", differences, "the genomes have {} differences", FEWER_SAMPLES)


def check_samples(count: int) -> None:
    limits.check("max_samples", count, "there are at least {} genomes", FEWER_SAMPLES)


def common_reference(parts: Sequence[Differences], length: int) -> Cells | None:
    common = None
    for part in parts:
        if part.reference is not None:
            known = np.pad(part.reference, (0, length - len(part.reference)))
            common = known if common is None else np.where(common == 0, known, common)
            if (differs := (known != 0) & (known & common == 0)).any():
                site = int(differs.argmax())
                raise InputError(
                    f"the files' references differ: one has {LETTERS[common[site]]} at position "
                    f"{site + 1} and another {LETTERS[known[site]]}"
                )
    return common
