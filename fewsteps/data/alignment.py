"""A matrix of taxa by sites as its file gave it, before any cost model is applied."""

import string
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.assumptions import Assumptions
from fewsteps.data.choices import Datatype
from fewsteps.data.encoding import added_field
from fewsteps.data.tree import Tree

GAP = "-"
STOP = "*"
MAX_STATES = 64
TABLE_FORMATS = ("csv", "xlsx")
WORD_SYMBOLS = string.digits + string.ascii_uppercase + string.ascii_lowercase + "@#"
"""The symbols that the words of a table's column are given, in order."""


@dataclass(frozen=True, order=True)
class Cell:
    """What is known of one taxon at one site.

    `states` are the symbols that it may have, sorted; `GAP` and a protein's `STOP` may be among
    them. `unknown` adds every state of the character other than the gap. Cells hold symbols, not
    bit masks, because the states of a character are only settled by its cost model.

    At a continuous site, `states` is a number or the two ends of a range, in decimals.
    """

    states: tuple[str, ...] = ()
    unknown: bool = False


MISSING_CELL = Cell((GAP,), unknown=True)  # ?
UNKNOWN_CELL = Cell(unknown=True)  # N in DNA, X in protein
GAP_CELL = Cell((GAP,))


@dataclass(frozen=True)
class Alphabet:
    """The states of a run of sites, without the gap.

    Neighbours in `symbols` are one step apart in an ordered character, so a standard alphabet
    includes the states that the data skips. RNA is stored as DNA.
    """

    datatype: Datatype
    symbols: tuple[str, ...]


DNA = Alphabet("dna", tuple("ACGT"))
PROTEIN = Alphabet("protein", tuple("ACDEFGHIKLMNPQRSTVWY"))
CONTINUOUS = Alphabet("continuous", ())


@dataclass(frozen=True)
class Gene:
    """It has the sites from `start` up to `end`, counted from 0."""

    name: str
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Alignment:
    """`cells[codes[taxon, site]]` is a cell and `alphabets[site_alphabets[site]]` its alphabet.

    Taxa are distinct and in file order. `cells` is sorted and holds just the cells that occur, so
    equal data has equal codes. `warnings` are the reader's.

    The rest is what the file had beside its matrix. Labels are one a site, or none at all; a
    site's `state_labels` are pairs of a symbol and its name. `polymorphic` marks the cells that
    were written as (01) and not as {01}, if any were.

    `headers` are a FASTA file's, where they say more than the names. `genes` are the files that
    were joined. `definitions` are the NEXUS commands that give names to sets, each with its text
    and line, for later commands to use. The CHARSETs and TAXSETs among them are stored.
    `word_sites` are the sites of a joined matrix that came from a table's words. `units` pairs a
    heading with the unit that a table gave it.

    The backbone of a placement has the `cost_fields` of its request, as JSON.
    """

    taxa: tuple[str, ...]
    codes: NDArray[np.uint16]
    cells: tuple[Cell, ...]
    alphabets: tuple[Alphabet, ...]
    site_alphabets: NDArray[np.uint16]
    warnings: tuple[str, ...] = ()
    file_format: str | None = None
    assumptions: Assumptions | None = None
    character_labels: tuple[str, ...] = ()
    state_labels: tuple[tuple[tuple[str, str], ...], ...] = ()
    trees: tuple[Tree, ...] = ()
    polymorphic: NDArray[np.bool_] | None = None
    headers: tuple[str, ...] = ()
    genes: tuple[Gene, ...] = ()
    definitions: tuple[tuple[str, str, int], ...] = ()
    cost_fields: str | None = added_field()
    word_sites: NDArray[np.bool_] | None = added_field()
    units: tuple[tuple[str, str], ...] | None = added_field()

    expects_polytomies: ClassVar[bool] = False
    """Whether its trees have a group only where a change supports one."""

    def warning(self, *warnings: str) -> Self:
        """The alignment with these warnings too."""
        return replace(self, warnings=(*self.warnings, *warnings))

    @property
    def site_count(self) -> int:
        return int(self.codes.shape[1])

    @property
    def size(self) -> int:
        """The numbers that are held for its cells."""
        return self.codes.size

    @property
    def reference(self) -> NDArray[np.uint8] | None:
        """The genome to which its file's positions refer, if it has one."""
        return None

    @property
    def called_reference(self) -> NDArray[np.uint8] | None:
        """The same with 0 at the sites where no taxon has a base."""
        return None

    @property
    def listed_sites(self) -> NDArray[np.int64] | None:
        """The only sites that a reply lists, or None if it lists them all."""
        return None

    def mapped_sites(self, nodes: int, sites: int) -> NDArray[np.int64] | None:
        """The only sites that a reconstruction of this size covers, or None if it covers all."""
        return None

    def codes_at(self, rows: NDArray[np.int64], sites: NDArray[np.int64]) -> NDArray[np.uint16]:
        """By row and site. The sites must rise."""
        return self.codes[np.ix_(rows, sites)]

    def columns(self) -> tuple[NDArray[np.uint16], NDArray[np.int64] | slice]:
        """The codes of some columns, and an index that picks each site's column from them."""
        return self.codes, slice(None)

    def hash_if_too_large(self) -> str | None:
        """The `pattern_hash` of data that is too large for its patterns to be hashed."""
        return None

    def hashed_arrays(self) -> tuple[NDArray[Any] | None, ...]:
        """What its `alignment_id` covers beside the fields that every alignment has."""
        return ()

    def as_backbone(self) -> Self:
        """The alignment as a placement stores it."""
        return self

    def with_rows(self, rows: NDArray[np.int64]) -> Self:
        codes = self.codes[rows]
        occurs = np.zeros(len(self.cells), dtype=bool)
        occurs[codes] = True
        return replace(
            self,
            taxa=tuple(self.taxa[row] for row in rows.tolist()),
            codes=(np.cumsum(occurs) - 1).astype(np.uint16)[codes],
            cells=tuple(cell for cell, kept in zip(self.cells, occurs, strict=True) if kept),
            polymorphic=None if self.polymorphic is None else self.polymorphic[rows],
        )

    @property
    def has_words(self) -> NDArray[np.bool_]:
        """By site, whether its file had words, so that the symbols mean nothing outside it."""
        if self.word_sites is not None:
            return self.word_sites
        if self.state_labels and self.file_format in TABLE_FORMATS:
            return np.array(list(map(bool, self.state_labels)))
        return np.zeros(self.site_count, dtype=bool)

    def has_datatype(self, datatype: Datatype) -> NDArray[np.bool_]:
        """By site."""
        return np.array([each.datatype == datatype for each in self.alphabets])[self.site_alphabets]

    @property
    def datatype(self) -> Datatype | Literal["mixed"]:
        datatypes = {alphabet.datatype for alphabet in self.alphabets}
        return datatypes.pop() if len(datatypes) == 1 else "mixed"
