"""What the commands share: where they run, their output, messages and exit codes."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from fewsteps.cli.options import Decorator, local, of_request, together
from fewsteps.errors import InputError
from fewsteps.operations.catalog import OPERATIONS

if TYPE_CHECKING:
    from fewsteps.client import Client
    from fewsteps.client.base import Operations

BAD_INPUT, UNAVAILABLE, JOB_ENDED_BADLY, NOT_LET_IN, INTERRUPTED = 2, 3, 4, 5, 130

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def tell(message: str) -> None:
    """Print a message, without the control characters that a taxon's name may hold."""
    click.echo(_CONTROLS.sub("?", message), err=True)


def fail(message: str, code: int) -> NoReturn:
    tell(f"Error: {message}")
    sys.exit(code)


class Session:
    def __init__(self, options: dict[str, Any]) -> None:
        """Takes the common options out of `options`."""
        self._connection = {name: options.pop(name) for name in ("url", "patience", "fresh")}
        self.wants_json: bool = options.pop("wants_json")
        self.output: Path | None = options.pop("output", None)
        self.methods: Path | None = options.pop("methods", None)
        self.job_id: str | None = None
        self._wants_local: bool | None = options.pop("local", None)
        self._needs_service = _why_a_service_is_needed(options)
        if self._wants_local and (reason := self._needs_service or _service_option()):
            raise click.UsageError(f"{reason} is for a service, so it cannot go with --local.")
        for path in self.output, self.methods:
            if path and not path.parent.is_dir():
                fail(f"there is no folder {path.parent}", BAD_INPUT)
        if self.output and self.output == self.methods and str(self.output) != "-":
            raise click.UsageError("--methods and --output name the same file.")

    @cached_property
    def is_local(self) -> bool:
        """True with --local, or if no service is named, running or needed."""
        from fewsteps.client import transport

        if self._wants_local is not False:  # None is a command without that option.
            return bool(self._wants_local)
        is_named = self._connection["url"] or os.environ.get("FEWSTEPS_URL")
        if is_named or self._needs_service or transport.is_default_service_there():
            return False
        tell(f"No service answers at {transport.DEFAULT_URL}, so this runs locally.")
        return True

    @property
    def operations(self) -> Operations[Any]:
        from fewsteps.client import Local

        return Local() if self.is_local else self.client

    @cached_property
    def client(self) -> Client:
        from fewsteps.client import Client

        try:
            return Client(**self._connection)
        except ValueError as error:
            fail(str(error), BAD_INPUT)

    @property
    def advice_to_run_locally(self) -> str:
        could = self._wants_local is False and not (self._needs_service or self.job_id)
        return " With --local, no service is needed." if could and not self.is_local else ""

    def show(self, reply: Any, text: str | bytes) -> None:
        """Write the reply as JSON or as the text, with its warnings as messages."""
        from fewsteps.client.writing import write_whole

        files: dict[Path, bytes] = {}
        for warning in reply.get("warnings", ()):
            tell(f"Warning: {warning}")
        for hint in reply.get("hints", ()):
            tell(f"Hint: {hint}")
        if applied := reply.get("assumptions"):
            tell(f"Applied from the file: {'; '.join(applied)}")
        if self.methods and (record := reply.get("provenance")):
            lines = [record["methods"], "", *record["references"], ""]
            if str(self.methods) == "-":
                tell("\n".join(lines))
            else:
                files[self.methods] = "\n".join(lines).encode()
        if self.wants_json:
            text = json.dumps(reply, ensure_ascii=False)
        content = text if isinstance(text, bytes) else text.removesuffix("\n").encode() + b"\n"
        if self.output and str(self.output) != "-":
            write_whole(files | {self.output: content})
            return
        write_whole(files)
        if content.strip():
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()

    def check_format(self, text_format: str | None) -> None:
        if self.wants_json and text_format:
            raise click.UsageError("Give --json or --format, not both.")

    def show_as(self, route: str, text_format: str | None, fields: Mapping[str, Any]) -> None:
        """Write what a route gives in a format other than JSON."""
        self.check_format(text_format)
        if self.methods:
            raise click.UsageError("--methods cannot be given with --format.")
        content, warnings = self.operations.file(route, text_format, **fields)
        svg = content.decode() if self.wants_json else None
        self.show({"svg": svg, "warnings": warnings}, content if text_format else content.decode())

    def wait(self, job_id: str) -> None:
        from fewsteps.client.progress import ProgressLine

        self.job_id = job_id
        with ProgressLine() as line:
            watch = (lambda job: line.show(job["progress"])) if line.is_shown else None
            self.client.wait(job_id, watch)


