"""Every criterion, and exclusions, in each operation."""

import json

import pytest

import fewsteps
from tests.problems import random_fasta

MATRIX = random_fasta(8, sites=30, seed="implied")
K = {"concavity": 0.5}
MIXED = """nstates cont; xread 7 9
&[cont]
a 1 10\nb 1.2 12\nc 1.1-1.4 ?\nd 2 30\ne 2.5 31\nf 2.4 12\ng 3 40\nh 3.25 45\ni 3 41
&[num]
a 00-00\nb 00-01\nc 0-001\nd 1-01[01]\ne 1--10\nf 1-11-\ng 11-2-\nh 1112-\ni 10122
;"""
POLYMORPHIC = """#NEXUS
begin data; dimensions ntax=4 nchar=3; matrix a (02)0? b 0{01}0 c 21(01) d 211; end;
"""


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


@pytest.mark.parametrize(
    "costs",
    [
        {"gaps": "inapplicable"},
        {"gaps": "inapplicable", "concavity": 2, "extended_weights": True},
        {"rescale_continuous": True, "polymorphism": "counted"},
    ],
    ids=str,
)
def test_every_operation_takes_measurements_beside_inapplicable_cells(either, costs):
    found = either.search(MIXED, **costs)
    assert found["proven_optimal"]
    assert either.search(MIXED, method="heuristic", parallel=2, **costs)["score"] == found["score"]
    assert set(either.score(MIXED, found["trees"], **costs)["scores"]) == {found["score"]}
    nodes = either.reconstruct(MIXED, found["trees"][0], **costs)["nodes"]
    assert sum(node["branch_length"] for node in nodes) == pytest.approx(found["steps"])
    assert (
        either.reconstruct(MIXED, found["trees"], common=True, **costs)["score"] == found["score"]
    )
    assert (
        either.compare(MIXED, found["trees"], **costs)["comparisons"][0]["score"] == found["score"]
    )
    assert either.support(MIXED, replicates=3, **costs)["replicates"] == 3
    clade = either.support(MIXED, method="bremer", **costs)["clades"][0]
    group = f"({','.join(clade['taxa'])});"
    rival = either.search(MIXED, constraint=group, constraint_mode="absent", **costs)
    assert clade["support"] == pytest.approx(rival["score"] - found["score"], abs=2e-9)
    for site, legend in (1, "a: "), (4, "-: does not apply" if "gaps" in costs else "Missing data"):
        assert legend in either.figure(
            found["trees"][0], MIXED, character=site, changes=True, **costs
        )
    methods = found["provenance"]["methods"]
    assert "as continuous (Goloboff et al. 2006)" in methods
    assert (
        ("inapplicable (Brazeau et al. 2019)" in methods)
        == ("gaps" in costs)
        != bool(found["hints"])
    )


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"root_state": "0"}, "root_state: has no meaning for continuous"),
        ({"partitions": [{"sites": "2-3", "model": "dollo"}]}, "site 2 is continuous"),
        ({"cost_vectors": True}, "cost_vectors: needs discrete states, but site 1 is continuous"),
        ({"sites": "2", "page": 1}, "page: needs discrete states, but site 2 is continuous"),
    ],
)
def test_what_has_no_meaning_for_measurements_is_refused(either, given, words):
    with pytest.raises(fewsteps.InputError, match=words):
        either.reconstruct(MIXED, "(a,b,c,d,e,f,g,h,i);", **given)


def test_an_ordered_character_takes_inapplicable_cells_as_missing_and_says_so(either):
    tree = "((a,b),(c,d),(e,(f,(g,(h,i)))));"
    found = either.score(MIXED, tree, model="ordered", gaps="inapplicable")
    assert found["score"] == either.score(MIXED, tree, model="ordered")["score"]
    assert "ordered sites, so it is missing data" in found["warnings"][0]


def test_a_file_s_own_rescaling_is_applied_unless_the_request_says_otherwise(either):
    tree, scripted = "((a,b),(c,d),(e,(f,(g,(h,i)))));", f"{MIXED} nstates stand;"
    plain, rescaled = (
        either.score(MIXED, tree, rescale_continuous=r)["score"] for r in (False, True)
    )
    assert either.score(scripted, tree)["score"] == rescaled != plain
    assert either.score(scripted, tree, rescale_continuous=False)["score"] == plain
    assert either.score(scripted, tree, assumptions="ignore")["score"] == plain


@pytest.mark.parametrize(
    ("script", "fields", "steps"),
    [
        ("", {}, [1, 1, 1]),
        ("", {"polymorphism": "counted"}, [2, 2, 2]),
        ("", {"polymorphism": "as_written"}, [2, 1, 2]),
        ("", {"polymorphism": "as_written", "model": "ordered"}, [4, 1, 2]),
        ("", {"polymorphism": "as_written", "exclude_taxa": ["a"]}, [1, 0, 2]),
        ("pset mstaxa=variable;", {}, [2, 1, 2]),
        ("pset mstaxa=poly; pset mstaxa=uncertain;", {}, [1, 1, 1]),
        ("pset mstaxa=poly;", {"polymorphism": "uncertain"}, [1, 1, 1]),
    ],
)
def test_polymorphism_is_counted_as_asked(either, script, fields, steps):
    matrix = f"{POLYMORPHIC} begin paup; {script} end;"
    found = either.score(matrix, "((a,b),(c,d));", **fields)
    assert found["site_scores"] == found["site_min_steps"] == steps
    assert either.search(matrix, **fields)["score"] == sum(steps)


def test_the_brackets_of_a_set_change_the_id_but_not_the_hash():
    replies = [
        fewsteps.Local().score(matrix, "(a,b,c,d);", polymorphism="as_written")
        for matrix in (POLYMORPHIC, POLYMORPHIC.replace("(", "{").replace(")", "}"))
    ]
    assert len({reply["provenance"]["input_hash"] for reply in replies}) == 2
    assert len({reply["pattern_hash"] for reply in replies}) == 1
    assert [len(reply["warnings"]) for reply in replies] == [0, 1]


def test_a_published_matrix_with_measurements_is_searched_to_its_end(shared):
    found = fewsteps.Local().search((shared / "benchmarks/studies/conifers.tnt").read_bytes())
    assert (found["stopped_by"], found["consensus_stable"]) == ("converged", True)
