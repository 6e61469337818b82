"""What the benchmarks share: a private service, a clock and a table."""

import os
import platform
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click
import httpx

from fewsteps import __version__, _kernels

Result = TypeVar("Result")

START_SECONDS = 60


@dataclass(frozen=True)
class Row:
    cells: tuple[str, ...]
    met: bool
    binding: bool = True
    """False where the target allows some rows to miss, and a last row counts them."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]

    def markdown(self) -> str:
        lines = [(*self.columns, "Met"), ("---",) * (len(self.columns) + 1)]
        lines += [(*row.cells, "yes" if row.met else "NO") for row in self.rows]
        return f"{self.title}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)


@dataclass(frozen=True)
class Service:
    client: httpx.Client
    process_id: int

    def post(self, path: str, **fields: bytes) -> Any:
        """Upload the fields as files, and have the answer computed afresh."""
        return _content(self.client.post(path, files=fields, headers={"Cache-Control": "no-cache"}))

    def get(self, path: str) -> Any:
        return _content(self.client.get(path))

    def peak_memory(self, command: str = "") -> dict[int, int]:
        """The peak resident bytes of each process with this in its command. Linux only."""
        peaks = {}
        waiting = [self.process_id]
        while waiting:
            folder = Path("/proc", str(process_id := waiting.pop()))
            with suppress(FileNotFoundError, ProcessLookupError, IndexError):  # It has ended.
                status = (folder / "status").read_text()
                if command in (folder / "cmdline").read_text():
                    peaks[process_id] = int(status.split("VmHWM:")[1].split()[0]) * 1024
                for children in folder.glob("task/*/children"):
                    waiting += map(int, children.read_text().split())
        return peaks


def _content(reply: httpx.Response) -> Any:
    if reply.is_error:
        raise click.ClickException(f"{reply.url.path} answered {reply.text}")
    return reply.json()


@contextmanager
def running_service(
    workers: int = 1, program: Path | None = None, **settings: str
) -> Iterator[Service]:
    """`fewsteps serve` on loopback, with an empty embedded store. `program` is another release."""
    program = program or Path(sys.executable).with_name("fewsteps")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = {name: value for name, value in os.environ.items() if name != "REDIS_URL"}
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+") as log,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=600, trust_env=False) as client,
    ):
        command = [str(program), "serve", "--port", str(port)]
        command += ["--workers", str(workers), "--data-dir", folder]
        process = subprocess.Popen(command, env=environment | settings, stdout=log, stderr=log)
        try:
            if not _becomes_ready(client, process):
                log.seek(0)
                raise click.ClickException(f"The service did not start:\n{log.read()}")
            service = Service(client, process.pid)
            if keys := settings.get("FEWSTEPS_API_KEYS"):
                client.headers["Authorization"] = f"Bearer {keys.partition(',')[0]}"
            if workers:
                _run_first_job(service)
            yield service
        finally:
            client.close()
            process.terminate()
            process.wait()


def _becomes_ready(client: httpx.Client, process: subprocess.Popen[bytes]) -> bool:
    deadline = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if client.get("/readyz").is_success:
                return True
        time.sleep(0.1)
    return False


def _run_first_job(service: Service) -> None:
    """The API is ready before the workers are, and their start is no part of a search's time."""
    job = service.post("/v1/searches", alignment=b">a\nAA\n>b\nAC\n>c\nCC\n>d\nCA\n")
    if service.get(f"/v1/jobs/{job['id']}?wait={START_SECONDS}")["status"] != "finished":
        raise click.ClickException("No worker finished a first small search")


def median_seconds(work: Callable[[], Result], repeats: int) -> tuple[float, Result]:
    """The median time of the work after one run to warm up, and its result."""
    result = work()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def describe_machine() -> str:
    return (
        f"fewsteps {__version__} with {_kernels.vector.INSTRUCTION_SET} kernels, "
        f"on {os.cpu_count()} {platform.machine()} cores"
    )
