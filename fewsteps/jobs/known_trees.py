"""The shortest tree known for a problem, whoever found it."""

from dataclasses import dataclass

import numpy as np

from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.tree import Tree
from fewsteps.scoring.problem import Problem, is_rooted, nodes_shorten


@dataclass(frozen=True, eq=False)
class KnownTree:
    """A tree that a search could return."""

    length: int
    score: int | float
    tree: Tree


def as_known(problem: Problem, tree: Tree, length: int) -> KnownTree | None:
    """A matched tree, unless it is forbidden or has a shape that no search ranges over."""
    if length == FORBIDDEN:
        return None
    children = np.bincount(tree.parents[1:])
    unrooted = {3} if nodes_shorten(problem) else {2, 3}
    at_root = {2} if is_rooted(problem) else unrooted
    if len(problem.taxa) < 2 or children[0] not in at_root or not set(children[1:]) <= {0, 2}:
        return None
    return KnownTree(length, problem.score(length), Tree(tree.parents, tree.labels, tree.names))
