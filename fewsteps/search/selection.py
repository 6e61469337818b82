"""Choosing a few of the shortest trees whose strict consensus is that of them all."""

import numpy as np

from fewsteps.search.alike_taxa import collapses_to_unresolved
from fewsteps.search.collapse import Collapsing
from fewsteps.search.found import Found
from fewsteps.search.heuristic import new_swapper
from fewsteps.search.reach import Reaches
from fewsteps.search.shared_splits import Splits, presence
from fewsteps.search.space import BinaryTrees, TreeSpace

_MOST_ATTEMPTS = 200
_MOST_WORK = 200_000_000
_IDLE_PASSES = 3


def most_different(
    space: TreeSpace, collapsing: Collapsing, found: Found, shared: Splits, most: int
) -> BinaryTrees:
    """At most `most` trees that share as few splits as can be found, beyond the `shared` ones.

    That is a set cover. The given trees are chosen from greedily, and if that needs too many, moves
    that cost nothing take each of the chosen further from the others.
    """
    table = collapsing.splits(found.trees)
    chosen = _greedy_cover(table)
    if len(chosen) <= most or most == 1:
        return found.trees[chosen[:most]]
    trees, rows = found.trees[chosen[:most]], table[chosen[:most]]
    swapper = new_swapper(space, lambda: None)
    is_unresolved = collapses_to_unresolved(space, trees[:1])
    reach = Reaches(space, is_unresolved=is_unresolved).wide(found.length)
    for attempt in range(_MOST_ATTEMPTS):
        place = attempt % most
        unwanted = np.setdiff1d(_common(np.delete(rows, place, axis=0)), shared)
        left = presence(unwanted, rows[place : place + 1]).sum()
        if not left or swapper.work > _MOST_WORK:
            break
        # Every other round starts from another tree, which may be on another island.
        other = found.trees[attempt * 7919 % len(found.trees)]
        swapper.assign(other if attempt // most % 2 else trees[place])
        swapper.diverge(unwanted, _IDLE_PASSES, reach)
        moved = swapper.parents()[None]
        row = collapsing.splits(moved)
        if swapper.length == found.length and presence(unwanted, row).sum() <= left:
            trees[place], rows[place] = moved[0], row[0]
    return trees


def _greedy_cover(table: Splits) -> list[int]:
    """The first tree, then each time the one that lacks most of the splits that are left."""
    present = presence(_common(table[:1]), table)
    present = present[:, ~present.all(axis=0)]
    chosen = [0]
    while present.size:
        chosen.append(int(present.sum(axis=1).argmin()))
        present = present[:, present[chosen[-1]]]
    return chosen


def _common(table: Splits) -> Splits:
    first = np.sort(table[0][table[0] != 0])
    common: Splits = first[presence(first, table).all(axis=0)]
    return common
