"""The errors that fewsteps raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class FewstepsError(Exception):
    """The base of every error that fewsteps raises on purpose."""


class InputError(FewstepsError):
    """Input that cannot be used. The text names the place and the cause.

    `field` is the request field at fault. Code that doesn't know it lets its caller set it.
    """

    def __init__(
        self,
        cause: str,
        *,
        field: str | None = None,
        file_format: str | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.field = field
        self.file_format = file_format
        self.line = line

    @property
    def place(self) -> str:
        line = None if self.line is None else f"line {self.line}"
        return ", ".join(part for part in (self.field, self.file_format, line) if part)

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class TooLargeError(InputError):
    """Input that is past a limit on its size. The text names the limit."""


@contextmanager
def errors_in_field(field: str) -> Iterator[None]:
    """Name the field in any input error that names none."""
    try:
        yield
    except InputError as error:
        error.field = error.field or field
        raise
