"""What a file brings with it, and the fields that settle how it is read, through HTTP."""

import gzip
import json

import pytest

from tests.formats.test_tables import workbook

NEXUS = """#NEXUS
begin data; dimensions ntax=4 nchar=2; charstatelabels 1 '=tail' / no yes; matrix
a 00 b 02 c 10 d 12; end;
begin assumptions; typeset * t = ord: 2; wtset * w = 0.5: 1; end;
begin trees; tree one = ((1,2),(3,4)); tree two = ((1,3),(2,4)); end;
"""


def test_a_stored_file_keeps_its_trees_assumptions_and_labels(api, result_of):
    stored = api.post("/v1/alignments", json={"alignment": NEXUS}).json()
    applied = ["TYPESET 't' (line 4)", "WTSET 'w' (line 4)"]
    assert (stored["format"], stored["tree_count"], stored["assumptions"]) == ("nexus", 2, applied)
    body = {"alignment_id": stored["alignment_id"]}
    scored = api.post("/v1/score", json=body).json()
    assert (scored["scores"], scored["assumptions"]) == ([4.5, 3], applied)
    assert scored["character_labels"] == ["=tail", None]
    assert scored["state_labels"] == [{"0": "no", "1": "yes"}, {}]
    assert api.post("/v1/score", json=body | {"assumptions": "ignore"}).json()["scores"] == [3, 3]
    found = result_of(api.post("/v1/searches", json=body))
    assert (found["trees"], found["assumptions"]) == (["(a,c,(b,d));"], applied)
    plain = api.post("/v1/alignments", json={"alignment": NEXUS.replace("ord:", "unord:")}).json()
    assert plain["alignment_id"] != stored["alignment_id"]
    assert plain["pattern_hash"] == stored["pattern_hash"]


def test_sites_come_as_a_table(api):
    assert api.post("/v1/score?format=csv", json={"alignment": NEXUS}).text.splitlines()[1:] == [
        "1,'=tail,0.5,2,1,2,0.5,0,0",
        "2,,1,2,2,4,1,1,1",
    ]


def test_a_whole_body_may_be_compressed(api):
    headers = {"Content-Type": "application/json", "Content-Encoding": "gzip"}
    content = gzip.compress(json.dumps({"alignment": NEXUS}).encode())
    assert api.post("/v1/score", content=content, headers=headers).json()["score"] == 3


def test_workbooks_give_the_matrix_and_the_costs(api):
    files = {
        "alignment": workbook(notes=[["none"]], data=[["a", 0], ["b", 1]]),
        "matrix": "data",
        "step_matrix": workbook(costs=[[None, 0, 1], [0, 0, 2.5], [1, 2.5, 0]]),
        "tree": "(a,b);",
    }
    assert api.post("/v1/score", files=files).json()["score"] == 2.5


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"alignment": ">a\nA\n>b\nC"}, "tree", "unless the alignment's file has trees"),
        ({"alignment": NEXUS.replace("(3,4)", "(3,4")}, "tree", "NEXUS, line 5"),
        ({"alignment": NEXUS.replace("ord:", "strat:")}, "alignment", "line 4: TYPESET"),
        ({"alignment": NEXUS, "matrix": 2}, "matrix", "it has 1"),
        ({"alignment": NEXUS, "header": True}, "header", "applies only to tables"),
        ({"alignment": NEXUS, "alignment_format": "phylip"}, "alignment", "numbers of taxa"),
        ({"alignment": NEXUS, "encoding": "klingon"}, "encoding", "character set"),
        ({"alignment_id": "0", "matrix": 1}, "matrix", "none is sent"),
    ],
)
def test_refusals_name_the_field(api, fields, field, words):
    reply = api.post("/v1/score", json=fields)
    assert (reply.status_code, reply.json()["field"]) == (422, field)
    assert words in reply.json()["detail"]
