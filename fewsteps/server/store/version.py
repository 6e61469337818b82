"""The version of the stored format, which is checked before a connection is used."""

from contextlib import suppress
from typing import Any

from redis import ResponseError

from fewsteps.server.store import keys

FORMAT_VERSION = 1
"""Raise it, with a migration and a new fixture in tests/releases, when old data needs converting or
an older release would misread the new."""


class NewerFormatError(ResponseError):
    """The data was written by a later release."""


def check_version(found: str) -> None:
    if not (found.isascii() and found.isdigit()) or int(found) > FORMAT_VERSION:
        raise NewerFormatError(
            f"the stored data has format {found[:20]}, but this release reads up to format "
            f"{FORMAT_VERSION}; it was left untouched, so upgrade fewsteps"
        )


def greet(connection: Any) -> None:
    """Run on each new connection, so a store that is replaced or restarted is checked again."""
    connection.on_connect()
    connection.send_command("GET", keys.FORMAT)
    if (found := connection.read_response()) is not None:
        check_version(found.decode(errors="replace"))
        return
    connection.send_command("SET", keys.FORMAT, FORMAT_VERSION, "NX")
    with suppress(ResponseError):  # A store that is full can still be read.
        connection.read_response()
