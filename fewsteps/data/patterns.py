"""The distinct columns of an alignment, and the two digests that name it."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import Datatype
from fewsteps.data.digest import digest, narrowed
from fewsteps.data.encoding import encode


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
    """Find the distinct columns. `?`, `N` and `-` stay apart, since some cost models need that."""
    rows, taxa = rows_by_name(alignment)
    datatypes = [get_args(Datatype).index(alphabet.datatype) for alphabet in alignment.alphabets]
    site_datatypes = np.array(datatypes, dtype=np.uint16)[alignment.site_alphabets]
    columns, column_of_site = alignment.columns()
    tags = np.empty(columns.shape[1], dtype=np.uint16)
    tags[column_of_site] = site_datatypes
    codes, pattern_of_column = distinct_columns(columns, rows, len(alignment.cells), tags)
    pattern_of_site = pattern_of_column[column_of_site]
    counts = np.bincount(pattern_of_site)
    pattern_hash = alignment.hash_if_too_large() or hash_of_patterns(
        alignment, taxa, narrowed(codes, len(alignment.cells)), counts, np.sort(site_datatypes)
    )
    return SitePatterns(alignment, taxa, codes, counts, pattern_of_site, pattern_hash)


def hash_of_patterns(alignment: Alignment, taxa: tuple[str, ...], *patterns: object) -> str:
    """`patterns` are the distinct columns, their counts and the sites' sorted datatypes."""
    return digest(taxa, _cells(alignment), *patterns)


def rows_by_name(alignment: Alignment) -> tuple[NDArray[np.int64], tuple[str, ...]]:
    rows = sorted(range(len(alignment.taxa)), key=alignment.taxa.__getitem__)
    return np.array(rows, dtype=np.int64), tuple(map(alignment.taxa.__getitem__, rows))


def distinct_columns(
    codes: NDArray[np.uint16], rows: NDArray[np.int64], cell_count: int, tags: NDArray[np.uint16]
) -> tuple[NDArray[np.uint16], NDArray[np.int64]]:
    """The sorted distinct columns of these rows, and each column's place among them."""
    same = np.arange(cell_count, dtype=np.uint16)
    return _kernels.portable.distinct_columns(codes, rows, np.arange(codes.shape[1]), same, tags)


def alignment_id(alignment: Alignment) -> str:
    """A name for the parsed content: rows and columns in order, and all that came with them."""
    labels = alignment.character_labels, alignment.state_labels
    extras = alignment.assumptions, *labels, alignment.trees
    # A TNT file's ordered sets of states are ranges. Any assumptions already name the format.
    has_sets = any(len(cell.states) > 1 for cell in alignment.cells)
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
        *alignment.hashed_arrays(),
        *filter(None, [alignment.cost_fields]),
        *((kind, " ".join(text.split())) for kind, text, _ in named_sets(alignment)),
    )[:32]


def named_sets(alignment: Alignment) -> tuple[tuple[str, str, int], ...]:
    """The definitions that are stored with an alignment."""
    return tuple(each for each in alignment.definitions if each[0] in ("CHARSET", "TAXSET"))


def _cells(alignment: Alignment) -> list[tuple[tuple[str, ...], bool]]:
    return [(cell.states, cell.unknown) for cell in alignment.cells]
