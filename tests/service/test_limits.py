"""Each limit at its edge and just past it, in a service whose own memory is capped."""

import gzip
import resource
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from fewsteps.server.settings import Settings
from service.memory import MemoryBudget, Share
from tests.problems import random_fasta
from tests.servers import Service, parts_of

LIMITS = {
    "BODY_BYTES": 100_000,
    "LINES": 500,
    "TAXA": 100,
    "CELLS": 5000,
    "TREES": 10,
    "TREE_NODES": 1000,
    "REPLY_BYTES": 40_000,
    "JOB_SECONDS": 1,
    "QUEUED_JOBS": 2,
}
ENDLESS = {"alignment": random_fasta(40), "method": "branch_and_bound", "max_trees": 10}


def capped(service):
    if hasattr(resource, "prlimit"):
        for pid in parts_of(service)["api"]:
            resource.prlimit(pid, resource.RLIMIT_AS, (2 * 2**30,) * 2)
    return service


@pytest.fixture(scope="module")
def tight(tmp_path_factory, connect):
    settings = {f"FEWSTEPS_MAX_{name}": value for name, value in LIMITS.items()}
    folder = tmp_path_factory.mktemp("data")
    with Service(folder, **settings) as service, connect(capped(service).url) as client:
        yield client


def matrix(taxa, sites):
    return "".join(f">t{number}\n{'A' * sites}\n" for number in range(taxa))


PAIR = {"alignment": matrix(2, 1)}
EDGES = {
    "LINES": (500, "alignments", lambda n: {"alignment": matrix(2, 1) + "\n" * (n - 4)}),
    "TAXA": (100, "alignments", lambda n: {"alignment": matrix(n, 1)}),
    "CELLS": (2500, "alignments", lambda n: {"alignment": matrix(2, n)}),
    "TREES": (10, "consensus", lambda n: {"tree": "(a,b);" * n}),
    "TREE_NODES": (
        997, "score", lambda n: PAIR | {"tree": "(" * n + "(t0,t1)" + ")" * n + ";"},
    ),
    "REPLY_BYTES": (1600, "score", lambda n: {"alignment": matrix(2, n), "tree": "(t0,t1);"}),
}  # fmt: skip


@pytest.mark.parametrize("name", EDGES)
def test_a_size_at_the_limit_is_taken_and_one_more_is_refused_by_name(tight, name):
    edge, route, body = EDGES[name]
    assert tight.post(f"/v1/{route}", json=body(edge)).status_code == 200
    reply = tight.post(f"/v1/{route}", json=body(edge + 1))
    assert (reply.status_code, f"(FEWSTEPS_MAX_{name})" in reply.text) == (413, True)


def test_work_and_memory_are_refused_by_their_estimates(tmp_path):
    def ladder(taxa):
        return "(" * (taxa - 1) + "t0" + "".join(f",t{n})" for n in range(1, taxa)) + ";"

    limits = {"WORK": 200_000_000, "API_BYTES": 20_000_000, "REPLY_BYTES": 200_000}
    settings = {f"FEWSTEPS_MAX_{name}": value for name, value in limits.items()}
    with Service(tmp_path, workers=0, **settings) as service:
        post = service.client.post
        few = {"alignment": random_fasta(8), "tree": ladder(8) * 3}
        assert post("/v1/compare", json=few).status_code == 200
        reply = post("/v1/compare", json=few | {"tree": ladder(8) * 300})
        assert (reply.status_code, "(FEWSTEPS_MAX_WORK)" in reply.text) == (413, True)

        reply = post("/v1/score", json={"alignment": matrix(20, 200_000), "tree": ladder(20)})
        assert (reply.status_code, "(FEWSTEPS_MAX_API_BYTES)" in reply.text) == (413, True)

        ancestors = {"alignment": matrix(20, 2000), "tree": ladder(20)}
        reply = post("/v1/reconstruct", json=ancestors)
        assert (reply.status_code, "(FEWSTEPS_MAX_REPLY_BYTES)" in reply.text) == (413, True)
        table = post("/v1/reconstruct", json=ancestors, params={"format": "tsv"})
        assert (table.status_code, len(table.content) < limits["REPLY_BYTES"]) == (200, True)


def test_a_large_request_waits_while_others_hold_the_memory():
    budget = MemoryBudget(100 * 2**20)
    first, second, small = Share(budget), Share(budget), Share(budget)
    first.hold(80 * 2**20)
    small.hold(2**20)
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(second.hold, 30 * 2**20)
        assert not wait([waiting], timeout=0.2).done
        first.release()
        waiting.result(timeout=20)


