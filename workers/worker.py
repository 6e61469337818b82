"""The worker: it keeps a work horse and a courier alive, and recovers jobs whose horse has died."""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import uuid
from collections.abc import Callable
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from rq.exceptions import StopRequested

from fewsteps.server.settings import Settings
from fewsteps.server.store import Store, StoreTooNewError, StoreUnavailableError
from fewsteps.server.store.connection import guarded
from workers.courier import Courier
from workers.horse import Horse

log = logging.getLogger("fewsteps.worker")

RECOVERY_SECONDS = 1.0
"""How often the workers, between them, look for stranded jobs, unless there are thousands."""

RESTART_SECONDS = 0.5
"""The pause after a horse has exited with an error."""

GRACE_SECONDS = 7.0
"""How long a horse has to save its work before it is killed."""

_Body = Callable[[str, Settings, str], None]
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Worker:
    def __init__(self, redis_url: str, settings: Settings) -> None:
        self._redis_url = redis_url
        self._settings = settings
        self._store = Store.connect(redis_url, settings)
        self._recovery_seconds = RECOVERY_SECONDS
        self._stop_reader, self._stop_writer = os.pipe()

    def run(self) -> None:
        """Work until SIGINT or SIGTERM."""
        for number in _STOP_SIGNALS:
            signal.signal(number, lambda *_: os.write(self._stop_writer, b"."))
        gc.freeze()  # Keeps the collector off the imported modules, whose pages the horse shares.
        courier: BaseProcess | None = None
        try:
            while self._await_store():
                horse = self._fork(_run_horse)
                while True:
                    if self._settings.callback_urls and not (courier and courier.is_alive()):
                        courier = self._fork(_run_courier)
                    if wait([horse.sentinel, self._stop_reader], RECOVERY_SECONDS):
                        break
                    self._recover()
                self._stop_horse(horse)
                if horse.exitcode and self._is_stopped(within=RESTART_SECONDS):
                    break
        finally:
            if courier:
                courier.kill()  # A callback that it was delivering is retried later.

    def _is_stopped(self, within: float) -> bool:
        return bool(wait([self._stop_reader], within))

    def _await_store(self) -> bool:
        """False if the worker is stopped before the store answers."""
        pause = 0.0
        warn_at = time.monotonic() + 2
        while not self._is_stopped(within=pause):
            try:
                self._store.ping()
            except StoreTooNewError:
                raise
            except StoreUnavailableError as error:
                pause = 0.1
                if time.monotonic() > warn_at:
                    log.warning("waiting, as %s", error)
                    warn_at += 30
            else:
                return True
        return False

    def _fork(self, body: _Body) -> BaseProcess:
        name = uuid.uuid4().hex
        child = multiprocessing.get_context("fork").Process(
            target=_run_child, args=(body, self._redis_url, self._settings, name), name=name
        )
        # Until the child has dropped this process's handlers, a signal to it would stop us both.
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        child.start()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        return child

    def _stop_horse(self, horse: BaseProcess) -> None:
        horse.terminate()
        horse.join(GRACE_SECONDS)
        horse.kill()
        horse.join()
        if horse.exitcode not in (0, -signal.SIGTERM):
            log.warning("work horse %d ended with status %d", horse.pid, horse.exitcode)
        self._recover(dead_horse=horse.name)

    def _recover(self, dead_horse: str | None = None) -> None:
        chains = self._store.chains
        try:
            if dead_horse or chains.recovery_is_due(self._recovery_seconds):
                start = time.thread_time()
                for job_id in chains.recover(dead_horse):
                    log.info("job recovered", extra={"fields": {"job_id": job_id}})
                spent = time.thread_time() - start
                self._recovery_seconds = min(max(RECOVERY_SECONDS, 20 * spent), 30)
        except StoreUnavailableError:
            pass  # The next round tries again.
        except Exception:
            log.exception("could not recover stranded jobs")


def _run_child(body: _Body, redis_url: str, settings: Settings, name: str) -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    # Started while the signals are blocked, this thread leaves them to the main one.
    threading.Thread(target=_stop_when_orphaned, name="orphan-watch", daemon=True).start()
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    body(redis_url, settings, name)


def _run_courier(redis_url: str, settings: Settings, name: str) -> None:
    Courier(Store.connect(redis_url, settings), settings).run()


def _run_horse(redis_url: str, settings: Settings, name: str) -> None:
    try:
        guarded(lambda: Horse(redis_url, settings, name).work(logging_level="WARNING"))()
    except StopRequested:
        pass  # The signal came while rq was starting or already stopping.
    except StoreUnavailableError as error:
        log.warning("%s", error)
        sys.exit(1)


def _stop_when_orphaned() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(GRACE_SECONDS)
        os._exit(1)
