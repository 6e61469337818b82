"""Leaving taxa out of a matrix, and out of the trees that go with it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.costs.model import CostModel
from fewsteps.data.matching import match_listed, taxon_indices
from fewsteps.data.pruning import keep_taxa, keep_tips
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError


@dataclass(frozen=True, eq=False)
class ChosenTaxa:
    """The `whole` alignment as it was read, and the rows that are `excluded` from it."""

    whole: Alignment
    excluded: tuple[int, ...] = ()

    @classmethod
    def of(cls, whole: Alignment, cost_model: CostModel) -> Self:
        """Exclude the taxa that the request lists, or else those that the file lists."""
        names, field = cost_model.exclude_taxa, "exclude_taxa"
        if names is None and whole.assumptions and cost_model.assumptions == "apply":
            names, field = whole.assumptions.excluded_taxa, "alignment"
        excluded = set(match_listed(names, whole.taxa, field=field)) if names else set()
        if excluded and len(whole.taxa) - len(excluded) < 2:
            raise InputError("fewer than two taxa are left after the exclusions", field=field)
        return cls(whole, tuple(sorted(excluded)))

    @cached_property
    def alignment(self) -> Alignment:
        names = {self.whole.taxa[row] for row in self.excluded}
        return keep_taxa(self.whole, set(self.whole.taxa) - names) if names else self.whole

    def in_tree(self, tree: Tree, field: str) -> Tree:
        """The tree without the excluded taxa, which it need not have."""
        if not self.excluded:
            return tree
        is_excluded = np.isin(taxon_indices(tree.taxa, self.whole.taxa), self.excluded)
        if is_excluded.all():
            raise InputError("a tree has only excluded taxa", field=field)
        labels = tree.labels.copy()
        labels[tree.tips[is_excluded]] = -1
        return keep_tips(Tree(tree.parents, labels, tree.names, tree.lengths))
