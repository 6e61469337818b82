"""The courier: the process that tells callback URLs that their jobs have ended."""

import hashlib
import hmac
import http.client
import json
import logging
import threading
import time
from contextlib import closing, suppress

from fewsteps import __version__
from fewsteps.server import logs
from fewsteps.server.destinations import Destination
from fewsteps.server.settings import Settings
from fewsteps.server.store import Job, Store, StoreUnavailableError
from fewsteps.server.store.outbox import Callback

log = logging.getLogger("fewsteps.courier")

MOST_ATTEMPTS = 16
"""The pause doubles from a second, so these span nine hours."""

TIMEOUT_SECONDS = 10.0
_POLL_SECONDS = 0.25
_MOST_DELIVERIES = 16


class Courier:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._outbox = store.outbox
        self._settings = settings
        self._slots = threading.Semaphore(_MOST_DELIVERIES)

    def run(self) -> None:
        """Deliver for ever, several at once, so that a dead destination holds up no other."""
        while self._slots.acquire():
            callback = None
            with suppress(StoreUnavailableError):
                callback = self._outbox.take(3 * TIMEOUT_SECONDS)
            if callback:
                threading.Thread(target=self._attempt, args=(callback,), daemon=True).start()
            else:
                self._slots.release()
                time.sleep(_POLL_SECONDS)

    def _attempt(self, callback: Callback) -> None:
        try:
            with suppress(StoreUnavailableError):
                if self._deliver(callback):
                    self._outbox.remove(callback)
                else:
                    self._outbox.postpone(callback, 2 ** (callback.attempt - 1))
        finally:
            self._slots.release()

    def _deliver(self, callback: Callback) -> bool:
        """Try once, and return whether the callback is finished: delivered or given up."""
        if callback.job is None:
            return True
        destination = Destination.parse(callback.url)
        # The rest of the URL may hold a token.
        about = {"job_id": callback.job.id, "host": destination.host, "attempt": callback.attempt}
        logs.about.set(about)
        if not destination.is_among(self._settings.callback_urls):
            log.warning("callback dropped: this worker's FEWSTEPS_CALLBACK_URLS doesn't list it")
            return True
        try:
            status = self._post(destination, callback.job)
        except (OSError, UnicodeError, http.client.HTTPException) as error:
            outcome = type(error).__name__
        else:
            if 200 <= status < 300:
                log.info("callback delivered")
                return True
            outcome = f"status {status}"
        is_last = callback.attempt >= MOST_ATTEMPTS
        log.warning(
            "callback failed with %s; %s", outcome, "giving up" if is_last else "will retry"
        )
        return is_last

    def _post(self, destination: Destination, job: Job) -> int:
        """http.client follows no redirect and goes through no proxy."""
        ending = {"id": job.id, "kind": job.kind, "status": job.status, "error": job.error}
        body = json.dumps(ending | {"best_score": job.progress.best_score}).encode()
        timestamp = str(int(time.time()))
        signed = f"{timestamp}.".encode() + body
        signature = hmac.new(self._settings.callback_secret.encode(), signed, hashlib.sha256)
        headers = {
            "Content-Type": "application/json",
            "User-Agent": f"fewsteps/{__version__}",
            "Fewsteps-Timestamp": timestamp,
            "Fewsteps-Signature": f"sha256={signature.hexdigest()}",
        }
        is_secure = destination.scheme == "https"
        kind = http.client.HTTPSConnection if is_secure else http.client.HTTPConnection
        with closing(
            kind(destination.host, destination.port, timeout=TIMEOUT_SECONDS)
        ) as connection:
            connection.request("POST", destination.target, body, headers)
            return connection.getresponse().status
