"""Several files of genomes as one alignment."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.counted import summed
from fewsteps.data.matching import list_names
from fewsteps.errors import InputError, limits
from fewsteps.genomes.alignment import GenomeAlignment, as_differences
from fewsteps.genomes.chromosomes import (
    Chromosome,
    Chromosomes,
    Coverage,
    check_count,
    laid_out,
    offsets_of,
)
from fewsteps.genomes.differences import (
    FEWER_SAMPLES,
    MOST_SITES,
    Differences,
    N,
    Rows,
    check_samples,
    check_size,
    common_reference,
    rows_of,
)
from fewsteps.genomes.spans import within


def stacked_genomes(
    parts: Sequence[Alignment], *, keeps_masks: bool = False
) -> GenomeAlignment | None:
    """It has the first part's settings and labels. None if all the parts are matrices."""
    if not any(isinstance(part, GenomeAlignment) for part in parts):
        return None
    genomes, warnings = list(map(as_differences, parts)), list[str]()
    is_cut = not keeps_masks and _is_cut_by_chromosome(genomes)
    rows = [taxon for part in parts for taxon in part.taxa] if is_cut else ()
    taxa = tuple(dict.fromkeys(rows)) if is_cut else _distinct_taxa(parts)
    check_samples(len(taxa))
    if not is_cut:
        genomes = _named_alike(genomes, warnings)
    coverages = [part.coverage for part in genomes if part.coverage]
    coverage = Coverage(
        tuple(dict.fromkeys(name for own in coverages for name in own.recorded)),
        tuple({each.name: each for own in coverages for each in own.declared}.values()),
        len(coverages) < len(parts) or any(own.is_exhaustive for own in coverages),
    )
    chromosomes = _common_chromosomes(genomes, coverage.declared, is_placing=keeps_masks)
    if not is_cut:
        warnings += _unmatched(genomes, chromosomes, is_placing=keeps_masks)
    genomes = [part.along(chromosomes) for part in genomes]
    if len(chromosomes) > 1 and not all(part.chromosomes for part in genomes):
        cause = (
            "is needed, with a sequence for each chromosome, since some of the genomes name none"
        )
        raise InputError(cause, field="reference")
    differences = _stacked([part.differences for part in genomes], keeps_masks=keeps_masks)
    if is_cut:
        differences = _rejoined(differences, genomes, taxa, warnings)
    if len(chromosomes) == 1 and chromosomes[0].length != len(differences.base):
        chromosomes = (chromosomes[0]._replace(length=len(differences.base)),)
    return replace(
        genomes[0].with_genomes(taxa, differences.centred()),
        warnings=(*summed(warning for part in parts for warning in part.warnings), *warnings),
        headers=(),
        trees=(),
        chromosomes=chromosomes,
        coverage=coverage if coverages else None,
    )


def _distinct_taxa(parts: Sequence[Alignment]) -> tuple[str, ...]:
    """Only the later parts are made a set, since the first may be very long."""
    later: set[str] = set()
    repeated: set[str] = set()
    for part in parts[1:]:
        repeated |= later.intersection(part.taxa)
        later.update(part.taxa)
    if repeated := repeated | later.intersection(parts[0].taxa):
        raise InputError(f"these taxa are there already: {list_names(sorted(repeated))}")
    return tuple(chain.from_iterable(part.taxa for part in parts))


def _is_cut_by_chromosome(parts: Sequence[GenomeAlignment]) -> bool:
    """Whether some sample is in several VCF files, and in each on other chromosomes."""
    seen: dict[str, frozenset[str]] = {}
    for part in parts:
        if part.coverage is None:
            return False
        recorded = frozenset(part.coverage.recorded)
        joins = {
            earlier: earlier | recorded for earlier in set(map(seen.get, part.taxa)) if earlier
        }
        if not all(map(recorded.isdisjoint, joins)):
            return False
        seen |= {taxon: joins.get(seen.get(taxon, recorded), recorded) for taxon in part.taxa}
    is_repeated = len(seen) < sum(len(part.taxa) for part in parts)
    return is_repeated and len(frozenset[str]().union(*set(seen.values()))) > 1


def _named_alike(parts: list[GenomeAlignment], warnings: list[str]) -> list[GenomeAlignment]:
    """If every file has one chromosome, of one stated length, it is the same one."""
    found = list(dict.fromkeys(part.chromosomes for part in parts if part.chromosomes))
    shapes = {tuple((each.length, each.is_whole) for each in own) for own in found}
    if len(found) < 2 or shapes != {((found[0][0].length, True),)}:
        return parts
    warnings.append(
        f"The chromosomes {list_names([own.name for (own,) in found])} have one length, and were "
        "taken to be the same. If they differ, give a reference with a sequence for each."
    )
    return [replace(part, chromosomes=part.chromosomes and found[0]) for part in parts]


