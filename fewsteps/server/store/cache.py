"""Answers that can be computed again. They have a budget, and are evicted first."""

import os
import time
from typing import Any, Generic, TypeVar, cast

from redis import ConnectionError as LostConnectionError
from redis import Redis, RedisError

from fewsteps.data.encoding import encode
from fewsteps.server.settings import Settings
from fewsteps.server.store import keys
from fewsteps.server.store.connection import decode_reply

T = TypeVar("T")

_PAUSE_SECONDS = 2.0
"""How long the cache is left alone after it has failed, so that requests don't wait for it."""

_OVERHEAD_BYTES = 400

_SMALL_BYTES, _TRUSTED_SECONDS = 16_384, 0.02
"""Checking the store's memory takes longer than storing a small value, so they share a check."""

# The ledger lists "size key" from the oldest to the newest. An entry that has expired or been
# written again counts until its turn comes, which errs on the safe side. The cache is kept
# off the disk, so that no answer waits for that. The reply is the budget, or 0 for no room.
_PUT = """
redis.set_repl(redis.REPL_NONE)
local size, budget = tonumber(ARGV[3]), tonumber(ARGV[4])
if ARGV[5] == '1' then
  local memory = redis.call('info', 'memory')
  local most = tonumber(string.match(memory, '\\nmaxmemory:(%d+)') or 0)
  if most > 0 then
    if tonumber(string.match(memory, '\\nused_memory:(%d+)')) + size > most / 2 then return 0 end
    budget = math.min(budget, math.floor(most / 4))
  end
end
if size > budget / 4 then return 0 end
local total = redis.call('incrby', KEYS[2], size)
while total > budget do
  local oldest = redis.call('lpop', KEYS[1])
  if not oldest then break end
  local freed, key = string.match(oldest, '(%d+) (.*)')
  redis.call('del', key)
  total = redis.call('decrby', KEYS[2], freed)
end
redis.call('set', KEYS[3], ARGV[1], 'px', ARGV[2])
redis.call('rpush', KEYS[1], size .. ' ' .. KEYS[3])
redis.call('pexpire', KEYS[1], ARGV[2])
redis.call('pexpire', KEYS[2], ARGV[2])
return budget
"""


class Cache:
    """No method raises when the store fails: the cache is then empty and takes nothing."""

    def __init__(self, redis: Redis, settings: Settings) -> None:
        self._pool = redis.connection_pool
        self._idle: list[Any] = []
        self._budget = settings.cache_bytes
        self._milliseconds = max(1, round(settings.score_cache_hours * 3_600_000))
        self._paused_until = 0.0
        self._seen_budget, self._seen_at = 0, 0.0

    def get(self, key: str) -> object:
        return self._execute("GET", key)

    def put(self, key: str, value: bytes) -> bool:
        """Return whether there was room. The cache takes at most a quarter of the store."""
        names = [keys.CACHE_LEDGER, keys.CACHE_BYTES, key]
        now, size, budget = time.monotonic(), len(value) + _OVERHEAD_BYTES, self._seen_budget
        checks = not budget or size > _SMALL_BYTES or now > self._seen_at + _TRUSTED_SECONDS
        budget = self._budget if checks else budget
        arguments = [value, self._milliseconds, size, budget, int(checks)]
        budget = cast(int | None, self._execute("EVAL", _PUT, len(names), *names, *arguments)) or 0
        if checks:
            self._seen_budget, self._seen_at = budget, now
        return bool(budget)

    def _execute(self, *command: object) -> object:
        """Use a bare connection, since redis-py's client adds as much time as a small score."""
        while time.monotonic() >= self._paused_until:
            try:
                connection = self._idle.pop()
            except IndexError:
                connection = self._pool.connection_class(**self._pool.connection_kwargs)
                is_new = True
            else:
                is_new = False
            try:
                if connection.pid == os.getpid():
                    connection.send_command(*command, check_health=False)
                    reply = connection.read_response()
                    self._idle.append(connection)
                    return reply
            except RedisError as error:
                connection.disconnect()
                if is_new or not isinstance(error, LostConnectionError):
                    self._paused_until = time.monotonic() + _PAUSE_SECONDS
        return None


def empty_cache(redis: Redis) -> bool:
    """Make room in a full store, and say whether there was anything to drop."""
    dropped = False
    while entries := cast(list[bytes], redis.lpop(keys.CACHE_LEDGER, 500)):
        dropped |= bool(redis.delete(*(entry.split(b" ", 1)[1] for entry in entries)))
    redis.delete(keys.CACHE_BYTES)
    return dropped


class Cached(Generic[T]):
    """One owner's values of one kind."""

    def __init__(self, cache: Cache, kind: str, value_type: type[T], owner: str) -> None:
        self.kind = kind
        self._cache = cache
        self._value_type = value_type
        self._owner = owner

    def get(self, name: str) -> T | None:
        return decode_reply(self._value_type, self._cache.get(self._key(name)))

    def put(self, name: str, value: T) -> bool:
        return self._cache.put(self._key(name), encode(value))

    def _key(self, name: str) -> str:
        return keys.cached(self.kind, keys.owned(self._owner, name))
