"""The exact search's own interface: its bounds, parts and saved states."""

import random
from collections import Counter
from hashlib import sha256

import numpy as np
import pytest

from fewsteps.data.costs.model import CostModel, StepMatrix
from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.formats import read_alignment
from fewsteps.scoring.prepare import prepare
from fewsteps.search import exact
from fewsteps.search.exact import Exact, ExactState, Part, start_exact
from fewsteps.search.space import TreeSpace
from tests.search.helpers import clades
from tests.twins.problems import KINDS, alignment_of, random_problem

ANY_LENGTH = 2**60
ALL_TREES = 10**6


def states_of(space, bound=ANY_LENGTH, *, exhaustive=False, tree_limit=ALL_TREES, **part):
    state = start_exact(space, bound)
    search = Exact(space, state, exhaustive=exhaustive, tree_limit=tree_limit, **part)
    states = [search.step()]
    while not search.finished:
        states.append(search.step())
    return states


def rows(*states):
    return sorted(tree.tobytes() for state in states for tree in state.found.trees)


def evolved(rng, taxa, sites, change, doubt, **costs):
    """Sequences copied from each other with changes, so that the bounds come close to the truth."""
    sequences = ["A" * sites]
    while len(sequences) < taxa:
        parent = rng.choice(sequences)
        sequences.append(
            "".join(rng.choice("ACGT") if rng.random() < change else c for c in parent)
        )
    blurred = (
        "".join(rng.choice("NNRYMKSB") if rng.random() < doubt else base for base in row)
        for row in sequences
    )
    fasta = "".join(f">t{taxon}\n{row}\n" for taxon, row in enumerate(blurred))
    return TreeSpace(prepare(read_alignment(fasta), CostModel(**costs)).problem)


def outcome(state):
    """The length, and a digest of the trees, of which there may be a hundred thousand."""
    return state.found.length, len(state.found.trees), sha256(b"".join(rows(state))).digest()


@pytest.fixture(scope="session")
def truths():
    """The outcomes of exhaustive searches, which all instruction sets are held to."""
    return {}


@pytest.mark.usefixtures("every_instruction_set")
@pytest.mark.parametrize("doubt", [0, 0.1, 0.5])
@pytest.mark.parametrize("weights", [(1,), (0, 1, 2, 3), (1, 7, 1000)])
def test_no_bound_cuts_off_a_shortest_tree(doubt, weights, truths):
    rng = random.Random(f"{doubt}{weights}")
    for draw in range(10):
        sites = rng.choice([25, 60, 200])
        drawn = (1, *rng.choices(weights, k=sites - 1))
        space = evolved(rng, 9, sites, rng.choice([0.1, 0.3, 0.9]), doubt, weights=drawn)
        if (key := (doubt, weights, draw)) not in truths:
            truths[key] = outcome(states_of(space, exhaustive=True)[-1])
        for bound in (truths[key][0], ANY_LENGTH):
            assert outcome(states_of(space, bound)[-1]) == truths[key]


@pytest.mark.parametrize(("transition", "transversion"), [(1, 2), (2, 3), (1, 5), (3, 2)])
def test_transitions_and_transversions_give_the_trees_of_exhaustive_search(
    transition, transversion
):
    costs = [
        [(transversion, transition)[a % 2 == b % 2] * (a != b) for b in range(4)] for a in range(4)
    ]
    rng = random.Random(transversion)
    for _ in range(12):
        space = evolved(rng, 8, 30, 0.4, 0.15, step_matrix=StepMatrix.parse("ACGT", costs))
        truth, state = states_of(space, exhaustive=True)[-1], states_of(space)[-1]
        assert (state.found.length, rows(state)) == (truth.found.length, rows(truth))