def _common_chromosomes(
    parts: Sequence[GenomeAlignment], declared: Chromosomes, *, is_placing: bool
) -> Chromosomes:
    """A backbone keeps its order."""
    layouts = list(dict.fromkeys(part.chromosomes for part in parts if part.chromosomes))
    if len(layouts) == 1:
        return layouts[0]
    met: dict[str, Chromosome] = {}
    for each in chain(*layouts):
        short, long = sorted([met.get(each.name, each), each])
        if short.is_whole and short.length < long.length:
            raise InputError(
                f"{list_names([each.name])} has {short.length:,} bases in one file and "
                f"{long.length:,} in another; they must be aligned to one reference"
            )
        met[each.name] = long
    check_count(len(met))
    chromosomes = tuple(met.values()) if is_placing else laid_out(list(met.values()), declared)
    if (length := sum(each.length for each in chromosomes)) > MOST_SITES:
        raise InputError(f"a genome may have {MOST_SITES:,} sites, and these have {length:,}")
    return chromosomes


def _unmatched(
    parts: Sequence[GenomeAlignment], chromosomes: Chromosomes, *, is_placing: bool
) -> list[str]:
    """Warnings about the chromosomes that only some files name."""
    names = [
        {
            each.name
            for each in (*part.chromosomes, *(part.coverage.declared if part.coverage else ()))
        }
        for part in parts
        if part.chromosomes
    ]
    if is_placing and len(names) > 1 and names[0].isdisjoint(names[1]):
        old, new = (list_names(sorted(own)) for own in names[:2])
        raise InputError(
            f"they are on the chromosome {new}, but the backbone is on {old}; if these are the "
            "same, give their sequence as reference"
        )
    warnings = []
    if some := [each.name for each in chromosomes if any(each.name not in own for own in names)]:
        warnings.append(
            f"Only some of the files name the chromosomes {list_names(some)}. The other samples "
            "have the reference's bases there, unless their file is a gVCF or its header lists "
            "other chromosomes. Check that the files name each chromosome alike."
        )
    if is_placing and offsets_of(parts[0].chromosomes).items() - offsets_of(chromosomes).items():
        warnings.append(
            "The samples lengthen a chromosome whose length no file states, so later sites have "
            "new numbers, and a list of sites may no longer fit. Give reference to fix them."
        )
    return warnings


def _rejoined(
    stacked: Differences, parts: Sequence[GenomeAlignment], taxa: Sequence[str], warnings: list[str]
) -> Differences:
    """One row for each sample, with each chromosome from the file that has its records."""
    chromosomes, numbers = parts[0].chromosomes, {name: at for at, name in enumerate(taxa)}
    owners = np.array([numbers[taxon] for part in parts for taxon in part.taxa])
    check_size(len(owners) * len(chromosomes))
    recorded = [set(part.coverage.recorded if part.coverage else ()) for part in parts]
    has = np.array([[each.name in own for each in chromosomes] for own in recorded])
    is_used, has = has.any(axis=0), np.repeat(has, [len(part.taxa) for part in parts], axis=0)
    ends = np.cumsum([0, *(each.length for each in chromosomes)])
    bounds = np.column_stack([ends[:-1], ends[1:]])
    rows, spans, cells = stacked.stretches()
    spans, sources, met = within(spans, bounds)
    is_kept = has[rows[sources], met]
    is_covered = np.zeros((len(taxa), len(chromosomes)), dtype=bool)
    np.logical_or.at(is_covered, owners, has)
    if count := int(np.count_nonzero(~is_covered & is_used)):
        warnings.append(
            f"Chromosomes of a sample that are in no file: {count:,}. They are missing."
        )
    lacking, places = np.nonzero(~is_covered)
    absent, kept = np.column_stack([lacking, bounds[places]]), sources[is_kept]
    starts, entries = rows_of(len(taxa), owners[rows[kept]], spans[is_kept], cells[kept], absent)
    return replace(stacked, starts=starts, entries=entries)


def _stacked(parts: Sequence[Differences], *, keeps_masks: bool = False) -> Differences:
    """The taxa of all. With `keeps_masks`, a site that is masked in the first is masked in all."""
    length = max(len(part.base) for part in parts)
    limits.spend(12 * length * len(parts), 8 * length, FEWER_SAMPLES)
    reference = common_reference(parts, length)
    bases = []
    for part in parts:
        if len(part.base) < length and part.base.all():
            cause = f"the genomes have {len(part.base):,} sites and {length:,}"
            raise InputError(f"{cause}; they must be aligned to one reference")
        base = np.pad(part.base, (0, length - len(part.base)))
        bases.append(base if reference is None else np.where(base == 0, reference, base))
    target = bases[0]
    for base in bases[1:]:
        if ((base == 0) != (target == 0)).any():
            cause = "is needed, since a VCF file says nothing of the sites without a record"
            raise InputError(cause, field="reference")
        target = target if keeps_masks else np.where(target == N, base, target)
    rows: list[Rows] = []
    size = sum(len(part.entries) for part in parts)
    for part, base in zip(parts, bases, strict=True):
        changed = int(np.count_nonzero(base != target))
        check_size(size := size + changed * part.taxon_count)
        rebased = replace(part, base=base).rebased(target) if changed else part
        rows.append((rebased.starts, rebased.entries))
    limits.spend(25 * size, 12 * size, FEWER_SAMPLES)
    return Differences.of(target, rows, reference)
