"""Placements against trying every branch."""

import random

import numpy as np
import pytest

import fewsteps
from fewsteps import InputError
from fewsteps.data.pruning import keep_tips
from fewsteps.data.tree import Tree
from fewsteps.formats import read_trees, write_newick
from tests.search.helpers import clades
from tests.twins.genomes import Outbreak
from tests.twins.trees import random_shape, tree_of

local = fewsteps.Local(progress=False)


def grown(shape, name):
    """With the name on each branch, the one above the root first."""
    yield (shape, name)
    for place, child in enumerate(() if isinstance(shape, str) else shape):
        for own in grown(child, name):
            yield (*shape[:place], own, *shape[place + 1 :])


def shape_of(tree):
    clades_of = [[] for _ in tree.parents]
    for node in range(len(clades_of) - 1, -1, -1):
        own = tuple(clades_of[node][::-1]) or tree.names[tree.labels[node]]
        clades_of[tree.parents[node]].append(own)
    return own


def without(tree, names):
    is_gone = np.isin(tree.labels, [tree.names.index(name) for name in names])
    return keep_tips(Tree(tree.parents, np.where(is_gone, -1, tree.labels), tree.names))


def check(data, reply, old, new, given_tree, *, is_rooted=False, **costs):
    (tree,) = read_trees(reply["newick"])
    assert clades(without(tree, new), rooted=True) == clades(given_tree, rooted=True)
    assert reply["score"] == local.score(data.fasta, reply["newick"], **costs)["score"]
    for count, placement in enumerate(reply["placements"]):
        before, after = without(tree, new[count:]), without(tree, new[count + 1 :])
        shape, matrix = shape_of(before), data.of(old + new[: count + 1]).fasta
        tried = list(grown(shape, new[count]))[not is_rooted :]
        if len(shape) == 2 and not is_rooted:
            tried.remove((shape[0], (shape[1], new[count])))
        scores = local.score(matrix, [write_newick(tree_of(own)) for own in tried], **costs)[
            "scores"
        ]
        assert local.score(matrix, write_newick(after), **costs)["score"] == min(scores)
        assert (placement["name"], placement["ties"]) == (new[count], scores.count(min(scores)))
        assert len(set(placement["branches"])) == placement["ties"]
        earlier = local.score(data.of(old + new[:count]).fasta, write_newick(before), **costs)
        assert placement["score"] == pytest.approx(min(scores) - earlier["score"])
        assert tree.names[tree.labels[placement["node"]]] == new[count]


def case(seed, **options):
    rng = random.Random(seed)
    data = Outbreak.random(rng, rng.randint(9, 20), rng.randint(3, 40), **options)
    names = rng.sample(list(data.rows), len(data.rows))
    old, new = names[6:], names[:6]
    return rng, data, old, new, tree_of(random_shape(rng, old, rng.choice([(2,), (2, 2, 3, 5)])))


@pytest.mark.parametrize("seed", range(50))
def test_each_genome_goes_where_trying_every_branch_would_put_it(seed):
    rng, data, old, new, tree = case(seed)
    costs = {"weights": rng.choices([0, 1, 1, 3], k=len(data.reference))} if seed % 2 else {}
    samples = rng.choice([data.of(new).maple, data.of(new).vcf(), data.of(new).fasta])
    reply = local.place(data.of(old).maple, write_newick(tree), samples, datatype="dna", **costs)
    check(data, reply, old, new, tree, **costs)
    assert reply["pattern_hash"] == local.score(data.fasta, reply["newick"])["pattern_hash"]


def test_the_listed_branches_are_the_tied_ones():
    _, data, old, new, tree = case(3)
    for backbone in data.of(old).maple, data.of(old).fasta:
        reply = local.place(backbone, write_newick(tree), data.of(new[:1]).fasta)
        (enlarged,), (placement,) = read_trees(reply["newick"]), reply["placements"]
        below = {frozenset(enlarged.taxa[enlarged.span(node)]) for node in placement["branches"]}
        tried = list(grown(shape_of(tree), new[0]))
        scores = local.score(
            data.of(old + new[:1]).fasta, [write_newick(tree_of(s)) for s in tried]
        )
        best = [node for node, own in enumerate(scores["scores"]) if own == scores["score"]]
        assert {own - {new[0]} for own in below} <= {
            frozenset(tree.taxa[tree.span(n)]) for n in best
        }


