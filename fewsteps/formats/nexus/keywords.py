"""The commands that can change an answer, and how to find one wherever it stands.

Such a command is split off from the one before it in any block, even without a semicolon. The
reader of assumptions then applies it or names it in a warning.
"""

import re
from collections.abc import Iterable

from fewsteps.data.assumptions import Aspect
from fewsteps.formats.commands import QUOTED, Command, split_at

SETS: dict[str, Aspect] = {"TYPESET": "types", "WTSET": "weights", "EXSET": "exclusions"}
DEFINITIONS = ("CHARSET", "TAXSET", "USERTYPE", "CODONPOSSET", "CONSTRAINTS", *SETS)
SCRIPTED: dict[str, Aspect] = {
    "CTYPE": "types", "WEIGHTS": "weights", "WTS": "weights", "EXCLUDE": "exclusions",
    "INCLUDE": "exclusions", "ASSUME": "other", "PSET": "other", "REWEIGHT": "weights",
    "DELETE": "taxa", "UNDELETE": "taxa", "RESTORE": "taxa", "OUTGROUP": "outgroup",
}  # fmt: skip
SEARCHES = ("HSEARCH", "BANDB", "ALLTREES", "BOOTSTRAP", "JACKKNIFE")
ANALYSES = (
    *SEARCHES, "PSCORES", "DESCRIBETREES", "EXPORT", "HOMPART", "PERMUTE", "NJ", "MCMC", "SS",
)  # fmt: skip
UNSUPPORTED = {"INGROUP": "use outgroup", "LOADCONSTR": "use constraint"}
OF_TNT = (
    "CCODE", "CC", "COSTS", "SMATRIX", "CSTREE", "PIWE", "XPIWE", "TAXCODE", "XINACT", "FORCE",
    "SLFWT", "USMINMAX",
)  # fmt: skip

_LISTS = ("EXCLUDE", "INCLUDE", "DELETE", "UNDELETE", "RESTORE", "ELIMINATE", "REWEIGHT")
_NAME = rf"(?:{QUOTED}|[^\s=(*]++)"
# No list of taxa, labels or cells can be taken for one of these.
_UNMISTAKABLE = (
    rf"(?:{'|'.join(DEFINITIONS)}|CONSTRAINT|ANCSTATES|CHARPARTITION)"
    rf"(?=[\s*]++{_NAME}[\s*]*+(?:\([^()]*+\)\s*+|[A-Z]++\s*+)?=)"
    rf"|(?:CTYPE|WEIGHTS|WTS)(?=\s++(?:{QUOTED}|[^\s:]++)\s*+:)"
    r"|(?:OPTIONS|PSET|ASSUME)(?=\s++\w++\s*+=)"
    r"|(?:CCODE|TAXCODE)(?=\s*+[-+])|X?PIWE(?=\s*+[=(])"
    r"|ELIMINATE(?=\s++[0-9][-0-9\s]*+\Z)"
    r"|BEGIN(?=\s++\w++\s*+\Z)"
)
_LAST_END = r"^[ \t]*+END(?:BLOCK)?(?=\s*+\Z)"


def _abbreviations(names: Iterable[str]) -> str:
    return "|".join(name[:size] for name in names for size in range(len(name), 2, -1))


def _pattern(*alternatives: str) -> re.Pattern[str]:
    """Quoted text is matched too, so that it is passed over."""
    quotes = rf"""(?P<quoted>(?<!\w)(?:{QUOTED}|"[^"\n]*+"))"""
    return re.compile("|".join([quotes, *alternatives]), re.IGNORECASE | re.MULTILINE)


_AMONG_DATA = _pattern(rf"(?<!\S)(?:{_UNMISTAKABLE})", _LAST_END)
_ANYWHERE = _pattern(
    rf"(?<!\S)(?:{_UNMISTAKABLE})",
    _LAST_END,
    rf"^[ \t]*+(?:{_abbreviations([*SCRIPTED, *SEARCHES, *_LISTS])}|PSCORES|FORMAT|OPTIONS|"
    rf"LOADCONSTR|{'|'.join(OF_TNT[2:])})(?=\s|\Z)(?!\s*+=)",
    rf"(?<=\S )(?:{'|'.join(_LISTS)}|OUTGROUP)(?=\s++[^\s=])",
)
_DATA = re.compile("MATRIX|.*LABELS|TRANSLATE|U?TREE|TEXT|TITLE")
_TAIL = 20_000
"""A command that follows a matrix or a tree is sought in this many characters at its end."""


def with_swallowed(command: Command) -> list[Command]:
    """The command, followed by any that its text holds because a semicolon is missing."""
    is_list = command.name in ("TAXSET", "DELETE", "OUTGROUP")
    is_data = _DATA.fullmatch(command.name)
    start = max(len(command.text) - _TAIL, 0) if command.name in ("MATRIX", "TREE") else 0
    if command.name == "TREE":
        start = max(start, command.text.rfind(")"))
    starts = [
        found
        for found in (_AMONG_DATA if is_data else _ANYWHERE).finditer(command.text, start)
        if not found["quoted"] and not (is_list and _is_within_a_line(found, "OUTGROUP"))
    ]
    # The first word after a command's name is an argument, unless the command takes none.
    if starts and command.name not in ("END", "ENDBLOCK") and command.name.isalpha():
        starts = starts[not command.text[: starts[0].start()].strip(" \t*") :]
    return split_at(command, starts)


def _is_within_a_line(found: re.Match[str], word: str) -> bool:
    return found[0].upper() == word and found.string[found.start() - 1] != "\n"


def in_full(word: str, names: Iterable[str]) -> str:
    """PAUP* and MrBayes accept any prefix of a command or an option as its name."""
    return next((name for name in names if len(word) > 2 and name.startswith(word)), word)


def is_one_of(word: str, analyses: Iterable[str]) -> bool:
    """An analysis is often given by two letters, as in `hs`."""
    return len(word) > 1 and any(name.startswith(word) for name in analyses)
