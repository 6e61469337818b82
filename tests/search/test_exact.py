import random

import pytest

from fewsteps.data.costs.model import CostModel, StepMatrix
from fewsteps.errors import InputError
from fewsteps.scoring.prepare import prepare
from fewsteps.search.settings import SearchSettings, check_search
from tests.search.helpers import clades, histogram_of, run, tree_set
from tests.twins.problems import KINDS, STANDARD, alignment_of, random_problem
from tests.twins.sankoff import tree_length
from tests.twins.trees import rooted_shapes, tree_of, unrooted_shapes


@pytest.mark.usefixtures("every_instruction_set")
@pytest.mark.parametrize("kind", KINDS)
def test_exhaustive_search_scores_every_tree_as_the_twin_does(kind):
    problem = random_problem(random.Random(kind), 5, kind)
    shapes = (rooted_shapes if problem.rooted else unrooted_shapes)(problem.taxa)
    trees = [tree_of(shape, problem.taxa) for shape in shapes]
    scores = [problem.score(tree_length(problem, tree)) for tree in trees]

    result = run(problem, method="exhaustive", max_trees=1000)

    histogram = [(entry.score, entry.trees) for entry in result.score_histogram]
    assert histogram == sorted(histogram_of(problem, scores).items())
    assert tree_set(result) == {
        clades(tree, rooted=problem.rooted)
        for tree, score in zip(trees, scores, strict=True)
        if score == min(scores)
    }


@pytest.mark.usefixtures("every_instruction_set")
@pytest.mark.parametrize("kind", KINDS)
def test_branch_and_bound_equals_exhaustive_search(kind):
    rng = random.Random(kind)
    for taxa, sites in [(2, 4), (3, 4), (4, 3), (6, 4), (7, 9), (7, 30), (8, 14)]:
        problem = random_problem(rng, taxa, kind, sites)
        exhaustive = run(problem, method="exhaustive", max_trees=200_000)
        bounded = run(problem, method="branch_and_bound", max_trees=200_000)
        assert bounded.proven_optimal
        assert bounded.score == bounded.lower_bound == exhaustive.score
        assert bounded.score == problem.score(tree_length(problem, bounded.trees[-1]))
        assert tree_set(bounded) == tree_set(exhaustive)


def test_slices_of_one_step_change_nothing():
    problem = random_problem(random.Random(5), 10, "unordered", 40)
    whole = run(problem, method="exhaustive")
    sliced = run(problem, method="exhaustive", slice_seconds=0)
    assert sliced.score_histogram == whole.score_histogram
    assert sum(entry.trees for entry in whole.score_histogram) == 2_027_025
    assert tree_set(sliced) == tree_set(whole)


def test_identical_sequences_stop_counting_at_max_trees():
    rows = {f"t{taxon}": "AAC" if taxon % 2 else "CCA" for taxon in range(30)}
    result = run(prepare(alignment_of(rows)).problem, method="branch_and_bound", max_trees=7)
    assert (result.score, len(tree_set(result)), result.truncated) == (3, 7, True)
    assert result.proven_optimal


def test_exactly_max_trees_ties_are_not_truncated():
    problem = prepare(alignment_of(dict.fromkeys("abcde", "A"))).problem
    assert not run(problem, max_trees=15).truncated
    assert run(problem, max_trees=14).truncated


@pytest.mark.parametrize("concavity", [None, 3])
def test_trees_that_need_a_forbidden_change_are_left_out(concavity):
    # A 1 can only be the root's, and a 2 only come from a 1 or a 2.
    costs = StepMatrix.parse("012", [[0, "inf", "inf"], [1, 0, "inf"], ["inf", 1, 0]])
    alignment = alignment_of({"a": "0", "b": "0", "c": "2", "d": "2"}, STANDARD)
    problem = prepare(alignment, CostModel(step_matrix=costs, concavity=concavity)).problem
    lengths = [tree_length(problem, tree_of(shape)) for shape in rooted_shapes("abcd")]
    finite = histogram_of(problem, [problem.score(own) for own in lengths if own < float("inf")])

    result = run(problem, method="exhaustive")

    assert 0 < finite.total() < 15
    assert {entry.score: entry.trees for entry in result.score_histogram} == finite
    assert tree_set(run(problem, method="branch_and_bound")) == tree_set(result)


@pytest.mark.parametrize("concavity", [None, 3])
def test_a_search_with_no_finite_tree_says_so(concavity):
    costs = StepMatrix.parse("01", [[0, "inf"], ["inf", 0]])
    alignment = alignment_of({"a": "0", "b": "0", "c": "1", "d": "1"}, STANDARD)
    with pytest.raises(InputError, match="forbidden change"):
        run(prepare(alignment, CostModel(step_matrix=costs, concavity=concavity)).problem)


def test_an_exhaustive_search_that_cannot_finish_is_refused_with_its_number_of_trees():
    problem = random_problem(random.Random(1), 16, "unordered")
    with pytest.raises(InputError, match="213,458,046,676,875 unrooted trees"):
        check_search(problem, SearchSettings(method="exhaustive"))


def test_a_search_that_its_time_limit_cut_is_not_proven():
    problem = random_problem(random.Random(1), 36, "unordered", 60)
    result = run(problem, method="branch_and_bound", time_limit=0.5)
    assert (result.stopped_by, result.proven_optimal) == ("time_limit", False)
    assert result.score == tree_length(problem, result.trees[0])
