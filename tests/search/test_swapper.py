"""The kernel keeps a tree's length by differences. These tests rescore its trees from scratch."""

import random
from collections import Counter
from functools import cache

import numpy as np
import pytest
from scipy import stats

from fewsteps import _kernels
from fewsteps.scoring.prepare import prepare
from fewsteps.search.reach import Reaches
from fewsteps.search.space import TreeSpace
from tests.search.helpers import clades, collected
from tests.twins.problems import KINDS, alignment_of, random_problem, random_request
from tests.twins.rearrangements import tbr_neighbours
from tests.twins.sankoff import tree_length

pytestmark = pytest.mark.usefixtures("every_instruction_set")


def started(problem, on_progress=lambda: None):
    space = TreeSpace(problem)
    swapper = _kernels.vector.Swapper(space.matrix, on_progress)
    swapper.add_leaves()
    return space, swapper


def splits_of(swapper):
    hashes = _kernels.vector.split_hashes(swapper.parents()[None])[0]
    return hashes[hashes != 0]


def rescored(space, swapper):
    return tree_length(space.problem, space.named(swapper.parents()[None])[0])


@cache
def neighbours_of(parents):
    """Every instruction set descends to the same tree, so its neighbours are listed once."""
    return tbr_neighbours(np.array(parents, dtype=np.int32))


@cache
def long_request(kind):
    return random_request(random.Random(1), 9, kind, 2500)


@pytest.mark.parametrize("kind", KINDS)
def test_the_length_stays_right_through_every_kind_of_step(kind):
    space, swapper = started(random_problem(random.Random(kind), 24, kind, 20))
    assert swapper.length == rescored(space, swapper)
    for _ in range(3):
        donor = swapper.parents()[None]
        swapper.ratchet(200, _kernels.vector.Reach(1, 0, 20, slack=0))
        assert swapper.length == (before := rescored(space, swapper))
        swapper.fuse(donor)
        swapper.rebuild_sectors(4, 10, _kernels.vector.Reach())
        assert swapper.length == rescored(space, swapper) <= before
    for split in splits_of(swapper)[:4].tolist():
        before = swapper.length
        excess = swapper.search_without(split, 10, 2, 72, _kernels.vector.Reach())
        assert swapper.length == rescored(space, swapper) <= before + min(excess, 0)
        assert excess > 0 or split not in splits_of(swapper)
    swapper.diverge(splits_of(swapper), 1, _kernels.vector.Reach())
    assert swapper.length == rescored(space, swapper) <= before
    swapper.wander(swapper.length, Reaches(space).step_cost, 200, _kernels.vector.Reach())
    assert swapper.length == rescored(space, swapper)
    for tree in space.named(collected(swapper, 5)):
        assert tree_length(space.problem, tree) == swapper.length


@pytest.mark.parametrize("kind", ["weights", "asymmetric", "implied_extended", "implied_mixed"])
def test_many_blocks_of_characters_add_up(kind):
    space, swapper = started(prepare(*long_request(kind)).problem)
    swapper.ratchet(200, _kernels.vector.Reach())
    assert swapper.length == rescored(space, swapper)


@pytest.mark.parametrize("kind", KINDS)
def test_no_rearrangement_shortens_a_tree_after_a_descent(kind):
    _, swapper = started(random_problem(random.Random(kind), 11, kind, 20))
    swapper.descend(_kernels.vector.Reach())
    length = swapper.length
    for neighbour in neighbours_of(tuple(swapper.parents().tolist())):
        swapper.assign(neighbour)
        assert swapper.length >= length


def test_a_scan_reaches_exactly_the_trees_one_rearrangement_away():
    space, swapper = started(prepare(alignment_of(dict.fromkeys("abcdefghij", "A"))).problem)
    expected = {clades(tree) for tree in space.named(tbr_neighbours(swapper.parents()))}
    trees = collected(swapper, len(expected))
    assert {clades(tree) for tree in space.named(trees)} == expected


