"""Splits a TNT file into commands, under their full names.

A command that can change an answer is found even where the one before it lacks its semicolon.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from fewsteps.errors import InputError
from fewsteps.formats.commands import Command, missing_semicolon, split_at
from fewsteps.formats.scripts import without_tnt_comments

_DATA = r"(?:xr(?:e(?:ad?)?)?\s*+['0-9]|tr(?:e(?:ad?)?)?\s*+['(])"
_HAS_DATA = re.compile(rf"(?<![^\s;]){_DATA}", re.IGNORECASE)
_NAME = re.compile(r"\s*+([A-Za-z]++|\{|)")
_TITLE = re.compile(r"\s*+'[^']*+'")

# Each command that is read: the fewest letters that TNT takes for it, and how its arguments start.
_COMMANDS = {
    "XREAD": (2, r"\s*+[=+]"), "TREAD": (2, r"\s*+\("), "CCODE": (2, r"\s*+[-+\[\]()/*]"),
    "COSTS": (3, r"\s++[0-9.][0-9.\s]*+="), "CNAMES": (2, r"\s*+\{"),
    "NSTATES": (2, r"\s++(?:[0-9]|dna|prot|num|cont|stand|(?:no)?gaps)"),
    "SMATRIX": (2, r"\s*+[=+&]"), "PROCEDURE": (1, r"\s*+/\s*+\Z"), "PIWE": (2, r"\s*+[=\[-]"),
    "XPIWE": (3, r"\s*+[=()-]"), "TAXCODE": (4, r"\s*+[-+]"), "ANCSTATES": (3, r"\s++[0-9.]"),
    "CSTREE": (2, r"\s++[0-9]++\s*+="), "FORCE": (3, r"\s*+[-+=/\[]"), "XINACT": (2, r"\s*+\Z"),
    "CONSTRAIN": (4, r"\s*+[=-]\s*+\Z"), "OUTGROUP": (3, r"[ \t]++\S++\s*+\Z"),
    "TAXONOMY": (5, r"\s*+=\s*+\Z"), "TTAGS": (2, r"\s*+\+"), "XPERM": (4, r"\s"),
    "DMERGE": (3, r"\s"), "RUN": (3, r"[ \t]++\S++\s*+\Z"),
    "XGROUP": (2, r"\s*+[=><]"), "AGROUP": (2, r"\s*+[=><]"), "SLFWT": (3, r"\s*+="),
    "USMINMAX": (2, r"\s*+[=+0-9]"), "BLOCKS": (3, r"\s*+="), "FILLSANK": (4, r"\s*+[-=]"),
    "HOLD": (2, r"\s*+\+?\s*+[0-9][0-9/\s]*+(?:\Z|(?<=\n))"),
    "COLLAPSE": (3, r"\s*+(?:[-0-9]|tbr|spr|amb|none)\s*+\Z"),
}  # fmt: skip
_SEARCHES = ("MULT", "XMULT", "IENUM", "BBREAK", "RATCHET", "DRIFT", "SECTSCH", "RESAMPLE")
_OPTIONS_OF_SEARCHES = ("HOLD", "RATCHET", "DRIFT", "SECTSCH")
_OTHERS = ("HOLD", "MXRAM", "LOG", "TAXNAME", "COLLAPSE", "NELSEN", "RSEED", "COMMENTS", "QUIT")
_WITHOUT_EFFECT = ("CNAMES", "TREAD", "TTAGS", "PROCEDURE", "XREAD", "RUN")

_SHAPES = "|".join(
    f"(?:{'|'.join(name[:size] for size in range(len(name), max(fewest, 2) - 1, -1))})(?={shape})"
    for name, (fewest, shape) in _COMMANDS.items()
)
_STARTS = rf"(?:{_SHAPES}|(?:{'|'.join(_SEARCHES)}|XMUL?|MUL)\b(?=\s*+(?:[=:0-9]|\Z)))"
_ANYWHERE = re.compile(rf"(?<!\S){_STARTS}", re.IGNORECASE)
_FIRST_ON_A_LINE = re.compile(rf"(?<=\n)[ \t]*+{_STARTS}", re.IGNORECASE)
_AFTER_ROWS = re.compile(
    rf"(?<=\n)[ \t]*+(?:{_STARTS}|(?:PROC|PROCEDURE|{'|'.join(_OTHERS)})\b)", re.IGNORECASE
)
_SETTINGS = ("CCODE", "COSTS", "SMATRIX", "PIWE", "XPIWE", "TAXCODE", "CSTREE", "CONSTRAIN")
_WITHIN_PROSE = re.compile(
    rf"(?<!\S)(?:{'|'.join(f'{name}(?={_COMMANDS[name][1]})' for name in _SETTINGS)})",
    re.IGNORECASE,
)
_BRANCHING = re.compile(
    r"(?<!\S)(?:(loop(?![^\s=])|if(?=\s*+\())|(?:stop|end)(?!\S))", re.IGNORECASE
)
_AFTER_A_DRAWING = re.compile(r"(?<!\S)(?:[A-Za-z]{2,}+|p(?=\s*+/\s*+\Z)|k(?= ?0\s*+\Z))")
"""A state is one symbol, so a word is the next command, as are `p/` and `k 0`."""
_MOST_WARNINGS = 20
_MOST_ENDS_TRIED = 5


def detect(text: str) -> bool:
    return _HAS_DATA.search(text) is not None


def is_search(command: Command) -> bool:
    """With a colon, such a command only changes the options of later searches."""
    return _names_a_search(command.name) and not command.text.lstrip().startswith(":")


def read_commands(text: str, warnings: list[str]) -> list[Command]:
    """Titles are reduced to their line breaks. An entry of `cnames` is a command of that name."""
    commands: list[Command] = []
    ended_at, depth, has_macros = 0, 0, False
    for statement in _statements(without_tnt_comments(text, warnings)):
        for number, command in enumerate(_with_swallowed(statement)):
            if command.name == "{" and commands and commands[-1].name == "CNAMES":
                command = replace(command, name="CNAMES", text="{" + command.text)
            is_vital = command.name in _COMMANDS and command.name not in _WITHOUT_EFFECT
            if is_vital and (ended_at or depth):
                where = f"after proc / on line {ended_at}" if ended_at else "in a loop or an if"
                # WinClada stores private settings after the end, under arbitrary names.
                if depth or _ANYWHERE.match(f"{command.name} {command.text}"):
                    cause = f"{command.name.lower()}, since it stands {where}"
                    warnings.append(f"Not applied, from line {command.line}: {cause}.")
            elif command.name and (not ended_at or command.name == "CNAMES"):
                ends_a_drawing = bool(commands) and commands[-1].name == "CSTREE"
                commands.append(command)
                if number and (ends_a_drawing or (is_vital and not has_macros)):
                    warnings.append(missing_semicolon(command))
            is_prose = command.name in ("QUOTE", "CNAMES")
            if is_prose and (found := _WITHIN_PROSE.search(command.text)):
                cause = f"{found[0].lower()}, since it stands in the text of {command.name.lower()}"
                warnings.append(f"Not applied, from line {command.line}: {cause}.")
            if command.name == "PROCEDURE" and command.text.strip() in ("/", "-") and not depth:
                ended_at = ended_at or command.line
            has_macros |= command.name == "MACRO"
            if has_macros and command.name not in ("XREAD", "TREAD", "QUOTE", "CNAMES"):
                for found in _BRANCHING.finditer(f"{command.name} {command.text}"):
                    depth = max(depth + (1 if found[1] else -1), 0)
    del warnings[_MOST_WARNINGS:]
    return commands


def without_its_semicolon(matrix: Command) -> Iterator[list[Command]]:
    """The ways to read an `xread` as rows that run on into commands. A row may look like one."""
    for found in list(_AFTER_ROWS.finditer(matrix.text))[::-1][:_MOST_ENDS_TRIED]:
        rows, rest = split_at(matrix, [found])
        yield [rows, *_with_swallowed(replace(rest, name=_full_name(rest.name)))]


def _with_swallowed(command: Command) -> list[Command]:
    if command.name == "XREAD":
        return [command]
    is_prose = command.name in ("QUOTE", "CNAMES", "{", "TREAD", "TAXCODE", "FORCE", "")
    starts, name = [], command.name
    for found in (_FIRST_ON_A_LINE if is_prose else _ANYWHERE).finditer(command.text):
        word = _full_name(found[0].strip().upper())
        if not (word in _OPTIONS_OF_SEARCHES and _names_a_search(name)):
            starts.append(found)
            name = word
    parts = []
    for part in split_at(command, starts):
        is_drawn = _full_name(part.name) == "CSTREE" and "=" in part.text
        end = _AFTER_A_DRAWING.search(part.text, part.text.index("=")) if is_drawn else None
        parts += split_at(part, [end]) if end else [part]
    return [replace(part, name=_full_name(part.name)) for part in parts]


def _names_a_search(word: str) -> bool:
    return len(word) > 1 and any(name.startswith(word) for name in _SEARCHES)


def _statements(text: str) -> Iterator[Command]:
    position, line = 0, 1
    while position < len(text):
        word = _NAME.match(text, position)
        assert word is not None
        name, start = _full_name(word[1].upper()), word.end()
        line += text.count("\n", position, start)
        end, title = _end(text, start), ""
        position = end + 1
        if name in ("XREAD", "TREAD"):
            if quoted := _TITLE.match(text, start):
                title, end = quoted[0], _end(text, quoted.end())
                position = end + 1
            elif text[start:end].lstrip().startswith("'"):
                raise InputError("a quote (') is never closed", file_format="TNT", line=line)
        elif name != "QUOTE":
            # The data's first line ends a remark, or a command that lacks its semicolon.
            late = _HAS_DATA.search(text, start, end)
            if late and not text[start : late.start()].rstrip(" \t")[-1:].strip():
                position = end = late.start()
        yield Command(name, "\n" * title.count("\n") + text[start + len(title) : end], line, "TNT")
        line += text.count("\n", start, position)


def _end(text: str, start: int) -> int:
    end = text.find(";", start)
    return len(text) if end < 0 else end


def _full_name(word: str) -> str:
    names = (name for name, (fewest, _) in _COMMANDS.items() if len(word) >= fewest)
    return next((name for name in names if name.startswith(word)), word)
