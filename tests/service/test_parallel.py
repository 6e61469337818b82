"""One search on two real workers, beside the same search on one."""

import time

import pytest

from tests.problems import random_fasta
from tests.servers import Service


@pytest.fixture(scope="module")
def pair(tmp_path_factory, connect):
    with (
        Service(tmp_path_factory.mktemp("data"), workers=2) as service,
        connect(service.url) as api,
    ):
        yield api


def search(api, **body):
    location = api.post("/v1/searches", json=body).headers["Location"]
    job = api.get(location, params={"wait": 100}).json()
    assert job["status"] == "finished", job
    return api.get(f"{location}/result").json()


@pytest.mark.parametrize(
    ("taxa", "method"),
    [(9, "exhaustive"), (12, "branch_and_bound"), (11, "auto"), (24, "heuristic")],
)
def test_the_result_does_not_depend_on_the_number_of_workers(api, pair, taxa, method):
    body = {"alignment": random_fasta(taxa, 30), "method": method, "max_trees": 500, "effort": 1}
    one, two = (search(service, parallel=3, **body) for service in (api, pair))
    for field in one.keys() - {"seconds", "history"}:
        assert one[field] == two[field], field
    assert two["proven_optimal"] == (method != "heuristic")
    if two["proven_optimal"]:
        whole = search(api, **body)
        assert sorted(two["trees"]) == sorted(whole["trees"])
        assert two.get("score_histogram") == whole.get("score_histogram")
    trees = {"alignment": body["alignment"], "tree": "".join(two["trees"])}
    assert set(pair.post("/v1/score", json=trees).json()["scores"]) == {two["score"]}


def test_the_time_limit_is_for_the_whole_search(api, pair):
    body = {"alignment": random_fasta(40), "method": "branch_and_bound", "time_limit": 1}
    for service in api, pair:
        start = time.monotonic()
        result = search(service, parallel=40, **body)
        assert 1 <= result["seconds"] <= time.monotonic() - start < 20
        assert (result["stopped_by"], result["proven_optimal"]) == ("time_limit", False)
        assert 0 < result["lower_bound"] < result["score"]
        assert not result["all_trees_found"]


def test_a_chain_that_reaches_the_target_stops_the_others(pair):
    body = {"alignment": random_fasta(40, seed=1), "method": "branch_and_bound", "parallel": 5}
    result = search(pair, stop_at_score=1e6, **body)
    assert result["stopped_by"] == "stop_at_score"
    assert result["history"][-1]["score"] == result["score"]
