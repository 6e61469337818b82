"""A tree to which samples have been added, and where each of them went."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.tree import Tree


@dataclass(frozen=True, eq=False)
class Placement:
    """`branches` are some of the `ties`, each as the node below it, the chosen one first."""

    steps: int | float
    score: int | float
    ties: int
    branches: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class PlacedTree:
    """`sources` has each node's number in the given tree, or a higher one if it is new."""

    tree: Tree
    sources: NDArray[np.int32]
    length: int
    steps: int | float
    placements: list[Placement]


def places_in_order(order: NDArray[np.int32]) -> NDArray[np.int32]:
    """Each node's place in the order, and -1 for -1."""
    numbers = np.full(len(order) + 1, -1, dtype=np.int32)
    numbers[order] = np.arange(len(order))
    return numbers


def with_given_details(found: PlacedTree, given: Tree, labels: Sequence[str | None]) -> Tree:
    """With the given tree's inner labels and lengths. New nodes cut a branch into equal parts."""
    tree, is_old = found.tree, found.sources < len(given.parents)
    places = np.flatnonzero(is_old)
    named = [node for node, label in enumerate(labels) if label is not None]
    numbers, lengths = tree.labels.copy(), None
    numbers[places[named]] = len(tree.names) + np.arange(len(named))
    if given.lengths is not None:
        lengths = np.full(len(numbers), np.nan)
        lengths[places] = given.lengths
        for node in places[1:][~is_old[tree.parents[places[1:]]]].tolist():
            path = [node]
            while (above := int(tree.parents[path[-1]])) >= 0 and not is_old[above]:
                path.append(above)
            lengths[path] = lengths[node] / len(path)
    names = tree.names + tuple(label for label in labels if label is not None)
    return Tree(tree.parents, numbers, names if named else tree.names, lengths)
