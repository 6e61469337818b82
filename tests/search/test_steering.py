"""Constraints, outgroups and start trees, against every tree there is on a few taxa."""

import random

import numpy as np
import pytest

from fewsteps.errors import InputError
from fewsteps.formats import read_trees, write_newick
from fewsteps.scoring.lengths import tree_lengths
from fewsteps.search.space import TreeSpace
from fewsteps.search.steering import starting_from, steer
from tests.search.helpers import clades, histogram_of, run, tree_set
from tests.twins.problems import KINDS, random_problem
from tests.twins.trees import random_shape, rooted_shapes, tree_of, unrooted_shapes


def every_tree(problem):
    shapes = (rooted_shapes if problem.rooted else unrooted_shapes)(problem.taxa)
    trees = [tree_of(shape, problem.taxa) for shape in shapes]
    scores = map(problem.score, tree_lengths(problem, trees))
    return dict(zip((clades(tree, rooted=problem.rooted) for tree in trees), scores, strict=True))


def shows(groups, tree, rooted):
    """Whether a tree with these groups has all of another's, among the other's taxa."""
    among = frozenset(tree.taxa)
    found = {group & among for group in groups}
    if not rooted:
        found |= {among - group for group in found}
    return clades(tree, rooted=rooted) <= found


def is_parted(groups, outgroup, problem):
    sides = [frozenset(outgroup), frozenset(problem.taxa) - frozenset(outgroup)]
    return (all if problem.rooted else any)(len(side) == 1 or side in groups for side in sides)


def random_demands(rng, problem):
    """Arguments for `steer`, and a test of whether a tree's groups meet them."""
    taxa, demands = (
        problem.taxa,
        {"outgroup": rng.sample(problem.taxa, rng.choice([0, 0, 1, 2, 3]))},
    )
    absent = frozenset(rng.sample(taxa, rng.randint(2, 3)))
    backbone = tree_of(random_shape(rng, rng.sample(taxa, rng.randint(4, len(taxa))), (2, 2, 3)))
    is_absent = rng.random() < 0.3
    if is_absent:
        demands |= {"constraint": tree_of(tuple(sorted(absent))), "constraint_mode": "absent"}
    else:
        demands["constraint"] = backbone

    def meets(groups):
        if demands["outgroup"] and not is_parted(groups, demands["outgroup"], problem):
            return False
        if is_absent:
            return absent not in groups and (
                problem.rooted or frozenset(taxa) - absent not in groups
            )
        return shows(groups, backbone, problem.rooted)

    return demands, meets


@pytest.mark.parametrize("kind", KINDS)
def test_every_method_finds_the_shortest_of_the_trees_that_are_allowed(kind):
    rng = random.Random(kind)
    problem = random_problem(rng, 6, kind)
    scores = every_tree(problem)
    for _ in range(8):
        demands, meets = random_demands(rng, problem)
        allowed = {groups: score for groups, score in scores.items() if meets(groups)}
        if not allowed:
            with pytest.raises(InputError, match=r"^constraint: "):
                steer(problem, **demands)
            continue
        least = min(allowed.values())
        shortest = {groups for groups, score in allowed.items() if score == least}
        fields = {"steering": steer(problem, **demands), "max_trees": 1000}
        exhaustive = run(problem, method="exhaustive", parallel=rng.choice([1, 3]), **fields)
        bounded = run(problem, method="branch_and_bound", **fields)
        heuristic = run(problem, method="heuristic", effort=1, **fields)
        histogram = {entry.score: entry.trees for entry in exhaustive.score_histogram}
        assert histogram == histogram_of(problem, allowed.values())
        assert tree_set(exhaustive) == tree_set(bounded) == shortest >= tree_set(heuristic)
        for result in bounded, heuristic:
            assert set(map(problem.score, tree_lengths(problem, result.trees))) == {result.score}


@pytest.mark.parametrize("kind", ["unordered", "mixed_rooted"])
def test_a_start_tree_is_resolved_within_the_constraints_or_else_refused(kind):
    rng = random.Random(kind)
    problem = random_problem(rng, 6, kind)
    trees, refused = list(every_tree(problem)), 0
    for _ in range(300):
        demands, meets = random_demands(rng, problem)
        if not (allowed := list(filter(meets, trees))):
            continue
        taxa = rng.sample(problem.taxa, rng.choice([2, 4, 5, 6, 6]))
        start = tree_of(random_shape(rng, taxa, (2, 3, 4)))
        keeps_its_root = problem.rooted and not demands["outgroup"]
        fitting = {groups for groups in allowed if shows(groups, start, keeps_its_root)}
        if not fitting:
            refused += 1
            with pytest.raises(InputError, match=r"^start_tree: "):
                starting_from(problem, steer(problem, **demands), start)
            continue
        steering = starting_from(problem, steer(problem, **demands), start)
        result = run(problem, steering=steering, method="heuristic", stop_at_score=1e9)
        assert tree_set(result) <= set(allowed)
        if len(taxa) == 6:
            (resolved,) = TreeSpace(problem).named(np.array([steering.start], dtype=np.int32))
            assert clades(resolved, rooted=problem.rooted) in fitting
            assert result.score <= problem.score(tree_lengths(problem, [resolved])[0])
    assert refused > 10


@pytest.mark.parametrize("collapse", [False, True])
@pytest.mark.parametrize("size", [1, 3, 7])
def test_trees_and_consensus_are_rooted_on_the_outgroup(size, collapse):
    rng = random.Random(size)
    problem = random_problem(rng, 8, "unordered", 5)
    outgroup = rng.sample(problem.taxa, size)
    result = run(problem, steering=steer(problem, outgroup=outgroup), collapse=collapse)
    for tree in (*result.trees, result.consensus):
        assert (tree.parents == 0).sum() == 2
        assert set(tree.taxa[:size]) == set(outgroup)
        assert is_parted(clades(tree), outgroup, problem)
        assert read_trees(write_newick(tree))[0].taxa == tree.taxa
    assert clades(result.consensus) == frozenset.intersection(*map(clades, result.trees))


@pytest.mark.parametrize("method", ["heuristic", "branch_and_bound"])
def test_a_backbone_and_an_outgroup_hold_on_a_larger_tree(method):
    rng = random.Random(1)
    problem = random_problem(rng, 60, "unordered", 80)
    backbone = tree_of(random_shape(rng, problem.taxa[5:45]))
    steering = steer(problem, constraint=backbone, outgroup=problem.taxa[50:54])
    result = run(problem, steering=steering, method=method, time_limit=0.3)
    for groups in tree_set(result):
        assert shows(groups, backbone, rooted=False)
        assert is_parted(groups, problem.taxa[50:54], problem)
    assert set(tree_lengths(problem, result.trees)) == {result.score}
