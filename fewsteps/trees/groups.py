"""The groups of trees on the same taxa, each named by a 64-bit hash of its members.

In a rooted tree a group is a clade. In an unrooted one it is a split, given as the side that lacks
taxon 0. Only groups that some tree could lack are counted.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.chance import generator
from fewsteps.data.matching import with_labels
from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch


@dataclass(frozen=True, eq=False)
class Groups:
    """An entry for each group of each tree: its hash, the tree, its first node, and its size.

    The trees are as `match` returns them.
    """

    trees: Sequence[Tree]
    rooted: bool
    hashes: NDArray[np.uint64]
    owners: NDArray[np.intp]
    nodes: NDArray[np.intp]
    sizes: NDArray[np.uint64]

    @classmethod
    def of(cls, trees: Sequence[Tree], *, rooted: bool) -> Self:
        batch = TreeBatch.of(trees)
        hashes, sizes = node_groups(batch, len(trees[0].names), rooted=rooted)
        owners = np.repeat(np.arange(len(trees)), np.diff(batch.starts))
        places = np.flatnonzero(hashes)
        # A node with one child, or the two below a root, give the same group again.
        places = places[np.lexsort((hashes[places], owners[places]))]
        is_new = np.ones(len(places), dtype=bool)
        is_new[1:] = (np.diff(hashes[places]) != 0) | (np.diff(owners[places]) != 0)
        places = np.sort(places[is_new])
        owners = owners[places]
        return cls(
            trees, rooted, hashes[places], owners, places - batch.starts[owners], sizes[places]
        )

    def shared(self) -> Self:
        """Those of the first tree that all the trees have."""
        hashes, counts = np.unique(self.hashes, return_counts=True)
        entries = np.flatnonzero(self.owners == 0)
        is_shared = counts[hashes.searchsorted(self.hashes[entries])] == len(self.trees)
        return self._only(entries[is_shared], self.trees[:1])

    def of_first(self, count: int) -> Self:
        """Those of the first trees."""
        return self._only(np.flatnonzero(self.owners < count), self.trees[:count])

    def _only(self, entries: NDArray[np.intp], trees: Sequence[Tree]) -> Self:
        hashes, owners = self.hashes[entries], self.owners[entries]
        nodes, sizes = self.nodes[entries], self.sizes[entries]
        return type(self)(trees, self.rooted, hashes, owners, nodes, sizes)

    def members(self, entry: int) -> NDArray[np.int32]:
        """A group's taxa, in no order."""
        tree = self.trees[self.owners[entry]]
        span = tree.span(int(self.nodes[entry]))
        taxa = tree.tip_labels[span]
        return taxa if self.rooted or taxa.all() else np.delete(tree.tip_labels, span)


def node_groups(
    batch: TreeBatch, taxon_count: int, *, rooted: bool
) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """The hash and the size of the group at each node. The hash is 0 if every tree has it."""
    hashes = batch.clade_sums(taxon_hashes(taxon_count))
    # Taxon 0 is counted in the high half too, which shows the clades that have it.
    counts = np.ones(taxon_count, dtype=np.uint64)
    counts[0] += np.uint64(1 << 32)
    has_first, sizes = np.divmod(batch.clade_sums(counts), np.uint64(1 << 32))
    if not rooted:
        hashes = np.where(has_first, hashes[0] - hashes, hashes)
        sizes = np.where(has_first, taxon_count - sizes, sizes)
    is_informative = (sizes >= 2) & (sizes < taxon_count - (not rooted))
    return np.where(is_informative, hashes, np.uint64(0)), sizes


def clade_hashes(tree: Tree, by_taxon: NDArray[np.uint64] | None = None) -> NDArray[np.uint64]:
    """The hash of the taxa below each node, be it a tip or the root."""
    values = taxon_hashes(len(tree.names)) if by_taxon is None else by_taxon
    return TreeBatch.of([tree]).clade_sums(values)


