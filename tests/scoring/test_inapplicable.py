"""Ancestral states and branch lengths of characters with inapplicable cells."""

import random

import numpy as np
import pytest

from fewsteps.data.costs.model import CostModel
from fewsteps.scoring.ancestors import Ancestors
from fewsteps.scoring.lengths import pattern_steps
from fewsteps.scoring.prepare import prepare
from fewsteps.trees.rooting import root_on_outgroup
from tests.twins import sankoff
from tests.twins.problems import STANDARD, alignment_of, random_problem
from tests.twins.trees import random_tree, tree_of, unrooted_shapes

INAPPLICABLE = CostModel(gaps="inapplicable")


def on_a_ladder(cells):
    """One character, on the tree (((t0,t1),t2),...)."""
    rows = {f"t{taxon}": [cell] for taxon, cell in enumerate(cells)}
    shape = "t0"
    for taxon in list(rows)[1:]:
        shape = shape, taxon
    return prepare(alignment_of(rows, STANDARD), INAPPLICABLE), tree_of(shape)


@pytest.mark.parametrize(("cells", "steps"), [("00---00", 1), ("00--00", 0), ("00---11", 1)])
def test_a_second_region_costs_a_step(cells, steps):
    prepared, tree = on_a_ladder(cells)
    assert pattern_steps(prepared.problem, tree).tolist() == [steps]


def test_the_root_plays_no_part():
    rng = random.Random(1)
    problem = random_problem(rng, 12, "inapplicable", 200)
    tree = random_tree(rng, problem.taxa, (2, 2, 3))
    for taxon in problem.taxa:
        rerooted = root_on_outgroup(tree, [taxon])
        assert (pattern_steps(problem, rerooted) == pattern_steps(problem, tree)).all()


def test_no_tree_passes_the_limits_and_some_tree_reaches_each():
    """With seven taxa there can be several regions, and trees that are longer than the star."""
    rng = random.Random(2)
    columns = [rng.choices("--01", k=7) for _ in range(60)]
    rows = dict(zip("abcdefg", zip(*columns, strict=True), strict=True))
    problem = prepare(alignment_of(rows, STANDARD), INAPPLICABLE).problem
    steps = np.array([pattern_steps(problem, tree_of(s)) for s in unrooted_shapes(problem.taxa)])
    least, most = problem.step_limits
    assert (least.tolist(), most.tolist()) == (steps.min(0).tolist(), steps.max(0).tolist())
    assert (most > pattern_steps(problem, tree_of(problem.taxa))).any()


@pytest.mark.parametrize("optimization", ["mpr", "acctran", "deltran"])
def test_nodes_are_labelled_as_the_twin_does_and_the_branches_add_up(optimization):
    rng = random.Random(3)
    for _ in range(10):
        problem = random_problem(rng, 11, "inapplicable", 20)
        tree = random_tree(rng, problem.taxa, (2, 2, 2, 3, 1))
        found, (group,) = problem.reconstruct(tree, optimization), problem.groups
        assert found.steps.tolist() == sankoff.pattern_steps(problem, tree)
        assert found.lengths.sum() == pytest.approx(found.steps @ problem.weights)
        assert (found.least <= found.lengths).all()
        assert (found.lengths <= found.greatest + 1e-9).all()
        gap = len(group.type.states) - 1
        for column, states in zip(group.state_sets[group.codes].T, found.states, strict=True):
            cells = {
                tip: {
                    state for state in range(gap + 1) if int(column[tree.labels[tip]]) >> state & 1
                }
                for tip in tree.tips.tolist()
            }
            applicable = sankoff.applicable_nodes(tree.parents.tolist(), cells, gap)
            assert set(np.flatnonzero(states != 1 << gap)) == applicable
            assert (states[list(applicable)] < 1 << gap).all()


def test_regions_under_an_inapplicable_root_share_their_cost_and_mark_no_clade():
    rows = dict(zip("abcdefg", "0011---", strict=True))
    prepared = prepare(alignment_of(rows, STANDARD), INAPPLICABLE)
    tree = tree_of(((("a", "b"), "e"), (("c", "d"), "f"), "g"))
    found = Ancestors(prepared, tree, prepared.problem.reconstruct(tree), np.arange(1))
    assert "".join(states[0] for states in found.states()) == "--000--111--"
    changes = {node: own[0]["to"] for node, own in enumerate(found.changes()) if own}
    assert (found.steps, changes, any(found.synapomorphies())) == (1, {2: "0", 7: "1"}, False)
    assert found.found.lengths[[2, 7]].tolist() == [0.5, 0.5]
