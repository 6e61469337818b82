"""`tread`: trees in parentheses, with blanks for commas and `*` between trees."""

import re
from collections.abc import Iterator, Sequence, Set

from fewsteps.data.tree import Tree
from fewsteps.formats.commands import Command, whole_number
from fewsteps.formats.embedded_trees import read_newick_at
from fewsteps.formats.newick import quoted

_TAG = (
    r"=(?>[^\s()*,]|,(?=[0-9]++[\s(),/]))*+|(?<=\)):[^\s()*,]*+"
    r"|(?:[0-9.]*+[/?\[<>]|:)[-0-9./?\[\]<>]*+(?![^\s(),*])"
)
"""After `=`, or in the place of a length, or else values that are no name, as `80/75` or `[5]`."""

_LENGTH = re.compile(r":[-0-9./?\[\]<>]*+\Z")
_TOKEN = re.compile(rf"({_TAG})|([()*\n]|[^\s(),*=]++)")


def trees_in(commands: Sequence[Command], taxa: Sequence[str]) -> list[Tree]:
    """Numbers stand for the `taxa`, counted from 0, unless each is a name."""
    words = {word for c in commands if c.name == "TREAD" for _, word in _TOKEN.findall(c.text)}
    words = {_LENGTH.sub("", word) for word in words}
    known = set(taxa)
    are_names = {word for word in words if word.isdigit()} <= known

    def taxon_of(name: str) -> str:
        name = name if name in known else _LENGTH.sub("", name)
        number = None if are_names else whole_number(name)
        return name if number is None or number >= len(taxa) else taxa[number]

    pieces = [
        (command.line, "".join(_as_newick(command.text, known)))
        for command in commands
        if command.name == "TREAD" and command.text.strip()
    ]
    return read_newick_at(pieces, "TNT", taxon_of)


def _as_newick(text: str, taxa: Set[str]) -> Iterator[str]:
    after_node, previous = False, ""
    for tag, word in _TOKEN.findall(text):
        token = tag or word
        if token == "\n":
            yield token
            continue
        if tag and tag not in taxa:
            label = tag.lstrip("=:")
            yield quoted(label) if previous == ")" and label.strip("/") else ""
        elif token in (")", "*"):
            yield token.replace("*", ";")
            after_node = token == ")"
        else:
            yield "," * after_node + (token if token == "(" else quoted(token))
            after_node = token != "("
        previous = token


def tag_warnings(commands: Sequence[Command]) -> tuple[str, ...]:
    """Such tags refer to TNT's internal node numbers, which the file doesn't show."""
    for command in commands:
        if command.name == "TTAGS" and command.text.lstrip().startswith("+"):
            return (
                f"The tags that ttags sets, from line {command.line} on, were not read. To keep "
                "them, export the tree from TNT with its tags.",
            )
    return ()
