"""FASTA: a line that starts with `>` names a taxon, and the lines up to the next are its sequence.

Blanks in a sequence, and lines that start with `;`, are skipped. The name is the header's first
word and the rest is a description, unless the first words repeat or the headers are Latin
names (`>Homo sapiens`, `>Pan sp.`): then the whole header is the name.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from fewsteps.data.alignment import Alignment
from fewsteps.errors import InputError, limits
from fewsteps.formats.matrix import Matrix, build_alignment, line_in
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.rows import StandIns
from fewsteps.formats.symbols import Notation
from fewsteps.formats.text import line_at, unrecognised, without_blanks

_START = re.compile(r"(?>\s*+;.*+)*+\s*+>")
_COMMENT = re.compile(r"^[ \t]*+;.*", re.MULTILINE)
_PIR = re.compile(r"(?:P1|F1|DL|DC|RL|RC|N1|N3);")
_BINOMIAL = re.compile(r"[A-Z](?:[a-z]+|\.) (?:(?:cf|aff)\. )?([a-z]+|sp\.(?: \w+)?)(?: [a-z]+)?")


def detect(text: str) -> bool:
    return _START.match(text) is not None


def read_alignment(text: str, options: ReadOptions) -> Alignment:
    options.choose([""])
    if ";" in text:
        text = _COMMENT.sub("", text)
    most = limits.current("max_taxa")
    marks = list(islice(_header_lines(text), most.most + 1 if most else None))
    limits.check("max_taxa", len(marks), "the matrix has at least {} taxa")
    if not marks:
        raise unrecognised(text, "a header line that starts with '>'")
    ends = [*(start for start, _ in marks[1:]), len(text)]
    headers = [text[start + 1 : end].strip() for start, end in marks]
    spans = [(start, end) for (_, start), end in zip(marks, ends, strict=True)]
    # Leaving out the line breaks at both ends saves a copy of each unwrapped sequence.
    rows = [without_blanks(text[start + 1 : end - (text[end - 1] == "\n")]) for start, end in spans]

    def line_of(row: int, site: int) -> int:
        start, end = spans[row]
        sizes = [len(without_blanks(line)) for line in text[start:end].split("\n")]
        return line_in(list(enumerate(sizes, line_at(text, start))), site)

    if all(map(_PIR.match, headers)):
        cause = "this is PIR, whose lines of description would pass for sequence; save it as FASTA"
        raise InputError(cause, file_format="FASTA", line=line_of(0, -1))
    stand_ins, names = StandIns(), names_in(headers)
    if any(bracket in text for bracket in "[{("):
        rows = [stand_ins.replace_any_sets(row) for row in rows]
    matrix = Matrix("FASTA", names, rows, line_of)
    alignment = build_alignment(matrix, stand_ins.added_to(Notation(options.datatype)))
    return alignment if names == headers else replace(alignment, headers=tuple(headers))


def write_fasta(rows: Mapping[str, str]) -> str:
    """Each sequence on one line, under its name with single blanks for any white space."""
    return "".join(f">{' '.join(name.split())}\n{row}\n" for name, row in rows.items())


def _header_lines(text: str) -> Iterator[tuple[int, int]]:
    """Where each header's `>` and its line break are. `find` is far faster than a pattern."""
    end = 0
    while (start := text.find(">", end)) >= 0:
        is_first = text[start - 1] == "\n"
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        if is_first or not text[text.rfind("\n", 0, start) + 1 : start].strip():
            yield start, end


def names_in(headers: Sequence[str]) -> Sequence[str]:
    words = [header.split(maxsplit=1)[0] if header else "" for header in headers]
    binomials = [
        _BINOMIAL.fullmatch(header)
        for header, word in zip(headers, words, strict=True)
        if header != word
    ]
    # A second word that every header shares, such as "mitochondrion", is a description.
    latin = all(binomials) and len({found[1] for found in binomials if found}) * 2 > len(binomials)
    return headers if latin or len(set(words)) < len(words) else words
