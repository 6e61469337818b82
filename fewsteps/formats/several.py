"""Reads the files of one matrix, each in the light of the others or of a backbone.

A file by itself may not show that a column of whole numbers is a measurement, or that a row of
letters is protein. It is then read again, with the datatypes that its columns have in the whole.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import TABLE_FORMATS, Alignment
from fewsteps.data.choices import Datatype
from fewsteps.data.first_words import named_alike
from fewsteps.data.joining import joined
from fewsteps.data.layout import Layout, Part, gene_named, layout_of, layout_on
from fewsteps.data.matching import name_key
from fewsteps.data.states import DECLARING_FORMATS, owners_of, precedence, scored_sites
from fewsteps.errors import InputError
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.text import shown
from fewsteps.genomes.alignment import GenomeAlignment
from fewsteps.genomes.stacking import stacked_genomes

_DATATYPES: tuple[Datatype, ...] = ("dna", "protein", "standard", "continuous")
_DNA, _PROTEIN, _STANDARD, _CONTINUOUS = range(len(_DATATYPES))
_MOST_TRIES = 3


@dataclass(frozen=True, eq=False)
class Source:
    """A matrix that can be read more than once. `place` is its file, for errors."""

    name: str
    title: str
    place: str
    read: Callable[[ReadOptions], Alignment]

    def part(self, options: ReadOptions) -> Part:
        try:
            return Part(self.name, self.title, self.read(options))
        except InputError as error:
            if self.place:
                error.cause = f"in {shown(self.place)}: {error.cause}"
            raise


def read_joined(sources: Sequence[Source], options: ReadOptions) -> Alignment:
    if len(sources) == 1:
        part = sources[0].part(options)
        return part.alignment.warning(*_unused_thresholds([part], options, "alignment"))
    parts = _first_readings(sources, options)
    unused = _unused_thresholds(parts, options, "alignment")
    if genomes := _stacked(parts):
        return genomes.warning(*unused)
    parts, origins = _by_gene(_named_alike(parts), sources)
    layout = layout_of(parts)
    return joined(_retyped(parts, origins, layout, options), layout).warning(*unused)


def read_onto(backbone: Alignment, sources: Sequence[Source], options: ReadOptions) -> Alignment:
    parts = [source.part(_in_light_of(backbone, source.name, options)) for source in sources]
    alignments = [part.alignment for part in parts]
    unused = _unused_thresholds(parts, options, "samples")
    if any(isinstance(own, GenomeAlignment) for own in (backbone, *alignments)):
        batch = _stacked(parts) if len(parts) > 1 else None
        if batch is None and len(parts) > 1:
            alignments = [joined(parts := _named_alike(parts), layout_of(parts))]
        samples = batch or alignments[0]
        if samples.assumptions and samples.assumptions.applied():
            samples = samples.warning("The settings in the samples' file were not used.")
        if whole := stacked_genomes([backbone, samples], keeps_masks=True):
            return whole.warning(*unused)
    parts, origins = _by_gene(_named_alike(parts, backbone), sources)
    layout = layout_on(backbone, parts)
    parts = [Part("", "the alignment", backbone), *parts]
    return joined(_retyped(parts, [None, *origins], layout, options), layout).warning(*unused)


def _unused_thresholds(parts: Sequence[Part], options: ReadOptions, field: str) -> list[str]:
    if any(part.alignment.file_format == "vcf" for part in parts):
        return []
    given = {"min_depth": options.min_depth, "min_frequency": options.min_frequency}
    return [
        f"{name} applies only to VCF files, and does nothing to the {field}."
        for name, value in given.items()
        if value is not None
    ]


def _stacked(parts: Sequence[Part]) -> GenomeAlignment | None:
    try:
        return stacked_genomes([part.alignment for part in parts])
    except InputError as error:
        names = [
            part.alignment.taxa
            for part in parts
            if part.alignment.file_format == "vcf"
            and part.alignment.taxa == (part.name.removesuffix(".g"),)
        ]
        if "there already" in error.cause and len(set(names)) < len(names):
            error.cause += (
                "; a VCF file that names no sample takes the file's name without its folder, so "
                "give each file its sample's name"
            )
        raise


def _kinds(alignment: Alignment) -> NDArray[np.intp]:
    """Each site's index in `_DATATYPES`."""
    kinds = [_DATATYPES.index(alphabet.datatype) for alphabet in alignment.alphabets]
    return np.array(kinds)[alignment.site_alphabets]


def _column_types(labels: Iterable[str], kinds: Iterable[int]) -> dict[str, Datatype]:
    """A heading that is on columns of different datatypes fixes none."""
    found: dict[str, set[int]] = {}
    for label, kind in zip(labels, kinds, strict=False):
        found.setdefault(name_key(label), set()).add(kind)
    return {key: _DATATYPES[own.pop()] for key, own in found.items() if key and len(own) == 1}


def _numbers(count: int) -> Iterable[str]:
    return map(str, range(1, count + 1))


def _in_light_of(backbone: Alignment, name: str, options: ReadOptions) -> ReadOptions:
    """With the datatypes of the backbone, or of its gene of that name."""
    if backbone.datatype != "mixed" and not backbone.character_labels:
        return replace(options, datatype=backbone.datatype)
    gene = gene_named(name, backbone.genes)
    span = slice(gene.start, gene.end) if gene else slice(None)
    kinds, labels = _kinds(backbone)[span], backbone.character_labels[span]
    types = _column_types(labels, kinds.tolist())
    if (kinds == _CONTINUOUS).any():
        types = _column_types(_numbers(len(kinds)), kinds.tolist()) | types
    datatype = _DATATYPES[kinds[0]] if (kinds == kinds[0]).all() else None
    return replace(options, datatype=datatype, column_types=types)


