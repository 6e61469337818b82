"""What a route works with: the settings, and the store as the request's owner sees it."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from threading import Semaphore
from typing import TypeVar, cast

from flask import g, request
from werkzeug.exceptions import NotFound

from fewsteps.data.alignment import Alignment
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.operations.context import Context
from fewsteps.server.settings import Settings
from fewsteps.server.store import Store, StoreUnavailableError
from service.metrics import Counters
from service.recent import Recent

T = TypeVar("T")

NO_SUCH_ALIGNMENT = "No alignment is stored under this alignment_id; post it to /v1/alignments."


@dataclass(frozen=True)
class ServiceContext(Context):
    """`long_polls` counts the threads that may still be given over to waiting for a job."""

    settings: Settings
    store: Store
    long_polls: Semaphore
    counters: Counters
    recent: Recent
    owner: str | None
    stores_alignments = True

    def reused(
        self, alignment_id: str | None, key: Hashable, make: Callable[[], tuple[T, int]]
    ) -> T:
        """`no-cache` has an uploaded file parsed again, but doesn't affect stored alignments."""
        key = self.owner, alignment_id, key
        found = self.recent.get(key) if alignment_id or not wants_fresh() else None
        if found is None or (alignment_id and not self.store.alignments.touch(alignment_id)):
            found, size = make()
            self.recent.put(key, found, size)
        return cast(T, found)

    def stored_alignment(self, alignment_id: str) -> Alignment:
        if (alignment := self.store.alignments.get(alignment_id)) is None:
            raise NotFound(NO_SUCH_ALIGNMENT)
        return alignment

    def store_alignment(self, alignment_id: str, alignment: Alignment) -> None:
        self.store.alignments.put(alignment_id, alignment)

    def cached(
        self,
        value_type: type[T],
        key: Callable[[], str],
        compute: Callable[[], T],
        best_tree: Callable[[T], tuple[str, KnownTree] | None] = lambda value: None,
    ) -> tuple[T, bool]:
        """While the store is down, the value is computed and not kept."""
        cache, name = self.store.cache_of(value_type), key()
        stored = None if wants_fresh() else cache.get(name)
        self.counters.count_lookup(cache.kind, hit=stored is not None)
        if stored is not None:
            return stored, True
        computed = compute()
        if cache.put(name, computed) and (offered := best_tree(computed)):
            with suppress(StoreUnavailableError):
                self.store.best_trees.offer(*offered)
        return computed, False

    def best_known_tree(self, problem_key: str) -> KnownTree | None:
        return self.store.best_trees.get(problem_key)

    def worker_count(self) -> int:
        return self.store.load().workers


def context() -> ServiceContext:
    shared: ServiceContext = g.context
    return shared


def wants_fresh() -> bool:
    return "HTTP_CACHE_CONTROL" in request.environ and bool(request.cache_control.no_cache)
