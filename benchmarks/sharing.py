"""A shared server: how quickly small requests are answered, alone and behind others' work."""

import json
import socket
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

import click
import httpx
import numpy as np

from benchmarks.harness import Row, Table, running_service
from benchmarks.load import CLIENTS
from benchmarks.options import Options
from benchmarks.synthetic import random_newick, small_fasta
from fewsteps.server.launch import gunicorn_command
from fewsteps.server.settings import Settings

ROUNDS = 5
REQUESTS = 2400
TINY_SEARCHES = 100


@contextmanager
def _bare_flask() -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = gunicorn_command(listener.fileno(), Settings(), "benchmarks.bare:app")
        command.insert(-1, f"--pythonpath={Path(__file__).parents[1]}")
        with subprocess.Popen(command, pass_fds=[listener.fileno()]) as process:
            try:
                yield listener.getsockname()[1]
            finally:
                process.terminate()


def _post_all(port: int, bodies: Sequence[bytes]) -> None:
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    for body in bodies:
        connection.request("POST", "/v1/score", body, {"Content-Type": "application/json"})
        reply = connection.getresponse()
        if reply.status != 200 or b'"cached":true' in reply.read():
            raise click.ClickException("a score failed, or was cached")
    connection.close()


def _rate(port: int, bodies: Sequence[bytes]) -> float:
    with ThreadPoolExecutor(CLIENTS) as pool:
        start = time.perf_counter()
        list(pool.map(partial(_post_all, port), (bodies[n::CLIENTS] for n in range(CLIENTS))))
        return len(bodies) / (time.perf_counter() - start)


def small_scores(options: Options) -> Table:
    random, taxa = np.random.default_rng(1), [f"t{number}" for number in range(12)]
    one = small_fasta(12, 200, random)
    matrices: dict[str, Callable[[], str]] = {
        "One matrix": lambda: one,
        "A new matrix each time": lambda: small_fasta(12, 200, random),
    }
    rows = []
    with running_service(0) as service, _bare_flask() as bare:
        for title, matrix in matrices.items():
            rates = []
            for _ in range(ROUNDS):
                given = (
                    {"alignment": matrix(), "tree": random_newick(taxa, random)}
                    for _ in range(REQUESTS)
                )
                bodies = [json.dumps(fields).encode() for fields in given]
                ports = service.client.base_url.port or 0, bare
                rates.append([_rate(port, bodies) for port in ports])
            share = statistics.median(ours / theirs for ours, theirs in rates)
            cells = (f"{rate:,.0f}" for rate in np.median(rates, axis=0))
            rows.append(Row((title, *cells, f"{share:.0%}"), share >= 0.25))
    return Table(
        f"New trees of 12 taxa and 200 sites from {CLIENTS} clients, a second: medians of "
        f"{ROUNDS}, target 25%",
        ("Data", "fewsteps", "Bare Flask", "Share"),
        tuple(rows),
    )


def _seconds_to_result(client: httpx.Client, seed: int, key: str = "") -> float:
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    body = {"alignment": small_fasta(6, 30, np.random.default_rng(seed))}
    start = time.perf_counter()
    job = client.post("/v1/searches", json=body, headers=headers).headers["Location"]
    client.get(job, params={"wait": 300}, headers=headers)
    if client.get(f"{job}/result", headers=headers).json()["partial"]:
        raise click.ClickException("a tiny search did not finish")
    return time.perf_counter() - start


def tiny_search(options: Options) -> Table:
    """`--release` names the program of the release to compare with."""
    if options.release is None:
        raise click.ClickException("give another release's `fewsteps` as --release")
    with running_service() as ours, running_service(program=options.release) as theirs:
        pairs: list[list[float]] = []
        for seed in range(TINY_SEARCHES):
            pairs.append([])
            for service in ours, theirs:
                time.sleep(0.02)  # The last job's worker may still be tidying up.
                pairs[-1].append(_seconds_to_result(service.client, seed))
    now, before = np.median(pairs, axis=0)
    cells = f"{1000 * now:.1f} ms", f"{1000 * before:.1f} ms", f"{now / before:.2f}"
    return Table(
        f"A search of 6 taxa, from submission to result: medians of {TINY_SEARCHES}, target half",
        ("fewsteps", "That release", "Ratio"),
        (Row(cells, now <= before / 2),),
    )


def fair_turns(options: Options) -> Table:
    alignment = small_fasta(40, 100, np.random.default_rng(0))
    endless = {"alignment": alignment, "method": "branch_and_bound"}
    rows = []
    for title, key, bodies in (
        ("Another key's 50 long jobs", "other", [endless | {"seed": seed} for seed in range(50)]),
        ("The same key's job with parallel=256", "own", [endless | {"parallel": 256}]),
    ):
        with running_service(FEWSTEPS_API_KEYS="own,other") as service:
            for body in bodies:
                headers = {"Authorization": f"Bearer {key}"}
                service.client.post("/v1/searches", json=body, headers=headers).raise_for_status()
            waits = [_seconds_to_result(service.client, seed, "own") for seed in range(ROUNDS)]
        slices = max(waits) / Settings.slice_seconds
        rows.append(Row((title, f"{max(waits):.2f} s", f"{slices:.2f}"), slices <= 2))
    return Table(
        f"A tiny search behind others on one worker: the longest of {ROUNDS}, target two slices",
        ("Behind", "Time to its result", "Slices"),
        tuple(rows),
    )