def _why_a_service_is_needed(options: Mapping[str, Any]) -> str | None:
    alignments = options.get("files") or [options.get("alignment")]
    if any(isinstance(alignment, Mapping) for alignment in alignments):
        return "An alignment's id"
    if options.get("backbone_id"):
        return "--backbone-id"
    if options.get("no_wait"):
        return "--no-wait"
    return "--callback-url" if options.get("callback_url") else None


def _service_option() -> str | None:
    """An option that was given and that only says how to reach a service."""
    source = click.get_current_context().get_parameter_source
    typed = click.core.ParameterSource.COMMANDLINE
    return next((f"--{name}" for name in ("url", "patience") if source(name) is typed), None)


@contextmanager
def _reporting(session: Session) -> Iterator[None]:
    from fewsteps.client import JobError, RequestError, UnavailableError

    def later() -> str:
        return f" Pick the job up with: fewsteps jobs wait {session.job_id}" * bool(session.job_id)

    try:
        yield
    except RequestError as error:
        if error.status == 401:
            fail("the service needs one of its keys in FEWSTEPS_API_KEY", NOT_LET_IN)
        fail(str(error), {403: NOT_LET_IN, 409: JOB_ENDED_BADLY}.get(error.status, BAD_INPUT))
    except InputError as error:
        fail(str(error), BAD_INPUT)
    except UnavailableError as error:
        advice = " Start a service with `fewsteps serve`, or name one with --url."
        hint = later() or advice * str(error).startswith("no answer")
        fail(f"{str(error).removesuffix('.')}.{hint}{session.advice_to_run_locally}", UNAVAILABLE)
    except MemoryError:
        fail("there is too little memory for this", JOB_ENDED_BADLY)
    except JobError as error:
        advice = f"For its best so far: fewsteps jobs result {session.job_id}"
        fail(f"{error}. {advice}", JOB_ENDED_BADLY)
    except json.JSONDecodeError:
        fail("what answers at that URL is not fewsteps", UNAVAILABLE)
    except BrokenPipeError:
        # The pipe's reader has closed it. This keeps Python from printing an error on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        fail(f"{error.filename or 'the output'}: {error.strerror}", BAD_INPUT)
    except UnicodeEncodeError:
        fail("an argument is not valid text", BAD_INPUT)
    except KeyboardInterrupt:
        fail(f"interrupted.{later()}", INTERRUPTED)


_output_file = click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="Write here."
)


def runs(route: str, *extras: Decorator, output: Decorator = _output_file) -> Callable[..., Any]:
    """Make a command of an operation. `extras` are its arguments and any further options."""
    fields = of_request(OPERATIONS[route].request_type)
    common = partial(calls_service, output=output)
    return together(click.command(), fields, *extras, local, common)


def calls_service(
    body: Callable[..., None], output: Decorator = _output_file
) -> Callable[..., None]:
    """Add the common options. The body gets a `Session`, and the other options that were given."""

    @click.option("--json", "wants_json", is_flag=True, help="Print the whole reply.")
    @output
    @click.option("--url", help="The service. [default: FEWSTEPS_URL, or http://127.0.0.1:8000]")
    @click.option(
        "--patience",
        type=click.FloatRange(min=0),
        default=120,
        show_default=True,
        metavar="SECONDS",
        help="How long to wait for a service that has gone away.",
    )
    @click.option("--fresh", is_flag=True, help="Take nothing from the service's cache.")
    @wraps(body)
    def command(**options: Any) -> None:
        session = Session(options)
        with _reporting(session):
            body(session, **{name: v for name, v in options.items() if v is not None and v != ()})

    return command
