"""An alignment that is held as differences, and how a matrix becomes one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.alignment import DNA, GAP_CELL, MISSING_CELL, UNKNOWN_CELL, Alignment, Cell
from fewsteps.data.digest import RowBlocks, digest
from fewsteps.data.encoding import encode
from fewsteps.data.matching import list_names
from fewsteps.data.patterns import distinct_columns, hash_of_patterns, rows_by_name
from fewsteps.errors import InputError, errors_in_field, limits
from fewsteps.genomes.chromosomes import Chromosome, Chromosomes, Coverage, offsets_of
from fewsteps.genomes.differences import (
    BASES,
    DASH,
    QUERY,
    Cells,
    Differences,
    N,
    blocks_of_sites,
    check_size,
    rows_of,
)
from fewsteps.genomes.spans import within

_VOTING_ROWS = 64
_CELLS_AT_ONCE = 2**21

MOST_LISTED_SITES = 1_000_000

MOST_CELLS_OF_A_MATRIX = 250_000_000
"""Genomes with more have a `pattern_hash` of another kind, so this can never change."""

_MOST_MAPPED_CELLS = {"vcf": 2_000_000, "maple": 2_000_000, "": 60_000_000}
"""By the file's format, the most nodes times sites for which ancestors' states are listed."""

CELL_OF_GENOME = {
    **{n: Cell(tuple(s for bit, s in enumerate(DNA.symbols) if n >> bit & 1)) for n in range(1, N)},
    N: UNKNOWN_CELL,
    DASH: GAP_CELL,
    QUERY: MISSING_CELL,
}
"""By the numbers that `Differences` has for them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class GenomeAlignment(Alignment):
    """Its cells are the `differences`, which must be centred. `codes` has no rows.

    `chromosomes` are in their order along the sites, and there are none if no file names them.
    """

    differences: Differences
    chromosomes: Chromosomes = ()
    coverage: Coverage | None = None

    expects_polytomies = True

    @property
    def size(self) -> int:
        return len(self.differences.entries)

    @property
    def reference(self) -> Cells | None:
        return self.differences.reference

    @property
    def called_reference(self) -> Cells | None:
        genomes = self.differences
        is_called = (genomes.tallies.missing < len(self.taxa)) & np.isin(genomes.base, BASES)
        return None if genomes.reference is None else genomes.reference * is_called

    @property
    def listed_sites(self) -> NDArray[np.int64] | None:
        return self.differences.tallies.sites if self.site_count > MOST_LISTED_SITES else None

    def mapped_sites(self, nodes: int, sites: int) -> NDArray[np.int64] | None:
        most = _MOST_MAPPED_CELLS.get(self.file_format or "", _MOST_MAPPED_CELLS[""])
        return self.differences.tallies.sites if nodes * sites > most else None

    def codes_at(self, rows: NDArray[np.int64], sites: NDArray[np.int64]) -> NDArray[np.uint16]:
        numbers = {cell: number for number, cell in enumerate(self.cells)}
        table = [0, *(numbers.get(cell, 0) for cell in CELL_OF_GENOME.values())]
        return np.array(table, dtype=np.uint16)[self.differences.cells_at(rows, sites)]

    def columns(self) -> tuple[NDArray[np.uint16], NDArray[np.int64]]:
        sites, column_of_site = self.differences.kinds_of_column()
        check_writing_out(len(self.taxa) * len(sites))
        return self.codes_at(np.arange(len(self.taxa)), sites), column_of_site

    def hash_if_too_large(self) -> str | None:
        if len(self.taxa) * self.site_count <= MOST_CELLS_OF_A_MATRIX:
            return None
        (rows, taxa), base = rows_by_name(self), self.differences.base
        return digest("genomes", taxa, base, *self.differences.held().rebased(rows, base))

    def hash_and_pattern_count(self) -> tuple[str, int]:
        """The hash that `compress` would give, worked out a few rows at a time.

        For data that is too large for that, the count is only an upper bound.
        """
        sites, column_of_site = self.differences.kinds_of_column()
        if pattern_hash := self.hash_if_too_large():
            return pattern_hash, len(sites)
        rows, taxa = rows_by_name(self)
        limits.spend(5 * len(taxa) * len(sites))
        blocks = np.array_split(rows, min(len(taxa) * len(sites) // _CELLS_AT_ONCE + 1, len(taxa)))
        ranks, all_dna = np.zeros(len(sites), dtype=np.int64), self.site_alphabets
        for block in blocks:
            _, places = distinct_columns(
                self.codes_at(block, sites), np.arange(len(block)), len(self.cells), all_dna[sites]
            )
            _, firsts, ranks = np.unique(ranks * len(sites) + places, True, True)
        codes = (self.codes_at(block, sites).astype(np.uint8)[:, firsts] for block in blocks)
        patterns = RowBlocks((len(taxa), len(firsts)), codes)
        counts = np.zeros(len(firsts), dtype=np.int64)
        for own in blocks_of_sites(self.site_count):
            counts += np.bincount(ranks[column_of_site[own]], minlength=len(firsts))
        return hash_of_patterns(self, taxa, patterns, counts, all_dna), len(firsts)

    def hashed_arrays(self) -> tuple[NDArray[Any] | None, ...]:
        genomes = self.differences
        names = [np.frombuffer(encode(self.chromosomes), np.uint8)] * (len(self.chromosomes) > 1)
        return genomes.base, genomes.starts, genomes.entries, genomes.reference, *names

    def as_backbone(self) -> Self:
        """With its taxa in the order of a tree's names, to which they are then matched at once."""
        rows, taxa = rows_by_name(self)
        differences = self.differences.rebased(self.differences.base, rows)
        return replace(self, taxa=taxa, differences=differences)

    def with_rows(self, rows: NDArray[np.int64]) -> Self:
        kept = self.differences.rebased(self.differences.base, rows).centred()
        return self.with_genomes([self.taxa[row] for row in rows.tolist()], kept)

    def with_genomes(self, taxa: Sequence[str], differences: Differences) -> Self:
        return replace(self, **_fields_of(taxa, differences))

    def along(self, chromosomes: Chromosomes) -> Self:
        """With its sites on these chromosomes, which include its own by name.

        Genomes that name none are taken to be their join, if they have its length.
        """
        length = sum(each.length for each in chromosomes)
        if not self.chromosomes or self.chromosomes == chromosomes:
            whole = tuple(Chromosome(each.name, each.length) for each in chromosomes)
            fits = not self.chromosomes and length == self.site_count
            return replace(self, chromosomes=whole) if fits else self
        limits.spend(4 * length, 2 * length, "send shorter genomes")
        old, new = offsets_of(self.chromosomes), offsets_of(chromosomes)
        own = {each.name: each.length for each in self.chromosomes}
        coverage = self.coverage or Coverage(tuple(own), self.chromosomes, is_exhaustive=True)
        lacking, genomes = coverage.lacking(chromosomes), self.differences
        base, reference = np.zeros((2, length), dtype=np.uint8)
        moves, unread = [], []
        for name, size, _ in chromosomes:
            first, kept = new[name], min(own.get(name, 0), size)
            if kept:
                moves.append((old[name], old[name] + kept, first - old[name]))
                base[first:][:kept] = genomes.base[old[name] :][:kept]
            if kept and genomes.reference is not None:
                reference[first:][:kept] = genomes.reference[old[name] :][:kept]
            if kept < size and (coverage.is_exhaustive or name in lacking):
                unread.append((first + kept, first + size))
        moved, count = np.array(sorted(moves), np.int64).reshape(-1, 3), len(self.taxa)
        check_size(self.size + 2 * count * len(unread))
        taxa, spans, cells = genomes.stretches()
        spans, sources, met = within(spans, moved[:, :2])
        absent = np.tile(np.array(unread, np.int64).reshape(-1, 2), (count, 1))
        absent = np.column_stack([np.repeat(np.arange(count), len(unread)), absent])
        rows = rows_of(count, taxa[sources], spans + moved[met, 2:], cells[sources], absent)
        laid = self.with_genomes(self.taxa, Differences(base, *rows, reference))
        return replace(laid, chromosomes=chromosomes)

    def has_gaps_at_constant(self, sites: NDArray[np.intp]) -> bool:
        """Whether any of these sites has one base in some taxa, and is missing in the others."""
        tallies = self.differences.tallies
        return bool((tallies.missing[sites[~np.isin(sites, tallies.sites)]] % len(self.taxa)).any())


def genome_alignment(
    taxa: Sequence[str], differences: Differences, warnings: Sequence[str] = ()
) -> GenomeAlignment:
    fields = _fields_of(taxa, differences)
    return GenomeAlignment(**fields, alphabets=(DNA,), warnings=tuple(warnings))


def _fields_of(taxa: Sequence[str], differences: Differences) -> dict[str, Any]:
    sites = len(differences.base)
    return {
        "taxa": tuple(taxa),
        "codes": np.empty((0, sites), np.uint16),
        "cells": tuple(sorted(CELL_OF_GENOME[cell] for cell in differences.occurring_cells())),
        "site_alphabets": np.zeros(sites, np.uint16),
        "differences": differences,
    }


def check_writing_out(cells: int) -> None:
    advice = "for genomes, keep to what docs/genomes.md lists"
    what = "this request needs the genomes written out as a matrix of {} cells"
    limits.check("max_cells", cells, what, advice)
    limits.spend(20 * cells, 7 * cells, advice)


def can_be_differences(alignment: Alignment) -> bool:
    return (
        alignment.alphabets == (DNA,)
        and alignment.polymorphic is None
        and set(alignment.cells) <= set(CELL_OF_GENOME.values())
    )


def chromosomes_of(alignment: Alignment) -> Chromosomes:
    return alignment.chromosomes if isinstance(alignment, GenomeAlignment) else ()


def with_reference(
    alignment: Alignment, reference: Cells, chromosomes: Chromosomes = ()
) -> GenomeAlignment:
    with errors_in_field("reference"):
        genomes = as_differences(alignment)
        own, lengths = genomes.chromosomes, {each.name: each.length for each in chromosomes}
        if len(own) == 1 and len(chromosomes) < 2:
            chromosomes = (Chromosome(own[0].name, len(reference)),)
            lengths = {own[0].name: len(reference)}
        if absent := [each.name for each in own if each.name not in lengths]:
            raise InputError(f"has no sequence named {list_names(absent)}")
        for name, length, is_whole in own:
            if length > lengths[name] or (is_whole and length < lengths[name]):
                cause = f"has {lengths[name]:,} bases for {list_names([name])}"
                raise InputError(f"{cause}, but the alignment has {length:,} sites")
        genomes = genomes.along(chromosomes)
        genomes = genomes.with_genomes(genomes.taxa, genomes.differences.with_reference(reference))
        return genomes.along(chromosomes)


def as_differences(alignment: Alignment) -> GenomeAlignment:
    if isinstance(alignment, GenomeAlignment):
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
    return GenomeAlignment(**vars(alignment) | _fields_of(alignment.taxa, differences))


def usual_bases(cells: Cells) -> Cells:
    """A sequence of plain bases that is close to these rows, as their first few tell."""
    votes = [(cells[:_VOTING_ROWS] == base).sum(axis=0, dtype=np.uint8) for base in BASES]
    usual: Cells = BASES[np.argmax(votes, axis=0)]
    return usual


def is_complete(reference: Cells | None) -> bool:
    """False for what a VCF file tells of its reference."""
    return reference is not None and bool(reference.all())
