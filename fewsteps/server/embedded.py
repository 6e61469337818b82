"""The Valkey or Redis server that `fewsteps serve` runs when it is given no `REDIS_URL`."""

import fcntl
import logging
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO
from urllib.parse import quote

from fewsteps.server import append_only
from fewsteps.server.disk_guard import DiskGuard
from fewsteps.server.programs import server_for
from fewsteps.server.settings import Settings
from fewsteps.server.supervisor import Child, StartError

log = logging.getLogger("fewsteps.serve")

_LONGEST_SOCKET_PATH = 100
_LOCK_WAIT_SECONDS = 2.0
_LOG = "valkey.log"


@contextmanager
def reserved(folder: Path) -> Iterator[IO[str]]:
    """Lock a data folder, and yield the open lock file."""
    with ExitStack() as stack:
        try:
            _check_format(folder)
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = stack.enter_context((folder / "lock").open("w"))
        except OSError as error:
            raise StartError(f"cannot keep data in {folder}: {error.strerror}") from None
        _acquire(lock, folder)
        yield lock


@contextmanager
def embedded_store(settings: Settings) -> Iterator[tuple[Child, str, DiskGuard]]:
    """Reserve the data folder, and give the server to run in it, its URL, and its disk's guard."""
    folder = Path(settings.data_dir).resolve()
    with ExitStack() as stack:
        lock = stack.enter_context(reserved(folder))
        socket = _socket_in(folder, stack)
        url = f"unix://{quote(bytes(socket))}"
        options = {
            "port": "0",
            "unixsocket": str(socket),
            "unixsocketperm": "600",
            "dir": str(folder),
            "appendonly": "yes",
            "save": "",
            "logfile": _LOG,
            "maxmemory-policy": "noeviction",
        }
        program = server_for(folder)
        log.info("the embedded store is %s", program)
        # The server inherits the lock, so the folder stays reserved for as long as it can write.
        # It refuses to start under a locale that is not installed.
        name = f"the embedded store (see {folder / _LOG})"
        server = Child(name, [], {**os.environ, "LC_ALL": "C"}, files=(lock.fileno(),))

        def set_options(more: dict[str, str]) -> None:
            words = (
                word for name, value in (options | more).items() for word in (f"--{name}", value)
            )
            server.command = [str(program), *words]

        guard = DiskGuard(folder, url, settings, set_options)
        try:
            _mark_format(folder)
            if mended := append_only.drop_final_zeros(folder):
                log.warning("%s", mended)
        except OSError as error:
            raise StartError(f"cannot keep data in {folder}: {error.strerror}") from None
        server.diagnose = lambda: append_only.diagnosis(folder, folder / _LOG)
        yield server, url, guard


def _socket_in(folder: Path, stack: ExitStack) -> Path:
    """A socket's path must be short. Linux's /proc gives a short, lasting alias for any folder."""
    if len(bytes(socket := folder / "valkey.sock")) <= _LONGEST_SOCKET_PATH:
        return socket
    if sys.platform != "linux":
        return Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="fewsteps-")), socket.name
        )
    stack.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
    return Path(f"/proc/{os.getpid()}/fd/{descriptor}", socket.name)


def _check_format(folder: Path) -> None:
    """A later release's folder is refused before the server, which would write to it, starts."""
    from fewsteps.server.store.version import NewerFormatError, check_version

    try:
        check_version((folder / "format").read_text(errors="replace").strip())
    except FileNotFoundError:
        pass
    except NewerFormatError as error:
        raise StartError(f"{folder}: {error}") from None


def _mark_format(folder: Path) -> None:
    from fewsteps.server.store.version import FORMAT_VERSION

    if (folder / "format").exists() and (folder / "format").read_text() == f"{FORMAT_VERSION}\n":
        return  # The service must start on a full disk too.
    with (draft := folder / "format.new").open("w") as file:
        print(FORMAT_VERSION, file=file, flush=True)
        os.fsync(file.fileno())
    draft.replace(folder / "format")


def _acquire(lock: IO[str], folder: Path) -> None:
    """Two servers on one append-only file would ruin it. One that is just stopping is awaited."""
    deadline = time.monotonic() + _LOCK_WAIT_SECONDS
    while True:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise StartError(
                    f"another fewsteps is using {folder}; stop it or choose another --data-dir"
                ) from None
            time.sleep(0.05)
        else:
            return
