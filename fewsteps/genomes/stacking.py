"""Several files of genomes as one alignment."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.stacking import all_warnings, distinct_taxa
from fewsteps.errors import InputError, limits
from fewsteps.genomes.alignment import GenomeAlignment, as_differences
from fewsteps.genomes.differences import (
    FEWER_SAMPLES,
    Differences,
    N,
    Rows,
    check_samples,
    check_size,
    common_reference,
)


def stacked_genomes(
    parts: Sequence[Alignment], *, keeps_masks: bool = False
) -> GenomeAlignment | None:
    """It has the first part's settings and labels. None if all the parts are matrices."""
    if not any(isinstance(part, GenomeAlignment) for part in parts):
        return None
    taxa = distinct_taxa(parts)
    check_samples(len(taxa))
    genomes = list(map(as_differences, parts))
    differences = _stacked([part.differences for part in genomes], keeps_masks=keeps_masks)
    whole = genomes[0].with_genomes(taxa, differences)
    return replace(whole, warnings=all_warnings(parts), headers=(), trees=())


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
    return Differences.of(target, rows, reference).centred()