def _first_readings(sources: Sequence[Source], options: ReadOptions) -> list[Part]:
    """Each file by itself. One that fails, or a table with no clear header, gets a second try."""
    found: list[Part | InputError] = []
    for source in sources:
        try:
            found.append(source.part(options))
        except InputError as error:
            found.append(error)
    read = [part for part in found if isinstance(part, Part)]
    types: dict[str, Datatype] = {}
    for other in (part.alignment for part in reversed(read)):
        if other.character_labels:
            known = _column_types(other.character_labels, _kinds(other).tolist())
            types |= {key: kind for key, kind in known.items() if types.get(key) != "continuous"}
    parts = []
    for source, part in zip(sources, found, strict=True):
        own = part.alignment if isinstance(part, Part) else None
        if types and (not own or (own.file_format in TABLE_FORMATS and not own.character_labels)):
            with suppress(InputError):
                again = source.part(replace(options, column_types=types))
                part = again if again.alignment.character_labels else part
        if isinstance(part, InputError):
            part = _as_more_taxa(source, read, options) or part
        if isinstance(part, InputError):
            raise part
        parts.append(part)
    return parts


def _as_more_taxa(source: Source, read: Sequence[Part], options: ReadOptions) -> Part | None:
    """The file with the datatypes of another, if it then has further taxa for that one's sites."""
    namesakes = [part for part in read if source.name and part.name == source.name]
    for other in (part.alignment for part in (namesakes or read)[:_MOST_TRIES]):
        if options.datatype or isinstance(other, GenomeAlignment):
            return None
        with suppress(InputError):
            part = source.part(_in_light_of(other, "", options))
            own = part.alignment
            is_apart = all(
                set(own.taxa).isdisjoint(each.alignment.taxa) for each in namesakes or read
            )
            if is_apart and own.site_count == other.site_count:
                return part
    return None


def _named_alike(parts: Sequence[Part], backbone: Alignment | None = None) -> list[Part]:
    named = named_alike([part.alignment for part in parts], backbone)
    return [replace(part, alignment=own) for part, own in zip(parts, named, strict=True)]


def _by_gene(
    parts: Sequence[Part], sources: Sequence[Source]
) -> tuple[list[Part], list[Source | None]]:
    """A table's columns of sequences are genes. The other parts come with their sources."""
    found: list[Part] = []
    origins: list[Source | None] = []
    titles = {part.title for part in parts}
    for part, source in zip(parts, sources, strict=True):
        own = part.alignment
        if not own.genes:
            found.append(part)
            origins.append(source)
        for gene in own.genes:
            span = slice(gene.start, gene.end)
            piece = replace(
                own,
                codes=own.codes[:, span],
                site_alphabets=own.site_alphabets[span],
                polymorphic=None if own.polymorphic is None else own.polymorphic[:, span],
                warnings=() if gene.start else own.warnings,
                genes=(),
            )
            titles.add(title := f"{part.title}_{gene.name}" if gene.name in titles else gene.name)
            found.append(Part(gene.name, title, piece.with_rows(np.arange(len(own.taxa)))))
            origins.append(None)
    return found, origins


def _retyped(
    parts: Sequence[Part], sources: Sequence[Source | None], layout: Layout, options: ReadOptions
) -> list[Part]:
    """Read again each file whose datatypes were guessed, and are not those of the whole."""
    if len({alphabet.datatype for part in parts for alphabet in part.alignment.alphabets}) == 1:
        return list(parts)
    scored = scored_sites(parts, layout)
    owners = owners_of(layout, precedence(parts, layout), scored)
    kinds = [_kinds(part.alignment) for part in parts]
    whole = np.zeros(layout.site_count, dtype=np.intp)
    is_guess = np.zeros(layout.site_count, dtype=bool)
    for number, (part, sites) in enumerate(zip(parts, layout.sites, strict=True)):
        is_own = owners[sites] == number
        whole[sites[is_own]] = kinds[number][is_own]
        if sources[number] and part.alignment.file_format not in DECLARING_FORMATS:
            is_guess[sites[is_own]] = ~part.alignment.has_words[is_own]
    # As in one file, decimals in any row make a measurement, and an amino acid makes protein.
    for own_kinds, sites, has_data in zip(kinds, layout.sites, scored, strict=True):
        for guessed, shown_by_part in (_DNA, _PROTEIN), (_STANDARD, _CONTINUOUS):
            is_shown = has_data & is_guess[sites] & (own_kinds == shown_by_part)
            whole[sites[is_shown & (whole[sites] == guessed)]] = shown_by_part
    found = list(parts)
    for number, (part, source) in enumerate(zip(parts, sources, strict=True)):
        own, wanted = part.alignment, whole[layout.sites[number]]
        is_other = (kinds[number] != wanted) & scored[number]
        if not source or own.file_format in DECLARING_FORMATS or not is_other.any():
            continue
        datatype = _DATATYPES[wanted[0]]
        if own.file_format in TABLE_FORMATS and (own.character_labels or _CONTINUOUS in wanted):
            types = _column_types(own.character_labels or _numbers(len(wanted)), wanted.tolist())
            again = source.part(replace(options, column_types=types)).alignment
        elif (wanted == wanted[0]).all() and datatype != "continuous":
            again = source.part(replace(options, datatype=datatype)).alignment
            again = again.warning(f"It looks like {own.datatype}, and was read as {datatype}.")
        else:
            continue
        if again.codes.shape == own.codes.shape:
            found[number] = replace(
                part, alignment=replace(again, taxa=own.taxa, headers=own.headers)
            )
    return found
