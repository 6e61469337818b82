"""The alignment, trees and costs of a request, matched to each other."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import Alignment
from fewsteps.data.assumptions import Aspect, Assumptions
from fewsteps.data.costs.exclusions import ChosenTaxa
from fewsteps.data.costs.model import CostModel
from fewsteps.data.files import name_of
from fewsteps.data.matching import Matched, match
from fewsteps.data.patterns import alignment_id
from fewsteps.data.tree import Tree
from fewsteps.errors import errors_in_field
from fewsteps.formats import with_commands
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.alignments import ReadingFields
from fewsteps.operations.fields.costs import CostFields
from fewsteps.operations.fields.matrices import (
    MatrixAndOneTreeFields,
    MatrixAndTreesFields,
    MatrixFields,
)
from fewsteps.operations.fields.request import declarations
from fewsteps.operations.inputs import backbones, files, work
from fewsteps.operations.provenance import methods, record
from fewsteps.operations.provenance.record import Record
from fewsteps.scoring.prepare import Prepared, prepare

_OF_THE_MATRIX = {*declarations(CostFields), *declarations(ReadingFields), "commands"}
_LONGEST_REUSED_FILE = 2**20
_BYTES_A_SOURCE, _BYTES_A_CELL, _BYTES_A_SITE, _BYTES_A_TAXON = 30_000, 8, 24, 100


@dataclass(frozen=True, eq=False)
class MatchedInput:
    """`given` are the trees with their own labels, and `trees` the same as `match` returns them.

    `alignment` lacks the taxa that were excluded or pruned.
    """

    taxa: ChosenTaxa
    alignment: Alignment
    given: tuple[Tree, ...]
    trees: tuple[Tree, ...]
    prepared: Prepared
    warnings: tuple[str, ...]
    record: Record
    cost_model: CostModel

    @property
    def node_count(self) -> int:
        return sum(len(tree.parents) for tree in self.trees)

    @property
    def file(self) -> Assumptions | None:
        """The settings of the alignment's file and of `commands`, unless they are ignored."""
        return self.taxa.whole.assumptions if self.cost_model.assumptions == "apply" else None

    def applying(self, aspect: Aspect) -> Self:
        """With the file's commands on this listed among those that were applied."""
        applied = self.file.applied([aspect]) if self.file else ()
        prepared = replace(self.prepared, assumptions=(*self.prepared.assumptions, *applied))
        return replace(self, prepared=prepared)

    def in_full(self) -> Self:
        """With genomes as the matrix of their distinct columns."""
        if self.prepared.problem.differences is None:
            return self
        prepared = prepare(self.alignment, self.cost_model, in_full=True)
        return replace(self, prepared=replace(prepared, assumptions=self.prepared.assumptions))

    def with_cells_at(self, sites: NDArray[np.intp]) -> Self:
        """The problem of genomes doesn't tell which taxa are missing at a constant site."""
        if own := self.alignment.differences:
            is_constant = ~np.isin(sites, own.tallies.sites)
            if (own.tallies.missing[sites[is_constant]] % own.taxon_count).any():
                return self.in_full()
        return self

    def warning(self, *warnings: str) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))

    def describe(self, *warnings: str) -> replies.AboutAlignment:
        return {
            "warnings": [*self.warnings, *warnings],
            "assumptions": list(self.prepared.assumptions),
            "pattern_hash": self.prepared.problem.pattern_hash,
        }


def matched_input(request: MatrixAndTreesFields, context: Context) -> MatchedInput:
    """With all the trees."""
    source, warnings = source_of(request, context), list[str]()
    given = files.rooted_trees_from(request, warnings, source.taxa)
    return source.prepared(
        request, given, match(source.taxa.alignment, given, prune=request.prune), warnings
    )


def matched_tree(request: MatrixAndOneTreeFields, context: Context) -> MatchedInput:
    """With the one tree that the request picks."""
    source, warnings = source_of(request, context), list[str]()
    tree = files.one_tree_from(request, warnings, source.taxa)
    return source.prepared(
        request, (tree,), match(source.taxa.alignment, [tree], prune=request.prune), warnings
    )


def matched_input_without_trees(request: MatrixFields, context: Context) -> MatchedInput:
    source = source_of(request, context)
    return source.prepared(request, (), Matched(source.taxa.alignment, (), ()), [])


def source_of(request: MatrixFields, context: Context) -> "Source":
    def make() -> tuple[Source, int]:
        source = Source(request, context)
        whole = source.taxa.whole
        size = _BYTES_A_CELL * whole.size + _BYTES_A_SITE * whole.site_count
        size += _BYTES_A_TAXON * len(whole.taxa) + len(options) + len(file or "")
        return source, _BYTES_A_SOURCE + size

    file = request.alignment
    options = repr([own for own in request.given.items() if own[0] in _OF_THE_MATRIX])
    if isinstance(file, list) or len(file or "") > _LONGEST_REUSED_FILE:
        return make()[0]
    return context.reused(request.alignment_id, (file, name_of(file), options), make)


class Source:
    """The request's alignment with any further commands, and its costs."""

    def __init__(self, request: MatrixFields, context: Context) -> None:
        sent = alignment = files.alignment_from(request, context)
        fields, self._stored_fields = backbones.with_stored_costs(request, alignment)
        self._costs = costs = files.settings_from(fields, CostModel)
        self.cost_fields = dict(fields.given)
        if request.commands is not None:
            if costs.assumptions == "ignore":  # That is about the file's own.
                alignment = replace(alignment, assumptions=None)
                self._costs = replace(
                    costs, assumptions="apply", ordered_sets=costs.ordered_sets or "listed"
                )
                self.cost_fields |= {
                    "assumptions": "apply",
                    "ordered_sets": self._costs.ordered_sets,
                }
            with errors_in_field("commands"):
                alignment = with_commands(alignment, request.commands, request.encoding)
        self.taxa = ChosenTaxa.of(alignment, self._costs)
        self._input_hash = request.alignment_id or alignment_id(sent)
        self._of_all_taxa: tuple[Prepared, str] | None = None

    def _with_costs(self, alignment: Alignment) -> tuple[Prepared, str]:
        """The problem, and the sentences about it."""
        if alignment is self.taxa.alignment and self._of_all_taxa:
            return self._of_all_taxa
        work.check_preparing(alignment)
        prepared = prepare(alignment, self._costs)
        if self._stored_fields:
            stored = f"the backbone's {', '.join(self._stored_fields)}"
            prepared = replace(prepared, assumptions=(*prepared.assumptions, stored))
        found = prepared, methods.of_data(prepared, len(self.taxa.excluded))
        if alignment is self.taxa.alignment:
            self._of_all_taxa = found
        return found

    def prepared(
        self, request: MatrixFields, given: tuple[Tree, ...], matched: Matched, warnings: list[str]
    ) -> MatchedInput:
        prepared, about_data = self._with_costs(matched.alignment)
        return MatchedInput(
            self.taxa,
            matched.alignment,
            given,
            matched.trees,
            prepared,
            (*self.taxa.whole.warnings, *warnings, *matched.warnings, *prepared.warnings),
            record.of_matrix(request, self._input_hash, about_data, prepared.hints),
            self._costs,
        )
