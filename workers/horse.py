"""The work horse: the process that takes rq's messages and runs them.

It is forked before there is work, and serves one job after another, so that no job waits for a
fork, cold memory or a new connection.
"""

import resource
import sys
from pathlib import Path
from types import FrameType

from rq import Queue, SimpleWorker
from rq.exceptions import StopRequested
from rq.job import Job

from fewsteps.server.settings import Settings
from fewsteps.server.store import Store, keys
from fewsteps.server.store.connection import connect
from workers import tasks

RETIRING_BYTES = 256 * 2**20
"""A horse that has grown by this much makes way for a new one, to give the memory back."""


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
        self._context = tasks.Context(Store.connect(redis_url, settings), settings, name)
        tasks.current.set(self._context)
        _limit_memory(settings.max_job_bytes)

    def subscribe(self) -> None:
        """rq's remote commands go unused, and their thread can hold up an exit for a minute."""

    def execute_job(self, job: Job, queue: Queue) -> None:
        self._is_working = True
        try:
            super().execute_job(job, queue)
        finally:
            self._is_working = False
        if _peak_memory() - self._memory_at_birth > RETIRING_BYTES:
            self._stop_requested = True

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        """Have the running task save and return, or stop waiting for one."""
        repeated = self._context.stopping
        self._context.stopping = self._stop_requested = True
        if not self._is_working and not repeated:
            raise StopRequested


def _limit_memory(allowance: int) -> None:
    """Past it, an allocation fails and so does the job, before the system must kill a process."""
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
