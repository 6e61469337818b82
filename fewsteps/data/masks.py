"""Masks: the sites that a BED file, or a VCF file without samples, lists by chromosome."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import Alignment
from fewsteps.errors import InputError, limits

_Interval = tuple[str, int, int, int]
"""A chromosome, the sites before the interval, its last site, and the line that gives it."""

_Span = tuple[int, int, bool]
"""The sites before a chromosome, its length, and whether it is known to end there."""

_HEADER = re.compile(r"#|(?:track|browser)\s|chr\w*\s+\w*start\s", re.IGNORECASE)
_BED_ROW = re.compile(r"([^\t]+?(?=\t)|\S+)\s+([0-9]{1,18})\s+([0-9]{1,18})(?:\s|$)")
_VCF_START = re.compile(r"\s*+#(?:#fileformat=VCF|CHROM\s+POS\s)|(?:#.*\n)+#CHROM\s+POS\s")
_VCF_ROW = re.compile(r"(\S+)\s+([0-9]{1,18})\s+\S+\s+([A-Za-z.*-]+)(?:\s|$)")
_END = re.compile(r"(?:^|;)END=([0-9]{1,18})(?:;|$)")
_OF_A_LIST = re.compile(r"(?:[0-9.,/\\-]|all|uninformative)++", re.IGNORECASE)


def masked_sites(text: str, alignment: Alignment, warnings: list[str]) -> NDArray[np.intp] | None:
    """The sites from 0 along the join of the chromosomes, or None if `text` is a plain list."""
    if "\n" not in text and "\t" not in text:
        return None
    limits.spend(20 * len(text) + 4000 * text.count("\n"), 5 * len(text) + 400 * text.count("\n"))
    lines = [line.strip() for line in re.split(r"\r\n?|\n", text.removeprefix("\ufeff"))]
    spans = _spans(alignment)
    if _VCF_START.match("\n".join(lines)):
        kind, intervals = "VCF", list(_in_vcf(lines))
    elif _is_bed(lines, spans, alignment, warnings):
        kind, intervals = "BED", list(_in_bed(lines))
    else:
        return None
    if not intervals:
        warnings.append(f"The {kind} file in exclude_sites masks no site.")
    spans = _matched(intervals, spans, kind, warnings)
    is_masked, done = np.zeros(alignment.site_count, dtype=bool), 0
    for start, end in sorted(_along_the_join(intervals, spans, kind)):
        is_masked[max(start, done) : end] = True
        done = max(done, end)
    return np.flatnonzero(is_masked)


def _spans(alignment: Alignment) -> dict[str, _Span]:
    """A matrix's genes serve as its chromosomes."""
    spans = {gene.name: (gene.start, gene.end - gene.start, True) for gene in alignment.genes}
    start = 0
    for chromosome in getattr(alignment, "chromosomes", ()):
        spans[chromosome.name] = start, chromosome.length, chromosome.is_whole
        start += chromosome.length
    coverage = getattr(alignment, "coverage", None)
    if spans and coverage and len(coverage.declared) > 1:  # Those without a record have no sites.
        spans = {chromosome.name: (0, 0, False) for chromosome in coverage.declared} | spans
    is_whole = alignment.reference is None or bool(alignment.reference.all())
    return spans or {"": (0, alignment.site_count, is_whole)}


