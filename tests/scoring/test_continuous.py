"""The values of continuous characters at the nodes, against trying every whole number at each."""

import itertools
import random

import numpy as np
import pytest

from fewsteps.data.costs.model import CostModel
from fewsteps.formats import read_alignment
from fewsteps.scoring.ancestors import Ancestors, Synapomorphy
from fewsteps.scoring.common import reconstruct_common
from fewsteps.scoring.lengths import pattern_steps
from fewsteps.scoring.prepare import prepare
from fewsteps.trees.consensus import strict_clades
from tests.twins.trees import random_tree, tree_of


def measured(*rows, **costs):
    """Rows of cells, for the taxa a, b, c and so on."""
    body = "\n".join(f"{name} {row}" for name, row in zip("abcdefgh", rows, strict=False))
    text = f"nstates cont; xread {len(rows[0].split())} {len(rows)}\n{body};"
    return prepare(read_alignment(text), CostModel(**costs))


def shortest_reconstructions(group, tree):
    inner, every = np.flatnonzero(tree.labels < 0), []
    for assignment in itertools.product(
        range(group.lows.min(), group.highs.max() + 1), repeat=len(inner)
    ):
        values = np.zeros(len(tree.parents), dtype=int)
        values[inner] = assignment
        cells = group.lows[tree.tip_labels, 0], group.highs[tree.tip_labels, 0]
        values[tree.tips] = values[tree.parents[tree.tips]].clip(*cells)
        every.append(values)
    every = np.array(every)
    changes = abs(every - every[:, tree.parents.clip(0)])
    is_shortest = changes.sum(axis=1) == changes.sum(axis=1).min()
    return every[is_shortest], changes[is_shortest]


@pytest.mark.parametrize("seed", range(30))
def test_all_is_as_brute_force_finds_it(seed):
    rng = random.Random(seed)
    cells = ["0", "1", "2", "3", "4", "0-1", "1-3", "3-4", "?"]
    problem = measured("2", *rng.choices(cells, k=4)).problem
    while ((tree := random_tree(rng, problem.taxa, (2, 2, 2, 3, 1))).labels < 0).sum() > 5:
        pass
    every, changes = shortest_reconstructions(problem.continuous, tree)
    found = problem.reconstruct(tree)
    assert found.steps.tolist() == [changes[0].sum()] == [found.lengths.sum()]
    assert found.values.lows[:, 0].tolist() == every.min(axis=0).tolist()
    assert found.values.highs[:, 0].tolist() == every.max(axis=0).tolist()
    assert found.least.tolist() == changes.min(axis=0).tolist()
    assert found.greatest.tolist() == changes.max(axis=0).tolist()
    assert (found.values.signs[:, 0] != 0).tolist() == changes.all(axis=0).tolist()
    for optimization in "acctran", "deltran":
        one = problem.reconstruct(tree, optimization)
        assert one.values.lows[:, 0].tolist() in every.tolist()
        assert one.lengths.sum() == found.steps[0]


def test_changes_are_early_under_acctran_and_late_under_deltran():
    problem, tree = (
        measured("0", "0", "5", "5", "0").problem,
        tree_of(("a", "b", ("c", ("d", "e")))),
    )
    assert problem.reconstruct(tree, "acctran").lengths.tolist() == [0, 0, 0, 5, 0, 0, 0, 5]
    assert problem.reconstruct(tree, "deltran").lengths.tolist() == [0, 0, 0, 0, 5, 0, 5, 0]


def test_a_clade_is_marked_by_a_range_that_its_parent_cannot_have():
    prepared = measured("1 1", "1 1", "1 1", "2.5-3 3", "2.75 3", "1 1", "1 3")
    trees = [
        tree_of(shape)
        for shape in [
            (("a", "g"), ("b", "c"), ("f", ("d", "e"))),
            ("c", (("a", "g"), "b"), ("f", ("d", "e"))),
        ]
    ]
    consensus = strict_clades(trees)
    found = reconstruct_common(prepared, trees, consensus, "mpr")
    common = Ancestors(prepared, consensus, found, np.arange(2))
    (node,) = [n for n in range(len(consensus.parents)) if set(consensus.clade(n)) == {3, 4}]
    expected = [Synapomorphy(1, "2.5-2.75", True, 1), Synapomorphy(2, "3", False, 1)]
    assert common.synapomorphies()[node] == expected
    change = {"site": 1, "from": "1", "to": "2.5-2.75", "unambiguous": True, "share": 1}
    assert (common.changes()[node][0], common.counts) == (change, [None, None])


def test_rescaling_gives_each_character_a_range_of_1():
    rows, tree = (
        ("-10 7 0.5", "5 7 ?", "20 7 0.1-0.2", "5 7 0.8"),
        tree_of((("a", "c"), ("b", "d"))),
    )
    prepared = measured(*rows, rescale_continuous=True)
    steps = pattern_steps(prepared.problem, tree)[prepared.pattern_of_site]
    assert (steps / prepared.problem.cost_scale).tolist() == [1, 0, 6 / 7]
