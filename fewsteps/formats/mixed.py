"""Matrices whose sites are of several datatypes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import Datatype
from fewsteps.formats.matrix import Matrix, build_alignment, check_shape
from fewsteps.formats.symbols import Notation


def build_mixed(
    matrix: Matrix, notation: Notation, runs: Sequence[tuple[Datatype | None, range]]
) -> Alignment:
    """`runs` are unbroken, in order, and cover all the sites."""
    check_shape(matrix)
    parts = []
    for datatype, own in groupby(sorted(runs, key=lambda run: str(run[0])), lambda run: run[0]):
        spans = [span for _, span in own]
        sites = np.concatenate([np.arange(span.start, span.stop) for span in spans])
        rows = ["".join(row[span.start : span.stop] for span in spans) for row in matrix.rows]
        part = replace(matrix, rows=rows, site_count=len(sites), sites=sites.tolist())
        symbols = notation.symbols if datatype == "standard" else None
        read_as = replace(notation, datatype=datatype, symbols=symbols)
        parts.append((sites, build_alignment(part, read_as)))

    cells = sorted({cell for _, alignment in parts for cell in alignment.cells})
    numbers = {cell: number for number, cell in enumerate(cells)}
    codes = np.empty((len(matrix.rows), len(matrix.rows[0])), dtype=np.uint16)
    site_alphabets = np.empty(codes.shape[1], dtype=np.uint16)
    polymorphic = np.zeros(codes.shape, dtype=bool)
    for index, (sites, alignment) in enumerate(parts):
        if alignment.polymorphic is not None:
            polymorphic[:, sites] = alignment.polymorphic
        table = np.array([numbers[cell] for cell in alignment.cells], dtype=np.uint16)
        codes[:, sites] = table[alignment.codes]
        site_alphabets[sites] = index
    return Alignment(
        taxa=tuple(matrix.taxa),
        codes=codes,
        cells=tuple(cells),
        alphabets=tuple(alignment.alphabets[0] for _, alignment in parts),
        site_alphabets=site_alphabets,
        warnings=tuple(dict.fromkeys(text for _, part in parts for text in part.warnings)),
        polymorphic=polymorphic if polymorphic.any() else None,
    )
