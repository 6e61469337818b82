"""Makes users' text safe for SVG, estimates its width and wraps it."""

import re
import unicodedata

FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"

_NOT_XML = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
_WIDTHS = {
    **dict.fromkeys(" .,:;'|/ijlI", 0.34),
    **dict.fromkeys("!()[]-frt", 0.42),
    **dict.fromkeys("mMW%@∞…", 1.0),
    **dict.fromkeys("w#&+<=>^~", 0.85),
}


def printable(text: str) -> str:
    return _NOT_XML.sub(" ", text)


def width(text: str, size: float) -> float:
    """Enough for Helvetica, and for the wider DejaVu Sans that a viewer may use in its place."""
    return size * sum(_WIDTHS.get(letter) or _usual_width(letter) for letter in text)


def wrapped(text: str, size: float, room: float) -> list[str]:
    lines: list[list[str]] = [[]]
    used = 0.0
    for word in text.split(" "):
        if (needed := width(f"{word} ", size)) + used > room and lines[-1]:
            lines.append([])
            used = 0
        lines[-1].append(word)
        used += needed
    return list(map(" ".join, lines))


def _usual_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter.isupper():
        return 0.79 if letter.isascii() else 0.95
    return 0.64 if letter.isascii() else 0.78
