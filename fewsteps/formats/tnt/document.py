"""A whole TNT file: which matrix is read, and the commands that go with it."""

from collections.abc import Sequence
from dataclasses import replace

from fewsteps.data.alignment import Alignment
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.formats.assumptions import Draft
from fewsteps.formats.embedded_trees import with_trees
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.symbols import STANDARD_ORDER
from fewsteps.formats.tnt.coding import read_coding
from fewsteps.formats.tnt.matrix import read_labels, read_matrix
from fewsteps.formats.tnt.settings import read_settings
from fewsteps.formats.tnt.syntax import read_commands
from fewsteps.formats.tnt.trees import trees_in


def read_alignment(text: str, options: ReadOptions) -> Alignment:
    commands = read_commands(text)
    starts = [index for index, command in enumerate(commands) if command.name == "XREAD"]
    if not starts:
        raise InputError("the file has no matrix (xread)", file_format="TNT", line=1)
    chosen, warnings = options.choose([""] * len(starts))
    start, end = starts[chosen], [*starts, len(commands)][chosen + 1]
    alignment, gaps_line = read_matrix(commands[start], commands[:start], options.datatype)
    draft = Draft("TNT", alignment.site_count)
    if gaps_line:
        draft.gaps = "state"
        draft.note("gaps", "gaps as a state", gaps_line)
    later = commands[start + 1 : end]
    own = [*(commands[:start] if chosen == 0 else ()), *later]
    read_coding(own, alignment, draft)
    read_settings(own, alignment.taxa, draft)
    alignment = read_labels(later).apply_to(alignment, STANDARD_ORDER)
    alignment = replace(alignment, assumptions=draft.finished()).warning(*warnings)
    return with_trees(alignment, lambda: trees_in(later, alignment.taxa))


def read_trees(text: str, taxa: Sequence[str]) -> tuple[Tree, ...]:
    commands = read_commands(text)
    if matrix := next((command for command in commands if command.name == "XREAD"), None):
        taxa = read_matrix(matrix, commands[: commands.index(matrix)], None)[0].taxa
    if trees := trees_in(commands, taxa):
        return tuple(trees)
    raise InputError("the file has no trees (tread)", file_format="TNT", line=1)
