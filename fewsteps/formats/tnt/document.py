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
from fewsteps.formats.scripts import Script
from fewsteps.formats.symbols import STANDARD_ORDER
from fewsteps.formats.text import shown
from fewsteps.formats.tnt.coding import read_coding
from fewsteps.formats.tnt.groups import with_groups_listed
from fewsteps.formats.tnt.matrix import read_labels, read_matrix
from fewsteps.formats.tnt.settings import read_settings
from fewsteps.formats.tnt.syntax import is_search, read_commands, without_its_semicolon
from fewsteps.formats.tnt.trees import tag_warnings, trees_in

_EDIT = re.compile(r"\s*+(?:[-=+*!/]|\Z)")
"""With these, `xread` shows or changes a matrix that has been read."""
_SETTINGS = (
    "CCODE", "COSTS", "SMATRIX", "CSTREE", "ANCSTATES", "PIWE", "XPIWE", "TAXCODE", "NSTATES",
    "OUTGROUP", "FORCE", "CONSTRAIN", "COLLAPSE", "HOLD",
)  # fmt: skip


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
    if end < len(commands) or alignment.datatype in ("standard", "continuous"):
        later = [each for each in later if not _about_gaps(each)]  # That is for other data.
    alignment = read_labels(later).apply_to(alignment, STANDARD_ORDER)
    alignment = _applied(commands[:start] if chosen == 0 else (), later, alignment, draft)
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
    alignment = read_labels(commands).apply_to(alignment, STANDARD_ORDER)
    return _applied((), commands, alignment, draft).warning(*warnings)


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


def _about_gaps(command: Command) -> re.Match[str] | None:
    return re.search("(no)?gaps", command.text.lower()) if command.name == "NSTATES" else None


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


def _why_not_applied(command: Command) -> str | None:
    """For a command that can change a score, and that nothing here reads."""
    text = command.text.strip()
    is_edit = command.name == "XREAD" and text[:1] in ("=", "+")
    if is_edit or _reads_a_file(command) or command.name in ("XPERM", "DMERGE"):
        return ", since nothing is run"
    is_on = command.name in ("SLFWT", "USMINMAX", "FILLSANK") and text not in ("", "-")
    return " is not supported" if is_on or (command.name == "BLOCKS" and "=" in text) else None


def _is_setting(command: Command) -> bool:
    is_given = command.name in _SETTINGS and bool(command.text.strip())
    return is_given or command.name == "XINACT" or _why_not_applied(command) is not None


def _applied(
    before: Sequence[Command], after: Sequence[Command], alignment: Alignment, draft: Draft
) -> Alignment:
    """With the settings of the first search among the commands `after` the matrix."""
    script = Script.of(after, is_search)
    for command in script.up_to(0):  # Those before the matrix were applied as it was read.
        if found := _about_gaps(command):
            gaps = "missing" if found[1] else "state"
            draft.settle("gaps", f"nstates {found[0]}", command.line, gaps=gaps)
    commands = list(with_groups_listed([*before, *script.up_to(0)], draft))
    for command in commands:
        if why := _why_not_applied(command):
            draft.skip(f"{command.name.lower()} {shown(command.text.strip())}{why}", command.line)
    read_coding(commands, alignment, draft)
    read_settings(commands, alignment.taxa, draft)
    script.warn_of_the_rest(filter(_is_setting, after), draft)
    return replace(alignment, assumptions=draft.finished())
