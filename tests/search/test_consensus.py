"""A search's consensus is that of all the shortest trees, however few of them it keeps."""

import random
import time
import zipfile

import numpy as np
import pytest

from fewsteps.data.costs.model import CostModel
from fewsteps.formats import read_alignment
from fewsteps.scoring.indices import report
from fewsteps.scoring.lengths import score_patterns, tree_lengths
from fewsteps.scoring.prepare import prepare
from fewsteps.search.chain import Search
from fewsteps.search.result import search_result
from fewsteps.search.settings import SearchSettings
from fewsteps.search.steering import steer
from tests.search.helpers import clades, run, tree_set
from tests.search.test_steering import every_tree, random_demands
from tests.twins.problems import KINDS, alignment_of, random_problem, random_request


def groups(result):
    return clades(result.consensus, rooted=result.rooted)


def shared_by(shapes):
    return frozenset.intersection(*shapes)


@pytest.mark.parametrize("kind", KINDS)
def test_every_method_gives_the_consensus_of_the_full_list(kind):
    rng = random.Random(kind)
    for taxa, sites in (7, 3), (8, 6):
        problem = random_problem(rng, taxa, kind, sites)
        every = tree_set(run(problem, method="exhaustive", max_trees=200_000))
        for method in "exhaustive", "branch_and_bound", "auto", "heuristic":
            most = rng.choice([1, 1, taxa])
            fields = {"parallel": rng.choice([1, 1, 3]), "collapse": rng.random() < 0.3}
            result = run(problem, method=method, max_trees=most, **fields)
            assert (groups(result), result.consensus_stable) == (shared_by(every), True)
            assert most == 1 or shared_by(tree_set(result)) == groups(result)
            assert fields["collapse"] or tree_set(result) <= every


@pytest.mark.parametrize("kind", ["unordered", "ordered", "non_metric", "mixed_rooted"])
def test_the_consensus_is_that_of_the_trees_that_the_constraints_allow(kind):
    rng = random.Random(kind)
    problem = random_problem(rng, 6, kind, 4)
    scores = every_tree(problem)
    for _ in range(12):
        demands, meets = random_demands(rng, problem)
        if allowed := {shape: score for shape, score in scores.items() if meets(shape)}:
            least = min(allowed.values())
            expected = shared_by(shape for shape, score in allowed.items() if score == least)
            for method in "branch_and_bound", "heuristic":
                steering = steer(problem, **demands)
                assert (
                    groups(run(problem, method=method, max_trees=1, steering=steering)) == expected
                )


@pytest.mark.parametrize("seed", range(8))
def test_the_heuristic_finds_every_island_of_a_matrix_with_many_ties(seed):
    problem = random_problem(random.Random(seed), 12, "unordered", 9)
    exact = run(problem, method="branch_and_bound", max_trees=3000)
    assert groups(run(problem, method="heuristic", max_trees=1)) == groups(exact)
    if exact.all_trees_found:
        assert tree_set(run(problem, method="heuristic", max_trees=3000)) == tree_set(exact)


@pytest.mark.parametrize("parallel", [1, 2])
def test_an_exact_search_with_too_many_ties_surveys_them(monkeypatch, parallel):
    problem = random_problem(random.Random(2), 10, "unordered", 6)
    whole = run(problem, method="branch_and_bound", max_trees=100_000)
    monkeypatch.setattr("fewsteps.search.stages.exact._MOST_TIES", 3)
    result = run(problem, method="branch_and_bound", max_trees=2, parallel=parallel)
    assert groups(result) == groups(whole) != frozenset()
    assert (result.consensus_stable, result.consensus_proven) == (True, False)
    assert (result.stopped_by, result.proven_optimal) == ("completed", True)


def test_two_trees_are_chosen_so_that_they_share_no_false_group():
    rows = {f"t{taxon:02}": "AC"[taxon % 2] for taxon in range(16)}
    result = run(prepare(alignment_of(rows)).problem, max_trees=2)
    assert len(groups(result)) == 1
    assert (shared_by(tree_set(result)), result.warnings) == (groups(result), ())


def test_too_few_trees_to_show_the_consensus_get_a_warning():
    rows = {f"t{taxon}": "AC"[taxon % 2] for taxon in range(8)}
    (warning,) = run(prepare(alignment_of(rows)).problem, max_trees=1).warnings
    assert "agree on 4 groups that other shortest trees lack" in warning


def test_a_search_that_is_stopped_while_it_lists_keeps_its_trees_and_says_so():
    problem = random_problem(random.Random(3), 45, "unordered", 12)
    settings = SearchSettings("heuristic", max_trees=1_000_000)
    search = Search(problem, settings)
    result = None
    while result is None or len(result.trees) < 500:
        search.advance(0, lambda progress: True)
        result = search_result(problem, settings, [search.save()])
    assert (result.stopped_by, result.truncated, result.consensus_stable) == (None, True, False)
    assert "has not run to its end" in result.warnings[0]
    assert set(tree_lengths(problem, result.trees)) == {result.score}


def test_a_time_limit_cuts_the_first_tree_short_and_still_gives_one(monkeypatch):
    """The clock jumps past the limit at the first callback, while taxa are being added."""
    rng = np.random.default_rng(1)
    rows = {f"t{taxon}": "".join(rng.choice([*"ACGT"], 200)) for taxon in range(3000)}
    problem = prepare(alignment_of(rows)).problem
    search = Search(problem, settings := SearchSettings(time_limit=100))
    ticks = iter(range(0, 10**9, 1000))
    with monkeypatch.context() as patch:
        patch.setattr(time, "monotonic", lambda: next(ticks))
        while not search.finished:
            search.advance(10**6, lambda progress: True)
    result = search_result(problem, settings, [search.save()])
    assert (result.stopped_by, result.truncated) == ("time_limit", True)
    assert tree_lengths(problem, result.trees) == [result.score]
    assert result.score > run(problem, stop_at_score=1e9).score


@pytest.mark.parametrize("kind", ["weights", "ordered", "asymmetric"])
def test_the_indices_are_those_of_scoring_a_tree(kind):
    prepared = prepare(*random_request(random.Random(kind), 8, kind, 20))
    result = run(prepared.problem)
    scored = report(prepared, score_patterns(prepared.problem, result.trees))
    assert result.consistency_index == scored.consistency_index < 1
    assert result.retention_index == scored.retention_index


def published(shared, name):
    with zipfile.ZipFile(shared / "benchmarks/published.zip") as archive:
        return prepare(read_alignment(archive.read(name))).problem


def test_bennett_s_matrix_has_one_group(shared):
    result = run(published(shared, "Bennett_1994a.tnt"))
    assert len(groups(result)) == len(shared_by(tree_set(result))) == 1


def test_kool_s_matrix_has_62_collapsed_trees(shared):
    result = run(published(shared, "Kool_1993a.tnt"), collapse=True)
    assert (len(tree_set(result)), result.truncated) == (62, False)


def test_all_five_islands_of_zhu_s_matrix_are_found(shared):
    alignment = read_alignment((shared / "benchmarks/hard/zhu2013_2island.nex").read_bytes())
    result = run(prepare(alignment, CostModel(assumptions="ignore")).problem, max_trees=5000)
    assert (result.score, len(result.trees), result.truncated) == (598, 272, False)
