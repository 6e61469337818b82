"""The distinct columns of an alignment, and the two digests that name it."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import Datatype
from fewsteps.data.digest import RowBlocks, digest, narrowed
from fewsteps.data.encoding import encode
from fewsteps.errors import limits

MOST_CELLS_OF_A_MATRIX = 250_000_000
"""Genomes with more have a hash of their own kind, so this can never change."""

_CELLS_AT_ONCE = 2**21


@dataclass(frozen=True, eq=False)
class SitePatterns:
    """`alignment.cells[codes[taxon, pattern_of_site[site]]]` is a cell, with `taxa` sorted by name.

    Patterns are sorted too, and `counts` says how many sites have each. So `pattern_hash` does not
    depend on the order of rows or columns, or on symbols that a file declares and doesn't use.
    """

    alignment: Alignment
    taxa: tuple[str, ...]
    codes: NDArray[np.uint16]
    counts: NDArray[np.int64]
    pattern_of_site: NDArray[np.int64]
    pattern_hash: str

    @property
    def pattern_count(self) -> int:
        return len(self.counts)

    def codes_at(self, sites: NDArray[np.intp]) -> list[int]:
        """The codes of the cells that occur at these sites."""
        if len(sites) == self.alignment.site_count:
            return list(range(len(self.alignment.cells)))
        occurs = np.zeros(len(self.alignment.cells), dtype=bool)
        occurs[self.codes.take(np.unique(self.pattern_of_site[sites]), axis=1)] = True
        return [int(code) for code in np.flatnonzero(occurs)]


def compress(alignment: Alignment) -> SitePatterns:
    """Find the distinct columns. `?`, `N` and `-` stay apart, as some cost models tell them so."""
    rows, taxa = rows_by_name(alignment)
    if alignment.differences:
        return _compress_genomes(alignment, rows, taxa)
    datatypes = [get_args(Datatype).index(alphabet.datatype) for alphabet in alignment.alphabets]
    site_datatypes = np.array(datatypes, dtype=np.uint16)[alignment.site_alphabets]
    codes, pattern_of_site = _distinct(alignment.codes, rows, len(alignment.cells), site_datatypes)
    counts = np.bincount(pattern_of_site)
    pattern_hash = digest(
        taxa,
        _cells(alignment),
        narrowed(codes, len(alignment.cells)),
        counts,
        np.sort(site_datatypes),
    )
    return SitePatterns(alignment, taxa, codes, counts, pattern_of_site, pattern_hash)


def rows_by_name(alignment: Alignment) -> tuple[NDArray[np.int64], tuple[str, ...]]:
    rows = sorted(range(len(alignment.taxa)), key=alignment.taxa.__getitem__)
    return np.array(rows, dtype=np.int64), tuple(map(alignment.taxa.__getitem__, rows))


def _distinct(
    codes: NDArray[np.uint16],
    rows: NDArray[np.int64] | None,
    cell_count: int,
    tags: NDArray[np.uint16] | None = None,
) -> tuple[NDArray[np.uint16], NDArray[np.int64]]:
    return _kernels.portable.distinct_columns(
        codes,
        np.arange(len(codes)) if rows is None else rows,
        np.arange(codes.shape[1]),
        np.arange(cell_count, dtype=np.uint16),
        np.zeros(codes.shape[1], dtype=np.uint16) if tags is None else tags,
    )


def _compress_genomes(
    alignment: Alignment, rows: NDArray[np.int64], taxa: tuple[str, ...]
) -> SitePatterns:
    assert alignment.differences is not None
    sites, kind_of_site = alignment.differences.kinds_of_column()
    cells = len(taxa) * len(sites)
    advice = "for genomes, keep to what docs/genomes.md lists"
    what = "this request needs the distinct columns written out, which is {} cells"
    limits.check("max_cells", cells, what, advice)
    limits.spend(20 * cells, 7 * cells, advice)
    codes, patterns = _distinct(alignment.codes_at(rows, sites), None, len(alignment.cells))
    pattern_of_site, (pattern_hash, _) = patterns[kind_of_site], genome_hash(alignment, rows, taxa)
    counts = np.bincount(pattern_of_site)
    return SitePatterns(alignment, taxa, codes, counts, pattern_of_site, pattern_hash)


def genome_hash(
    alignment: Alignment, rows: NDArray[np.int64], taxa: tuple[str, ...]
) -> tuple[str, int | None]:
    """The `pattern_hash`, and the number of distinct columns if that was found on the way.

    Where a matrix could hold the data it is the matrix's, which is worked out a few rows at a time.
    """
    own = alignment.differences
    assert own is not None
    if len(taxa) * alignment.site_count > MOST_CELLS_OF_A_MATRIX:
        return digest("genomes", taxa, own.base, *own.held().rebased(rows, own.base)), None
    sites, kind_of_site = own.kinds_of_column()
    limits.spend(5 * len(taxa) * len(sites))
    blocks = np.array_split(rows, min(len(taxa) * len(sites) // _CELLS_AT_ONCE + 1, len(taxa)))
    ranks = np.zeros(len(sites), dtype=np.int64)
    for block in blocks:
        _, places = _distinct(alignment.codes_at(block, sites), None, len(alignment.cells))
        _, firsts, ranks = np.unique(ranks * len(sites) + places, True, True)
    codes = (alignment.codes_at(block, sites).astype(np.uint8)[:, firsts] for block in blocks)
    counts, all_dna = np.bincount(ranks[kind_of_site]), alignment.site_alphabets
    patterns = RowBlocks((len(taxa), len(firsts)), codes)
    return digest(taxa, _cells(alignment), patterns, counts, all_dna), len(firsts)


def alignment_id(alignment: Alignment) -> str:
    """A name for the parsed content: rows and columns in order, and all that came with them."""
    extras = (
        alignment.assumptions,
        alignment.character_labels,
        alignment.state_labels,
        alignment.trees,
    )
    # A TNT file's ordered sets of states are ranges. Any assumptions already name the format.
    has_sets = any(len(cell.states) > 1 for cell in alignment.cells)
    own = alignment.differences
    is_bare_tnt = alignment.file_format == "tnt" and not alignment.assumptions
    return digest(
        alignment.taxa,
        _cells(alignment),
        narrowed(alignment.codes, len(alignment.cells)),
        [(alphabet.datatype, alphabet.symbols) for alphabet in alignment.alphabets],
        alignment.site_alphabets,
        *([np.frombuffer(encode(extras), np.uint8)] if any(extras) else []),
        *(["tnt"] if is_bare_tnt and has_sets else []),
        *((gene.name, gene.end) for gene in alignment.genes),
        *([] if alignment.polymorphic is None else [np.packbits(alignment.polymorphic)]),
        *((own.base, own.starts, own.entries, own.reference) if own else ()),
        *filter(None, [alignment.cost_fields]),
    )[:32]


def _cells(alignment: Alignment) -> list[tuple[tuple[str, ...], bool]]:
    return [(cell.states, cell.unknown) for cell in alignment.cells]
