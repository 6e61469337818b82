"""Writing to a store that may be full, and to one that may not take so large a value."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from redis import ConnectionError as LostConnectionError
from redis import OutOfMemoryError, Redis, RedisError, ResponseError
from redis.client import Pipeline

from fewsteps.errors import TooLargeError
from fewsteps.server.store import keys
from fewsteps.server.store.cache import empty_cache
from fewsteps.server.store.connection import DISK_IS_FULL, MEMORY_IS_FULL, StoreFullError

T = TypeVar("T")

_LARGEST_VALUE = 512 * 2**20
_ALWAYS_FITS = 2**20
"""Redis's default limit on the size of a value, and the lowest to which it can be set."""

# A full Redis refuses every transaction, but a script may be let through.
_COMMIT = """#!lua flags=allow-oom
if (redis.call('get', KEYS[1]) or '') ~= ARGV[1] then return 0 end
local at = 2
while at <= #ARGV do
  local last = at + tonumber(ARGV[at])
  redis.call(unpack(ARGV, at + 1, last))
  at = last + 1
end
return 1
"""


class Writer:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._commit = redis.register_script(_COMMIT)

    def transact(
        self, watched: str, body: Callable[[Pipeline, object], T], *, frees_room: bool = False
    ) -> T:
        """Call `body` with a transaction and a key's value; commit if the key is unchanged.

        One that `frees_room` has no large value, and is committed even in a full store.
        """
        size = 0

        def attempt() -> T:
            nonlocal size
            with _connection_to(self._redis) as connection:
                while True:
                    watch = [] if frees_room else [("WATCH", watched)]
                    *_, value = _replies(connection, [*watch, ("GET", watched)])
                    transaction = self._redis.pipeline()  # It only collects the commands.
                    transaction.multi()
                    outcome = body(transaction, value)
                    commands = [arguments for arguments, _ in transaction.command_stack]
                    _check_size(size := _largest(commands))
                    if (
                        self._commit_by_lua(watched, value, commands)
                        if frees_room
                        else _commit_by_exec(connection, commands)
                    ):
                        return outcome

        return self._with_retry(attempt, lambda: size)

    def write(self, command: Callable[[], T], size: int = 0) -> T:
        """One command, whose largest value has this size."""
        _check_size(size)
        return self._with_retry(command, lambda: size)

    def _commit_by_lua(self, watched: str, value: Any, commands: Sequence[Sequence[Any]]) -> bool:
        words = [word for command in commands for word in (len(command), *command)]
        return bool(self._commit([watched], [value or b"", *words]))

    def _with_retry(self, write: Callable[[], T], size: Callable[[], int]) -> T:
        """Retry a failed write once, on a new connection or after emptying the cache."""
        for is_last in False, True:
            try:
                return write()
            except OutOfMemoryError:
                if is_last or not empty_cache(self._redis):
                    raise self._why_full(size()) from None
            except (LostConnectionError, ResponseError) as error:
                # A server closes the connection on a value that is too large for it.
                is_cut = not isinstance(error, ResponseError) or "bulk length" in str(error)
                if is_cut and is_last and size() > _ALWAYS_FITS and self._redis.ping():
                    raise _too_large(size(), "proto-max-bulk-len") from None
                if is_last or not is_cut:
                    raise
        raise AssertionError

    def _why_full(self, size: int) -> Exception:
        if self._redis.exists(keys.DISK_IS_LOW):
            return StoreFullError(DISK_IS_FULL)
        with suppress(RedisError):
            if size > max(self._redis.info("memory")["maxmemory"] / 2, _ALWAYS_FITS):
                return _too_large(size, "FEWSTEPS_STORE_BYTES, or another store's maxmemory")
        return StoreFullError(MEMORY_IS_FULL)


@contextmanager
def _connection_to(redis: Redis) -> Iterator[Any]:
    """A transaction takes half the time on a bare connection that it takes in a `Pipeline`."""
    connection: Any = redis.connection_pool.get_connection()
    try:
        yield connection
    except BaseException:
        connection.disconnect()  # It may still be watching, or have replies on their way.
        raise
    finally:
        redis.connection_pool.release(connection)


def _replies(connection: Any, commands: Sequence[Sequence[Any]]) -> list[Any]:
    connection.send_packed_command(connection.pack_commands(commands))
    return [connection.read_response() for _ in commands]


def _commit_by_exec(connection: Any, commands: Sequence[Sequence[Any]]) -> bool:
    """Run the commands as a transaction. Return False if the watched key has changed."""
    if not commands:
        return bool(_replies(connection, [("UNWATCH",)]))
    *_, replies = _replies(connection, [("MULTI",), *commands, ("EXEC",)])
    for reply in replies or ():
        if isinstance(reply, ResponseError):
            raise reply
    return replies is not None


def _largest(commands: Sequence[Sequence[Any]]) -> int:
    words = (word for command in commands for word in command)
    return max((len(word) for word in words if isinstance(word, bytes)), default=0)


def _check_size(size: int) -> None:
    if size > _LARGEST_VALUE:
        raise _too_large(size, f"no value may pass {_LARGEST_VALUE:,} bytes")


def _too_large(size: int, limit: str) -> TooLargeError:
    return TooLargeError(
        f"{size:,} bytes are too many for the store ({limit}); send a smaller matrix, or keep "
        "fewer trees"
    )
