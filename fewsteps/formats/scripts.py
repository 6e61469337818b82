"""A TNT script or a PAUP block as a list of searches, each with the commands that precede it."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from fewsteps.formats.assumptions import Draft
from fewsteps.formats.commands import Command

_OF_PAUP = re.compile(
    r"#NEXUS|(?:^|[;\]])[ \t]*+(?:begin\s++\w++\s*+;|(?:hs|hsearch|bandb|alltrees)\s*+;|(?:ctype|"
    r"exclude|include|delete|undelete|hsearch|bandb|pset|weights|wts|charset|taxset|typeset|wtset|"
    r"exset|usertype|assume|execute|constraints|options|ingroup)\s|"
    r"set\s++(?:maxt|cri|autoc|inc))",
    re.IGNORECASE | re.MULTILINE,
)
_COMMENT_MARK = re.compile(r"/\*|\*/")
_MARK_OR_TITLE = re.compile(r"(?<![^\s;])[xt]r(?:e(?:ad?)?)?\s*+'[^']*+'|/\*", re.IGNORECASE)
"""The title of a matrix or of trees is matched too, so that it is passed over."""


@dataclass(frozen=True)
class Script:
    """`searches` are the positions of the commands that search."""

    commands: Sequence[Command]
    searches: Sequence[int]

    @classmethod
    def of(cls, commands: Sequence[Command], is_search: Callable[[Command], bool]) -> Self:
        return cls(commands, [at for at, command in enumerate(commands) if is_search(command)])

    def up_to(self, search: int) -> Sequence[Command]:
        """The commands that lead to a search, and that search. Without any, all the commands."""
        return self.commands[: self.searches[search] + 1] if self.searches else self.commands

    def warn_of_the_rest(self, settings: Iterable[Command], draft: Draft) -> None:
        """Name the `settings` that follow the first search, and the next search after them."""
        start, wanted = len(self.up_to(0)), set(map(id, settings))
        later = [at for at in range(start, len(self.commands)) if id(self.commands[at]) in wanted]
        if not later:
            return
        first = f"the first search, on line {self.commands[start - 1].line}"
        plain = sorted(set(later) - set(self.searches))
        named = {self.commands[at].name: self.commands[at].line for at in reversed(plain)}
        for name, line in sorted(named.items(), key=lambda pair: pair[1]):
            spelt = name.lower() if self.commands[0].file_format == "TNT" else name
            draft.skip(f"{spelt}, since it comes after {first}", line)
        if others := [self.commands[at] for at in self.searches if at >= later[0]]:
            text = f"the later searches, which have other settings; only {first}, is followed"
            draft.skip(text, others[0].line)


def is_of_paup(text: str) -> bool:
    """Whether a script is PAUP*'s and not TNT's."""
    return _OF_PAUP.search(without_tnt_comments(text, [])) is not None


def without_tnt_comments(text: str, warnings: list[str]) -> str:
    """Each `/* */` becomes blank, so that all else keeps its line and column. They may nest."""
    if "/*" not in text:
        return text
    ends: dict[int, int] = {}
    first_ends: dict[int, int] = {}
    unclosed: list[int] = []
    since_last_end: list[int] = []
    position = 0
    while mark := (_COMMENT_MARK if unclosed else _MARK_OR_TITLE).search(text, position):
        position = mark.end()
        if mark[0] == "/*":
            unclosed.append(mark.start())
            since_last_end.append(mark.start())
        elif mark[0] == "*/" and unclosed:
            ends[unclosed.pop()] = mark.end()
            first_ends |= dict.fromkeys(since_last_end, mark.end())
            since_last_end.clear()
    # Within a word, as in a file's name, a mark that is never closed opens nothing.
    unclosed = [start for start in unclosed if not text[start - 1 : start].strip("; \t\n")]
    ends |= {start: first_ends[start] for start in unclosed if start in first_ends}
    if (start := next((start for start in unclosed if start not in ends), None)) is not None:
        line = text.count("\n", 0, start) + 1
        warnings.append(f"The /* on line {line} is never closed, so what follows it was read.")
    pieces, position = list[str](), 0
    for start, end in sorted(ends.items()):
        if start >= position:
            lines = text[start:end].split("\n")
            pieces += text[position:start], "\n" * (len(lines) - 1), " " * len(lines[-1])
            position = end
    return "".join([*pieces, text[position:]])
