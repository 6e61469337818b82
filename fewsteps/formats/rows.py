"""The rows of a NEXUS or TNT matrix: names, each followed by cells. `{01}` is one cell."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from fewsteps.data.alignment import Cell
from fewsteps.errors import InputError
from fewsteps.formats.commands import QUOTED, Command, expand_ranges, unquoted
from fewsteps.formats.matrix import Matrix, line_in
from fewsteps.formats.symbols import Notation
from fewsteps.formats.text import shown, without_blanks

NAME = re.compile(rf"""\s*+({QUOTED}|"[^"\n]*+"|\S++)""")

_SET = re.compile(r"(\{[^{}()]*+\}|\([^{}()]*+\))")
_ANY_SET = re.compile(r"\{[\w ,/&-]++\}|\([\w ,/&-]++\)|\[[\w ,/&-]++\]")
_REST_OF_SET = re.compile(r"[^{}()]*+[})]")
FILLED_LINE = re.compile(r"\S.*")
_NOT_BLANK = re.compile(r"\S")

_FIRST_STAND_IN = 0x100000
_MOST_SETS = 60_000
_STAND_IN = re.compile("[\U00100000-\U0010ffff]")


class StandIns:
    """Makes each set of states or measurement one character of Unicode's last private plane.

    Every cell is then one character. Commas, `/` and `&` separate members, unless in `symbols`.
    """

    def __init__(self, symbols: str = "") -> None:
        self._separators = dict.fromkeys(ord(mark) for mark in ",/&" if mark not in symbols)
        self._by_meaning: dict[tuple[str, bool] | Cell, str] = {}
        self._by_spelling: dict[str, str] = {}

    def added_to(self, notation: Notation) -> Notation:
        """The notation with the stand-ins, whose members may be symbols from `notation.sets`."""
        table = {ord(symbol): members for symbol, members in notation.sets.items()}
        sets, polymorphic, measurements = dict(notation.sets), set(notation.polymorphic), {}
        for meaning, symbol in self._by_meaning.items():
            if isinstance(meaning, Cell):
                measurements[symbol] = meaning
            else:
                sets[symbol] = meaning[0].translate(table)
                polymorphic |= {symbol} if meaning[1] else set()
        return replace(notation, sets=sets, polymorphic=polymorphic, measurements=measurements)

    def symbol(self, members: str, *, is_polymorphic: bool = False) -> str:
        if not members:
            raise InputError("an empty set")
        _refuse_stand_ins(members)
        return members if len(members) == 1 else self._stand_in((members, is_polymorphic))

    def measured(self, cell: Cell) -> str:
        return self._stand_in(cell)

    def _stand_in(self, meaning: tuple[str, bool] | Cell) -> str:
        if meaning not in self._by_meaning:
            if len(self._by_meaning) == _MOST_SETS:
                raise InputError(f"more than {_MOST_SETS} different sets and continuous values")
            self._by_meaning[meaning] = chr(_FIRST_STAND_IN + len(self._by_meaning))
        return self._by_meaning[meaning]

    def replace_any_sets(self, cells: str) -> str:
        """For a format without comments, where a set may have any brackets and hold blanks."""
        _refuse_stand_ins(cells)

        def stand_in(found: re.Match[str]) -> str:
            members = without_blanks(found[0][1:-1]).translate(self._separators)
            return self.symbol(members, is_polymorphic=found[0][0] == "(")

        return _ANY_SET.sub(stand_in, cells)

    def replace_sets(self, cells: str) -> str:
        """`cells` has no blanks."""
        _refuse_stand_ins(cells)
        if "{" not in cells and "(" not in cells:
            return cells
        parts = _SET.split(cells)
        for written in dict.fromkeys(parts[1::2]):
            if written not in self._by_spelling:
                members = expand_ranges(written[1:-1].translate(self._separators))
                self._by_spelling[written] = self.symbol(members, is_polymorphic=written[0] == "(")
        parts[1::2] = map(self._by_spelling.__getitem__, parts[1::2])
        return "".join(parts)


def _refuse_stand_ins(text: str) -> None:
    if not text.isascii() and (found := _STAND_IN.search(text)):
        raise InputError(f"{found[0]!r} is not a symbol")


@dataclass
class _Row:
    """`spans` are the places in the command's text that gave the `pieces`."""

    name: str
    position: int
    pieces: list[str] = field(default_factory=list)
    spans: list[tuple[int, int]] = field(default_factory=list)


