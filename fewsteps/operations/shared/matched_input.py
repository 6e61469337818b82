"""The alignment, trees and costs of a request, matched to each other."""

from dataclasses import dataclass, replace
from typing import Self

from fewsteps.data.alignment import Alignment
from fewsteps.data.assumptions import Aspect, Assumptions
from fewsteps.data.costs import CostModel
from fewsteps.data.exclusions import ChosenTaxa
from fewsteps.data.matching import Matched, match
from fewsteps.data.prepare import Prepared, prepare
from fewsteps.data.tree import Tree
from fewsteps.errors import errors_in_field
from fewsteps.formats import with_commands
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.matrices import (
    MatrixAndOneTreeFields,
    MatrixAndTreesFields,
    MatrixFields,
)
from fewsteps.operations.shared import inputs, provenance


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
    record: provenance.Record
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
    source, warnings = _Source(request, context), list[str]()
    given = inputs.rooted_trees_from(request, warnings, source.taxa)
    return source.prepared(
        given, match(source.taxa.alignment, given, prune=request.prune), warnings
    )


def matched_tree(request: MatrixAndOneTreeFields, context: Context) -> MatchedInput:
    """With the one tree that the request picks."""
    source, warnings = _Source(request, context), list[str]()
    tree = inputs.one_tree_from(request, warnings, source.taxa)
    return source.prepared(
        (tree,), match(source.taxa.alignment, [tree], prune=request.prune), warnings
    )


def matched_input_without_trees(request: MatrixFields, context: Context) -> MatchedInput:
    source = _Source(request, context)
    return source.prepared((), Matched(source.taxa.alignment, (), ()), [])


class _Source:
    """The request's alignment with any further commands, and its costs."""

    def __init__(self, request: MatrixFields, context: Context) -> None:
        self._request = request
        self._sent = alignment = inputs.alignment_from(request, context)
        self._costs = costs = inputs.settings_from(request, CostModel)
        if request.commands is not None:
            if costs.assumptions == "ignore":  # That is about the file's own.
                alignment = replace(alignment, assumptions=None)
                self._costs = replace(
                    costs, assumptions="apply", ordered_sets=costs.ordered_sets or "listed"
                )
            with errors_in_field("commands"):
                alignment = with_commands(alignment, request.commands, request.encoding)
        self.taxa = ChosenTaxa.of(alignment, self._costs)

    def prepared(
        self, given: tuple[Tree, ...], matched: Matched, warnings: list[str]
    ) -> MatchedInput:
        prepared = prepare(matched.alignment, self._costs)
        return MatchedInput(
            self.taxa,
            matched.alignment,
            given,
            matched.trees,
            prepared,
            (*self.taxa.whole.warnings, *warnings, *matched.warnings, *prepared.warnings),
            provenance.of_matrix(self._request, self._sent, len(self.taxa.excluded), prepared),
            self._costs,
        )
