"""Prometheus metrics, over all of a server's processes."""

import os
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import accumulate, product

import numpy as np
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

from fewsteps.server.store import CACHED_KINDS, Store, StoreUnavailableError
from service.shared_numbers import SharedNumbers, is_alive

UNKNOWN_ROUTE = "", "unknown"

_SECONDS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, 60.0)
_WIDTH = len(_SECONDS) + 2
"""A series has a count for each bucket and for what is above them all, and then its sum."""

_STATUSES = (200, 202, 204, 304, 400, 401, 403, 404, 405, 409, 413, 415, 422, 429, 500, 503)
_LOOKUPS = tuple(product([*CACHED_KINDS.values(), "jobs"], [True, False]))


class Counters(Collector):
    """Every series is known beforehand, so nothing that a client makes up can add one.

    Each process counts in a separate row, which starts with its id, and so needs no lock.
    """

    def __init__(self, routes: Iterable[tuple[str, str]], processes: int) -> None:
        """A route is a method and a rule. It may be given twice."""
        series = product(dict.fromkeys([*routes, UNKNOWN_ROUTE]), _STATUSES)
        first = 1 + len(_LOOKUPS)
        self._places = {key: first + number * _WIDTH for number, key in enumerate(series)}
        self._row_size = first + len(self._places) * _WIDTH
        self._shared = SharedNumbers(self._row_size * processes)
        self._process, self._start = 0, 0

    def _row(self) -> int:
        """Where this process's row starts. A new process takes over the row of a dead one."""
        if self._process != (process := os.getpid()):
            with self._shared.locked() as numbers:
                starts = range(0, len(numbers), self._row_size)
                free = (at for at in starts if numbers[at] == process or not is_alive(numbers[at]))
                self._start = next(free, 0)
                numbers[self._start], self._process = process, process
        return self._start

    def count_request(self, route: tuple[str, str], status: int, seconds: float) -> None:
        """A rare status counts as the nearest one below it."""
        status = _STATUSES[max(bisect_left(_STATUSES, status + 1) - 1, 0)]
        place = self._row() + (
            self._places.get((route, status)) or self._places[UNKNOWN_ROUTE, status]
        )
        self._shared.numbers[place + bisect_left(_SECONDS, seconds)] += 1
        self._shared.numbers[place + _WIDTH - 1] += seconds

    def count_lookup(self, kind: str, *, hit: bool) -> None:
        self._shared.numbers[self._row() + 1 + _LOOKUPS.index((kind, hit))] += 1

    def collect(self) -> Iterator[Metric]:
        numbers = np.array(self._shared.numbers).reshape(-1, self._row_size).sum(axis=0).tolist()
        durations = HistogramMetricFamily(
            "fewsteps_request_duration_seconds",
            "The time to answer a request. That of a job's status includes its wait.",
            labels=["method", "route", "status"],
        )
        for (route, status), place in self._places.items():
            *counts, total = numbers[place : place + _WIDTH]
            if any(counts):
                buckets = zip([*map(str, _SECONDS), "+Inf"], accumulate(counts), strict=True)
                durations.add_metric([*route, str(status)], list(buckets), total)
        hits = CounterMetricFamily(
            "fewsteps_cache_hits", "Answers from the store.", labels=["kind"]
        )
        misses = CounterMetricFamily(
            "fewsteps_cache_misses", "Answers that were computed.", labels=["kind"]
        )
        for (kind, is_hit), count in zip(_LOOKUPS, numbers[1:], strict=False):
            (hits if is_hit else misses).add_metric([kind], count)
        yield from (durations, hits, misses)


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


def exposition(store: Store, counters: Counters) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Load(store))
    registry.register(counters)
    return generate_latest(registry)
