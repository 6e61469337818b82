"""CSV and TSV: rows of cells separated by tabs, semicolons or commas, read as a `table`."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator

from fewsteps.data.alignment import Alignment
from fewsteps.errors import InputError
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.table import Row, read_table

_DECLARED = re.compile(r"""\s*+"?sep=(.)"?[ \t,;]*+$""", re.MULTILINE)  # Excel's hint.
_QUOTED = re.compile(r'"[^"\n]*+"|[({][\w ,]{1,20}+[)}]')
_DECIMAL_COMMAS = re.compile(r"; *+(?>[-~ ]{0,3}+[0-9]++,[0-9]++){1,2}+\s*+(?=;|$)")
_SAMPLED_LINES = 30

csv.field_size_limit(2**31 - 1)  # A cell may hold a genome.


def detect(text: str) -> bool:
    return _separator(text) is not None


def read_alignment(text: str, options: ReadOptions) -> Alignment:
    options.choose([""])
    is_tsv = (options.alignment_format or "").startswith("tsv")
    separator = "\t" if is_tsv else _separator(text) or ","
    file_format = "TSV" if separator == "\t" else "CSV"
    if declared := _DECLARED.match(text):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    return read_table(file_format, list(_rows(text, separator, file_format)), options, separator)


def _separator(text: str) -> str | None:
    """Of the separators in most lines, pick the tab or else the one giving the largest table."""
    if (declared := _DECLARED.match(text)) and declared[1] in "\t;,|":
        return declared[1]
    lines = [_QUOTED.sub("_", line) for line in text.split("\n") if line.strip(" \t,;")]
    lines = [_DECIMAL_COMMAS.sub(";_", line) for line in lines[:: len(lines) // _SAMPLED_LINES + 1]]

    counts = {mark: [line.count(mark) for line in lines if mark in line.strip()] for mark in "\t;,"}
    common = [mark for mark in counts if 2 * len(counts[mark]) >= max(len(lines), 1)]
    if not common or "\t" in common:
        return common[0] if common else None
    return max(common, key=lambda mark: math.prod(Counter(counts[mark]).most_common(1)[0]))


def _rows(text: str, separator: str, file_format: str) -> Iterator[Row]:
    lines = [f"{line}\n" for line in (*text.split("\n"), "")]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        if cells and reader.line_num == len(lines):  # It has run on into the added line.
            raise InputError('a quote (") is never closed', file_format=file_format, line=line)
        yield Row(line, list(map(str.strip, cells)))
        line = reader.line_num + 1
