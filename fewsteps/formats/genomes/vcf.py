"""VCF 4: a record for each variant, with a column of genotypes for each sample.

A site without a record has the reference's base in every sample.
"""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.alignment import Alignment
from fewsteps.errors import InputError, limits
from fewsteps.formats.genomes.alleles import NOT_CALLED, Alleles, alleles_of
from fewsteps.formats.genomes.sequences import check_length, check_names
from fewsteps.formats.text import shown
from fewsteps.genomes.alignment import genome_alignment, is_complete
from fewsteps.genomes.differences import (
    LETTERS,
    MOST_SITES,
    Cells,
    Differences,
    N,
    check_samples,
    check_size,
)

_START = re.compile(rb"\s*+(?:##fileformat=VCF|(?>##.*+\n)*+#CHROM\s++POS\s)", re.IGNORECASE)
_CONTIG = re.compile(rb"##contig=<(?=.*\bID=([^,>]++))(?=.*\blength=([0-9]{1,18})\b)")
_END = re.compile(rb"(?:^|;)END=([0-9]{1,18})(?:;|$)")
_FIXED = [b"#CHROM", b"POS", b"ID", b"REF", b"ALT", b"QUAL", b"FILTER", b"INFO", b"FORMAT"]
_PASSED = (b"PASS", b".", b"")


def detect(head: bytes) -> bool:
    return _START.match(head) is not None


def read(blocks: Iterable[bytes], reference: Cells | None) -> Alignment:
    reader = _Reader(reference)
    for block in blocks:
        size, calls, lines = reader.size, len(reader.members), block.split(b"\n")[:-1]
        for line in lines:
            reader.take(line.rstrip())
        check_size(reader.size)
        size, calls = reader.size - size, len(reader.members) - calls
        limits.spend(
            4 * len(block) + 8000 * len(lines) + 60 * size, 24 * size + 300 * calls, "send less"
        )
    return reader.alignment()


