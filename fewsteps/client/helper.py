"""A process that runs a local job's chains on another core. `local_jobs` starts it."""

import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, cast

from fewsteps.client.local_jobs import Coordinator, take_turns


class _RemoteCoordinator:
    """Passes each call on to the `Coordinator` in the process that started this one."""

    def __init__(self, connection: "Connection[Any, Any]") -> None:
        self._connection = connection

    def __getattr__(self, method: str) -> Callable[..., Any]:
        def call(*arguments: object) -> Any:
            self._connection.send((method, arguments))
            return self._connection.recv()

        return call


def main(descriptor: int) -> None:
    connection: Connection[Any, Any] = Connection(descriptor)
    coordinator = cast(Coordinator, _RemoteCoordinator(connection))
    with suppress(EOFError, ConnectionError):  # The other process has ended, and so does this.
        problem, settings = connection.recv()
        try:
            take_turns(problem, settings, coordinator)
        except Exception as error:
            coordinator.fail(error)


if __name__ == "__main__":
    main(int(sys.argv[1]))
