"""Steering a search, and the memory of the best tree, through the real service."""

import pytest

from fewsteps.formats import read_trees
from tests.search.helpers import clades

PAIRS = ">a\nAAAA\n>b\nAAAC\n>c_1\nCCAG\n>d\nCCCT\n>e\nCCCT\n"
"""Its shortest tree is (a,b,(c_1,(d,e))), of 6 steps."""


@pytest.fixture
def search(api, result_of):
    return lambda **body: result_of(api.post("/v1/searches", json={"alignment": PAIRS} | body))


def test_a_constraint_costs_steps_and_the_shorter_tree_is_pointed_out(api, search):
    assert search()["score"] == 6
    result = search(constraint="((a,'c 1'),b,d,e);")
    assert (result["score"], result["trees"]) == (8, ["(a,c_1,(b,(d,e)));"])
    assert (result["shorter_tree_known"], result["best_known_score"]) == (True, 6)
    scored = api.post("/v1/score", json={"alignment": PAIRS, "tree": result["best_known_tree"]})
    assert scored.json()["score"] == 6


def test_each_spelling_of_a_demand_is_the_same_job(api):
    spellings = ["(a,b);", "((b,a));", "((a,b),c_1,d,e);", "((e,d,c_1),(b,a));", "(d,e,c_1);"]
    body = {"alignment": PAIRS, "constraint_mode": "absent"}
    replies = [api.post("/v1/searches", json=body | {"constraint": text}) for text in spellings]
    assert len({reply.json()["id"] for reply in replies}) == 1


def test_an_absent_group_gives_its_bremer_support(search):
    assert search(constraint="(a,b);", constraint_mode="absent")["score"] == 6 + 2


@pytest.mark.parametrize("outgroup", [["d", "e"], '["e", "d"]'])
def test_a_form_names_an_outgroup_and_the_trees_are_rooted_on_it(api, result_of, outgroup):
    reply = api.post("/v1/searches", data={"outgroup": outgroup}, files={"alignment": PAIRS})
    result = result_of(reply)
    assert result["trees"] == [result["consensus"]] == ["((d,e),(c_1,(a,b)));"]
    assert "[&R]" in api.get(f"{reply.headers['Location']}/result?format=nexus").text


def test_no_root_is_added_where_it_would_shorten_the_tree(api, search):
    body = {
        "alignment": ">a\n0\n>b\n2\n>c\n2\n>d\n2\n",
        "step_matrix": {"states": ["0", "1", "2"], "costs": [[0, 1, 9], [1, 0, 1], [9, 1, 0]]},
    }
    rooted = api.post("/v1/score", json=body | {"tree": "(a,(b,(c,d)));"}).json()["score"]
    result = search(outgroup="a", **body)
    scores = api.post("/v1/score", json=body | {"tree": "".join(result["trees"])}).json()["scores"]
    assert (rooted, scores, result["score"]) == (2, [3, 3, 3], 3)
    assert not result["shorter_tree_known"]


def test_collapsing_merges_the_trees_that_differ_in_unsupported_branches(search):
    rows = "".join(f">{taxon}\n{'A' if taxon < 'c' else 'C'}\n" for taxon in "abcdefgh")
    result = search(alignment=rows, collapse=True, max_trees=1)
    (tree,) = read_trees("".join(result["trees"]))
    assert (clades(tree, rooted=False), result["truncated"]) == ({frozenset("cdefgh")}, False)
    assert search(alignment=rows, max_trees=1)["truncated"]


def test_a_constraint_that_every_tree_meets_gets_a_warning(search):
    assert "Every tree meets" in search(constraint="((a,b));", seed=77)["warnings"][-1]


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"outgroup": ["a", "x"]}, "outgroup", "'x'"),
        ({"outgroup": ["a", "b", "c_1", "d", "e"]}, "outgroup", "no ingroup"),
        ({"outgroup": {"a": 1}}, "outgroup", "list"),
        ({"constraint": "((a,x),b,d);"}, "constraint", "'x'"),
        ({"constraint": "((a,b),a,d);"}, "constraint", "'a' occurs twice"),
        ({"constraint": "((a,b),,d);"}, "constraint", "no name"),
        ({"constraint": "((a,b),d"}, "constraint", "Newick"),
        ({"constraint": "(a,b);(a,d);"}, "constraint", "one tree"),
        ({"constraint": "((a,b),d,e);", "outgroup": ["a", "d"]}, "constraint", "mixes"),
        ({"constraint": "((a,b),d,e);", "constraint_mode": "absent"}, "constraint", "exactly one"),
        ({"constraint": "((a,b),c_1,(d,e));", "constraint_mode": "absent"}, "constraint", "2 gr"),
        ({"constraint_mode": "absent"}, "constraint_mode", "no constraint"),
        ({"constraint": "((a,b),d,e);", "start_tree": "((a,d),b,e);"}, "start_tree", "'d', 'e'"),
        ({"start_tree": "((a,d),b,y);"}, "start_tree", "'y'"),
        ({"start_tree": "(a,b,d);", "start_from_best": True}, "start_from_best", "start_tree"),
        ({"effort": 10}, "effort", "9"),
        ({"parallel": 0}, "parallel", "1"),
    ],
)
def test_bad_steering_is_refused_and_nothing_is_queued(api, fields, field, words):
    newest = api.get("/v1/jobs?limit=1").json()["next_cursor"]
    reply = api.post("/v1/searches", json={"alignment": PAIRS} | fields)
    assert (reply.status_code, reply.json()["field"]) == (422, field)
    assert words in reply.json()["detail"]
    assert api.get("/v1/jobs?limit=1").json()["next_cursor"] == newest


def test_a_later_search_shows_in_an_earlier_result_and_can_be_started_from(api, search, unseen):
    body = {"alignment": unseen(45, 80).fasta, "method": "heuristic"}
    first = search(stop_at_score=1e6, start_from_best=True, **body)
    assert (first["shorter_tree_known"], first["best_known_tree"]) == (False, None)
    assert "No tree is known" in first["warnings"][-2]
    best = search(effort=1, **body)
    assert search(stop_at_score=1e6, **body)["best_known_score"] == best["score"] < first["score"]
    assert search(stop_at_score=1e6, start_from_best=True, **body)["score"] <= best["score"]
    given = search(stop_at_score=1e6, start_tree=best["trees"][-1], **body)
    assert given["score"] <= best["score"]
    assert (
        search(stop_at_score=1e6, gaps="state", model="ordered", **body)["best_known_tree"] is None
    )


def test_scoring_a_resolved_tree_adds_it_to_the_memory(api, search, unseen):
    body = {"alignment": f"{PAIRS}>{unseen().taxa[-1]}\n????\n"}
    other = body["alignment"].split(">")[-1].split()[0]
    forced = body | {"constraint": "((a,d),(b,e));"}
    api.post("/v1/score", json=body | {"tree": f"(a,b,{other},(c_1,(d,e)));"})
    assert not search(**forced)["shorter_tree_known"]
    api.post("/v1/score", json=body | {"tree": f"((a,b),({other},(c_1,(d,e))));"})
    assert search(**forced)["best_known_score"] == 6
    assert "is not the start" in search(start_from_best=True, seed=2, **forced)["warnings"][-1]