def split_hashes(tree: Tree, by_taxon: NDArray[np.uint64] | None = None) -> NDArray[np.uint64]:
    """The hash of the split above each node, which is the same whichever side is below."""
    below = clade_hashes(tree, by_taxon)
    above: NDArray[np.uint64] = below[0] - below
    return np.minimum(below, above)


@lru_cache(maxsize=4)
def taxon_hashes(taxon_count: int) -> NDArray[np.uint64]:
    """A group's hash is the sum of its taxa's. Unfinished jobs have stored such sums."""
    return generator(0).bit_generator.random_raw(taxon_count)


def tree_of(groups: Iterable[NDArray[np.int32]], names: tuple[str, ...]) -> Tree:
    """The tree with these compatible clades, largest first. Children go by their first taxa."""
    size = len(names)
    deepest = np.full(size, size)  # Taxa are nodes 0 to size - 1, and the root comes next.
    above: list[int] = [-1]
    firsts = [*range(size), 0]
    for members in groups:
        above.append(int(deepest[members[0]]))
        deepest[members] = len(firsts)
        firsts.append(int(members.min()))
    return from_parents([*deepest.tolist(), *above], firsts, names)


def from_parents(parents: Sequence[int], firsts: Sequence[int], names: tuple[str, ...]) -> Tree:
    """The taxa are the first nodes, and the root comes next. Children go by their `firsts`."""
    size = len(names)
    children: list[list[int]] = [[] for _ in parents]
    for node in sorted(range(len(parents)), key=firsts.__getitem__):
        if node != size:
            children[parents[node]].append(node)
    order, new_parents = in_preorder(size, children)
    return Tree(new_parents, np.where(order < size, order, -1).astype(np.int32), names)


def in_preorder(
    root: int, children: Sequence[Sequence[int]]
) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
    """The nodes in the order of a `Tree`, and their parents' places in that order."""
    order: list[int] = []
    parents = []
    pending = [(root, -1)]
    while pending:
        node, parent = pending.pop()
        pending += ((child, len(order)) for child in reversed(children[node]))
        order.append(node)
        parents.append(parent)
    return np.array(order), np.array(parents, dtype=np.int32)


def ladderized(tree: Tree) -> Tree:
    """With each node's smaller clades first. The root's first child, an outgroup, stays first."""
    order = ladder_order(tree)
    numbers = np.append(order.argsort(), -1).astype(np.int32)
    return Tree(numbers[tree.parents[order]], tree.labels[order], tree.names)


def ladder_order(tree: Tree) -> NDArray[np.intp]:
    """The nodes, as `ladderized` puts them."""
    sizes = (tree.ends - np.arange(len(tree.parents))).tolist()
    sizes[1:2] = [0]
    children: list[list[int]] = [[] for _ in tree.parents]
    for node in sorted(range(1, len(tree.parents)), key=sizes.__getitem__):
        children[tree.parents[node]].append(node)
    return in_preorder(0, children)[0]


def annotated(tree: Tree, texts: dict[int, str], *, rooted: bool) -> Tree:
    """The tree with the text of each group's hash as the label of the nodes that have it."""
    hashes = node_groups(TreeBatch.of([tree]), len(tree.names), rooted=rooted)[0].tolist()
    return with_labels(tree, [texts.get(group) for group in hashes])


def as_label(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def labels_from(source: Tree, labels: Sequence[str | None], tree: Tree) -> list[str | None]:
    """For each inner node of `tree`, the label of the same clade in `source`.

    Failing that, it is the label of the clade's complement, which finds a split under another root.
    """
    theirs, ours = clade_hashes(source), clade_hashes(tree)
    texts = {group: text for group, text in zip(theirs.tolist(), labels, strict=True) if text}
    texts |= dict.fromkeys(set(theirs.tolist()) - set(texts), "")
    pairs = zip(ours.tolist(), (ours[:1] - ours).tolist(), tree.labels.tolist(), strict=True)
    return [
        texts.get(clade, texts.get(rest)) or None if label < 0 else None
        for clade, rest, label in pairs
    ]
