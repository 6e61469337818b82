"""Readers that turn genomes into differences as they go, and never hold a whole file."""

import re
from dataclasses import replace
from itertools import chain, islice

from fewsteps.data.alignment import Alignment
from fewsteps.data.files import name_of
from fewsteps.errors import InputError
from fewsteps.formats.containers import chunks_of, is_stream
from fewsteps.formats.genomes import fasta, maple, vcf
from fewsteps.formats.genomes.blocks import blocks_of_lines, blocks_of_records
from fewsteps.formats.genomes.sequences import reference_genome
from fewsteps.formats.options import ReadOptions
from fewsteps.genomes.alignment import GenomeAlignment

__all__ = ["may_be_genomes", "read_genomes", "reference_genome"]

_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*+(?:>|##|#CHROM)", re.IGNORECASE)
_START_BYTES = 4096


def may_be_genomes(data: bytes) -> bool:
    return _START.match(next(chunks_of(data, _START_BYTES), b"")) is not None


def read_genomes(data: bytes, options: ReadOptions, *, takes_fasta: bool) -> Alignment | None:
    """None for any other file, or one that must first be decoded."""
    named = options.alignment_format
    if named not in (None, "vcf", "maple", "fasta") or not may_be_genomes(data):
        return None
    blocks = blocks_of_lines(data)
    first = next(blocks, b"")
    blocks = chain([first], blocks)
    try:
        if named in (None, "vcf") and vcf.detect(first):
            return _checked(vcf.read(blocks, options, name_of(data)), "vcf", options)
        if named == "vcf" or not first.lstrip().startswith(b">"):
            return None
        records = blocks_of_records(blocks)
        head = list(islice(records, 2))
        records = chain(head, records)
        has_reference = options.reference is not None
        if named == "maple" or (named is None and maple.detect(b"".join(head), has_reference)):
            return _checked(maple.read(records, options.reference), "maple", options)
        may_be_long = is_stream(data) or len(data) >= fasta.LEAST_CELLS
        if takes_fasta and may_be_long and options.datatype in (None, "dna"):
            found = fasta.read(records, options.reference)
            return found and _checked(found, "fasta", options)
    except UnicodeDecodeError:
        pass
    return None


def _checked(alignment: Alignment, file_format: str, options: ReadOptions) -> Alignment:
    options.choose([""])
    if options.datatype not in (None, "dna"):
        raise InputError(f"is {options.datatype}, but {file_format} holds DNA", field="datatype")
    if options.header is not None:
        cause = f"applies only to tables, and this file is {file_format.upper()}"
        raise InputError(cause, field="header")
    if isinstance(alignment, GenomeAlignment) and file_format != "vcf":
        alignment = alignment.along(options.chromosomes)
    return replace(alignment, file_format=file_format)
