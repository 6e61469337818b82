"""The one place where bytes become text, and what every reader does with text."""

import codecs
import re
from contextlib import suppress

from fewsteps.errors import InputError, limits
from fewsteps.formats.containers import ZIP, unpack

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FILES = {
    ZIP: "an Office",
    b"\xd0\xcf\x11\xe0": "an old Office (xls or doc)",
    b"%PDF": "a PDF",
}
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman"}
_AFTER_LOWER_CASE = re.compile(rb"[a-z]([\x80-\xff])")
_SURROGATE = re.compile("[\ud800-\udfff]")
_COUNTED = re.compile(
    r"#NEXUS|\bxread\b|\A\s*+[0-9]++[ \t]++[0-9]++\s|\A\s*+\(.*;\s*+\Z", re.IGNORECASE | re.DOTALL
)
_FIRST_CHARACTERS = 100_000
_WORD = re.compile(r"\S+")


def decode(data: bytes) -> str:
    """A file's text, without byte-order marks and with `\\n` for every line end."""
    return load(data)[0]


def load(source: str | bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text of `source`, and the name of its code page if that had to be assumed."""
    codec = encoding and _codec(encoding)
    if isinstance(source, str):
        return _normalise(source), None
    source = unpack(source)
    for signature, kind in _OTHER_FILES.items():
        if source.startswith(signature):
            raise InputError(f"this is {kind} file; send plain text")
    codec = codec or _encoding(source)
    try:
        return _normalise(source.decode(codec)), None
    except UnicodeError as error:
        if encoding or codec != "utf-8":
            place = getattr(error, "start", 0)
            raise InputError(f"the {codec} text is damaged at byte {place}") from None
    repaired = source.decode(errors="replace")
    strays = repaired.count("\ufffd")
    if len(source) - len(repaired) > 2 * strays:
        return _normalise(repaired), "UTF-8 with a few stray bytes"
    codec = _code_page(source)
    return _normalise(source.decode(codec, errors="replace")), _CODE_PAGES[codec]


def _codec(encoding: str) -> str:
    """Python's name for a character set. Other codecs, such as zlib, are refused."""
    with suppress(LookupError, ValueError):
        name = codecs.lookup(encoding).name
        if re.match(r"utf-(8|16|32)|ascii|cp\d|iso|mac-|koi8|gb|big5|shift|euc", name):
            return name
    cause = f"{shown(encoding)} is not a character set, such as utf-8, cp1252 or mac_roman"
    raise InputError(cause, field="encoding")


def _code_page(data: bytes) -> str:
    """Pick the code page that decodes most bytes after a lower-case letter as lower case too."""
    accents = b"".join(_AFTER_LOWER_CASE.findall(data))
    # Only the classic Mac OS ended lines with a bare carriage return.
    pages = list(_CODE_PAGES)[:: -1 if b"\r" in data and b"\n" not in data else 1]
    return max(pages, key=lambda page: sum(map(str.islower, accents.decode(page, "replace"))))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Every format starts in ASCII, which UTF-16 pads with zero bytes.
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else "utf-8"


def _normalise(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not limits.is_within("max_lines", len(text)):
        lines = text.count("\n") + (not text.endswith("\n"))
        limits.check("max_lines", lines, "the file has {} lines")
    if "\f" in text or "\v" in text:
        text = text.replace("\f", " ").replace("\v", " ")
    if not text.isascii():
        # Files that were joined keep their marks in the middle.
        text = text.replace("\ufeff", "").replace("\xa0", " ")
        if found := _SURROGATE.search(text):
            raise InputError("the text is not valid Unicode", line=line_at(text, found.start()))
    text = text.removesuffix("\x1a")  # The end-of-file mark of DOS.
    return _without_zero_bytes(text) if "\0" in text else text


def _without_zero_bytes(text: str) -> str:
    """Drop the padding of old Macintosh files, but only in formats that would reveal lost data."""
    stripped = text.rstrip("\0\x1a \t\n")
    stray = stripped.count("\0")
    if not _COUNTED.search(stripped[:_FIRST_CHARACTERS]) or stray > 16 + len(stripped) // 100:
        line = line_at(text, text.find("\0"))
        raise InputError("this is not text: it has a zero byte", line=line)
    return stripped.replace("\0", "")


def line_at(text: str, position: int) -> int:
    """The number of the line that holds `text[position]`. It scans the text: use it for errors."""
    return text.count("\n", 0, position) + 1


def split_lines(text: str) -> list[str]:
    """`text.split("\\n")`, which is several times slower than `find` on long lines."""
    lines: list[str] = []
    start = 0
    while len(lines) < 10 + start // 1000 and (end := text.find("\n", start)) >= 0:
        lines.append(text[start:end])
        start = end + 1
    return lines + text[start:].split("\n")


def without_blanks(text: str) -> str:
    if not text.isascii():
        return "".join(text.split())
    # Looking for a character is many times faster than translating, and most rows have no blank.
    text = text.strip()
    if " " in text or "\t" in text:
        return text.encode("ascii").translate(None, b" \t\n").decode("ascii")
    return text.replace("\n", "") if "\n" in text else text


def shown(text: str) -> str:
    """Users' text as a message quotes it."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def unrecognised(text: str, expected: str) -> InputError:
    """The error for a text that no detector claims."""
    word = _WORD.search(text)
    if word is None:
        return InputError(f"the text is empty; expected {expected}")
    cause = f"expected {expected}, but the text starts with {shown(word[0])}"
    return InputError(cause, line=line_at(text, word.start()))
