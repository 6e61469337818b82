"""One cell of a table: a symbol, a set of symbols, a word or a number, as people type them."""

import re
import unicodedata

from fewsteps.data.matching import name_key
from fewsteps.formats.measurements import is_measurement

UNKNOWN = frozenset({"unknown", "not known", "not recorded", "no data"})
INAPPLICABLE = frozenset({"inapplicable", "not applicable"})

_MISSING = {"", "NA", "NaN", "nan"}
_MISSING_IN_ANY_CASE = UNKNOWN | {"n/a", "n.a.", "#n/a", "<na>", "n.d."}
_DASHES = {"\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}", "'-"}  # What editors make of a gap.
_SET = re.compile(r"[{(\[]([^{}()\[\]]++)[})\]]|([0-9A-Za-z](?> *+[/&+|] *+[0-9A-Za-z])++)")
_BRACKETED_WORD = re.compile(r"[{(\[](?![acgtu]*+.$)[A-Za-z][a-z]{2,}+[a-z ]*+[)}\]]")
_WHOLE = re.compile(r"([0-9])\.0++")
_SEPARATORS = str.maketrans("", "", " ,/&+|")
_SEQUENCE = re.compile(r"[A-Za-z0-9?*.~{}()\[\]-]{20,}+")
_UNSEEN = dict.fromkeys(map(ord, "\N{ZERO WIDTH SPACE}\N{SOFT HYPHEN}\N{WORD JOINER}"))
_LONGEST_ABSENCE = 20

_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}+(?:([., '])[0-9]{3})(?>\1[0-9]{3})*+(?!\1)[.,][0-9]++")
"""As in 1.250,5 and 1,250.5. The decimal mark shows that the other one parts the thousands."""

_SPACED = re.compile(r"-?[1-9][0-9]{0,2}+(?> [0-9]{3})++")
_DECIMAL_COMMA = re.compile(
    r"(?![({\[]).*?(?:[0-9],(?![0-9]{3}(?![0-9]))[0-9]|(?:(?<![0-9,])0|[0-9]{4}),[0-9])"
)
_THOUSANDS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9.,])")
_PLAIN = str.maketrans("\N{MINUS SIGN}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}", "-  ")
_LONGEST_NUMBER = 140
_UNIT = re.compile(
    r"(?:(?:[kcdmn\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}up]?[mglL]|[kMG]?(?:bp|Hz)|[kMG]b|Ma|Myr"
    r"|ha|in|ft|lbs?|oz|cc|m?s|sec|min|h|d|yrs?|(?:hour|day|week|month|year|gram|degree)s?|deg|rad"
    r"|(?:milli|centi)?met(?:re|er)s?|°[CF]?|%|‰|ppm|count|ratio)(?:\^?[23]|[²³])?(?:/|$)){1,3}"
)


def members(cell: str) -> str | None:
    """The symbols that a cell may have, or None if it is not a state."""
    if len(cell) == 1 and cell.isascii():
        return cell
    if cell in _MISSING:
        return "?"
    if cell in _DASHES:
        return "-"
    if len(cell) <= _LONGEST_ABSENCE:
        if (key := word_key(cell)) in _MISSING_IN_ANY_CASE:
            return "?"
        if key in INAPPLICABLE:
            return "-"
    if _BRACKETED_WORD.fullmatch(cell) and list(cell[1:-1]) != sorted(cell[1:-1]):
        return None
    if found := _SET.fullmatch(cell) or _WHOLE.fullmatch(cell):
        return (found[1] or found[2]).translate(_SEPARATORS) or None
    return None


def is_known(cell: str) -> bool:
    return members(cell) not in ("?", "-")


def is_state(cell: str) -> bool:
    return members(cell) is not None


def is_cell(cell: str) -> bool:
    """A state or a measurement. Whole numbers such as 12 are left out, since they head columns."""
    return is_state(cell) or (not cell.isdigit() and is_number(cell))


def is_sequence(cell: str) -> bool:
    return _SEQUENCE.fullmatch(cell) is not None


def is_unit(cell: str) -> bool:
    return _UNIT.fullmatch(cell.strip("()[]")) is not None


def spelling(word: str) -> str:
    return unicodedata.normalize("NFC", word.translate(_UNSEEN))


def word_key(word: str) -> str:
    """The same for words that differ only in case, spacing or Unicode form."""
    return name_key(spelling(word))


def is_number(cell: str) -> bool:
    """Whether it is a number or a range, with either decimal mark."""
    return is_measurement(plain_number(cell, has_decimal_commas=True))


def has_decimal_comma(number: str) -> bool:
    """A comma is a decimal mark, unless it could part thousands, as in 1,250."""
    return len(number) < _LONGEST_NUMBER and _DECIMAL_COMMA.match(number) is not None


def may_have_thousands(number: str) -> bool:
    """Whether it is like 1.250, which is 1250 to those who write decimal commas."""
    return _THOUSANDS.search(number) is not None


def plain_number(cell: str, *, has_decimal_commas: bool) -> str:
    """The number as `measurement` takes it. In brackets, commas part the numbers."""
    text = cell if cell.isascii() else cell.translate(_PLAIN)
    if _SPACED.fullmatch(text):
        return text.replace(" ", "")
    if grouped := _GROUPED.fullmatch(text):
        return text.replace(grouped[1], "").replace(",", ".")
    is_list = text.startswith(("(", "{", "[")) and " " not in text.replace(", ", ",")
    return (
        text.replace(",", ".") if has_decimal_commas and not is_list and "." not in text else text
    )
