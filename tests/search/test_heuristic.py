import random

import pytest

from fewsteps import _kernels
from fewsteps.search.chain import Search
from fewsteps.search.result import search_result
from fewsteps.search.settings import SearchSettings
from tests.search.helpers import run, tree_set
from tests.twins.problems import KINDS, random_problem
from tests.twins.sankoff import tree_length


@pytest.mark.parametrize("kind", KINDS)
def test_small_problems_are_solved(kind):
    problem = random_problem(random.Random(kind), 8, kind, 25)
    exact = run(problem, method="branch_and_bound", max_trees=1000)
    result = run(problem, method="heuristic", max_trees=1000)
    assert result.score == exact.score
    assert tree_set(result) <= tree_set(exact)
    assert result.proven_optimal == (result.lower_bound == exact.score)


@pytest.mark.parametrize("kind", ["unordered", "mixed_rooted", "implied_extended"])
def test_a_seed_gives_the_same_trees_in_any_slices_on_any_instruction_set(kind, monkeypatch):
    problem = random_problem(random.Random(2), 16, kind, 300)
    expected = run(problem, method="heuristic", effort=1, seed=7)
    for build in _kernels.portable.runnable_modules():
        monkeypatch.setattr(_kernels, "vector", _kernels.load(build))
        result = run(problem, method="heuristic", effort=1, seed=7, slice_seconds=0)
        assert tree_set(result) == tree_set(expected)
        assert [step.score for step in result.history] == [step.score for step in expected.history]


def test_a_search_that_is_stopped_mid_step_resumes_to_the_same_trees():
    problem = random_problem(random.Random(3), 45, "unordered", 80)
    settings = SearchSettings(method="heuristic", effort=1)
    search = Search(problem, settings)
    search.advance(60, lambda progress: False)
    partial = search_result(problem, settings, [search.save()])
    assert partial.stopped_by is None
    assert partial.score == tree_length(problem, partial.trees[0])

    search = Search(problem, settings, saved=search.save())
    search.advance(60, lambda progress: True)
    resumed = search_result(problem, settings, [search.save()])
    assert tree_set(resumed) == tree_set(run(problem, method="heuristic", effort=1))


def test_stop_at_score_ends_with_the_first_tree_that_short():
    problem = random_problem(random.Random(4), 45, "unordered", 80)
    history = run(problem, effort=1, ties=False).history
    result = run(problem, effort=1, stop_at_score=history[1].score)
    assert (result.score, result.stopped_by) == (history[1].score, "stop_at_score")


def test_auto_proves_what_is_quick_and_no_more():
    rng = random.Random(6)
    small, large = (run(random_problem(rng, taxa, "unordered", 60), effort=1) for taxa in (9, 30))
    assert (small.method, small.proven_optimal) == ("branch_and_bound", True)
    assert (large.method, large.proven_optimal) == ("heuristic", False)
