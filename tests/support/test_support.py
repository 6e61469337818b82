import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from fewsteps.data.costs.model import CostModel
from fewsteps.formats import write_newick
from fewsteps.scoring.lengths import tree_lengths
from fewsteps.scoring.prepare import prepare
from fewsteps.scoring.problem import is_rooted
from fewsteps.search.exact import Exact, start_exact
from fewsteps.search.space import TreeSpace
from fewsteps.support.chain import Support
from fewsteps.support.resampling import replicate_trees, resampled
from fewsteps.support.result import support_result
from fewsteps.support.settings import SupportSettings, support_key, support_settings
from fewsteps.trees.groups import Groups
from tests.search.helpers import clades, through_the_store
from tests.twins.problems import alignment_of, random_request
from tests.twins.trees import random_tree, rooted_shapes, tree_of, unrooted_shapes

QUARTET = tree_of((("a", "b"), ("c", "d")))


def run(prepared, slice_seconds=60, **fields):
    """As a job would: chain by chain, and each slice from the last one's saved state."""
    settings = support_settings(prepared, SupportSettings(**fields))
    states = []
    for chain in range(settings.chains):
        work = Support(prepared.problem, settings, chain)
        while not work.finished:
            work = Support(prepared.problem, settings, chain, through_the_store(work.save()))
            work.advance(slice_seconds, lambda progress: True)
        states.append(work.save())
    return support_result(prepared.problem, settings, states)


def quartet(for_ab, for_ac, constant=0, **costs):
    columns = ["AACC"] * for_ab + ["ACAC"] * for_ac + ["AAAA"] * constant
    rows = dict(zip("abcd", zip(*columns, strict=True), strict=True))
    return prepare(alignment_of(rows), CostModel(**costs))


def near(share, replicates):
    return pytest.approx(100 * share, abs=350 * math.sqrt(share * (1 - share) / replicates))


def test_the_bootstrap_of_four_taxa_is_binomial():
    """Of ten sites drawn, more than five must be for the tree. Five make a tie of two trees."""
    drawn = stats.binom(10, 0.6)
    (clade,) = run(quartet(6, 4), replicates=1500, tree=QUARTET).clades
    assert clade.support == near(drawn.sf(5) + drawn.pmf(5) / 2, 1500)


def test_sites_are_resampled_and_not_patterns_or_units_of_weight():
    """The one telling site is missed as often whatever its weight. Then three trees tie."""
    missed = 0.9**10
    prepared = quartet(1, 0, 14, weights=[50] + [1] * 9 + [0] * 5)
    (clade,) = run(prepared, replicates=800, tree=QUARTET).clades
    assert clade.support == near(1 - missed + missed / 3, 800)


def test_the_jackknife_deletes_each_site_by_itself():
    (clade,) = run(quartet(2, 0), method="jackknife", deletion=0.5, replicates=800).clades
    assert clade.support == near(0.75 + 0.25 / 3, 800)


@pytest.mark.parametrize("method", ["bootstrap", "jackknife", "bremer"])
@pytest.mark.parametrize("kind", ["weights", "mixed_rooted"])
def test_chains_slices_and_column_order_make_no_difference(method, kind):
    alignment, costs = random_request(random.Random(1), 9, kind, 30)
    prepared, fields = prepare(alignment, costs), {"method": method, "replicates": 12}
    alone, shared = run(prepared, **fields), run(prepared, 0, chains=3, **fields)
    assert (alone.clades, write_newick(alone.tree)) == (shared.clades, write_newick(shared.tree))
    assert method == "bremer" or write_newick(alone.majority) == write_newick(shared.majority)
    if kind == "weights":
        turned = replace(alignment, codes=alignment.codes[:, ::-1].copy())
        other = prepare(turned, replace(costs, weights=costs.weights[::-1]))
        settings = SupportSettings(**fields)
        assert (
            len({support_key(p.problem, support_settings(p, settings)) for p in (prepared, other)})
            == 1
        )


@pytest.mark.parametrize(
    "kind", ["unordered", "ordered", "dollo", "asymmetric", "non_metric", "mixed"]
)
@pytest.mark.parametrize("is_given", [False, True])
def test_bremer_values_are_those_of_an_exhaustive_search(kind, is_given):
    rng = random.Random(kind)
    prepared = prepare(*random_request(rng, 6, kind, 30))
    problem, rooted = prepared.problem, is_rooted(prepared.problem)
    shapes = (rooted_shapes if rooted else unrooted_shapes)(problem.taxa)
    trees = [tree_of(shape, problem.taxa) for shape in shapes]
    every = list(
        zip(tree_lengths(problem, trees), (clades(t, rooted=rooted) for t in trees), strict=True)
    )
    result = run(
        prepared, method="bremer", tree=random_tree(rng, problem.taxa) if is_given else None
    )
    assert result.score == problem.score(shortest := min(every)[0])
    assert len(result.clades) == len(clades(result.tree, rooted=rooted))
    for clade in result.clades:
        group = frozenset(problem.taxa[label] for label in result.tree.clade(clade.node))
        sides = {group} if rooted else {group, frozenset(problem.taxa) - group}
        lacking = min(length for length, groups in every if not sides & groups)
        assert (clade.support, clade.exact) == (problem.score(lacking - shortest), True)


