"""Numbers that a server's processes share.

They live in shared memory, and not in Redis or in a folder. So they cost a request no write to
disk, go on working when the store is down, and outlast any cleaning of the temporary folder. They
must be made before gunicorn forks.
"""

import fcntl
import mmap
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_BYTES_PER_NUMBER = 8

_THREAD_LOCK = threading.Lock()
"""Shared by all files, or Linux would report a deadlock between threads that lock two of them."""


class SharedNumbers:
    def __init__(self, count: int) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as the server)
        self.numbers = memoryview(mmap.mmap(-1, count * _BYTES_PER_NUMBER)).cast("d")

    @contextmanager
    def locked(self) -> Iterator["memoryview[float]"]:
        with _THREAD_LOCK:
            # Unlike a semaphore, this lock is freed if its holder is killed.
            fcntl.lockf(self._file, fcntl.LOCK_EX)
            try:
                yield self.numbers
            finally:
                fcntl.lockf(self._file, fcntl.LOCK_UN)


def is_alive(process: float) -> bool:
    """For a process's id as it is kept among the numbers, where 0 is none."""
    try:
        if process:
            os.kill(int(process), 0)
    except (ProcessLookupError, PermissionError):
        return False
    return process != 0
