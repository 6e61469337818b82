"""A request's trees, made ready to be summarised."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewsteps.data.costs.exclusions import ChosenTaxa
from fewsteps.data.matching import list_names, match_listed, match_trees, taxon_indices
from fewsteps.data.pruning import keep_tips
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.operations.context import Context
from fewsteps.operations.fields.consensus import ConsensusFields
from fewsteps.operations.inputs import files, work
from fewsteps.operations.provenance import methods


def tree_set(
    request: ConsensusFields, context: Context, warnings: list[str]
) -> tuple[tuple[Tree, ...], list[float], list[str]]:
    """The trees as `match` returns them, their weights, and what a methods paragraph should say."""
    taxa = ChosenTaxa(files.alignment_from(request, context)) if request.has_alignment else None
    # Where the root plays no part, only the consensus need have the outgroup as a group.
    read = files.rooted_trees_from if request.rooted else files.trees_from
    given = read(request, warnings, taxa)
    if "rooted" not in request.given:
        files.warn_of_marked_roots(given, warnings)
    weights = [1 if tree.weight is None else tree.weight for tree in given]
    sentences = []
    if request.exclude_taxa:
        given, excluded = _without(given, request.exclude_taxa, "exclude_taxa")
        sentences.append(methods.of_pruning(excluded))
    if taxa:
        given = _among(given, taxa.whole.taxa, warnings, prune=request.prune)
    trees, pruned = match_trees(given, prune=request.prune)
    if not taxa and "0" in trees[0].names and all(map(str.isdigit, trees[0].names)):
        warnings.append("The tips are numbers. If they are TNT's, alignment gives them names.")
    work.check_groups(trees)
    warnings += pruned
    if pruned and 2 * (left := len(trees[0].names)) <= (everyone := len(_taxa_of(given))):
        warnings.append(
            f"Only {left} of the {everyone} taxa are in every tree, so this says little about the "
            "rest."
        )
    return trees, weights, sentences


def _among(
    trees: tuple[Tree, ...], taxa: Sequence[str], warnings: list[str], *, prune: bool
) -> tuple[Tree, ...]:
    """The trees may lack taxa of their alignment, as TNT's lack the inactive ones."""
    tips = _taxa_of(trees)
    rows = taxon_indices(tips, taxa)
    if unknown := [tip for tip, row in zip(tips, rows, strict=True) if row < 0]:
        if not prune or len(tips) - len(unknown) < 2:
            cause = f"the trees have taxa that the alignment lacks: {list_names(unknown, taxa)}"
            advice = "send the trees' own matrix" + ", or set prune to drop them" * (not prune)
            raise InputError(f"{cause}; {advice}", field="tree")
        warnings.append(f"Pruned tips that the alignment lacks: {list_names(unknown)}.")
        trees = _without(trees, unknown, "tree")[0]
    if absent := [taxa[row] for row in sorted(set(range(len(taxa))).difference(rows))]:
        warnings.append(f"The alignment has taxa that no tree has: {list_names(absent)}.")
    return trees


def _taxa_of(trees: tuple[Tree, ...]) -> list[str]:
    used: dict[int, tuple[tuple[str, ...], set[int]]] = {}
    for tree in trees:
        used.setdefault(id(tree.names), (tree.names, set()))[1].update(tree.tip_labels.tolist())
    return sorted({names[label] for names, labels in used.values() for label in labels - {-1}})


def _without(
    trees: tuple[Tree, ...], names: list[str], field: str
) -> tuple[tuple[Tree, ...], list[str]]:
    work.check_tree_walk(trees)
    taxa = _taxa_of(trees)
    excluded = [taxa[row] for row in dict.fromkeys(match_listed(names, taxa, field=field))]
    is_excluded = {
        key: np.append(np.array(taxon_indices(labels, excluded)) >= 0, False)
        for key, labels in {id(tree.names): tree.names for tree in trees}.items()
    }
    pruned = []
    for tree in trees:
        labels, is_gone = tree.labels.copy(), is_excluded[id(tree.names)][tree.tip_labels]
        if (~is_gone).sum() < 2:
            raise InputError("leaves a tree fewer than two taxa", field=field)
        labels[tree.tips[is_gone]] = -1
        pruned.append(keep_tips(replace(tree, labels=labels)))
    return tuple(pruned), excluded
