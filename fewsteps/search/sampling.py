"""Even samples of the shortest trees, for when those are too many to list."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fewsteps import _kernels
from fewsteps.search.collapse import Collapsing
from fewsteps.search.found import Found, shortest
from fewsteps.search.heuristic import LEFT_OUT, Heuristic, first_pair, new_swapper
from fewsteps.search.reach import Reaches
from fewsteps.search.shared_splits import SharedSplits
from fewsteps.search.space import BinaryTrees, TreeSpace

_SAMPLES = 12
"""Trees that are drawn evenly need not be many: their error averages out over the replicates."""

_FIRST_PASSES = 4
"""The passes of the random walk before it is sampled, so that it forgets where it began."""

_HEAT = 24
"""How readily the walk climbs a step, in 256, which lets it reach the islands nearby."""

_MOST_LEAVES_FOR_A_WIDE_WALK = 24
_MOST_PASSES_A_SAMPLE = 4
_ALL_WORK = 2**63

_QUICK_PASSES = 4
"""The samples that a quick search adds to the ties that its ratchet has passed."""


@dataclass(frozen=True, eq=False)
class Sample:
    """All the ties, or trees drawn evenly from them.

    The `outliers` are further ties, which were sought for lacking the groups that those share.
    """

    found: Found
    outliers: BinaryTrees


def sampled_ties(
    space: TreeSpace,
    seed: int,
    on_progress: Callable[[], None],
    *,
    starts: int,
    rounds_to_stall: int,
    most: int,
) -> Sample:
    """Every tie on the islands that the search has met, if there are at most `most`.

    The first trees of a longer list would all be near neighbours, and share groups that most ties
    lack. So a random walk then draws from all of them alike, and may draw a tree twice.
    """
    finds: list[Found] = []
    heuristic = Heuristic(space, seed, on_progress, finds.append)
    heuristic.run(starts, rounds_to_stall)
    found, swapper, reaches = shortest(finds), heuristic.swapper, heuristic.reaches
    while True:
        length, listed = found.length, Collapsing(space).collection(found.trees, most + 1)
        swapper.assign(found.trees[0])
        swapper.collect(listed, 0, _ALL_WORK, reaches.wide(length))
        if swapper.length == length:
            found = Found(length, listed.trees())
            if not listed.full:
                return Sample(found, found.trees[:0])
            found = Found(length, _walked(space, heuristic, found, min(most, _SAMPLES)))
        if swapper.length >= length and (sample := _with_outlier(swapper, reaches, found)):
            return sample
        found = Found.of(swapper)


def quickly_sampled_ties(
    space: TreeSpace, seed: int, on_progress: Callable[[], None], *, idle_rounds: int, most: int
) -> Sample:
    """One start and a short ratchet, and a short walk among the ties in place of listing them.

    Each replicate builds a new start. Starting from the whole matrix's shortest tree would save no
    time, and would favour that tree's groups.
    """
    swapper, reaches = new_swapper(space, on_progress), Reaches(space)
    swapper.seed(seed)
    swapper.assign(first_pair(space, seed))
    swapper.add_leaves()
    swapper.descend(reaches.short(swapper.length), sideways=True)
    length, ties, idle = swapper.length, [swapper.parents()], 0
    while True:
        reach = reaches.short(length)
        if idle < idle_rounds:
            swapper.ratchet(LEFT_OUT, reach)
            if swapper.length >= length:
                swapper.fuse(ties[-1][None])
        elif idle < idle_rounds + _QUICK_PASSES:
            swapper.wander(length, reaches.step_cost, 0, reach)
        elif sample := _with_outlier(swapper, reaches, Found(length, np.stack(ties[-most:]))):
            return sample
        idle += 1
        if swapper.length < length:
            length, ties, idle = swapper.length, [], 0 if idle <= idle_rounds else idle_rounds
        if swapper.length == length:
            ties.append(swapper.parents())
        else:
            swapper.assign(ties[-1])


def _with_outlier(
    swapper: _kernels.vector.Swapper, reaches: Reaches, found: Found
) -> Sample | None:
    """None if the search for one has left the swapper on a shorter tree."""
    swapper.assign(found.trees[-1])
    swapper.diverge(SharedSplits.of(found.trees).splits, 1, reaches.short(found.length))
    return Sample(found, swapper.parents()[None]) if swapper.length == found.length else None


def more_ties(
    space: TreeSpace,
    found: Found,
    seed: int,
    on_progress: Callable[[], None],
    *,
    most: int,
    drawn: int,
) -> tuple[Found, bool]:
    """The trees with all their islands' others, if those are at most `most`, and whether they are.

    Otherwise they come with `drawn` more from random walks. The outcome may be a shorter tree.
    """
    swapper, reaches = new_swapper(space, on_progress), Reaches(space)
    listed = Collapsing(space).collection(found.trees, max(most, len(found.trees)) + 1)
    swapper.assign(found.trees[0])
    swapper.collect(listed, 0, _ALL_WORK, reaches.wide(found.length))
    if swapper.length == found.length and not listed.full:
        return Found(found.length, listed.trees()), True
    listed = Collapsing(space).collection(found.trees, len(found.trees) + drawn)
    swapper.seed(seed)
    for number in range(drawn):
        if swapper.length < found.length:
            break
        if number % _FIRST_PASSES == 0:
            swapper.assign(found.trees[number // _FIRST_PASSES % len(found.trees)])
        swapper.wander(found.length, reaches.step_cost, 0, reaches.usual(found.length))
        if swapper.length == found.length:
            listed.add(swapper.parents()[None])
    if swapper.length < found.length:
        return Found.of(swapper), False
    return Found(found.length, listed.trees()), False


def _walked(space: TreeSpace, heuristic: Heuristic, found: Found, count: int) -> BinaryTrees:
    """It ends early, with the swapper on that tree, if it comes upon a shorter one."""
    swapper, reaches, length = heuristic.swapper, heuristic.reaches, found.length
    is_small = space.leaves <= _MOST_LEAVES_FOR_A_WIDE_WALK
    reach = reaches.wide(length) if is_small else reaches.usual(length)
    # A large tree that may climb anywhere is hardly ever at its least length.
    heat = _HEAT if is_small else 0
    samples = [found.trees[0]]
    swapper.assign(samples[0])
    while len(samples) < _FIRST_PASSES + count and swapper.length >= length:
        for _ in range(_MOST_PASSES_A_SAMPLE):
            swapper.wander(length, reaches.step_cost, heat, reach)
            if swapper.length <= length:
                break
        else:
            # The walk is lost among longer trees, so it goes back and is cooled.
            swapper.assign(samples[-1])
            heat //= 2
            continue
        samples.append(swapper.parents())
    return np.stack(samples[-count:])
