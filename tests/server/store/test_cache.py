"""Cached answers never push out jobs."""

import numpy as np
import pytest
import redis

from fewsteps.scoring.paired_sites import TreeSteps
from fewsteps.server.settings import Settings
from fewsteps.server.store import Store
from tests.problems import quick
from tests.servers import debian_redis, redis_server

VALUE = TreeSteps(np.zeros(6000, dtype=np.int64))


@pytest.fixture(params=["embedded", "redis-server"])
def url(request):
    with redis_server(debian_redis() if request.param == "redis-server" else None) as url:
        yield url


def test_the_oldest_make_way_within_the_budget(url):
    cache = Store.connect(url, Settings(cache_bytes=200_000)).cache_of(TreeSteps)
    assert all(cache.put(str(number), VALUE) for number in range(10))
    assert [number for number in range(10) if cache.get(str(number))] == [6, 7, 8, 9]
    assert not cache.put("large", TreeSteps(np.zeros(10_000, dtype=np.int64)))


@pytest.mark.parametrize("policy", ["noeviction", "allkeys-lru"])
def test_a_flood_of_answers_leaves_jobs_their_room(url, policy):
    server, store = redis.Redis.from_url(url), Store.connect(url, Settings())
    server.config_set("maxmemory", "8mb", "maxmemory-policy", policy)
    first = store.jobs.submit(*quick())
    assert all(store.cache_of(TreeSteps).put(str(number), VALUE) for number in range(20))
    for number in range(400):
        store.cache_of(TreeSteps).put(str(number), VALUE)
    assert store.jobs.get(first.id)
    assert store.jobs.get(store.jobs.submit(*quick(1)).id)
    assert server.info("stats")["evicted_keys"] == 0


def test_in_a_full_store_the_cache_gives_way_to_a_job(url):
    server, store = redis.Redis.from_url(url), Store.connect(url, Settings())
    for number in range(100):
        store.cache_of(TreeSteps).put(str(number), VALUE)
    server.config_set("maxmemory", server.info("memory")["used_memory"] - 1_000_000)
    assert store.jobs.get(store.jobs.submit(*quick()).id)
    assert store.cache_of(TreeSteps).get("99") is None
