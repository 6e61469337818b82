"""The cells of a table: a character in each column, or a whole sequence in each cell.

A character's cell is a symbol or a set, such as `{01}`, `(0 1)`, `0/1` or `0&1`. Blank cells and
`NA` are missing data. A column of words, such as `absent` and `present`, has them as its states.
A column of measurements, such as `1.5` and `2-2.5`, is a continuous character.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import Datatype
from fewsteps.errors import InputError
from fewsteps.formats.labels import Labels
from fewsteps.formats.matrix import Matrix, build_alignment
from fewsteps.formats.measurements import is_measurement, measurement
from fewsteps.formats.mixed import build_mixed
from fewsteps.formats.rows import StandIns
from fewsteps.formats.symbols import STANDARD_ORDER, Notation
from fewsteps.formats.text import shown, without_blanks

_MISSING = {"", "NA", "N/A", "n/a", "NaN", "nan", "#N/A"}
_DASHES = {"\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}", "'-"}  # What editors make of a gap.
_SET = re.compile(r"[{(\[]([^{}()\[\]]++)[})\]]|(\w(?> *+[/&+|] *+\w)++)")
_WHOLE = re.compile(r"([0-9])\.0++")
_SEQUENCE = re.compile(r"[A-Za-z0-9?*.~{}()\[\]-]{20,}+")
_SEQUENCE_HEADING = re.compile(r"(?:(?:aligned|dna|protein).?)?seq(?:uence)?s?", re.IGNORECASE)
_DATA_HEADING = re.compile(r"dna|rna|bases|characters|states|data|matrix|haplotype", re.IGNORECASE)
_SITE_HEADING = re.compile(r"(?:[a-z]{0,9}[ _.:]?[0-9]++[ _.:]?){0,3}", re.IGNORECASE)
_SAMPLED_ROWS = 200
_WORDS = re.compile(r"(?<![A-Z]{2})[efijlopqz]")
_DECIMAL_COMMA = re.compile(r"^[^({\[]*?[0-9],(?![0-9]{3}(?![0-9]))[0-9]")
_BRACES = str.maketrans("[]", "{}")
_SEPARATORS = str.maketrans("", "", " ,/&+|")


@dataclass(frozen=True)
class Body:
    """`cells[row][column]` is without the names. `line_of` takes column -1 for a name."""

    file_format: str
    taxa: list[str]
    headings: list[str]
    cells: list[list[str]]
    line_of: Callable[[int, int], int]

    def error(self, cause: str, row: int, column: int) -> InputError:
        place = f"taxon {shown(self.taxa[row])}, character {self.name(column)}"
        line = self.line_of(row, column)
        return InputError(f"{place}: {cause}", file_format=self.file_format, line=line)

    def name(self, column: int) -> str:
        return shown(self.headings[column]) if self.headings else str(column + 1)


def is_state(cell: str) -> bool:
    return _members(cell) is not None


def is_cell(cell: str) -> bool:
    """A state or a measurement. Whole numbers such as 12 are left out, since they head columns."""
    return is_state(cell) or (not cell.isdigit() and is_measurement(cell))


def is_sequence(cell: str) -> bool:
    return _SEQUENCE.fullmatch(cell) is not None


def read_cells(body: Body, datatype: Datatype | None) -> Alignment:
    if measured := _measured_columns(body, datatype):
        return _characters(body, None if datatype == "continuous" else datatype, measured)
    first = body.cells[0]
    columns = [
        column
        for column, cell in enumerate(first)
        if (body.headings and _SEQUENCE_HEADING.fullmatch(body.headings[column]))
        or (is_sequence(cell) and all(is_sequence(row[column]) for row in body.cells))
    ]
    if not columns and len(first) == 1 and not all(is_state(row[0]) for row in body.cells):
        return _one_column(body, datatype)
    return _sequences(body, columns, datatype) if columns else _characters(body, datatype, [])


def _one_column(body: Body, datatype: Datatype | None) -> Alignment:
    """Short texts whose heading gives no clue may be sequences, or the states of one trait."""
    cells = [row[0] for row in body.cells]
    known = [cell for cell in cells if cell not in _MISSING and cell != "?"]
    letters = set("".join(known).upper()) - set("?-.")
    is_even = len(set(map(len, known))) == 1
    has_digits = any(map(str.isdigit, letters))
    if has_digits and not any(map(_WORDS.search, known)):
        mostly_digits = sum(map(str.isdigit, "".join(known))) > 0.6 * sum(map(len, known))
        has_sets = any("{" in cell or "(" in cell for cell in known)
        are_sequences = has_sets or (mostly_digits and not any("." in cell for cell in known))
    else:
        are_sequences = letters <= set("ACGTUN") or (
            is_even and not body.headings and not any(map(_WORDS.search, known))
        )
    if datatype in ("dna", "protein"):
        return _sequences(body, [0], datatype)
    if not are_sequences:
        alignment = _characters(body, datatype, [])
        hint = "If the column holds sequences, head it 'sequence' or set datatype."
        return alignment.warning(hint) if is_even else alignment
    alignment = _sequences(body, [0], datatype)
    if body.headings and _DATA_HEADING.fullmatch(body.headings[0]):
        return alignment
    return alignment.warning(
        f"The one column was read as {alignment.site_count} {alignment.datatype} sites. If it is a "
        "single trait, write each of its states as one symbol."
    )


def _lettered_datatype(rows: list[str], headings: list[str]) -> tuple[Datatype | None, list[str]]:
    """Single letters are states, such as Y and N, unless they look like sequences."""
    counts = Counter("".join(rows[:_SAMPLED_ROWS]).upper())
    letters = {symbol for symbol in counts if symbol.isascii() and symbol.isalpha()}
    if letters <= set("ACGT") or any(map(str.isdigit, counts)):
        return None, []
    is_named = not all(map(_SITE_HEADING.fullmatch, headings))
    bases, total = letters & set("ACGTU"), sum(counts[letter] for letter in letters)
    share = sum(counts[base] for base in bases) / total
    is_dna = letters <= set("ACGTURYSWKMBDHVNX") and share >= 0.6 and len(bases) >= 2 + 2 * is_named
    is_protein = not is_dna and len(letters) >= 5 + 8 * is_named
    datatype: Datatype = "dna" if is_dna else "protein" if is_protein else "standard"
    if not is_named and (share >= 0.9 if is_dna else len(letters) > 12):
        return datatype, []
    kind = "states, one per letter" if datatype == "standard" else f"{datatype} codes"
    return datatype, [f"The letters were read as {kind}; if they are not, set datatype."]


def _measured_columns(body: Body, datatype: Datatype | None) -> list[int]:
    """Without a datatype, a column is continuous only if it has decimals, and few whole numbers."""
    written: set[str] = set().union(*body.cells)
    if datatype == "continuous":
        numbers = {cell for cell in written if is_measurement(cell.replace(",", "."))}
    elif any("." in cell and not is_state(cell) for cell in written):
        numbers = {cell for cell in written if not cell.isdigit() and is_measurement(cell)}
    else:
        return []
    columns = []
    for column, cells in enumerate(zip(*body.cells, strict=True)):
        known = [cell for cell in cells if _members(cell) not in ("?", "-")]
        numeric = [cell for cell in known if cell in numbers]
        has_decimals = any("." in cell and not is_state(cell) for cell in numeric)
        is_mostly_numeric = 2 * len(numeric) >= len(known)
        if (numeric and datatype == "continuous") or (has_decimals and is_mostly_numeric):
            columns.append(column)
    if datatype == "continuous" and not columns:
        raise InputError("is continuous, but no column of the table has numbers", field="datatype")
    return columns


def _measurements(body: Body, column: int, stand_ins: StandIns) -> list[str]:
    cells = [row[column] for row in body.cells]
    # A comma is a decimal point, unless three digits always follow it, as they do in 1,250.
    has_decimal_commas = any(map(_DECIMAL_COMMA.search, cells))
    symbols = []
    for row, cell in enumerate(cells):
        try:
            text = cell.replace(",", ".") if has_decimal_commas and "." not in cell else cell
            is_missing = _members(cell) in ("?", "-")
            symbols.append("?" if is_missing else stand_ins.measured(measurement(text)))
        except InputError as error:
            raise body.error(error.cause, row, column) from None
    return symbols


def _members(cell: str) -> str | None:
    """The symbols that a cell may have, or None if it is not a state."""
    if len(cell) == 1 and cell not in _DASHES:
        return cell
    if cell in _MISSING:
        return "?"
    if cell in _DASHES:
        return "-"
    if found := _SET.fullmatch(cell) or _WHOLE.fullmatch(cell):
        return (found[1] or found[2]).translate(_SEPARATORS) or None
    return None


def _sequences(body: Body, columns: list[int], datatype: Datatype | None) -> Alignment:
    stand_ins = StandIns()
    pieces: list[list[str]] = []
    for row, cells in enumerate(body.cells):
        texts = (without_blanks(cells[column]).translate(_BRACES) for column in columns)
        try:
            pieces.append([stand_ins.replace_sets(text) for text in texts])
        except InputError as error:
            raise body.error(error.cause, row, columns[0]) from None
        for column, piece, above in zip(columns, pieces[-1], pieces[0], strict=True):
            if len(piece) != len(above) and (len(columns) > 1 or piece.isdigit()):
                hint = "a spreadsheet drops a number's leading zeros"
                hint = hint if piece.isdigit() else "unaligned sequences must be aligned first"
                cause = f"there are {len(piece)} sites, but the first row has {len(above)}; {hint}"
                raise body.error(cause, row, column)
    rows = ["".join(row) for row in pieces]
    matrix = Matrix(body.file_format, body.taxa, rows, lambda row, _: body.line_of(row, -1))
    alignment = build_alignment(matrix, stand_ins.added_to(Notation(datatype)))
    if others := sorted(set(range(len(body.cells[0]))) - set(columns)):
        listed = ", ".join(map(body.name, others[:10]))
        return alignment.warning(f"Columns beside the sequences were skipped: {listed}.")
    return alignment


def _characters(body: Body, datatype: Datatype | None, measured: list[int]) -> Alignment:
    """`datatype` is that of the columns that are not `measured`."""
    stand_ins = StandIns()
    written: set[str] = set().union(*body.cells)
    try:
        symbols = {
            cell: stand_ins.symbol(members, is_polymorphic=cell[:1] == "(" or "&" in cell[1:])
            for cell in sorted(written)
            if (members := _members(cell))
        }
    except InputError as error:
        raise body.error(error.cause, 0, 0) from None
    labels = Labels(dict(enumerate(body.headings)))
    warnings = []
    is_measured = np.isin(np.arange(len(body.cells[0])), measured).tolist()
    if len(symbols) == len(written) and not measured:
        rows = ["".join(map(symbols.__getitem__, row)) for row in body.cells]
    else:
        columns = [
            _measurements(body, column, stand_ins)
            if is_continuous
            else _column(body, column, symbols, labels)
            for column, is_continuous in enumerate(is_measured)
        ]
        rows = list(map("".join, zip(*columns, strict=True)))
    if labels.states:
        listed = ", ".join(map(body.name, list(labels.states)[:10]))
        warnings.append(
            f"Words were read as states, numbered in alphabetical order, in {len(labels.states)} "
            f"characters, starting with {listed}. Remove any column that is not a character."
        )
        datatype = datatype or "standard"
    if datatype is None:
        datatype, doubts = _lettered_datatype(rows, body.headings)
        warnings += doubts
    if 0 < len(measured) < len(is_measured):
        listed = ", ".join(map(body.name, measured[:10]))
        warnings.append(
            f"Of {len(is_measured)} columns, {len(measured)} were read as continuous, starting "
            f"with {listed}, and the others as states. With datatype continuous, all numbers are "
            "measurements."
        )
    if "" in written:
        warnings.append("Blank cells were read as missing data.")
    matrix = Matrix(body.file_format, body.taxa, rows, body.line_of)
    notation = stand_ins.added_to(Notation(datatype))
    if measured:
        kinds: list[Datatype | None] = ["continuous" if flag else datatype for flag in is_measured]
        runs = [(kind, range(column, column + 1)) for column, kind in enumerate(kinds)]
        alignment = build_mixed(matrix, notation, runs)
    else:
        alignment = build_alignment(matrix, notation)
    return labels.apply_to(alignment, STANDARD_ORDER).warning(*warnings)


def _column(body: Body, column: int, symbols: dict[str, str], labels: Labels) -> list[str]:
    """The symbols of a column that may hold words."""
    cells = [row[column] for row in body.cells]
    words = {cell.casefold(): cell for cell in cells if cell not in symbols}
    has_symbols = any(symbols.get(cell, "?") not in "?-" for cell in cells)
    for row, cell in enumerate(cells):
        if cell in symbols:
            continue
        if has_symbols or not any(map(str.isalpha, cell)) or len(words) > len(STANDARD_ORDER[:36]):
            cause = (
                "write a set of states as {01} or 0/1, and the states after 9 as A, B and so on; "
                "for measurements, set datatype to continuous"
            )
            raise body.error(f"{shown(cell)} is not a state; {cause}", row, column)
        if "/" in cell or "&" in cell:
            cause = "may be one state or several; code this character with symbols"
            raise body.error(f"{shown(cell)} {cause}", row, column)
    if words:
        labels.states[column] = [words[word] for word in sorted(words)]
    numbers = dict(zip(sorted(words), STANDARD_ORDER, strict=False))
    return [symbols.get(cell) or numbers[cell.casefold()] for cell in cells]
