"""Everything that is kept in Redis: alignments, cached answers, best trees and jobs.

Every method but the cache's raises `StoreUnavailableError` when Redis fails.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from redis import Redis
from rq import Worker

from fewsteps.operations.jobs import JobStatus
from fewsteps.scoring.lengths import PatternScores
from fewsteps.scoring.paired_sites import TreeSteps
from fewsteps.scoring.reconstruction import Reconstruction
from fewsteps.server.settings import Settings
from fewsteps.server.store import keys
from fewsteps.server.store.alignments import Alignments
from fewsteps.server.store.best_trees import BestTrees
from fewsteps.server.store.cache import Cache, Cached
from fewsteps.server.store.chains import Chains
from fewsteps.server.store.connection import (
    StoreFullError,
    StoreTooNewError,
    StoreUnavailableError,
    connect,
    guarded,
)
from fewsteps.server.store.jobs import Jobs, TooManyJobsError
from fewsteps.server.store.ledger import Ledger
from fewsteps.server.store.outbox import Outbox
from fewsteps.server.store.records import Job, JobPage, Origin

__all__ = [
    "CACHED_KINDS",
    "Job",
    "JobPage",
    "JobStatus",
    "Load",
    "Origin",
    "Store",
    "StoreFullError",
    "StoreTooNewError",
    "StoreUnavailableError",
    "TooManyJobsError",
]

T = TypeVar("T")

_CACHE_REPLY_SECONDS = 1.0
_NOTE = """#!lua flags=allow-oom
redis.set_repl(redis.REPL_NONE)
return redis.call('set', KEYS[1], 1, 'px', ARGV[1])
"""
CACHED_KINDS: dict[type[Any], str] = {
    PatternScores: "scores",
    Reconstruction: "reconstructions",
    TreeSteps: "comparisons",
}


@dataclass(frozen=True)
class Load:
    """The work of all owners. A job is waiting until a worker first takes it."""

    waiting_jobs: int
    running_jobs: int
    longest_wait_seconds: float
    workers: int
    pending_callbacks: int


class Store:
    """What one owner sees. Safe to share between threads and to inherit through a fork."""

    def __init__(self, ledger: Ledger, cache: Cache, owner: str = keys.NO_OWNER) -> None:
        self._ledger = ledger
        self._cache = cache
        self._owner = owner
        self.alignments = Alignments(ledger, owner)
        self.best_trees = BestTrees(ledger, owner)
        self.jobs = Jobs(ledger, owner)
        self.chains = Chains(ledger)
        self.outbox = Outbox(ledger)

    @classmethod
    def connect(cls, url: str, settings: Settings | None = None) -> Self:
        """Nothing is sent until the first call. The settings default to the environment's."""
        settings = settings or Settings.from_environment()
        cache = Cache(connect(url, _CACHE_REPLY_SECONDS), settings)
        return cls(Ledger(connect(url), settings), cache)

    def owned_by(self, owner: str) -> Self:
        """The same store as another owner sees it. An owner's name has no colon."""
        return type(self)(self._ledger, self._cache, owner)

    def cache_of(self, value_type: type[T]) -> Cached[T]:
        return Cached(self._cache, CACHED_KINDS[value_type], value_type, self._owner)

    @property
    def _redis(self) -> Redis:
        return self._ledger.redis

    @guarded
    def ping(self) -> None:
        """Raise `StoreUnavailableError` unless the server answers and has loaded its data."""
        self._redis.ping()

    @guarded
    def risks(self) -> list[str]:
        """The ways in which the server's settings can lose jobs."""
        info = self._redis.info()
        risks = []
        if not info.get("aof_enabled"):
            risks.append("appendonly is off, so a restart of the store loses jobs")
        if info.get("maxmemory") and info.get("maxmemory_policy") != "noeviction":
            risks.append("maxmemory-policy is not noeviction, so a full store drops jobs")
        return risks

    @guarded
    def used_bytes(self) -> tuple[int, int]:
        """In memory, and in the append-only file."""
        info = self._redis.info()
        return info["used_memory"], info.get("aof_current_size", 0)

    @guarded
    def configure(self, options: Mapping[str, str]) -> None:
        self._redis.execute_command(
            "CONFIG SET", *(word for pair in options.items() for word in pair)
        )  # type: ignore[no-untyped-call]

    @guarded
    def note_low_disk(self, seconds: float) -> None:
        """For that long, a refusal for lack of room names the disk."""
        self._redis.eval(_NOTE, 1, keys.DISK_IS_LOW, round(1000 * seconds))

    @guarded
    def compact(self) -> None:
        """Have the server write its append-only file anew, without what has been erased."""
        self._redis.bgrewriteaof()

    @guarded
    def load(self) -> Load:
        with self._redis.pipeline(transaction=False) as look:
            look.zcard(keys.WAITING_JOBS)
            look.scard(keys.ACTIVE_JOBS)
            look.zrange(keys.WAITING_JOBS, 0, 0, withscores=True)
            look.zcard(keys.OUTBOX)
            waiting, active, oldest, callbacks = look.execute()
        longest = max(time.time() - oldest[0][1], 0.0) if oldest else 0.0
        workers = Worker.count(queue=self._ledger.queue)
        return Load(waiting, active - waiting, longest, workers, callbacks)
