"""An accepted job always ends, whatever is killed, on the embedded store and on redis-server."""

import os
import signal
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import redis

import fewsteps
from fewsteps.server.store import Store
from tests.problems import random_fasta
from tests.servers import (
    Process,
    Service,
    answers,
    debian_redis,
    eventually,
    is_alive,
    kill,
    parts_of,
    patiently,
)

SCORE = {"alignment": ">a\nA\n>b\nA\n>c\nC\n>d\nC\n", "tree": "((a,b),(c,d));"}
ENDLESS = {"alignment": random_fasta(40), "method": "branch_and_bound"}
SETTINGS = {"FEWSTEPS_LEASE_SECONDS": 1, "FEWSTEPS_SLICE_SECONDS": 0.1, "FEWSTEPS_API_PROCESSES": 1}


@pytest.fixture(params=["embedded", "redis-server"])
def site(request, tmp_path_factory):
    """A service and its store, either of which can be started again."""
    folder = tmp_path_factory.mktemp("s")
    site = SimpleNamespace(url=f"unix://{folder}/valkey.sock", server=None)
    with ExitStack() as stack:

        def start_store():
            if request.param == "redis-server":
                options = ["--port", 0, "--unixsocket", folder / "valkey.sock", "--save", ""]
                options += ["--appendonly", "yes", "--appendfsync", "always"]
                site.server = stack.enter_context(Process([debian_redis(), *options], folder))

        def start_service(**settings):
            if site.server:
                settings["REDIS_URL"] = site.url
            site.service = stack.enter_context(Service(folder, **SETTINGS | settings))
            site.get, site.post = site.service.client.get, site.service.client.post

        def parts():
            return parts_of(site.service) | ({"store": [site.server.pid]} if site.server else {})

        site.start_store, site.start_service, site.parts = start_store, start_service, parts
        start_store()
        yield site


def progress_of(site, job):
    state = patiently(site.get, job).json()
    assert state["status"] in ("queued", "running"), state
    return state["progress"]


def await_more_work(site, job):
    """Give the best score, once the job has worked through a few more slices."""
    seconds = progress_of(site, job)["seconds"]
    eventually(lambda: progress_of(site, job)["seconds"] > seconds + 0.3, 90)
    return patiently(site.get, f"{job}/result").json()["score"]


def test_a_job_goes_on_after_each_part_is_killed_and_then_all(site):
    site.start_service()
    job = site.post("/v1/searches", json=ENDLESS).headers["Location"]
    scores = [await_more_work(site, job)]
    for roles in ["horse"], ["worker"], ["worker", "horse"], ["api"], ["store"]:
        victims = [pid for role in roles for pid in site.parts()[role]]
        kill(victims)
        eventually(lambda victims=victims: not any(map(is_alive, victims)))
        if roles == ["store"]:
            site.start_store()
        scores.append(await_more_work(site, job))

    last = site.post("/v1/searches", json={"alignment": random_fasta(6)})
    kill([site.service.pid, *(pid for pids in site.parts().values() for pid in pids)])
    site.start_store()
    site.start_service()
    scores.append(await_more_work(site, job))
    assert scores == sorted(scores, reverse=True)
    assert site.get(last.headers["Location"], params={"wait": 60}).json()["status"] == "finished"

    assert site.post(f"{job}/cancel").json()["status"] == "canceled"
    assert site.get(f"{job}/result").json()["score"] <= scores[-1]


def test_an_outlived_horse_does_no_harm_and_sigterm_saves_the_work(site):
    site.start_service()
    job = site.post("/v1/searches", json=ENDLESS).headers["Location"]
    await_more_work(site, job)
    parts = site.parts()
    os.kill(parts["horse"][0], signal.SIGSTOP)
    kill(parts["worker"])
    await_more_work(site, job)
    await_more_work(site, job)
    seconds = progress_of(site, job)["seconds"]
    if is_alive(parts["horse"][0]):
        os.kill(parts["horse"][0], signal.SIGCONT)
    eventually(lambda: not is_alive(parts["horse"][0]))
    assert progress_of(site, job)["seconds"] >= seconds
    assert site.service.stop() == 0
    site.start_service()
    assert progress_of(site, job)["seconds"] >= seconds


