"""The lengths of given trees, in terms that don't depend on any caller's order of sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.costs.character_types import longest_site
from fewsteps.data.costs.characters import FORBIDDEN, CharacterGroup
from fewsteps.data.costs.step_limits import step_limits
from fewsteps.data.digest import digest
from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch
from fewsteps.genomes.differences import Differences
from fewsteps.scoring.problem import Problem

ENGINE_VERSION = 1
"""Part of every score's key. Raise it whenever a change can alter a `PatternScores`."""

_GENOME_TREES_AT_ONCE = 64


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
    lengths: list[int] = _score(problem, trees, per_pattern=False)[0].tolist() if trees else []
    return lengths


def score_key(problem: Problem, trees: Sequence[Tree]) -> str:
    """Child order, branch lengths and inner labels don't change the key; the root does."""
    batch = _batch(problem, trees)
    topologies = _kernels.portable.canonical_parents(
        batch.parents, batch.labels, batch.starts, len(problem.taxa)
    )
    width = np.min_scalar_type(-int(np.diff(batch.starts).max()))
    return digest("score", ENGINE_VERSION, problem.key, batch.starts, topologies.astype(width))


def score_patterns(problem: Problem, trees: Sequence[Tree]) -> PatternScores:
    """Score all the trees, and the first shortest of them pattern by pattern."""
    if problem.implied:
        lengths, steps = np.array(tree_lengths(problem, trees)), None
    else:
        lengths, steps = _score(problem, trees, per_pattern=True)
    chosen = int(lengths.argmin())
    if steps is None or chosen != 0:
        steps = pattern_steps(problem, trees[chosen])
    return PatternScores(lengths, chosen, steps, *step_limits(problem))


def pattern_steps(problem: Problem, tree: Tree) -> NDArray[np.int64]:
    """In units of `1 / problem.cost_scale`, or `FORBIDDEN`."""
    return _score(problem, [tree], per_pattern=True)[1]


def _batch(problem: Problem, trees: Sequence[Tree]) -> TreeBatch:
    if any(names != problem.taxa for names in {id(t.names): t.names for t in trees}.values()):
        raise ValueError("the trees' names must be the problem's taxa; match them first")
    return TreeBatch.of(trees)


def _score(
    problem: Problem, trees: Sequence[Tree], *, per_pattern: bool
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The trees' weighted steps and, if asked, the first tree's steps per pattern."""
    if problem.differences:
        return _score_genomes(problem, problem.differences, trees)
    batch = _batch(problem, trees)
    by_group = [_score_group(problem, group, batch, per_pattern) for group in problem.groups]
    if own := problem.continuous:
        by_group.append(
            _kernels.portable.continuous_lengths(
                own.lows, own.highs, own.weights, batch.parents, batch.labels, batch.starts
            )
        )
    lengths = np.array([lengths for lengths, _ in by_group])
    totals = np.where((lengths == FORBIDDEN).any(axis=0), FORBIDDEN, lengths.sum(axis=0))
    return totals, np.concatenate([steps for _, steps in by_group])


def _score_genomes(
    problem: Problem, differences: Differences, trees: Sequence[Tree]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    held, weights, lengths = differences.held(), problem.weights, []
    for start in reversed(range(0, len(trees), _GENOME_TREES_AT_ONCE)):
        batch = _batch(problem, trees[start : start + _GENOME_TREES_AT_ONCE])
        steps = _kernels.portable.genome_steps(held, batch.parents, batch.labels, batch.starts)
        lengths.append(steps @ weights)
    return np.concatenate(lengths[::-1]), steps[0]


def _score_group(
    problem: Problem, group: CharacterGroup, batch: TreeBatch, per_pattern: bool
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    kind = group.type
    lengths, steps = _kernels.vector.tree_lengths(
        group.codes,
        group.state_sets,
        kind.costs,
        kind.root_costs,
        -1 if kind.root_state is None else kind.root_state,
        group.weights,
        batch.parents,
        batch.labels,
        batch.starts,
        model=kind.model,
        longest=longest_site(kind, len(problem.taxa)),
        per_pattern=per_pattern,
    )
    unit = problem.cost_scale if kind.model in ("unordered", "inapplicable") else 1
    fixed = group.fixed_steps
    return (
        np.where(lengths == FORBIDDEN, FORBIDDEN, lengths * unit + fixed @ group.weights),
        np.where(steps == FORBIDDEN, FORBIDDEN, steps * unit + fixed) if per_pattern else steps,
    )
