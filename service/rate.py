"""A token bucket for each key, over all of a server's processes."""

import time

from service.shared_numbers import SharedNumbers


class Buckets:
    def __init__(self, count: int, per_minute: int) -> None:
        self._per_minute = per_minute
        self._shared = SharedNumbers(2 * count)
        """For each bucket, how many tokens are gone and when that was."""

    def take(self, bucket: int) -> float:
        """Take a token and return 0, or else return the seconds until there is one.

        Two requests in the same microsecond may count as one, which costs less than a lock.
        """
        numbers, now = self._shared.numbers, time.monotonic()
        refilled = (now - numbers[2 * bucket + 1]) * self._per_minute / 60
        gone = max(numbers[2 * bucket] - refilled, 0) + 1
        if gone > self._per_minute:
            return (gone - self._per_minute) * 60 / self._per_minute
        numbers[2 * bucket], numbers[2 * bucket + 1] = gone, now
        return 0.0
