"""The operations, by their routes under `/v1`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fewsteps.operations import (
    alignments,
    analysis,
    cells,
    compare,
    consensus,
    figure,
    placement,
    reconstruct,
    rogues,
    root,
    score,
    search,
    support,
)
from fewsteps.operations.context import Context
from fewsteps.operations.fields.request import Request


@dataclass(frozen=True)
class Operation:
    """`run` gives a reply, a `Document` or, for work that takes time, a `JobPlan`."""

    request_type: type[Request]
    run: Callable[[Any, Context], Any]


OPERATIONS = {
    "alignments": Operation(alignments.AlignmentRequest, alignments.store_alignment),
    "cells": Operation(cells.CellsRequest, cells.cells),
    "score": Operation(score.ScoreRequest, score.score),
    "reconstruct": Operation(reconstruct.ReconstructRequest, reconstruct.reconstruct),
    "figure": Operation(figure.FigureRequest, figure.figure),
    "compare": Operation(compare.CompareRequest, compare.compare),
    "root": Operation(root.RootRequest, root.root),
    "consensus": Operation(consensus.ConsensusRequest, consensus.consensus),
    "rogues": Operation(rogues.RoguesRequest, rogues.rogues),
    "placements": Operation(placement.PlacementRequest, placement.place),
    "searches": Operation(search.SearchRequest, search.search),
    "supports": Operation(support.SupportRequest, support.support),
    "analyses": Operation(analysis.AnalysisRequest, analysis.analysis),
}