class _Reader:
    def __init__(self, reference: Cells | None) -> None:
        self.size = 0
        self.members: list[NDArray[np.int32]] = []
        self._calls: list[tuple[int, int, int]] = []
        self._line = 0
        self._names: list[str] = []
        self._reference = bytearray(b"" if reference is None else reference.tobytes())
        self._is_given = is_complete(reference)
        self._length = len(self._reference) if self._is_given else None
        self._lengths: dict[bytes, tuple[int, int]] = {}
        self._contig: bytes | None = None
        self._masked: list[tuple[int, int]] = []
        self._passed: list[tuple[int, int]] = []
        self._indels = self._filtered = self._filtered_calls = self._mixed_calls = 0

    def _error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, file_format="VCF", line=line or self._line)

    def take(self, line: bytes) -> None:
        self._line += 1
        if line.startswith(b"##") or not line:
            if found := _CONTIG.match(line):
                self._lengths[found[1]] = int(found[2]), self._line
        elif not self._names:
            self._take_header(line)
        elif line.startswith(b"#"):
            raise self._error("a second header; send each file by itself, or merge them")
        else:
            self._take_record(line)

    def _take_header(self, line: bytes) -> None:
        check_samples(line.count(b"\t") - 8)
        columns = [column.strip() for column in line.split(b"\t")]
        if [column.upper() for column in columns[:8]] != _FIXED[:8]:
            raise self._error("expected the header #CHROM POS ID REF ALT…, with tabs between")
        if len(columns) < 10 or columns[8].upper() != _FIXED[8]:
            raise self._error("there are no samples, whose columns come after FORMAT")
        self._names = [name.decode() for name in columns[9:]]
        check_names(self._names, "VCF", lambda place: self._line)

    def _take_record(self, line: bytes) -> None:
        columns = line.split(b"\t", 9)
        if len(columns) < 10:
            raise self._error(f"the record has {len(columns)} columns, and so no genotypes")
        contig, position, _, ref, alt, _, passed, info, keys, genotypes = columns
        if contig != self._contig:
            self._enter(contig)
        if not (position.isdigit() and len(position) < 19 and (site := int(position) - 1) >= 0):
            raise self._error(f"{_quoted(position)} is not a position, which counts from 1")
        end = int(found[1]) if b"END=" in info and (found := _END.search(info)) else 0
        try:
            alleles = alleles_of(ref, alt, max(end - site, len(ref)))
        except InputError as error:
            raise self._error(error.cause) from None
        self._compare(site, alleles)
        samples, called = self._genotypes(genotypes, keys, alleles)
        is_filtered = passed not in _PASSED
        self._filtered += is_filtered
        self._indels += alleles.has_indel and not is_filtered
        for begin, end, _ in alleles.cells_of(NOT_CALLED):
            (self._masked if is_filtered else self._passed).append((site + begin, site + end))
        for genotype in np.unique(called).tolist() if len(called) > 1 else called.tolist():
            members = samples[called == genotype]
            self._mixed_calls += len(members) * (genotype.bit_count() > 1 and not is_filtered)
            for begin, end, cell in alleles.cells_of(genotype):
                self._calls.append((site + begin, site + end, N if is_filtered else cell))
                self.members.append(members)
                self.size += len(members)

    def _enter(self, contig: bytes) -> None:
        if self._contig is not None:
            raise self._error(
                f"{_quoted(contig)} is a second chromosome after {_quoted(self._contig)}; send one "
                "at a time"
            )
        self._contig = contig
        if contig in self._lengths:
            length, line = self._lengths[contig]
            if self._length not in (None, length):
                cause = (
                    f"{_quoted(contig)} has {length:,} bases, but the reference {self._length:,}"
                )
                raise self._error(cause, line)
            self._length = length

    def _compare(self, site: int, alleles: Alleles) -> None:
        """Check REF against what is known of the reference, and record its bases."""
        end, reference = site + alleles.span, self._reference
        if end > (MOST_SITES if self._length is None else self._length):
            whole = f"a genome may have {MOST_SITES:,}"
            whole = whole if self._length is None else f"the reference has {self._length:,}"
            raise self._error(f"position {end} is past the end: {whole} bases")
        if end > len(reference):
            check_length(end - len(reference))
            reference.extend(bytes(end - len(reference)))
        for place, cell in enumerate(alleles.ref, site):
            if (known := reference[place]) and not known & cell:
                source = "the reference" if self._is_given else "an earlier record"
                cause = f"REF has {LETTERS[cell]} at position {place + 1}, but {source} has"
                raise self._error(f"{cause} {LETTERS[known]}; is it the right reference?")
            reference[place] = known & cell or cell

    def _genotypes(
        self, text: bytes, keys: bytes, alleles: Alleles
    ) -> tuple[NDArray[np.int32], NDArray[np.uint64]]:
        first, *others = keys.split(b":")
        if first != b"GT":
            raise self._error(f"FORMAT is {_quoted(keys)}, but must start with GT")
        filter_key = others.index(b"FT") + 1 if b"FT" in others else 0
        try:
            samples, called, count, filtered = _kernels.portable.read_genotypes(
                text, alleles.count, filter_key
            )
        except _kernels.portable.GenomeTextError as error:
            cause, count = error.args
            with suppress(IndexError):
                raise self._error(f"sample {shown(self._names[count])} {cause}") from None
            count += 1
        if count != len(self._names):
            raise self._error(f"there are {count} genotypes for {len(self._names)} samples")
        self._filtered_calls += filtered
        return samples, called

    def alignment(self) -> Alignment:
        if not self._names:
            raise self._error("the header line, which starts with #CHROM, is missing")
        if self._contig is None and len(self._lengths) == 1:
            self._enter(*self._lengths)
        if not (length := max(self._length or 0, len(self._reference))):
            raise self._error("there is no record, and no reference to say how long the genome is")
        check_length(length)
        reference = np.frombuffer(bytes(self._reference.ljust(length, b"\0")), dtype=np.uint8)
        begins, ends, cells = np.array(self._calls, dtype=np.int64).reshape(-1, 3).T.copy()
        rows = _kernels.portable.rows_of_calls(
            np.concatenate([np.empty(0, np.int32), *self.members]),
            np.cumsum([0, *map(len, self.members)]),
            begins,
            ends,
            cells.astype(np.uint8),
            len(self._names),
        )
        self.members.clear()
        base = reference.copy()
        if self._masked:
            base[_covered(self._masked, length) & ~_covered(self._passed, length)] = N
        differences = Differences(base, *rows, reference).centred()
        return genome_alignment(self._names, differences, self._warnings())

    def _warnings(self) -> list[str]:
        counted = {
            "Records with indels: {:,}. Their deleted bases were masked as missing, and inserted "
            "ones left out.": self._indels,
            "Records that failed a filter: {:,}. Their sites were masked.": self._filtered,
            "Calls masked by their own filter (FT): {:,}.": self._filtered_calls,
            "Heterozygous calls: {:,}. Each may be any of its alleles.": self._mixed_calls,
        }
        return [text.format(count) for text, count in counted.items() if count]


def _covered(spans: list[tuple[int, int]], length: int) -> NDArray[np.bool_]:
    rises = np.zeros(length + 1, dtype=np.int32)
    np.add.at(rises, np.array(spans, dtype=np.int64).reshape(-1, 2), [1, -1])
    return np.cumsum(rises[:-1], dtype=np.int32) > 0


def _quoted(text: bytes) -> str:
    return shown(text.decode(errors="replace"))
