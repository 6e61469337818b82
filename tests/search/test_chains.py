"""Several chains of one search, and chains that another release began."""

import random
from dataclasses import replace

import pytest

from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.formats import write_newick
from fewsteps.jobs.shared_progress import ChainReport, OtherChains, SharedProgress
from fewsteps.scoring.prepare import prepare
from fewsteps.search.chain import Search
from fewsteps.search.result import search_result
from fewsteps.search.settings import SearchSettings
from fewsteps.search.state import ChainState
from tests.problems import topologies
from tests.search.helpers import clades, run, through_the_store, tree_set
from tests.twins.problems import alignment_of, random_problem


def finished(search):
    while not search.finished:
        search.advance(60, lambda progress: True)
    return search.save()


@pytest.mark.parametrize("max_trees", [2, 1000])
def test_when_a_bound_arrives_does_not_change_the_trees(max_trees):
    problem = random_problem(random.Random(1), 11, "unordered", 12)
    settings = SearchSettings("branch_and_bound", max_trees=max_trees, parallel=3)
    alone = run(problem, **vars(settings))
    report = ChainReport(0, alone.score)
    states = [
        finished(Search(problem, settings, n, None, OtherChains(lambda _: report, None)))
        for n in range(3)
    ]
    assert topologies(search_result(problem, settings, states)) == topologies(alone)
    whole = run(problem, method="branch_and_bound", max_trees=1000)
    assert tree_set(alone) <= tree_set(whole)
    assert len(alone.trees) == min(max_trees, len(whole.trees))


def test_nothing_is_proven_while_a_part_is_left():
    problem = random_problem(random.Random(1), 10, "unordered", 40)
    settings = SearchSettings("branch_and_bound", parallel=2)
    result = search_result(problem, settings, [finished(Search(problem, settings))])
    assert (result.proven_optimal, result.all_trees_found, result.stopped_by) == (
        False,
        False,
        None,
    )
    assert 0 < result.lower_bound <= run(problem).score


def test_a_tree_without_homoplasy_is_proven_but_its_ties_are_not_known():
    problem = prepare(alignment_of({"a": "AC", "b": "AC", "c": "CC", "d": "CA", "e": "CC"})).problem
    result = run(problem, method="heuristic", stop_at_score=2)
    assert (result.score, result.lower_bound, result.proven_optimal) == (2, 2, True)
    assert (result.truncated, result.all_trees_found) == (True, False)
    assert run(problem).all_trees_found


