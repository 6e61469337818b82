import random
from collections import Counter

import numpy as np
import pytest

from fewsteps.scoring.ancestors import Ancestors, Synapomorphy
from fewsteps.scoring.lengths import tree_lengths
from fewsteps.scoring.passes import cost_vectors, first_pass, list_reconstructions
from fewsteps.scoring.prepare import prepare
from tests.twins.problems import SANKOFF_KINDS, STANDARD, alignment_of, random_problem
from tests.twins.reconstructions import branch_steps, reconstructions
from tests.twins.trees import random_tree, tree_of


def bits(states):
    return sum(1 << state for state in states)


def cases(kind):
    rng = random.Random(kind)
    for _ in range(4):
        problem = random_problem(rng, 3 if kind == "protein" else 5, kind, 6)
        tree = random_tree(rng, problem.taxa, (2, 2, 2, 3, 1))
        while (tree.labels < 0).sum() > (2 if kind == "protein" else 4):
            tree = random_tree(rng, problem.taxa, (2, 2, 2, 3, 1))
        located = map(problem.locate, range(len(problem.weights)))
        yield problem, tree, [reconstructions(group, column, tree) for group, column in located]


def listed_changes(found, pattern):
    columns = zip(*vars(found.changes).values(), strict=True)
    return {(n, a, b): (share, sure) for n, p, a, b, share, sure in columns if p == pattern and n}


@pytest.mark.parametrize("kind", SANKOFF_KINDS)
def test_all_is_as_brute_force_finds_it(kind):
    for problem, tree, by_pattern in cases(kind):
        found = problem.reconstruct(tree)
        expected = np.zeros((3, len(tree.parents)))
        for pattern, every in enumerate(by_pattern):
            assert found.counts[pattern] == str(len(every))
            possible = [bits(set().union(*node)) for node in zip(*every, strict=True)]
            assert found.states[pattern].tolist() == possible
            character = problem.locate(pattern)[0].type
            steps = np.array([branch_steps(character, problem.cost_scale, tree, r) for r in every])
            expected += problem.weights[pattern] * np.array(
                [steps.mean(0), steps.min(0), steps.max(0)]
            )
            changes = Counter(
                (node, min(nodes[parent]), bits(nodes[node]))
                for nodes in every
                for node, parent in enumerate(tree.parents)
                if node and nodes[node] != nodes[parent]
            )
            assert listed_changes(found, pattern) == {
                key: (pytest.approx(count / len(every)), count == len(every))
                for key, count in changes.items()
            }
            pages = [range(2), range(2, 10**30)]
            listed = [
                r for page in pages for r in list_reconstructions(problem, tree, pattern, page)
            ]
            assert sorted(listed) == sorted([min(node) for node in nodes] for nodes in every)
        assert np.allclose([found.lengths, found.least, found.greatest], expected, rtol=1e-12)
        assert [problem.length(found.steps)] == tree_lengths(problem, [tree])
        length = found.steps @ problem.weights
        assert length == pytest.approx(found.lengths.sum())

        for optimization in "acctran", "deltran":
            one = problem.reconstruct(tree, optimization)
            assert one.lengths.sum() == length
            for states, every in zip(one.states.tolist(), by_pattern, strict=True):
                assert any(all(bits(n) & s for n, s in zip(r, states, strict=True)) for r in every)


def ancestors_of(rows, shape, optimization="mpr"):
    prepared = prepare(alignment_of(rows, STANDARD))
    tree = tree_of(shape)
    sites = np.arange(len(prepared.pattern_of_site))
    return Ancestors(prepared, tree, prepared.problem.reconstruct(tree, optimization), sites)


def test_acctran_prefers_a_reversal_and_deltran_two_origins():
    rows = {"o": "0", "p": "0", "a": "1", "b": "0", "c": "1"}
    shape = ("o", "p", ("a", ("b", "c")))

    def changes(optimization):
        by_node = ancestors_of(rows, shape, optimization).changes()
        return [(node, change["to"]) for node, own in enumerate(by_node) for change in own]

    assert changes("acctran") == [(3, "1"), (6, "0")]
    assert changes("deltran") == [(4, "1"), (7, "1")]


def test_a_synapomorphy_is_unique_unless_it_recurs_or_is_reversed():
    #                once, twice, reversed, changed further, once again
    rows = {
        "o": "00000", "p": "01000", "q": "00000", "r": "00000",
        "a": "11111", "b": "11111", "c": "11111", "d": "11021",
    }  # fmt: skip
    found = ancestors_of(rows, ("o", "p", "q", "r", ("a", ("b", ("c", "d"))))).synapomorphies()
    assert [(change.site, change.unique) for change in found[5]] == [
        (1, True), (2, False), (3, False), (4, True), (5, True),
    ]  # fmt: skip
    assert found[-1] == [Synapomorphy(3, "0", False), Synapomorphy(4, "2", True)]


@pytest.mark.parametrize("clades", [20, 400, 1200])
def test_counts_and_means_are_right_beyond_any_float(clades):
    """Each (1,2) below a root that must be 0 can have any of the three states."""
    rows = {f"{side}{n}": side for n in range(clades) for side in "12"}
    anchors = {f"0{n}": "0" for n in range(clades + 1)}
    shape = (*anchors, *((f"1{n}", f"2{n}") for n in range(clades)))
    ancestors = ancestors_of(rows | anchors, shape)
    assert ancestors.counts == [str(3**clades)]
    assert ancestors.found.lengths[-3:] == pytest.approx([2 / 3] * 3)
    (last,) = list_reconstructions(
        ancestors.prepared.problem, ancestors.tree, 0, range(3**clades - 1, 4**clades)
    )
    assert last[-3:] == [2, 1, 2]


def test_the_first_pass_is_fitch_s():
    rows = {"t1": "1", "t2": "0", "t3": "1", "t4": "0", "t5": "2"}
    ancestors = ancestors_of(rows, (("t1", "t2"), ("t3", ("t4", "t5"))))
    vectors = cost_vectors(ancestors.prepared.problem, ancestors.tree, 0)
    assert vectors[[0, 2, 6]].tolist() == [[3, 3, 4], [-1, 0, -1], [1, 2, 1]]
    assert first_pass(vectors)[[0, 1, 4, 6]].tolist() == [0b011, 0b011, 0b111, 0b101]
