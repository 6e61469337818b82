"""Clustal: a title line, then blocks in which each line has a name and a stretch of its sequence.

MUSCLE, MAFFT, T-Coffee, ProbCons and Kalign write it under other titles. A count of residues
may end a line, and a line of `*`, `:` and `.` under a block marks conservation.
"""

import re

from fewsteps.data.alignment import Alignment
from fewsteps.formats.matrix import build_alignment
from fewsteps.formats.named_lines import join_lines
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.symbols import Notation

_TITLE = re.compile(
    r"\s*+(?:CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign|T-COFFEE|PRANK|"
    r"[^\n]{0,80}multiple sequence alignment).*+",
    re.IGNORECASE,
)
_CONSERVATION = re.compile(r"[\s*:.]*+")


def detect(text: str) -> bool:
    return _TITLE.match(text) is not None


def read_alignment(text: str, options: ReadOptions) -> Alignment:
    options.choose([""])
    title = _TITLE.match(text)
    skipped = title[0].count("\n") + 1 if title else 0
    lines = []
    for number, line in enumerate(text.split("\n")[skipped:], skipped + 1):
        if not _CONSERVATION.fullmatch(line):
            name, *words = line.split()
            if len(words) > 1 and words[-1].isdigit() and not words[0].isdigit():
                words.pop()
            lines.append((number, name, "".join(words)))
    return build_alignment(join_lines("Clustal", lines, skipped), Notation(options.datatype))
