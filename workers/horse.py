"""The work horse: the process that takes rq's messages and runs them.

It is forked before there is work, and serves one job after another, so that no job waits for a
fork, cold memory or a new connection.
"""

import logging
import resource
import sys
import time
from pathlib import Path
from types import FrameType

from redis.client import Pipeline
from rq import Queue, SimpleWorker
from rq.exceptions import StopRequested
from rq.job import Job

from fewsteps.server.settings import Settings
from fewsteps.server.store import Store, keys
from fewsteps.server.store.connection import connect
from workers import tasks

log = logging.getLogger("fewsteps.worker")

HEARTBEAT_SECONDS = 30
"""rq forgets a worker that is silent for a minute longer than one wait for a message."""

RETIRING_BYTES = 256 * 2**20
"""A horse that has grown by this much is replaced by a new one, to give the memory back."""


class Horse(SimpleWorker):
    def __init__(self, redis_url: str, settings: Settings, name: str) -> None:
        # rq lengthens its connection's timeout to minutes, so it cannot share the store's.
        super().__init__(
            keys.QUEUE,
            name=name,
            connection=connect(redis_url),
            serializer="json",
            log_job_description=False,
        )
        self.max_connection_wait_time = 2.0
        self._memory_at_birth = _peak_memory()
        self._is_working = False
        self._next_heartbeat_at = 0.0
        self._context = tasks.Context(Store.connect(redis_url, settings), settings, name)
        tasks.current.set(self._context)
        _limit_memory(settings.max_job_bytes)

    def subscribe(self) -> None:
        """rq's remote commands go unused, and their thread can hold up an exit for a minute."""

    def dequeue_job_and_maintain_ttl(
        self, timeout: int | None, max_idle_time: int | None = None
    ) -> tuple[Job, Queue] | None:
        """Of waiting messages, take the one whose turn it is. With none, wait as rq does."""
        if self.should_run_maintenance_tasks:
            self.run_maintenance_tasks()  # type: ignore[no-untyped-call]
        self.heartbeat()
        (queue,) = self.queues
        while message := self._context.store.chains.next_message():
            if job := queue.fetch_job(message):
                return job, queue
            self.connection.lrem(queue.intermediate_queue_key, 1, message)
        return super().dequeue_job_and_maintain_ttl(timeout, max_idle_time)

    def heartbeat(self, timeout: int | None = None, pipeline: Pipeline | None = None) -> None:
        """rq would write one to disk before and after every message."""
        if time.monotonic() > self._next_heartbeat_at:
            super().heartbeat(timeout, pipeline)
            self._next_heartbeat_at = time.monotonic() + HEARTBEAT_SECONDS

    def execute_job(self, job: Job, queue: Queue) -> None:
        """Leases do the work of rq's registries, each of which would cost a write to disk."""
        self._is_working = True
        try:
            job.perform()
        except Exception:
            log.exception("a message could not be run")
        finally:
            self._is_working = False
        with self.connection.pipeline(transaction=False) as commands:
            commands.lrem(queue.intermediate_queue_key, 1, job.id)
            commands.delete(job.key)
            commands.execute()
        if _peak_memory() - self._memory_at_birth > RETIRING_BYTES:
            self._stop_requested = True

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        """Have the running task save and return, or stop waiting for one."""
        repeated = self._context.stopping
        self._context.stopping = self._stop_requested = True
        if not self._is_working and not repeated:
            raise StopRequested


def _limit_memory(allowance: int) -> None:
    """Cap the address space, so that the job fails before the system must kill a process."""
    if sys.platform == "linux":
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        _, ceiling = resource.getrlimit(resource.RLIMIT_AS)
        wanted = min(
            used + allowance, sys.maxsize if ceiling == resource.RLIM_INFINITY else ceiling
        )
        resource.setrlimit(resource.RLIMIT_AS, (wanted, ceiling))


def _peak_memory() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024
