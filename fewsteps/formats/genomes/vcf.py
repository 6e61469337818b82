"""VCF 4: a record for each variant, with a column of genotypes for each sample.

A site without a record has the reference's base in every sample, unless the file has records for
the sites that do, as a gVCF has.
"""

import re
from array import array
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.counted import Counted
from fewsteps.data.files import stem
from fewsteps.errors import InputError, limits
from fewsteps.formats.genomes.alleles import ANY_OTHER, NOT_CALLED, Alleles, alleles_of
from fewsteps.formats.genomes.calls import Calls, Samples, spans_in
from fewsteps.formats.genomes.contigs import Contig, Contigs, joined
from fewsteps.formats.genomes.genotypes import (
    REFERENCE,
    GenotypeReader,
    Genotypes,
    Record,
    as_genotypes,
    keys_in,
    lengths_in,
    value_in,
)
from fewsteps.formats.genomes.sequences import check_names
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.text import shown
from fewsteps.genomes.alignment import genome_alignment
from fewsteps.genomes.chromosomes import Chromosomes, Coverage, offsets_of
from fewsteps.genomes.differences import Differences, N, check_samples, check_size
from fewsteps.genomes.spans import Spans, union, without

_START = re.compile(rb"\s*+(?:##fileformat=VCF|(?>##.*+\n)*+#CHROM\s++POS\s)", re.IGNORECASE)
_FIXED = [b"#CHROM", b"POS", b"ID", b"REF", b"ALT", b"QUAL", b"FILTER", b"INFO", b"FORMAT"]
_PASSED = (b"PASS", b".", b"")
_NO_VARIANT = (b".", b"", *ANY_OTHER)
_FEW = 300
_MANY_CONSTANT = 100
_NO_NAMES = ("sample", "unknown", "default")
_WARNINGS = {
    "indels": "Records with indels: {:,}. Their deleted bases were masked as missing, and inserted "
    "ones left out.",
    "failed": "Records that failed a filter: {:,}. Their sites were masked.",
    "filtered": "Calls masked by their own filter (FT): {:,}.",
    "mixed": "Heterozygous calls: {:,}. Each may be any of its alleles.",
    "shallow": "Calls and blocks with fewer reads than min_depth: {:,}. They are missing.",
    "rare": "Alleles with a smaller share of the reads than min_frequency: {:,}. They are not "
    "mutations.",
    "weak": "Reference calls with a smaller share of the reads than min_frequency: {:,}. They are "
    "missing.",
    "left out": "Sites left out of a gVCF or a file of all sites: {:,}. They are missing.",
    "stray": "Records without a variant: {:,}. They are too few for a file of all sites, so the "
    "sites without a record have the reference's base. If those were not read, mask them.",
    "unbounded": "Structural variants with neither END nor SVLEN: {:,}. They mask no site.",
    "renamed": "Samples without a name of their own: {:,}. They were named by their files.",
    "no depths": "VCF files that state no depths: {:,}. min_depth does nothing there.",
    "no shares": "VCF files that state no shares of reads: {:,}. min_frequency does nothing there.",
}
_NO_REFERENCE_CALL = (
    "The VCF file has no reference call at all, so a sample that lacks a variant is missing there, "
    "and the variant takes no step. If a dot means the reference, merge with `bcftools merge -0`, "
    "or send the samples' own files."
)


def detect(head: bytes) -> bool:
    return _START.match(head) is not None


def read(blocks: Iterable[bytes], options: ReadOptions, file_name: str) -> Alignment:
    reader = _Reader(options, stem(file_name).removesuffix(".g"))
    try:
        for block in blocks:
            (size, stretches), lines = reader.calls.sizes(), block.split(b"\n")[:-1]
            for line in lines:
                reader.take(line.rstrip())
            check_size((sizes := reader.calls.sizes())[0])
            size, stretches = sizes[0] - size, sizes[1] - stretches
            work = 4 * len(block) + 8000 * len(lines) + 60 * size
            limits.spend(work, 24 * size + 200 * stretches + 80 * len(lines), "send less")
        return reader.alignment()
    except InputError as error:
        if type(error) is not InputError or error.file_format:
            raise
        raise InputError(error.cause, file_format="VCF", line=error.line or reader.line) from None


