import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import httpx
import pytest
import redis

from fewsteps.server.launch import _listen
from fewsteps.server.store import keys
from tests.problems import random_fasta
from tests.servers import (
    FEWSTEPS,
    ROOT,
    Process,
    Service,
    children,
    clean_environment,
    descendants,
    eventually,
    is_alive,
)


def submit(service, seed):
    reply = service.client.post("/v1/searches", json={"alignment": random_fasta(6, seed=seed)})
    assert reply.status_code == 202, reply.text
    return reply.headers["location"]


def final_status(service, job):
    return service.client.get(job, params={"wait": 60}).json()["status"]


def is_ready(service):
    with suppress(httpx.TransportError):
        return service.client.get("/readyz").status_code == 200


def refusal(*arguments, **settings):
    with Process([FEWSTEPS, *arguments], **settings) as command:
        assert command.process.wait(60) == 1
        assert "Traceback" not in command.output()
        return command.output()


@pytest.mark.parametrize(
    ("in_checkout", "stop_signal"), [(True, signal.SIGINT), (False, signal.SIGTERM)]
)
def test_the_curl_line_works_and_a_signal_stops_everything(tmp_path, in_checkout, stop_signal):
    folder = ROOT if in_checkout else tmp_path
    with Service(tmp_path / "data", cwd=folder) as service:
        line = service.await_output("curl .*")[0]
        assert ("examples/" in line) == in_checkout
        environment = clean_environment(no_proxy="*")
        reply = subprocess.check_output(line, shell=True, cwd=folder, env=environment)
        assert json.loads(reply)["score"] > 0
        assert final_status(service, submit(service, 0)) == "finished"
        processes = descendants(service.pid)
        assert service.stop(stop_signal) == 0
        assert not any(map(is_alive, processes))
        assert "Traceback" not in service.output()


def test_each_part_is_restarted_when_it_dies_and_no_job_is_forgotten(tmp_path):
    with Service(tmp_path) as service:
        jobs = [submit(service, 0)]
        assert final_status(service, jobs[0]) == "finished"
        parts = children(service.pid)
        assert len(parts) == 3
        for seed, pid in enumerate(parts, start=1):
            os.kill(pid, signal.SIGKILL)
            eventually(lambda seed=seed: service.output().count("restarting it") == seed)
            service.client.close()  # Its connection may lead to the API that is on its way out.
            service.client = httpx.Client(
                base_url=service.url, timeout=120, trust_env=False, headers={"Connection": "close"}
            )
            eventually(lambda: is_ready(service))
            jobs.append(submit(service, seed))
            assert {final_status(service, job) for job in jobs} == {"finished"}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ties a child to its parent")
def test_a_queued_job_survives_the_killing_of_the_service(tmp_path):
    folder = tmp_path / ("too long for a socket's path " * 4)
    with Service(folder, workers=0) as service:
        job = submit(service, 0)
        processes = descendants(service.pid)
        service.stop(signal.SIGKILL)
        eventually(lambda: not any(map(is_alive, processes)))
    with Service(folder) as service:
        assert final_status(service, job) == "finished"
        assert "another fewsteps" in refusal("serve", "--port", 0, "--data-dir", folder)


def test_a_port_in_use_is_reported(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}" in refusal("serve", "--port", port, "--data-dir", tmp_path)


def test_a_store_that_cannot_start_is_reported_and_not_restarted_for_ever(tmp_path):
    (tmp_path / "appendonly.aof").write_text("not a log of commands")
    assert "valkey.log" in refusal("serve", "--port", 0, "--workers", 0, "--data-dir", tmp_path)


def test_listening_beyond_loopback_needs_keys_or_a_flag(tmp_path):
    assert "--allow-keyless" in refusal("serve", "--host", "0.0.0.0", "--data-dir", tmp_path)


def test_a_later_release_s_data_is_refused_and_left_untouched(tmp_path, redis_url):
    (tmp_path / "format").write_text("2\n")
    assert "format 2" in refusal("serve", "--port", 0, "--data-dir", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["format"]
    store = redis.Redis.from_url(redis_url)
    store.set(keys.FORMAT, 2)
    assert "format 2" in refusal("serve", "--port", 0, REDIS_URL=redis_url)
    assert "format 2" in refusal("worker", REDIS_URL=redis_url)
    assert (store.keys(), store.get(keys.FORMAT)) == ([keys.FORMAT.encode()], b"2")


def test_missing_and_bad_settings_are_reported():
    assert "REDIS_URL" in refusal("worker")
    assert "FEWSTEPS_API_THREADS" in refusal("serve", FEWSTEPS_API_THREADS="many")


def test_the_commands_import_nothing_heavy():
    code = "import sys, fewsteps.cli; print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not modules & {"numpy", "flask", "redis", "service", "workers"}


def test_a_connection_made_before_the_api_is_up_sends_replies_without_delay():
    with _listen("127.0.0.1", 0) as listener, socket.create_connection(listener.getsockname()):
        accepted, _ = listener.accept()
        with accepted:
            assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