def test_the_clock_counts_the_time_in_which_any_chain_worked():
    together = in_turn = SharedProgress()
    for tick in range(10):
        together = together.with_report(tick % 2, ChainReport(1, None), now=100 + tick // 2)
        in_turn = in_turn.with_report(tick % 2, ChainReport(1, None), now=100 + 7 * tick)
    assert (together.seconds, in_turn.seconds) == (5, 10)


def test_a_chain_is_not_stopped_by_a_tree_that_it_may_have_lost():
    shared = (
        SharedProgress()
        .with_report(0, ChainReport(0, 9), 1)
        .with_report(1, ChainReport(0, 7), 2)
        .with_report(0, ChainReport(0, 8), 3)
    )
    assert [shared.report_for(chain, ChainReport(0, None)).length for chain in (0, 1)] == [7, None]


@pytest.mark.parametrize("fault", ["older engine", "unknown field"])
def test_a_state_from_another_release_starts_again_from_its_best_tree(fault):
    problem = random_problem(random.Random(3), 25, "unordered", 80)
    settings = SearchSettings("heuristic", effort=1)
    state = replace(
        finished(Search(problem, settings)),
        stage="exact",
        stopped_by=None,
    )
    if fault == "older engine":
        saved = replace(state, engine=1)
    else:
        saved = decode(ChainState, encode(state).replace(b'"hits"', b'"misses"'))
    assert search_result(problem, settings, [saved]).score == state.best.length
    result = search_result(problem, settings, [finished(Search(problem, settings, 0, saved))])
    assert (result.stopped_by, result.score <= state.best.length) == ("converged", True)


def test_a_search_that_is_running_out_of_time_collects_its_ties():
    problem = random_problem(random.Random(3), 45, "unordered", 12)
    settings = SearchSettings("heuristic", time_limit=1000, max_trees=5, effort=1)
    search = Search(problem, settings)
    search.advance(0, lambda progress: True)
    late = replace(search.save(), seconds=960)
    result = search_result(problem, settings, [finished(Search(problem, settings, 0, late))])
    assert (result.stopped_by, len(result.trees), result.truncated) == ("time_limit", 5, True)
    assert not result.consensus_stable
    assert "Raise time_limit" in result.warnings[0]


def test_an_enumeration_of_the_last_engine_goes_on_where_it_was():
    problem = random_problem(random.Random(5), 10, "unordered", 10)
    settings = SearchSettings("exhaustive", max_trees=1000)
    search = Search(problem, settings)
    for _ in range(4):
        search.advance(0, lambda progress: True)
    state = search.save()
    assert state.exact.work > 0
    older = replace(state, engine=2, ties=None, exact=replace(state.exact, ties=0, shared=None))
    resumed = Search(problem, settings, 0, older)
    assert resumed.save().exact.work == state.exact.work
    found, expected = (search_result(problem, settings, [finished(s)]) for s in (resumed, search))
    assert (tree_set(found), found.consensus_proven) == (tree_set(expected), True)


def in_random_turns(problem, settings, rng):
    """The chains take turns of any length, share one record, and now and then lose their work."""
    shared, saved, unfinished = [SharedProgress()], {}, set(range(settings.chains))
    speeds = {chain: rng.random() ** 3 for chain in unfinished}
    while unfinished:
        (chain,) = rng.choices(list(unfinished), [speeds[own] for own in unfinished])

        def exchange(report, chain=chain):
            shared[0] = shared[0].with_report(chain, report, 0)
            return shared[0].report_for(chain, report)

        search = Search(
            problem, settings, chain, saved.get(chain), OtherChains(exchange, saved.get)
        )
        search.advance(rng.choice([0, 0.002]), lambda progress: True)
        if rng.random() < 0.9:
            saved[chain] = through_the_store(search.save())
            unfinished -= {chain} if search.finished else set()
            partial = (
                search_result(problem, settings, list(saved.values()))
                if rng.random() < 0.1
                else None
            )
            yield partial
    yield search_result(problem, settings, [saved[chain] for chain in sorted(saved)])
    assert sum(len(state.pieces) for state in saved.values()) == settings.chains * settings.pieces


@pytest.mark.parametrize(
    ("taxa", "sites", "fields"),
    [
        (11, 12, {"max_trees": 3}),
        (11, 12, {"max_trees": 4, "collapse": True}),
        (12, 40, {}),
        (8, 10, {"method": "exhaustive"}),
        (13, 2, {"max_trees": 5}),
    ],
)
def test_the_result_is_the_same_whichever_chain_takes_which_piece(taxa, sites, fields, monkeypatch):
    monkeypatch.setattr("fewsteps.search.stages.exact._MOST_TIES", 800)
    problem = random_problem(random.Random(1), taxa, "unordered", sites)
    fields = {"method": "branch_and_bound"} | fields
    settings, alone = SearchSettings(**fields, parallel=3, pieces=4), run(problem, **fields)
    outcomes = set()
    for seed in range(4):
        *partial, result = in_random_turns(problem, settings, random.Random(seed))
        assert all(own.lower_bound <= alone.score for own in partial if own)
        outcomes.add((*map(write_newick, result.trees), result.consensus_proven))
        assert (result.score, result.proven_optimal, result.stopped_by) == (
            alone.score,
            True,
            "completed",
        )
        assert (len(result.trees), result.truncated) == (len(alone.trees), alone.truncated)
        assert clades(result.consensus, rooted=False) == clades(alone.consensus, rooted=False)
        assert result.score_histogram == alone.score_histogram
    assert len(outcomes) == 1
