"""A request's trees, made ready to be summarised."""

from dataclasses import replace

import numpy as np

from fewsteps.data.matching import match_listed, match_trees, taxon_indices
from fewsteps.data.pruning import keep_tips
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.operations.fields.consensus import ConsensusFields
from fewsteps.operations.inputs import files, work
from fewsteps.operations.provenance import methods


def tree_set(
    request: ConsensusFields, warnings: list[str]
) -> tuple[tuple[Tree, ...], list[float], list[str]]:
    """The trees as `match` returns them, their weights, and what a methods paragraph should say."""
    # Where the root plays no part, only the consensus need have the outgroup as a group.
    given = (files.rooted_trees_from if request.rooted else files.trees_from)(request, warnings)
    if "rooted" not in request.given:
        files.warn_of_marked_roots(given, warnings)
    weights = [1 if tree.weight is None else tree.weight for tree in given]
    sentences = []
    if request.exclude_taxa:
        given, excluded = _without(given, request.exclude_taxa)
        sentences.append(methods.of_pruning(excluded))
    trees, pruned = match_trees(given, prune=request.prune)
    work.check_groups(trees)
    warnings += pruned
    if pruned and 2 * (left := len(trees[0].names)) <= (everyone := len(_taxa_of(given))):
        warnings.append(
            f"Only {left} of the {everyone} taxa are in every tree, so this says little about the "
            "rest."
        )
    return trees, weights, sentences


def _taxa_of(trees: tuple[Tree, ...]) -> list[str]:
    used: dict[int, tuple[tuple[str, ...], set[int]]] = {}
    for tree in trees:
        used.setdefault(id(tree.names), (tree.names, set()))[1].update(tree.tip_labels.tolist())
    return sorted({names[label] for names, labels in used.values() for label in labels - {-1}})


def _without(trees: tuple[Tree, ...], names: list[str]) -> tuple[tuple[Tree, ...], list[str]]:
    work.check_tree_walk(trees)
    taxa = _taxa_of(trees)
    excluded = [taxa[row] for row in dict.fromkeys(match_listed(names, taxa, field="exclude_taxa"))]
    is_excluded = {
        key: np.append(np.array(taxon_indices(labels, excluded)) >= 0, False)
        for key, labels in {id(tree.names): tree.names for tree in trees}.items()
    }
    pruned = []
    for tree in trees:
        labels, is_gone = tree.labels.copy(), is_excluded[id(tree.names)][tree.tip_labels]
        if (~is_gone).sum() < 2:
            raise InputError("leaves a tree fewer than two taxa", field="exclude_taxa")
        labels[tree.tips[is_gone]] = -1
        pruned.append(keep_tips(replace(tree, labels=labels)))
    return tuple(pruned), excluded
