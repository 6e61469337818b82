"""Which groups cannot be in one tree together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.trees.groups import Groups

_CELLS_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class GroupRuns:
    """A compact store of groups: each is a run of consecutive tips in a tree that has it.

    `positions[rows[group], taxon]` is a taxon's place among that tree's tips, and the group's are
    from `starts` up to `ends`. Where the root plays no part, a run is either side of its split.
    """

    positions: NDArray[np.int32]
    rows: NDArray[np.int32]
    starts: NDArray[np.int32]
    ends: NDArray[np.int32]

    @classmethod
    def of(cls, groups: Groups, entries: NDArray[np.intp]) -> Self:
        owners, rows = np.unique(groups.owners[entries], return_inverse=True)
        positions = np.empty((len(owners), len(groups.trees[0].names)), dtype=np.int32)
        starts, ends = np.empty((2, len(entries)), dtype=np.int32)
        order = np.argsort(rows, kind="stable")
        bounds = rows[order].searchsorted(np.arange(len(owners) + 1))
        for row, owner in enumerate(owners.tolist()):
            tree, held = groups.trees[owner], order[bounds[row] : bounds[row + 1]]
            positions[row, tree.tip_labels] = np.arange(positions.shape[1])
            nodes = groups.nodes[entries[held]]
            starts[held], ends[held] = tree.tips.searchsorted(np.array([nodes, tree.ends[nodes]]))
        return cls(positions, rows.astype(np.int32), starts, ends)

    def followed_by(self, other: Self) -> Self:
        other = replace(other, rows=other.rows + len(self.positions))
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*map(np.concatenate, pairs))

    def conflicts(
        self, chosen: NDArray[np.intp], others: Groups
    ) -> Iterator[tuple[NDArray[np.intp], NDArray[np.bool_]]]:
        """Yield batches of the `chosen` groups, with a matrix of their conflicts with `others`."""
        (tree,) = others.trees
        size = len(tree.tips)
        bounds = tree.tips.searchsorted(np.array([others.nodes, tree.ends[others.nodes]]))
        firsts, lasts = bounds.astype(np.int32)
        positions, step = self.positions[:, tree.tip_labels], max(_CELLS_AT_ONCE // size, 1)
        for part in (chosen[first : first + step] for first in range(0, len(chosen), step)):
            starts, ends = self.starts[part, None], self.ends[part, None]
            places = positions[self.rows[part]]
            inside = (starts <= places) & (places < ends)
            running = np.cumulative_sum(inside, axis=1, dtype=np.int32, include_initial=True)
            shared = running[:, lasts] - running[:, firsts]
            ours, theirs = ends - starts, lasts - firsts
            overlap = (shared > 0) & (shared < ours) & (shared < theirs)
            yield part, overlap if others.rooted else overlap & (ours + theirs - shared < size)
