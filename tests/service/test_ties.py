"""A search's consensus, its collapsed trees, and the changes that its trees have in common."""

import re

import pytest

from fewsteps.formats import read_trees
from tests.search.helpers import clades

# Two characters put c with d, and two put b with c. The last two mark the group of all three.
ROWS = {"a": "000000", "b": "001111", "c": "111111", "d": "110011", "e": "000000"}
CONFLICT = {"alignment": "".join(f">{taxon}\n{row}\n" for taxon, row in ROWS.items())}
TIES = "(a,e,(b,(c,d)));\n(a,e,(d,(b,c)));"
RANGES = "xread 1 4\na 1\nb 1\nc [02]\nd 1\n;\nccode + 0;\n"


def marks(reply):
    """The sites of the synapomorphies of the group of b, c and d."""
    (node,) = (node for node in reply["nodes"][1:] if node["name"] is None)
    return [each["site"] for each in node["synapomorphies"]]


def test_one_kept_tree_still_gives_the_whole_consensus_and_the_indices(api, result_of):
    result = result_of(api.post("/v1/searches", json=CONFLICT | {"max_trees": 1}))
    assert clades(read_trees(result["consensus"])[0]) == {frozenset("bcd")}
    assert (result["consensus_stable"], result["consensus_proven"]) == (True, True)
    assert (result["steps"], result["consistency_index"]) == (8, 0.75)
    assert "The list of trees is incomplete" in result["provenance"]["methods"]


def test_a_search_that_was_cut_short_says_so_everywhere(api, result_of, unseen):
    body = {"alignment": unseen(60, 30).fasta, "time_limit": 0.05}
    result = result_of(api.post("/v1/searches", json=body))
    assert (result["truncated"], result["consensus_stable"]) == (True, False)
    assert "Raise time_limit" in result["warnings"][0]
    assert "not shown to be stable" in result["provenance"]["methods"]


def test_the_rule_of_the_greatest_length_keeps_a_branch_that_may_have_a_change(api, result_of):
    body = {"alignment": ">a\n0\n>b\n0\n>c\n?\n>d\n1\n>e\n1\n"}
    least = result_of(api.post("/v1/searches", json=body | {"collapse": True}))
    greatest = result_of(api.post("/v1/searches", json=body | {"collapse_rule": "max_length"}))
    assert {"(a,b,c,d,e);"} == set(least["trees"]) - set(greatest["trees"])
    assert "greatest length is zero" in greatest["provenance"]["methods"]
    contrary = body | {"collapse": False, "collapse_rule": "max_length"}
    assert api.post("/v1/searches", json=contrary).json()["field"] == "collapse_rule"


@pytest.mark.parametrize(
    ("fields", "score"),
    [
        ({}, 0),
        ({"ordered_sets": "listed"}, 1),
        ({"assumptions": "ignore", "model": "ordered"}, 1),
        ({"assumptions": "ignore", "model": "ordered", "ordered_sets": "range"}, 0),
        ({"model": "unordered", "ordered_sets": "range"}, 1),
    ],
)
def test_an_ordered_set_is_a_range_as_tnt_reads_it(api, fields, score):
    body = {"alignment": RANGES, "tree": "((a,b),(c,d));"} | fields
    reply = api.post("/v1/score", json=body).json()
    assert reply["score"] == score
    assert any("range" in text for text in reply["assumptions"]) == (not fields)


def test_a_tnt_file_and_its_nexus_twin_are_stored_apart(api):
    nexus = (
        '#NEXUS\nbegin data; dimensions ntax=4 nchar=1; format symbols="012";\n'
        "matrix\na 1\nb 1\nc {02}\nd 1\n;\nend;"
    )
    files = RANGES.partition("ccode")[0], nexus
    stored = [api.post("/v1/alignments", json={"alignment": text}).json() for text in files]
    body = {"tree": "((a,b),(c,d));", "model": "ordered"}
    bodies = (body | {"alignment_id": each["alignment_id"]} for each in stored)
    assert [api.post("/v1/score", json=each).json()["score"] for each in bodies] == [0, 1]


def test_a_consensus_that_is_taken_for_a_tree_gets_a_warning(api):
    alone = api.post("/v1/reconstruct", json=CONFLICT | {"tree": "(a,e,(b,c,d));"}).json()
    assert "set common" in alone["warnings"][0]


def test_only_the_marks_of_every_tree_are_common(api):
    common = api.post("/v1/reconstruct", json=CONFLICT | {"tree": TIES, "common": True}).json()
    assert (marks(common), common["warnings"], common["score"]) == ([5, 6], [], 8)
    assert common["site_scores"] == [None, None, None, None, 1, 1]
    assert "each of the 2 trees" in common["provenance"]["methods"]


def test_trees_with_different_roots_or_lengths_are_mapped_with_a_warning(api):
    trees = "(a,e,(b,(c,d)));\n(c,(b,(a,e)),d);\n((c,(b,d)),a,e);"
    reply = api.post("/v1/reconstruct", json=CONFLICT | {"tree": trees, "common": True}).json()
    assert ["rooted on 'a'" in reply["warnings"][0], "8 to 10" in reply["warnings"][1]] == [1, 1]
    assert frozenset("bcd") in clades(read_trees(reply["newick"])[0])


def test_a_figure_has_the_common_marks_and_the_labels_of_another_tree(api):
    body = CONFLICT | {"tree": TIES, "common": True, "changes": True}
    reply = api.post("/v1/figure", json=body | {"support_tree": "(b,c,d,(a,e)97);"})
    texts = re.findall(">([^<]+)</text>", reply.text)
    assert ({"97", "5", "6"} <= set(texts), {"2", "3", "4"} & set(texts)) == (True, set())
    assert reply.headers["Fewsteps-Warnings"] == "[]"
    alone = api.post("/v1/figure", json=CONFLICT | {"tree": "(a,e,(b,c,d));", "changes": True})
    assert "set common" in alone.headers["Fewsteps-Warnings"]


@pytest.mark.parametrize(
    ("route", "fields", "field"),
    [
        ("reconstruct", {"tree_number": 1}, "tree_number"),
        ("reconstruct", {"first_pass": True}, "first_pass"),
        ("figure", {"support_tree": "(a,b,(c,x)9);"}, "support_tree"),
        ("figure", {"support_tree": TIES}, "support_tree"),
        ("figure", {"alignment": None}, "common"),
    ],
)
def test_what_cannot_go_with_common_is_refused(api, route, fields, field):
    reply = api.post(f"/v1/{route}", json=CONFLICT | {"tree": TIES, "common": True} | fields)
    assert (reply.status_code, reply.json()["field"]) == (422, field)
