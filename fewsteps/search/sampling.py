"""The shortest trees of a quick search, or an even sample of them if they are too many."""

from collections.abc import Callable

import numpy as np

from fewsteps.search.collapse import Collapsing
from fewsteps.search.found import Found, shortest
from fewsteps.search.heuristic import Heuristic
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


def sampled_ties(
    space: TreeSpace,
    seed: int,
    on_progress: Callable[[], None],
    *,
    starts: int,
    rounds_to_stall: int,
    most: int,
) -> Found:
    """Every tie on the islands that the search has met, if there are at most `most`.

    The first trees of a longer list would all be near neighbours, and share groups that most ties
    lack. So a random walk then draws from all of them alike, and may draw a tree twice.
    """
    finds: list[Found] = []
    heuristic = Heuristic(space, seed, on_progress, finds.append)
    heuristic.run(starts, rounds_to_stall)
    length, trees = shortest(finds).length, shortest(finds).trees
    swapper = heuristic.swapper
    while True:
        listed = Collapsing(space).collection(trees, most + 1)
        swapper.assign(trees[0])
        swapper.collect(listed, 0, _ALL_WORK, heuristic.reaches.wide(length))
        if swapper.length == length:
            trees = listed.trees()
            if listed.full:
                trees = _walked(space, heuristic, Found(length, trees), min(most, _SAMPLES))
        if swapper.length >= length:
            return Found(length, trees)
        length, trees = swapper.length, swapper.parents()[None]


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
