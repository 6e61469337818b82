"""The chromosomes or segments of a genome, whose sites are numbered along their join."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from fewsteps.errors import InputError
from fewsteps.genomes.differences import MOST_SITES

MOST_CHROMOSOMES = 100_000


class Chromosome(NamedTuple):
    """Unless `is_whole`, no file stated its length, and it ends with its last record."""

    name: str
    length: int
    is_whole: bool = True


Chromosomes = tuple[Chromosome, ...]


@dataclass(frozen=True)
class Coverage:
    """What VCF files say of the sites and chromosomes for which they have no record.

    They have records on the `recorded` chromosomes, and their headers list the `declared` ones.
    One that `is_exhaustive`, such as a gVCF, has a record for every site that was read.
    """

    recorded: tuple[str, ...]
    declared: Chromosomes
    is_exhaustive: bool

    def lacking(self, chromosomes: Chromosomes) -> set[str]:
        """Those that the samples were not compared with, since a header lists only others."""
        listed = {*self.recorded, *(each.name for each in self.declared)}
        is_told = self.declared and len(chromosomes) > 1
        return {each.name for each in chromosomes} - listed if is_told else set()


def laid_out(met: Sequence[Chromosome], declared: Chromosomes) -> Chromosomes:
    """One chromosome stands alone. Several follow the header, with its others if they fit."""
    named = {each.name: each for each in met}
    listed = {each.name: each for each in declared if each.is_whole or each.name in named}
    if len(met) < 2 or sum(each.length for each in (listed | named).values()) > MOST_SITES:
        listed = {name: each for name, each in listed.items() if name in named}
    return tuple((listed | named).values())


def offsets_of(chromosomes: Chromosomes) -> dict[str, int]:
    """By name, how many sites of the join come before each."""
    ends = accumulate((each.length for each in chromosomes), initial=0)
    return {each.name: offset for each, offset in zip(chromosomes, ends, strict=False)}


def check_count(count: int) -> None:
    if count > MOST_CHROMOSOMES:
        raise InputError(f"a genome may have {MOST_CHROMOSOMES:,} chromosomes or contigs")
