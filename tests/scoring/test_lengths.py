import math
import random
from fractions import Fraction

import numpy as np
import pytest

from fewsteps.data.alignment import Alphabet
from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.costs.model import CostModel, StepMatrix
from fewsteps.data.tree import Tree
from fewsteps.scoring.lengths import score_key, score_patterns, tree_lengths
from fewsteps.scoring.prepare import prepare
from tests.twins import definitions, sankoff
from tests.twins.problems import (
    KINDS,
    SANKOFF_KINDS,
    STANDARD,
    alignment_of,
    random_alignment,
    random_matrix,
    random_problem,
    random_request,
)
from tests.twins.trees import random_tree, tree_of, unrooted_shapes

ANY_SHAPE = (1, 2, 2, 2, 3, 5)


def assert_equals_twin(problem, trees):
    scores = score_patterns(problem, trees)
    expected = [sankoff.tree_length(problem, tree) for tree in trees]
    assert tree_lengths(problem, trees) == scores.lengths.tolist() == _finite(expected)
    assert scores.steps.tolist() == _finite(sankoff.pattern_steps(problem, trees[scores.tree]))


def _finite(lengths):
    return [FORBIDDEN if length == math.inf else length for length in lengths]


@pytest.mark.parametrize("kind", KINDS)
def test_kernels_equal_the_twin_on_trees_of_any_shape(every_instruction_set, kind):
    rng = random.Random(kind)
    for taxa, sites in [(1, 3), (2, 5), (7, 40), (24, 6)]:
        problem = random_problem(rng, taxa, kind, sites)
        shapes = [(2,), ANY_SHAPE, (taxa,)]
        assert_equals_twin(problem, [random_tree(rng, problem.taxa, shape) for shape in shapes])


@pytest.mark.parametrize("kind", [kind for kind in SANKOFF_KINDS if kind != "protein"])
def test_steps_equal_the_best_of_all_reconstructions(kind):
    rng = random.Random(kind)
    for shape in [(2,), (2, 3), (2, 2, 4)]:
        alignment, costs = random_request(rng, 5, kind)
        prepared = prepare(alignment, costs)
        tree = random_tree(rng, prepared.problem.taxa, shape)
        steps = score_patterns(prepared.problem, [tree]).steps[prepared.pattern_of_site].tolist()
        partitions = [each.model or each.step_matrix for each in costs.partitions] + [None] * 4
        for site, found in enumerate(steps):
            expected = definitions.site_steps(alignment, costs, tree, site, partitions[site % 4])
            assert Fraction(found, prepared.problem.cost_scale) == expected


@pytest.mark.parametrize("root_state", [None, "1"])
@pytest.mark.parametrize(("states", "taxa", "sites"), [(2, 300, 9), (4, 12, 1500), (64, 70, 12)])
def test_fitch_equals_sankoff_at_unit_costs(every_instruction_set, states, taxa, sites, root_state):
    rng = random.Random(states)

    alphabet = Alphabet("standard", ("0", "1", *map(chr, range(192, 254)))[:states])
    alignment = random_alignment(rng, taxa, sites, alphabet)
    others = {"weights": rng.choices([0, 1, 3, 70_000], k=sites), "root_state": root_state}
    unit = StepMatrix.parse(alphabet.symbols, (1 - np.eye(states, dtype=int)).tolist())
    fitch = prepare(alignment, CostModel(**others))
    matrix = prepare(alignment, CostModel(step_matrix=unit, **others))
    trees = [random_tree(rng, fitch.problem.taxa, shape) for shape in [(2,), ANY_SHAPE, (taxa,)]]
    one, other = score_patterns(fitch.problem, trees), score_patterns(matrix.problem, trees)
    assert one.lengths.tolist() == other.lengths.tolist()
    assert (one.steps[fitch.pattern_of_site] == other.steps[matrix.pattern_of_site]).all()


def test_infinite_lengths_equal_the_twin(every_instruction_set):
    rng = random.Random(1)
    infinite = 0
    for _ in range(30):
        matrix = random_matrix(rng, [1, 7, "inf", "inf"], symmetric=False)
        costs = CostModel(step_matrix=matrix, weights=[0, 1, 2], root_state=rng.choice([None, "0"]))
        problem = prepare(random_alignment(rng, 5, 3, STANDARD), costs).problem
        trees = [random_tree(rng, problem.taxa, ANY_SHAPE) for _ in range(3)]
        assert_equals_twin(problem, trees)
        infinite += FORBIDDEN in tree_lengths(problem, trees)
    assert 0 < infinite < 30


@pytest.mark.parametrize("bits", [13, 14, 15, 29, 30, 31, 58])
@pytest.mark.parametrize("offset", [-1, 0])
def test_lengths_at_the_edge_of_a_lane_are_exact(every_instruction_set, bits, offset):
    cost = 2 ** (bits - 1) + offset
    matrix = StepMatrix.parse("012", [[0, cost, cost], [cost, 0, cost], [cost, cost, 0]])
    costs = CostModel(step_matrix=matrix, root_state="0")
    problem = prepare(alignment_of({"a": "1", "b": "2"}, STANDARD), costs).problem
    assert tree_lengths(problem, [tree_of(("a", "b"))]) == [2 * cost]


@pytest.mark.parametrize(
    ("model", "steps"), [(None, 10_000), ("ordered", 10_000), ("dollo", 10_001)]
)
def test_a_very_deep_ladder_is_scored(model, steps):
    taxa = [f"t{index:05}" for index in range(20_001)]
    alignment = alignment_of({name: "01"[index % 2] for index, name in enumerate(taxa)}, STANDARD)
    ladder = taxa[0]
    for taxon in taxa[1:]:
        ladder = [ladder, taxon]
    problem = prepare(alignment, CostModel(model=model)).problem
    assert tree_lengths(problem, [tree_of(ladder)]) == [steps]


def test_dollo_with_a_free_root_is_the_same_for_every_root():
    problem = random_problem(random.Random(0), 5, "dollo", sites=60)
    a, b, c, d, e = problem.taxa
    shapes = [((a, b), c, (d, e)), (a, (b, (c, (d, e)))), ((((a, b), c), d), e)]
    assert len(set(tree_lengths(problem, [tree_of(shape) for shape in shapes]))) == 1


def test_key_follows_the_rooted_topology_alone():
    problem = prepare(alignment_of(dict.fromkeys("abcdef", "A"))).problem

    def key(*shapes):
        return score_key(problem, [tree_of(shape) for shape in shapes])

    plain = (("a", "b"), ("c", ("d", "e", "f")))
    assert key(plain) == key(((("f", "d", "e"), "c"), ("b", "a")))
    others = [
        (("a", "b"), "c", ("d", "e", "f")),
        ((("a",), "b"), ("c", ("d", "e", "f"))),
        *unrooted_shapes(problem.taxa),
    ]
    keys = [key(plain), key(plain, others[0]), key(others[0], plain), *map(key, others)]
    assert len(set(keys)) == len(keys)


def test_trees_that_were_not_matched_are_refused():
    problem = prepare(alignment_of(dict.fromkeys("abc", "A"))).problem
    with pytest.raises(ValueError, match="match them first"):
        tree_lengths(problem, [tree_of(("a", "b", "x"))])
    cycle = Tree(np.int32([-1, 2, 1, 0]), np.int32([-1, 0, 1, 2]), problem.taxa)
    with pytest.raises(ValueError, match="before its parent"):
        tree_lengths(problem, [cycle])
