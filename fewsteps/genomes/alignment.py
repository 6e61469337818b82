"""Alignments that are held as differences: making one, and turning a matrix into one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewsteps import _kernels
from fewsteps.data.alignment import CELL_OF_GENOME, DNA, Alignment
from fewsteps.errors import InputError, errors_in_field, limits
from fewsteps.genomes.differences import BASES, Cells, Differences, N, check_size

_VOTING_ROWS = 64


def genome_alignment(
    taxa: Sequence[str], differences: Differences, warnings: Sequence[str] = ()
) -> Alignment:
    """`differences` must be centred."""
    sites = len(differences.base)
    empty = Alignment(
        (), np.empty((0, sites), np.uint16), (), (DNA,), np.zeros(sites, np.uint16), tuple(warnings)
    )
    return with_genomes(empty, taxa, differences)


def with_genomes(alignment: Alignment, taxa: Sequence[str], differences: Differences) -> Alignment:
    sites = len(differences.base)
    return replace(
        alignment,
        taxa=tuple(taxa),
        codes=np.empty((0, sites), np.uint16),
        cells=tuple(sorted(CELL_OF_GENOME[cell] for cell in differences.occurring_cells())),
        site_alphabets=np.zeros(sites, np.uint16),
        differences=differences,
    )


def can_be_differences(alignment: Alignment) -> bool:
    return (
        alignment.alphabets == (DNA,)
        and alignment.polymorphic is None
        and set(alignment.cells) <= set(CELL_OF_GENOME.values())
    )


def with_reference(alignment: Alignment, reference: Cells) -> Alignment:
    with errors_in_field("reference"):
        own = as_differences(alignment).differences
        assert own is not None
        return with_genomes(alignment, alignment.taxa, own.with_reference(reference))


def as_differences(alignment: Alignment) -> Alignment:
    if alignment.differences:
        return alignment
    if not can_be_differences(alignment):
        raise InputError("genomes must be DNA, with nothing but bases, IUPAC codes and gaps")
    limits.spend(10 * alignment.codes.size, 2 * alignment.codes.size, "send a smaller matrix")
    numbers = {cell: number for number, cell in CELL_OF_GENOME.items()}
    cells = np.array([numbers[cell] for cell in alignment.cells], np.uint8)[alignment.codes]
    base = usual_bases(cells)
    starts, entries = _kernels.portable.rows_of_cells(cells, base)
    check_size(len(entries))
    differences = Differences(base, starts, entries).centred()
    return with_genomes(alignment, alignment.taxa, differences)


def usual_bases(cells: Cells) -> Cells:
    """A sequence of plain bases that is close to these rows, as their first few tell."""
    votes = [(cells[:_VOTING_ROWS] == base).sum(axis=0, dtype=np.uint8) for base in BASES]
    usual: Cells = BASES[np.argmax(votes, axis=0)]
    return usual


def is_complete(reference: Cells | None) -> bool:
    """False for what a VCF file tells of its reference."""
    return reference is not None and bool(reference.all())


def known_or_missing(reference: Cells) -> Cells:
    return np.where(reference == 0, np.uint8(N), reference)
