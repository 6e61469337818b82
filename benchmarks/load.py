"""Small scoring requests, on an idle service and on one that is busy and being long-polled."""

import http.client
import json
import os
import socket
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial

import numpy as np

from benchmarks.harness import Row, Service, Table, running_service
from benchmarks.options import Options
from benchmarks.synthetic import random_newick, small_fasta

CLIENTS = 16
POLLERS = 100
SECONDS = 60
IDLE_SECONDS = 15
MOST_GROWTH = 1.1


def run(options: Options) -> Table:
    workers = os.cpu_count() or 1
    with running_service(workers) as service, ExitStack() as stack:
        idle, _ = _phase(service, "Idle", IDLE_SECONDS)
        endless = small_fasta(40, 100, np.random.default_rng(0)).encode()
        search = partial(
            service.post, "/v1/searches", alignment=endless, method=b"branch_and_bound"
        )
        jobs = [search()["id"] for _ in range(workers)]
        for number in range(POLLERS):
            poller = stack.enter_context(socket.create_connection(_address(service)))
            path = f"/v1/jobs/{jobs[number % workers]}?wait=300"
            poller.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        busy, growth = _phase(service, f"Workers busy, {POLLERS} long polls", SECONDS)
    return Table(
        f"Scoring new trees of 12 taxa from {CLIENTS} clients at once: target no failure, and flat "
        "memory in the API's processes over the last three quarters",
        ("Service", "Requests", "Failed", "Median", "99th percentile", "Memory growth"),
        (idle, Row(busy.cells, busy.met and growth < MOST_GROWTH)),
    )


def _phase(service: Service, title: str, seconds: float) -> tuple[Row, float]:
    start = time.monotonic()
    with ThreadPoolExecutor(CLIENTS) as pool:
        client = partial(_client, service, lambda: time.monotonic() < start + seconds)
        futures = [pool.submit(client, f"{title} {number}") for number in range(CLIENTS)]
        time.sleep(seconds / 4)
        early = _api_memory(service)
        results = np.concatenate([future.result() for future in futures])
    growth = _api_memory(service) / early
    failed = int(np.isnan(results).sum())
    latencies = (f"{1000 * value:.0f} ms" for value in np.nanpercentile(results, [50, 99]))
    cells = (title, f"{len(results):,}", str(failed), *latencies, f"{growth - 1:.1%}")
    return Row(cells, not failed), growth


def _client(service: Service, goes_on: Callable[[], bool], seed: str) -> list[float]:
    """The seconds of each request, or NaN if it failed."""
    random = np.random.default_rng(list(seed.encode()))
    alignment, taxa = small_fasta(12, 200, random), [f"t{number}" for number in range(12)]
    seconds = []
    with closing(http.client.HTTPConnection(*_address(service), timeout=30)) as connection:
        while goes_on():
            body = json.dumps({"alignment": alignment, "tree": random_newick(taxa, random)})
            start = time.perf_counter()
            connection.request("POST", "/v1/score", body, {"Content-Type": "application/json"})
            reply = connection.getresponse()
            reply.read()
            seconds.append(time.perf_counter() - start if reply.status == 200 else np.nan)
    return seconds


def _address(service: Service) -> tuple[str, int]:
    return service.client.base_url.host, service.client.base_url.port or 80


def _api_memory(service: Service) -> int:
    return sum(service.peak_memory("gunicorn").values())
