"""The calls of a VCF file's records, and how those that overlap make one row for each sample."""

from array import array
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.errors import limits
from fewsteps.genomes.differences import FEWER_SAMPLES, N, Rows, check_size
from fewsteps.genomes.spans import Spans, overlaps, shared, union, without

Samples = NDArray[np.int32]

SITE_BITS = 32
"""Above a site's bits is the number of its chromosome while reading, and then of its sample."""


class Stretches:
    """Stretches of sites, each with a cell and the samples that have it."""

    def __init__(self) -> None:
        self.size = 0
        self.members: list[Samples] = []
        self.numbers = array("q")

    def add(self, begin: int, end: int, samples: Samples, cell: int = N) -> None:
        self.numbers.extend((begin, end, cell))
        self.members.append(samples)
        self.size += len(samples)

    def spans(self) -> Spans:
        return np.array(self.numbers, dtype=np.int64).reshape(-1, 3)[:, :2]

    def by_sample(self, spans: Spans, chosen: NDArray[np.bool_]) -> Spans:
        """The chosen ones of its `spans`, once for each of their samples."""
        members = [self.members[at] for at in np.flatnonzero(chosen).tolist()]
        samples = np.concatenate([np.empty(0, np.int64), *members])
        limits.spend(300 * len(samples), 150 * len(samples), FEWER_SAMPLES)
        sizes = np.array(list(map(len, members)), dtype=np.int64)
        own: Spans = np.repeat(spans[chosen], sizes, axis=0) + (samples[:, None] << SITE_BITS)
        return own


class Calls:
    """A record without a call for a sample leaves it missing, unless another record has one.

    `made` are the cells of called alleles, and `claimed` all the sites that they speak for.
    `open` are the sites of records without a call. Those of indels are apart, in `open_indels`,
    since any record of the bases says more: `of_bases` has the first site and the end of each,
    and `recorded` those of all records.
    """

    def __init__(self) -> None:
        self.made, self.claimed = Stretches(), Stretches()
        self.open, self.open_indels = Stretches(), Stretches()
        self.of_bases, self.recorded = array("q"), array("q")

    def sizes(self) -> tuple[int, int]:
        """How many differences there are at most, and how many stretches."""
        kinds = self.made, self.open, self.open_indels, self.claimed
        return sum(kind.size for kind in kinds[:3]), sum(len(kind.members) for kind in kinds)

    def rows(self, count: int, joined: Callable[[Spans], Spans], unread: Spans) -> Rows:
        """`joined` numbers sites along the join, where all samples lack the `unread` ones."""
        claimed, opened, indels = (
            joined(kind.spans()) for kind in (self.claimed, self.open, self.open_indels)
        )
        is_disputed = overlaps(opened, shared(joined(spans_in(self.recorded))))
        disputed = self.open.by_sample(opened, is_disputed)
        claims = union(
            self.claimed.by_sample(
                claimed, overlaps(claimed, union(np.vstack([opened[is_disputed], indels])))
            )
        )
        lost = self.open_indels.by_sample(indels, np.ones(len(indels), dtype=bool))
        lost = lost[~overlaps(lost, claims)]
        owners = lost[:, :1] >> SITE_BITS << SITE_BITS
        pieces, sources = without(lost - owners, union(joined(spans_in(self.of_bases))))
        single = np.vstack([without(disputed, claims)[0], pieces + owners[sources]])
        check_size(self.made.size + self.open.size + len(single) + len(unread) * count)

        samples = single[:, 0] >> SITE_BITS
        members = [
            *self.made.members,
            *(self.open.members[at] for at in np.flatnonzero(~is_disputed).tolist()),
            *[np.arange(count, dtype=np.int32)] * len(unread),
        ]
        sizes = np.append(np.array([0, *map(len, members)]), np.ones_like(samples))
        spans = joined(self.made.spans()), opened[~is_disputed], unread, single % 2**SITE_BITS
        begins, ends = np.vstack(spans).T.copy()
        cells = np.full(len(begins), N, dtype=np.uint8)
        cells[: len(self.made.members)] = self.made.numbers[2::3]
        taxa = np.concatenate([*members, samples.astype(np.int32)])
        return _kernels.portable.rows_of_calls(taxa, np.cumsum(sizes), begins, ends, cells, count)


def spans_in(numbers: "array[int]") -> Spans:
    return np.array(numbers, dtype=np.int64).reshape(-1, 2)
