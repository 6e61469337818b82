"""Splits a TNT file into commands, under their full names."""

import re

from fewsteps.errors import InputError
from fewsteps.formats.commands import Command

_DATA = r"(?:xr(?:e(?:ad?)?)?\s*+['0-9]|tr(?:e(?:ad?)?)?\s*+['(])"
_HAS_DATA = re.compile(rf"(?<![^\s;]){_DATA}", re.IGNORECASE)
_NAME = re.compile(r"\s*+([A-Za-z]++|\{|)")
_TITLE = re.compile(r"\s*+'[^']*+'")

# Each command that bears on a score, with the fewest letters that TNT takes for it.
_SHORTEST = {
    "XREAD": 2, "TREAD": 2, "CCODE": 2, "COSTS": 3, "CNAMES": 2, "NSTATES": 2, "SMATRIX": 2,
    "PROCEDURE": 1, "PIWE": 2, "XPIWE": 3, "TAXCODE": 4, "ANCSTATES": 3, "CSTREE": 2, "FORCE": 3,
    "XINACT": 2,
}  # fmt: skip


def detect(text: str) -> bool:
    return _HAS_DATA.search(text) is not None


def read_commands(text: str) -> list[Command]:
    """Titles are reduced to their line breaks. An entry of `cnames` is a command of that name."""
    commands: list[Command] = []
    position, line = 0, 1
    has_ended = False
    while position < len(text):
        word = _NAME.match(text, position)
        assert word is not None
        name, start = _full_name(word[1].upper()), word.end()
        end = _end(text, start)
        late = None if name in ("XREAD", "TREAD", "QUOTE") else _HAS_DATA.search(text, start, end)
        if late and not text[start : late.start()].rstrip(" \t")[-1:].strip():
            # The data's first line ends a command that lacks its semicolon, or a remark at the top.
            if name in _SHORTEST:
                end = late.start() - 1
            elif not commands:
                line += text.count("\n", position, late.start())
                position = late.start()
                continue
        line += text.count("\n", position, start)
        title = ""
        if name in ("XREAD", "TREAD"):
            if quoted := _TITLE.match(text, start):
                title, end = quoted[0], _end(text, quoted.end())
            elif text[start:end].lstrip().startswith("'"):
                raise InputError("a quote (') is never closed", file_format="TNT", line=line)
        body = "\n" * title.count("\n") + text[start + len(title) : end]
        if name == "{" and commands and commands[-1].name == "CNAMES":
            name, body = "CNAMES", "{" + body
        # WinClada keeps its labels, and settings of its own, after the end of the commands.
        if name and (not has_ended or name == "CNAMES"):
            commands.append(Command(name, body, line, "TNT"))
        has_ended |= name == "PROCEDURE" and body.strip() in ("/", "-")
        line += text.count("\n", start, end + 1)
        position = end + 1
    return commands


def _end(text: str, start: int) -> int:
    end = text.find(";", start)
    return len(text) if end < 0 else end


def _full_name(word: str) -> str:
    names = (name for name, size in _SHORTEST.items() if len(word) >= size)
    return next((name for name in names if name.startswith(word)), word)
