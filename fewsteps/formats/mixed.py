"""Matrices whose sites are of several datatypes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import Datatype
from fewsteps.data.joining import common_codes, recoded
from fewsteps.formats.matrix import Matrix, build_alignment, check_shape
from fewsteps.formats.symbols import Notation


def build_mixed(
    matrix: Matrix, notation: Notation, runs: Sequence[tuple[Datatype | None, range]]
) -> Alignment:
    """`runs` are unbroken, in order, and cover all the sites."""
    check_shape(matrix)
    parts = []
    by_type = sorted(runs, key=lambda run: str(run[0]))
    for datatype, same_type in groupby(by_type, lambda run: run[0]):
        spans = [span for _, span in same_type]
        sites = np.concatenate([np.arange(span.start, span.stop) for span in spans])
        rows = ["".join(row[span.start : span.stop] for span in spans) for row in matrix.rows]
        part = replace(matrix, rows=rows, site_count=len(sites), sites=sites.tolist())
        symbols = notation.symbols if datatype == "standard" else None
        read_as = replace(notation, datatype=datatype, symbols=symbols)
        parts.append((sites, build_alignment(part, read_as)))

    numbers = common_codes([alignment for _, alignment in parts])
    codes = np.empty((len(matrix.rows), len(matrix.rows[0])), dtype=np.uint16)
    site_alphabets = np.empty(codes.shape[1], dtype=np.uint16)
    polymorphic = np.zeros(codes.shape, dtype=bool)
    for index, (sites, alignment) in enumerate(parts):
        if alignment.polymorphic is not None:
            polymorphic[:, sites] = alignment.polymorphic
        codes[:, sites] = recoded(alignment, numbers)
        site_alphabets[sites] = index
    return Alignment(
        taxa=tuple(matrix.taxa),
        codes=codes,
        cells=tuple(numbers),
        alphabets=tuple(alignment.alphabets[0] for _, alignment in parts),
        site_alphabets=site_alphabets,
        warnings=tuple(dict.fromkeys(text for _, part in parts for text in part.warnings)),
        polymorphic=polymorphic if polymorphic.any() else None,
    )