@pytest.mark.parametrize(
    "costs",
    [
        {},
        {"step_matrix": "transition_transversion"},
        {"concavity": 2},
        {"gaps": "inapplicable"},
        {"model": "ordered", "root_state": "A"},
    ],
    ids=str,
)
@pytest.mark.parametrize("file", ["fasta", "maple"])
def test_a_matrix_is_placed_on_under_any_costs(costs, file):
    _, data, old, new, tree = case(7, missing="N-")
    reply = local.place(
        getattr(data.of(old), file), write_newick(tree), data.of(new).fasta, **costs
    )
    check(data, reply, old, new, tree, is_rooted="root_state" in costs, **costs)


def test_a_large_matrix_of_dna_takes_the_quick_way_and_keeps_its_tree_resolved():
    rng = random.Random(1)
    data = Outbreak.random(rng, 210, 30)
    names = list(data.rows)
    tree = tree_of(random_shape(rng, names[2:]))
    reply = local.place(data.of(names[2:]).fasta, write_newick(tree), data.of(names[:2]).fasta)
    check(data, reply, names[2:], names[:2], tree)
    assert reply["newick"].count("(") == 209


def test_a_fossil_is_scored_with_the_matrix_s_own_ordering_and_the_tree_keeps_its_details():
    matrix = "xread 2 4 a 00 b 00 c 11 d 11 ; ccode + 0 ;\n"
    reply = local.place(matrix, "((a:1,b:1)X:2,(c:1,d:4)95:2);", "xread 2 1 e 31 ;\n")
    (placement,) = reply["placements"]
    assert (reply["score"], placement["steps"], placement["ties"]) == (4, 2, 3)
    assert reply["newick"] == "((e,(a:1,b:1)X:1):1,(c:1,d:4)95:2);"
    assert (placement["beside"], reply["backbone_id"]) == (["a", "b"], None)


def test_an_identical_sample_joins_the_polytomy_and_makes_no_group():
    maple = ">reference\nACGT\n>a\nt 1\n>b\nt 1\n>c\n>d\n>e\n"
    reply = local.place(maple, "((a,b),c,d,e);", ">x\nt 1\n")
    assert (reply["newick"], reply["placements"][0]["ties"]) == ("((x,a,b),c,d,e);", 3)


@pytest.mark.parametrize(
    ("backbone", "samples", "message"),
    [
        (">a\nAC\n>b\nAC\n>c\nCC\n", ">a\nAC\n", "samples: these taxa are there already: 'a'"),
        (">a\nAC\n>b\nAC\n>c\nCC\n", ">x\nACG\n", "samples: has 3 sites, but the alignment has 2"),
        (">ref\nAC\n>a\nt 1\n>b\n>c\n", ">x\nACG\n", "have 2 sites and 3"),
        (">ref\nAC\n>a\nt 1\n>b\n>c\n", ">ref\nAG\n>x\nt 1\n", "samples, MAPLE, line 2: its ref"),
        (">a\nAC\n>b\nAC\n>c\nCC\n", Outbreak("AC", {"x": "AT"}).vcf(), "reference: is needed"),
    ],
)
def test_samples_that_do_not_fit_are_refused(backbone, samples, message):
    with pytest.raises(InputError, match=message):
        local.place(backbone, "(a,b,c);", samples)


def test_two_vcf_files_need_no_reference_and_a_masked_site_stays_masked():
    old = Outbreak("ACGTA", {"a": "TCGTA", "b": "TCATA", "c": "ACGTA"})
    masked = old.vcf().replace("G\tA\t.\tPASS", "G\tA\t.\tlow")
    reply = local.place(masked, "(a,b,c);", Outbreak("ACGTA", {"x": "TCCTG"}).vcf())
    assert (reply["score"], reply["placements"][0]["steps"]) == (2, 1)
