"""The connection to Redis, and the one error that stands for all its failures."""

from collections.abc import Callable
from functools import wraps
from types import UnionType
from typing import ParamSpec, TypeVar, cast

from redis import Redis, RedisError

from fewsteps.data.decoding import decode
from fewsteps.errors import FewstepsError
from fewsteps.server.store.version import NewerFormatError, greet

P = ParamSpec("P")
T = TypeVar("T")

REPLY_SECONDS = 10.0
"""How long the server may take to answer. A blocking read must be shorter."""

_MEANWHILE = "so it takes no new work until there is room; results can still be fetched and erased"
DISK_IS_FULL = f"the store's disk is nearly full, {_MEANWHILE}"
MEMORY_IS_FULL = f"the store's memory is full, {_MEANWHILE}"


class StoreUnavailableError(FewstepsError):
    """Redis is down, full or not yet ready. The same call may work later."""


class StoreFullError(StoreUnavailableError):
    """It takes nothing new, but what it has can be read and erased."""


class StoreTooNewError(StoreUnavailableError):
    """The data was written by a later release, and this one must not touch it."""


def connect(url: str, reply_seconds: float = REPLY_SECONDS) -> Redis:
    """A pool that connects when it is first used, and again after a fork or a failure."""
    return Redis.from_url(
        url,
        socket_connect_timeout=min(2, reply_seconds),
        socket_timeout=reply_seconds,
        max_connections=10_000,
        redis_connect_func=greet,
    )


def guarded(method: Callable[P, T]) -> Callable[P, T]:
    """Keep redis-py's errors inside the store."""

    @wraps(method)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return method(*args, **kwargs)
        except NewerFormatError as error:
            raise StoreTooNewError(str(error)) from None
        except RedisError as error:
            if "MISCONF" in str(error):
                raise StoreFullError(
                    "the store cannot write to its disk, which may be full"
                ) from error
            raise StoreUnavailableError(f"the store is unavailable: {error}") from error

    return call


def decode_reply(expected: type[T] | UnionType, reply: object) -> T | None:
    """The value in the reply to a GET, or None if there was no such key."""
    return None if reply is None else cast(T, decode(expected, cast(bytes, reply)))
