"""Which alleles each sample has in a VCF record, and whether enough reads say so."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.errors import InputError
from fewsteps.formats.genomes.alleles import ANY_OTHER, NOT_CALLED, Alleles
from fewsteps.formats.genomes.calls import Samples
from fewsteps.formats.options import MIN_DEPTH, MIN_FREQUENCY, ReadOptions
from fewsteps.formats.text import shown
from fewsteps.genomes.spans import Places

Genotypes = NDArray[np.uint64]
"""Each has a bit for each of its alleles."""

REFERENCE = 1
_DEPTHS = (b"MIN_DP", b"MinDP", b"DP")
_SHARES = (b"ALT_FREQ", b"FREQ", b"VAF", b"AF", b"VF", b"AD")
_NO_BASE = (b"N", b"-", b"*", b".", b"?", b"")
_MAJORITY = 0.5


class Record:
    """`samples` is all their columns, and `keys` has the place of each key of FORMAT."""

    def __init__(self, info: bytes, keys: dict[bytes, int], samples: bytes) -> None:
        self.info, self.keys, self.samples = info, keys, samples

    @cached_property
    def _marks(self) -> tuple[NDArray[np.uint8], Places, Places]:
        """The text between two tabs, where its tabs and colons are, and which of them are tabs."""
        text = np.frombuffer(b"\t%b\t" % self.samples, dtype=np.uint8)
        (marks,) = ((text == ord("\t")) | (text == ord(":"))).nonzero()
        return text, marks, (text[marks] == ord("\t")).nonzero()[0]

    def column(self, key: bytes, samples: Samples | slice = slice(None)) -> list[bytes]:
        """Each sample's value, which is empty if it is left out."""
        place = self.keys[key]
        if b"\t" not in self.samples:
            return self.samples.split(b":")[place : place + 1] or [b""]
        _, marks, tabs = self._marks
        firsts, lasts = tabs[:-1][samples] + place, tabs[1:][samples]
        begins, ends = marks[np.minimum(firsts, lasts)], marks[np.minimum(firsts + 1, lasts)] - 1
        return list(map(self.samples.__getitem__, map(slice, begins.tolist(), ends.tolist())))

    def may_be_zero(self, key: bytes) -> bool:
        """Whether any value may start with 0, which is much quicker to tell than the values."""
        if b"\t" not in self.samples:
            return True
        text, marks, tabs = self._marks
        starts = marks.take(tabs[:-1] + self.keys[key], mode="clip") + 1
        return b"0" in text.take(starts, mode="clip").tobytes()


@lru_cache(maxsize=64)
def keys_in(text: bytes) -> dict[bytes, int]:
    return {key: place for place, key in enumerate(text.split(b":"))}


def value_in(info: bytes, key: bytes) -> bytes:
    """Empty if INFO lacks the key."""
    return (b";" + info).partition(b";%b=" % key)[2].partition(b";")[0] if key in info else b""


def as_genotypes(
    ref: bytes, alt: bytes, info: bytes, keys: bytes, samples: bytes
) -> tuple[bytes, bytes, bytes]:
    """ALT, FORMAT and the samples' columns of a record without GT, as they would be with it."""
    listed = [] if alt in (b".", b"") else alt.upper().split(b",")
    if keys == b"AB":
        bases = samples.upper().split(b"\t")
        listed = [allele for allele in listed if allele not in _NO_BASE]
        listed += sorted(set(bases) - {ref.upper(), *listed, *_NO_BASE})
        numbers = {allele: b"%d" % number for number, allele in enumerate([ref.upper(), *listed])}
        numbers |= dict.fromkeys(_NO_BASE, b".")
        return b",".join(listed), b"GT", b"\t".join(map(numbers.__getitem__, bases))
    variants = [number for number, allele in enumerate(listed, 1) if allele not in ANY_OTHER]
    if b"GT" in keys_in(keys) or (variants and b"\t" in samples):
        raise InputError(
            f"FORMAT is {shown(keys.decode(errors='replace'))}, but must start with GT"
        )
    if not variants:
        called = re.sub(rb"(?m)^0:(?=[.:]++$)", b".:", b"0:" + samples.replace(b"\t", b"\n0:"))
        return alt, b"GT:" + keys, called.replace(b"\n", b"\t")
    # The record lists what one sample has, and so INFO's frequencies are that sample's.
    if not any(key in keys_in(keys) for key in _SHARES):
        keys, samples = b"AF:" + keys, b"%b:%b" % (value_in(info, b"AF"), samples)
    key = next(key for key in _SHARES if key in keys_in(keys))
    (text,) = Record(info, keys_in(keys), samples).column(key)
    if shares := _shares(text, key, len(listed) + 1):
        variants = [max(variants, key=shares.__getitem__)]
    return alt, b"GT:" + keys, b"/".join(b"%d" % number for number in variants) + b":" + samples


