"""Continuous cells: a number such as `1.5`, a range such as `1.5-2` or `(1.5 2)`, or `?`.

In the rows of a NEXUS or TNT matrix they are separated by blanks, and may adjoin discrete cells.
"""

import re
from collections.abc import Callable
from decimal import Decimal

from fewsteps.data.alignment import Cell
from fewsteps.errors import InputError
from fewsteps.formats.commands import Command, unquoted
from fewsteps.formats.matrix import Matrix
from fewsteps.formats.rows import FILLED_LINE, NAME, StandIns
from fewsteps.formats.text import shown, without_blanks

_NUMBER = r"[-+]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,2})?"
_RANGE = re.compile(rf"({_NUMBER})(?: ?[-~\N{{EN DASH}}] ?({_NUMBER}))?")
_LIST = re.compile(rf"[({{\[]\s*+({_NUMBER}(?>[\s,]++{_NUMBER})*+)\s*+[)}}\]]")
_MEASURED = re.compile(r"\s*+([({][^(){}]*+[)}]|\S++)")
_DISCRETE = re.compile(r"\s*+([({][^(){}]*+[)}]|\S)")
_LARGEST = 10**9


def is_measurement(text: str) -> bool:
    return bool(_RANGE.fullmatch(text) or _LIST.fullmatch(text))


def measurement(text: str) -> Cell:
    """A range keeps the order of its ends. Numbers in brackets stand for the range they span."""
    if listed := _LIST.fullmatch(text):
        ends = sorted(map(Decimal, listed[1].replace(",", " ").split()))
    elif found := _RANGE.fullmatch(text):
        ends = [Decimal(end) for end in found.groups() if end]
    else:
        raise InputError(f"{shown(text)} is not a number such as 1.5, a range such as 1.5-2, or ?")
    if max(map(abs, ends)) >= _LARGEST:
        raise InputError(f"{shown(text)} is too large; a continuous value must be below 1e9")
    return Cell(tuple(f"{(end + 0).normalize():f}" for end in dict.fromkeys([ends[0], ends[-1]])))


def read_measured_rows(
    command: Command,
    shape: tuple[int, int | None],
    stand_ins: StandIns,
    *,
    interleaved: bool = False,
    missing: str = "?-",
    is_continuous: Callable[[int], bool] = lambda site: True,
) -> Matrix:
    """`shape` is the number of rows, and that of their cells if the file gives it."""
    text, (row_count, size) = command.text, shape
    by_lines = interleaved or size is None or len(FILLED_LINE.findall(text)) == row_count
    names: list[str] = []
    rows: list[tuple[list[str], list[int]]] = []  # Cells, and offsets of the name and cells.
    numbers: dict[str, int] = {}
    symbols = dict.fromkeys(missing, "?")
    position = 0
    while found := NAME.match(text, position):
        name, position = unquoted(found[1]), found.end()
        if not interleaved or name not in numbers:
            numbers[name] = len(names)
            names.append(name)
            rows.append(([], [found.start(1)]))
        cells, places = rows[numbers[name]]
        end = text.find("\n", position) if by_lines else -1
        while by_lines or len(cells) != size:
            pattern = _MEASURED if is_continuous(len(cells)) else _DISCRETE
            if not (cell := pattern.match(text, position, len(text) if end < 0 else end)):
                break
            try:
                if pattern is _DISCRETE:
                    cells.append(stand_ins.replace_sets(without_blanks(cell[1])))
                else:
                    if cell[1] not in symbols:
                        symbols[cell[1]] = stand_ins.measured(measurement(cell[1]))
                    cells.append(symbols[cell[1]])
            except InputError as error:
                cause = f"taxon {shown(name)}, site {len(cells) + 1}: {error.cause}"
                raise command.error(cause, cell.start(1)) from None
            places.append(cell.start(1))
            position = cell.end()
    if not rows:
        raise command.error("the matrix is empty")

    def line_of(row: int, site: int) -> int:
        places = rows[row][1]
        return command.line_at(places[site + 1 if site + 1 < len(places) else 0])

    return Matrix(command.file_format, names, ["".join(cells) for cells, _ in rows], line_of, size)