class RowReader:
    """Reads the rows in a command's text, each of `site_count` cells if that is known."""

    def __init__(self, command: Command, site_count: int | None, stand_ins: StandIns) -> None:
        self._command = command
        self._text = command.text
        self._site_count = site_count
        self._stand_ins = stand_ins

    def read(self, row_count: int | None, *, interleaved: bool) -> Matrix:
        if interleaved:
            return self._matrix(self._interleave(self._lines()))
        size = self._site_count
        if size is not None and len(FILLED_LINE.findall(self._text)) != row_count:
            return self._matrix(self._running_rows(size))
        # Read by lines, a short row is reported as such and doesn't swallow the next name.
        by_lines = self._matrix(self._lines())
        if size is not None and any(len(row) != size for row in by_lines.rows):
            with suppress(InputError):
                running = self._matrix(self._running_rows(size))
                if len(running.rows) == row_count and len(running.rows[-1]) == size:
                    return running
        return by_lines

    def read_unnamed(self, row_count: int, *, interleaved: bool) -> Matrix:
        """Rows without names, which are given their numbers."""
        rows: list[_Row] = []
        if interleaved or self._site_count is None:
            for number, line in enumerate(FILLED_LINE.finditer(self._text)):
                if number < row_count:
                    rows.append(_Row(str(number + 1), line.start()))
                self._take(rows[number % row_count], *line.span())
            return self._matrix(rows)
        position = 0
        while filled := _NOT_BLANK.search(self._text, position):
            rows.append(_Row(str(len(rows) + 1), filled.start()))
            position = self._fill(rows[-1], filled.start(), self._site_count)
        return self._matrix(rows)

    def _matrix(self, rows: list[_Row]) -> Matrix:
        if not rows:
            raise self._command.error("the matrix is empty")
        line_of = partial(self._line_of, rows)
        names, cells = [row.name for row in rows], ["".join(row.pieces) for row in rows]
        return Matrix(self._command.file_format, names, cells, line_of, self._site_count)

    def _lines(self) -> list[_Row]:
        rows = []
        position = 0
        while name := NAME.match(self._text, position):
            rows.append(_Row(unquoted(name[1]), name.start(1)))
            end = self._text.find("\n", name.end())
            position = self._take(rows[-1], name.end(), len(self._text) if end < 0 else end)
        return rows

    def _interleave(self, lines: list[_Row]) -> list[_Row]:
        rows: dict[str, _Row] = {}
        for line in lines:
            row = rows.setdefault(line.name, line)
            if row is not line:
                row.pieces += line.pieces
                row.spans += line.spans
        return list(rows.values())

    def _running_rows(self, site_count: int) -> list[_Row]:
        """Line breaks mean nothing: a row ends when it has all its cells."""
        rows = []
        position = 0
        while name := NAME.match(self._text, position):
            rows.append(_Row(unquoted(name[1]), name.start(1)))
            position = self._fill(rows[-1], name.end(), site_count)
            if self._text[position : position + 1].strip():
                is_nexus = self._command.file_format == "NEXUS"
                rule = "FORMAT must say INTERLEAVE" if is_nexus else "each block must start with &"
                raise self._command.error(
                    f"the row of taxon {shown(rows[-1].name)} doesn't end after the {site_count} "
                    f"sites that the file declares; if the matrix is interleaved, {rule}",
                    rows[-1].position,
                )
        return rows

    def _fill(self, row: _Row, position: int, needed: int) -> int:
        # A cell takes at least one character, so this never reads past the row.
        while needed > 0 and (filled := _NOT_BLANK.search(self._text, position)):
            end = min(filled.start() + needed, len(self._text))
            position = self._take(row, filled.start(), end)
            needed -= len(row.pieces[-1])
        return position

    def _take(self, row: _Row, start: int, end: int) -> int:
        """Add the cells of a stretch of text, and of a set that it cuts. Returns where they end."""
        chunk = self._text[start:end]
        is_cut = max(map(chunk.rfind, "{(")) > max(map(chunk.rfind, "})"))
        if is_cut:
            if not (rest := _REST_OF_SET.match(self._text, end)):
                opening = start + max(map(chunk.rfind, "{("))
                cause = f"taxon {shown(row.name)}: a set of states is never closed"
                raise self._command.error(cause, opening)
            chunk, end = chunk + rest[0], rest.end()
        row.spans.append((start, end))
        try:
            row.pieces.append(self._stand_ins.replace_sets(without_blanks(chunk)))
        except InputError as error:
            raise self._command.error(f"taxon {shown(row.name)}: {error.cause}", start) from None
        return end

    def _line_of(self, rows: list[_Row], number: int, site: int) -> int:
        row = rows[number]
        for piece, (start, end) in zip(row.pieces, row.spans, strict=True):
            if 0 <= site < len(piece):
                lines = self._text[start:end].split("\n")
                sizes = [len(_SET.sub("?", without_blanks(line))) for line in lines]
                return line_in(list(enumerate(sizes, self._command.line_at(start))), site)
            site -= len(piece)
        return self._command.line_at(row.position)
