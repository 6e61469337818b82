"""The task that rq runs: one turn at one chain of a job."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field

from fewsteps.data.encoding import encode
from fewsteps.errors import FewstepsError
from fewsteps.jobs.shared_progress import ChainReport
from fewsteps.jobs.slices import Progress
from fewsteps.server import logs
from fewsteps.server.settings import Settings
from fewsteps.server.store import Store, StoreUnavailableError
from fewsteps.server.store.chains import Assignment, Lease

log = logging.getLogger("fewsteps.worker")

HEARTBEAT_SECONDS = 0.1
"""How often a lease is renewed, and so how soon a cancellation is seen."""

SAVE_BETTER_SECONDS = 0.1
SAVE_ANYWAY_SECONDS = 1.0
"""The least time from one save to the next, with and without a better tree to show."""

SAVE_SHARE = 0.02
"""Saves are spaced out further if they would take more than this share of the time."""

RETRY_SECONDS = 0.5
"""The pause before a turn's last write is tried again."""

LONGEST_TURN_SECONDS = 120.0
"""A turn ends even if nobody is waiting, well before rq takes its message for abandoned."""


@dataclass
class Context:
    """What a worker process gives its tasks. A signal handler sets `stopping`."""

    store: Store
    settings: Settings
    name: str
    stopping: bool = field(default=False, init=False)


current: ContextVar[Context] = ContextVar("context")
"""Set by the worker before its first task, as rq passes a task nothing but JSON."""


def run_slice(job_id: str, chain: int, turn: int) -> None:
    """Queued messages name this function and these arguments, so they can never change."""
    context = current.get()
    lease = Lease(job_id, chain, turn)
    token = logs.about.set({"job_id": job_id, "chain": chain, "turn": turn})
    try:
        if context.store.chains.claim(lease, context.name):
            Turn(context, lease).run()
    except StoreUnavailableError as error:
        log.warning("the job will go on from its last save: %s", error)
    finally:
        logs.about.reset(token)


class Turn:
    """Works slice after slice until the chain ends, the lease is lost or another job waits."""

    def __init__(self, context: Context, lease: Lease) -> None:
        self._context = context
        self._chains = context.store.chains
        self._lease = lease
        self._held = True
        self._has_advanced = False
        self._progress: Progress | None = None
        self._saved_score: float | None = None
        self._saved_at = time.monotonic()
        self._save_seconds = 0.0

    def run(self) -> None:
        with self._heartbeat():
            try:
                if assignment := self._chains.assignment(self._lease):
                    self._work_on(assignment)
            except StoreUnavailableError:
                raise
            except FewstepsError as error:
                self._fail(str(error))
            except MemoryError:
                self.__dict__.pop("_work", None)
                most = self._context.settings.max_job_bytes
                self._fail(f"it needs more than {most:,} bytes of memory (FEWSTEPS_MAX_JOB_BYTES)")
            except Exception as error:
                log.exception("the job met an internal error")
                self._fail(f"internal error ({type(error).__name__}); the worker's log has details")

    def _fail(self, reason: str) -> None:
        if self._retrying(lambda: self._chains.fail(self._lease, reason)):
            log.warning("job failed: %s", reason)

    def _work_on(self, assignment: Assignment) -> None:
        settings, lease = self._context.settings, self._lease
        started_at = time.monotonic()
        deadline = started_at + LONGEST_TURN_SECONDS
        self._best_trees = self._context.store.owned_by(assignment.owner).best_trees
        self._assignment = assignment
        # A search's time limit is never above the service's, and ends it with a result.
        has_time_limit = getattr(assignment.settings, "time_limit", None) is not None
        self._most_seconds = math.inf if has_time_limit else settings.max_job_seconds
        self._work = assignment.start(self._exchange)
        if assignment.saved is None:
            log.info("chain started")
        while not self._work.finished and self._may_go_on():
            self._work.advance(settings.slice_seconds, self._watch)
            if self._work.finished or time.monotonic() > deadline:
                break
            self._has_advanced = True
            # With nobody waiting, a hand-over would only cost the time to restore the state.
            with suppress(StoreUnavailableError):
                if self._chains.others_are_waiting():
                    break
        with suppress(StoreUnavailableError):
            self._offer_best_tree()
        if self._work.finished:
            last, seconds = self._work.save(), time.monotonic() - started_at
            if self._retrying(
                lambda: self._chains.finish(assignment, last, self._progress, seconds)
            ):
                log.info("chain finished")
            return
        state = encode(self._work.save())
        if self._is_overdue():
            self._retrying(lambda: self._chains.save(lease, state, self._progress))
            self._fail(f"it has had its {self._most_seconds:g} seconds (FEWSTEPS_MAX_JOB_SECONDS)")
        else:
            self._retrying(lambda: self._chains.hand_on(lease, state, self._progress))

    def _retrying(self, write: Callable[[], bool]) -> bool:
        """Wait for a store that is down or full, so that the work is not done again."""
        while True:
            try:
                return write()
            except StoreUnavailableError:
                if self._context.stopping or not self._held:
                    raise
            time.sleep(RETRY_SECONDS)

    def _exchange(self, report: ChainReport) -> ChainReport | None:
        with suppress(StoreUnavailableError):
            return self._chains.exchange(self._lease, report)
        return None

    def _offer_best_tree(self) -> None:
        if known := self._work.best_tree():
            self._best_trees.offer(self._assignment.problem.key, known)

    def _may_go_on(self) -> bool:
        return self._held and not self._context.stopping and not self._is_overdue()

    def _is_overdue(self) -> bool:
        return self._progress is not None and self._progress.seconds > self._most_seconds

    def _watch(self, progress: Progress) -> bool:
        self._progress = progress
        is_better = progress.best_score != self._saved_score
        pause = SAVE_BETTER_SECONDS if is_better else SAVE_ANYWAY_SECONDS
        now = time.monotonic()
        if now - self._saved_at >= max(pause, self._save_seconds / SAVE_SHARE):
            cpu_before = time.thread_time()
            # The work outlasts a short outage, and the next save makes up for this one.
            with suppress(StoreUnavailableError):
                if is_better:
                    self._offer_best_tree()
                state = encode(self._work.save())
                if not self._chains.save(
                    self._lease, state, progress, has_advanced=self._has_advanced
                ):
                    self._held = False
                self._saved_score = progress.best_score
            self._saved_at = time.monotonic()
            self._save_seconds = time.thread_time() - cpu_before
        return self._may_go_on()

    @contextmanager
    def _heartbeat(self) -> Iterator[None]:
        """Renew the lease from a thread, so that no step of the work can be too long for it."""
        over = threading.Event()

        def beat() -> None:
            while not over.wait(HEARTBEAT_SECONDS):
                with suppress(StoreUnavailableError):
                    if not self._chains.renew(self._lease):
                        self._held = False
                        return

        threading.Thread(target=beat, name="heartbeat", daemon=True).start()
        try:
            yield
        finally:
            over.set()
