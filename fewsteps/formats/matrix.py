"""Turns the rows that a reader found into an `Alignment`, through lookup tables."""

from collections import Counter
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, replace
from decimal import Decimal
from operator import getitem

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.alignment import CONTINUOUS, MAX_STATES, MISSING_CELL, Alignment, Cell
from fewsteps.data.choices import Datatype
from fewsteps.errors import InputError, limits
from fewsteps.formats.symbols import Legend, Notation, detect_datatype, legend
from fewsteps.formats.text import shown

_SAMPLE_SIZE = 2000
_BASES = frozenset("ACGTUNacgtun")


@dataclass(frozen=True)
class Matrix:
    """Named rows with one character a cell.

    `line_of(row, site)` finds a cell in the file, both counted from 0; site -1 is the row's name.
    It may be slow, because only errors call it. `site_count` is what the file declares.
    If this is part of a larger matrix, `sites` gives each column's position in the whole.
    """

    file_format: str
    taxa: Sequence[str]
    rows: Sequence[str]
    line_of: Callable[[int, int], int]
    site_count: int | None = None
    sites: Sequence[int] | None = None

    def error(self, cause: str, row: int, site: int = -1) -> InputError:
        return InputError(cause, file_format=self.file_format, line=self.line_of(row, site))

    def symbol_error(self, symbols: Set[str], complaint: Callable[[str], str]) -> InputError:
        """An error about the first cell that has one of the symbols."""
        row = next(row for row, cells in enumerate(self.rows) if not symbols.isdisjoint(cells))
        site = next(site for site, symbol in enumerate(self.rows[row]) if symbol in symbols)
        cause, site = complaint(self.rows[row][site]), self.sites[site] if self.sites else site
        return self.error(f"taxon {shown(self.taxa[row])}, site {site + 1}: {cause}", row, site)


def line_in(pieces: Sequence[tuple[int, int]], site: int) -> int:
    """The line of a site in a row that is spread over `(line, number of cells)` pieces."""
    for line, size in pieces:
        if site < size:
            return line
        site -= size
    return pieces[-1][0]


def build_alignment(matrix: Matrix, notation: Notation) -> Alignment:
    check_shape(matrix)
    rows = tuple(matrix.rows)
    used = set(map(chr, _kernels.portable.distinct_symbols(rows).tolist()))
    if notation.datatype == "continuous":
        return _continuous(matrix, notation, used)
    notation, warnings = _settle_dots(matrix, notation, used)
    matches = used & notation.spellings(notation.match) if notation.match else set()
    if any(match in matrix.rows[0] for match in matches):
        cause = "is the match character, which the first row cannot have"
        raise matrix.symbol_error(matches, lambda symbol: f"{symbol!r} {cause}")

    members = {symbol: notation.sets.get(symbol, symbol) for symbol in used - matches}
    key = _legend(matrix, notation, members)
    meanings = {symbol: key.union(members[symbol]) for symbol in members}
    cells = sorted(set(meanings.values()))
    numbers = {cell: number for number, cell in enumerate(cells)}
    table = {symbol: numbers[cell] for symbol, cell in meanings.items()}
    codes = _look_up(rows, table | dict.fromkeys(matches, len(cells)))
    polymorphic = None
    if not used.isdisjoint(notation.polymorphic):
        polymorphic = _look_up(rows, {s: int(s in notation.polymorphic) for s in used}) > 0
    if matches:
        if polymorphic is not None:
            polymorphic = np.where(codes == len(cells), polymorphic[0], polymorphic)
        codes = np.where(codes == len(cells), codes[0], codes)
    return Alignment(
        taxa=tuple(matrix.taxa),
        codes=codes,
        cells=tuple(cells),
        alphabets=(key.alphabet,),
        site_alphabets=np.zeros(codes.shape[1], dtype=np.uint16),
        warnings=(*warnings, *key.warnings),
        polymorphic=polymorphic,
    )


def _continuous(matrix: Matrix, notation: Notation, used: Set[str]) -> Alignment:
    meanings = {"?": MISSING_CELL, **notation.measurements}
    if not used <= meanings.keys():
        cause = f"continuous data is read from TNT, NEXUS and tables, not {matrix.file_format}"
        raise InputError(cause, field="datatype")
    warnings = []
    ordered = {s: tuple(sorted(meanings[s].states, key=Decimal)) for s in used - {"?"}}
    if turned := {symbol for symbol, ends in ordered.items() if ends != meanings[symbol].states}:
        place = matrix.symbol_error(turned, lambda symbol: "-".join(meanings[symbol].states))
        warnings.append(
            f"Ranges with their higher end first were turned round: {len(turned)} different ones, "
            f"starting on line {place.line}, at {place.cause}. Check them for typing errors."
        )
        meanings |= {symbol: Cell(ordered[symbol]) for symbol in turned}
    cells = sorted({meanings[symbol] for symbol in used})
    numbers = {cell: number for number, cell in enumerate(cells)}
    codes = _look_up(tuple(matrix.rows), {symbol: numbers[meanings[symbol]] for symbol in used})
    site_alphabets = np.zeros(codes.shape[1], dtype=np.uint16)
    return Alignment(
        tuple(matrix.taxa), codes, tuple(cells), (CONTINUOUS,), site_alphabets, tuple(warnings)
    )


