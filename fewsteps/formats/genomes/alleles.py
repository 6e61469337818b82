"""What the alleles of a VCF record mean for the sites of the reference."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

from fewsteps.errors import InputError, limits
from fewsteps.formats.genomes.sequences import CELL_OF_BYTE
from fewsteps.formats.text import shown
from fewsteps.genomes.differences import N

NOT_CALLED = 1 << 63
_MISSING = bytes([N])
_PLACEHOLDERS = (b"<NON_REF>", b"<*>", b"*")
_SHORT = 100

Span = tuple[int, int, int]
"""A cell from one site up to another, which are counted from the record's position."""


@dataclass(frozen=True)
class Alleles:
    """`cells` has each allele over the sites of `ref`. The record reaches over `span` sites.

    An indel's allele is missing from where it first departs from `ref`.
    """

    ref: bytes
    cells: tuple[bytes, ...]
    span: int
    symbolic: int
    has_indel: bool
    has_substitution: bool
    _known: dict[int, list[Span]] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return len(self.cells)

    def cells_of(self, genotype: int) -> list[Span]:
        """Where a genotype, which has a bit for each of its alleles, differs from the reference."""
        if genotype not in self._known:
            self._known[genotype] = self._spans(genotype)
        return self._known[genotype]

    def _spans(self, genotype: int) -> list[Span]:
        limits.spend(300 * len(self.ref) * self.count, advice="leave out the longest indels")
        is_called = genotype != NOT_CALLED
        if not is_called and (self.has_substitution or not self.has_indel):
            return [(0, self.span, N)]
        cells = [0] * len(self.ref)
        for number, allele in enumerate(self.cells):
            if genotype >> number & 1 or not is_called:
                cells = [cell | added for cell, added in zip(cells, allele, strict=True)]
        spans, begin = [], 0
        for cell, run in groupby(a * (a != b) for a, b in zip(cells, self.ref, strict=True)):
            end = begin + len(list(run))
            if cell == N:
                spans.append((begin, end, N))
            elif cell:
                spans += [(site, site + 1, cell) for site in range(begin, end)]
            begin = end
        if self.span > begin and (genotype & self.symbolic or not is_called):
            spans.append((begin, self.span, N))
        return spans


def alleles_of(ref: bytes, alt: bytes, span: int) -> Alleles:
    return (_usual_alleles if len(ref) + len(alt) < _SHORT else _alleles)(ref, alt, span)


def _alleles(ref: bytes, alt: bytes, span: int) -> Alleles:
    texts = [] if alt in (b".", b"") else alt.split(b",")
    limits.spend(100 * len(ref) * len(texts), len(ref) * len(texts), "leave out the longest indels")
    bases = _bases(ref, "REF")
    cells, symbolic, has_indel, has_substitution = [bases], 0, False, False
    for number, text in enumerate(texts, 1):
        if text in _PLACEHOLDERS:
            allele = _MISSING * len(bases)
            symbolic |= 1 << number
        elif text.startswith((b"<", b".")) or text.endswith(b".") or b"[" in text or b"]" in text:
            allele, has_indel = bases[:1].ljust(len(bases), _MISSING), True
            symbolic |= 1 << number
        elif len(allele := _bases(text, "ALT")) == len(bases):
            has_substitution = True
        else:
            pairs = enumerate(zip(bases, allele, strict=False))
            shared = next((at for at, (a, b) in pairs if a != b), min(len(bases), len(allele)))
            allele, has_indel = bases[:shared].ljust(len(bases), _MISSING), True
        cells.append(allele)
    return Alleles(bases, tuple(cells), span, symbolic, has_indel, has_substitution)


_usual_alleles = lru_cache(maxsize=1024)(_alleles)


def _bases(text: bytes, column: str) -> bytes:
    cells = text.translate(CELL_OF_BYTE)
    if not cells or 0 in cells:
        raise InputError(
            f"{column} has {shown(text.decode(errors='replace'))}, which is not a DNA sequence"
        )
    return bytes(min(cell, N) for cell in cells)
