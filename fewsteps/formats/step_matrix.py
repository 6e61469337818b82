"""Step matrices as text: a row is the parent's state and a column the child's.

A labelled table has the states in its first line, after an optional corner cell, and a state at
the start of each row; rows may come in any order, or go unlabelled in the columns' order. MPBoot's
form is the number of states and then the bare rows. Cells are separated by commas, semicolons, tabs
or blanks. `i` or `inf` forbids a change, and `.` or `-` on the diagonal is 0. Lines that
start with `#` and a blank are comments. Where cells are separated by semicolons or tabs, a comma is
a decimal point. A table may have a title, and may be the first sheet of a workbook.

PAUP*'s USERTYPE gives the number of states, the states, and then the costs in any layout.
"""

import csv
import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from fewsteps.data.alignment import MAX_STATES
from fewsteps.errors import InputError
from fewsteps.formats import newick, xlsx
from fewsteps.formats.commands import whole_number
from fewsteps.formats.containers import unpack
from fewsteps.formats.table import Row
from fewsteps.formats.text import line_at, load, shown

_NUMBER = re.compile(r"\+?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:e[+-]?0?[0-9]{1,2})?")
_FORBIDDEN = {"i", "inf", "infinity", "∞"}
_USER_TYPE = re.compile(r"\bUSERTYPE\b([^=;]{0,300}+)=([^;]*+)", re.IGNORECASE)
_COMMENT = re.compile(r"\[[^\[\]]*+\]")
_MOST_TITLES = 20
_FIRST_UNNAMED_STATE = ord("\N{CIRCLED DIGIT ONE}")
_TITLE = re.compile(r"[^\W\d]{3}|^sep=")

Table = tuple[tuple[str, ...], list[list[str]]]


def _error(cause: str, line: int | None) -> InputError:
    return InputError(cause, file_format="step matrix", line=line)


def read_step_matrix(source: str | bytes) -> tuple[tuple[str, ...] | None, list[list[str]]]:
    """The states, or None if the text has no labels, and each cost as decimal text or "inf"."""
    source = unpack(source) if isinstance(source, bytes) else source
    if isinstance(source, bytes) and xlsx.detect(source):
        return _read_table(_trimmed(next(iter(xlsx.read_sheets(source).values()))))
    text = load(source)[0]
    code = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    types = list(_USER_TYPE.finditer(code))
    if len(types) > 1:
        raise _error("expected one USERTYPE, but here is another", line_at(code, types[1].start()))
    if not types:
        return _read_table(_split(text))
    try:
        return (read_state_tree if "CSTREE" in types[0][1].upper() else read_user_type)(types[0][2])
    except InputError as error:
        line = line_at(code, types[0].start(2)) + (error.line or 1) - 1
        raise _error(error.cause, line) from None


def read_user_type(text: str) -> Table:
    """What follows the `=` of a USERTYPE that is a step matrix. Lines count from there."""
    words = [(n, word) for n, line in enumerate(text.split("\n"), 1) for word in line.split()][::-1]
    size = whole_number(words.pop()[1]) if words else None
    if not size or size > MAX_STATES:
        raise _error(f"expected the number of states, which is 1 to {MAX_STATES}", 1)
    states = ""
    while words and len(states) < size:
        states += words.pop()[1]
    if len(states) != size or len(words) != size * size:
        found = f"{len(states)} states and {len(words)} costs"
        raise _error(f"expected {size} states and {size * size} costs, but found {found}", 1)
    words.reverse()
    rows = [
        Row(words[start][0], [word for _, word in words[start : start + size]])
        for start in range(0, len(words), size)
    ]
    return tuple(states), _costs(rows, [shown(state) for state in states])


def read_state_tree(text: str) -> Table:
    """A character-state tree, such as `((1,2)3,4)0`. Each of its branches is a step."""
    tree = newick.read_trees(text.strip())[0]
    if len(tree.labels) > MAX_STATES:
        raise _error(f"a CSTREE may have at most {MAX_STATES} nodes", 1)
    labels = [tree.names[label] if label >= 0 else None for label in tree.labels.tolist()]
    return costs_along(labels, list(enumerate(tree.parents.tolist()))[1:])


def costs_along(labels: Sequence[str | None], branches: Sequence[tuple[int, int]]) -> Table:
    """The steps between states along branches. An unlabelled fork becomes an extra state."""
    steps = np.where(np.eye(len(labels)), 0, np.inf)
    for one, other in branches:
        steps[one, other] = steps[other, one] = 1
    is_fork = (steps == 1).sum(axis=1) > 2
    for node in range(len(labels)):
        steps = np.minimum(steps, steps[:, node, None] + steps[node])
    if np.isinf(steps).any():
        raise _error("the states are not all connected", 1)
    kept = [node for node, label in enumerate(labels) if label is not None or is_fork[node]]
    states = tuple(labels[node] or chr(_FIRST_UNNAMED_STATE + node) for node in kept)
    return states, [[f"{cost:g}" for cost in row] for row in steps[np.ix_(kept, kept)].tolist()]


