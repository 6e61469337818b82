"""PHYLIP: the numbers of taxa and sites on the first line, then the named rows.

A name takes ten columns (strict), ends at the first blank (relaxed), or ends at a tab or two
blanks. Each row runs on over as many lines as it needs (sequential), or the rows take turns
(interleaved), with or without their names in later blocks. The file doesn't say which, so every
reading is tried. If two of them give valid and different alignments the file is refused; an `I`
or `S` after the two numbers settles it, and so does naming the dialect as the format. A file may
hold several data sets, each with such a first line.

Ten columns often cut names down to the same text. In a strict file the repeats are numbered
(`Ranunculus`, `Ranunculus_2`), with a warning.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse

from fewsteps.data.alignment import Alignment
from fewsteps.errors import InputError, TooLargeError, limits
from fewsteps.formats.matrix import Matrix, build_alignment, line_in
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.rows import StandIns
from fewsteps.formats.symbols import Notation
from fewsteps.formats.text import line_at, shown, split_lines, unrecognised, without_blanks

_HEADER = re.compile(r"\s*+([0-9]{1,18})[ \t]++([0-9]{1,18})([A-Za-z \t]*+)$", re.MULTILINE)

_CELLS = re.compile(r"^([^\W\d]\S{0,9}+(?:\S*+(?=[ \t]))?|)(.*+)", re.MULTILINE)
"""A line's first word, if that may be a name, and the rest."""

# Where a name ends, in each dialect.
_STRICT = re.compile(r".{0,10}+")
_NAMES = {
    "relaxed": re.compile(r"\s*+\S++"),
    "strict": _STRICT,
    "spaced": re.compile(r"\s*+\S++(?> \S{1,40}+){0,8}+(?=\t|  |$)|"),
}


def _name(dialect: re.Pattern[str], line: str) -> str:
    """The start of a line that is not blank, up to its cells."""
    found = dialect.match(line)
    assert found is not None
    return found[0]


def detect(text: str) -> bool:
    return _HEADER.match(text) is not None


@dataclass(frozen=True)
class _Reading:
    """One way to read the body. `spans[row]` are its lines; if `named`, each starts with a name."""

    label: str
    dialect: re.Pattern[str]
    taxa: list[str]
    rows: list[str]
    spans: list[range]
    named: bool = False
    warnings: tuple[str, ...] = ()


