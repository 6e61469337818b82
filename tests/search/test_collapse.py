import random

import numpy as np
import pytest

from fewsteps import _kernels
from fewsteps.scoring.prepare import prepare
from fewsteps.search.collapse import Collapsing
from fewsteps.search.space import TreeSpace
from fewsteps.trees.consensus import contracted
from tests.search.helpers import clades, collected
from tests.twins.problems import KINDS, alignment_of, random_problem
from tests.twins.sankoff import pattern_steps

pytestmark = pytest.mark.usefixtures("every_instruction_set")


@pytest.mark.parametrize("kind", KINDS)
def test_a_branch_goes_exactly_if_each_character_is_as_short_without_it(kind):
    rng = random.Random(kind)
    for sites in (2, 5, 9):
        space = TreeSpace(problem := random_problem(rng, 10, kind, sites))
        swapper = _kernels.vector.Swapper(space.matrix, lambda: None)
        swapper.add_leaves()
        (tree,) = space.named(swapper.parents()[None])
        nodes = np.arange(len(tree.parents))
        expected = set(clades(tree))
        before = np.array(pattern_steps(problem, tree))
        for node in np.setdiff1d(nodes[1:], tree.tips):
            without = contracted(tree, nodes != node)
            if (before == pattern_steps(problem, without))[problem.weights > 0].all():
                expected &= clades(without)
        assert clades(Collapsing(space, "min_length").named(swapper.parents()[None])[0]) == expected


@pytest.mark.parametrize("kind", KINDS)
def test_by_greatest_length_a_branch_goes_exactly_if_nothing_can_change_on_it(kind):
    rng = random.Random(kind)
    for sites in (1, 1, 2, 2, 3, 5):
        space = TreeSpace(problem := random_problem(rng, 10, kind, sites))
        swapper = _kernels.vector.Swapper(space.matrix, lambda: None)
        swapper.add_leaves()
        (tree,) = space.named(swapper.parents()[None])
        states = problem.reconstruct(tree)
        kept = (states.greatest > 0) | (tree.labels >= 0) | (tree.parents < 0)
        if "inapplicable" in kind:  # A change to or from the gap may cost nothing.
            kept[states.changes.nodes[problem.weights[states.changes.patterns] > 0]] = True
        (found,) = Collapsing(space, "max_length").named(swapper.parents()[None])
        assert clades(found) == clades(contracted(tree, kept))


def test_trees_that_collapse_alike_are_collected_once():
    rows = {"a": "AA", "b": "AA", "c": "AA", "d": "CA", "e": "CA", "f": "CC", "g": "CC", "h": "CC"}
    space = TreeSpace(prepare(alignment_of(rows)).problem)
    swapper = _kernels.vector.Swapper(space.matrix, lambda: None)
    swapper.add_leaves()
    assert len(collected(swapper, 1000)) == 27
    collapsing = Collapsing(space, "min_length")
    (tree,) = collapsing.named(collected(swapper, 1000, collapsing))
    assert clades(tree) == {frozenset("defgh"), frozenset("fgh")}
