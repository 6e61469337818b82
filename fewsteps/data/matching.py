"""Matching the names in trees and in outgroups to the taxa of an alignment.

Names match exactly first, and then with `_` for a space and in either Unicode form.
"""

import difflib
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise, repeat

import numpy as np

from fewsteps import _kernels
from fewsteps.data.alignment import TABLE_FORMATS, Alignment
from fewsteps.data.pruning import keep_taxa, keep_tips
from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch
from fewsteps.errors import InputError

_LISTED_NAMES = 20
_SUGGESTIONS = 5
_MOST_SUGGESTED_FROM = 20_000
_UNMATCHED = -2
_UNNAMED = -3


@dataclass(frozen=True, eq=False)
class Matched:
    """Each tree has every taxon once. Its `names` are the sorted taxa; inner labels are -1."""

    alignment: Alignment
    trees: tuple[Tree, ...]
    warnings: tuple[str, ...]


def match(
    alignment: Alignment, trees: Sequence[Tree], *, prune: bool = False, field: str = "tree"
) -> Matched:
    """Relabel the trees. `prune` keeps just the taxa that the alignment and all the trees have."""
    try:
        matched, warnings = _match(alignment.taxa, "the alignment", trees, prune, field)
    except InputError as error:
        if trees and alignment.file_format in TABLE_FORMATS:
            tips = set(trees[0].taxa).difference(alignment.taxa)
            if len(tips.intersection(alignment.character_labels)) > 1:
                error.cause += (
                    "; the tips are the table's headings: if its taxa are in columns, set "
                    f"alignment_format to {alignment.file_format}-taxa-in-columns"
                )
        raise
    if len(matched[0].names) < len(alignment.taxa):
        alignment = keep_taxa(alignment, set(matched[0].names))
    return Matched(alignment, matched, warnings)


def match_trees(
    trees: Sequence[Tree], *, prune: bool = False
) -> tuple[tuple[Tree, ...], tuple[str, ...]]:
    """`match` for trees among themselves, with its warnings. The first gives the taxa."""
    return _match(list(dict.fromkeys(trees[0].taxa)), "tree 1", trees, prune, "tree")


def inner_labels(given: Tree, taxa: Sequence[str]) -> list[str | None]:
    """The labels that `match` takes off the inner nodes, by node of the tree that it returns."""
    is_unmatched = np.array(taxon_indices(given.names, taxa))[given.labels[given.tips]] < 0
    labels = given.labels.copy()
    labels[given.tips[is_unmatched]] = -1
    tree = keep_tips(Tree(given.parents, labels, given.names))
    labels = tree.labels
    labels[tree.tips] = -1
    return [None if label < 0 else given.names[label] for label in labels.tolist()]


def with_labels(tree: Tree, labels: Sequence[str | None]) -> Tree:
    """A tree as `match` returns it, with the labels that `inner_labels` gives."""
    nodes = [node for node, label in enumerate(labels) if label is not None]
    numbers = tree.labels.copy()
    numbers[nodes] = len(tree.names) + np.arange(len(nodes))
    names = (*tree.names, *(label for label in labels if label is not None))
    return Tree(tree.parents, numbers, names, tree.lengths)


def _match(
    listed: Sequence[str], owner: str, trees: Sequence[Tree], prune: bool, field: str
) -> tuple[tuple[Tree, ...], tuple[str, ...]]:
    if not trees:
        raise InputError("there is no tree", field=field)
    taxa = tuple(sorted(listed))
    relabelled, faulty = _relabel(trees, taxa)
    if not faulty:
        return tuple(relabelled), ()

    shared, unmatched = set(taxa), set()
    for number in faulty:
        subject = "the tree" if len(trees) == 1 else f"tree {number + 1}"
        extra, absent = _differences(trees[number], relabelled[number], subject, field)
        if not prune:
            raise InputError(_mismatch(subject, owner, extra, absent), field=field)
        unmatched.update(extra)
        shared.difference_update(absent)
    if len(shared) < 2:
        cause = f"fewer than two taxa are left after pruning; {owner} has"
        raise InputError(f"{cause} {list_names(taxa)}", field=field)
    warnings = []
    if unmatched:
        warnings.append(f"Pruned tips that {owner} lacks: {list_names(sorted(unmatched))}.")
    if dropped := [taxon for taxon in listed if taxon not in shared]:
        warnings.append(f"Pruned taxa that a tree lacks: {list_names(dropped)}.")
    return _pruned(relabelled, shared), tuple(warnings)


def match_names(names: Sequence[str], taxa: Sequence[str], *, field: str) -> list[int]:
    """The index in `taxa` of each name, or an error that lists those that match none."""
    indices = taxon_indices(names, taxa)
    if unknown := [name for name, index in zip(names, indices, strict=True) if index < 0]:
        cause = f"no taxon is named {list_names(unknown, suggest_from=taxa)}"
        raise InputError(cause, field=field)
    return indices


