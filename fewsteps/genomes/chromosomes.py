"""The chromosomes or segments of a genome, whose sites are numbered along their join."""

from itertools import accumulate
from typing import NamedTuple

from fewsteps.errors import InputError

MOST_CHROMOSOMES = 100_000


class Chromosome(NamedTuple):
    """Unless `is_whole`, no file stated its length, and it ends with its last record."""

    name: str
    length: int
    is_whole: bool = True


Chromosomes = tuple[Chromosome, ...]


def offsets_of(chromosomes: Chromosomes) -> dict[str, int]:
    """By name, how many sites of the join come before each."""
    ends = accumulate((each.length for each in chromosomes), initial=0)
    return {each.name: offset for each, offset in zip(chromosomes, ends, strict=False)}


def check_count(count: int) -> None:
    if count > MOST_CHROMOSOMES:
        raise InputError(f"a genome may have {MOST_CHROMOSOMES:,} chromosomes or contigs")
