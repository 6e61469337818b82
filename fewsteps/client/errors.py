"""The errors of the Python interface."""

from collections.abc import Mapping
from typing import Any

from fewsteps.errors import FewstepsError, InputError
from fewsteps.operations import replies


class RequestError(FewstepsError):
    """The service has refused a request. `field` and `line` say where, if it knows."""

    def __init__(self, status: int, problem: Mapping[str, Any]) -> None:
        FewstepsError.__init__(self, problem["detail"])
        self.status = status
        self.field: str | None = problem.get("field")
        self.line: int | None = problem.get("line")
        self._problem = dict(problem)

    def __reduce__(self) -> tuple[Any, ...]:
        """So that it can come back from a pool of processes."""
        return type(self), (self.status, self._problem)


class RefusedInputError(RequestError, InputError):
    """The service has refused the input, for which `Local` raises a plain `InputError`."""

    def __init__(self, status: int, problem: Mapping[str, Any]) -> None:
        super().__init__(status, problem)
        self.file_format = problem.get("format")
        self.cause = problem["detail"].removeprefix(f"{self.place}: ")

    def __str__(self) -> str:
        return str(self._problem["detail"])


class UnavailableError(FewstepsError):
    """The service did not answer in time, or could not do the work."""


class JobError(FewstepsError):
    """A job has failed or was canceled. `Client.result` still gives the best that it had."""

    def __init__(self, job: replies.Job) -> None:
        cause = f": {job['error']}" if job["error"] else ""
        super().__init__(f"job {job['id']} {job['status']}{cause}")
        self.job = job

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.job,)


# These three are also Python's usual errors for their causes, so that either can be caught.


class UnreadableFileError(InputError, OSError):
    pass


class MissingFileError(UnreadableFileError, FileNotFoundError):
    pass


class WrongTypeError(InputError, TypeError):
    pass
