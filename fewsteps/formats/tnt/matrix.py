"""`xread`: the numbers of characters and taxa, then rows, or blocks of rows that start with `&`."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, pairwise

from fewsteps.data.alignment import GAP, Alignment
from fewsteps.data.assumptions import GAP_ADVICE
from fewsteps.data.choices import Datatype
from fewsteps.errors import InputError, TooLargeError
from fewsteps.formats.commands import Command, whole_number
from fewsteps.formats.labels import Labels
from fewsteps.formats.matrix import Matrix, check_shape
from fewsteps.formats.measurements import read_measured_rows
from fewsteps.formats.mixed import build_mixed
from fewsteps.formats.rows import RowReader, StandIns
from fewsteps.formats.symbols import Notation
from fewsteps.formats.text import shown

_COUNTS = re.compile(r"\s*+([0-9]{1,18})\s++([0-9]{1,18})(?!\S)")
_BLOCK = re.compile(r"^[ \t]*+&[ \t]*+(?:\[([^\]\n]*+)\])?", re.MULTILINE)
_BRACES = str.maketrans("[]", "{}")
_DATATYPES: dict[str, Datatype] = {
    "numeric": "standard",
    "dna": "dna",
    "proteins": "protein",
    "continuous": "continuous",
}
_CELL = re.compile(r"\{[^{}]*+\}|\S")
_MEASURED_CELL = re.compile(r"\{[^{}]*+\}|\S++")
_MOST_LINES_A_ROW = 40
_MOST_PADDING = 200
"""The most that a matrix may grow, as a factor, by padding the taxa that its blocks leave out."""


@dataclass(frozen=True)
class _Mode:
    """`gaps` is None where the file doesn't say whether they are a state."""

    datatype: Datatype | None = None
    gaps: bool | None = None
    trims: bool = False
    has_taxonomy: bool = False
    line: int = 0


def read_matrix(
    command: Command, earlier: Sequence[Command], datatype: Datatype | None
) -> tuple[Alignment, int | None]:
    """The matrix, and the line that makes its gaps a state if one does."""
    mode = _Mode()
    for setting in earlier:
        if setting.name == "NSTATES":
            mode = _changed(mode, setting)
        elif setting.name == "TAXONOMY":
            mode = replace(mode, has_taxonomy=setting.text.strip().startswith("="))
    if datatype == "continuous":  # It applies only to blocks that declare no datatype.
        mode, datatype = replace(mode, datatype=datatype), None
    counts = _COUNTS.match(command.text)
    if not counts or not int(counts[1]) or not int(counts[2]):
        raise command.error("xread needs the numbers of characters and of taxa, in that order")
    site_count, taxon_count = int(counts[1]), int(counts[2])
    body = replace(command, text=command.text[counts.end() :], line=command.line_at(counts.end()))
    stand_ins = StandIns()
    blocks = _blocks(body, mode, site_count, taxon_count, stand_ins)
    counting = [
        mode for mode, _ in blocks if mode.gaps and mode.datatype not in ("standard", "continuous")
    ]
    matrix = _side_by_side(body, blocks, site_count, gaps_count=bool(counting))
    if len(matrix.taxa) != taxon_count:
        raise command.error(f"xread declares {taxon_count} taxa, but has {len(matrix.taxa)}")
    ends = pairwise(accumulate((len(block.rows[0]) for _, block in blocks), initial=0))
    declared = [mode.datatype for mode, _ in blocks]
    datatypes = [kind if kind == "continuous" else datatype or kind for kind in declared]
    runs = [(kind, range(*span)) for kind, span in zip(datatypes, ends, strict=True)]
    alignment = build_mixed(matrix, stand_ins.added_to(Notation()), runs)
    if any(
        mode.gaps is None and mode.datatype == "dna" and any(GAP in row for row in block.rows)
        for mode, block in blocks
    ):
        alignment = alignment.warning(GAP_ADVICE)
    return alignment, counting[0].line if counting else None


def read_labels(commands: Sequence[Command]) -> Labels:
    labels = Labels()
    for command in commands:
        if command.name == "CNAMES" and command.text.lstrip().startswith("{"):
            words = [word.replace("_", " ").strip() for word in command.text.lstrip()[1:].split()]
            if len(words) > 1 and (site := whole_number(words[0])) is not None:
                labels.characters[site], labels.states[site] = words[1], words[2:]
    return labels