class _Reader:
    _genotypes: GenotypeReader
    _contig: Contig

    def __init__(self, options: ReadOptions, file_name: str) -> None:
        self.calls, self.line = Calls(), 0
        self._options, self._file_name = options, file_name
        self._names: list[str] = []
        self._has_genotypes = True
        self._contigs = Contigs(options)
        self._contig_name: bytes | None = None
        self._masked, self._passed = array("q"), array("q")
        self._counts = Counter[str]()
        self._has_own_lengths = False

    def take(self, line: bytes) -> None:
        self.line += 1
        if line.startswith(b"##") or not line:
            self._contigs.declare(line, self.line)
        elif not self._names:
            self._take_header(line)
        elif line.startswith(b"#"):
            raise InputError("a second header; send each file by itself, or merge them")
        else:
            self._take_record(line)

    def _take_header(self, line: bytes) -> None:
        check_samples(line.count(b"\t") - 8)
        columns = [column.strip() for column in line.split(b"\t")]
        if [column.upper() for column in columns[:9]] not in (_FIXED, _FIXED[:8]):
            raise InputError("expected the header #CHROM POS ID REF ALT…, with tabs between")
        names = [name.decode() for name in columns[9:]]
        self._has_genotypes = bool(names)
        if not names and not self._file_name:
            raise InputError(
                "there are no samples, whose columns come after FORMAT; if it lists one sample's "
                "variants, send it as a file with that sample's name"
            )
        if self._file_name and (not names or (len(names) == 1 and names[0].lower() in _NO_NAMES)):
            self._counts["renamed"] = int(names != [self._file_name])
            names = [self._file_name]
        check_names(names, "VCF", lambda place: self.line)
        self._names, self._genotypes = names, GenotypeReader(names, self._options, self._counts)

    def _take_record(self, line: bytes) -> None:
        columns = line.split(b"\t", 9)
        if not self._has_genotypes and len(columns) in (8, 9):
            columns[8:] = b"", b""
        elif not self._has_genotypes:
            raise InputError("the header names no samples, so a record must have 8 columns")
        elif len(columns) < 10:
            raise InputError(f"the record has {len(columns)} columns, and so no genotypes")
        name, position, _, ref, alt, _, passed, info, keys, text = columns
        if name != self._contig_name:
            self._contig_name, self._contig = name, self._contigs.enter(name.decode().strip())
        if not (position.isdigit() and len(position) < 19 and (site := int(position) - 1) >= 0):
            quoted = shown(position.decode(errors="replace"))
            raise InputError(f"{quoted} is not a position, which counts from 1")
        has_genotypes = keys == b"GT" or keys.startswith(b"GT:")
        if not has_genotypes:
            alt, keys, text = as_genotypes(ref, alt, info, keys, text)
        record, counts = Record(info, keys_in(keys), text), self._counts
        alleles = self._alleles(site, ref, alt, record)
        self._contig.compare(site, alleles.ref, alleles.span)
        # freebayes gives the last block of every chromosome a least depth of 0.
        is_last = not has_genotypes and site + alleles.span == self._contig.length
        samples, called, has_reference = self._genotypes.read(
            record, alleles, self._contig.first + site, alt, trusts_least_depth=not is_last
        )
        site += self._contig.first
        self.calls.recorded.extend((site, site + alleles.span))
        counts["with reference"] += has_reference
        if alt not in _NO_VARIANT:
            counts["variants"] += 1
        elif has_reference and (not len(samples) or b"DP" in keys or b"DP=" in info):
            # Otherwise the record may be there only to say which samples are missing.
            is_block = alt in ANY_OTHER or alleles.span > len(ref) or b"END=" in info
            counts["blocks" if is_block else "constant"] += 1
        if b"LEN" in record.keys or self._has_own_lengths:
            self._take_lengths(site, record, alleles, samples)
        self._take_calls(site, alleles, samples, called, is_filtered=passed not in _PASSED)

    def _alleles(self, site: int, ref: bytes, alt: bytes, record: Record) -> Alleles:
        end = value_in(record.info, b"END")
        span = max(int(end) - site, 0) if end.isdigit() and len(end) < 19 else 0
        if b"LEN" in record.keys:
            span = max(span, int(lengths_in(record).max()))
        if len(ref) == 1 == len(alt):
            return alleles_of(ref, alt, span)
        lengths = value_in(record.info, b"SVLEN")
        self._counts["unbounded"] += b"<DEL" in alt and not span and lengths in (b"", b".")
        return alleles_of(ref, alt, span, lengths, value_in(record.info, b"CIGAR"))

    def _take_lengths(self, site: int, record: Record, alleles: Alleles, others: Samples) -> None:
        """With LEN each sample's block has its own end, and later records have a dot within it."""
        everyone = np.arange(len(self._names), dtype=np.int32)
        lengths = lengths_in(record) if b"LEN" in record.keys else np.zeros_like(everyone)
        self._has_own_lengths = len(everyone) > 1
        usual = len(alleles.ref) if lengths.any() else alleles.span
        lengths = np.where(lengths > 0, lengths, usual)
        for length in np.unique(lengths).tolist():
            members = np.setdiff1d(everyone[lengths == length], others, assume_unique=True)
            self.calls.claimed.add(site, site + length, members)
            if length < alleles.span:
                self.calls.open.add(site + length, site + alleles.span, members)

    def _take_calls(
        self, site: int, alleles: Alleles, samples: Samples, called: Genotypes, *, is_filtered: bool
    ) -> None:
        calls, counts = self.calls, self._counts
        counts["failed"] += is_filtered
        counts["indels"] += alleles.has_indel and not is_filtered
        for begin, end, _ in alleles.cells_of(NOT_CALLED):
            (self._masked if is_filtered else self._passed).extend((site + begin, site + end))
        if not alleles.is_indel and not is_filtered:
            calls.of_bases.extend((site, site + alleles.span))
        distinct = np.unique(called).tolist() if len(called) > _FEW else set(called.tolist())
        for stated in distinct:
            members = samples[called == stated] if len(distinct) > 1 else samples
            genotype = stated & ~alleles.star
            if genotype in (0, REFERENCE, NOT_CALLED):
                counts["uncalled"] += stated == NOT_CALLED
                for begin, end, _ in alleles.cells_of(NOT_CALLED):
                    kind = calls.open_indels if alleles.is_indel else calls.open
                    kind.add(site + begin, site + end, members)
                continue
            counts["with reference"] += genotype & REFERENCE
            counts["mixed"] += len(members) * (genotype.bit_count() > 1 and not is_filtered)
            if not is_filtered:
                calls.claimed.add(site, site + len(alleles.ref), members)
            for begin, end, cell in alleles.cells_of(genotype):
                calls.made.add(site + begin, site + end, members, N if is_filtered else cell)

    def alignment(self) -> Alignment:
        if not self._names:
            raise InputError("the header line, which starts with #CHROM, is missing")
        contigs = self._contigs
        chromosomes = contigs.chromosomes()
        base = reference = contigs.reference(chromosomes)
        along = partial(joined, contigs.shifts(chromosomes))
        recorded = union(along(spans_in(self.calls.recorded)))
        declared = tuple(contigs.declared.values())
        is_exhaustive = self._is_exhaustive(chromosomes, recorded)
        coverage = Coverage(tuple(contigs.met), declared, is_exhaustive)
        unread = self._unread(chromosomes, coverage, recorded)
        rows = self.calls.rows(len(self._names), along, unread)
        self.calls = Calls()
        if self._masked:
            masked, passed = (union(along(spans_in(own))) for own in (self._masked, self._passed))
            base = reference.copy()
            for begin, end in without(masked, passed)[0].tolist():
                base[begin:end] = N
        differences = Differences(base, *rows, reference).centred()
        found = genome_alignment(self._names, differences, self._warnings())
        named = tuple(each for each in chromosomes if each.name)
        return replace(found, chromosomes=named, coverage=coverage)

    def _is_exhaustive(self, chromosomes: Chromosomes, recorded: Spans) -> bool:
        """Whether it lists the sites that have the reference's base, in blocks or one by one.

        A few records without a variant may also be what is left when samples are taken out.
        """
        counts, constant = self._counts, self._counts["constant"]
        if counts["blocks"] or constant <= max(counts["variants"], 2):
            return counts["blocks"] > 0
        if constant < 2 * len(recorded):
            return False
        # A chromosome of unstated length ends at its last record, which overstates their share.
        met = (each for each in chromosomes if each.name in self._contigs.met)
        thirds = sum(each.length * (1 if each.is_whole else 2) for each in met)
        is_enough = constant >= min(thirds / 3, _MANY_CONSTANT)
        counts["stray"] = 0 if is_enough else constant
        return is_enough

    def _unread(self, chromosomes: Chromosomes, coverage: Coverage, recorded: Spans) -> Spans:
        """The sites of which the file says nothing, not even that they are the reference."""
        offsets, absent = offsets_of(chromosomes), coverage.lacking(chromosomes)
        spans = [
            (offsets[name], offsets[name] + length)
            for name, length, _ in chromosomes
            if coverage.is_exhaustive or name in absent
        ]
        unread = without(np.array(spans, dtype=np.int64).reshape(-1, 2), recorded)[0]
        self._counts["left out"] = int(np.diff(unread).sum()) * coverage.is_exhaustive
        return unread

    def _warnings(self) -> list[str]:
        counts, options = self._counts, self._options
        counts["no depths"] = int(options.min_depth is not None and not counts["depths"])
        is_unused = counts["variants"] and not counts["shares"]
        counts["no shares"] = int(bool(options.min_frequency and is_unused))
        warnings: list[str] = [
            Counted(text, counts[kind]) for kind, text in _WARNINGS.items() if counts[kind]
        ]
        is_merged = len(self._names) > 1 and counts["uncalled"] and not counts["with reference"]
        return warnings + [_NO_REFERENCE_CALL] * bool(is_merged)
