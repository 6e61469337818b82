"""The worked examples and traps of tests/cases, through HTTP."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[1] / "cases"
ROUTES = {
    "score": "/v1/score",
    "alignments": "/v1/alignments",
    "search": "/v1/searches",
    "reconstruct": "/v1/reconstruct",
    "consensus": "/v1/consensus",
    "root": "/v1/root",
    "placements": "/v1/placements",
}
CASES = [
    pytest.param(case, id=case["id"])
    for path in sorted(FOLDER.glob("*.json"))
    for case in json.loads(path.read_text())
]


def as_files(fields):
    for name, value in fields.items():
        for part in value if name in ("alignment", "samples") and type(value) is list else [value]:
            if isinstance(part, dict) and "text" in part:
                yield name, (part["name"], part["text"].encode())
            else:
                yield name, (part if isinstance(part, str) else json.dumps(part)).encode()


def by_clade(nodes):
    tips = [[node["name"]] if node["name"] else [] for node in nodes]
    for node in reversed(nodes[1:]):
        tips[node["parent"]] += tips[node["id"]]
    named = {",".join(sorted(tips[node["id"]])): node for node in nodes}
    return {
        "states_by_clade": {key: node["states"] for key, node in named.items() if not node["name"]},
        "branch_length_by_clade": {
            key: pytest.approx(node["branch_length"]) for key, node in named.items() if node["id"]
        },
    }


def is_pointed_out(word, reply):
    """Where input is ambiguous, a refusal or a warning that names the doubt is right too."""
    said = reply.json()
    return word in (said["detail"] if reply.status_code == 422 else str(said.get("warnings")))


def test_every_route_has_cases():
    assert {case.values[0]["endpoint"] for case in CASES} == set(ROUTES)


@pytest.mark.parametrize("encoding", ["json", "multipart"])
@pytest.mark.parametrize("case", CASES)
def test_case(api, result_of, case, encoding):
    fields, expected = case["request"], case["expect"]
    body = {"json": fields} if encoding == "json" else {"files": list(as_files(fields))}
    reply = api.post(ROUTES[case["endpoint"]], **body, headers={"Cache-Control": "no-cache"})
    if "status" in expected:
        assert reply.status_code == expected["status"]
        assert [word for word in expected["mentions"] if word not in reply.json()["detail"]] == []
        return
    if "or_names" in case and is_pointed_out(case["or_names"], reply):
        return
    assert reply.is_success, reply.text
    answer = result_of(reply) if case["endpoint"] == "search" else reply.json()
    expected = dict(expected)
    assert [text for text in expected.pop("newick_has", ()) if text not in answer["newick"]] == []
    assert expected.pop("warns", "") in " ".join(answer["warnings"])
    if case["endpoint"] == "reconstruct":
        answer |= by_clade(answer["nodes"])
    assert {name: answer[name] for name in expected} == expected
