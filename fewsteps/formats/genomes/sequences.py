"""What the readers of genomes share: their letters, their names and their reference."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fewsteps.errors import InputError, errors_in_field, limits
from fewsteps.formats.text import load, shown, unrecognised
from fewsteps.genomes.chromosomes import Chromosome, Chromosomes, check_count
from fewsteps.genomes.differences import DASH, LETTERS, MOST_SITES, Cells, N

_CELLS = {letter: cell for cell, letter in enumerate(LETTERS) if cell}
_CELLS |= {"U": _CELLS["T"], "X": N, "~": DASH, "*": _CELLS["?"]}
CELL_OF_BYTE = bytes(_CELLS.get(chr(byte).upper(), 0) if byte < 128 else 0 for byte in range(256))
"""0 for a byte that is not a base."""


def records_in(block: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each header, without its `>`, and the lines after it."""
    for record in block.lstrip()[1:].split(b"\n>"):
        header, _, lines = record.partition(b"\n")
        yield header.strip(), lines


def cells_of(lines: bytes) -> Cells:
    return np.frombuffer(lines.translate(CELL_OF_BYTE, b" \t\n"), dtype=np.uint8)


def reference_from(lines: bytes, file_format: str, first_line: int) -> Cells:
    cells = cells_of(lines)
    if not cells.all():
        site = int(cells.argmin())
        cause = f"position {site + 1} of the reference is not a base"
        line = first_line + line_of_site(lines, site)
        raise InputError(cause, file_format=file_format, line=line)
    if not len(cells):
        raise InputError("the reference has no bases", file_format=file_format, line=first_line - 1)
    check_length(len(cells))
    return np.minimum(cells, N)


def line_of_site(lines: bytes, site: int) -> int:
    """Counted from 0."""
    sizes = np.cumsum([len(cells_of(line)) for line in lines.split(b"\n")])
    return int(sizes.searchsorted(site, "right"))


def reference_genome(source: str | bytes, encoding: str | None = None) -> tuple[Cells, Chromosomes]:
    """The join of a FASTA file's sequences, which are named by their headers' first words."""
    with errors_in_field("reference"):
        text, _ = load(source, encoding)
        if not text.lstrip().startswith(">"):
            raise unrecognised(text, "a FASTA file")
        check_count(text.count("\n>") + 1)
        line = text.count("\n", 0, text.index(">")) + 1
        found: dict[str, Cells] = {}
        for header, lines in records_in(text.encode()):
            name = "".join(header.decode().split()[:1])
            if name in found:
                raise InputError(f"{shown(name)} occurs twice", file_format="FASTA", line=line)
            found[name] = reference_from(lines, "FASTA", line + 1)
            line += lines.count(b"\n") + 2
        check_length(sum(map(len, found.values())))
        chromosomes = tuple(Chromosome(name, len(cells)) for name, cells in found.items())
        return np.concatenate(list(found.values())), chromosomes


def check_length(sites: int) -> None:
    if sites > MOST_SITES:
        raise InputError(f"a genome may have {MOST_SITES:,} sites, and this has {sites:,}")
    limits.spend(20 * sites, 20 * sites, "send shorter genomes")


def check_names(names: Sequence[str], file_format: str, line_of: Callable[[int], int]) -> None:
    distinct = set(names)
    if len(distinct) == len(names) and "" not in distinct and "\0" not in "".join(names):
        return
    first_places: dict[str, int] = {}
    for place, name in enumerate(names):
        cause = "" if name else f"sample {place + 1} has no name"
        cause = f"the name of sample {place + 1} has a zero byte" if "\0" in name else cause
        if (first := first_places.setdefault(name, place)) != place:
            cause = f"sample {shown(name)} occurs twice"
            cause += f", first on line {line_of(first)}" * (line_of(first) != line_of(place))
        if cause:
            raise InputError(cause, file_format=file_format, line=line_of(place))