class GenotypeReader:
    """`counts` has how many calls were `filtered`, `shallow`, `rare` and `weak`, and how many
    records stated `depths` and `shares`.
    """

    def __init__(self, names: list[str], options: ReadOptions, counts: Counter[str]) -> None:
        self._names, self._counts = names, counts
        self._least_depth = MIN_DEPTH if options.min_depth is None else options.min_depth
        self._least_share = (
            MIN_FREQUENCY if options.min_frequency is None else options.min_frequency
        )
        self._judges_reference = bool(options.min_frequency)
        self._place = -1, b""
        self._rare_alts: set[bytes] = set()
        self._left: dict[int, float] = {}
        """By sample, the share of the reads that rare alleles leave the reference at `_place`."""

    def read(
        self, record: Record, alleles: Alleles, site: int, alt: bytes, *, trusts_least_depth: bool
    ) -> tuple[Samples, Genotypes, bool]:
        """The samples that may differ from the reference, and their genotypes.

        Last is whether any sample has the reference's allele, and reads that show it.
        """
        try:
            samples, called, count, filtered = _kernels.portable.read_genotypes(
                record.samples, alleles.count, record.keys.get(b"FT", 0)
            )
        except _kernels.portable.GenomeTextError as error:
            cause, count = error.args
            with suppress(IndexError):
                raise InputError(f"sample {shown(self._names[count])} {cause}") from None
            count += 1
        if count != len(self._names):
            raise InputError(f"there are {count} genotypes for {len(self._names)} samples")
        self._counts["filtered"] += filtered
        has_reference = len(samples) < count
        if self._least_share and len(record.keys) > 1 and (len(samples) or self._judges_reference):
            samples, called = self._without_rare(record, alleles, site, alt, samples, called)
        keys = _DEPTHS if trusts_least_depth else _DEPTHS[-1:]
        if (depths := self._low_depths(record, keys)) is not None:
            genotypes = np.full(count, REFERENCE, dtype=np.uint64)
            genotypes[samples] = called
            has_reference = bool(((genotypes == REFERENCE) & (depths != 0)).any())
            is_shallow = (depths < self._least_depth) & (genotypes != NOT_CALLED)
            self._counts["shallow"] += int(np.count_nonzero(is_shallow))
            genotypes[is_shallow] = NOT_CALLED
            samples = np.flatnonzero(genotypes != REFERENCE).astype(np.int32)
            called = genotypes[samples]
        return samples, called, has_reference

    def _low_depths(self, record: Record, keys: tuple[bytes, ...]) -> NDArray[np.float64] | None:
        """Each sample's depth, if any is too low. One that is not stated is infinite."""
        own = [key for key in keys if key in record.keys]
        if not own and b"AD" in record.keys and b"RD" not in record.keys:
            own = [b"AD"]
        columns = [record.column(k) for k in own if self._least_depth > 1 or record.may_be_zero(k)]
        if not own and b"DP=" in record.info:
            stated = next(filter(None, (value_in(record.info, key) for key in keys)), b"")
            columns = [[stated] * len(self._names)]
        self._counts["depths"] += bool(own or columns)
        if all(min(map(_reads, set(column))) >= self._least_depth for column in columns):
            return None
        depths: NDArray[np.float64] = np.min([_mapped(_reads, it) for it in columns], axis=0)
        return depths

    def _without_rare(
        self,
        record: Record,
        alleles: Alleles,
        site: int,
        alt: bytes,
        samples: Samples,
        called: Genotypes,
    ) -> tuple[Samples, Genotypes]:
        if (key := next((key for key in _SHARES if key in record.keys), None)) is None:
            return samples, called
        self._counts["shares"] += 1
        if self._judges_reference:
            everyone = np.full(len(self._names), REFERENCE, dtype=np.uint64)
            everyone[samples] = called
            samples, called = np.arange(len(everyone), dtype=np.int32), everyone
        texts = record.column(key, samples)
        judge = partial(_judged, key, alleles.count, alleles.star, self._least_share)
        if (verdicts := list(map(judge, stated := called.tolist(), texts))) == stated:
            return samples[called != REFERENCE], called[called != REFERENCE]
        judged = np.array(verdicts, dtype=np.uint64)
        is_changed = judged != called
        self._counts["rare"] += int(np.count_nonzero(is_changed & (called != REFERENCE)))
        self._counts["weak"] += int(np.count_nonzero(is_changed & (called == REFERENCE)))
        if self._place != (site, alleles.ref):
            self._place, self._rare_alts, self._left = (site, alleles.ref), set(), {}
        if not alleles.is_indel and alt not in self._rare_alts:
            self._rare_alts.add(alt)
            for at in np.flatnonzero(is_changed & (judged == REFERENCE)).tolist():
                if self._share_left(int(samples[at]), texts[at], key, alleles) <= _MAJORITY + 1e-9:
                    judged[at] = NOT_CALLED
        return samples[judged != REFERENCE], judged[judged != REFERENCE]

    def _share_left(self, sample: int, text: bytes, key: bytes, alleles: Alleles) -> float:
        """The reference's share, without the rare alleles of this site's earlier records too.

        A frequency is a share of all the reads, but AD has only those of its own record's alleles.
        """
        own, earlier = (_shares(text, key, alleles.count) or [1])[0], self._left.get(sample, 1)
        is_counted = key == b"AD" and earlier > 0
        self._left[sample] = 1 / (1 / own + 1 / earlier - 1) if is_counted else own + earlier - 1
        return self._left[sample]


