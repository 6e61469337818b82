"""The shortest tree known for each problem. It is kept as long after its last use as a result."""

import math
import time

from redis.client import Pipeline

from fewsteps.search.memory import KnownTree
from fewsteps.server.codec import encode
from fewsteps.server.store import keys
from fewsteps.server.store.connection import decode_reply, guarded
from fewsteps.server.store.ledger import Ledger

_TRUSTED_SECONDS = 1.0


class BestTrees:
    def __init__(self, ledger: Ledger, owner: str) -> None:
        self._owner = owner
        self._ledger = ledger
        self._last_seen: dict[str, tuple[float, float]] = {}

    @guarded
    def get(self, problem_key: str) -> KnownTree | None:
        stored = self._ledger.read_and_keep(keys.best_tree(self._owner, problem_key))
        return decode_reply(KnownTree, stored)

    @guarded
    def offer(self, problem_key: str, tree: KnownTree) -> None:
        """Keep the tree unless one as short is known."""
        key = keys.best_tree(self._owner, problem_key)

        def beats(known: KnownTree | None) -> bool:
            return known is None or tree.length < known.length

        def keep(transaction: Pipeline, stored: object) -> None:
            if beats(decode_reply(KnownTree, stored)):
                transaction.set(key, encode(tree), px=self._ledger.retention_milliseconds)

        # Most offers are no better, and need no transaction. Nor need they ask the store each time.
        length, until = self._last_seen.get(key, (math.inf, 0.0))
        if tree.length >= length and time.monotonic() < until:
            return
        if beats(known := decode_reply(KnownTree, self._ledger.redis.get(key))):
            self._ledger.writer.transact(key, keep)
        elif known:
            self._last_seen = {key: (known.length, time.monotonic() + _TRUSTED_SECONDS)}
