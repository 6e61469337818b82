"""One owner's alignments, each kept for a time after its last use."""

from fewsteps.data.alignment import Alignment
from fewsteps.data.encoding import encode
from fewsteps.genomes.alignment import GenomeAlignment
from fewsteps.server.store import keys
from fewsteps.server.store.connection import decode_reply, guarded
from fewsteps.server.store.ledger import Ledger


class Alignments:
    def __init__(self, ledger: Ledger, owner: str) -> None:
        self._ledger = ledger
        self._owner = owner

    @guarded
    def put(self, alignment_id: str, alignment: Alignment) -> None:
        key, value = keys.alignment(self._owner, alignment_id), encode(alignment)
        ledger = self._ledger
        ledger.writer.write(
            lambda: ledger.redis.set(key, value, px=ledger.retention_milliseconds), len(value)
        )

    @guarded
    def get(self, alignment_id: str) -> Alignment | None:
        stored = self._ledger.read_and_keep(keys.alignment(self._owner, alignment_id))
        return decode_reply(Alignment | GenomeAlignment, stored)

    @guarded
    def touch(self, alignment_id: str) -> bool:
        """Count this as a use, and say whether it is there."""
        return self._ledger.keep(keys.alignment(self._owner, alignment_id))

    @guarded
    def delete(self, alignment_id: str) -> bool:
        """Erase an alignment, and say whether there was one."""
        return bool(self._ledger.redis.delete(keys.alignment(self._owner, alignment_id)))
