"""Lists of distinct trees, with or without the branches that the characters don't require."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from fewsteps import _kernels
from fewsteps.data.choices import CollapseRule
from fewsteps.data.tree import Tree
from fewsteps.search.shared_splits import Splits
from fewsteps.search.space import BinaryTrees, TreeSpace
from fewsteps.trees.consensus import contracted


class Collapsing:
    """What makes two binary trees the same one. Without a `rule`, no branch is dropped."""

    def __init__(self, space: TreeSpace, rule: CollapseRule | None = None) -> None:
        self._space = space
        self._rule = rule

    @cached_property
    def _collapser(self) -> _kernels.vector.Collapser | None:
        space, rule = self._space, self._rule
        if rule is None:
            return None
        is_least = rule == "min_length"
        if space.problem.implied:  # Where a character can change doesn't depend on its weight.
            space = TreeSpace(replace(space.problem, implied=None), space.steering)
        matrix = space.matrix if is_least else space.pack(range(space.leaves), simplify=False)
        return _kernels.vector.Collapser(matrix, _kernels.vector.CollapseRule[rule])

    def collection(
        self, trees: BinaryTrees, limit: int, spares: int = 0
    ) -> _kernels.vector.Collection:
        """Room for `limit` distinct trees, which holds the first of these already."""
        collection = _kernels.vector.Collection(self._space.leaves, limit, self._collapser, spares)
        collection.add(trees)
        return collection

    def splits(self, trees: BinaryTrees) -> Splits:
        """A row for each tree: the hashes of the splits that it keeps, and zeros."""
        return _kernels.vector.split_hashes(trees, self._collapser)

    def named(self, trees: BinaryTrees) -> tuple[Tree, ...]:
        resolved = self._space.named(trees)
        if self._rule is None:
            return resolved
        kept = self.splits(trees) != 0
        kept[:, 0] = True
        # An unrooted tree has leaf 0 right after its root.
        kept = kept if self._space.rooted else np.insert(kept, 1, True, axis=1)
        pairs = zip(resolved, kept, strict=True)
        return tuple(contracted(tree, row | (tree.labels >= 0)) for tree, row in pairs)
