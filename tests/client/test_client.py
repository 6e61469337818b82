"""What only the HTTP client does: stored alignments, shared jobs and retries."""

import pickle
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import fewsteps
from tests.problems import random_fasta
from tests.servers import Service, eventually, free_port, kill, parts_of

FASTA = ">a_1\nAAG\n>b\nAAG\n>c\nCCG\n>d\nCCT\n"
NEWICK = "((a_1,b),(c,d));"


def test_a_refusal_has_its_field_and_line(client):
    with pytest.raises(fewsteps.RequestError, match="site 2") as caught:
        client.score(FASTA.replace("CCT", "C!T"), NEWICK)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.status, error.field, error.line) == (422, "alignment", 8)


def test_a_result_s_record_repeats_it(service, client):
    costs = {
        "step_matrix": "transition_transversion",
        "partitions": [{"sites": "1-9", "weight": 2}],
    }
    alignment = client.store_alignment(random_fasta(14))
    found = client.search(
        alignment, seed=5, method="heuristic", constraint="((t1,t2),t3,t4);", **costs
    )
    record = found["provenance"]
    assert (record["version"], record["seed"]) == (fewsteps.__version__, 5)
    assert record["input_hash"] == alignment["alignment_id"]
    assert "(Sankoff 1975), with unequal weights" in record["methods"]
    authors = {work.split()[0] for work in record["references"]}
    assert authors == {"Farris", "Goloboff", "Kluge", "Nixon", "Sankoff"}
    with fewsteps.Client(str(service.base_url), fresh=True) as fresh:
        again = fresh.search({"alignment_id": record["input_hash"]}, **record["settings"])
    assert (again["trees"], again["provenance"]["settings"]) == (found["trees"], record["settings"])


def test_a_shared_job_s_result_speaks_of_the_caller_s_own_request(client):
    rows = {"a": "AAGTA", "b": "AAGCA", "c": "CCGCT", "d": "CCGTT", "e": "CAGTT"}
    costs = {"states": list("ACGT"), "costs": np.where(np.eye(4), 0, [1, 1, np.inf, 1])}
    client.search(rows, weights=[1, 9, 0, 0, 1], step_matrix=costs)
    turned = {taxon: row[::-1] for taxon, row in rows.items()} | {"b": ".C..."}
    found = client.search(turned, weights=[1, 0, 0, 9, 1], step_matrix=costs)
    assert found["provenance"]["settings"]["weights"] == [1, 0, 0, 9, 1]
    assert "'.' was read" in found["warnings"][0]


def test_a_repeated_request_does_not_undo_the_cancelling_of_a_job_that_it_joined(service):
    body = {"alignment": random_fasta(40, seed="joined"), "method": "branch_and_bound"}
    first = service.post("/v1/searches", json=body).json()["id"]
    again = partial(service.post, "/v1/searches", json=body, headers={"Idempotency-Key": "k"})
    again()
    service.post(f"/v1/jobs/{first}/cancel")
    assert again().json()["id"] == first


def test_a_wait_lasts_through_a_restart(tmp_path):
    port = free_port()
    with fewsteps.Client(f"127.0.0.1:{port}") as client, ThreadPoolExecutor() as pool:
        with Service(tmp_path, workers=0, port=port) as service:
            waiting = pool.submit(client.search, random_fasta(7))
            eventually(lambda: service.client.get("/v1/jobs").json()["jobs"])
            kill([service.pid, *(pid for pids in parts_of(service).values() for pid in pids)])
        with Service(tmp_path, port=port):
            assert waiting.result(60)["proven_optimal"]
            assert len(list(client.jobs())) == 1


def test_a_submission_whose_reply_is_lost_makes_one_job(service, client):
    """A relay on loopback passes each request on, and drops the first reply."""

    def relay(listener):
        for passes_reply in False, True:
            with (
                listener.accept()[0] as near,
                socket.create_connection(("127.0.0.1", service.base_url.port)) as far,
            ):
                request = b""
                while not request.endswith(b"--\r\n"):
                    request += near.recv(65536)
                far.sendall(request.replace(b"keep-alive", b"close"))
                reply = far.makefile("rb").read()
                near.sendall(reply * passes_reply)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, args=(listener,), daemon=True).start()
        with fewsteps.Client(f"127.0.0.1:{listener.getsockname()[1]}", fresh=True) as relayed:
            job = relayed.submit_search(random_fasta(5, seed="lost"))
    assert [j["id"] for j in client.jobs() if j["pattern_hash"] == job["pattern_hash"]] == [
        job["id"]
    ]


def test_a_canceled_job_is_an_error_of_its_own(client):
    job = client.submit_search(random_fasta(40, seed="canceled"), method="branch_and_bound")
    with pytest.raises(fewsteps.JobError, match="canceled"):
        client.wait(job["id"], lambda state: client.cancel(state["id"]))