def match_listed(names: Sequence[str], taxa: Sequence[str], *, field: str) -> list[int]:
    """`match_names`, where a name that no taxon has may be a comma-separated list of names."""
    listed = []
    for name, index in zip(names, taxon_indices(names, taxa), strict=True):
        parts = [part for part in map(str.strip, name.split(",")) if part]
        listed += parts if index < 0 and "," in name and parts else [name]
    return match_names(listed, taxa, field=field)


def taxon_indices(names: Sequence[str], taxa: Sequence[str]) -> list[int]:
    """The index in `taxa` of each name, which is negative if it matches none."""
    if names == taxa:
        return list(range(len(taxa)))
    exact = dict(zip(taxa, range(len(taxa)), strict=True))
    indices = list(map(exact.get, names, repeat(_UNMATCHED)))
    if _UNMATCHED not in indices:
        return indices
    loose: dict[str, int] = {}
    for index, taxon in enumerate(taxa):
        if "_" in taxon or " " in taxon or not taxon.isascii():
            spelling = taxon_key(taxon)
            loose[spelling] = _UNMATCHED if spelling in loose else index
    return [
        loose.get(taxon_key(name), _UNMATCHED) if index < 0 else index
        for name, index in zip(names, indices, strict=True)
    ]


def _relabel(trees: Sequence[Tree], taxa: tuple[str, ...]) -> tuple[list[Tree], list[int]]:
    """Label each tip with its taxon, `_UNMATCHED` or `_UNNAMED`, and find the faulty trees."""
    relabelled: list[Tree] = []
    faulty: list[int] = []
    for _, sharing_names in groupby(trees, key=lambda tree: id(tree.names)):
        run = list(sharing_names)
        batch = TreeBatch.of(run)
        table = np.array([_UNNAMED, *taxon_indices(run[0].names, taxa)], dtype=np.int32)
        labels, faults = _kernels.portable.relabel_tips(
            batch.parents, batch.labels, batch.starts, table, len(taxa)
        )
        faulty += (faults + len(relabelled)).tolist()
        relabelled += (
            Tree(tree.parents, labels[start:end], taxa, tree.lengths)
            for tree, (start, end) in zip(run, pairwise(batch.starts.tolist()), strict=True)
        )
    return relabelled, faulty


def _differences(
    tree: Tree, relabelled: Tree, subject: str, field: str
) -> tuple[list[str], list[str]]:
    """The tips that are not taxa, and the taxa that are not tips."""
    if (relabelled.labels == _UNNAMED).any():
        raise InputError(f"{subject} has a tip without a name", field=field)
    taxa, labels = relabelled.names, relabelled.labels
    counts = Counter(labels[labels >= 0].tolist())
    if repeated := [taxa[label] for label, count in counts.items() if count > 1]:
        raise InputError(f"{subject} has {list_names(repeated)} more than once", field=field)
    extra = [tree.names[label] for label in tree.labels[labels == _UNMATCHED].tolist()]
    return extra, [taxon for label, taxon in enumerate(taxa) if label not in counts]


def _mismatch(subject: str, owner: str, extra: list[str], absent: list[str]) -> str:
    parts = []
    if extra:
        parts.append(f"{subject} has taxa that {owner} lacks: {list_names(extra, absent)}")
    if absent:
        parts.append(f"{owner} has taxa that {subject} lacks: {list_names(absent)}")
    return "; ".join([*parts, "set prune to drop them"])


def _pruned(trees: list[Tree], shared: set[str]) -> tuple[Tree, ...]:
    taxa = tuple(sorted(shared))
    index_of = {taxon: index for index, taxon in enumerate(taxa)}
    # The last entry is for every node that is not a taxon.
    table = np.array([*(index_of.get(taxon, -1) for taxon in trees[0].names), -1], dtype=np.int32)
    return tuple(
        keep_tips(Tree(tree.parents, table[tree.labels.clip(-1)], taxa, tree.lengths))
        for tree in trees
    )


def taxon_key(name: str) -> str:
    return unicodedata.normalize("NFC", name).replace("_", " ")


def name_key(name: str) -> str:
    """Headings, genes and states match in any case or Unicode form, and with `_` for a space."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def list_names(names: Sequence[str], suggest_from: Collection[str] = ()) -> str:
    # Comparing names is quadratic in their length, so only their starts are compared.
    suggest_from = suggest_from if len(suggest_from) <= _MOST_SUGGESTED_FROM else ()
    candidates = {taxon.casefold()[:100]: taxon for taxon in suggest_from}
    shown = []
    for position, name in enumerate(names[:_LISTED_NAMES]):
        pool = candidates if position < _SUGGESTIONS else {}
        near = difflib.get_close_matches(name.casefold()[:100], pool, n=1, cutoff=0.7)
        shown.append(f"'{name}' (did you mean '{pool[near[0]]}'?)" if near else f"'{name}'")
    hidden = len(names) - len(shown)
    return ", ".join(shown) + (f" and {hidden} more" if hidden else "")
