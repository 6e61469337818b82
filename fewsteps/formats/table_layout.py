"""Signs of how a table is laid out: a row of units, and taxa in columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fewsteps.data.choices import Datatype
from fewsteps.errors import InputError
from fewsteps.formats.table_body import Body
from fewsteps.formats.table_cells import read_cells
from fewsteps.formats.table_values import is_known, is_number, is_state, is_unit

CHARACTERS_CORNER = re.compile(
    r"(?:site|position)s?|(?:char|character|characteristic|trait|feature)s?"
    r"(?:[ _.]*+(?:name|no\.?|number|id|#)| ?[/\\] ?(?:taxon|taxa|species))?",
    re.IGNORECASE,
)
"""A first cell that says that the rows are characters."""

_DOUBTFUL_CORNER = re.compile(r"(?:gene|locus|loci|marker|snp|pos|variable)s?(?:.?id)?", re.I)
_CHARACTER = re.compile(r"(?:ch|char|character|trait|pos|snp|locus|marker)[ _.]?[0-9]++", re.I)
_LATIN = re.compile(r"[A-Z](?:[a-z]++[ _.]|\.[ _]?)[a-z]{2,}(?:us|a|um|is|i|ae|ens|ans|es|o|x)")
_UNITS = re.compile(r"[(\[]?units?[)\]:]?", re.IGNORECASE)
_NO_TAXON = re.compile(r"\(.*\)|\[.*\]|name|taxon|species|text", re.IGNORECASE)
_SAMPLED = 50


def is_row_of_units(rows: Sequence[list[str]]) -> bool:
    """Whether the second row names no taxon, and has units above the numbers of the others."""
    if len(rows) < 3:
        return False
    below = rows[2:_SAMPLED]
    margin = min(next(n for n, cell in enumerate([*row, "_"]) if cell) for row in below)
    name, *units = rows[1][margin:] or [""]
    if any(map(is_number, units)):
        return False
    if _UNITS.fullmatch(name):
        return True

    def has_numbers(column: int) -> bool:
        known = [row[column] for row in below if column < len(row) and is_known(row[column])]
        return bool(known) and all(map(is_number, known))

    if is_known(name) and not _NO_TAXON.fullmatch(name):
        return False
    filled = {column: unit for column, unit in enumerate(units, margin + 1) if unit}
    if any(is_unit(unit) and has_numbers(column) for column, unit in filled.items()):
        return True
    # Other words may be headings below a title, unless the first row is plainly the header.
    is_headed = _NO_TAXON.fullmatch("".join(rows[0][margin : margin + 1])) is not None
    return not name and all(
        has_numbers(column) and (not is_known(unit) or (is_headed and not is_state(unit)))
        for column, unit in filled.items()
    )


def may_have_taxa_in_columns(corner: str, body: Body) -> bool:
    """Whether the names or the cells would be more natural the other way round."""

    def are_mostly(pattern: re.Pattern[str], names: list[str]) -> bool:
        return 2 * sum(map(bool, map(pattern.fullmatch, names[:_SAMPLED]))) > len(names[:_SAMPLED])

    if len(body.headings) < 3:
        return False
    if _DOUBTFUL_CORNER.fullmatch(corner) or are_mostly(_CHARACTER, body.taxa):
        return True
    if are_mostly(_LATIN, body.headings) and not are_mostly(_LATIN, body.taxa):
        return True
    # Words recur along a character, and seldom across characters.
    cells = [row[:_SAMPLED] for row in body.cells[:_SAMPLED]]
    words = {cell for cell in set().union(*cells) if not is_state(cell) and not is_number(cell)}
    across = sum(len(words.intersection(column)) for column in zip(*cells, strict=True))
    return sum(len(words.intersection(row)) for row in cells) == len(words) < across


def reads_the_other_way(body: Body, datatype: Datatype | None) -> bool:
    """Whether the start of a table that was refused can be read only with its taxa in columns."""
    start = replace(
        body,
        taxa=body.taxa[:_SAMPLED],
        headings=body.headings[:_SAMPLED],
        cells=[row[:_SAMPLED] for row in body.cells[:_SAMPLED]],
    )
    columns = [list(column) for column in zip(*start.cells, strict=True)]
    turned = Body(body.file_format, start.headings, start.taxa, columns, lambda row, column: 1)

    def is_readable(table: Body) -> bool:
        try:
            read_cells(table, datatype)
        except InputError:
            return False
        return True

    return len(columns) > 2 and is_readable(turned) and not is_readable(start)
