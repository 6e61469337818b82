import random

import pytest

import fewsteps
from fewsteps.data.costs.model import CostModel
from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.formats import read_alignment, read_trees, write_newick
from fewsteps.genomes.result import genome_result
from fewsteps.genomes.search import GenomeSearch, GenomeSettings, GenomeState, new_rearranger
from fewsteps.operations.inputs.engines import choose_engine
from tests.search.helpers import clades
from tests.twins import sankoff
from tests.twins.genomes import Outbreak
from tests.twins.trees import random_tree

local = fewsteps.Local(progress=False)


def problem_of(file):
    return choose_engine(read_alignment(file), CostModel()).prepared.problem


@pytest.mark.parametrize("seed", range(25))
def test_the_kernel_s_length_is_a_true_bound_that_cold_moves_never_raise(seed):
    rng = random.Random(seed)
    data = Outbreak.random(rng, rng.randint(4, 40), rng.randint(3, 30))
    problem, full = problem_of(data.maple), problem_of(data.fasta)
    tree, kernel = random_tree(rng, problem.taxa, (2, 2, 4)), new_rearranger(problem)

    def true_length():
        own = type(tree)(*kernel.tree(), problem.taxa)
        assert sorted(own.taxa) == list(problem.taxa)
        return full.weights @ sankoff.pattern_steps(full, own)

    kernel.assign(tree.parents, tree.labels, seed, False, lambda: None)
    assert kernel.length == true_length() == full.weights @ sankoff.pattern_steps(full, tree)
    for heat in 0, 0, 500, 0:
        before = kernel.length
        kernel.sweep(heat, 10**9, lambda: None)
        assert true_length() <= kernel.length
        assert heat or kernel.length <= before


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_the_proven_length_and_every_branch_has_a_change(seed):
    rng = random.Random(seed)
    data = Outbreak.random(rng, 12, 25)
    costs = {"exclude_sites": "1-3"} if seed % 2 else {}
    found = local.search(data.maple, method="heuristic", **costs)
    exact = local.search(data.fasta, method="branch_and_bound", max_trees=1, **costs)
    explained = local.reconstruct(data.fasta, found["trees"][0], **costs)
    assert found["score"] == exact["score"] == explained["score"]
    assert all(node["max_length"] for node in explained["nodes"][1:] if node["name"] is None)
    tree, consensus = read_trees(found["trees"][0] + found["consensus"])
    assert clades(consensus, rooted=False) <= clades(tree, rooted=False)
    assert (found["consensus_stable"], found["all_trees_found"]) == (False, False)
    assert "Ties are not listed" in found["warnings"][0]


def test_the_consensus_lacks_a_group_that_an_equally_short_tree_lacks():
    data = Outbreak(
        "AAAA", {"a": "CCAA", "b": "CAAA", "c": "ACAA", "d": "AAAA", "e": "AATT", "f": "AATT"}
    )
    found = local.search(data.maple, method="heuristic")
    assert found["trees"][0].count("(") == 3
    assert clades(*read_trees(found["consensus"]), rooted=False) == clades(
        *read_trees("(a,b,c,d,(e,f));"), rooted=False
    )


def test_the_result_does_not_depend_on_where_slices_end():
    data = Outbreak.random(random.Random(1), 500, 300)
    problem, settings = problem_of(data.maple), GenomeSettings(effort=1)
    whole, saved = GenomeSearch(problem, settings), None
    whole.advance(600, lambda progress: True)
    while saved is None or saved.stopped_by is None:
        sliced = GenomeSearch(problem, settings, 0, saved)
        sliced.advance(0, lambda progress: True)
        saved = decode(GenomeState, encode(sliced.save()))
    one, other = (genome_result(problem, settings, [state]) for state in (whole.save(), saved))
    assert write_newick(one.trees[0]) == write_newick(other.trees[0])
    assert write_newick(one.consensus) == write_newick(other.consensus)


def test_a_start_tree_an_outgroup_and_the_ways_to_stop():
    rng = random.Random(2)
    data = Outbreak.random(rng, 60, 200)
    start = write_newick(random_tree(rng, sorted(data.rows), (1, 2, 3)))
    length = local.score(data.fasta, start)["score"]
    at_once = local.search(data.maple, start_tree=start, stop_at_score=length)
    assert (at_once["score"], at_once["stopped_by"]) == (length, "stop_at_score")
    hurried = local.search(data.maple, time_limit=1e-6, start_tree="(((s1,s2),s3));", outgroup="s5")
    assert (hurried["stopped_by"], hurried["trees"][0][:4]) == ("time_limit", "(s5,")
    assert hurried["score"] == local.score(data.fasta, hurried["trees"][0])["score"] < length


def test_the_tree_is_rooted_nearest_to_the_reference():
    rows = {"a": "AAA", "b": "AAA", "c": "CAA", **{f"d{n}": "CCA" for n in range(5)}}
    (tree,) = read_trees(local.search(Outbreak("AAA", rows).maple, method="heuristic")["trees"][0])
    at_root = {tree.names[label] for label in tree.labels[tree.parents == 0] if label >= 0}
    assert at_root == {"a", "b"}


def test_a_few_genomes_get_a_proof_and_lose_their_idle_branches():
    maple = ">reference\nACGT\n>a\nt 1\n>b\nt 1\n>c\n>d\n>e\n>f\n"
    found = local.search(maple)
    assert (found["proven_optimal"], found["tree_count"], found["trees"][0].count("(")) == (
        True,
        1,
        2,
    )


def test_the_recorded_settings_repeat_the_search():
    maple = Outbreak.random(random.Random(3), 50, 100).maple
    found = local.search(maple, seed=4)
    assert local.search(maple, **found["provenance"]["settings"])["trees"] == found["trees"]


def test_a_tree_that_is_built_in_haste_has_every_sample_and_its_true_length():
    data = Outbreak.random(random.Random(4), 300, 500)
    hurried = local.search(data.maple, time_limit=1e-9)
    assert hurried["score"] == local.score(data.fasta, hurried["trees"][0])["score"]
    assert hurried["score"] < 1.5 * local.search(data.maple, effort=1)["score"]
