"""The work of a consensus and of a search for rogues grows with the trees' size."""

import random

import numpy as np
import pytest

import fewsteps
from fewsteps.data.matching import match_trees
from fewsteps.errors import TooLargeError, limits
from fewsteps.formats import read_trees
from fewsteps.operations.inputs import work
from fewsteps.trees import split_pairs
from fewsteps.trees.consensus import consensus
from fewsteps.trees.rogues import find_rogues
from fewsteps.trees.split_table import SplitTable
from tests.twins.trees import random_shape, tree_of


def ladders(*orders):
    return "".join(
        "(" * (len(order) - 1) + f"t{order[0]}" + "".join(f",t{n})" for n in order[1:]) + ";"
        for order in orders
    )


def with_a_rogue(size):
    return match_trees(read_trees(ladders(range(size), [*range(5), *range(6, size), 5])))[0]


def work_of(run, most=10**18):
    estimate = limits.Estimate(lambda memory: None)
    tokens = (
        limits.estimate.set(estimate),
        limits.in_force.set({"max_work": limits.Limit(most, "")}),
    )
    try:
        run()
    finally:
        limits.estimate.reset(tokens[0])
        limits.in_force.reset(tokens[1])
    return estimate.work


@pytest.mark.parametrize(
    "run",
    [
        lambda trees: consensus(trees[:1] * 2, "strict", rooted=False),
        lambda trees: consensus(trees[:1] * 2, "semistrict", rooted=False),
        lambda trees: find_rogues(trees, rooted=False),
    ],
)
def test_ten_times_the_taxa_take_ten_times_the_work(run):
    small, large = (work_of(lambda size=size: run(with_a_rogue(size))) for size in (300, 3000))
    assert large < 11 * small


def test_the_groups_of_a_long_ladder_are_not_listed():
    found = fewsteps.Local().consensus(ladders(range(2500), range(2500)), rooted=True)
    assert (found["clades"], found["newick"].count("(")) == (None, 2499)
    assert "the limit is 1,000,000" in found["warnings"][0]


def test_attachments_have_the_same_limit(monkeypatch):
    monkeypatch.setattr(work, "_MOST_LISTED", 10)
    monkeypatch.setattr(work, "_MOST_LISTED_A_TAXON", 0)
    trees = ladders(range(30), [*range(5), *range(6, 30), 5])
    found = fewsteps.Local().rogues(trees, rooted=True)
    assert (found["rogues"], found["attachments"]) == (["t5"], [])
    assert "attachments are not listed" in found["warnings"][0]


def test_too_many_rogues_are_refused_before_any_is_put_back():
    moved = [
        n for first in range(0, 900, 6) for n in (*range(first + 1, first + 5), first, first + 5)
    ]
    trees, steps = match_trees(read_trees(ladders(range(900), moved)))[0], []
    with pytest.raises(TooLargeError):
        work_of(lambda: find_rogues(trees, rooted=True, on_progress=lambda: steps.append(1)), 5e7)
    assert len(steps) < 30


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_the_neighbours_of_splits_give_the_pairs_that_trying_all_gives(monkeypatch, seed, rooted):
    rng = random.Random(seed)
    taxa, trees = [f"t{n}" for n in range(120)], []
    rng.shuffle(taxa)
    for _ in range(rng.randint(2, 12)):
        order = taxa.copy()
        for _ in range(3):
            order.insert(rng.randrange(120), order.pop(rng.randrange(120)))
        tree = order[0]
        for first in range(1, 120, 7):
            tree = (tree, random_shape(rng, order[first : first + 7], (2, 2, 3)))
        trees.append(tree_of(tree))
    splits = SplitTable(match_trees(trees)[0], rooted=rooted)
    is_kept = np.array([rng.random() > 0.2 for _ in taxa])
    counted = splits.count(is_kept)
    units = [*np.flatnonzero(is_kept)[:, None], *splits.small_groups(counted.hashes, is_kept, 8)]
    found, costs = [], []
    for tries in 0, 10**9:
        monkeypatch.setattr(split_pairs, "_TRIES_FOR_A_NODE", tries)
        costs.append(spent := [])
        found.append(split_pairs.SplitPairs(splits, counted, is_kept, units, spent.append).find())
    assert np.array_equal(*found)
    assert len(found[0][0]) > 100
    assert sum(costs[0]) < sum(costs[1])
