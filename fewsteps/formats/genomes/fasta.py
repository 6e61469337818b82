"""A long FASTA file of nearly identical genomes. Any other is left to the ordinary reader."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fewsteps import _kernels
from fewsteps.data.alignment import Alignment
from fewsteps.errors import InputError, limits
from fewsteps.formats.fasta import names_in
from fewsteps.formats.genomes.sequences import (
    cells_of,
    check_length,
    check_names,
    line_of_site,
    records_in,
)
from fewsteps.formats.text import shown
from fewsteps.genomes.alignment import (
    MOST_CELLS_OF_A_MATRIX,
    genome_alignment,
    is_complete,
    usual_bases,
)
from fewsteps.genomes.differences import (
    Cells,
    Differences,
    N,
    Rows,
    cells_in,
    check_samples,
    check_size,
)

LEAST_CELLS = 10_000_000
_LEAST_TAXA = 500
_LEAST_SITES = 1000
_MOST_DIFFERING = 0.01
_VOTING_CELLS = 2**20


def read(blocks: Iterator[bytes], reference: Cells | None) -> Alignment | None:
    headers: list[str] = []
    lines: list[int] = []
    parts: list[Rows] = []
    waiting: list[Cells] = []
    base: Cells | None = None
    line, sites, size, differing = 1, 0, 0, 0
    for block in blocks:
        limits.spend(4 * len(block), advice="send MAPLE or VCF, which are far shorter")
        line += block.count(b"\n", 0, block.index(b">"))
        for header, text in records_in(block):
            cells = cells_of(text)
            sites = sites or len(cells)
            if len(cells) != sites or sites < _LEAST_SITES or not cells.all():
                # A smaller file goes to the ordinary reader, which knows more symbols.
                if len(headers) * sites > MOST_CELLS_OF_A_MATRIX:
                    raise _fault(header, text, cells, sites, line)
                return None
            headers.append(header.decode())
            lines.append(line)
            waiting.append(cells)
            line += text.count(b"\n") + 2
        line -= 1
        check_samples(len(headers))
        if base is None and (len(waiting) < 3 or len(waiting) * sites < _VOTING_CELLS):
            continue
        if base is None:
            check_length(sites)
            base = usual_bases(np.stack(waiting))
        parts.append(rows := _kernels.portable.rows_of_cells(np.stack(waiting), base))
        waiting.clear()
        kinds = cells_in(rows[1])
        differing += int(np.count_nonzero((kinds > 0) & (kinds < N)))
        size += len(kinds)
        if max(differing, size / 5) > _MOST_DIFFERING * sites * len(headers):
            return None
        check_size(size)
        limits.spend(memory=12 * len(kinds), advice="send fewer samples")
    least = LEAST_CELLS if len(headers) >= _LEAST_TAXA else MOST_CELLS_OF_A_MATRIX
    if base is None or len(headers) * sites <= least:
        return None
    known = reference if is_complete(reference) else None
    if known is not None and len(known) != sites:
        cause = f"has {len(known):,} bases, but the alignment has {sites:,} sites"
        raise InputError(cause, field="reference")
    names = names_in(headers)
    check_names(names, "FASTA", lines.__getitem__)
    alignment = genome_alignment(names, Differences.of(base, parts, known).centred())
    return alignment if names == headers else replace(alignment, headers=tuple(headers))


def _fault(header: bytes, text: bytes, cells: Cells, sites: int, line: int) -> InputError:
    name = shown(header.decode(errors="replace"))
    if len(cells) != sites:
        cause = f"taxon {name} has {len(cells)} sites, but those before it have {sites}"
        return InputError(f"{cause}; sequences must be aligned", file_format="FASTA", line=line)
    site = int(cells.argmin())
    cause = f"taxon {name}, site {site + 1}: this is not a base"
    return InputError(cause, file_format="FASTA", line=line + 1 + line_of_site(text, site))
