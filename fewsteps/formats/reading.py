"""Hands a file to the reader whose detector claims it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from fewsteps.data.alignment import TABLE_FORMATS, Alignment
from fewsteps.data.choices import AlignmentFormat, Datatype
from fewsteps.data.files import NamedBytes, name_of, stem
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError, limits
from fewsteps.formats import clustal, delimited, fasta, newick, nexus, phylip, stockholm, tnt, xlsx
from fewsteps.formats.containers import unpack_all
from fewsteps.formats.genomes import may_be_genomes, read_genomes, reference_genome
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.scripts import is_of_paup
from fewsteps.formats.several import Source, read_joined, read_onto
from fewsteps.formats.text import load, shown, unrecognised
from fewsteps.genomes.alignment import with_reference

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
_COSTS_A_BYTE = {"fasta": (3, 3), "phylip": (6, 4), "csv": (150, 15), "": (20, 5)}
"""The nanoseconds and the bytes of memory that reading takes, by format."""

_SHORT_TEXT = 2**20
"""The lines of a shorter text are estimated: counting them would be a tenth of the work."""

_STARTS = {"vcf": "VCF, which starts with ##fileformat", "maple": "MAPLE, which starts with >"}
_MOST_MATRICES = 20
"""Each is found by reading the whole file again."""

_NOTES = re.compile(r"(?:readme|licen[cs]e)(?:\.|$)|thumbs\.db$", re.IGNORECASE)


def read_alignment(
    source: str | bytes | Sequence[str | bytes],
    *,
    datatype: Datatype | None = None,
    alignment_format: AlignmentFormat | None = None,
    matrix: int | str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    reference: str | bytes | None = None,
    min_depth: int | None = None,
    min_frequency: float | None = None,
) -> Alignment:
    """Read a matrix in any format of docs/formats.md, with its assumptions, labels and trees.

    The options settle what the content leaves open: the `datatype`, the format, which `matrix` of
    several (a number from 1 or a title), whether a table has a `header`, and the text's `encoding`.
    Several files, the files of an archive, or with `matrix="all"` those of one file, are joined.
    A `reference` is a FASTA file. `min_depth` and `min_frequency` filter a VCF file's calls.
    """
    known, chromosomes = (None, ()) if reference is None else reference_genome(reference, encoding)
    options = ReadOptions(
        datatype, alignment_format, matrix, header, known, chromosomes, min_depth, min_frequency
    )
    sources, skipped = _sources(source, options, encoding)
    found = read_joined(sources, options).warning(*skipped)
    needs_reference = found.reference is None
    return (
        with_reference(found, known, chromosomes)
        if needs_reference and known is not None
        else found
    )


def with_samples(
    backbone: Alignment,
    samples: str | bytes | Sequence[str | bytes],
    options: ReadOptions,
    encoding: str | None = None,
) -> Alignment:
    """The backbone with the samples as its last rows, and with only the warnings about those."""
    sources, skipped = _sources(samples, options, encoding)
    return read_onto(replace(backbone, warnings=()), sources, options).warning(*skipped)


def _sources(
    given: str | bytes | Sequence[str | bytes], options: ReadOptions, encoding: str | None
) -> tuple[list[Source], list[str]]:
    """The matrices of the files and their archives, and a warning of each file that is none."""
    files: list[str | bytes] = []
    size = 0
    for file in [given] if isinstance(given, str | bytes) else given:
        inside: Sequence[str | bytes] = (
            [file] if isinstance(file, str) or may_be_genomes(file) else unpack_all(file, size)
        )
        files += inside
        size += sum(map(len, inside))
    is_alone = len(files) == 1
    notes = [name_of(file) for file in files if not is_alone and _NOTES.match(name_of(file))]
    sources: list[Source] = []
    titles: set[str] = set()
    for number, file in enumerate(files, 1):
        if name_of(file) in notes:
            continue
        name = stem(name_of(file))
        titles.add(title := f"{name or 'gene'}_{number}" if not name or name in titles else name)
        place = "" if is_alone else name_of(file) or title
        if str(options.matrix).lower() == "all":
            sources += _matrices("matrix" if is_alone else title, place, file, options, encoding)
        else:
            read = partial(_read_one, file, encoding=encoding, is_alone=is_alone)
            sources.append(
                Source(name, (name or "the samples") if is_alone else title, place, read)
            )
    if not sources:
        raise InputError("there is no alignment among the files")
    return sources, [f"The file {shown(name)} was skipped." for name in notes[:10]]


def _matrices(
    title: str, place: str, file: str | bytes, options: ReadOptions, encoding: str | None
) -> list[Source]:
    """Each matrix of the file."""

    @cache
    def first_reading(number: int) -> Alignment:
        return _read_one(file, replace(options, matrix=number), encoding)

    def read(number: int, asked: ReadOptions) -> Alignment:
        if asked is options:
            return first_reading(number)
        return _read_one(file, replace(asked, matrix=number), encoding)

    found: list[Source] = []
    for number in range(1, _MOST_MATRICES + 2):
        source = Source("", f"{title}_{number}", place, partial(read, number))
        try:
            source.part(options)
        except InputError as error:
            if error.field != "matrix":
                raise
            return found
        found.append(source)
    raise InputError(f"joins at most {_MOST_MATRICES} matrices of one file", field="matrix")


def _read_one(
    source: str | bytes, options: ReadOptions, encoding: str | None, *, is_alone: bool = False
) -> Alignment:
    if isinstance(source, bytes) and not encoding:
        if found := read_genomes(source, options, takes_fasta=is_alone):
            return found
        is_alone = False
    alignment_format, header = options.alignment_format, options.header
    name = alignment_format and alignment_format.split("-")[0].replace("tsv", "csv")
    if isinstance(source, bytes) and xlsx.detect(source) and name in (None, "xlsx"):
        return replace(xlsx.read_alignment(source, options), file_format="xlsx")
    if name == "xlsx":
        raise InputError("this is not a workbook; send one as a file", file_format="xlsx")
    text, code_page = load(source, encoding)
    was_tried_as_genomes = isinstance(source, bytes) and not encoding and len(text) == len(source)
    if (code_page or not was_tried_as_genomes) and (
        found := read_genomes(
            NamedBytes(text.encode(), name_of(source)), options, takes_fasta=is_alone
        )
    ):
        return _noting_code_page(found, code_page)
    if name in _STARTS:
        raise unrecognised(text, _STARTS[name])
    name = name or _detected(text)
    if header is not None and name not in TABLE_FORMATS:
        raise InputError(f"applies only to tables, and this file is {name.upper()}", field="header")
    work, memory = _COSTS_A_BYTE.get(name, _COSTS_A_BYTE[""])
    lines = text.count("\n") if len(text) > _SHORT_TEXT else len(text) // 100
    limits.spend(
        work * len(text) + 2000 * lines, memory * len(text) + 100 * lines, "send a smaller file"
    )
    alignment = _ALIGNMENT_READERS[name][1](text, options)
    return _noting_code_page(replace(alignment, file_format=name), code_page)


def read_trees(
    source: str | bytes,
    *,
    taxa: Sequence[str] = (),
    encoding: str | None = None,
    warnings: list[str] | None = None,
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
        return tnt.read_trees(text, taxa, [] if warnings is None else warnings)
    raise unrecognised(text, "a Newick tree, such as '((a,b),(c,d));', or a NEXUS or TNT file")


def with_commands(
    alignment: Alignment, source: str | bytes, encoding: str | None = None
) -> Alignment:
    """Apply the settings of a TNT script or a PAUP block, as if they followed the matrix."""
    text, _ = load(source, encoding)
    applied = (nexus.with_commands if is_of_paup(text) else tnt.with_commands)(alignment, text)
    remarks = applied.assumptions.remarks if applied.assumptions else ()
    earlier = alignment.assumptions.remarks if alignment.assumptions else ()
    if remarks == earlier:
        warning = "No TNT or PAUP* setting that bears on a result was found in commands."
        return applied.warning(warning)
    return applied


def _detected(text: str) -> str:
    for name, (detect, _) in _ALIGNMENT_READERS.items():
        if name == "csv" and newick.detect(text) and text.rstrip().endswith((";", ")")):
            raise InputError("this is a tree, not a matrix", file_format="Newick", line=1)
        if detect(text):
            return name
    raise unrecognised(
        text, "FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, VCF, MAPLE, CSV, TSV or xlsx"
    )


def _noting_code_page(alignment: Alignment, code_page: str | None) -> Alignment:
    names = (*alignment.taxa, *alignment.character_labels)
    if code_page is None or all(map(str.isascii, names)):
        return alignment
    example = next(name for name in names if not name.isascii())
    return alignment.warning(
        f"The file is not valid UTF-8 and was read as {code_page}. If names such as "
        f"{shown(example)} look wrong, set encoding."
    )