def _is_bed(
    lines: list[str], spans: dict[str, _Span], alignment: Alignment, warnings: list[str]
) -> bool:
    """Where a chromosome's name is a number, the rows could also be a list of sites."""
    rows = [line for line in lines if line and not _HEADER.match(line)]
    if len(rows) < sum(map(bool, lines)):
        return True
    if not rows or not (first := _BED_ROW.match(rows[0])):
        return False
    has_tabs = "\t" in rows[0]
    if not _OF_A_LIST.fullmatch(first[1]):
        return has_tabs or len(rows) > 1 or first[1] in spans or alignment.datatype == "dna"
    if has_tabs and first[1] in spans:
        return True
    found = [row for row in map(_BED_ROW.match, rows) if row and row[1].isdecimal()]
    if len(found) < len(rows) or any(int(row[2]) > int(row[3]) for row in found):
        return False
    names = {row[1] for row in found}
    is_lone_row = len(rows) == 1 and has_tabs and alignment.datatype == "dna"
    if len(names) < len(rows) or names <= spans.keys() or is_lone_row:
        warnings.append(
            "exclude_sites was read as a BED file, whose first column names a chromosome. If it "
            "is a list of sites, put commas between them."
        )
        return True
    if alignment.datatype == "dna":
        warnings.append(
            "exclude_sites was read as a list of sites. If it is a BED file, start it with a "
            "comment line, such as #BED."
        )
    return False


def _in_bed(lines: list[str]) -> Iterator[_Interval]:
    for number, line in enumerate(lines, 1):
        if not line or _HEADER.match(line):
            continue
        if not (row := _BED_ROW.match(line)):
            raise _fault("expected a chromosome, a start from 0 and an end", "BED", number)
        start, end = int(row[2]), int(row[3])
        if start >= end:
            cause = f"{start} to {end} holds no site; BED writes site 5 as 4 and 5"
            raise _fault(cause, "BED", number)
        yield row[1].strip(), start, end, number


def _in_vcf(lines: list[str]) -> Iterator[_Interval]:
    for number, line in enumerate(lines, 1):
        cells = line.split("\t" if "\t" in line else None, 10)
        if line.startswith("#CHROM") and len(cells) > 9 and cells[8] == "FORMAT":
            raise _fault("a mask has no samples, but this file has some", "VCF", number)
        if not line or line.startswith("#"):
            continue
        if not (row := _VCF_ROW.match(line)) or not int(row[2]):
            raise _fault("expected CHROM, POS from 1, ID and REF", "VCF", number)
        filters, info = [*cells[6:8], "", ""][:2]
        start, stated = int(row[2]) - 1, _END.search(info)
        if filters.lower() != "caution":
            yield row[1], start, max(start + len(row[3]), int(stated[1]) if stated else 0), number


def _matched(
    intervals: list[_Interval], spans: dict[str, _Span], kind: str, warnings: list[str]
) -> dict[str, _Span]:
    """By the mask's names. With one chromosome on each side, they are the same."""
    lines = {name: line for name, _, _, line in reversed(intervals)}
    if len(lines) == len(spans) == 1:
        return dict(zip(lines, spans.values(), strict=True))
    if unknown := sorted(lines.keys() - spans.keys(), key=lines.__getitem__):
        known = f"the data has {_listed(list(spans))}"
        if "" in spans:
            known = f"the mask has {len(lines)}, and the data has one without a name"
        if len(unknown) == len(lines):
            raise _fault(
                f"there is no chromosome {_listed(unknown[:1])}; {known}", kind, lines[unknown[0]]
            )
        warnings.append(f"The rows of exclude_sites for {_listed(unknown)} were not used; {known}.")
    return spans


def _along_the_join(
    intervals: list[_Interval], spans: dict[str, _Span], kind: str
) -> Iterator[tuple[int, int]]:
    """A chromosome of unknown length ends at its last record, and a mask may go on past that."""
    for name, start, end, line in intervals:
        if name in spans:
            before, length, is_whole = spans[name]
            if end > length and is_whole:
                cause = f"position {end:,} is outside {_listed([name])}, which has {length:,} sites"
                raise _fault(cause, kind, line)
            if start < length:
                yield before + start, before + min(end, length)


def _listed(names: list[str]) -> str:
    return ", ".join(repr(name[:60]) for name in names[:5]) + " and others" * (len(names) > 5)


def _fault(cause: str, kind: str, line: int) -> InputError:
    return InputError(cause, field="exclude_sites", file_format=kind, line=line)