def lengths_in(record: Record) -> NDArray[np.int64]:
    """How far each sample's block reaches by LEN, or 0."""
    lengths = _mapped(_reads, record.column(b"LEN"))
    return np.where(np.isinf(lengths), 0, lengths.clip(0, 1e15)).astype(np.int64)


def _mapped(function: Callable[[bytes], float], texts: list[bytes]) -> NDArray[np.float64]:
    return np.fromiter(map(function, texts), np.float64, len(texts))


@lru_cache(maxsize=4096)
def _reads(text: bytes) -> float:
    """The sum of a list of counts."""
    stated = [number for number in map(_number, text.split(b",")) if number is not None]
    return sum(stated) if stated else np.inf


def _number(text: bytes) -> float | None:
    try:
        number = float(text.removesuffix(b"%")) / (100 if text.endswith(b"%") else 1)
    except ValueError:
        return None
    return number if 0 <= number < np.inf else None


def _shares(text: bytes, key: bytes, count: int) -> list[float] | None:
    """The share of the reads that each allele has, with the reference's first."""
    is_percent = text.count(b"%") == 1  # VarScan writes a decimal comma in some locales.
    texts = [text.replace(b",", b".")] if is_percent else text.split(b",")
    numbers = list(map(_number, texts))
    stated = [number or 0 for number in numbers]
    if key == b"AD":
        total = sum(stated)
        return [reads / total for reads in stated] if total and len(stated) == count else None
    return None if None in numbers or len(stated) != count - 1 else [1 - sum(stated), *stated]


@lru_cache(maxsize=4096)
def _judged(key: bytes, count: int, star: int, least: float, genotype: int, text: bytes) -> int:
    """A rare allele gives way to the reference if most reads have that, and is else missing."""
    if genotype.bit_count() > 1 or genotype in (NOT_CALLED, star):
        return genotype
    shares = _shares(text, key, count)
    if shares is None or shares[genotype.bit_length() - 1] >= least - 1e-9:
        return genotype
    return REFERENCE if genotype != REFERENCE and shares[0] > _MAJORITY else NOT_CALLED