def test_bremer_values_of_a_large_tree_are_upper_bounds():
    prepared = prepare(*random_request(random.Random(3), 42, "unordered", 60))
    result = run(prepared, method="bremer", effort=1)
    assert {clade.exact for clade in result.clades} == {False}


def test_replicates_with_many_ties_vote_as_their_full_lists_would():
    """The first trees of each list would give groups of identical taxa far too much support."""
    rows = [
        "AAAAAA",
        "AAAAAA",
        "AAAAAA",
        "CAAA?A",
        "CCAAAA",
        "CCAA?C",
        "C?CAAC",
        "AACCCA",
        "AACCCA",
    ]
    prepared = prepare(alignment_of({f"t{n}": row for n, row in enumerate([*rows, "??CC??"])}))
    problem, replicates = prepared.problem, 60
    settings = support_settings(prepared, SupportSettings(replicates=replicates, max_trees=20))
    expected, found = Counter(), Counter()
    for number in range(replicates):
        space = TreeSpace(resampled(problem, settings, np.random.default_rng([1, number])))
        exact = Exact(space, start_exact(space, space.longest), exhaustive=False, tree_limit=10**7)
        while not (state := exact.step()).finished:
            pass
        every = state.found.trees
        every = every[np.random.default_rng(0).permutation(len(every))[:300]]
        sampled, _ = replicate_trees(problem, settings, number, lambda: None)
        for votes, trees in (expected, space.named(every)), (found, sampled):
            for group in Groups.of(trees, rooted=False).hashes.tolist():
                votes[group] += 100 / replicates / len(trees)
    assert max(abs(found[group] - expected[group]) for group in expected | found) < 5


def test_symmetric_resampling_and_gc_are_those_of_an_exact_calculation():
    """Three sites are for the tree and two against. A tie has no group in its strict consensus."""
    one = np.array([0.3, 0.4, 0.3])
    three, two = np.convolve(np.convolve(one, one), one), np.convolve(one, one)
    chances = np.outer(three, two)
    wins, losses = np.tril(chances, -1).sum(), np.triu(chances, 1).sum()
    (clade,) = run(
        quartet(3, 2), method="symmetric", deletion=0.3, replicates=2000, tree=QUARTET
    ).clades
    assert clade.support == near(wins, 2000)
    assert clade.support - clade.gc == near(losses, 2000)


@pytest.mark.parametrize("kind", ["unordered", "mixed_rooted"])
def test_gc_is_that_of_the_replicates_strict_consensuses(kind):
    rng = random.Random(5)
    prepared = prepare(*random_request(rng, 7, kind, 12))
    problem, rooted = prepared.problem, is_rooted(prepared.problem)
    fields = {"replicates": 40, "tree": random_tree(rng, problem.taxa)}
    settings, counts = support_settings(prepared, SupportSettings(**fields)), Counter()
    for number in range(40):
        trees, _ = replicate_trees(problem, settings, number, lambda: None)
        counts.update(set.intersection(*(set(clades(tree, rooted=rooted)) for tree in trees)))
    result, everyone = run(prepared, chains=3, **fields), frozenset(problem.taxa)
    for clade in result.clades:
        group = frozenset(problem.taxa[label] for label in result.tree.clade(clade.node))
        rivals = [
            count
            for other, count in counts.items()
            if group & other
            and group - other
            and other - group
            and (rooted or everyone - group - other)
        ]
        own = counts[group] + (0 if rooted else counts[everyone - group])
        assert clade.gc == 2.5 * (own - max(rivals, default=0))


def test_a_quick_replicate_gives_no_support_to_groups_of_identical_taxa():
    rows = {f"t{n:02}": "".join("AC"[n // 4 == own] * 8 for own in range(14)) for n in range(56)}
    shape = ((("t00", "t01"), "t02", "t03"), *list(rows)[4:])
    result = run(prepare(alignment_of(rows)), replicates=60, tree=tree_of(shape, tuple(rows)))
    four, two = result.clades
    assert (result.is_quick, four.support, four.gc, two.gc) == (True, 100, 100, 0)
    assert two.support == pytest.approx(20, abs=6)  # Three of the fifteen trees have the pair.


def test_the_default_tree_is_the_consensus_of_all_shortest_trees():
    rows = {f"t{taxon:02}": "AC"[taxon % 2] * 3 for taxon in range(16)}
    result = run(prepare(alignment_of(rows)), method="bremer")
    assert ([clade.support for clade in result.clades], result.consensus_stable) == ([3], True)