@pytest.mark.parametrize("kind", KINDS)
def test_the_lower_bound_rises_to_the_shortest_length_and_never_past_it(kind, monkeypatch):
    monkeypatch.setattr(exact, "_WORK_A_STEP", 20_000)
    monkeypatch.setattr(exact, "_STEPS_A_PROBE", 2)
    states = states_of(TreeSpace(random_problem(random.Random(kind), 7, kind, 20)))
    bounds = [state.lower_bound for state in states]
    assert bounds == sorted(bounds)
    assert bounds[-1] == states[-1].found.length


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("taxa", [3, 7])
def test_the_parts_of_an_exhaustive_search_count_each_tree_once(kind, taxa):
    space = TreeSpace(random_problem(random.Random(kind), taxa, kind))
    parts = [states_of(space, exhaustive=True, part=Part(part, 3))[-1] for part in range(3)]
    counts = sum((Counter(dict(state.histogram)) for state in parts), Counter())
    assert counts == dict(states_of(space, exhaustive=True)[-1].histogram)


@pytest.mark.parametrize("seed", range(8))
def test_parts_with_different_bounds_share_out_the_shortest_trees(seed):
    space = evolved(random.Random(seed), 13, 40, 0.15, 0.05)
    whole = states_of(space)[-1]
    best = whole.found.length
    parts = [states_of(space, best + 2 * part, part=Part(part, 3))[-1] for part in range(3)]
    assert rows(*(state for state in parts if state.found.length == best)) == rows(whole)


def test_a_shared_bound_drops_longer_trees_and_keeps_the_first_ties(monkeypatch):
    monkeypatch.setattr(exact, "_WORK_A_STEP", 5_000)
    space = evolved(random.Random(3), 14, 30, 0.15, 0.1)
    alone = states_of(space, tree_limit=5)[-1]
    search = Exact(space, start_exact(space, ANY_LENGTH), exhaustive=False, tree_limit=5)
    state = search.step()
    while not search.finished:
        state = search.step(alone.found.length)
    assert len(state.found.trees) == 5
    assert np.array_equal(state.found.trees, alone.found.trees)


@pytest.mark.usefixtures("every_instruction_set")
def test_a_search_restored_at_every_step_does_the_same_work(monkeypatch):
    monkeypatch.setattr(exact, "_WORK_A_STEP", 50_000)
    space = evolved(random.Random(1), 12, 40, 0.3, 0.1)
    unbroken = states_of(space, tree_limit=3)
    state = start_exact(space, ANY_LENGTH)
    for expected in unbroken:
        restored = decode(ExactState, encode(state))
        state = Exact(space, restored, exhaustive=False, tree_limit=3).step()
        assert encode(state) == encode(expected)
    assert len(unbroken) > 3


def test_duplicates_add_little_work_once_the_list_of_trees_is_full():
    rng = random.Random(2)
    distinct = ["".join(rng.choices("ACGT", k=30)) for _ in range(8)]
    copies = {f"t{taxon}": distinct[taxon % 8] for taxon in range(80)}
    states = states_of(TreeSpace(prepare(alignment_of(copies)).problem), tree_limit=50)
    few = TreeSpace(prepare(alignment_of(dict(list(copies.items())[:8]))).problem)
    assert states[-1].found.length == states_of(few)[-1].found.length
    assert len(states[-1].found.trees) == 50
    assert len(states) < 30


@pytest.mark.parametrize("group", [(0, 1), (1, 2, 5), (0, 2, 3, 4)])
def test_trees_with_the_absent_group_are_neither_returned_nor_counted(group):
    space = TreeSpace(prepare(alignment_of(dict.fromkeys("abcdef", "A"))).problem)
    space.absent_group = group
    state = states_of(space, exhaustive=True)[-1]
    names = frozenset("abcdef"[leaf] for leaf in group)
    split = names if "a" not in names else frozenset("abcdef") - names
    assert state.histogram == ((0, 105 - (9 if len(group) == 3 else 15)),)
    assert not any(split in clades(tree, rooted=False) for tree in space.named(state.found.trees))
    assert rows(states_of(space)[-1]) == rows(state)


def test_an_unfinished_search_proves_more_than_its_open_branches_do(monkeypatch):
    monkeypatch.setattr(exact, "_WORK_A_STEP", 100_000)
    states = states_of(evolved(random.Random(4), 11, 40, 0.9, 0))
    halfway = states[len(states) // 2]
    assert 1.2 * states[0].lower_bound < halfway.lower_bound <= states[-1].found.length
