"""Several alignments as one matrix: stacked files of taxa, joined genes and placed samples."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import MISSING_CELL, Alignment, Cell
from fewsteps.data.assumptions import Aspect, Assumptions
from fewsteps.data.counted import summed
from fewsteps.data.layout import Layout, Part, without_counting
from fewsteps.data.matching import list_names, name_key
from fewsteps.data.states import common_states, owners_of, precedence
from fewsteps.errors import InputError, limits

T = TypeVar("T")

_MOST_WARNINGS = 30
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
    "collapse": ("collapse", "collapse_rule"),
    "max_trees": ("max_trees",),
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


def joined(parts: Sequence[Part], layout: Layout) -> Alignment:
    """A cell that no part has is missing. The warnings leave out those of a backbone."""
    size = "enlarged" if layout.has_backbone else "joined"
    limits.check("max_taxa", len(layout.taxa), f"the {size} matrix has {{}} taxa")
    cell_count = len(layout.taxa) * layout.site_count
    limits.check("max_cells", cell_count, f"the {size} matrix has {{}} cells")
    states = common_states(parts, layout)
    labels = _character_labels(parts, layout)
    codes, cells, polymorphic = _cells(parts, states.alignments, layout, labels)
    main_number = precedence(parts, layout)[0]
    main = parts[main_number].alignment
    has_same_sites = np.array_equal(layout.sites[main_number], np.arange(layout.site_count))
    assumptions, unused = _assumptions(parts, layout)
    formats = {part.alignment.file_format for part in parts}
    # The format says what a TNT file's sets of states mean.
    keeps_format = layout.has_backbone or (has_same_sites and main.file_format == "tnt")
    return replace(
        main,
        taxa=layout.taxa,
        codes=codes,
        cells=cells,
        alphabets=states.alphabets,
        site_alphabets=states.site_alphabets,
        polymorphic=polymorphic,
        warnings=(
            *_readers_warnings(parts[layout.has_backbone :]),
            *layout.warnings,
            *states.warnings,
            *unused,
        ),
        file_format=main.file_format if keeps_format or len(formats) == 1 else "mixed",
        assumptions=assumptions,
        character_labels=labels,
        state_labels=states.labels,
        word_sites=states.has_words if states.labels else None,
        units=_units(parts),
        genes=layout.genes,
        headers=tuple(header for part in parts for header in part.alignment.headers),
        trees=(),
        definitions=main.definitions if has_same_sites else (),
    )


def _cells(
    parts: Sequence[Part], alignments: Sequence[Alignment], layout: Layout, labels: Sequence[str]
) -> tuple[NDArray[np.uint16], tuple[Cell, ...], NDArray[np.bool_] | None]:
    numbers = common_codes(alignments, MISSING_CELL)
    missing, shape = numbers[MISSING_CELL], (len(layout.taxa), layout.site_count)
    codes = np.full(shape, missing, dtype=np.uint16)
    is_marked = any(own.polymorphic is not None for own in alignments)
    polymorphic = np.zeros(shape, dtype=bool) if is_marked else None
    has_row, has_site = np.zeros(shape[0], dtype=bool), np.zeros(shape[1], dtype=bool)
    for part, own, rows, sites in zip(parts, alignments, layout.rows, layout.sites, strict=True):
        is_run = bool((np.diff(sites) == 1).all())
        place: Any = (rows, slice(sites[0], sites[-1] + 1)) if is_run else np.ix_(rows, sites)
        block = recoded(own, numbers)
        if has_row[rows].any() and has_site[sites].any():
            earlier = codes[place]
            block = np.where(block == missing, earlier, block)
            if (differs := (earlier != missing) & (earlier != block)).any():
                row, column = np.argwhere(differs)[0]
                name = labels[sites[column]] if labels else ""
                where = f"column {name!r}" if name else f"site {column + 1}"
                raise InputError(
                    f"taxon {own.taxa[row]!r} has one state at {where} of {part.title} and another "
                    "in an earlier file; rename the taxon or the column if they are different ones"
                )
        codes[place], has_row[rows], has_site[sites] = block, True, True
        if polymorphic is not None and own.polymorphic is not None:
            polymorphic[place] |= own.polymorphic
    if not (codes == missing).any():
        codes -= codes > missing
        del numbers[MISSING_CELL]
    return codes, tuple(numbers), polymorphic


def _units(parts: Sequence[Part]) -> tuple[tuple[str, str], ...] | None:
    units: dict[str, str] = {}
    for part in parts:
        for heading, written in part.alignment.units or ():
            unit = written.strip("()[] ")
            if (earlier := units.setdefault(name_key(heading), unit)) != unit:
                raise InputError(
                    f"column {heading!r} is in {unit!r} in {part.title} and in {earlier!r} in an "
                    "earlier file; convert one of them"
                )
    return tuple(units.items()) or None


def _character_labels(parts: Sequence[Part], layout: Layout) -> tuple[str, ...]:
    """A backbone keeps its own, since a sample's were perhaps matched by position."""
    if layout.has_backbone:
        return parts[0].alignment.character_labels
    labels: dict[int, str] = {}
    for part, sites in zip(without_counting(parts)[::-1], layout.sites[::-1], strict=True):
        if own := part.alignment.character_labels:
            labels.update(pair for pair in zip(sites.tolist(), own, strict=True) if pair[1])
    return tuple(labels.get(site, "") for site in range(layout.site_count)) if labels else ()


