"""A whole TNT file: which matrix is read, and the commands that go with it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from fewsteps.data.alignment import Alignment
from fewsteps.data.assumptions import COMMANDS
from fewsteps.data.choices import Datatype
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError, TooLargeError
from fewsteps.formats.assumptions import Draft
from fewsteps.formats.commands import Command, missing_semicolon
from fewsteps.formats.embedded_trees import with_trees
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.symbols import STANDARD_ORDER
from fewsteps.formats.text import shown
from fewsteps.formats.tnt.coding import read_coding
from fewsteps.formats.tnt.matrix import read_labels, read_matrix
from fewsteps.formats.tnt.settings import read_settings
from fewsteps.formats.tnt.syntax import read_commands, without_its_semicolon
from fewsteps.formats.tnt.trees import tag_warnings, trees_in

_EDIT = re.compile(r"\s*+(?:[-=+*!/]|\Z)")
"""With these, `xread` shows or changes a matrix that has been read."""


def read_alignment(text: str, options: ReadOptions) -> Alignment:
    warnings: list[str] = []
    commands = read_commands(text, warnings)
    starts = [index for index, command in enumerate(commands) if _is_matrix(command)]
    if not starts:
        raise InputError("the file has no matrix (xread)", file_format="TNT", line=1)
    chosen, others = options.choose([""] * len(starts))
    start, end = starts[chosen], [*starts, len(commands)][chosen + 1]
    alignment, gaps_line, swallowed = _matrix_at(commands, start, options.datatype)
    warnings += map(missing_semicolon, swallowed[:1])
    draft = Draft("TNT", alignment)
    if gaps_line:
        draft.settle("gaps", "gaps as a state", gaps_line, gaps="state")
    later = [*swallowed, *commands[start + 1 : end]]
    alignment = read_labels(later).apply_to(alignment, STANDARD_ORDER)
    alignment = _applied([*(commands[:start] if chosen == 0 else ()), *later], alignment, draft)
    return with_trees(
        alignment.warning(*warnings, *others), lambda: trees_in(later, alignment.taxa)
    )


def with_commands(alignment: Alignment, text: str) -> Alignment:
    """Apply a separate script. The first file that the script reads is taken to be the matrix."""
    warnings: list[str] = []
    commands = read_commands(text, warnings)
    if matrix := next(filter(_is_matrix, commands), None):
        raise matrix.error("there is a matrix here; give this file as the alignment")
    if (first := next(filter(_reads_a_file, commands), None)) is not None:
        commands.remove(first)
    draft = Draft("TNT", alignment, COMMANDS)
    for command in commands:
        if command.name == "NSTATES" and (found := re.search("(no)?gaps", command.text.lower())):
            gaps = "missing" if found[1] else "state"
            draft.settle("gaps", f"nstates {found[0]}", command.line, gaps=gaps)
    alignment = read_labels(commands).apply_to(alignment, STANDARD_ORDER)
    return _applied(commands, alignment, draft).warning(*warnings)


def read_trees(text: str, taxa: Sequence[str], warnings: list[str]) -> tuple[Tree, ...]:
    commands = read_commands(text, [])
    if matrix := next(filter(_is_matrix, commands), None):
        alignment, _, swallowed = _matrix_at(commands, commands.index(matrix), None)
        taxa, commands = alignment.taxa, [*swallowed, *commands]
    if trees := trees_in(commands, taxa):
        warnings += tag_warnings(commands)
        return tuple(trees)
    raise InputError("the file has no trees (tread)", file_format="TNT", line=1)


def _is_matrix(command: Command) -> bool:
    return command.name == "XREAD" and not _EDIT.match(command.text)


def _reads_a_file(command: Command) -> bool:
    return command.name in ("PROCEDURE", "RUN") and command.text.strip() not in ("", "/", "-")


def _matrix_at(
    commands: Sequence[Command], start: int, datatype: Datatype | None
) -> tuple[Alignment, int | None, list[Command]]:
    """What `read_matrix` gives, and the commands that follow a matrix without a semicolon."""
    try:
        return *read_matrix(commands[start], commands[:start], datatype), []
    except TooLargeError:
        raise
    except InputError:
        for rows, *swallowed in without_its_semicolon(commands[start]):
            with suppress(InputError):
                return *read_matrix(rows, commands[:start], datatype), swallowed
        raise


def _applied(commands: Sequence[Command], alignment: Alignment, draft: Draft) -> Alignment:
    for command in commands:
        is_edit = command.name == "XREAD" and command.text.lstrip()[:1] in ("=", "+")
        if is_edit or _reads_a_file(command) or command.name in ("XPERM", "DMERGE"):
            text = f"{command.name.lower()} {shown(command.text.strip())}, since nothing is run"
            draft.skip(text, command.line)
    read_coding(commands, alignment, draft)
    read_settings(commands, alignment.taxa, draft)
    return replace(alignment, assumptions=draft.finished())