def check_shape(matrix: Matrix) -> None:
    """Refuse rows with a missing or repeated name, and rows of unequal length."""
    limits.check("max_taxa", len(matrix.taxa), "the matrix has {} taxa")
    limits.check("max_cells", sum(map(len, matrix.rows)), "the matrix has {} cells")
    first_rows: dict[str, int] = {}
    for row, name in enumerate(matrix.taxa):
        if not name:
            raise matrix.error(f"sequence {row + 1} has no name", row)
        if (first := first_rows.setdefault(name, row)) != row:
            line = matrix.line_of(first, -1)
            raise matrix.error(f"taxon {shown(name)} occurs twice, first on line {line}", row)
    lengths = [len(cells) for cells in matrix.rows]
    expected = matrix.site_count or Counter(lengths).most_common(1)[0][0]
    for row, length in enumerate(lengths):
        if length != expected:
            if matrix.site_count:
                reason = f"the file declares {expected}"
            else:
                other = shown(matrix.taxa[lengths.index(expected)])
                reason = f"{other} has {expected}; unaligned sequences must be aligned first"
            name = shown(matrix.taxa[row])
            raise matrix.error(f"taxon {name} has {length} sites, but {reason}", row)
    if expected == 0:
        raise matrix.error(f"taxon {shown(matrix.taxa[0])} has no sites, nor has any other", 0)


def _settle_dots(matrix: Matrix, notation: Notation, used: Set[str]) -> tuple[Notation, list[str]]:
    """An undeclared dot repeats the first row in some programs and is a gap in others."""
    declared = {notation.match, notation.gap, notation.missing, *(notation.symbols or "")}
    if "." not in used or "." in declared or "." in notation.sets or notation.match:
        return notation, []
    if "." in matrix.rows[0]:
        as_gap = replace(notation, sets={**notation.sets, ".": notation.gap})
        return as_gap, ["'.' was read as a gap, because the first row has it too."]
    return replace(notation, match="."), ["'.' was read as the same state as in the first row."]


def _legend(matrix: Matrix, notation: Notation, members: dict[str, str]) -> Legend:
    """A legend that knows every symbol, or else an error about the first that it doesn't."""
    used = set("".join(members.values())) - notation.absences().keys()
    datatype: Datatype | None = notation.datatype
    doubtful = False
    if datatype is None and used and used <= _BASES:
        datatype = "dna"
    elif datatype is None:
        datatype, doubtful = detect_datatype(used, _sample(matrix.rows))
    key = legend(datatype, used, notation)
    hint = "" if notation.datatype else f" (the data looks like {datatype}; if not, set datatype)"

    def complaint(symbol: str) -> str:
        unknown = next(member for member in members[symbol] if member not in key.cells)
        return f"{unknown!r} is not {key.expected}{hint}"

    if invalid := {symbol for symbol in members if not key.cells.keys() >= set(members[symbol])}:
        raise matrix.symbol_error(invalid, complaint)
    if (count := len(key.alphabet.symbols)) > MAX_STATES:
        raise matrix.error(f"the matrix has {count} states; the most is {MAX_STATES}", 0)
    if doubtful:
        warning = f"The datatype is not clear and was taken as {datatype}; if not, set datatype."
        return replace(key, warnings=(warning, *key.warnings))
    return key


def _sample(rows: Sequence[str]) -> str:
    """Cells from all over the matrix, at places that no period of its rows can bias."""
    size = len(rows) * len(rows[0])
    if size <= _SAMPLE_SIZE:
        return "".join(rows)
    golden_ratio = (1 + 5**0.5) / 2
    places = (np.arange(_SAMPLE_SIZE) * golden_ratio % 1 * size).astype(np.intp)
    taxa, sites = np.divmod(places, len(rows[0]))
    return "".join(map(getitem, map(rows.__getitem__, taxa.tolist()), sites.tolist()))


def _look_up(rows: tuple[str, ...], meanings: dict[str, int]) -> NDArray[np.uint16]:
    symbols = np.fromiter(map(ord, meanings), np.uint32)
    numbers = np.fromiter(meanings.values(), np.uint16)
    codes = np.empty((len(rows), len(rows[0])), dtype=np.uint16)
    _kernels.portable.look_up_symbols(rows, symbols, numbers, codes)
    return codes
