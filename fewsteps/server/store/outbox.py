"""The callbacks that are still to be delivered. Each is added atomically as its job ends."""

import time
from dataclasses import dataclass
from typing import cast

from redis.client import Pipeline

from fewsteps.server.store import keys
from fewsteps.server.store.connection import guarded
from fewsteps.server.store.ledger import Ledger
from fewsteps.server.store.records import Job

# Taking a callback only postpones it, so it is retried if its courier dies.
_TAKE = """
local due = redis.call('zrangebyscore', KEYS[1], '-inf', ARGV[1], 'limit', 0, 1)[1]
if not due then return nil end
redis.call('zadd', KEYS[1], ARGV[2], due)
return {due, redis.call('hincrby', KEYS[2], due, 1)}
"""


@dataclass(frozen=True)
class Callback:
    """`job` is None if it has been erased since it ended."""

    entry: str
    url: str
    job: Job | None
    attempt: int


class Outbox:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._take = ledger.redis.register_script(_TAKE)

    @guarded
    def take(self, seconds: float) -> Callback | None:
        """A callback that is due, which no one else is given for that many seconds."""
        now = time.time()
        taken = self._take([keys.OUTBOX, keys.OUTBOX_ATTEMPTS], [now, now + seconds])
        if not taken:
            return None
        entry, attempt = cast(tuple[bytes, int], taken)
        job_id, url = entry.decode().split(" ", 1)
        return Callback(entry.decode(), url, self._ledger.read(job_id), attempt)

    @guarded
    def postpone(self, callback: Callback, seconds: float) -> None:
        self._ledger.redis.zadd(keys.OUTBOX, {callback.entry: time.time() + seconds}, xx=True)

    @guarded
    def remove(self, callback: Callback) -> None:
        transaction: Pipeline = self._ledger.redis.pipeline()
        transaction.zrem(keys.OUTBOX, callback.entry)
        transaction.hdel(keys.OUTBOX_ATTEMPTS, callback.entry)
        transaction.execute()