class _Body:
    """The counts that the header declares, and the lines after it, without the blank ones."""

    def __init__(self, text: str, header: re.Match[str], dialect: Sequence[str]) -> None:
        self.taxon_count, self.site_count = int(header[1]), int(header[2])
        self.options = without_blanks(header[3]).upper()
        self.options = {"sequential": "S", "interleaved": "I"}.get(dialect[-1], self.options)
        self._styles = [name for name in ("strict", "relaxed") if name in dialect] or list(_NAMES)
        self.header_line = line_at(text, header.end())
        self._all_lines = split_lines(text)[self.header_line :]
        self.lines = list(filterfalse(str.isspace, filter(None, self._all_lines)))
        self._interleaved_rows: dict[tuple[bool | str, ...], list[str]] = {}

    @cached_property
    def numbers(self) -> list[int]:
        numbered = enumerate(self._all_lines, self.header_line + 1)
        return [number for number, line in numbered if line.strip()]

    def error(self, cause: str, index: int | None = None) -> InputError:
        line = self.header_line if index is None else self.numbers[index]
        return InputError(cause, file_format="PHYLIP", line=line)

    def readings(self, *, give_up: bool) -> Iterator[_Reading]:
        """With `give_up`, a reading may stop at its first row of the wrong length."""
        extra_lines = len(self.lines) - self.taxon_count
        for style in self._styles:
            dialect = _NAMES[style]
            if extra_lines < 0 or (extra_lines > 0 and self.options != "I"):
                yield self._sequential(f"{style} sequential", dialect)
            if extra_lines == 0 or (extra_lines > 0 and self.options != "S"):
                yield self._interleaved(f"{style} interleaved", dialect, give_up)

    def _sequential(self, label: str, dialect: re.Pattern[str]) -> _Reading:
        reading = _Reading(label, dialect, [], [], [])
        end = 0
        while end < len(self.lines) and len(reading.rows) < self.taxon_count:
            start, end = end, end + 1
            name = _name(dialect, self.lines[start])
            pieces = [without_blanks(self.lines[start][len(name) :])]
            size = len(pieces[0])
            while size < self.site_count and end < len(self.lines):
                piece = without_blanks(self.lines[end])
                if size and size + len(piece) > self.site_count:
                    break
                pieces.append(piece)
                size += len(piece)
                end += 1
            reading.taxa.append(name.strip())
            reading.rows.append("".join(pieces))
            reading.spans.append(range(start, end))
            if size != self.site_count:
                break
        return reading

    def _interleaved(self, label: str, dialect: re.Pattern[str], give_up: bool) -> _Reading:
        """This also reads a file with one line for each taxon."""
        lines, count = self.lines, self.taxon_count
        names = [_name(dialect, line) for line in lines[:count]]
        taxa = [name.strip() for name in names]
        named = all(
            _name(dialect, lines[index]).strip() == taxa[index % count]
            for index in range(count, len(lines))
        )
        # Dialects that find the same names leave the same cells.
        rows = self._interleaved_rows.setdefault((named, *taxa), [])
        for row in range(len(rows), count):
            pieces = lines[row::count]
            if named:
                pieces = [line[len(_name(dialect, line)) :] for line in pieces]
            rows.append(without_blanks("".join(pieces)[0 if named else len(names[row]) :]))
            if give_up and len(rows[-1]) != self.site_count:
                break
        spans = [range(row, len(lines), count) for row in range(count)]
        return _Reading(label, dialect, taxa, rows, spans, named)

    def full_rows(self, reading: _Reading) -> int:
        return sum(len(row) == self.site_count for row in reading.rows)

    def is_complete(self, reading: _Reading) -> bool:
        used = sum(map(len, reading.spans))
        return self.full_rows(reading) == self.taxon_count and used == len(self.lines)

    def matrix(self, reading: _Reading) -> Matrix:
        def line_of(row: int, site: int) -> int:
            pieces: list[tuple[int, int]] = []
            for index in reading.spans[row]:
                line = self.lines[index]
                if reading.named or not pieces:
                    line = line[len(_name(reading.dialect, line)) :]
                pieces.append((self.numbers[index], len(without_blanks(line))))
            return line_in(pieces, site)

        return Matrix("PHYLIP", reading.taxa, reading.rows, line_of, self.site_count)

    def shortfall(self, reading: _Reading) -> InputError:
        """Why a reading is not complete."""
        for name, row, span in zip(reading.taxa, reading.rows, reading.spans, strict=True):
            if len(row) != self.site_count:
                claim = f"the header declares {self.site_count}"
                return self.error(f"taxon {shown(name)} has {len(row)} sites, but {claim}", span[0])
        claim = f"the header declares {self.taxon_count} taxa"
        if len(reading.rows) < self.taxon_count:
            return self.error(f"{claim}, but the file has {len(reading.rows)}")
        index = reading.spans[-1].stop
        return self.error(f"{claim}, but more follows: {shown(self.lines[index].strip())}", index)


def read_alignment(text: str, options: ReadOptions) -> Alignment:
    header = _HEADER.match(text)
    if header is None:
        raise unrecognised(text, "the numbers of taxa and sites")
    try:
        alignment = _read_data_set(text, header, options)
    except TooLargeError:
        raise
    except InputError:
        # A row of digits can look like a first line, so the whole text is tried first.
        again = re.compile(rf"\n[ \t]*+{header[1]}[ \t]++[0-9]{{1,18}}[ \tIS]*+$", re.MULTILINE)
        starts = [0, *(found.start() for found in again.finditer(text, header.end()))]
        if len(starts) == 1:
            raise
    else:
        options.choose([""])
        return alignment
    index, warnings = options.choose([""] * len(starts))
    start, end = starts[index], [*starts, len(text)][index + 1]
    text = "\n" * text.count("\n", 0, start) + text[start:end]
    return _read_data_set(text, _HEADER.match(text) or header, options).warning(*warnings)


