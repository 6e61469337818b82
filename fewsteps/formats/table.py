"""Tables, from CSV, TSV or xlsx: a row for each taxon, with its name first.

This module finds the header, the names and the cells among titles, margins and row numbers.
`table_cells` says what the cells mean.
"""

import re
import string
from collections import Counter
from dataclasses import dataclass, replace

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import Datatype
from fewsteps.data.matching import name_key
from fewsteps.errors import InputError
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.table_body import Body
from fewsteps.formats.table_cells import read_cells
from fewsteps.formats.table_layout import (
    CHARACTERS_CORNER,
    is_row_of_units,
    may_have_taxa_in_columns,
    reads_the_other_way,
)
from fewsteps.formats.table_values import is_cell, is_known, is_number, is_sequence, is_unit
from fewsteps.formats.text import shown

_TAXON_HEADING = re.compile(
    r"(?:(?:taxon|taxa|species|sample|specimen|terminal|otu|tip|seq|sequence|strain|isolate|"
    r"organism|genus|family|clade|character|accession|language|name|label|id|header)s?[\W_]*+){0,2}",
    re.IGNORECASE,
)
_NAME_HEADING = re.compile(r"taxon|taxa|species|name|otu|terminal", re.IGNORECASE)
_ID_HEADING = re.compile(
    r"|#|n[or]?\.?|num(?:ber)?|\w*[ _]?id|row|index|code|accession|sample|specimen|voucher",
    re.IGNORECASE,
)
_DATA_HEADING = re.compile(r"(?:aligned.?)?(?:seq|sequence|dna|character|state)s?", re.IGNORECASE)
_BASES = re.compile(r"[ACGTUN?-]++", re.IGNORECASE)
_NOTE_HEADING = re.compile(r"(?:note|remark|comment|description|reference|source)s?", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(?:(?:grand|sub|column|row)[ -]?)?(?:totals?|sums?|means?|averages?|medians?|counts?):?",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(?:(?:grand|sub|row)[ -]?)?totals?:?|sum", re.IGNORECASE)
_SAMPLED_ROWS = 20


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells, without the blank ones at the end."""
        return next((len(self.cells) - n for n, cell in enumerate(self.cells[::-1]) if cell), 0)


def read_table(
    file_format: str, rows: list[Row], options: ReadOptions, separator: str = ""
) -> Alignment:
    def error(cause: str, line: int) -> InputError:
        return InputError(cause, file_format=file_format, line=line)

    rows, warnings = _without_remarks([row for row in rows if any(row.cells)], options.header)
    if not rows:
        raise error("the table has no row with a name and cells", 1)
    while len(rows) > 2 and _SUMMARY.fullmatch(name := next(filter(None, rows[-1].cells))):
        warnings.append(
            f"The row {shown(name)}, on line {rows.pop().line}, was skipped as a summary."
        )
    width = max(row.width for row in rows)
    lacks_corner = len(rows) > 1 and len(rows[0].cells) == width - 1
    if lacks_corner and (width == 2 or _is_heading(rows[0].cells, rows[1:]) or _is_bare(rows)):
        rows[0] = Row(rows[0].line, ["", *rows[0].cells])  # R leaves out the corner.
    with_units: dict[str, str] = {}
    if options.header is not False and is_row_of_units([row.cells for row in rows]):
        with_units = _with_units(rows[0].cells, rows[1].cells)
        warnings.append(f"Line {rows.pop(1).line} was read as the columns' units.")
        options = replace(options, header=True)
    keys = (name_key(cell) for cell in rows[0].cells if not is_cell(cell) and not cell.isdigit())
    if options.header is None and not options.column_types.keys().isdisjoint(keys):
        options = replace(options, header=True)
    layout = (options.alignment_format or "").partition("-")[2]
    if layout == "taxa-in-columns":
        if options.header is False:
            raise InputError("cannot be false, as the first row names the taxa", field="header")
        options = replace(options, header=True)
    if file_format != "xlsx":
        _check_widths(file_format, rows, width)
    if len(rows) * width > 50 * sum(len(row.cells) for row in rows):
        widest = max(rows, key=lambda row: row.width)
        raise error(f"this row has {width} cells, far more than the others", widest.line)
    margin = min(row.cells.index(next(filter(None, row.cells))) for row in rows)
    rows = [Row(row.line, (row.cells + [""] * width)[margin:width]) for row in rows]

    if options.header is not False:
        if len(rows) > 2 and _is_above_the_header(rows):
            warnings.append(f"Line {rows[0].line} was skipped, as the header is below it.")
            del rows[0]
        rows = _with_names_first(rows, warnings)
    has_header = _has_header(rows) if options.header is None else options.header
    if has_header is None:
        cause = "this row may be a header or a taxon; set header to true or false"
        raise error(cause, rows[0].line)
    if len(rows) == has_header:
        raise error("the table has a header and no taxa", rows[0].line)
    if _has_row_numbers(rows[has_header:]):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    grid = [row.cells for row in rows]
    lines = [row.line for row in rows[has_header:]]
    setting = f"set alignment_format to {file_format.lower()}-taxa-in"
    is_transposed = layout == "taxa-in-columns"
    if has_header and not layout and CHARACTERS_CORNER.fullmatch(grid[0][0]):
        is_transposed = True
        warnings.append(
            f"Columns were read as taxa, because the first is {shown(grid[0][0])}. If the rows "
            f"are the taxa, {setting}-rows."
        )
    if is_transposed:
        grid = [list(column) for column in zip(*grid, strict=True)]
        if is_row_of_units(grid):
            with_units = _with_units(grid[0], grid.pop(1))
            warnings.append("The second column was read as the rows' units.")
    if len(grid[0]) < 2 or len(grid) == has_header:
        raise error("the table has names and no cells", rows[0].line)

    def line_of(row: int, column: int) -> int:
        if not is_transposed:
            return lines[row]
        return lines[column] if column >= 0 else rows[0].line

    if is_transposed and len(grid) > 2 and _SUMMARY.fullmatch(grid[-1][0]):
        warnings.append(f"The column {shown(grid.pop()[0])} was skipped as a summary.")
    elif has_header and len(grid[0]) > 2 and _TOTAL.fullmatch(grid[0][-1]):
        warnings.append(f"The column {shown(grid[0][-1])} was skipped as a summary.")
        grid = [cells[:-1] for cells in grid]
    if total := next((cells[0] for cells in grid if _TOTAL.fullmatch(cells[0])), None):
        warnings.append(f"The row {shown(total)} was read as a taxon. Remove it if it isn't one.")
    body = Body(
        file_format,
        taxa=[" ".join(cells[0].split("\n")) for cells in grid[has_header:]],
        headings=grid[0][1:] if has_header else [],
        cells=[cells[1:] for cells in grid[has_header:]],
        line_of=line_of,
        types=_types(grid[0][1:], has_header, with_units, options),
        has_semicolons=separator == ";",
    )
    is_open = has_header and not layout and not is_transposed
    try:
        alignment = read_cells(body, options.datatype)
    except InputError as fault:
        if is_open and reads_the_other_way(body, options.datatype):
            fault.cause += f"; if the taxa are in columns, {setting}-columns"
        raise
    if is_open and may_have_taxa_in_columns(grid[0][0], body):
        warnings.append(
            f"Each row was read as a taxon, starting with {shown(body.taxa[0])}. If the taxa are "
            f"in columns, {setting}-columns."
        )
    return replace(alignment, units=tuple(with_units.items()) or None).warning(*warnings)


def _types(
    first: list[str], has_header: bool, with_units: dict[str, str], options: ReadOptions
) -> dict[int, Datatype]:
    """The type of each column that an earlier file has, or that has a unit."""
    types: dict[int, Datatype] = {}
    for column, cell in enumerate(first if options.column_types or with_units else ()):
        by_heading = options.column_types.get(name_key(cell)) if has_header else None
        if known := by_heading or options.column_types.get(str(column + 1)):
            types[column] = known
        elif cell in with_units and options.datatype is None:
            types[column] = "continuous"
    return types


def _with_units(headings: list[str], units: list[str]) -> dict[str, str]:
    return {heading: unit for heading, unit in zip(headings, units, strict=False) if is_unit(unit)}


def _is_bare(rows: list[Row]) -> bool:
    """Whether the first row has only words, none of which is a cell further down."""
    below = {cell for row in rows[1:_SAMPLED_ROWS] for cell in row.cells}
    return below.isdisjoint(rows[0].cells) and not any(
        is_cell(cell) or is_number(cell) or is_sequence(cell) or _TAXON_HEADING.fullmatch(cell)
        for cell in rows[0].cells
    )


def holds_a_matrix(rows: list[Row]) -> bool:
    """Whether most cells beside the names are states, numbers, sequences or recurring words."""
    body = [row.cells[row.cells.index(next(filter(None, row.cells))) + 1 :] for row in rows[:200]]
    counts = Counter((column, cell) for cells in body for column, cell in enumerate(cells) if cell)
    fitting = sum(
        count
        for (_, cell), count in counts.items()
        if is_cell(cell)
        or is_sequence(cell)
        or cell.isdigit()
        or _BASES.fullmatch(cell)
        or (count > 1 and len(cell) < 30)
    )
    return sum(map(any, body)) > 2 and 2 * fitting > counts.total()


def _without_remarks(rows: list[Row], header: bool | None) -> tuple[list[Row], list[str]]:
    """The rows without the titles above them and the notes below, and a warning of those."""
    usual = Counter(row.width for row in rows[::-1]).most_common(1)[0][0] if rows else 0

    def is_remark(row: Row, *, is_title: bool) -> bool:
        first, *others = filter(None, row.cells)
        if first.startswith(("#", "```")) and (row.width < usual or not others):
            return True
        if not others:
            return is_title or first.count(" ") > 2 or ":" in first
        return is_title and len(others) < min(usual - 2, 3) and not any(map(is_cell, others))

    start, end = 0, len(rows)
    while start < end and is_remark(rows[start], is_title=True):
        start += 1
    # Under the heading of one trait, its unit and any taxon without a value are lone cells too.
    above = start - 1
    while above > 0 and (
        is_unit(text := "".join(rows[above].cells))
        or not is_known(text)
        or rows[above].cells[1:] == [""]
    ):
        above -= 1
    for lone in (above, start - 1) if 0 < start < end else ():
        if _heads_one_trait(rows[lone], rows[start:end], header):
            start = lone
            break
    while start < end and is_remark(rows[end - 1], is_title=False):
        end -= 1
    skipped = rows[:start] + rows[end:]
    warnings = [
        f"Line {row.line} was skipped as a title or a note: {shown(' '.join(row.cells).strip())}."
        for row in skipped[:5]
    ]
    return rows[start:end], warnings


def _heads_one_trait(row: Row, below: list[Row], header: bool | None) -> bool:
    """Whether a lone cell is no title, but the heading of the one column beside the names."""
    heading, *others = filter(None, row.cells)
    name, *cells = filter(None, below[0].cells)
    column = below[0].cells.index(name) + 1
    if header is False or others or heading.startswith("#"):
        return False
    is_taxon = all(is_cell(cell) or is_number(cell) for cell in cells)
    is_header = not is_taxon and _TAXON_HEADING.fullmatch(name) is not None
    if is_header or any(each.width > column + 1 for each in below):
        return False
    if row.width == column + 1:
        return True
    # Without a corner, as R writes it, only a taxon's row below tells it from a title.
    values = {each.cells[-1] for each in below[1:]}
    is_taxon |= values.issuperset(cells)
    if header:
        is_taxon |= " " not in heading and not any(is_known(v) and is_cell(v) for v in values)
    return len(row.cells) == column == 1 and is_taxon and (bool(header) or " " not in heading)


def _check_widths(file_format: str, rows: list[Row], width: int) -> None:
    """A row that lacks a separator has had its cells shifted."""
    sizes = [min(len(row.cells), width) for row in rows]
    usual = Counter(sizes).most_common(1)[0][0]
    for row, size in zip(rows, sizes, strict=True):
        if size != usual:
            cause = f"the row of {shown(row.cells[0])} has {size} cells, but most have {usual}"
            raise InputError(cause, file_format=file_format, line=row.line)


def _with_names_first(rows: list[Row], warnings: list[str]) -> list[Row]:
    """Move the names to the first column and drop notes, if the headings identify them."""
    headings = rows[0].cells
    order = list(range(len(headings)))
    if notes := [column for column in order[1:] if _NOTE_HEADING.fullmatch(headings[column])]:
        warnings.append(f"The column {shown(headings[notes[0]])} was skipped as notes.")
        order = sorted(set(order).difference(notes))
    naming = (column for column in order if _NAME_HEADING.fullmatch(headings[column]))
    names = next(naming, None)
    if names and len({row.cells[names] for row in rows}) == len(rows):
        ids = [
            column for column in order if column < names and _ID_HEADING.fullmatch(headings[column])
        ]
        if ids and headings[ids[0]]:
            warnings.append(f"The column {shown(headings[ids[0]])} was skipped as identifiers.")
        order = [names, *sorted(set(order).difference(ids, [names]))]
    elif not notes:
        return rows
    return [Row(row.line, [row.cells[column] for column in order]) for row in rows]


def _is_above_the_header(rows: list[Row]) -> bool:
    corner, *headings = rows[1].cells
    are_words = not any(is_cell(cell) or is_number(cell) or is_sequence(cell) for cell in headings)
    if not corner:
        return are_words and _is_heading(headings, rows[2:])
    is_named = _NAME_HEADING.fullmatch(corner) is not None
    return is_named and bool(_has_header(rows) or (are_words and _is_heading(headings, rows[2:])))


def _has_header(rows: list[Row]) -> bool | None:
    corner, *headings = rows[0].cells
    if _TAXON_HEADING.fullmatch(corner.lstrip("#")) or CHARACTERS_CORNER.fullmatch(corner):
        return True
    if _is_heading(headings, rows[1:]):
        return True
    numbers = [int(cell) for cell in headings if cell in list(string.digits)]
    counts_up = string.ascii_uppercase.startswith("".join(headings).upper()) or (
        len(numbers) == len(headings) and numbers == sorted(set(numbers))
    )
    if counts_up and len(headings) > 2:
        return None
    # Where states are words, so are headings, and only a word that recurs tells them apart.
    below = {cell for row in rows[1:] for cell in row.cells[1:]} if len(headings) > 1 else set()
    is_wordy = bool(below) and not any(is_cell(cell) or is_sequence(cell) for cell in headings)
    return None if is_wordy and below.isdisjoint(headings) else False


def _is_heading(cells: list[str], below: list[Row]) -> bool:
    """Whether the cells look like headings, compared with the data in the rows below."""
    sample = [cell for row in below[:_SAMPLED_ROWS] for cell in row.cells[1:] if cell]
    if any(map(_DATA_HEADING.fullmatch, cells)):
        return True
    if len(cells) > 9 and cells == [str(number + 1) for number in range(len(cells))]:
        return True
    if sample and all(map(is_sequence, sample)):
        return not any(map(is_sequence, cells)) and len(cells) > 1
    if not all(map(is_cell, sample)):
        are_numbers = all(is_cell(cell) or cell.isdigit() for cell in sample)
        return are_numbers and not any(is_cell(cell) or cell.isdigit() for cell in cells)
    return bool(sample) and 2 * sum(not is_cell(cell) for cell in cells) > len(cells)


def _has_row_numbers(rows: list[Row]) -> bool:
    """Whether the rows are numbered, as R and pandas do it, and the names come second."""
    if len(rows[0].cells) < 3 or rows[0].cells[0] not in ("0", "1"):
        return False
    numbered = enumerate(rows, int(rows[0].cells[0]))
    names = {row.cells[1] for row in rows}
    return (
        all(row.cells[0] == str(number) for number, row in numbered)
        and len(names) == len(rows)
        and not all(map(is_cell, names))
        and not all(map(is_sequence, names))
    )
