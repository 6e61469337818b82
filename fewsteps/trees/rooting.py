"""Moving the root of one tree of any shape.

Lengths and labels stay with their branches. The exception is a tree whose nodes a program has
numbered, the root too, as in `Node1`: ancestral sequences are listed under such names.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from fewsteps.data.matching import list_names, match_listed
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.trees.groups import in_preorder

_NODE_NUMBER = re.compile(r"(?:n|node|inner|internal)[_ ]?[0-9]++|root", re.IGNORECASE)


def root_on_outgroup(tree: Tree, outgroup: Sequence[str]) -> Tree:
    """The root halves the branch between the outgroup, which comes first, and the other taxa."""
    taxa = tree.taxa
    chosen = np.zeros(len(taxa), dtype=bool)
    chosen[match_listed(outgroup, taxa, field="outgroup")] = True
    if chosen.all() or not chosen.any():
        cause = "holds every taxon, which leaves no ingroup" if chosen.any() else "is empty"
        raise InputError(cause, field="outgroup")
    firsts, ends = tree.tips.searchsorted([np.arange(len(tree.parents)), tree.ends])
    running = np.cumulative_sum(chosen, include_initial=True)
    inside, sizes, wanted = running[ends] - running[firsts], ends - firsts, chosen.sum()
    # The size of each side of each branch, if that side has the whole outgroup.
    below = np.where(inside == wanted, sizes, len(taxa))
    above = np.where(inside == 0, len(taxa) - sizes, len(taxa))
    is_below = below.min() <= above.min()
    node = int((below if is_below else above).argmin())
    if min(below[node], above[node]) > wanted:
        in_clade = (firsts[node] <= np.arange(len(taxa))) & (np.arange(len(taxa)) < ends[node])
        others = [taxa[tip] for tip in np.flatnonzero((in_clade == is_below) & ~chosen).tolist()]
        raise InputError(
            "is not a group in the tree, however it is rooted: the smallest group that holds it "
            f"also has {list_names(others)}; add those, or root on fewer taxa",
            field="outgroup",
        )
    return _rooted_above(tree, node, None, clade_first=is_below)


def root_at_midpoint(tree: Tree) -> Tree:
    """The root halves the longest path between two tips. A negative length counts as 0."""
    if tree.lengths is None or np.isnan(tree.lengths[1:]).any() or len(tree.tips) < 2:
        raise InputError(
            "the midpoint needs two taxa and a length on every branch; /v1/reconstruct gives them",
            field="tree",
        )
    parents, lengths = tree.parents.tolist(), tree.lengths.clip(0).tolist()
    # For each node, the farthest tip below it; and the two ends of the longest path of all.
    reach = [(-math.inf, 0)] * len(parents)
    for tip in tree.tips.tolist():
        reach[tip] = (0.0, tip)
    longest, far = -math.inf, 0
    for node in range(len(parents) - 1, 0, -1):
        through, other = (reach[node][0] + lengths[node], reach[node][1]), reach[parents[node]]
        reach[parents[node]] = max(through, other)
        if through[0] + other[0] > longest:
            longest, (_, far) = through[0] + other[0], max(through, other)
    if not math.isfinite(longest):
        raise InputError("the branches are too long to be added up", field="tree")
    node, left = far, longest / 2
    while left > lengths[node] * (1 + 1e-12) and parents[node] > 0:
        node, left = parents[node], left - lengths[node]
    return _rooted_above(tree, node, min(left, lengths[node]), clade_first=True)


def _rooted_above(tree: Tree, node: int, distance: float | None, *, clade_first: bool) -> Tree:
    """A new root on a node's branch: this far from the node, or else half-way."""
    parents, size = tree.parents.tolist(), len(tree.parents)
    children: list[list[int]] = [[] for _ in range(size + 1)]
    for child in range(1, size):
        children[parents[child]].append(child)
    lengths = [*([math.nan] * size if tree.lengths is None else tree.lengths.tolist()), math.nan]
    labels = [*tree.labels.tolist(), -1]
    is_tip = [not below for below in children]
    names = _of_nodes(tree)
    labels = [-1 if node in names else label for node, label in enumerate(labels)]
    old_root = 0
    while len(children[old_root]) == 1:
        (old_root,) = children[old_root]

    # Turn round the path from the node to the old root. Each takes the branch of the one before.
    below, child, above = size, node, parents[node]
    length, label = lengths[node], -1 if is_tip[node] else labels[node]
    children[size].append(node)
    while True:
        children[above].remove(child)
        if above == old_root and len(children[above]) == 1:
            (above,) = children[above]  # The old root was no more than a point on a branch.
            lengths[above] = _sum(lengths[above], length)
            labels[above] = label if labels[above] < 0 else labels[above]
            children[below].append(above)
            break
        children[below].append(above)
        lengths[above], length = length, lengths[above]
        labels[above], label = label, labels[above]
        if above == old_root:
            break
        below, child, above = above, above, parents[above]

    labels = [names.get(node, label) for node, label in enumerate(labels)]
    other = children[size][1]
    whole = lengths[other]
    lengths[node] = whole / 2 if distance is None else distance
    lengths[other] = whole - lengths[node]
    if not clade_first:
        children[size].reverse()
    order, new_parents = in_preorder(size, children)
    measured = None if tree.lengths is None else np.array(lengths)[order]
    return Tree(new_parents, np.array(labels, dtype=np.int32)[order], tree.names, measured)


def _of_nodes(tree: Tree) -> dict[int, int]:
    """The labels that describe no branch, by node. A name for all the taxa goes to the new root."""
    if tree.labels[0] < 0:
        return {}
    inner = np.setdiff1d(np.flatnonzero(tree.labels >= 0), tree.tips)
    labels = dict(zip(inner.tolist(), tree.labels[inner].tolist(), strict=True))
    numbered = {
        n: label for n, label in labels.items() if _NODE_NUMBER.fullmatch(tree.names[label])
    }
    if 0 in numbered and len(numbered) > 1:
        return numbered
    is_name = any(map(str.isalpha, tree.names[labels[0]]))
    return {len(tree.parents): labels[0]} if is_name else {}


def _sum(one: float, other: float) -> float:
    return other if math.isnan(one) else one if math.isnan(other) else one + other
