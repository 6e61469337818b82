"""The taxa and the warnings of files that hold different taxa."""

from collections.abc import Sequence
from itertools import chain

from fewsteps.data.alignment import Alignment
from fewsteps.data.counted import summed
from fewsteps.data.matching import list_names
from fewsteps.errors import InputError


def distinct_taxa(parts: Sequence[Alignment]) -> tuple[str, ...]:
    """Only the later parts are made a set, since the first may be very long."""
    later: set[str] = set()
    repeated: set[str] = set()
    for part in parts[1:]:
        repeated |= later.intersection(part.taxa)
        later.update(part.taxa)
    if repeated := repeated | later.intersection(parts[0].taxa):
        raise InputError(f"these taxa are there already: {list_names(sorted(repeated))}")
    return tuple(chain.from_iterable(part.taxa for part in parts))


def all_warnings(parts: Sequence[Alignment]) -> tuple[str, ...]:
    return summed(warning for part in parts for warning in part.warnings)
