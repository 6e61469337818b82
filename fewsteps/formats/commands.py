"""A command of a NEXUS or TNT file, and the words of its text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from fewsteps.errors import InputError
from fewsteps.formats.text import line_at, shown

QUOTED = r"'(?>[^']++|'')*+'"

_WORD = re.compile(rf"""{QUOTED}|"[^"]*+"|=|[^\s=]++""")
_RANGE = re.compile(r"([0-9])~([0-9])|([A-Z])~([A-Z])|([a-z])~([a-z])")


def unquoted(word: str) -> str:
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        return word[1:-1].replace(word[0] * 2, word[0])
    return word


def whole_number(word: str) -> int | None:
    return int(word) if word.isascii() and word.isdigit() and len(word) < 19 else None


def expand_ranges(symbols: str) -> str:
    """`0~3` is `0123`."""

    def expand(found: re.Match[str]) -> str:
        return "".join(map(chr, range(ord(found[0][0]), ord(found[0][2]) + 1))) or found[0]

    return _RANGE.sub(expand, symbols)


@dataclass(frozen=True)
class Command:
    """`name` is in capitals. `text` is the rest, with each comment reduced to its line breaks."""

    name: str
    text: str
    line: int
    file_format: str = "NEXUS"

    def error(self, cause: str, position: int = 0) -> InputError:
        return InputError(cause, file_format=self.file_format, line=self.line_at(position))

    def line_at(self, position: int) -> int:
        return self.line + line_at(self.text, position) - 1

    def words(self) -> list[str]:
        return [unquoted(word) for word in _WORD.findall(self.text)]

    def options(self) -> list[tuple[str, str | None]]:
        """`KEY=value` and bare `KEY` options, with the keys in capitals."""
        words = _WORD.findall(self.text)[::-1]
        options: list[tuple[str, str | None]] = []
        while words:
            key, value = words.pop().upper(), None
            if words and words[-1] == "=":
                words.pop()
                if not words:
                    raise self.error(f"{self.name}: {shown(key)} has no value")
                value = unquoted(words.pop())
            options.append((key, value))
        return options

    def settings(self) -> dict[str, str | None]:
        return dict(self.options())


def split_at(command: Command, starts: Iterable[re.Match[str]]) -> list[Command]:
    """Split a command where a semicolon is missing. Each match is the next command's name."""
    commands, name, position, line = [], command.name, 0, command.line
    for found in starts:
        text = command.text[position : found.start()]
        commands.append(Command(name, text, line, command.file_format))
        line += command.text.count("\n", position, found.end())
        name, position = found[0].strip().upper(), found.end()
    return [*commands, Command(name, command.text[position:], line, command.file_format)]


def missing_semicolon(command: Command) -> str:
    return (
        f"A semicolon is missing before {command.name}, on line {command.line}, and was supplied."
    )
