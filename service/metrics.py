"""Prometheus metrics. Under `fewsteps serve` they are summed over gunicorn's processes."""

import os
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from fewsteps.server.store import Store, StoreUnavailableError

_OWN = CollectorRegistry()

REQUEST_SECONDS = Histogram(
    "fewsteps_request_duration_seconds",
    "The time to answer a request. That of a job's status includes its wait.",
    ["method", "route", "status"],
    buckets=(0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60),
    registry=_OWN,
)
_HITS = Counter("fewsteps_cache_hits", "Answers from the store.", ["kind"], registry=_OWN)
_MISSES = Counter("fewsteps_cache_misses", "Answers that were computed.", ["kind"], registry=_OWN)


def count_lookup(kind: str, *, hit: bool) -> None:
    _HITS.labels(kind).inc(hit)
    _MISSES.labels(kind).inc(not hit)


class _Load(Collector):
    """These are read from the store at each scrape, so every API server reports the same."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            load = self._store.load()
        except StoreUnavailableError:
            load = None
        yield GaugeMetricFamily("fewsteps_store_up", "Whether the store answers.", load is not None)
        if load is None:
            return
        for name, description, value in (
            ("queue_depth", "Jobs that no worker has yet taken.", load.waiting_jobs),
            (
                "oldest_waiting_job_seconds",
                "The longest of their waits.",
                load.longest_wait_seconds,
            ),
            ("running_jobs", "Jobs that have begun and not ended.", load.running_jobs),
            ("workers", "Workers, with any that died in the last minutes.", load.workers),
            ("pending_callbacks", "Callbacks still to be delivered.", load.pending_callbacks),
        ):
            yield GaugeMetricFamily(f"fewsteps_{name}", description, value)


def exposition(store: Store) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Load(store))
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return generate_latest(registry) + generate_latest(_OWN)
    multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return generate_latest(registry)
