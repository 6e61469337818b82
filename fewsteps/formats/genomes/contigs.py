"""The chromosomes that a VCF file names, and what its records tell of their bases."""

import re

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.matching import list_names
from fewsteps.errors import InputError
from fewsteps.formats.genomes.calls import SITE_BITS
from fewsteps.formats.genomes.sequences import check_length
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.text import shown
from fewsteps.genomes.alignment import is_complete
from fewsteps.genomes.chromosomes import Chromosome, Chromosomes, check_count, laid_out, offsets_of
from fewsteps.genomes.differences import LETTERS, MOST_SITES, Cells
from fewsteps.genomes.spans import Spans

_NAME = re.compile(rb"##contig=<(?:.*,)?\s*ID=\"?([^,>\"]++)")
_LENGTH = re.compile(rb"\blength=\"?([0-9]{1,18})\b")


class Contig:
    """Its sites are numbered from `first` while the file is read. `length` is 0 if unknown."""

    def __init__(self, first: int, length: int, known: Cells | None) -> None:
        self.first, self.length = first, length
        self.bases = bytearray()
        self._is_given = is_complete(known)
        if known is not None:
            self.bases += known.data

    def compare(self, site: int, ref: bytes, span: int) -> None:
        """Check REF against what is known of the reference, and record its bases."""
        end, bases = site + span, self.bases
        if end > (self.length or MOST_SITES):
            whole = f"the reference has {self.length:,}"
            whole = whole if self.length else f"a genome may have {MOST_SITES:,}"
            raise InputError(f"position {end} is past the end: {whole} bases")
        if end > len(bases):
            check_length(end - len(bases))
            bases.extend(bytes(end - len(bases)))
        for place, cell in enumerate(ref, site):
            if (known := bases[place]) and not known & cell:
                source = "the reference" if self._is_given else "an earlier record"
                cause = f"REF has {LETTERS[cell]} at position {place + 1}, but {source} has"
                raise InputError(f"{cause} {LETTERS[known]}; is it the right reference?")
            bases[place] = known & cell or cell


class Contigs:
    def __init__(self, options: ReadOptions) -> None:
        self.met: dict[str, Contig] = {}
        self.declared: dict[str, Chromosome] = {}
        self._lines: dict[str, int] = {}
        self._reference = options.reference
        is_whole = all(each.is_whole for each in options.chromosomes)
        self._is_given = is_whole and is_complete(options.reference)
        self._known = {each.name: each for each in options.chromosomes}
        if options.reference is not None and not self._known:
            self._known = {"": Chromosome("", len(options.reference), self._is_given)}
        self._offsets = offsets_of(tuple(self._known.values()))
        self._renamed: str | None = None

    def declare(self, line: bytes, number: int) -> None:
        if found := _NAME.match(line):
            name, stated = found[1].decode().strip(), _LENGTH.search(line)
            length = int(stated[1]) if stated else 0
            self.declared[name], self._lines[name] = Chromosome(name, length, length > 0), number
            check_count(len(self.declared))

    def enter(self, name: str) -> Contig:
        if name not in self.met:
            check_count(len(self.met) + 1)
            length = self.declared[name].length if name in self.declared else 0
            known, cells = self._counterpart(name), None
            if known and self._reference is not None:
                if known.is_whole and length not in (0, known.length):
                    cause = (
                        f"{shown(name)} has {length:,} bases, but the reference {known.length:,}"
                    )
                    raise InputError(cause, line=self._lines[name])
                length = length or known.length * known.is_whole
                cells = self._reference[self._offsets[known.name] :][: known.length]
            self.met[name] = Contig(len(self.met) << SITE_BITS, length, cells)
        return self.met[name]

    def _counterpart(self, name: str) -> Chromosome | None:
        """With one chromosome on each side, they are the same whatever their names."""
        if name in self._known and self._renamed is None:
            return self._known[name]
        if not self._is_given and "" not in self._known:
            return None
        if len(self._known) == 1 and not self.met and not self._known.keys() & self.declared:
            self._renamed = name
            return next(iter(self._known.values()))
        if "" in self._known:
            cause = f"{shown(name)} is a second chromosome, but the other genomes name none"
            raise InputError(f"{cause}; give a reference with a sequence for each")
        absent = name if name not in self._known else self._renamed or name
        cause = f"the reference has no sequence named {shown(absent)}"
        raise InputError(f"{cause}; it has {list_names(list(self._known))}")

    def chromosomes(self) -> Chromosomes:
        """A whole reference fixes them and their order."""
        if not self.met and len(self.declared) == 1:
            self.enter(*self.declared)
        if self._renamed is None and (self._is_given or not self.met) and self._known:
            return tuple(self._known.values())
        met = [
            Chromosome(name, own.length or len(own.bases), own.length > 0)
            for name, own in self.met.items()
        ] or [each for each in self.declared.values() if each.is_whole]
        return laid_out(met, tuple(self.declared.values()))

    def reference(self, chromosomes: Chromosomes) -> Cells:
        if not (length := sum(each.length for each in chromosomes)):
            raise InputError("there is no record, and no reference to say how long the genome is")
        check_length(length)
        cells, offsets = np.zeros(length, dtype=np.uint8), offsets_of(chromosomes)
        if self._reference is not None and (self._is_given or not self.met):
            cells[: len(self._reference)] = self._reference
        for name, own in self.met.items():
            bases = np.frombuffer(own.bases, dtype=np.uint8)[: own.length or None]
            cells[offsets[name] :][: len(bases)] = bases
            own.bases = bytearray()
        return cells

    def shifts(self, chromosomes: Chromosomes) -> NDArray[np.int64]:
        offsets = offsets_of(chromosomes)
        return np.array([offsets[name] - own.first for name, own in self.met.items()], np.int64)


def joined(shifts: NDArray[np.int64], spans: Spans) -> Spans:
    """The spans, numbered along the join of the chromosomes."""
    moved: Spans = spans + shifts[spans[:, :1] >> SITE_BITS]
    return moved
