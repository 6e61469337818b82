"""The alignment, trees and costs of a request, matched to each other."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, Self

from fewsteps.data.alignment import Alignment
from fewsteps.data.assumptions import GAP_ADVICE, Aspect, Assumptions
from fewsteps.data.costs.exclusions import ChosenTaxa
from fewsteps.data.costs.model import CostModel
from fewsteps.data.files import name_of
from fewsteps.data.matching import Matched, match
from fewsteps.data.patterns import alignment_id
from fewsteps.data.tree import Tree
from fewsteps.errors import errors_in_field
from fewsteps.formats import with_commands
from fewsteps.genomes.problem import GenomeProblem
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
from fewsteps.operations.inputs.engines import Engine
from fewsteps.operations.inputs.named_sets import with_sets_listed
from fewsteps.operations.provenance import methods, record
from fewsteps.operations.provenance.record import Record
from fewsteps.scoring.prepare import P, P_co, Prepared

_OF_THE_MATRIX = {*declarations(CostFields), *declarations(ReadingFields)}
Choice = Callable[[Alignment, CostModel], Engine[P]]
"""`choose_engine` with the request's needs, or `matrix_engine`."""

_LONGEST_REUSED_FILE = 2**20
_BYTES_A_SOURCE, _BYTES_A_CELL, _BYTES_A_SITE, _BYTES_A_TAXON = 30_000, 8, 24, 100


@dataclass(frozen=True, eq=False)
class MatchedInput(Generic[P_co]):
    """`given` are the trees as they were read, and `trees` the same as `match` returns them.

    `alignment` lacks the taxa that were excluded or pruned. `file` is as in `Source`.
    """

    taxa: ChosenTaxa
    alignment: Alignment
    given: tuple[Tree, ...]
    trees: tuple[Tree, ...]
    prepared: Prepared[P_co]
    genomes: GenomeProblem | None
    warnings: tuple[str, ...]
    record: Record
    cost_model: CostModel
    file: Assumptions | None

    @property
    def node_count(self) -> int:
        return sum(len(tree.parents) for tree in self.trees)

    def applying(self, aspect: Aspect) -> Self:
        """With the file's commands on this listed among those that were applied."""
        applied = self.file.applied([aspect]) if self.file else ()
        prepared = replace(self.prepared, assumptions=(*self.prepared.assumptions, *applied))
        return replace(self, prepared=prepared)

    def warning(self, *warnings: str) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))

    def describe(self, *warnings: str) -> replies.AboutAlignment:
        return {
            "warnings": [*self.warnings, *warnings],
            "assumptions": list(self.prepared.assumptions),
            "pattern_hash": self.prepared.problem.pattern_hash,
        }


def reader_warnings(alignment: Alignment, gaps: object) -> list[str]:
    """Without the advice on gaps, if something has said what `gaps` are."""
    return [text for text in alignment.warnings if not (gaps and GAP_ADVICE in text)]


def source_of(request: MatrixFields, context: Context) -> "Source":
    def make() -> tuple[Source, int]:
        source = Source(request, context)
        whole = source.taxa.whole
        size = _BYTES_A_CELL * whole.size + _BYTES_A_SITE * whole.site_count
        size += _BYTES_A_TAXON * len(whole.taxa) + len(options) + len(file or "")
        return source, _BYTES_A_SOURCE + size

    file = request.alignment
    options = repr([item for item in request.given.items() if item[0] in _OF_THE_MATRIX])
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
            if costs.assumptions == "ignore":  # That applies to the file, not to `commands`.
                alignment = replace(alignment, assumptions=None)
                ordered_sets = costs.ordered_sets or "listed"
                self._costs = replace(costs, assumptions="apply", ordered_sets=ordered_sets)
                self.cost_fields |= {"assumptions": "apply", "ordered_sets": ordered_sets}
            with errors_in_field("commands"):
                alignment = with_commands(alignment, request.commands, request.encoding)
        self._costs = with_sets_listed(self._costs, alignment)
        self.taxa = ChosenTaxa.of(alignment, self._costs)
        self._input_hash = request.alignment_id or alignment_id(sent)
        self.file = alignment.assumptions if self._costs.assumptions == "apply" else None
        """The settings of the alignment's file and of `commands`, unless they are ignored."""
        self._warnings = reader_warnings(
            alignment, self._costs.gaps or (self.file and self.file.gaps)
        )
        self._latest: dict[str, tuple[Engine[Any], str]] = {}

    def with_trees(self, request: MatrixAndTreesFields, choose: Choice[P]) -> MatchedInput[P]:
        given = files.rooted_trees_from(request, warnings := list[str](), self.taxa)
        matched = match(self.taxa.alignment, given, prune=request.prune)
        return self.matched(request, choose, given, matched, warnings)

    def with_one_tree(self, request: MatrixAndOneTreeFields, choose: Choice[P]) -> MatchedInput[P]:
        given = (files.one_tree_from(request, warnings := list[str](), self.taxa),)
        matched = match(self.taxa.alignment, given, prune=request.prune)
        return self.matched(request, choose, given, matched, warnings)

    def without_trees(self, request: MatrixFields, choose: Choice[P]) -> MatchedInput[P]:
        return self.matched(request, choose, (), Matched(self.taxa.alignment, (), ()), [])

    def matched(
        self,
        request: MatrixFields,
        choose: Choice[P],
        given: tuple[Tree, ...],
        matched: Matched,
        warnings: list[str],
    ) -> MatchedInput[P]:
        engine, about_data = self._engine(matched.alignment, choose)
        prepared = engine.prepared
        if self._stored_fields:
            stored = f"the backbone's {', '.join(self._stored_fields)}"
            prepared = replace(prepared, assumptions=(*prepared.assumptions, stored))
        told = (*self._warnings, *warnings, *matched.warnings, *prepared.warnings)
        return MatchedInput(
            self.taxa,
            matched.alignment,
            given,
            matched.trees,
            prepared,
            engine.genomes,
            told,
            record.of_matrix(request, self._input_hash, about_data, prepared, told),
            self._costs,
            self.file,
        )

    def _engine(self, alignment: Alignment, choose: Choice[P]) -> tuple[Engine[P], str]:
        """The engine and the methods text on the data. The latest is kept for the next request."""
        is_whole, choice = alignment is self.taxa.alignment, repr(choose)
        if is_whole and (known := self._latest.get(choice)):
            return known
        work.check_preparing(alignment)
        engine = choose(alignment, self._costs)
        found = engine, methods.of_data(engine.prepared, len(self.taxa.excluded))
        if is_whole:
            self._latest = {choice: found}
        return found