@pytest.mark.parametrize("way", ["plain", "chunked", "gzip"])
@pytest.mark.parametrize(("extra", "status"), [(0, 200), (1, 413)])
def test_a_body_past_the_limit_is_refused_and_never_cut(tight, way, extra, status):
    body = b'{"alignment": ">a\\nA\\n>b\\nC\\n"}'.ljust(LIMITS["BODY_BYTES"] + extra)
    content = {"plain": body, "chunked": iter([body]), "gzip": gzip.compress(body)}[way]
    headers = {"Content-Type": "application/json"} | (
        {"Content-Encoding": way} if way == "gzip" else {}
    )
    reply = tight.post("/v1/alignments", content=content, headers=headers)
    assert (reply.status_code, "FEWSTEPS_MAX_BODY_BYTES" in reply.text) == (status, status == 413)


def test_a_job_has_a_limit_on_its_time_and_a_key_on_its_jobs(tight):
    assert "MAX_JOB_SECONDS" in tight.post("/v1/searches", json=ENDLESS | {"time_limit": 1.01}).text
    bodies = [ENDLESS | {"time_limit": 1}, ENDLESS, ENDLESS | {"seed": 2}]
    limited, unlimited, third = (tight.post("/v1/searches", json=body) for body in bodies)
    assert (third.status_code, "Retry-After" in third.headers) == (429, True)
    assert "FEWSTEPS_MAX_QUEUED_JOBS" in third.text
    assert (
        tight.get(limited.headers["Location"], params={"wait": 60}).json()["status"] == "finished"
    )
    job = tight.get(unlimited.headers["Location"], params={"wait": 60}).json()
    assert (job["status"], "FEWSTEPS_MAX_JOB_SECONDS" in job["error"]) == ("failed", True)
    assert tight.get(f"{unlimited.headers['Location']}/result").json()["partial"]


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux enforces it")
def test_a_job_that_needs_too_much_memory_fails_and_the_worker_goes_on(tmp_path):
    with Service(tmp_path, FEWSTEPS_MAX_JOB_BYTES=60_000_000) as service:

        def run(body):
            job = service.client.post("/v1/searches", json=body).headers["Location"]
            return service.client.get(job, params={"wait": 60}).json()

        large = {"alignment": random_fasta(1500, 4000), "step_matrix": "transition_transversion"}
        assert "FEWSTEPS_MAX_JOB_BYTES" in run(large)["error"]
        assert run({"alignment": random_fasta(6)})["status"] == "finished"


def test_each_key_has_its_own_rate_over_all_processes(tmp_path):
    settings = {"FEWSTEPS_API_KEYS": "one,two", "FEWSTEPS_MAX_REQUESTS_PER_MINUTE": 4}
    with Service(tmp_path, workers=0, FEWSTEPS_API_PROCESSES=2, **settings) as service:
        replies = [
            service.client.get(
                "/v1/jobs", headers={"Authorization": f"Bearer {key}", "Connection": "close"}
            )
            for key in ["one"] * 5 + ["two"]
        ]
    assert [reply.status_code for reply in replies] == [200] * 4 + [429, 200]
    assert 0 < int(replies[4].headers["Retry-After"]) <= 15
    assert "FEWSTEPS_MAX_REQUESTS_PER_MINUTE" in replies[4].text


def test_the_default_limits_hold_against_small_uploads_that_ask_for_much(tmp_path):
    mebibyte = gzip.compress(b"A" * 2**20)
    ladder = "(" * 9999 + "t0" + "".join(f",t{number})" for number in range(1, 10_000)) + ";"
    wide = matrix(10_000, 3500).replace("A", "0").encode()
    with Service(tmp_path, workers=0) as service:
        post = capped(service).client.post
        for name, route, files in [
            (
                "BODY_BYTES",
                "alignments",
                {"alignment": mebibyte * (Settings.max_body_bytes // 2**20 + 1)},
            ),
            ("TAXA", "alignments", {"alignment": gzip.compress(b">a\nA\n" * 4_000_000)}),
            ("LINES", "alignments", {"alignment": gzip.compress(b"2 2" + b"\n" * 10_000_001)}),
            ("TREE_NODES", "consensus", {"tree": gzip.compress(b"(" * 20_000_000)}),
            ("TREES", "consensus", {"tree": gzip.compress(b"(a);" * 5_000_000)}),
            ("REPLY_BYTES", "reconstruct", {"alignment": gzip.compress(wide), "tree": ladder}),
        ]:
            reply = post(f"/v1/{route}", files=files)
            assert (reply.status_code, f"(FEWSTEPS_MAX_{name})" in reply.text) == (413, True), name
        deep = post("/v1/consensus", json={"tree": ladder}).json()
        assert (deep["newick"].count("("), deep["clades"]) == (9999, None)
