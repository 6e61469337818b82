"""Several alignments as one matrix, joined by taxon name."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import MISSING_CELL, Alignment, Cell, Gene
from fewsteps.data.assumptions import Aspect, Assumptions
from fewsteps.data.matching import list_names
from fewsteps.errors import InputError, limits

T = TypeVar("T")

_MOST_CODES = 2**16
_WHOLE_MATRIX_SETTINGS: dict[Aspect, tuple[str, ...]] = {
    "gaps": ("gaps",),
    "concavity": ("concavity",),
    "extension": ("extended_weights",),
    "taxa": ("excluded_taxa",),
    "polymorphism": ("polymorphism",),
    "rescaling": ("rescale_continuous",),
    "outgroup": ("outgroup",),
    "constraint": ("constraint", "constraint_mode"),
    "exclusions": ("excludes_uninformative",),
}
"""The settings that cannot hold for one gene alone, by the aspect of their remarks."""


def common_codes(parts: Sequence[Alignment], *more: Cell) -> dict[Cell, int]:
    """A code for each cell of any part, in sorted order."""
    cells = sorted({cell for part in parts for cell in part.cells}.union(more))
    if len(cells) > _MOST_CODES:
        raise InputError(f"the files have over {_MOST_CODES:,} different cells")
    return {cell: number for number, cell in enumerate(cells)}


def recoded(part: Alignment, numbers: Mapping[Cell, int]) -> NDArray[np.uint16]:
    return np.array([numbers[cell] for cell in part.cells], dtype=np.uint16)[part.codes]


def joined(genes: Mapping[str, Alignment]) -> Alignment:
    """A taxon that a gene lacks is missing there. An underscore in a name is taken for a blank.

    Alignments of equal length that share no taxon are stacked as rows of one gene instead.
    """
    parts = list(genes.values())
    taxa, rows = _taxa_and_rows(parts)
    widths = [part.site_count for part in parts]
    is_stacked = len(taxa) == sum(map(len, rows)) and len(set(widths)) == 1
    is_stacked = is_stacked and len({part.datatype for part in parts}) == 1
    starts = [0] * len(parts) if is_stacked else [0, *accumulate(widths[:-1])]
    shape = len(taxa), starts[-1] + widths[-1]
    limits.check("max_taxa", len(taxa), "the joined matrix has {} taxa")
    limits.check("max_cells", shape[0] * shape[1], "the joined matrix has {} cells")

    has_holes = not is_stacked and any(len(gene_rows) < len(taxa) for gene_rows in rows)
    numbers = common_codes(parts, *[MISSING_CELL] * has_holes)
    codes = np.full(shape, numbers.get(MISSING_CELL, 0), dtype=np.uint16)
    is_marked = any(part.polymorphic is not None for part in parts)
    polymorphic = np.zeros(shape, dtype=bool) if is_marked else None
    for part, gene_rows, start in zip(parts, rows, starts, strict=True):
        place = gene_rows, slice(start, start + part.site_count)
        codes[place] = recoded(part, numbers)
        if polymorphic is not None and part.polymorphic is not None:
            polymorphic[place] = part.polymorphic

    formats = {part.file_format for part in parts}
    warnings = [f"{name}: {text}" for name, part in genes.items() for text in part.warnings]
    whole = replace(
        parts[0],
        taxa=taxa,
        codes=codes,
        cells=tuple(numbers),
        polymorphic=polymorphic,
        warnings=(*_truncated(warnings), *_name_warnings(genes, taxa, rows, is_stacked=is_stacked)),
        file_format=formats.pop() if len(formats) == 1 else "mixed",
        headers=tuple(header for part in parts for header in part.headers),
        trees=(),
        definitions=(),
    )
    if is_stacked:
        widest = max(parts, key=lambda part: sum(len(each.symbols) for each in part.alphabets))
        return replace(whole, alphabets=widest.alphabets, site_alphabets=widest.site_alphabets)
    alphabets, site_alphabets = _pooled([(part.alphabets, part.site_alphabets) for part in parts])
    spans = zip(genes, starts, widths, strict=True)
    return replace(
        whole,
        alphabets=alphabets,
        site_alphabets=site_alphabets.astype(np.uint16),
        assumptions=_assumptions(genes),
        character_labels=_labels([part.character_labels for part in parts], widths, ""),
        state_labels=_labels([part.state_labels for part in parts], widths, ()),
        genes=tuple(Gene(name, start, start + width) for name, start, width in spans),
    )


def _taxa_and_rows(parts: Sequence[Alignment]) -> tuple[tuple[str, ...], list[list[int]]]:
    taxa: list[str] = []
    numbers: dict[str, int] = {}
    rows = []
    for part in parts:
        keys = [taxon.replace("_", " ") for taxon in part.taxa]
        if len(set(keys)) < len(keys):  # This file tells the two spellings apart.
            keys = list(part.taxa)
        for key, taxon in zip(keys, part.taxa, strict=True):
            if numbers.setdefault(key, len(taxa)) == len(taxa):
                taxa.append(taxon)
        rows.append([numbers[key] for key in keys])
    return tuple(taxa), rows


def _name_warnings(
    genes: Mapping[str, Alignment], taxa: Sequence[str], rows: list[list[int]], *, is_stacked: bool
) -> list[str]:
    if is_stacked:
        return ["The files share no taxon and are equally long, so they were read as one gene."]
    warnings = []
    plain = [re.sub(r"[\W_]", "", taxon).casefold() for taxon in taxa]
    counts = Counter(plain)
    if alike := [taxon for taxon, key in zip(taxa, plain, strict=True) if counts[key] > 1]:
        names = list_names(alike)
        warnings.append(f"Names that differ only in case or punctuation were kept apart: {names}.")
    gene_counts = np.bincount(np.concatenate(rows))
    if alone := [name for name, at in zip(genes, rows, strict=True) if gene_counts[at].max() == 1]:
        warnings.append(f"No other gene has any taxon of {list_names(alone)}. Check the names.")
    return warnings


def _truncated(warnings: list[str], most: int = 30) -> list[str]:
    more = [f"The files have {len(warnings) - most} more warnings."] * (len(warnings) > most)
    return [*warnings[:most], *more]


def _pooled(
    parts: Sequence[tuple[Sequence[T], NDArray[Any]]],
) -> tuple[tuple[T, ...], NDArray[np.uint32]]:
    """Merge each gene's distinct values, and its sites' indices into them, into one such pair."""
    numbers: dict[T, int] = {}
    columns = [
        np.array([numbers.setdefault(value, len(numbers)) for value in values], np.uint32)[chosen]
        for values, chosen in parts
    ]
    return tuple(numbers), np.concatenate(columns)


def _labels(labels: Sequence[tuple[T, ...]], widths: Sequence[int], blank: T) -> tuple[T, ...]:
    pairs = zip(labels, widths, strict=True) if any(labels) else ()
    return tuple(label for given, width in pairs for label in given or [blank] * width)


def _assumptions(genes: Mapping[str, Alignment]) -> Assumptions | None:
    first = next((part.assumptions for part in genes.values() if part.assumptions), None)
    if first is None:
        return None
    files = {
        name: part.assumptions or Assumptions.default("", part.site_count)
        for name, part in genes.items()
    }
    settings: dict[str, Any] = {"gaps": None}
    disputed = set()
    for aspect, names in _WHOLE_MATRIX_SETTINGS.items():
        values = {tuple(getattr(file, name) for name in names) for file in files.values()}
        if len(values) == 1:
            settings |= zip(names, values.pop(), strict=True)
        else:
            disputed.add(aspect)
    remarks = []
    for name, file in files.items():
        for remark in file.remarks:
            is_disputed = remark.aspect in disputed and remark.outcome == "applied"
            if is_disputed and remark.aspect != "exclusions":
                text = f"{remark.command}, since the other files don't all say the same"
                remark = replace(remark, outcome="skipped", text=text)
            elif is_disputed and file.excludes_uninformative:
                text = "the exclusion of uninformative sites, since other files keep theirs"
                remarks.append(replace(remark, outcome="skipped", text=text, source=name))
            remarks.append(replace(remark, source=name))
    types, site_types = _pooled([(file.types, file.site_types) for file in files.values()])
    weights, site_weights = _pooled([(file.weights, file.site_weights) for file in files.values()])
    return Assumptions(
        first.file_format,
        types,
        site_types,
        weights,
        site_weights,
        excluded=np.concatenate([file.excluded for file in files.values()]),
        remarks=tuple(dict.fromkeys(remarks)),
        **settings,
    )