def test_a_job_that_keeps_killing_its_worker_fails_with_a_reason(site):
    site.start_service(FEWSTEPS_MAX_ATTEMPTS=2, FEWSTEPS_SLICE_SECONDS=600)
    job = site.post("/v1/searches", json=ENDLESS).headers["Location"]

    for attempt in range(1, 3):
        eventually(lambda: claims(site, job) == attempt)  # noqa: B023
        kill(site.parts()["horse"])
    assert "died 2 times" in site.get(job, params={"wait": 60}).json()["error"]


def claims(site, job):
    """The turn of the job's chain, if a worker has it."""
    (chain,) = Store.connect(site.url).jobs.get(job.split("/")[-1]).chains
    return chain.worker and chain.turn


def test_a_store_that_hangs_or_is_full_spares_scoring_and_all_recovers(site):
    site.start_service()
    store = redis.Redis.from_url(site.url)
    eventually(lambda: answers(site.url))
    assert store.config_get("appendfsync") == {"appendfsync": "always"}
    running = site.post("/v1/searches", json=ENDLESS).headers["Location"]
    spare = site.post("/v1/searches", json=ENDLESS | {"seed": 2}).headers["Location"]
    await_more_work(site, running)

    (pid,) = site.parts()["store"]
    os.kill(pid, signal.SIGSTOP)
    try:
        assert site.post("/v1/score", json=SCORE, timeout=8).json()["score"] == 1
    finally:
        os.kill(pid, signal.SIGCONT)

    store.config_set("maxmemory", 1)
    assert site.post("/v1/score", json=SCORE).json()["score"] == 1
    for path in "/v1/searches", "/v1/alignments":
        reply = site.post(path, json={"alignment": SCORE["alignment"]})
        assert (reply.status_code, "Retry-After" in reply.headers) == (503, True)
    assert site.service.client.delete(spare).status_code == 204
    store.config_set("maxmemory", 0)
    assert site.get(spare).status_code == 404
    await_more_work(site, running)
    job = site.post("/v1/searches", json={"alignment": SCORE["alignment"]}).headers["Location"]
    assert site.get(job, params={"wait": 60}).json()["status"] == "finished"


def test_results_and_alignments_go_when_their_time_is_up(site):
    site.start_service(FEWSTEPS_RETENTION_DAYS=1.5 / 86_400)
    stored = site.post("/v1/alignments", json={"alignment": ENDLESS["alignment"]})
    body = {"alignment_id": stored.json()["alignment_id"], "method": "branch_and_bound"}
    job = site.post("/v1/searches", json=body | {"time_limit": 2}).headers["Location"]
    assert site.get(job, params={"wait": 60}).json()["status"] == "finished"
    eventually(lambda: site.get(job).status_code == 404)
    assert site.get(stored.headers["Location"]).status_code == 404


def test_an_analysis_whose_workers_are_killed_at_each_stage_ends_with_the_same_result(tmp_path):
    fields = {"alignment": random_fasta(28, 60), "replicates": 60, "max_trees": 20, "effort": 1}
    killed_in = set()
    with Service(tmp_path, workers=2, **SETTINGS, FEWSTEPS_MAX_ATTEMPTS=20) as service:
        get = service.client.get
        job = service.client.post("/v1/analyses", json=fields).headers["Location"]
        while (state := patiently(get, f"{job}?wait=0.02").json())["status"] in (
            "queued",
            "running",
        ):
            if state["status"] == "running" and state["progress"]["stage"] not in killed_in:
                killed_in.add(state["progress"]["stage"])
                kill(parts_of(service)["horse"])
        found = get(f"{job}/result").json()
    expected = fewsteps.Local().analyze(fields.pop("alignment"), **fields)
    assert killed_in >= {"searching", "bootstrap", "bremer"}
    for name in "newick", "clades", "rogues", "witness_trees", "warnings":
        assert found[name] == expected[name]
