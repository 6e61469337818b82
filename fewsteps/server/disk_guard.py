"""Keeps the embedded store from filling its disk, on which it would exit at every write.

As the disk fills, the store's memory limit is lowered, which has it refuse new data and go on
serving the old. A file is held in reserve and then given up, so that erasing can still be recorded.
"""

import logging
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from fewsteps.server.settings import Settings

log = logging.getLogger("fewsteps.serve")

_MARGIN_BYTES = 128 * 2**20
"""What is left free, or on a small disk a tenth of it."""

_LOW_BYTES = 2**30
"""With less than this to spare, one write could fill the disk."""

_CHECK_SECONDS = 0.2
_NOTE_SECONDS = 2.0
_COMPACTING_SECONDS = 10.0


class DiskGuard:
    def __init__(
        self,
        folder: Path,
        url: str,
        settings: Settings,
        set_options: Callable[[dict[str, str]], None],
    ) -> None:
        """`set_options` is called with the options with which the server should next start."""
        from fewsteps.server.store import Store

        self._folder, self._reserve = folder, folder / "reserve"
        self._store, self._most_bytes = Store.connect(url, settings), settings.store_bytes
        self._set_options = set_options
        self._margin = min(_MARGIN_BYTES, shutil.disk_usage(folder).total // 10)
        self._is_full = False
        self._check_at = self._compact_at = 0.0
        self._spare_bytes()
        self._applied = 1 if self._is_full else self._most_bytes
        set_options(_options(self._applied))

    def check(self) -> None:
        """Adjust the store's limit to the free disk space. It is cheap to call at every tick."""
        from fewsteps.server.store import StoreUnavailableError

        if time.monotonic() >= self._check_at:
            self._check_at = time.monotonic() + _CHECK_SECONDS
            with suppress(StoreUnavailableError, OSError):
                self._adjust(self._spare_bytes())

    def _spare_bytes(self) -> int:
        free, reserve = shutil.disk_usage(self._folder).free, self._margin // 8
        was_full, spare = self._is_full, free - self._margin
        self._is_full = spare < (3 * reserve if was_full else 0)
        if self._is_full and not was_full:
            self._reserve.unlink(missing_ok=True)
            self._set_options(_options(1))
            log.warning(
                "the disk of %s is nearly full, with %s bytes free; the store takes no new work "
                "until there is room, but results can be fetched and erased",
                self._folder,
                f"{free:,}",
            )
        elif not self._is_full and not self._reserve.exists():
            self._set_options(_options(self._most_bytes))
            with suppress(OSError), self._reserve.open("wb") as file:
                if hasattr(os, "posix_fallocate"):
                    os.posix_fallocate(file.fileno(), 0, reserve)
                else:
                    file.write(bytes(reserve))
            if was_full:
                log.info("the disk of %s has room again", self._folder)
        return spare

    def _adjust(self, spare: int) -> None:
        limit, in_memory, on_disk = self._most_bytes, 0, 0
        if spare < _LOW_BYTES:
            in_memory, on_disk = self._store.used_bytes()
            limit = 1 if self._is_full else min(limit, in_memory + spare // 2)
        is_usual = limit == self._most_bytes
        if limit != self._applied and (
            is_usual or 1 in (limit, self._applied) or abs(limit - self._applied) > spare // 8
        ):
            self._store.configure(_options(limit))
            self._applied = limit
        if not is_usual:
            self._store.note_low_disk(_NOTE_SECONDS)
        # Erasing frees the disk only once the file is written anew, which needs room for a copy.
        is_wasteful = on_disk > 2 * in_memory and spare + self._margin > in_memory
        if is_wasteful and spare < self._margin and time.monotonic() > self._compact_at:
            self._compact_at = time.monotonic() + _COMPACTING_SECONDS
            self._store.compact()


def _options(limit: int) -> dict[str, str]:
    """A server that syncs each second outlives a failed write. Nothing new is accepted by then."""
    return {"maxmemory": str(limit), "appendfsync": "everysec" if limit == 1 else "always"}
