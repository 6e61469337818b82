"""Show part of a matrix, with its characters' types and weights and its excluded taxa."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fewsteps.errors import limits
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.alignments import AlignmentFields
from fewsteps.operations.fields.matrices import MatrixFields
from fewsteps.operations.fields.reply import AboutAlignment, Labelled, always
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import WholeNumber
from fewsteps.operations.operation import ALIGNMENT, Operation

if TYPE_CHECKING:
    from fewsteps.data.alignment import Cell

_MOST = 500
_BYTES_A_SITE = 4


class CellsRequest(MatrixFields, AlignmentFields):
    first_taxon: int = declare(WholeNumber(1), "The first row, in file order.", default=1)
    first_site: int = declare(WholeNumber(1), "The first column.", default=1)
    rows: int = declare(WholeNumber(1, _MOST), "The most rows.", default=100)
    columns: int = declare(WholeNumber(1, _MOST), "The most columns.", default=100)


class CellsSchema(AboutAlignment, Labelled):
    taxa = always(list[str], "The taxon of each row.", ["human"])
    cells = always(
        list[list[str]], "By row: a state, a set in braces, a range or `?`.", [["A", "{AG}"]]
    )
    site_types = always(list[str], "How each column is scored.", ["unordered", "ordered"])
    site_weights = always(list[float], "The weight of every site, shown or not.", [1, 0])
    excluded_taxa = always(list[str], "All the taxa that are left out.", [])


def cells(request: CellsRequest, context: Context) -> replies.Cells:
    """Show part of a matrix as it was read, with each site's type and weight under these costs."""
    import numpy as np

    from fewsteps.operations.inputs.engines import choose_engine
    from fewsteps.operations.inputs.matched import source_of
    from fewsteps.operations.outputs import describing
    from fewsteps.operations.provenance import methods

    matched = source_of(request, context).without_trees(request, choose_engine)
    whole, prepared = matched.taxa.whole, matched.prepared
    limits.check_reply(_BYTES_A_SITE * whole.site_count, "send fewer sites")
    rows = slice(request.first_taxon - 1, request.first_taxon - 1 + request.rows)
    columns = slice(request.first_site - 1, request.first_site - 1 + request.columns)
    chosen = np.arange(len(whole.taxa))[rows], np.arange(whole.site_count)[columns]
    is_measured = whole.has_datatype("continuous")[columns].tolist()
    return {
        "taxa": list(whole.taxa[rows]),
        "cells": [
            [_spelled(whole.cells[code], is_measured[column]) for column, code in enumerate(row)]
            for row in whole.codes_at(*chosen).tolist()
        ],
        "site_types": methods.site_models(prepared)[columns].tolist(),
        "site_weights": (prepared.site_weights / prepared.problem.weight_scale).tolist(),
        "excluded_taxa": [whole.taxa[row] for row in matched.taxa.excluded],
        **describing.describe_labels(whole, range(whole.site_count)[columns]),
        **matched.describe(),
    }


def _spelled(cell: Cell, is_measured: bool) -> str:
    if cell.unknown:
        return "?"
    if is_measured or len(cell.states) == 1:
        return "-".join(cell.states)
    return f"{{{''.join(cell.states)}}}"


OPERATION = Operation(
    "cells", "show_cells", CellsRequest, cells, CellsSchema, {"alignment": ALIGNMENT}
)
