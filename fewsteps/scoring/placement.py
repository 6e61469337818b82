"""Adds taxa to a tree one at a time, each on its cheapest branch, and changes nothing else."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.genomes.search import varying_weights
from fewsteps.scoring.lengths import pattern_steps, tree_lengths
from fewsteps.scoring.problem import Problem, nodes_shorten

_NODES_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Placement:
    """`branches` are some of the `ties`, each as the node below it, the chosen one first."""

    steps: int | float
    score: int | float
    ties: int
    branches: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Enlarged:
    """`sources` has each node's number in the given tree, or a higher one if it is new."""

    tree: Tree
    sources: NDArray[np.int32]
    length: int
    steps: int | float
    placements: list[Placement]


def place_genomes(
    problem: Problem, tree: Tree, samples: Sequence[int], most_branches: int, *, joins_nodes: bool
) -> Enlarged:
    """The tree's names are the problem's taxa. With `joins_nodes`, a sample joins an inner node
    wherever that costs no more, so that no group is made without a change to show for it."""
    assert problem.differences is not None
    parents, labels, order, length, found = _kernels.portable.place_genomes(
        problem.differences.held(),
        tree.parents,
        tree.labels,
        varying_weights(problem),
        np.array(samples, dtype=np.int64),
        joins_nodes,
        most_branches,
    )
    numbers = _numbers(order)
    return Enlarged(
        Tree(numbers[parents[order]], labels[order], problem.taxa),
        order,
        length,
        problem.score(length),
        [
            Placement(problem.score(cost), problem.score(cost), ties, numbers[branches])
            for cost, ties, branches in found
        ],
    )


def place_by_trying(
    problem_of: Callable[[NDArray[np.int32]], Problem],
    tree: Tree,
    samples: Sequence[int],
    most_branches: int,
) -> Enlarged:
    """Under any costs. `problem_of` gives the problem of some of the tree's sorted names."""
    sources = np.arange(len(tree.parents), dtype=np.int32)
    problem = problem_of(np.sort(tree.tip_labels))
    length, steps = _measured(problem, _matched(tree, problem), "the tree")
    placements = []
    for sample in samples:
        score, before = problem.score(length), problem.in_steps(steps)
        problem = problem_of(np.sort(np.append(tree.tip_labels, np.int32(sample))))
        ties = _cheapest_branches(problem, tree, sample)
        node = int(ties[0])
        tied, tree = sources[ties], _with_tip(tree, node, sample)
        sources = np.insert(sources, node, [len(sources), len(sources) + 1])
        length, steps = _measured(problem, _matched(tree, problem), repr(tree.names[sample]))
        more, worse = (
            round(problem.in_steps(steps) - before, 9),
            round(problem.score(length) - score, 9),
        )
        placements.append(Placement(more, worse, len(tied), tied[:most_branches]))
    numbers = _numbers(sources)
    placements = [replace(own, branches=numbers[own.branches]) for own in placements]
    return Enlarged(tree, sources, length, problem.in_steps(steps), placements)


def _cheapest_branches(problem: Problem, tree: Tree, sample: int) -> NDArray[np.intp]:
    """Where the root matters, the branch above it counts too."""
    nodes = np.arange(0 if problem.rooted or len(tree.parents) == 1 else 1, len(tree.parents))
    at_root = np.flatnonzero(tree.parents == 0)
    if len(at_root) == 2 and not problem.rooted and not nodes_shorten(problem):
        nodes = nodes[nodes != at_root[1]]
    taxa = np.sort(np.append(tree.tip_labels, sample))
    own, tip = _matched(tree, problem, taxa), int(taxa.searchsorted(sample))
    lengths: list[int] = []
    for some in np.array_split(nodes, len(nodes) ** 2 // _NODES_AT_ONCE + 1):
        lengths += tree_lengths(problem, [_with_tip(own, node, tip) for node in some.tolist()])
    least = min((length for length in lengths if length != FORBIDDEN), default=FORBIDDEN)
    return nodes.compress(np.array(lengths) == least)


def _with_tip(tree: Tree, node: int, label: int) -> Tree:
    """A new node and its tip come just before the node, in whose branch they lie."""
    moved = tree.parents + 2 * (tree.parents >= node).astype(np.int32)
    new = np.array([moved[node], node, node], dtype=np.int32)
    return Tree(
        np.concatenate([moved[:node], new, moved[node + 1 :]]),
        np.concatenate([tree.labels[:node], np.array([-1, label], np.int32), tree.labels[node:]]),
        tree.names,
    )


def _matched(tree: Tree, problem: Problem, taxa: NDArray[np.int32] | None = None) -> Tree:
    taxa = np.sort(tree.tip_labels) if taxa is None else taxa
    labels = np.where(tree.labels < 0, -1, taxa.searchsorted(tree.labels))
    return Tree(tree.parents, labels.astype(np.int32), problem.taxa)


def _measured(problem: Problem, tree: Tree, subject: str) -> tuple[int, int]:
    steps = pattern_steps(problem, tree)
    if (length := problem.length(steps)) == FORBIDDEN:
        raise InputError(f"{subject} cannot do without a forbidden change", field="step_matrix")
    return length, int(steps @ problem.weights)


def _numbers(order: NDArray[np.int32]) -> NDArray[np.int32]:
    """Each node's place in the order, and -1 for -1."""
    numbers = np.full(len(order) + 1, -1, dtype=np.int32)
    numbers[order] = np.arange(len(order))
    return numbers


def with_given_details(found: Enlarged, given: Tree, labels: Sequence[str | None]) -> Tree:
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