def _read_table(rows: list[Row]) -> tuple[tuple[str, ...] | None, list[list[str]]]:
    if len(rows) > 2:
        last = rows[-1].cells
        labelled = not _cost(last[0], False) or len(rows[-len(last) :][0].cells) < len(last)
        spare = min(len(rows) - len(last) - (not labelled), _MOST_TITLES)
        # Above a table there may be titles, or the number of states as in a USERTYPE.
        while spare > 0 and (_TITLE.search(" ".join(rows[0].cells)) or len(rows[0].cells) == 1):
            if not _TITLE.search(" ".join(rows[0].cells)) and rows[0].cells != [str(len(rows) - 2)]:
                break
            rows, spare = rows[1:], spare - 1
        rows = _trimmed(rows)
    if len(rows) < 2:
        raise _error("expected a line of states, or their number, and then a row for each", None)
    header, *rows = rows
    if len(header.cells) == 1:
        if header.cells[0] != str(len(rows)):
            found = f"{shown(header.cells[0])} is followed by {len(rows)} rows"
            raise _error(f"expected the states or their number, but {found}", header.line)
        return None, _costs(rows, [f"state {number + 1}" for number in range(len(rows))])
    if len(header.cells) == len(rows) + 1 == len(rows[0].cells) and header.cells[0] == "0":
        # Without this, a bare square of costs could pass for a table with "0" in its corner.
        raise _error("expected a first line with the states or their number", header.line)
    states = _states(header, rows)
    if len(rows[0].cells) > len(states):
        rows = _in_column_order(rows, states)
    elif len(rows) != len(states):
        raise _error(f"there are {len(states)} states but {len(rows)} rows", header.line)
    return tuple(states), _costs(rows, [shown(state) for state in states])


def _split(text: str) -> list[Row]:
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith("# ")
    ]
    separator = next((mark for mark in ";\t," if lines and mark in lines[-1][1].strip()), None)
    rows = []
    for number, line in lines:
        # An empty cell between two separators must keep its place, or the row would shift.
        delimiter = separator if separator and separator in line else " "
        spaced = " ".join(line.split()) if delimiter == " " else line
        try:
            cells = next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise _error(str(error), number) from None
        if separator != ",":
            cells = [re.sub(r"^\s*([0-9]+),([0-9]+)\s*$", r"\1.\2", cell) for cell in cells]
        rows.append(Row(number, [cell.strip() for cell in cells]))
    return _trimmed(rows)


def _trimmed(rows: list[Row]) -> list[Row]:
    """Spreadsheets pad rows with empty cells."""
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    rows = [row for row in rows if row.cells]
    margin = min((row.cells.index(next(filter(None, row.cells))) for row in rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows]


def _states(header: Row, rows: list[Row]) -> list[str]:
    cells = header.cells
    has_corner = not cells[0] or (len(cells) == len(rows) + 1 == len(rows[0].cells))
    states = cells[1:] if has_corner else cells
    seen: set[str] = set()
    for state in states:
        if not state or state in seen:
            cause = f"the first line must list distinct states, but has {shown(state)}"
            raise _error(f"{cause} twice" if state else cause, header.line)
        seen.add(state)
    return states


def _in_column_order(rows: list[Row], states: list[str]) -> list[Row]:
    found: dict[str, Row | None] = dict.fromkeys(states)
    for row in rows:
        label, *cells = row.cells
        label = label if label in found or label.swapcase() not in found else label.swapcase()
        if label not in found:
            raise _error(f"the row's state {shown(label)} heads no column", row.line)
        if found[label]:
            raise _error(f"state {shown(label)} has two rows", row.line)
        found[label] = Row(row.line, cells)
    for state, match in found.items():
        if match is None:
            raise _error(f"state {shown(state)} has no row", rows[-1].line)
    return [row for row in found.values() if row]


def _costs(rows: list[Row], names: list[str]) -> list[list[str]]:
    costs = []
    for parent, row in enumerate(rows):
        if len(row.cells) != len(names):
            counts = f"{len(row.cells)} costs, but there are {len(names)} states"
            raise _error(f"the row of {names[parent]} has {counts}", row.line)
        values = [_cost(cell, parent == child) for child, cell in enumerate(row.cells)]
        if "" in values:
            child = values.index("")
            raise _error(
                f"the cost from {names[parent]} to {names[child]} is {shown(row.cells[child])}; "
                "expected a number of at least 0, such as 2.5, or inf",
                row.line,
            )
        costs.append(values)
    return costs


def _cost(cell: str, on_diagonal: bool) -> str:
    """The cell in its plainest spelling, or "" if it is not a cost."""
    cell = cell.lower()
    if cell in _FORBIDDEN:
        return "inf"
    if on_diagonal and cell in (".", "-"):
        return "0"
    if not _NUMBER.fullmatch(cell):
        return ""
    plain = f"{Decimal(cell):f}"
    return plain.rstrip("0").rstrip(".") if "." in plain else plain
