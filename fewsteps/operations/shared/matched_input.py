"""The alignment, trees and costs of a request, matched to each other."""

from dataclasses import dataclass

from fewsteps.data.alignment import Alignment
from fewsteps.data.costs import CostModel
from fewsteps.data.exclusions import ChosenTaxa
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
    taxa = _chosen_taxa(request, context)
    given = inputs.rooted_trees_from(request, taxa)
    return _prepared(request, taxa, given, match(taxa.alignment, given, prune=request.prune))


def matched_tree(request: MatrixAndOneTreeFields, context: Context) -> MatchedInput:
    """With the one tree that the request picks."""
    taxa = _chosen_taxa(request, context)
    tree, warnings = inputs.one_tree_from(request, taxa)
    matched = match(taxa.alignment, [tree], prune=request.prune)
    return _prepared(request, taxa, (tree,), matched, *warnings)


def matched_input_without_trees(request: MatrixFields, context: Context) -> MatchedInput:
    taxa = _chosen_taxa(request, context)
    return _prepared(request, taxa, (), Matched(taxa.alignment, (), ()))


def _chosen_taxa(request: MatrixFields, context: Context) -> ChosenTaxa:
    alignment = inputs.alignment_from(request, context)
    return ChosenTaxa.of(alignment, inputs.settings_from(request, CostModel))


def _prepared(
    request: MatrixFields,
    taxa: ChosenTaxa,
    given: tuple[Tree, ...],
    matched: Matched,
    *warnings: str,
) -> MatchedInput:
    prepared = prepare(matched.alignment, inputs.settings_from(request, CostModel))
    return MatchedInput(
        taxa,
        matched.alignment,
        given,
        matched.trees,
        prepared,
        (*taxa.whole.warnings, *warnings, *matched.warnings, *prepared.warnings),
        provenance.of_matrix(request, taxa, prepared),
    )