def test_fusing_takes_the_better_half_of_each_tree():
    rows = {"a": "A?", "b": "A?", "c": "C?", "d": "?A", "e": "?A", "f": "?C", "g": "CC"}
    space, swapper = started(prepare(alignment_of(rows)).problem)
    # (a,(c,(b,(g,(f,(d,e)))))) is wrong at one end, and (a,(b,(c,(g,(d,(e,f)))))) at the other.
    swapper.assign(np.array([-1, 8, 7, 11, 11, 10, 9, 0, 7, 8, 9, 10], dtype=np.int32))
    assert swapper.length == 3
    swapper.fuse(np.array([[-1, 7, 8, 10, 11, 11, 9, 0, 7, 8, 9, 10]], dtype=np.int32))
    assert swapper.length == rescored(space, swapper) == 2


def test_no_step_makes_a_forbidden_group():
    rows = {f"t{taxon:02}": "AAAC" if taxon in (3, 5, 8) else "CCCA" for taxon in range(14)}
    space, swapper = started(prepare(alignment_of(rows)).problem)
    swapper.forbid([3, 5, 8])
    swapper.add_leaves()
    reach = _kernels.vector.Reach()
    swapper.ratchet(100, reach)
    swapper.rebuild_sectors(30, 8, reach)
    trees = space.named(collected(swapper, 300))
    assert swapper.length == 8
    assert not any({"t03", "t05", "t08"} in clades(tree) for tree in trees)


def test_a_search_without_one_group_never_makes_the_forbidden_one():
    rows = {"a": "AA", "b": "AA", "c": "AA", "d": "CA", "e": "CC", "f": "AC"}
    space = TreeSpace(prepare(alignment_of(rows)).problem)
    swapper = _kernels.vector.Swapper(space.matrix, lambda: None)
    swapper.forbid([3, 4])
    swapper.add_leaves()
    no_moves = _kernels.vector.Reach(0, -1, 0)
    for round_ in range(200):
        swapper.search_without(int(splits_of(swapper)[round_ % 3]), 6, 0, 72, no_moves)
        assert {"d", "e"} not in clades(space.named(swapper.parents()[None])[0])


def test_the_walk_visits_trees_of_one_length_equally_often():
    _, swapper = started(prepare(alignment_of(dict(zip("abcdef", "AAC?C?", strict=True)))).problem)
    visits = Counter()
    for _ in range(8000):
        swapper.wander(1, 1, 60, _kernels.vector.Reach())
        visits[swapper.parents().tobytes()] += swapper.length == 1
    # The four known taxa have one tree, and the others can go on any of 5 and then 7 branches.
    assert len(+visits) == 35
    assert stats.chisquare(list((+visits).values())).pvalue > 0.001


@pytest.mark.parametrize("kind", ["unordered", "mixed_rooted"])
def test_leaves_that_try_few_places_still_make_a_whole_tree(kind):
    space = TreeSpace(random_problem(random.Random(kind), 60, kind, 20))
    swapper = _kernels.vector.Swapper(space.matrix, lambda: None)
    swapper.add_leaves(places=4)
    assert swapper.length == rescored(space, swapper)


def test_an_exception_from_the_progress_callback_abandons_the_step():
    def on_progress():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        _, swapper = started(random_problem(random.Random(1), 400, "unordered", 100), on_progress)
        for _ in range(1000):
            swapper.descend(_kernels.vector.Reach())


@pytest.mark.parametrize(
    "parents",
    [[-1, 4, 5, 5, 0], [-1, 4, 5, 5, 0, 9], [-1, 0, 4, 5, 5, 4], [-1, 4, 4, 4, 0, -1]],
    ids=["short", "out of range", "cycle", "polytomy"],
)
def test_an_array_that_is_no_tree_is_refused(parents):
    _, swapper = started(random_problem(random.Random(1), 4, "unordered"))
    with pytest.raises(ValueError, match="binary tree"):
        swapper.assign(np.array(parents, dtype=np.int32))
