"""Stretches of sites, many at a time."""

import numpy as np
from numpy.typing import NDArray

from fewsteps.errors import limits

Spans = NDArray[np.int64]
"""Rows of a first site and the site after the last. In `united` they rise and do not overlap."""

Places = NDArray[np.int64]


def union(spans: Spans) -> Spans:
    """The same sites, as spans that rise and do not touch."""
    begins, ends = np.sort(spans[:, 0]), np.sort(spans[:, 1])
    is_first = np.ones(len(spans), dtype=bool)
    is_first[1:] = begins[1:] > ends[:-1]
    return np.column_stack([begins[is_first], ends[np.roll(is_first, -1)]])


def shared(spans: Spans) -> Spans:
    """The union of the sites that are in more than one."""
    pairs = np.column_stack([np.sort(spans[:, 0])[1:], np.sort(spans[:, 1])[:-1]])
    return union(pairs[pairs[:, 0] < pairs[:, 1]])


def _overlapping(spans: Spans, united: Spans) -> tuple[Places, Places]:
    """For each span, the first of `united` that it overlaps, and how many."""
    firsts = united[:, 1].searchsorted(spans[:, 0], "right")
    return firsts, united[:, 0].searchsorted(spans[:, 1]) - firsts


def overlaps(spans: Spans, united: Spans) -> NDArray[np.bool_]:
    return _overlapping(spans, united)[1] > 0


def within(spans: Spans, united: Spans) -> tuple[Spans, Places, Places]:
    """The pieces of the spans inside `united`, and where each is in the one and in the other."""
    firsts, counts = _overlapping(spans, united)
    limits.spend(100 * int(counts.sum()), 80 * int(counts.sum()), "send fewer samples")
    sources = np.repeat(np.arange(len(spans)), counts)
    met = np.arange(len(sources)) + (firsts + counts - np.cumsum(counts))[sources]
    return np.clip(united[met], spans[sources, :1], spans[sources, 1:]), sources, met


def without(spans: Spans, united: Spans) -> tuple[Spans, Places]:
    """The pieces of the spans outside `united`, and the span that each came from."""
    return within(spans, np.concatenate([[-1], united.ravel(), [2**62]]).reshape(-1, 2))[:2]
