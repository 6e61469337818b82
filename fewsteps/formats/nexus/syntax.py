"""The grammar that all of NEXUS shares: comments, quotes, commands and blocks, in one pass."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fewsteps.errors import InputError
from fewsteps.formats.commands import QUOTED, Command, missing_semicolon
from fewsteps.formats.nexus.keywords import with_swallowed
from fewsteps.formats.text import line_at

# An apostrophe inside a word, and a double quote that isn't closed on its line, are plain text.
_SPECIAL = re.compile(r"""[\[;'"]""")
_QUOTED = re.compile(QUOTED)
_DOUBLE_QUOTED = re.compile(r'"[^"\n]*+"')
_BRACKET = re.compile(r"[\[\]]")
_NAME = re.compile(r"\s*+(?:#NEXUS\s*+)?([A-Z]++\b|\S*+)", re.IGNORECASE)
_TREE_HEAD = re.compile(r"\s*+U?TREE\s[^=]*+=", re.IGNORECASE)
_WITHOUT_KEYWORD = re.compile(
    rf"\s*+((?:\*\s*+)?(?:{QUOTED}|[^\s=(]++))\s*+=\s*+(?>\[[^\]]*+\]\s*+)*+\("
)
"""Some programs leave out the word TREE."""
_LONGEST_HEAD, _MOST_PIECES_OF_A_HEAD = 1000, 12
_MOST_WARNINGS = 20


def error(cause: str, line: int | None) -> InputError:
    return InputError(cause, file_format="NEXUS", line=line)


@dataclass(frozen=True)
class Block:
    name: str
    commands: tuple[Command, ...]
    line: int

    def find(self, name: str) -> Command | None:
        """The command of this name, of which there may only be one."""
        found = [command for command in self.commands if command.name == name]
        if len(found) > 1:
            raise found[1].error(f"the {self.name} block has a second {name} command")
        return found[0] if found else None

    @property
    def title(self) -> str:
        titles = (command for command in self.commands if command.name == "TITLE")
        return next((" ".join(command.words()) for command in titles), "")

    def link(self, kind: str) -> str | None:
        """The title of the block of this kind that a LINK command names."""
        links = (command.settings() for command in self.commands if command.name == "LINK")
        return next((link[kind] for link in links if kind in link), None)


def read_blocks(text: str, warnings: list[str]) -> list[Block]:
    """A block ends at END or the next BEGIN. Commands between blocks make a nameless one."""
    opened: list[tuple[str, list[Command], int]] = [("", [], 1)]
    for statement in _commands(text):
        for number, command in enumerate(with_swallowed(statement)):
            # Stray text between blocks needs no semicolon.
            follows_stray_text = not opened[-1][0] and command.name == "BEGIN"
            if number and not follows_stray_text and len(warnings) < _MOST_WARNINGS:
                warnings.append(missing_semicolon(command))
            if command.name == "BEGIN":
                opened.append(("".join(command.text.upper().split()[:1]), [], command.line))
            elif command.name in ("END", "ENDBLOCK"):
                opened.append(("", [], command.line))
            else:
                opened[-1][1].append(command)
    return [Block(name, tuple(rest), line) for name, rest, line in opened if name or rest]


def _commands(text: str) -> Iterator[Command]:
    line, is_in_trees = 1, False
    for statement in _statements(text):
        name = _NAME.match(statement)
        assert name is not None
        if name[1].upper() in ("BEGIN", "END", "ENDBLOCK"):
            is_in_trees = statement[name.end() :].strip().upper() == "TREES"
        if is_in_trees and (tree := _WITHOUT_KEYWORD.match(statement)):
            start = tree.start(1)
            yield Command("TREE", statement[start:], line + statement.count("\n", 0, start))
        elif name[1]:
            first_line = line + statement.count("\n", 0, name.end())
            yield Command(name[1].upper(), statement[name.end() :], first_line)
        line += statement.count("\n")


def _statements(text: str) -> Iterator[str]:
    """The stretches between semicolons, without comments, which don't end a word.

    A tree keeps those that may hold its weight or its supports.
    """
    pieces: list[str] = []
    start = position = 0
    is_tree = False
    while found := _SPECIAL.search(text, position):
        at, position = found.span()
        if found[0] == ";":
            yield "".join([*pieces, text[start:at]])
            pieces, start, is_tree = [], position, False
        elif found[0] == "[":
            position = _comment_end(text, at)
            if not is_tree and len(pieces) < _MOST_PIECES_OF_A_HEAD:
                head = "".join(piece[:_LONGEST_HEAD] for piece in (*pieces, text[start:at]))
                is_tree = bool(_TREE_HEAD.match(head) or _WITHOUT_KEYWORD.match(head + "("))
            if is_tree and (text[at + 1] == "&" or text[at + 1].isdigit()):
                continue
            pieces += text[start:at], "\n" * text.count("\n", at, position)
            start = position
        elif text[at - 1 : at].isalnum():
            continue
        elif found[0] == '"':
            if value := _DOUBLE_QUOTED.match(text, at):
                position = value.end()
        else:
            if not (word := _QUOTED.match(text, at)):
                raise error("a quote (') is never closed", line_at(text, at))
            position = word.end()
    yield "".join([*pieces, text[start:]])


def _comment_end(text: str, start: int) -> int:
    depth = 0
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return bracket.end()
    raise error("a comment ([) is never closed", line_at(text, start))
