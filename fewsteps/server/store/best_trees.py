"""The shortest tree known for each problem. It is kept as long after its last use as a result."""

import math
import time
from functools import partial

from fewsteps.data.encoding import encode
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.server.store import keys
from fewsteps.server.store.connection import decode_reply, guarded
from fewsteps.server.store.ledger import Ledger

_TRUSTED_SECONDS = 1.0

# The length is the first field of a stored tree. Lua's numbers are too coarse for it, so its
# digits are compared. The reply is the least length that is now known.
_OFFER = """
local known = string.match(redis.call('getrange', KEYS[1], 0, 99), '"length":(%d+)')
local offered = ARGV[1]
if known and (#known < #offered or (#known == #offered and known <= offered)) then return known end
redis.call('set', KEYS[1], ARGV[2], 'px', ARGV[3])
return offered
"""


class BestTrees:
    def __init__(self, ledger: Ledger, owner: str) -> None:
        self._owner = owner
        self._ledger = ledger
        self._offer = ledger.redis.register_script(_OFFER)
        self._last_seen: dict[str, tuple[float, float]] = {}

    @guarded
    def get(self, problem_key: str) -> KnownTree | None:
        stored = self._ledger.read_and_keep(keys.best_tree(self._owner, problem_key))
        return decode_reply(KnownTree, stored)

    @guarded
    def offer(self, problem_key: str, tree: KnownTree) -> None:
        """Keep the tree unless one as short is known."""
        key = keys.best_tree(self._owner, problem_key)
        # Most offers are no better, and need not ask the store each time.
        length, until = self._last_seen.get(key, (math.inf, 0.0))
        if tree.length >= length and time.monotonic() < until:
            return
        value = encode(tree)
        offer = partial(
            self._offer, [key], [tree.length, value, self._ledger.retention_milliseconds]
        )
        length = int(self._ledger.writer.write(offer, len(value)))
        self._last_seen = {key: (length, time.monotonic() + _TRUSTED_SECONDS)}
