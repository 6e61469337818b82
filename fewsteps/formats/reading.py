"""Hands a file to the reader whose detector claims it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import AlignmentFormat, Datatype
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.formats import clustal, delimited, fasta, newick, nexus, phylip, stockholm, tnt, xlsx
from fewsteps.formats.containers import unpack
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.text import load, shown, unrecognised

# In the order of detection: a format whose start is distinctive comes before one that is guessed.
_ALIGNMENT_READERS = {
    "fasta": (fasta.detect, fasta.read_alignment),
    "phylip": (phylip.detect, phylip.read_alignment),
    "nexus": (nexus.detect, nexus.read_alignment),
    "stockholm": (stockholm.detect, stockholm.read_alignment),
    "clustal": (clustal.detect, clustal.read_alignment),
    "tnt": (tnt.detect, tnt.read_alignment),
    "csv": (delimited.detect, delimited.read_alignment),
}
_TABLES = ("csv", "xlsx")


def read_alignment(
    source: str | bytes,
    *,
    datatype: Datatype | None = None,
    alignment_format: AlignmentFormat | None = None,
    matrix: int | str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Alignment:
    """Read a matrix in any format of docs/formats.md, with its assumptions, labels and trees.

    The options settle what the content leaves open: the `datatype`, the format, which `matrix` of
    several (a number from 1 or a title), whether a table has a `header`, and the text's `encoding`.
    """
    options = ReadOptions(datatype, alignment_format, matrix, header)
    source = unpack(source) if isinstance(source, bytes) else source
    name = alignment_format and alignment_format.split("-")[0].replace("tsv", "csv")
    if isinstance(source, bytes) and xlsx.detect(source) and name in (None, "xlsx"):
        return replace(xlsx.read_alignment(source, options), file_format="xlsx")
    if name == "xlsx":
        raise InputError("this is not a workbook; send one as a file", file_format="xlsx")
    text, code_page = load(source, encoding)
    name = name or _detected(text)
    if header is not None and name not in _TABLES:
        raise InputError(f"is for tables, but the file is {name}", field="header")
    alignment = _ALIGNMENT_READERS[name][1](text, options)
    return _noting_code_page(replace(alignment, file_format=name), code_page)


def read_trees(
    source: str | bytes, *, taxa: Sequence[str] = (), encoding: str | None = None
) -> tuple[Tree, ...]:
    """Read one or more trees from Newick, NEXUS or TNT.

    `taxa` are an alignment's, in its order, for a file that gives only their numbers.
    """
    text, _ = load(source, encoding)
    if nexus.detect(text):
        return nexus.read_trees(text, taxa)
    if newick.detect(text):
        return newick.read_trees(text)
    if tnt.detect(text):
        return tnt.read_trees(text, taxa)
    raise unrecognised(text, "a Newick tree, such as '((a,b),(c,d));', or a NEXUS or TNT file")


def has_tree_weights(source: str | bytes) -> bool:
    """Whether a tree file has comments such as `[&W 0.9]`, which `read_trees` passes over."""
    weights = re.findall(r"\[&[Ww]\s++([^\[\]]*+)\]", load(source)[0])
    return len(set(weights)) > 1


def _detected(text: str) -> str:
    for name, (detect, _) in _ALIGNMENT_READERS.items():
        if name == "csv" and newick.detect(text) and text.rstrip().endswith((";", ")")):
            raise InputError("this is a tree, not a matrix", file_format="Newick", line=1)
        if detect(text):
            return name
    raise unrecognised(text, "FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, CSV, TSV or xlsx")


def _noting_code_page(alignment: Alignment, code_page: str | None) -> Alignment:
    names = (*alignment.taxa, *alignment.character_labels)
    if code_page is None or all(map(str.isascii, names)):
        return alignment
    example = next(name for name in names if not name.isascii())
    return alignment.warning(
        f"The file is not valid UTF-8 and was read as {code_page}. If names such as "
        f"{shown(example)} look wrong, set encoding."
    )
