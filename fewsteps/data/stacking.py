"""More taxa for a matrix, with the same sites."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewsteps.data.alignment import MAX_STATES, Alignment, Alphabet
from fewsteps.data.joining import common_codes, recoded
from fewsteps.data.matching import list_names
from fewsteps.errors import InputError, limits


def with_more_taxa(old: Alignment, new: Alignment) -> Alignment:
    taxa = distinct_taxa([old, new])
    if new.site_count != old.site_count:
        raise InputError(f"has {new.site_count} sites, but the alignment has {old.site_count}")
    limits.check("max_taxa", len(taxa), "the enlarged matrix has {} taxa")
    limits.check("max_cells", len(taxa) * old.site_count, "the enlarged matrix has {} cells")
    numbers = common_codes([old, new])
    polymorphic = None
    if old.polymorphic is not None or new.polymorphic is not None:
        polymorphic = np.vstack(
            [
                np.zeros(own.codes.shape, bool) if own.polymorphic is None else own.polymorphic
                for own in (old, new)
            ]
        )
    return replace(
        old,
        taxa=taxa,
        codes=np.vstack([recoded(old, numbers), recoded(new, numbers)]),
        cells=tuple(numbers),
        alphabets=tuple(_widened(old, new, number) for number in range(len(old.alphabets))),
        polymorphic=polymorphic,
        warnings=all_warnings([old, new]),
        headers=(),
        trees=(),
    )


def _widened(old: Alignment, new: Alignment, number: int) -> Alphabet:
    """One of the old alphabets, with any further states that the new taxa have at its sites."""
    alphabet, sites = old.alphabets[number], np.flatnonzero(old.site_alphabets == number)
    cells = [new.cells[code] for code in np.unique(new.codes[:, sites]).tolist()]
    shown = {state for cell in cells for state in cell.states if not cell.unknown}
    symbols = set(alphabet.symbols)
    for other in np.unique(new.site_alphabets[sites]).tolist():
        theirs = new.alphabets[other]
        if theirs.datatype != alphabet.datatype and shown:
            site = sites[new.site_alphabets[sites] == other][0] + 1
            raise InputError(
                f"site {site} is {theirs.datatype} here, but {alphabet.datatype} in the alignment"
            )
        if not shown.intersection(theirs.symbols) <= symbols:
            symbols.update(theirs.symbols)
    if len(symbols) > MAX_STATES:
        raise InputError(f"the matrices have {len(symbols)} states; the most is {MAX_STATES}")
    is_same = len(symbols) == len(alphabet.symbols)
    return alphabet if is_same else replace(alphabet, symbols=tuple(sorted(symbols)))


def distinct_taxa(parts: Sequence[Alignment]) -> tuple[str, ...]:
    """Only the later parts are made a set, since the first may be very long."""
    later: set[str] = set()
    repeated: set[str] = set()
    for part in parts[1:]:
        repeated |= later.intersection(part.taxa)
        later.update(part.taxa)
    if repeated := repeated | later.intersection(parts[0].taxa):
        raise InputError(f"these taxa are there already: {list_names(sorted(repeated))}")
    return sum((part.taxa for part in parts), ())


def all_warnings(parts: Sequence[Alignment]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(warning for part in parts for warning in part.warnings))
