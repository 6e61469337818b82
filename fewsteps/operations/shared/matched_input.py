"""The alignment, trees and costs of a request, matched to each other."""

from dataclasses import dataclass

from fewsteps.data.alignment import Alignment
from fewsteps.data.costs import CostModel
from fewsteps.data.matching import Matched, match
from fewsteps.data.prepare import Prepared, prepare
from fewsteps.data.tree import Tree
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
    """`given` are the trees with their own labels, and `trees` the same as `match` returns them."""

    alignment: Alignment
    given: tuple[Tree, ...]
    trees: tuple[Tree, ...]
    prepared: Prepared
    warnings: tuple[str, ...]
    record: provenance.Record

    @property
    def node_count(self) -> int:
        return sum(len(tree.parents) for tree in self.trees)

    def describe(self, *warnings: str) -> replies.AboutAlignment:
        return {
            "warnings": [*self.warnings, *warnings],
            "assumptions": list(self.prepared.assumptions),
            "pattern_hash": self.prepared.problem.pattern_hash,
        }


def matched_input(request: MatrixAndTreesFields, context: Context) -> MatchedInput:
    """With all the trees."""
    alignment = inputs.alignment_from(request, context)
    given = inputs.rooted_trees_from(request, alignment)
    return _prepared(request, alignment, given, match(alignment, given, prune=request.prune))


def matched_tree(request: MatrixAndOneTreeFields, context: Context) -> MatchedInput:
    """With the one tree that the request picks."""
    alignment = inputs.alignment_from(request, context)
    tree, warnings = inputs.one_tree_from(request, alignment)
    matched = match(alignment, [tree], prune=request.prune)
    return _prepared(request, alignment, (tree,), matched, *warnings)


def matched_input_without_trees(request: MatrixFields, context: Context) -> MatchedInput:
    alignment = inputs.alignment_from(request, context)
    return _prepared(request, alignment, (), Matched(alignment, (), ()))


def _prepared(
    request: MatrixFields,
    whole: Alignment,
    given: tuple[Tree, ...],
    matched: Matched,
    *warnings: str,
) -> MatchedInput:
    """`whole` is the alignment before any pruning."""
    prepared = prepare(matched.alignment, inputs.settings_from(request, CostModel))
    return MatchedInput(
        matched.alignment,
        given,
        matched.trees,
        prepared,
        (*whole.warnings, *warnings, *matched.warnings, *prepared.warnings),
        provenance.of_matrix(request, whole, prepared),
    )
