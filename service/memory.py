"""Bounds the memory of the large requests that a server's processes work on at once."""

import os
import time
from dataclasses import dataclass

from werkzeug.exceptions import ServiceUnavailable

from service.replies import RETRY_SECONDS
from service.shared_numbers import SharedNumbers, is_alive

_SMALL_BYTES = 4 * 2**20
"""Requests that take less are not counted, and never wait."""

_MOST_LARGE_REQUESTS = 64
_WAIT_SECONDS = 30.0
_PAUSE_SECONDS = 0.02


class MemoryBudget:
    def __init__(self, most: int) -> None:
        self.most = most
        self.shared = SharedNumbers(3 * _MOST_LARGE_REQUESTS)
        """For each request: its process, the bytes that it holds, and when it came."""


@dataclass
class Share:
    """One request's part of the budget.

    A request asks for more as it learns its size, so all could end up waiting for each other. The
    oldest therefore never waits, and may take the total past the budget by its size.
    """

    budget: MemoryBudget
    _place: int | None = None

    def hold(self, size: float) -> None:
        deadline = time.monotonic() + _WAIT_SECONDS
        while size > _SMALL_BYTES and not self._try_to_reserve(size):
            if time.monotonic() > deadline:
                raise ServiceUnavailable(
                    "Other large requests hold the server's memory (FEWSTEPS_MAX_API_BYTES). Try "
                    "again shortly.",
                    retry_after=RETRY_SECONDS,
                )
            time.sleep(_PAUSE_SECONDS)

    def release(self) -> None:
        if self._place is not None:
            with self.budget.shared.locked() as numbers:
                numbers[self._place], self._place = 0, None

    def _try_to_reserve(self, size: float) -> bool:
        with self.budget.shared.locked() as numbers:
            places = range(0, len(numbers), 3)
            others = [at for at in places if at != self._place and is_alive(numbers[at])]
            if (place := self._place) is None:
                if (place := next((at for at in places if at not in others), None)) is None:
                    return False
                numbers[place], numbers[place + 1] = os.getpid(), 0
                numbers[place + 2], self._place = time.monotonic(), place
            is_oldest = all(numbers[place + 2] < numbers[at + 2] for at in others)
            if not is_oldest and size + sum(numbers[at + 1] for at in others) > self.budget.most:
                return False
            numbers[place + 1] = size
            return True
