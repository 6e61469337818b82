"""Starts processes, restarts those that die, and stops them in order."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from fewsteps.errors import FewstepsError

log = logging.getLogger("fewsteps.supervisor")

TICK_SECONDS = 0.05
GRACE_SECONDS = 9.0
"""How long a process has to stop before it is killed."""

STEADY_SECONDS = 10.0
LONGEST_PAUSE_SECONDS = 5.0
"""The pause before a restart doubles, up to this, while a process dies before it is steady."""

_PR_SET_PDEATHSIG = 1


class StartError(FewstepsError):
    """The service cannot start."""


@dataclass
class Child:
    """A command that is kept running, in `folder`. It inherits the file descriptors in `files`.

    `diagnose` says why it died before the service was ready, if that can be told.
    """

    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    files: tuple[int, ...] = ()
    folder: str | None = None
    diagnose: Callable[[], str] = str
    _process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    _started_at: float = field(default=0.0, init=False)
    _restart_at: float = field(default=0.0, init=False)
    _pause: float = field(default=0.0, init=False)

    def keep_running(self) -> str | None:
        """Start the process if that is due. If it has just died, say how."""
        now = time.monotonic()
        if self._process is None:
            if now >= self._restart_at:
                self._start()
            return None
        status = self._process.poll()
        if status is None:
            return None
        self._process = None
        was_steady = now - self._started_at > STEADY_SECONDS
        self._pause = 0.0 if was_steady else min(2 * self._pause + 0.1, LONGEST_PAUSE_SECONDS)
        self._restart_at = now + self._pause
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        return f"{self.name} {how}"

    def _start(self) -> None:
        # In a separate session, a child misses the terminal's Ctrl-C and is stopped in its turn.
        self._process = subprocess.Popen(
            self.command,
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            pass_fds=self.files,
            start_new_session=True,
            preexec_fn=_stop_with_parent,
        )
        self._started_at = time.monotonic()

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def await_stop(self, deadline: float) -> None:
        if self._process:
            try:
                self._process.wait(max(0.0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                with suppress(ProcessLookupError):
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()


def supervise(
    tiers: Sequence[Sequence[Child]],
    is_ready: Callable[[], bool],
    announce: Callable[[], None],
    watch: Callable[[], None],
) -> None:
    """Keep every child running until a signal to stop; then stop the tiers from last to first.

    A death before `is_ready` first holds is an error, since a restart would not cure it. `watch`
    is called at every tick.
    """
    signals: list[int] = []
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As by nohup.
            signal.signal(number, lambda received, _: signals.append(received))
    ready = False
    try:
        while not signals:
            watch()
            for child in (child for tier in tiers for child in tier):
                if (death := child.keep_running()) and not ready:
                    cause = f"{death} before the service was ready. {child.diagnose()}"
                    raise StartError(cause.strip())
                if death:
                    log.warning("%s; restarting it", death)
            if not ready and (ready := is_ready()):
                announce()
            time.sleep(TICK_SECONDS)
    finally:
        for tier in reversed(tiers):
            deadline = time.monotonic() + GRACE_SECONDS
            for child in tier:
                child.ask_to_stop()
            for child in tier:
                child.await_stop(deadline)


def _stop_with_parent() -> None:
    """Have Linux stop this process even if the supervisor is killed outright."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))
