"""What the alleles of a VCF record mean for the sites of the reference."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, groupby
from operator import ne

from fewsteps.errors import InputError, limits
from fewsteps.formats.genomes.sequences import CELL_OF_BYTE
from fewsteps.formats.text import shown
from fewsteps.genomes.differences import N

NOT_CALLED = 1 << 63
ANY_OTHER = (b"<NON_REF>", b"<*>", b"<X>")
_MISSING = bytes([N])
_LOSES_NO_BASE = re.compile(rb"<(?:DUP|INS|BND|TRA|CN[2-9])|\.|.*(?:[\[\]]|\.$)")
_CIGAR = re.compile(rb"([0-9]{1,9})([MXID=])")
_SHORT = 100

Span = tuple[int, int, int]
"""A cell from one site up to another, which are counted from the record's position."""


@dataclass(frozen=True)
class Alleles:
    """`cells` has each allele over the sites of `ref`, where a deleted base is missing.

    The record reaches over `span` sites. Beyond `ref`, each allele is missing up to its `reach`.
    `star` is the bit of the allele `*`, which stands for an allele of another record.
    """

    ref: bytes
    cells: tuple[bytes, ...]
    span: int
    reaches: tuple[int, ...]
    star: int
    has_indel: bool
    has_substitution: bool
    _known: dict[int, list[Span]] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return len(self.cells)

    @property
    def is_indel(self) -> bool:
        """Whether it says nothing of the bases that a sample has."""
        return self.has_indel and not self.has_substitution

    def cells_of(self, genotype: int) -> list[Span]:
        """Where a genotype, which has a bit for each of its alleles, differs from the reference."""
        if genotype not in self._known:
            self._known[genotype] = self._spans(genotype)
        return self._known[genotype]

    def _spans(self, genotype: int) -> list[Span]:
        limits.spend(300 * len(self.ref) * self.count, advice="leave out the longest indels")
        is_called = genotype != NOT_CALLED
        if not is_called and not self.is_indel:
            return [(0, self.span, N)]
        cells, reach = [0] * len(self.ref), 0
        for number, allele in enumerate(self.cells):
            if genotype >> number & 1 if is_called else not self.star >> number & 1:
                cells = [cell | added for cell, added in zip(cells, allele, strict=True)]
                reach = max(reach, self.reaches[number])
        spans, begin = [], 0
        for cell, run in groupby(a * (a != b) for a, b in zip(cells, self.ref, strict=True)):
            end = begin + len(list(run))
            if cell == N:
                spans.append((begin, end, N))
            elif cell:
                spans += [(site, site + 1, cell) for site in range(begin, end)]
            begin = end
        if reach > begin:
            spans.append((begin, reach, N))
        return spans


def alleles_of(
    ref: bytes, alt: bytes, span: int, lengths: bytes = b"", cigars: bytes = b""
) -> Alleles:
    """`span` is 0 without END. `lengths` is SVLEN and `cigars` CIGAR, with a value for each ALT."""
    is_usual = len(ref) + len(alt) + len(lengths) + len(cigars) < _SHORT
    return (_usual_alleles if is_usual else _alleles)(ref, alt, span, lengths, cigars)


def _alleles(ref: bytes, alt: bytes, span: int, lengths: bytes, cigars: bytes) -> Alleles:
    texts = [] if alt in (b".", b"") else alt.split(b",")
    limits.spend(400 * len(ref) * len(texts), len(ref) * len(texts), "leave out the longest indels")
    bases = _bases(ref, "REF")
    cells, reaches, star, has_indel, has_substitution = [bases], [0], 0, False, False
    keeps_all = False
    sizes, paths = _for_each(lengths, len(texts)), _for_each(cigars, len(texts))
    for number, (text, size, path) in enumerate(zip(texts, sizes, paths, strict=True), 1):
        reach = 0
        if text == b"*" or text in ANY_OTHER:
            allele, reach = _MISSING * len(bases), span
            star |= (text == b"*") << number
        elif _LOSES_NO_BASE.match(text):
            allele, has_indel, keeps_all = bases, True, True
        elif text.startswith(b"<"):
            allele, has_indel, reach = bases[:1].ljust(len(bases), _MISSING), True, span
            size = size.removeprefix(b"-")
            if size.isdigit() and len(size) < 19 and (not span or len(texts) > 1):
                reach = int(size) + 1
        else:
            own = _bases(text, "ALT")
            allele = _along_cigar(bases, own, path) or _with_one_gap(bases, own)
            has_indel |= len(own) != len(bases) or allele != own
            has_substitution |= allele == own or any(
                cell not in (base, N) for base, cell in zip(bases, allele, strict=True)
            )
        cells.append(allele)
        reaches.append(reach)
    span = max(len(bases), 0 if keeps_all else span, *reaches)
    return Alleles(bases, tuple(cells), span, tuple(reaches), star, has_indel, has_substitution)


_usual_alleles = lru_cache(maxsize=1024)(_alleles)


def _for_each(text: bytes, count: int) -> list[bytes]:
    values = text.split(b",")
    return values * count if len(values) == 1 else (values + [b""] * count)[:count]


def _along_cigar(ref: bytes, allele: bytes, cigar: bytes) -> bytes | None:
    """None unless it fits: `bcftools norm` changes alleles and leaves their CIGAR as it was."""
    steps = [(int(size), kind) for size, kind in _CIGAR.findall(cigar)]
    fits = sum(size for size, kind in steps if kind != b"I") == len(ref)
    if not fits or sum(size for size, kind in steps if kind != b"D") != len(allele):
        return None
    cells, used = b"", 0
    for size, kind in steps:
        own = allele[used : used + size]
        if kind == b"M" and not ref.startswith(own, len(cells)):
            return None
        cells += _MISSING * size if kind == b"D" else b"" if kind == b"I" else own
        used += size * (kind != b"D")
    return cells


def _with_one_gap(ref: bytes, allele: bytes) -> bytes:
    """The gap goes where it leaves fewest SNPs, and as far left as it can after the first base.

    Sites are missing where that leaves their bases in doubt.
    """
    if len(ref) == len(allele):
        return allele
    shared, lost = min(len(ref), len(allele)), max(len(ref) - len(allele), 0)
    before = list(accumulate(map(ne, ref, allele), initial=0))
    after = list(accumulate(map(ne, ref[::-1], allele[::-1]), initial=0))[::-1]
    snps = [left + right for left, right in zip(before, after, strict=True)]
    least = min(snps)
    places = [place for place, count in enumerate(snps) if count == least]
    first, last = places[0], places[-1]
    if least > max(2, shared // 5):  # More than one gap would explain these better.
        first, last = before.count(0) - 1, shared + 1 - after.count(0)
    elif before[first] == before[last]:
        first = last = places[first == 0 and len(places) > 1]
    return allele[:first] + _MISSING * (last - first + lost) + allele[len(allele) - shared + last :]


def _bases(text: bytes, column: str) -> bytes:
    cells = text.translate(CELL_OF_BYTE)
    if not cells or 0 in cells:
        raise InputError(
            f"{column} has {shown(text.decode(errors='replace'))}, which is not a DNA sequence"
        )
    return bytes(min(cell, N) for cell in cells)
