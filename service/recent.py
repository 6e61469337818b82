"""The matrices that a process has lately read, since pipelines send many trees for each."""

import threading
from collections import OrderedDict
from collections.abc import Hashable

_MOST_BYTES = 64 * 2**20


class Recent:
    """An LRU cache that is bounded in bytes. A value must never be changed."""

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, tuple[object, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> object | None:
        with self._lock:
            if (entry := self._entries.get(key)) is None:
                return None
            self._entries.move_to_end(key)
            return entry[0]

    def put(self, key: Hashable, value: object, size: int) -> None:
        with self._lock:
            if size <= _MOST_BYTES // 4 and key not in self._entries:
                self._entries[key] = value, size
                self._bytes += size
            while self._bytes > _MOST_BYTES:
                self._bytes -= self._entries.popitem(last=False)[1][1]
