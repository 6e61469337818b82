"""The arguments and options that several commands have. Each is named for its request field."""

import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

_STDIN_TAKEN = "fewsteps.stdin"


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
            return Path(value).read_bytes()
        except OSError as error:
            if self._is_literal(value):
                return value.encode(errors="surrogateescape")
            self.fail(f"cannot read {value!r}: {error.strerror}", param, ctx)


class _AlignmentFile(File):
    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value.startswith("id:"):
            return {"alignment_id": value.removeprefix("id:")}
        return super().convert(value, param, ctx)


ALIGNMENT = _AlignmentFile(lambda text: text.startswith("("))
TREE = File(lambda text: text.startswith("("))
_LIST = File(lambda text: text.startswith("[") or not text.strip("0123456789., -"))
_COSTS = File(lambda text: text == "transition_transversion" or text.startswith("{"))


def together(*decorators: Decorator) -> Decorator:
    return lambda command: reduce(lambda done, add: add(done), reversed(decorators), command)


def choice(name: str, choices: str, description: str) -> Decorator:
    return click.option(name, type=click.Choice(choices.split()), help=description)


def number(name: str, description: str, kind: type = int) -> Decorator:
    return click.option(name, type=kind, metavar="N", help=description)


def switch(name: str, description: str) -> Decorator:
    return click.option(name, is_flag=True, default=None, help=description)


def text_format(choices: str, description: str) -> Decorator:
    return click.option(
        "--format", "text_format", type=click.Choice(choices.split()), help=description
    )


encoding = click.option("--encoding", metavar="NAME", help="The files' character set.")
prune = switch("--prune", "Drop the taxa that don't match.")
tree_number = number("--tree-number", "Which of several trees. [default: 1]")
outgroup = click.option(
    "--outgroup", multiple=True, metavar="TAXON", help="Root on it. Repeatable."
)
optimization = choice("--method", "mpr acctran deltran", "All reconstructions (mpr), or one.")
common = switch("--common", "Take all the trees, and show what holds in every one.")
methods = click.option(
    "--methods",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a methods paragraph with its references here; - is standard error.",
)

reading = together(
    choice("--datatype", "dna protein standard", "By default as declared or detected."),
    click.option("--alignment-format", metavar="NAME", help="Such as phylip-strict or csv."),
    click.option("--matrix", metavar="N|TITLE", help="Which of a file's matrices."),
    click.option("--header/--no-header", default=None, help="Whether a table has one."),
    encoding,
)
costs = together(
    choice(
        "--model", "unordered ordered irreversible dollo", "By default the file's, or unordered."
    ),
    click.option("--step-matrix", type=_COSTS, help="A table, or transition_transversion."),
    choice("--gaps", "missing state", "By default the file's, or missing."),
    click.option("--weights", type=_LIST, help="One number a site: a file, or as in 1,2,0."),
    click.option("--partitions", type=_LIST, help="A JSON list, or a file of one."),
    click.option("--root-state", metavar="STATE", help="The root's fixed state."),
    choice("--assumptions", "apply ignore", "The file's own types, weights and exclusions."),
    choice("--ordered-sets", "listed range", "Whether an ordered {02} may be 1, as in TNT."),
    outgroup,
    reading,
)
job_result = together(
    text_format("newick nexus", "[default: newick]"),
    choice("--branch-lengths", "mpr acctran deltran", "Give a search's trees lengths."),
    methods,
)
job = together(
    number("--seed", "The same seed gives the same result. [default: 1]"),
    number("--effort", "How thorough, from 1 to 9. [default: 3]"),
    number("--max-trees", "The most tied trees to keep. [default: 100]"),
    number("--parallel", "The most workers that share the job."),
    click.option("--callback-url", metavar="URL", help="Tell this URL when the job ends."),
    switch("--no-wait", "Print the job's id and leave; see `fewsteps jobs wait`."),
    job_result,
)
