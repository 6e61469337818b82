"""Implied weights and exclusions in each operation."""

import json

import pytest

import fewsteps
from tests.store.problems import random_fasta

MATRIX = random_fasta(8, sites=30, seed="implied")
K = {"concavity": 0.5}


def test_every_operation_gives_a_search_s_trees_its_score(either):
    found, plain = either.search(MATRIX, **K), either.search(MATRIX)
    assert (found["proven_optimal"], found["lower_bound"]) == (True, found["score"])
    assert found["score"] + found["fit"] == pytest.approx(30)
    assert (
        "Implied weights (Goloboff 1993) were used, with k = 0.5;" in found["provenance"]["methods"]
    )
    tree = found["trees"][0]
    for reply in either.score(MATRIX, tree, **K), either.reconstruct(MATRIX, tree, **K):
        assert [reply[name] for name in ("score", "steps", "fit")] == [
            found[name] for name in ("score", "steps", "fit")
        ]
    nodes = either.reconstruct(MATRIX, tree, **K)["nodes"]
    assert sum(node["branch_length"] for node in nodes) == pytest.approx(found["steps"])
    assert nodes == either.reconstruct(MATRIX, tree)["nodes"]
    other, best = either.compare(MATRIX, [plain["trees"][0], tree], **K)["comparisons"]
    assert (best["score"], best["steps"], other["steps"]) == (
        found["score"],
        found["steps"],
        plain["score"],
    )
    assert other["difference"] == pytest.approx(other["score"] - best["score"], abs=2e-9)


def test_bremer_support_is_in_units_of_score(either):
    least = either.search(MATRIX, **K)["score"]
    clades = either.support(MATRIX, method="bremer", **K)["clades"]
    assert clades
    for clade in clades:
        group = f"({','.join(clade['taxa'])});"
        rival = either.search(MATRIX, constraint=group, constraint_mode="absent", **K)
        assert (clade["support"], clade["exact"]) == (
            pytest.approx(rival["score"] - least, abs=2e-9),
            True,
        )


def test_a_search_stops_at_a_score_as_other_programs_print_it():
    matrix = random_fasta(16, seed="printed")
    least = fewsteps.search_trees(matrix, concavity=11).score
    printed = round(least, 5)
    found = fewsteps.Local().search(matrix, concavity=11, stop_at_score=printed)
    assert (found["stopped_by"], found["score"], printed != least) == ("stop_at_score", least, True)


def test_excluded_taxa_leave_the_matrix_and_every_tree(either):
    smaller = "".join(f">{record}" for record in MATRIX.split(">")[3:])
    trees = {"constraint": "((t0,t2,t7),t1,t3,t4);", "start_tree": "((t2,t7),(t0,t3),t1,t4,t5);"}
    found = either.search(MATRIX, exclude_taxa="t0,t1", **trees)
    assert found["trees"] == either.search(smaller, constraint="((t2,t7),t3,t4);")["trees"]
    assert "6 taxa and 30 characters. 2 more taxa were left out." in found["provenance"]["methods"]
    whole = "((t0:1,t2:2)7:3,(t1,(t3,t4)88),(t5,(t6,t7)));"
    scored = either.score(MATRIX, whole, exclude_taxa=["t0", "t1"], outgroup="t2")
    assert (scored["score"], scored["warnings"]) == (
        either.score(smaller, "(t2,(t3,t4),(t5,(t6,t7)));")["score"],
        [],
    )
    svg = either.figure(whole, MATRIX, exclude_taxa=["t0", "t1"], support_tree=whole)
    assert (">88<" in svg, ">t0<" in svg) == (True, False)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"concavity": 0}, "concavity: must be greater"),
        ({"concavity": -3}, "concavity: must be greater"),
        ({"concavity": float("inf")}, "concavity: special"),
        ({"extended_weights": True}, "extended_weights: .* give concavity"),
        ({"concavity": 3, "weights": [1e9] * 30}, "concavity: the weights are too large"),
        ({"exclude_taxa": ["t9"]}, "exclude_taxa: no taxon is named 't9'"),
        ({"exclude_taxa": [f"t{n}" for n in range(7)]}, "exclude_taxa: fewer than two"),
        ({"exclude_taxa": "t1", "outgroup": "t1"}, "outgroup: no taxon is named 't1'"),
        ({"exclude_sites": "31"}, "exclude_sites: there is no site 31"),
        ({"exclude_sites": "constant"}, "exclude_sites: 'constant' is not a site"),
    ],
)
def test_what_has_no_meaning_is_refused(either, given, words):
    with pytest.raises(fewsteps.InputError, match=words):
        either.search(MATRIX, **given)


@pytest.mark.parametrize(("study", "score", "count"), [(1, 17.51060, 81), (2, 699, 120)])
def test_published_studies_come_out_as_their_authors_had_them(shared, study, score, count):
    """TNT collapses trees by default."""
    row = (shared / "benchmarks/studies.tsv").read_text().splitlines()[1 + study].split("\t")
    matrix = (shared / "benchmarks/studies" / row[0]).read_bytes()
    found = fewsteps.Local().search(matrix, **json.loads(row[1]) | {"collapse": True})
    assert (round(found["score"], 5), found["tree_count"]) == (score, count)


def test_a_constraint_with_more_groups_than_a_length_has_room_for_is_kept():
    """Under implied weights, what broken groups cost has a ceiling."""
    ladder = "(" * 295 + "t0" + "".join(f",t{taxon})" for taxon in range(1, 296)) + ";"
    matrix = random_fasta(300, seed="ladder")
    found = fewsteps.search_trees(matrix, constraint=ladder, effort=1, max_trees=1, **K)
    assert fewsteps.score_trees(matrix, found.trees, **K).score == found.score
    backbones = fewsteps.Local().compare(None, [found.trees[0], ladder], prune=True)
    assert backbones["comparisons"][1]["robinson_foulds"] == 0
