"""A MATRIX under FORMAT TOKENS: each cell is a word, the label of a state or its symbol."""

import re
from dataclasses import dataclass, field

from fewsteps.errors import InputError
from fewsteps.formats.commands import QUOTED, Command, unquoted, whole_number
from fewsteps.formats.labels import Labels
from fewsteps.formats.matrix import Matrix
from fewsteps.formats.nexus.format_command import Format
from fewsteps.formats.nexus.labels import label
from fewsteps.formats.rows import StandIns
from fewsteps.formats.symbols import STANDARD_ORDER
from fewsteps.formats.text import shown

_WORD = re.compile(rf"{QUOTED}|[^\s,(){{}}]++")
_CELL = re.compile(rf"[({{](?>{QUOTED}|[^(){{}}'])*+[)}}]|{QUOTED}|[^\s(){{}}]++|\S")


@dataclass
class _Row:
    name: str
    number: int
    position: int
    cells: list[re.Match[str]] = field(default_factory=list)


def read_tokens(
    command: Command,
    layout: Format,
    row_count: int,
    row_size: int,
    labels: Labels,
    stand_ins: StandIns,
) -> Matrix:
    rows = _rows(command, layout, row_count, row_size)
    symbols = layout.notation.symbols or STANDARD_ORDER[:36]
    by_label = {
        site: {name.casefold(): symbol for name, symbol in zip(states, symbols, strict=False)}
        for site, states in labels.states.items()
    }

    def symbol_of(word: str, site: int) -> str:
        if symbol := by_label.get(site, {}).get(label(word).casefold()):
            return symbol
        if len(word) == 1:
            return word
        if (number := whole_number(word)) is not None and number < len(symbols):
            return symbols[number]
        raise InputError(f"{shown(word)} is not a state of character {site + 1}")

    texts = []
    for row in rows:
        cells = []
        for column, cell in enumerate(row.cells):
            site = row.number if layout.transposed else column
            try:
                members = [symbol_of(word, site) for word in _WORD.findall(cell[0])]
                cells.append(stand_ins.symbol("".join(members), is_polymorphic=cell[0][0] == "("))
            except InputError as error:
                raise command.error(error.cause, cell.start()) from None
        texts.append("".join(cells))

    def line_of(row: int, site: int) -> int:
        cells = rows[row].cells
        position = cells[site].start() if 0 <= site < len(cells) else rows[row].position
        return command.line_at(position)

    return Matrix("NEXUS", [row.name for row in rows], texts, line_of, row_size)


def _rows(command: Command, layout: Format, row_count: int, row_size: int) -> list[_Row]:
    rows: list[_Row] = []
    by_name: dict[str, _Row] = {}
    row, end, turn = None, 0, 0
    for cell in _CELL.finditer(command.text):
        if row is None:
            starts_row = True
        elif layout.interleaved:
            starts_row = command.text.find("\n", end, cell.start()) >= 0
        else:
            starts_row = len(row.cells) == row_size
        end = cell.end()
        if starts_row:
            number = turn % row_count if layout.interleaved and row_count else turn
            name, turn = unquoted(cell[0]) if layout.named else str(number + 1), turn + 1
            if name not in by_name or not layout.interleaved:
                by_name[name] = _Row(name, len(rows), cell.start())
                rows.append(by_name[name])
            row = by_name[name]
        if row and not (starts_row and layout.named):
            row.cells.append(cell)
    if not rows:
        raise command.error("the matrix is empty")
    return rows
