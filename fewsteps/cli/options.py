"""Makes the commands' options from the operations' declarations of their fields."""

import os
import sys
from collections.abc import Callable
from functools import reduce
from inspect import get_annotations
from pathlib import Path
from typing import Any

import click
from marshmallow import fields, validate

from fewsteps.data.files import NamedBytes, files_in
from fewsteps.operations.fields import costs, types
from fewsteps.operations.fields.request import POSITIONAL_FIELDS, Declaration, Request, declarations

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

_STDIN_TAKEN = "fewsteps.stdin"
_MOST_CHOICES_SHOWN = 5


class File(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    """A file's bytes, or standard input for `-`. Text that `is_literal` stands for itself."""

    name = "file"

    def __init__(self, is_literal: Callable[[str], bool] = lambda text: False) -> None:
        self._is_literal = is_literal

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "-":
            if ctx and ctx.meta.setdefault(_STDIN_TAKEN, param) is not param:
                self.fail("only one file can come from standard input", param, ctx)
            return sys.stdin.buffer.read()
        try:
            return NamedBytes(Path(value).read_bytes(), value)
        except OSError as error:
            if self._is_literal(value):
                return value.encode(errors="surrogateescape")
            self.fail(f"cannot read {value!r}: {error.strerror}", param, ctx)


class _AlignmentFile(File):
    """Also a stored alignment, or a folder whose files are the genes of one matrix."""

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value.startswith("id:"):
            return {"alignment_id": value.removeprefix("id:")}
        if os.path.isdir(value):  # noqa: PTH112
            try:
                paths = files_in(Path(value))
            except OSError as error:
                self.fail(f"cannot read {value!r}: {error.strerror}", param, ctx)
            if not paths:
                self.fail(f"the folder {value!r} has no files to read", param, ctx)
            return [File.convert(self, str(path), param, ctx) for path in paths]
        return super().convert(value, param, ctx)


class _Sites(File):
    """The client tells a list of sites from a file's name, so only standard input is read here."""

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(value, param, ctx) if value == "-" else value


ALIGNMENT = _AlignmentFile(lambda text: text.startswith("("))
TREE = File(lambda text: text.startswith("("))
_LIST = File(lambda text: text.startswith("[") or not text.strip("0123456789., -"))
_COSTS = File(lambda text: text == costs.TRANSITION_TRANSVERSION or text.startswith("{"))


# A subclass stands before its base class.
_OPTION_BY_FIELD_TYPE: dict[type[fields.Field[Any]], dict[str, Any]] = {
    types.FileText: {"type": TREE},
    types.Names: {"multiple": True, "metavar": "TAXA"},
    types.Several: {"multiple": True, "metavar": "LIST"},
    types.Sites: {"type": _Sites(), "metavar": "LIST"},
    types.Weights: {"type": _LIST},
    costs.Partitions: {"type": _LIST},
    costs.StepMatrixField: {"type": _COSTS},
    costs.Concavity: {"metavar": "K"},
    fields.Integer: {"type": int, "metavar": "N"},
    fields.Float: {"type": float, "metavar": "N"},
    fields.String: {},
}
_HINT_BY_FIELD_TYPE: dict[type[fields.Field[Any]], str] = {
    types.Names: "Repeat it, or give A,B.",
    types.Several: "Repeat it, or give A,B.",
    types.Sites: "A file, or as in '1-10 15'.",
    types.Weights: "A file, or as in 1,2,0.",
    costs.Partitions: "A file, or a JSON list.",
}


def together(*decorators: Decorator) -> Decorator:
    return lambda command: reduce(lambda done, add: add(done), reversed(decorators), command)


def of_request(request_type: type[Request]) -> Decorator:
    """An option for each field, with inherited fields last. One that is not given is None."""
    declared = declarations(request_type)
    names = dict.fromkeys(name for base in request_type.__mro__ for name in get_annotations(base))
    shown = [name for name in names if name in declared and name not in POSITIONAL_FIELDS]
    return together(*(option(name, declared[name]) for name in shown))


def option(name: str, declared: Declaration) -> Decorator:
    field, flag = declared.field, name.replace("_", "-")
    sentences = [declared.description.replace("`", ""), _HINT_BY_FIELD_TYPE.get(type(field))]
    if isinstance(field, fields.Boolean):
        return click.option(f"--{flag}/--no-{flag}", is_flag=True, default=None, help=sentences[0])
    choices = [c for v in field.validators if isinstance(v, validate.OneOf) for c in v.choices]
    if name == "format":
        choices = [choice for choice in choices if choice != "json"]  # That is --json.
    elif declared.default is not None:
        sentences.append(f"[default: {declared.default}]")
    if choices:
        metavar = "NAME" if len(choices) > _MOST_CHOICES_SHOWN else None
        kind: dict[str, Any] = {"type": click.Choice(choices), "metavar": metavar}
    else:
        kind = next(kind for base, kind in _OPTION_BY_FIELD_TYPE.items() if isinstance(field, base))
    return click.option(f"--{flag}", help=" ".join(filter(None, sentences)), **kind)


alignment = click.argument("alignment", type=ALIGNMENT)
tree = click.argument("tree", type=TREE, required=False)
methods = click.option(
    "--methods",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a methods paragraph with its references here; - is standard error.",
)
local = click.option("--local", is_flag=True, help="Run in this process, without a service.")
