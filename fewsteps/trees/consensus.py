"""The groups that several trees agree on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import ConsensusMethod
from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch
from fewsteps.errors import limits
from fewsteps.trees.conflicts import GroupRuns
from fewsteps.trees.groups import Groups, annotated, as_label, from_parents, node_groups
from fewsteps.trees.rooting import root_on_outgroup

_ROUNDING = 1e-9
"""Weights that add up to exactly half may seem to be more."""


@dataclass(frozen=True, eq=False)
class Consensus:
    """`counts` has the number of trees with the group of each of the tree's `nodes`.

    `frequencies` are their weighted shares, in percent.
    """

    tree: Tree
    nodes: list[int]
    counts: list[int]
    frequencies: list[float]


def consensus(
    trees: Sequence[Tree],
    rule: ConsensusMethod,
    *,
    rooted: bool,
    outgroup: Sequence[str] = (),
    weights: Sequence[float] | None = None,
    threshold: float = 50,
) -> Consensus:
    """The groups that every tree has, that none contradicts, or that most have.

    The trees are as `match` returns them, and their order makes no difference. A majority rule's
    nodes are labelled in percent. An unrooted consensus is shown on the `outgroup`, or with the
    root that all the trees share.
    """
    counted = Groups.of(trees, rooted=rooted)
    shaping = Groups.of(trees, rooted=True) if not rooted and _have_one_root(trees) else counted
    votes = np.ones(len(trees)) if weights is None else np.array(weights, dtype=float)
    _, firsts, counts, shares = _tally(shaping, votes)
    if rule == "semistrict":
        kept = firsts[_are_uncontradicted(shaping, firsts)]
    else:
        kept = firsts[counts == len(trees) if rule == "strict" else is_majority(shares, threshold)]
    tree = _tree_with(shaping, kept)
    tree = root_on_outgroup(tree, outgroup) if outgroup else tree
    final = Groups.of([tree], rooted=rooted)
    hashes, _, counts, shares = _tally(counted, votes)
    counts, shares = (column[hashes.searchsorted(final.hashes)] for column in (counts, shares))
    if rule == "majority":
        labels = map(as_label, shares.tolist())
        tree = annotated(tree, dict(zip(final.hashes.tolist(), labels, strict=True)), rooted=rooted)
    return Consensus(tree, final.nodes.tolist(), counts.tolist(), shares.tolist())


def _tree_with(groups: Groups, entries: NDArray[np.intp]) -> Tree:
    """The tree of these compatible groups, built from the smallest up.

    Each is a run of the tips of a tree, taken as a circle. A smaller run within it is passed in
    one step, so the work doesn't grow with the groups' sizes.
    """
    names, entries = groups.trees[0].names, entries[groups.sizes[entries].argsort()]
    size, runs = len(names), GroupRuns.of(groups, entries)
    limits.spend(15_000 * len(entries) + 500 * runs.positions.size)
    of_first = runs.positions[runs.rows, 0]
    is_other_side = (runs.starts <= of_first) & (of_first < runs.ends) & (not groups.rooted)
    starts = np.where(is_other_side, runs.ends % size, runs.starts).tolist()
    tips = runs.positions.argsort(axis=1)
    steps = np.ones_like(runs.positions)
    parents, firsts = [size] * (size + 1 + len(entries)), [*range(size), 0]
    tops = list(range(len(parents)))  # These lead to the largest group so far that holds a node.
    lengths = groups.sizes[entries].tolist()
    for row, start, length in zip(runs.rows.tolist(), starts, lengths, strict=True):
        node, place, first = len(firsts), start, size
        while place < start + length:
            child = tips.item(row, place % size)
            while tops[child] != child:
                tops[child] = tops[tops[child]]
                child = tops[child]
            if child != node:
                parents[child] = tops[child] = node
                first = min(first, firsts[child])
            place += steps.item(row, place % size)
        steps[row, start] = length
        firsts.append(first)
    return from_parents(parents, firsts, names)


def is_majority(shares: NDArray[np.float64], threshold: float) -> NDArray[np.bool_]:
    """More than half, and at least the `threshold`. Both are in percent."""
    return (shares > 50 + _ROUNDING) & (shares >= threshold - _ROUNDING)


def _are_uncontradicted(groups: Groups, distinct: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Bremer (1990). Each round settles the groups of one tree, and all that contradict them."""
    hashes = groups.hashes[distinct]
    numbers, runs = hashes.searchsorted(groups.hashes), GroupRuns.of(groups, distinct)
    is_open, is_kept = np.bincount(numbers) < len(groups.trees), np.ones(len(distinct), dtype=bool)
    disputed = np.flatnonzero(is_open)
    while is_open.any():
        work = 15 * len(disputed) * len(groups.trees[0].names) + 10 * len(numbers)
        limits.spend(work, advice="take the method strict or majority")
        tree = groups.trees[int(np.bincount(groups.owners, is_open[numbers]).argmax())]
        tree_groups = Groups.of([tree], rooted=groups.rooted)
        in_tree = hashes.searchsorted(tree_groups.hashes)
        for part, conflicts in runs.conflicts(disputed, tree_groups):
            is_kept[part[conflicts.any(axis=1)]] = False
            is_kept[in_tree[conflicts.any(axis=0)]] = False
        is_open[in_tree] = False
        is_open &= is_kept
    kept: NDArray[np.bool_] = is_kept
    return kept


