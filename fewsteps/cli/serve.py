"""The commands that run the service. They start `service` and `workers` but never import them."""

import http.client
import ipaddress
import logging
import os
import socket
import sys
import tempfile
from contextlib import ExitStack, closing
from importlib import import_module
from pathlib import Path

import click

from fewsteps.operations.context import usable_cores
from fewsteps.server.embedded import embedded_store
from fewsteps.server.logs import log_as_json
from fewsteps.server.settings import Settings, SettingsError
from fewsteps.server.supervisor import Child, StartError, supervise

log = logging.getLogger("fewsteps.serve")

# -P keeps a `service` or `workers` folder in the current directory from standing in for ours.
_PYTHON_MODULE = (sys.executable, "-P", "-m")
_WORKER = (*_PYTHON_MODULE, "workers")

# By default glibc gives large arrays back at once, and the next request faults in every page again.
# With one arena, the spare memory that is kept instead does not grow with the threads.
_MALLOC = {
    "MALLOC_ARENA_MAX": "1",
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20),
}

_EXAMPLE_FILES = {"alignment": "examples/dna.fasta", "tree": "examples/dna.nwk"}
_INLINE_EXAMPLE = r'{"alignment": ">a\nAAG\n>b\nAAA\n>c\nGGA\n>d\nAGA\n", "tree": "((a,b),(c,d));"}'


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="The port to listen on; 0 takes a free one.",
)
@click.option(
    "--workers",
    type=click.IntRange(min=0),
    default=usable_cores,
    show_default="one a core",
    help="How many jobs run at once; 0 runs the API alone.",
)
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    show_default=f"FEWSTEPS_DATA_DIR, or else {Settings.data_dir}",
    help="Where the embedded store keeps its files, unless REDIS_URL is set.",
)
@click.option(
    "--allow-keyless",
    is_flag=True,
    help="Listen beyond loopback without FEWSTEPS_API_KEYS, and let anyone in.",
)
def serve(host: str, port: int, workers: int, data_dir: Path | None, allow_keyless: bool) -> None:
    """Run the API, the workers and a store."""
    settings = _settings()
    log_as_json(settings)
    environment = _child_environment()
    if allow_keyless:
        environment["FEWSTEPS_ALLOW_KEYLESS"] = "true"
    elif not (settings.api_keys or settings.allow_keyless or _is_loopback(host)):
        raise click.ClickException(
            f"anyone who reaches {host or 'this machine'} could use the service; set "
            "FEWSTEPS_API_KEYS, or give --allow-keyless if that is meant"
        )
    try:
        _run(host, port, workers, data_dir or Path(settings.data_dir), settings, environment)
    except StartError as error:
        raise click.ClickException(str(error)) from None


def _run(
    host: str,
    port: int,
    workers: int,
    folder: Path,
    settings: Settings,
    environment: dict[str, str],
) -> None:
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port))
        counters = stack.enter_context(tempfile.TemporaryDirectory(prefix="fewsteps-metrics-"))
        stores = []
        if settings.redis_url is None:
            store, environment["REDIS_URL"] = stack.enter_context(embedded_store(folder))
            stores.append(store)
        else:
            _check_store(settings.redis_url, settings)
        descriptor = listener.fileno()
        # gunicorn takes modules and a gunicorn.conf.py from its folder, so not the user's.
        own = environment | {"PROMETHEUS_MULTIPROC_DIR": counters}
        api = Child("the API", _gunicorn(descriptor, settings), own, (descriptor,), "/")
        pool = [Child(f"worker {number + 1}", _WORKER, environment) for number in range(workers)]
        address = _local_address(listener)
        supervise(
            [stores, [api, *pool]], lambda: _is_ready(address), lambda: _announce(address, settings)
        )


@click.command()
def worker() -> None:
    """Run one worker against REDIS_URL."""
    if _settings().redis_url is None:
        raise click.ClickException("set REDIS_URL to the store that the API uses")
    os.execve(sys.executable, _WORKER, _child_environment())


def _settings() -> Settings:
    try:
        import_module("fewsteps._kernels")  # It reads FEWSTEPS_KERNELS.
        return Settings.from_environment()
    except (SettingsError, ImportError) as error:
        raise click.ClickException(str(error)) from None


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _check_store(url: str, settings: Settings) -> None:
    from fewsteps.server.store import Store, StoreTooNewError, StoreUnavailableError

    try:
        for risk in Store.connect(url, settings).risks():
            log.warning("at REDIS_URL, %s", risk)
    except StoreTooNewError as error:
        raise click.ClickException(str(error)) from None
    except StoreUnavailableError as error:
        log.warning("waiting, as %s", error)


def _child_environment() -> dict[str, str]:
    # Nothing here multiplies matrices, and BLAS's idle threads cost memory and start-up time.
    return {**_MALLOC, **os.environ, "OPENBLAS_NUM_THREADS": "1"}


def _listen(host: str, port: int) -> socket.socket:
    """The supervisor owns the socket, so that no client is refused while the API restarts."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise click.ClickException(f"cannot listen on {host} port {port}: {error}") from None
    # Otherwise a reply's body waits 40 ms for the client to acknowledge its headers. gunicorn sets
    # this too, but a connection made while it was starting would never get it.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return listener


def _gunicorn(descriptor: int, settings: Settings) -> list[str]:
    return [
        *_PYTHON_MODULE,
        "gunicorn",
        f"--bind=fd://{descriptor}",
        "--worker-class=gthread",
        f"--workers={settings.api_processes}",
        f"--threads={settings.api_threads}",
        "--preload",
        "--timeout=120",
        "--graceful-timeout=2",
        "--keep-alive=30",
        "--no-control-socket",
        "--log-level=warning",
        "service.app:create_app()",
    ]


def _local_address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _is_ready(address: str) -> bool:
    try:
        with closing(http.client.HTTPConnection(address, timeout=1)) as connection:
            connection.request("GET", "/readyz")
            return connection.getresponse().status == http.HTTPStatus.OK
    except (OSError, http.client.HTTPException):
        return False


def _announce(address: str, settings: Settings) -> None:
    if all(Path(file).is_file() for file in _EXAMPLE_FILES.values()):
        request = " ".join(f"-F {name}=@{file}" for name, file in _EXAMPLE_FILES.items())
    else:
        request = f"-H 'Content-Type: application/json' -d '{_INLINE_EXAMPLE}'"
    if settings.api_keys:
        request = f'-H "Authorization: Bearer $FEWSTEPS_API_KEY" {request}'
    click.echo(f"fewsteps is ready at http://{address} (Ctrl-C stops it). Try:\n")
    click.echo(f"  curl {request} http://{address}/v1/score\n")
