"""`xgroup` and `agroup`: groups of characters and of taxa, which later commands give in braces."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fewsteps.errors import InputError
from fewsteps.formats.assumptions import Draft
from fewsteps.formats.commands import Command
from fewsteps.formats.options import folded
from fewsteps.formats.text import shown

_KIND_USED_BY = {
    **dict.fromkeys(("XGROUP", "CCODE", "COSTS", "SMATRIX", "CSTREE"), "XGROUP"),
    **dict.fromkeys(("AGROUP", "TAXCODE", "FORCE", "OUTGROUP"), "AGROUP"),
}
_DEFINITION = re.compile(r"\s*+([=>])\s*+([0-9]{1,9})\s*+(?:\(([^()]*+)\))?([^=><()*&]*+)")
_BRACES = re.compile(r"\{([^{}]*+)\}")


def with_groups_listed(commands: Sequence[Command], draft: Draft) -> Iterator[Command]:
    """An unknown group stays in its braces, so the command that uses it is found to be faulty."""
    groups = {"XGROUP": _Groups(draft), "AGROUP": _Groups(draft)}
    for command in commands:
        if command.name in groups:
            with draft.trying("other", command, "skipped"):
                groups[command.name].define(command.text)
            continue
        if command.name in _KIND_USED_BY and "{" in command.text:
            with draft.trying("other", command):
                listed = groups[_KIND_USED_BY[command.name]].listed(command.text)
                command = replace(command, text=listed)
        yield command


class _Groups:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._members: dict[str, str] = {}
        self._numbers: dict[str, str] = {}

    def define(self, text: str) -> None:
        """`=N (name) members` makes a group, and `>N members` adds to one."""
        position = 0
        while found := _DEFINITION.match(text, position):
            number, position = str(int(found[2])), found.end()
            earlier = self._members.get(number, "") if found[1] == ">" else ""
            self._draft.spend(len(earlier) // 16)
            self._members[number] = f"{earlier} {self.listed(found[4])}"
            if found[3]:
                self._numbers[folded(found[3].strip())] = number
        if rest := text[position:].strip():
            self._members.clear()  # It may have changed any of them.
            raise InputError(f"{shown(rest)} is not supported")

    def listed(self, text: str) -> str:
        def members(found: re.Match[str]) -> str:
            numbers = [self._numbers.get(folded(word), word) for word in found[1].split()]
            if not numbers or not all(number in self._members for number in numbers):
                return found[0]
            self._draft.spend(sum(len(self._members[number]) for number in numbers) // 2)
            return f" {' '.join(self._members[number] for number in numbers)} "

        return _BRACES.sub(members, text)
