"""The lengths of given trees, in terms that don't depend on any caller's order of sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.digest import digest
from fewsteps.data.tree import Tree
from fewsteps.scoring.problem import Problem
from fewsteps.versions import ENGINES


@dataclass(frozen=True, eq=False)
class PatternScores:
    """What is stored under a `score_key`.

    `lengths` are those of `tree_lengths`. `steps` are for the tree with index `tree`: the first
    shortest, or the first of infinite length if there is one. `least` and `most` are those of
    `step_limits`. The last three are per pattern, in units of `1 / Problem.cost_scale`.
    """

    lengths: NDArray[np.int64]
    tree: int
    steps: NDArray[np.int64]
    least: NDArray[np.int64]
    most: NDArray[np.int64]


def tree_lengths(problem: Problem, trees: Sequence[Tree]) -> list[int]:
    """Each tree's length, as `Problem` defines it, or `FORBIDDEN` if it is infinite.

    The trees are as `match` returns them. Patterns of weight zero play no part.
    """
    if problem.implied:
        return [problem.length(pattern_steps(problem, tree)) for tree in trees]
    lengths: list[int] = problem.count_steps(trees, per_pattern=False)[0].tolist() if trees else []
    return lengths


def score_key(problem: Problem, trees: Sequence[Tree]) -> str:
    """Child order, branch lengths and inner labels don't change the key; the root does."""
    batch = problem.batch_of(trees)
    topologies = _kernels.portable.canonical_parents(
        batch.parents, batch.labels, batch.starts, len(problem.taxa)
    )
    width = np.min_scalar_type(-int(np.diff(batch.starts).max()))
    return digest("score", ENGINES["score"], problem.key, batch.starts, topologies.astype(width))


def score_patterns(problem: Problem, trees: Sequence[Tree]) -> PatternScores:
    """Score all the trees, and the first shortest of them pattern by pattern."""
    if problem.implied:
        lengths, steps = np.array(tree_lengths(problem, trees)), None
    else:
        lengths, steps = problem.count_steps(trees, per_pattern=True)
    chosen = int(lengths.argmin())
    if steps is None or chosen != 0:
        steps = pattern_steps(problem, trees[chosen])
    return PatternScores(lengths, chosen, steps, *problem.step_limits)


def pattern_steps(problem: Problem, tree: Tree) -> NDArray[np.int64]:
    """In units of `1 / problem.cost_scale`, or `FORBIDDEN`."""
    return problem.count_steps([tree], per_pattern=True)[1]