def _tally(groups: Groups, votes: NDArray[np.float64]) -> tuple[NDArray[Any], ...]:
    """The distinct groups' hashes, first entries, numbers of trees, and shares of the votes."""
    hashes, firsts, numbers, counts = np.unique(
        groups.hashes, return_index=True, return_inverse=True, return_counts=True
    )
    return hashes, firsts, counts, 100 * np.bincount(numbers, votes[groups.owners]) / votes.sum()


def strict_clades(trees: Sequence[Tree]) -> Tree:
    """`strict_consensus` for trees as `match` returns them, where a node may have one child."""
    if any((np.bincount(tree.parents[1:]) == 1).any() for tree in trees):
        return consensus(trees, "strict", rooted=True).tree
    return strict_consensus(trees)


def rooted_alike(trees: Sequence[Tree]) -> bool:
    """Whether each split that all the trees have is the same clade in all of them."""
    counts = np.unique(Groups.of(trees, rooted=False).hashes, return_counts=True)[1]
    kept = Groups.of([strict_clades(trees)], rooted=False)
    return bool((counts == len(trees)).sum() == len(kept.hashes))


def _have_one_root(trees: Sequence[Tree]) -> bool:
    """Whether each root has two children, with the same taxa in every tree."""
    sides = set()
    for tree in trees:
        children = np.flatnonzero(tree.parents == 0)
        if len(children) != 2:
            return False
        halves = np.split(tree.labels, [children[1]])
        side = halves[bool((halves[0] == 0).any())]
        sides.add(np.sort(side[side >= 0]).tobytes())
    return len(sides) == 1


def strict_consensus(trees: Sequence[Tree]) -> Tree:
    """The clades that are in every tree, in the first tree's order.

    The trees share their `names`, have no inner labels or nodes with one child, and are rooted in
    the same place, as those of a search are.
    """
    first = trees[0]
    hashes, _ = node_groups(TreeBatch.of(trees), len(first.names), rooted=True)
    clades, counts = np.unique(hashes, return_counts=True)
    in_first = hashes[: len(first.parents)]
    return contracted(first, (in_first == 0) | np.isin(in_first, clades[counts == len(trees)]))


def contracted(tree: Tree, kept: NDArray[np.bool_]) -> Tree:
    """The tree without the branches above the nodes that are not kept. The root must be."""
    nearest_kept = np.where(kept, np.arange(len(kept)), tree.parents)
    while not kept[nearest_kept].all():
        nearest_kept = nearest_kept[nearest_kept]
    parents = (np.cumsum(kept, dtype=np.int32) - 1)[nearest_kept[tree.parents[kept]]]
    parents[0] = -1
    return Tree(parents, tree.labels[kept], tree.names)
