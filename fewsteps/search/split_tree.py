"""One tree as a set of splits, each side a bit set of leaves, for fitting it to constraints."""

from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from fewsteps.data.tree import Tree


def bits_of(members: Iterable[int]) -> int:
    return sum(1 << member for member in set(members))


def members_of(bits: int) -> tuple[int, ...]:
    packed = np.frombuffer(bits.to_bytes(bits.bit_length() // 8 + 1, "little"), np.uint8)
    return tuple(np.flatnonzero(np.unpackbits(packed, bitorder="little")).tolist())


def clades_of(tree: Tree, leaf_of_tip: Sequence[int]) -> list[int]:
    """The leaves below each node. The root's come first."""
    clades = [0] * len(tree.parents)
    for tip, leaf in zip(tree.tips.tolist(), leaf_of_tip, strict=True):
        clades[tip] = 1 << leaf
    parents = tree.parents.tolist()
    for node in range(len(parents) - 1, 0, -1):
        clades[parents[node]] |= clades[node]
    return clades


class SplitTree:
    """An unrooted tree on `leaves`, hung from the least of them. A node is the leaves below it."""

    def __init__(self, leaves: int, sides: Iterable[int]) -> None:
        self.leaves = leaves
        anchor = _least(leaves)
        nodes = {side ^ leaves if side & anchor else side for side in sides}
        nodes |= {leaves ^ anchor, *(1 << leaf for leaf in members_of(leaves ^ anchor))}
        self._children: dict[int, list[int]] = {}
        tops: dict[int, int] = {}
        for node in sorted(nodes - {0}, key=int.bit_count):
            children, rest = [], node if node.bit_count() > 1 else 0
            while rest:
                children.append(tops.pop(_least(rest)))
                rest ^= children[-1]
            self._children[node] = children
            tops[_least(node)] = node

    def has(self, side: int) -> bool:
        return side in self._children or side ^ self.leaves in self._children

    def part(self, one: int, other: int) -> bool:
        """Resolve a polytomy, if need be, so that a branch separates the two. False if none can."""
        one, other = one & self.leaves, other & self.leaves
        if one.bit_count() < 2 or other.bit_count() < 2:
            return True
        if self.has(one) or self.has(other):
            return True
        return self._gather(one, other) or self._gather(other, one)

    def _gather(self, inside: int, outside: int) -> bool:
        node = self.leaves ^ _least(self.leaves)
        if inside & ~node:
            return False
        while node & outside:
            children = self._children[node]
            holders = [child for child in children if child & inside]
            if len(holders) == 1:
                node = holders[0]
                continue
            if (gathered := sum(holders)) & outside:
                return False
            self._children[gathered] = holders
            self._children[node] = [gathered, *(child for child in children if not child & inside)]
            break
        return True

    def misplaced(self, splits: Iterable[tuple[int, int]]) -> int:
        """Few leaves without which the tree can have every split: those across its best branch."""
        out = 0
        for one, other in splits:
            one, other = one & self.leaves & ~out, other & self.leaves & ~out
            if not self.part(one, other):
                both = one | other
                strays = ((node & both) ^ side for node in self._children for side in (one, other))
                out |= min(strays, key=int.bit_count)
        return out

    def resolve(self, avoided: int = 0) -> None:
        """Make each polytomy a ladder, without making the split that has `avoided` on one side."""
        if avoided & _least(self.leaves):
            avoided = ~avoided
        for node, children in list(self._children.items()):
            if len(children) < 3:
                continue
            # A ladder that starts with a child from each side of a split cannot have that split.
            rungs = sorted(children, key=lambda child: (bool(child & avoided), _least(child)))
            if rungs[-1] & avoided:
                rungs.insert(0, rungs.pop())
            below = rungs[0]
            for rung in rungs[1:]:
                self._children[below | rung] = [below, rung]
                below |= rung
            assert below == node

    def with_first_leaf(self, groups: Iterable[tuple[int, int]]) -> Self:
        """The tree with leaf 0 added outside each group, which is given with what lies outside."""
        sides = [*self._children, *(node ^ self.leaves for node in self._children)]
        sides.sort(key=lambda side: (side.bit_count(), side))
        spans = [_least(self.leaves)]
        for group, outside in groups:
            if (inside := group & self.leaves) and outside & self.leaves:
                holders = (side for side in sides if side & inside == inside and not side & outside)
                spans.append(next(holders, 0))
        near = max(reversed(spans), key=int.bit_count)
        kept = (side for side in sides if side & near in (0, side))
        return type(self)(self.leaves | 1, kept)

    def without(self, leaves: int) -> Self:
        return type(self)(self.leaves & ~leaves, (node & ~leaves for node in self._children))

    def row(self, leaf_count: int) -> tuple[int, ...]:
        """A resolved tree that holds leaf 0, as a row of `BinaryTrees`."""

        def number(node: int) -> int:
            if children := self._children[node]:
                return leaf_count + max(map(_least, children)).bit_length() - 3
            return node.bit_length() - 1

        parents = [-1] * (2 * leaf_count - 2)
        parents[number(self.leaves ^ 1)] = 0
        for node, children in self._children.items():
            for child in children:
                parents[number(child)] = number(node)
        return tuple(parents)


def _least(bits: int) -> int:
    return bits & -bits