def _readers_warnings(parts: Sequence[Part]) -> list[str]:
    """What several files say is said once."""
    if len(parts) == 1:
        return list(parts[0].alignment.warnings)
    titles: dict[str, list[str]] = {}
    for part in parts:
        for warning in part.alignment.warnings:
            titles.setdefault(warning, []).append(part.title)
    warnings = []
    for text in summed(warning for part in parts for warning in part.alignment.warnings):
        first, *others = titles.get(text, [""])
        files = f"{first} and {len(others)} more" if others else first
        warnings.append(f"{files}: {text}" if files else text)
    more = len(warnings) - _MOST_WARNINGS
    return [*warnings[:_MOST_WARNINGS], *[f"The files have {more} more warnings."] * (more > 0)]


def _assumptions(parts: Sequence[Part], layout: Layout) -> tuple[Assumptions | None, list[str]]:
    """Each column has the settings of the first file that gives it some. Others are warned of."""
    given = {n: own for n, part in enumerate(parts) if (own := part.alignment.assumptions)}
    if layout.has_backbone:
        has_unused = any(own.applied() for number, own in given.items() if number)
        return given.get(0), ["The settings in the samples' file were not used."] * has_unused
    if not given:
        return None, []
    owners = owners_of(layout, precedence(parts, layout))
    files = {
        n: given.get(n) or Assumptions.default("", parts[n].alignment.site_count)
        for n in np.flatnonzero(np.bincount(owners)).tolist()
    }
    voters = {parts[n].title: own for n, own in files.items() if layout.genes or n in given}
    types: dict[Any, int] = {}
    weights: dict[str, int] = {}
    by_site = np.zeros((3, layout.site_count), dtype=np.uint32)
    columns = {
        n: np.array(
            [
                _pooled(own.types, types)[own.site_types],
                _pooled(own.weights, weights)[own.site_weights],
                own.excluded,
            ]
        )
        for n, own in (files | given).items()
    }
    for number in files:
        is_own = owners[sites := layout.sites[number]] == number
        by_site[:, sites[is_own]] = columns[number][:, is_own]
    whole = Assumptions(
        next(iter(given.values())).file_format,
        tuple(types),
        by_site[0],
        tuple(weights),
        by_site[1],
        excluded=by_site[2] > 0,
        **_agreed_settings(voters),
    )
    names = [name for names in _WHOLE_MATRIX_SETTINGS.values() for name in names]
    unused = [
        parts[n].title
        for n, own in given.items()
        if (by_site[:, layout.sites[n]] != columns[n]).any()
        or (
            n not in files
            and any(getattr(own, name) not in (None, getattr(whole, name)) for name in names)
        )
    ]
    warning = f"The settings of {list_names(unused)} gave way to those of an earlier file."
    return whole, [warning] * bool(unused)


def _pooled(values: Sequence[T], numbers: dict[T, int]) -> NDArray[np.uint32]:
    return np.array([numbers.setdefault(value, len(numbers)) for value in values], np.uint32)


def _agreed_settings(files: Mapping[str, Assumptions]) -> dict[str, Any]:
    """The settings of the whole matrix on which the files agree, and the remarks of them all."""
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
    return settings | {"remarks": tuple(dict.fromkeys(remarks))}
