"""A DATA or CHARACTERS block, checked against its DIMENSIONS and the taxa that the file lists."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import Datatype
from fewsteps.data.site_ranges import parse_sites
from fewsteps.errors import InputError
from fewsteps.formats.commands import Command, whole_number
from fewsteps.formats.matrix import Matrix, build_alignment
from fewsteps.formats.measurements import read_measured_rows
from fewsteps.formats.mixed import build_mixed
from fewsteps.formats.nexus.format_command import Format, read_format
from fewsteps.formats.nexus.labels import read_labels
from fewsteps.formats.nexus.syntax import Block, error
from fewsteps.formats.nexus.tokens import read_tokens
from fewsteps.formats.rows import RowReader, StandIns
from fewsteps.formats.symbols import STANDARD_ORDER, Notation
from fewsteps.formats.text import shown


def read_characters(
    block: Block, taxa_block: Block | None, labelling: Sequence[Command], datatype: Datatype | None
) -> Alignment:
    """`labelling` are the commands among which to look for labels."""
    site_count = _dimension(block, "NCHAR")
    if site_count is None:
        raise error(f"the {block.name} block needs DIMENSIONS NCHAR=...", block.line)
    rows = block.find("MATRIX")
    if rows is None:
        cause = f"the {block.name} block has no MATRIX; is a semicolon missing before it?"
        raise error(cause, block.line)
    formats = [command for command in block.commands if command.name == "FORMAT"]
    command = replace(formats[0], text=" ".join(each.text for each in formats)) if formats else None
    layout = read_format(command, datatype) if command else Format()
    names = block.find("TAXLABELS") or (taxa_block.find("TAXLABELS") if taxa_block else None)
    listed = names.words() if names else []
    taxon_count = _dimension(block, "NTAX")
    labels, warnings = read_labels(labelling, site_count)
    if (layout.transposed or not layout.named) and not 0 < len(listed) >= (taxon_count or 0):
        raise rows.error("a MATRIX whose rows don't name the taxa needs TAXLABELS for them all")

    notation = layout.notation
    stand_ins = StandIns(notation.symbols or "")
    shape = (taxon_count or len(listed), site_count)
    row_count, row_size = shape[::-1] if layout.transposed else shape
    if layout.datatypes and site_count > len(rows.text):
        raise rows.error(f"NCHAR is {site_count}, but the MATRIX is shorter than one such row")
    runs = _runs(command, layout, site_count, datatype) if command and layout.datatypes else []
    if notation.datatype == "continuous" and datatype not in (None, "continuous"):
        raise InputError(f"is {datatype}, but the file declares continuous data", field="datatype")
    datatype = datatype or notation.datatype
    measured = {site for kind, sites in runs if kind == "continuous" for site in sites}
    if measured or (datatype == "continuous" and not runs):
        if not layout.named or (runs and layout.transposed):
            raise rows.error("continuous rows need names, and mixed ones cannot be transposed")
        matrix = read_measured_rows(
            rows,
            (row_count, row_size),
            stand_ins,
            interleaved=layout.interleaved,
            missing=f"?{notation.missing}{notation.gap}",
            is_continuous=lambda site: site in measured or not runs,
        )
    elif layout.tokens:
        matrix = read_tokens(rows, layout, row_count, row_size, labels, stand_ins)
    else:
        reader = RowReader(rows, row_size, stand_ins)
        read = reader.read if layout.named else reader.read_unnamed
        matrix = read(row_count, interleaved=layout.interleaved)
    if layout.transposed:
        labels.characters = dict(enumerate(matrix.taxa)) | labels.characters
        matrix = _transposed(matrix, listed[:row_size], site_count)
    elif not layout.named:
        if len(matrix.rows) != row_count:
            raise rows.error(f"there are {row_count} taxa, but {len(matrix.rows)} rows")
        matrix = replace(matrix, taxa=listed[:row_count])
    matrix = _with_listed_names(matrix, listed)

    notation = stand_ins.added_to(replace(notation, datatype=datatype))
    alignment = build_mixed(matrix, notation, runs) if runs else build_alignment(matrix, notation)
    found = len(alignment.taxa)
    if taxon_count not in (None, found):
        raise rows.error(f"NTAX is {taxon_count}, but the MATRIX has {found} taxa")
    if taxon_count is None and found < len(listed):
        warnings.append(
            f"The file lists {len(listed)} taxa, but only {found} have a row in the MATRIX."
        )
    return labels.apply_to(alignment, _state_symbols(notation)).warning(*layout.warnings, *warnings)


def _dimension(block: Block, key: str) -> int | None:
    command = block.find("DIMENSIONS")
    value = command.settings().get(key) if command else None
    if command is None or value is None:
        return None
    if not (count := whole_number(value)):
        raise command.error(f"{key} must be a whole number of at least 1, not {shown(value)}")
    return count


def _transposed(matrix: Matrix, taxa: Sequence[str], site_count: int) -> Matrix:
    for site, cells in enumerate(matrix.rows):
        if len(cells) != len(taxa):
            cause = f"character {site + 1} has {len(cells)} cells, but there are {len(taxa)} taxa"
            raise matrix.error(cause, site)
    rows = list(map("".join, zip(*matrix.rows, strict=True)))
    return Matrix(
        "NEXUS", taxa, rows, lambda row, site: matrix.line_of(max(site, 0), row), site_count
    )


def _with_listed_names(matrix: Matrix, listed: Sequence[str]) -> Matrix:
    """Rows may give a taxon's number in TAXLABELS in place of its name."""
    by_number = {str(number): name for number, name in enumerate(listed, 1)}
    if by_number.keys() >= set(matrix.taxa) and set(listed).isdisjoint(matrix.taxa):
        return replace(matrix, taxa=[by_number[number] for number in matrix.taxa])
    return matrix


def _runs(
    command: Command, layout: Format, site_count: int, datatype: Datatype | None
) -> list[tuple[Datatype | None, range]]:
    """A `datatype` that the request gives replaces the file's, unless that has continuous sites."""
    if datatype and all(kind != "continuous" for kind, _ in layout.datatypes):
        return []
    owners = np.full(site_count, -1)
    for index, (_, sites) in enumerate(layout.datatypes):
        try:
            owners[parse_sites(sites, site_count, field="")] = index
        except InputError as fault:
            raise command.error(f"FORMAT: DATATYPE: {fault.cause}") from None
    if (owners < 0).any():
        raise command.error(f"FORMAT: DATATYPE gives no type to site {owners.argmin() + 1}")
    bounds = pairwise([0, *(np.flatnonzero(np.diff(owners)) + 1).tolist(), site_count])
    return [(layout.datatypes[owners[start]][0], range(start, end)) for start, end in bounds]


def _state_symbols(notation: Notation) -> str:
    """The symbols that a character's state labels belong to, as the alignment spells them."""
    if notation.datatype == "dna":
        return "ACGT"
    symbols = notation.symbols or STANDARD_ORDER
    keeps_case = notation.respect_case or len(set(symbols.upper())) < len(set(symbols))
    return symbols if keeps_case else symbols.upper()
