"""Which columns of a table are measurements, and what their numbers are."""

import re
import string
from collections import Counter
from collections.abc import Sequence

from fewsteps.data.choices import Datatype
from fewsteps.errors import InputError
from fewsteps.formats.measurements import measurement
from fewsteps.formats.rows import StandIns
from fewsteps.formats.table_body import Body
from fewsteps.formats.table_values import (
    has_decimal_comma,
    is_known,
    is_number,
    is_state,
    is_unit,
    may_have_thousands,
    plain_number,
)
from fewsteps.formats.text import shown

_PAIR = re.compile(r"[0-9][,.][0-9]")
_UNIT_IN_HEADING = re.compile(r"[(\[_]([^()\[\]_]{1,12})[)\]]?$")
_IN_BRACKETS = re.compile(r"\([0-9]++\.?[0-9]*+\)")
_WHOLE_DIGIT = re.compile(r"[0-9](?:\.0++)?")


def measured_columns(body: Body, datatype: Datatype | None) -> list[int]:
    """Without a datatype, a column is continuous if it has a unit, or decimals and few digits."""
    written: set[str] = set().union(*body.cells)
    numbers = {cell for cell in written if is_number(cell)}
    no_states = {cell for cell in numbers if not is_state(cell)}
    if datatype != "continuous" and not no_states:
        return sorted(column for column, kind in body.types.items() if kind == "continuous")
    known = set(filter(is_known, written))
    columns = []
    for column, cells in enumerate(zip(*body.cells, strict=True)):
        counts = Counter(filter(known.__contains__, cells))
        if column in body.types:
            is_measured = body.types[column] == "continuous"
        elif datatype == "continuous":
            is_measured = not numbers.isdisjoint(counts)
        elif no_states.isdisjoint(counts):
            is_measured = False
        else:
            is_measured = _has_unit(body, column) or _is_mostly_decimal(counts, numbers, no_states)
        columns += [column] * is_measured
    if datatype == "continuous" and not columns and not body.types:
        raise InputError("is continuous, but no column of the table has numbers", field="datatype")
    return columns


def _has_unit(body: Body, column: int) -> bool:
    found = _UNIT_IN_HEADING.search(body.headings[column]) if body.headings else None
    return found is not None and is_unit(found[1]) and (found[0][0] != "_" or len(found[1]) > 1)


def _is_mostly_decimal(counts: Counter[str], numbers: set[str], no_states: set[str]) -> bool:
    """Among the states 0 and 1, `0.1` is more likely a slip, and `0,1` a set of states."""
    digits = counts.keys() & set(string.digits)
    numeric = (counts.keys() & numbers) - digits
    decimals = [cell for cell in sorted(numeric & no_states) if "." in cell or "," in cell]
    share = sum(counts[cell] for cell in numeric) / counts.total()
    if not decimals or share < 0.25:
        return False
    may_be_sets = all(map(_PAIR.fullmatch, decimals)) and (share < 0.5 or "," in decimals[0])
    return not (digits and may_be_sets and int(max("".join(decimals))) <= int(max(digits)) + 1)


def read_measurements(
    body: Body, columns: Sequence[int], stand_ins: StandIns
) -> tuple[dict[int, list[str]], list[str]]:
    """The stand-ins for the cells of each of these columns, and any warnings."""
    cells = {column: [row[column] for row in body.cells] for column in columns}
    written: set[str] = set().union(*cells.values())
    example = min((cell for cell in written if has_decimal_comma(cell)), default=None)

    def symbol(cell: str) -> str:
        if not is_known(cell):
            return "?"
        if example and may_have_thousands(cell):
            cause = f"may have a decimal point or thousands, since {shown(example)} has a comma"
            raise InputError(f"{shown(cell)} {cause}; write all numbers with one decimal mark")
        number = plain_number(cell, has_decimal_commas=example is not None)
        if number != plain_number(cell, has_decimal_commas=True) and is_number(cell):
            cause = "as its comma may mark decimals or thousands; use a decimal point or no comma"
            raise InputError(f"{shown(cell)} is not a number that can be read, {cause}")
        return stand_ins.measured(measurement(number))

    symbols: dict[str, str] = {}
    for column in columns:
        for cell in dict.fromkeys(cells[column]):
            try:
                symbols[cell] = symbols.get(cell) or symbol(cell)
            except InputError as error:
                row = cells[column].index(cell)
                hint = "; if this row holds units, name it 'units'" * (not row and cell.isalpha())
                raise body.error(error.cause + hint, row, column) from None
    warnings = [f"Commas were read as decimal marks, as in {shown(example)}."] if example else []
    return {column: list(map(symbols.__getitem__, cells[column])) for column in columns}, warnings


def doubts_about_numbers(body: Body, measured: Sequence[int]) -> list[str]:
    """Spreadsheets may write -2 as (2), and 1250 as 1.250 if they put semicolons between cells."""
    written = sorted({row[column] for row in body.cells for column in measured})
    doubts = []
    if bracketed := next(filter(_IN_BRACKETS.fullmatch, written), None):
        doubts.append(f"{shown(bracketed)} was read as positive; a negative number needs a minus.")
    dotted = [cell for cell in written if "." in cell] if body.has_semicolons else []
    if dotted and all(map(may_have_thousands, dotted)):
        doubts.append(
            f"The point in {shown(dotted[0])} was read as a decimal mark. If it parts thousands, "
            "remove it."
        )
    return doubts


def doubts_about_digits(body: Body, measured: Sequence[int]) -> list[str]:
    """Digits may be counts if they have a unit or a point, or skip states, as 4, 6 and 8 do."""
    doubtful, settled = [], {*measured, *body.types}
    for column, cells in enumerate(zip(*body.cells, strict=True) if body.is_named else ()):
        known = set() if column in settled else set(filter(is_known, set(cells)))
        if len(known) > 1 and all(map(_WHOLE_DIGIT.fullmatch, known)):
            digits = {int(cell[0]) for cell in known}
            has_points = max(digits) > 1 and min(map(len, known)) > 1
            if has_points or _has_unit(body, column) or max(digits) > len(digits) + 1:
                doubtful.append(column)
    if doubtful:
        return [
            f"The whole numbers in {body.names(doubtful)} were read as states. If they are "
            "measurements, set datatype to continuous."
        ]
    return []