def _read_data_set(text: str, header: re.Match[str], options: ReadOptions) -> Alignment:
    """Names may have brackets too, so sets of states are only looked for if need be."""
    try:
        return _read_rows(text, header, options, Notation(options.datatype))
    except TooLargeError:
        raise
    except InputError:
        stand_ins = StandIns()
        marked = _CELLS.sub(lambda row: row[1] + stand_ins.replace_any_sets(row[2]), text)
        if marked == text:
            raise
    return _read_rows(marked, header, options, stand_ins.added_to(Notation(options.datatype)))


def _read_rows(
    text: str, header: re.Match[str], options: ReadOptions, notation: Notation
) -> Alignment:
    body = _Body(text, header, (options.alignment_format or "phylip").split("-"))
    if not (body.taxon_count and body.site_count):
        raise body.error("the numbers of taxa and sites must be at least 1")
    limits.check("max_taxa", min(body.taxon_count, len(body.lines)), "the matrix has {} taxa")
    if body.options not in ("", "I", "S"):
        raise body.error(f"the option {shown(body.options)} is not supported; I or S is")
    complete = list(filter(body.is_complete, body.readings(give_up=True)))
    if not complete:
        readings = body.readings(give_up=False)
        raise body.shortfall(max(readings, key=lambda reading: _plausibility(body, reading)))
    # A wrong reading takes bits of sequence for names, so those with repeats come second.
    candidates = [reading for reading in complete if len(set(reading.taxa)) == body.taxon_count]
    candidates = candidates or [_numbered(each) for each in complete if each.dialect is _STRICT]
    distinct: list[_Reading] = []
    for reading in candidates or complete:
        if all((reading.taxa, reading.rows) != (other.taxa, other.rows) for other in distinct):
            distinct.append(reading)
    return _only_valid(body, distinct, notation)


def _numbered(reading: _Reading) -> _Reading:
    """The reading with a number after each repeat of a name."""
    taken = set(reading.taxa)
    last_numbers: dict[str, int] = {}
    taxa, changes = [], []
    for name in reading.taxa:
        number = last_numbers.get(name, 0) + 1
        while number > 1 and f"{name}_{number}" in taken:
            number += 1
        last_numbers[name] = number
        taxa.append(f"{name}_{number}" if name and number > 1 else name)
        if number > 1:
            changes.append(shown(taxa[-1]))
    listed = ", ".join(changes[:20]) + (", ..." if len(changes) > 20 else "")
    warning = f"Some ten-column names occur more than once; the repeats were named {listed}."
    return replace(reading, taxa=taxa, warnings=(warning,))


def _plausibility(body: _Body, reading: _Reading) -> tuple[int, int]:
    """The reading that was meant has the most full rows or, if the header is wrong, equal ones."""
    return body.full_rows(reading), len(reading.rows) - len(set(map(len, reading.rows)))


def _only_valid(body: _Body, readings: Sequence[_Reading], notation: Notation) -> Alignment:
    valid, errors = [], []
    for reading in readings:
        try:
            valid.append((reading, build_alignment(body.matrix(reading), notation)))
        except InputError as error:
            errors.append(error)
    if not valid:
        raise errors[0]
    if len(valid) > 1:
        ways = " and as ".join(
            f"{reading.label} (last taxon {shown(reading.taxa[-1])})" for reading, _ in valid
        )
        raise body.error(
            f"the file is ambiguous: it reads as {ways}; say which with alignment_format, as in "
            "phylip-strict-interleaved, or put I or S after the two numbers of its first line"
        )
    reading, alignment = valid[0]
    return replace(alignment, warnings=(*reading.warnings, *alignment.warnings))
