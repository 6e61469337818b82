"""The cells of a table: a character in each column, or a whole sequence in each cell.

A character's cell is a symbol or a set, such as `{01}`, `(0 1)`, `0/1` or `0&1`. Blank cells and
`NA` are missing data. A column of words, such as `absent` and `present`, has them as its states.
A column of measurements, such as `1.5` and `2-2.5`, is a continuous character.
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import accumulate, pairwise

from fewsteps.data.alignment import MAX_STATES, WORD_SYMBOLS, Alignment, Gene
from fewsteps.data.choices import Datatype
from fewsteps.errors import InputError
from fewsteps.formats.labels import Labels
from fewsteps.formats.matrix import Matrix, build_alignment
from fewsteps.formats.mixed import build_mixed
from fewsteps.formats.rows import StandIns
from fewsteps.formats.symbols import Notation
from fewsteps.formats.table_body import Body
from fewsteps.formats.table_numbers import (
    doubts_about_digits,
    doubts_about_numbers,
    measured_columns,
    read_measurements,
)
from fewsteps.formats.table_values import (
    INAPPLICABLE,
    UNKNOWN,
    is_known,
    is_number,
    is_sequence,
    is_state,
    is_unit,
    members,
    plain_number,
    spelling,
    word_key,
)
from fewsteps.formats.text import shown, without_blanks

_SEQUENCE_HEADING = re.compile(r"(?:(?:aligned|dna|protein).?)?seq(?:uence)?s?", re.IGNORECASE)
_DATA_HEADING = re.compile(r"dna|rna|bases|characters|states|data|matrix|haplotype", re.IGNORECASE)
_SAMPLED_ROWS = 200
_WORDS = re.compile(r"(?<![A-Z]{2})[efijlopqz]")
_COUNT = re.compile(r"0|-?[1-9][0-9]{0,8}")
_CODE = re.compile(r"[A-Z]{2,3}")
_BETWEEN_WORDS = re.compile(r" or | and |[,;+|?(){}\[\]]|\.$")
_QUANTITY = re.compile(r"[0-9][0-9.,]*+ ?(\S++)")
_BRACES = str.maketrans("[]", "{}")
_CAPITALS_END = WORD_SYMBOLS.index("Z") + 1
_IF_MEASURED = "for measurements, set datatype to continuous"


def read_cells(body: Body, datatype: Datatype | None) -> Alignment:
    measured = measured_columns(body, datatype)
    first = body.cells[0]
    columns = [
        column
        for column, cell in enumerate(first)
        if (body.headings and _SEQUENCE_HEADING.fullmatch(body.headings[column]))
        or (is_sequence(cell) and all(is_sequence(row[column]) for row in body.cells))
    ]
    if measured or body.types:
        # Beside characters, long texts of unequal lengths are words.
        others = set(columns).difference(measured, body.types)
        columns = sorted(n for n in others if len({len(row[n]) for row in body.cells}) == 1)
        if not columns or datatype == "continuous":
            return _characters(body, datatype, measured)
    if not columns and len(first) == 1 and not all(is_state(row[0]) for row in body.cells):
        return _one_column(body, datatype)
    return _sequences(body, columns, datatype) if columns else _characters(body, datatype, [])


def _one_column(body: Body, datatype: Datatype | None) -> Alignment:
    """Short texts whose heading gives no clue may be sequences, or the values of one trait."""
    known = [cell for cell in dict.fromkeys(row[0] for row in body.cells) if is_known(cell)]
    holds_sites = bool(body.headings and _DATA_HEADING.fullmatch(body.headings[0]))
    # Few characters have more than five states, and no count starts with a zero.
    counts = [plain_number(cell, has_decimal_commas=False) for cell in known]
    are_counts = all(map(_COUNT.fullmatch, counts)) and max("".join(counts), default="") > "4"
    if are_counts and body.headings and not holds_sites and datatype is None:
        return _characters(body, None, [0]).warning(
            f"The whole numbers in {body.names([0])} were read as one continuous character. If "
            "each digit is a character, set datatype to standard. If they are codes, put a letter "
            "before each."
        )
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
    if holds_sites:
        return alignment
    return alignment.warning(
        f"The one column was read as {alignment.site_count} {alignment.datatype} sites. If it is a "
        f"single trait, write each of its states as one symbol{f'; {_IF_MEASURED}' * has_digits}."
    )


def _lettered_datatype(rows: list[str], is_named: bool) -> tuple[Datatype | None, list[str]]:
    """Single letters are states, such as Y and N, unless they look like sequences."""
    counts = Counter("".join(rows).upper())
    letters = {symbol for symbol in counts if symbol.isascii() and symbol.isalpha()}
    if letters <= set("ACGT") or any(map(str.isdigit, counts)):
        return None, []
    bases, total = letters & set("ACGTU"), sum(counts[letter] for letter in letters)
    share = sum(counts[base] for base in bases) / total
    is_dna = letters <= set("ACGTURYSWKMBDHVNX") and share >= 0.6 and len(bases) >= 2 + 2 * is_named
    is_protein = not is_dna and len(letters) >= 5 + 8 * is_named
    datatype: Datatype = "dna" if is_dna else "protein" if is_protein else "standard"
    if not is_named and (share >= 0.9 if is_dna else len(letters) > 12):
        return datatype, []
    kind = "states, one per letter" if datatype == "standard" else f"{datatype} codes"
    return datatype, [f"The letters were read as {kind}; if they are not, set datatype."]


def _sequences(body: Body, columns: list[int], datatype: Datatype | None) -> Alignment:
    stand_ins = StandIns()
    pieces: list[list[str]] = []
    texts = (without_blanks(cells[column]) for cells in body.cells for column in columns)
    has_numbers = any(text.isdigit() or is_number(text) for text in texts)
    for row, cells in enumerate(body.cells):
        texts = (without_blanks(cells[column]).translate(_BRACES) for column in columns)
        try:
            pieces.append([stand_ins.replace_sets(text) for text in texts])
        except InputError as error:
            raise body.error(error.cause, row, columns[0]) from None
        for column, piece, above in zip(columns, pieces[-1], pieces[0], strict=True):
            if len(piece) != len(above) and (len(columns) > 1 or has_numbers):
                hint = f"a spreadsheet drops a number's leading zeros; {_IF_MEASURED}"
                hint = hint if has_numbers else "unaligned sequences must be aligned first"
                cause = f"there are {len(piece)} sites, but the first row has {len(above)}; {hint}"
                raise body.error(cause, row, column)
    rows = ["".join(row) for row in pieces]
    matrix = Matrix(body.file_format, body.taxa, rows, lambda row, _: body.line_of(row, -1))
    alignment = build_alignment(matrix, stand_ins.added_to(Notation(datatype)))
    names = [body.headings[column] for column in columns] if body.headings else []
    if len(set(filter(None, names))) == len(columns) > 1 and all(pieces[0]):
        spans = pairwise(accumulate(map(len, pieces[0]), initial=0))
        genes = (Gene(name, *span) for name, span in zip(names, spans, strict=True))
        alignment = replace(alignment, genes=tuple(genes))
    if others := sorted(set(range(len(body.cells[0]))) - set(columns)):
        skipped = f"Columns beside the sequences were skipped: {body.names(others)}."
        return alignment.warning(skipped)
    return alignment


def _characters(body: Body, given: Datatype | None, measured: list[int]) -> Alignment:
    """Unless it is continuous, the `given` datatype is that of the columns not `measured`."""
    datatype: Datatype | None = None if given == "continuous" else given
    stand_ins, width = StandIns(), len(body.cells[0])
    written: set[str] = set().union(*body.cells)
    states = {cell: found for cell in sorted(written) if (found := members(cell))}
    columns, commas = read_measurements(body, measured, stand_ins)
    guessed = [column for column in measured if column not in body.types]
    warnings = commas if guessed and given != "continuous" else []
    warnings += doubts_about_numbers(body, measured)
    discrete = sorted(set(range(width)).difference(measured))
    has_only_symbols = len(states) == len(written) and not measured
    words = {} if has_only_symbols else {n: _words(body, n, states) for n in discrete}
    words = {column: found for column, found in words.items() if found}
    needs_lower_case = any(len(found) > _CAPITALS_END for found in words.values())
    if needs_lower_case and not {"Z", "z"} & set("".join(states.values())):
        states = {cell: found.upper() for cell, found in states.items()}
    try:
        symbols = {
            cell: stand_ins.symbol(found, is_polymorphic=cell[:1] == "(" or "&" in cell[1:])
            for cell, found in states.items()
        }
    except InputError as error:
        raise body.error(error.cause, 0, 0) from None
    if has_only_symbols:
        rows = ["".join(map(symbols.__getitem__, row)) for row in body.cells]
    else:
        for column in discrete:
            cells = [row[column] for row in body.cells]
            numbers = dict(zip(words.get(column, ()), WORD_SYMBOLS, strict=False))
            own = {cell: symbols.get(cell) or numbers[word_key(cell)] for cell in set(cells)}
            columns[column] = list(map(own.__getitem__, cells))
        rows = list(map("".join, zip(*map(columns.__getitem__, range(width)), strict=True)))

    if worded := [column for column in words if column not in body.types]:
        warnings.append(
            f"Words were read as states, numbered in alphabetical order, in {len(worded)} "
            f"characters, starting with {body.names(worded)}. Remove any column that is not a "
            "character."
        )
    if words:
        datatype = datatype or "standard"
    if datatype is None and (unsettled := [n for n in discrete if n not in body.types]):
        sample = rows[:_SAMPLED_ROWS]
        if body.types:
            sample = ["".join(map(row.__getitem__, unsettled)) for row in sample]
        datatype, doubts = _lettered_datatype(sample, body.is_named)
        warnings += doubts
    if guessed and discrete:
        warnings.append(
            f"Of {width} columns, {len(measured)} were read as continuous, starting with "
            f"{body.names(measured)}, and the others as states. With datatype continuous, all "
            "numbers are measurements."
        )
    if given is None:
        warnings += doubts_about_digits(body, measured)
    warnings += _notes_on_absences(body, written, words) + _doubts_about_words(body, words)

    matrix = Matrix(body.file_format, body.taxa, rows, body.line_of)
    kinds = [body.types.get(column, datatype) for column in range(width)]
    for column in measured:
        kinds[column] = "continuous"
    most = max([WORD_SYMBOLS.index("z") + 1, *map(len, words.values())])
    listed = WORD_SYMBOLS[:most] if needs_lower_case else None
    notation = stand_ins.added_to(Notation(kinds[0], listed))
    if measured or len(set(kinds)) > 1:
        runs = [(kind, range(column, column + 1)) for column, kind in enumerate(kinds)]
        alignment = build_mixed(matrix, notation, runs)
    else:
        alignment = build_alignment(matrix, notation)
    if any(body.headings):
        alignment = replace(alignment, character_labels=tuple(body.headings))
    labels = Labels(states={column: list(found.values()) for column, found in words.items()})
    return labels.apply_to(alignment, WORD_SYMBOLS).warning(*warnings)


def _words(body: Body, column: int, states: dict[str, str]) -> dict[str, str]:
    """The words of a column by their keys, in alphabetical order."""
    cells = [row[column] for row in body.cells]
    distinct = dict.fromkeys(cells)
    has_symbols = any(states.get(cell, "?") not in ("?", "-") for cell in distinct)
    has_symbols |= body.types.get(column) in ("dna", "protein")
    keys: set[str] = set()
    for cell in distinct:
        if cell in states:
            continue
        keys.add(word_key(cell))
        if has_symbols or (cell.isascii() and not any(map(str.isalpha, cell))) or is_number(cell):
            cause = (
                "is not a state; write a set of states as {01} or 0/1, and the states after 9 as "
                f"A, B and so on; {_IF_MEASURED}, or give the column a unit, as in 'length (mm)'"
            )
        elif "/" in cell or "&" in cell:
            cause = "may be one state or several; code this character with symbols"
        elif len(keys) > MAX_STATES:
            cause = (
                f"is one word too many, as a character has at most {MAX_STATES} states; group the "
                "rare words, or remove the column if it is not a character"
            )
        else:
            continue
        raise body.error(f"{shown(cell)} {cause}", cells.index(cell), column)
    in_order = [cell for cell in dict.fromkeys(cells[::-1]) if cell not in states][::-1]
    spellings = {word_key(cell): spelling(cell) for cell in in_order}
    return dict(sorted(spellings.items()))


def _doubts_about_words(body: Body, words: dict[int, dict[str, str]]) -> list[str]:
    """Point out the first word that is made of others, and the first that is a quantity."""
    doubts: dict[str, str] = {}
    for column, found in words.items():
        for key, word in found.items():
            parts = {part.strip() for part in _BETWEEN_WORDS.split(key)} - {"", key}
            if parts and parts <= found.keys():
                advice = "spell each state one way, and write a set of states with symbols"
            elif (quantity := _QUANTITY.fullmatch(word)) and is_unit(quantity[1]):
                advice = "for a continuous character, move the unit to the heading"
            else:
                continue
            doubts.setdefault(advice, f"{shown(word)} in {body.names([column])}")
    return [
        f"{place} was read as a state of its own; {advice}." for advice, place in doubts.items()
    ]


def _notes_on_absences(
    body: Body, written: set[str], words: dict[int, dict[str, str]]
) -> list[str]:
    """How blanks were read, and the words that may or may not stand for no state."""
    notes = ["Blank cells were read as missing data."] if "" in written else []
    keys = set(map(word_key, written))
    if unknown := keys & UNKNOWN:
        notes.append(f"{shown(min(unknown))} was read as missing data, and not as a state.")
    if inapplicable := keys & INAPPLICABLE:
        notes.append(f"{shown(min(inapplicable))} was read as a gap, whose meaning gaps sets.")
    if columns := [column for column, found in words.items() if "missing" in found]:
        notes.append(
            f"'missing' was read as a state in {body.names(columns)}; missing data is written '?'."
        )
    coded = (column for column, found in words.items() if all(map(_CODE.fullmatch, found.values())))
    if columns := [column for column in coded if any(row[column] == "NA" for row in body.cells)]:
        notes.append(
            f"'NA' was read as missing data in {body.names(columns)}; if it is a state, such as "
            "North America, spell it another way."
        )
    return notes
