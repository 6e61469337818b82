"""MAPLE (De Maio et al. 2023): the reference as in FASTA, then each sample's differences from it.

A sample is a line such as `>name`, and then lines such as `t 241` or `n 1 54`: a base or an IUPAC
code and its position, or `n` or `-` with a run's first position and its length. UShER's diff
files are the same without the reference, and have a length after a base too.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.alignment import Alignment
from fewsteps.errors import InputError, limits
from fewsteps.formats.genomes.sequences import (
    CELL_OF_BYTE,
    check_names,
    line_of_site,
    reference_from,
)
from fewsteps.formats.text import shown
from fewsteps.genomes.alignment import genome_alignment, is_complete
from fewsteps.genomes.differences import (
    LETTERS,
    Cells,
    Differences,
    Rows,
    check_samples,
    check_size,
)

_SAMPLES = re.compile(
    rb"\s*+(?>>[^\n]*+\s*+)++(?:[A-Za-z?-][ \t]++[0-9]++(?:[ \t]++[0-9]++)?[ \t]*+\n|(\Z))"
)
_REFERENCE = re.compile(rb"\s*+>\s*+ref", re.IGNORECASE)
_BASE_WITH_LENGTH = re.compile(
    rb"^([ \t]*+[ACGTURYSWKMBDHV][ \t]++[0-9]++)[ \t]++0*+(?:[2-9]|1[0-9])[0-9]*+[ \t]*+$",
    re.IGNORECASE | re.MULTILINE,
)
_CELLS = np.frombuffer(CELL_OF_BYTE, dtype=np.uint8)


def detect(head: bytes, has_reference: bool = False) -> bool:
    """`head` has the first record and the start of the rest."""
    found = _SAMPLES.match(head) or _SAMPLES.match(head, head.find(b"\n>") + 1)
    # Samples without any difference might as well be FASTA that has lost its sequences.
    return found is not None and (found[1] is None or has_reference or bool(_REFERENCE.match(head)))


def read(blocks: Iterator[bytes], given: Cells | None) -> Alignment:
    first, line = next(blocks), 1
    if _SAMPLES.match(first):
        if given is None or not is_complete(given):
            raise InputError("is needed, since the MAPLE file has none", field="reference")
        reference = given
    else:
        end = first.find(b"\n>", first.index(b">")) + 1 or len(first)
        start = first.index(b"\n", first.index(b">")) + 1
        reference = _reference_in_file(first[start:end], first.count(b"\n", 0, start) + 1, given)
        line, first = first.count(b"\n", 0, end) + 1, first[end:]
    names: list[str] = []
    lines, size = [], 0
    parts: list[Rows] = []
    long_bases: list[tuple[int, int]] = []
    for block in chain([first], blocks):
        try:
            headers, header_lines, rows = _samples_in(block, len(reference), line, long_bases)
        except _kernels.portable.GenomeTextError as error:
            cause, place = error.args
            raise InputError(cause, file_format="MAPLE", line=line + place) from None
        names += (name.decode().strip() for name in headers)
        lines.append(header_lines + line)
        parts.append(rows)
        check_samples(len(names))
        check_size(size := size + len(rows[1]))
        limits.spend(
            8 * len(block) + 500 * len(headers), 12 * len(rows[1]) + 150 * len(headers), "send less"
        )
        line += block.count(b"\n")
    if not names:
        raise InputError("there is no sample after the reference", file_format="MAPLE", line=line)
    check_names(names, "MAPLE", lambda place: int(np.concatenate(lines)[place]))
    differences = Differences.of(reference, parts, reference)
    parts.clear()
    warnings = []
    if long_bases:
        count = sum(count for _, count in long_bases)
        warnings.append(
            f"A base has a length over 1 on {count:,} line{'s' * (count > 1)}, first on line "
            f"{long_bases[0][0]}. As in UShER, it was read at its first position only."
        )
    if not size:
        warnings.append(
            f"No sequence or difference follows {shown(names[0])}, so the file was read as MAPLE, "
            "in which such a sample equals the reference."
        )
    return genome_alignment(names, differences.centred(), warnings)


def _samples_in(
    block: bytes, sites: int, line: int, long_bases: list[tuple[int, int]]
) -> tuple[list[bytes], NDArray[Any], Rows]:
    """Adds to `long_bases` the first line on which a base has a length, and how many have one."""
    try:
        return _kernels.portable.read_maple(block, _CELLS, sites)
    except _kernels.portable.GenomeTextError:
        limits.spend(100 * len(block), 10 * len(block), "send less")
        if not (first := _BASE_WITH_LENGTH.search(block)):
            raise
    shortened, count = _BASE_WITH_LENGTH.subn(rb"\1", block)
    long_bases.append((line + block.count(b"\n", 0, first.start()), count))
    return _kernels.portable.read_maple(shortened, _CELLS, sites)


def _reference_in_file(lines: bytes, first_line: int, given: Cells | None) -> Cells:
    found = reference_from(lines, "MAPLE", first_line)
    if given is None:
        return found
    if len(given) > len(found) or (len(given) < len(found) and is_complete(given)):
        cause = f"its reference has {len(found):,} bases, but the other has {len(given):,}"
        raise InputError(cause, file_format="MAPLE", line=first_line - 1)
    if (differs := (given != 0) & (given & found[: len(given)] == 0)).any():
        site = int(differs.argmax())
        cause = f"its reference has {LETTERS[found[site]]} at position {site + 1}"
        cause += f", but the other has {LETTERS[given[site]]}"
        raise InputError(cause, file_format="MAPLE", line=first_line + line_of_site(lines, site))
    return found
