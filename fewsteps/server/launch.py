"""Starts the processes of a service. It runs `service` and `workers` but never imports them."""

import http.client
import ipaddress
import logging
import os
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing

from fewsteps.server.embedded import embedded_store
from fewsteps.server.logs import log_as_json
from fewsteps.server.settings import Settings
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


def run_service(
    settings: Settings, host: str, port: int, workers: int, announce: Callable[[str], None]
) -> None:
    """Run until a signal to stop. `announce` gets the address once the service is ready."""
    if not (settings.api_keys or settings.allow_keyless or _is_loopback(host)):
        raise StartError(
            f"anyone who reaches {host or 'this machine'} could use the service; set "
            "FEWSTEPS_API_KEYS or, if that is meant, give --allow-keyless or set "
            "FEWSTEPS_ALLOW_KEYLESS"
        )
    log_as_json(settings)
    environment = _child_environment()
    if settings.allow_keyless:
        environment["FEWSTEPS_ALLOW_KEYLESS"] = "true"
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port))
        stores, guard = [], None
        if settings.redis_url is None:
            store, environment["REDIS_URL"], guard = stack.enter_context(embedded_store(settings))
            stores.append(store)
        else:
            _check_store(settings.redis_url, settings)
        descriptor = listener.fileno()
        # gunicorn takes modules and a gunicorn.conf.py from its folder, so not the user's.
        api = Child(
            "the API",
            gunicorn_command(descriptor, settings, "service.app:create_app()"),
            environment,
            (descriptor,),
            "/",
        )
        pool = [Child(f"worker {number + 1}", _WORKER, environment) for number in range(workers)]
        address = _local_address(listener)
        supervise(
            [stores, [api, *pool]],
            lambda: _is_ready(address),
            lambda: announce(address),
            lambda: guard.check() if guard else None,
        )


def become_worker() -> None:
    os.execve(sys.executable, _WORKER, _child_environment())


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
        raise StartError(str(error)) from None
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
        raise StartError(f"cannot listen on {host} port {port}: {error}") from None
    # Otherwise a reply's body waits 40 ms for the client to acknowledge its headers. gunicorn sets
    # this too, but a connection made while it was starting would never get it.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return listener


def gunicorn_command(descriptor: int, settings: Settings, application: str) -> list[str]:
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
        # A new process needs this folder, which must outlast any cleaning of the temporary one.
        *(["--worker-tmp-dir=/dev/shm"] if os.access("/dev/shm", os.W_OK) else []),
        "--log-level=warning",
        application,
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