def _changed(mode: _Mode, command: Command) -> _Mode:
    """The mode after `nstates`, or the words in a block's brackets."""
    for word in command.text.lower().split():
        named = [kind for name, kind in _DATATYPES.items() if name.startswith(word)]
        if named:
            mode = replace(mode, datatype=named[0])
        elif word.isdigit() and len(command.text.split()) == 1:
            mode = replace(mode, datatype="standard")
        elif word.startswith(("gap", "nogap")):
            mode = replace(mode, gaps=word[0] == "g", line=command.line)
        elif word in ("trim", "trimhead", "trimtail"):
            mode = replace(mode, trims=True)
        elif not (word.isdigit() or command.name == "NSTATES"):
            raise command.error(f"data of the kind {shown(word)} is not supported")
    return mode


def _blocks(
    body: Command, mode: _Mode, site_count: int, taxon_count: int, stand_ins: StandIns
) -> list[tuple[_Mode, Matrix]]:
    unnamed, *rest = _BLOCK.split(body.text)
    texts = [("", unnamed), *zip(rest[::2], rest[1::2], strict=True)]
    is_whole = sum(bool(text.strip()) for _, text in texts) == 1
    blocks, line = [], body.line
    for options, text in texts:
        if text.strip():
            rows = replace(body, text=text.translate(_BRACES), line=line)
            block_mode = _changed(mode, replace(rows, text=options or ""))
            if block_mode.trims and block_mode.gaps:
                raise rows.error("trimming the ends of rows whose gaps count is not supported")
            read = partial(_rows, rows, block_mode, taxon_count, stand_ins)
            matrix = read(site_count) if is_whole else _of_any_width(rows, block_mode, read)
            blocks.append((block_mode, matrix))
        line += text.count("\n")
    if not blocks:
        raise body.error("the matrix is empty")
    return blocks


def _rows(
    rows: Command, mode: _Mode, taxon_count: int, stand_ins: StandIns, size: int | None
) -> Matrix:
    if mode.datatype == "continuous":
        matrix = read_measured_rows(rows, (taxon_count, size), stand_ins)
    else:
        matrix = RowReader(rows, size, stand_ins).read(taxon_count, interleaved=False)
    if mode.has_taxonomy:
        matrix = replace(matrix, taxa=[name.partition("@")[0] for name in matrix.taxa])
    check_shape(matrix)
    if size and len(matrix.taxa) > taxon_count:
        raise rows.error(f"xread declares {taxon_count} taxa, but has {len(matrix.taxa)}")
    return matrix


def _of_any_width(rows: Command, mode: _Mode, read: Callable[[int | None], Matrix]) -> Matrix:
    """Read a block of undeclared width: a row a line, or else try each line as a row's last."""
    try:
        return read(None)
    except TooLargeError:
        raise
    except InputError:
        first, *lines = rows.text.strip().split("\n", _MOST_LINES_A_ROW)[:_MOST_LINES_A_ROW]
        lines.insert(0, "".join(first.split(maxsplit=1)[1:]))
        cell = _MEASURED_CELL if mode.datatype == "continuous" else _CELL
        sizes = accumulate(len(cell.findall(line)) for line in lines)
        for size in filter(None, dict.fromkeys(sizes)):
            with suppress(InputError):
                if len((matrix := read(size)).taxa) > 1:
                    return matrix
        raise


def _side_by_side(
    body: Command, blocks: list[tuple[_Mode, Matrix]], site_count: int, *, gaps_count: bool
) -> Matrix:
    """A taxon that a block leaves out is missing data there."""
    starts = list(accumulate((len(block.rows[0]) for _, block in blocks), initial=0))
    if starts[-1] != site_count:
        raise body.error(f"xread declares {site_count} characters, but has {starts[-1]}")
    taxa = list(dict.fromkeys(taxon for _, block in blocks for taxon in block.taxa))
    if len(taxa) * site_count > _MOST_PADDING * len(body.text):
        raise body.error("nearly every taxon is left out of nearly every block")
    columns = []
    for mode, block in blocks:
        rows = dict(zip(block.taxa, block.rows, strict=True))
        if gaps_count and not (mode.gaps and mode.datatype != "standard"):
            rows = {taxon: row.replace(GAP, "?") for taxon, row in rows.items()}
        absent = "?" * len(block.rows[0])
        columns.append([rows.get(taxon, absent) for taxon in taxa])

    def line_of(row: int, site: int) -> int:
        index = bisect_right(starts, max(site, 0)) - 1
        block = blocks[index][1]
        if taxa[row] not in block.taxa:
            return body.line
        return block.line_of(block.taxa.index(taxa[row]), site - starts[index])

    return Matrix("TNT", taxa, list(map("".join, zip(*columns, strict=True))), line_of, site_count)
