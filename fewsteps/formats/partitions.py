r"""Named sets of sites: a RAxML partition file, or the CHARSETs of a NEXUS SETS block.

RAxML's lines are `DNA, first = 1-300\3, 2-300\3`. Its models are for likelihood, and play no part.
"""

import re

from fewsteps.data.costs.model import Partition
from fewsteps.errors import InputError
from fewsteps.formats.commands import QUOTED, unquoted
from fewsteps.formats.nexus.keywords import SCRIPTED, SETS
from fewsteps.formats.nexus.sets import Definition, read_definition
from fewsteps.formats.nexus.syntax import read_blocks
from fewsteps.formats.options import folded
from fewsteps.formats.text import shown

_IS_NEXUS = re.compile(r"#NEXUS|\bcharset\s", re.IGNORECASE)
_LINE = re.compile(r"(?:[^=]*,)?\s*+([^=,]*?\S)\s*+=\s*+([0-9][-0-9\\/,.\s]*+);?")
_WORD = re.compile(rf"{QUOTED}|[^\s,]++")
_RANGES = re.compile(r"[-0-9.\\/]++|all", re.IGNORECASE)
_PARAMETERS = re.compile(rf"({QUOTED})|{{(?>[^{{}}]|{{(?>[^{{}}]|{{[^{{}}]*+}})*+}})*+}}")
"""IQ-TREE puts a model's parameters and a partition's rate in braces, which may nest."""

_LONGEST = 10_000_000


def read_partitions(text: str) -> list[Partition]:
    partitions = _from_sets(text) if _IS_NEXUS.search(text) else _from_lines(text)
    if not partitions:
        raise InputError(
            "has no partition; expected lines such as 'DNA, first = 1-300', or CHARSETs"
        )
    return partitions


def _from_lines(text: str) -> list[Partition]:
    partitions = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            if len(line.partition("=")[0]) > 1000 or not (found := _LINE.fullmatch(line)):
                cause = f"expected a line such as 'DNA, first = 1-300', but found {shown(line)}"
                cause += "; or give a list of objects with sites" * (number == 1)
                raise InputError(cause, line=number)
            partitions.append(Partition(found[2], name=found[1]))
    return partitions


def _from_sets(text: str) -> list[Partition]:
    """Every CHARSET, and then each part of a CHARPARTITION that is not simply one of them."""
    sites: dict[str, str] = {}
    partitions: list[Partition] = []
    size = 0

    def add(name: str, listed: str, definition: Definition) -> None:
        nonlocal size
        words = []
        for word in _WORD.findall(listed):
            known = sites.get(folded(unquoted(word))) or (_RANGES.fullmatch(word) and word)
            if not known:
                cause = f"{definition.title}: {shown(word)} is not a site or a CHARSET"
                raise definition.command.error(cause)
            if (size := size + len(known)) > _LONGEST:
                raise definition.command.error("the sets are too long, once they are written out")
            words.append(known)
        sites[folded(name)] = " ".join(words)
        partitions.append(Partition(" ".join(words), name=name))

    for command in (each for block in read_blocks(text, []) for each in block.commands):
        if command.name in (*SETS, *SCRIPTED):
            raise command.error(f"{command.name} is not a partition; give it in the field commands")
        if command.name == "CHARSET":
            definition = read_definition(command)
            if "VECTOR" in definition.options:
                raise command.error(f"{definition.title}: give its sites as ranges, not a VECTOR")
            add(definition.name, definition.body, definition)
        elif command.name == "CHARPARTITION":
            definition = read_definition(command)
            for part in _PARAMETERS.sub(r"\1", definition.body).split(","):
                name, _, listed = part.rpartition(":")
                if name and folded(unquoted(listed.strip())) not in sites:
                    add(unquoted(name.strip()), listed, definition)
    return partitions
