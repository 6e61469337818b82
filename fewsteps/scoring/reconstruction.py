"""Ancestral states, changes and branch lengths, by pattern and so in no caller's order."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.choices import Optimization
from fewsteps.data.costs.characters import FORBIDDEN, CharacterType
from fewsteps.data.digest import digest
from fewsteps.data.tree import Tree
from fewsteps.scoring.continuous import NodeValues, reconstruct_values
from fewsteps.scoring.problem import Problem

ENGINE_VERSION = 1
"""Part of every reconstruction's key. Raise it whenever a change can alter a `Reconstruction`."""

_LOG_OF_EXACT = math.log(1e11)


@dataclass(frozen=True, eq=False)
class Changes:
    """Columns with an entry for each change on the branch that leads to a node.

    A start is a state's index and an end a set of states, since an ambiguous tip may have several
    that are cheapest. `shares` are of all the reconstructions; a `certain` change is in each.
    """

    nodes: NDArray[np.int32]
    patterns: NDArray[np.int32]
    starts: NDArray[np.uint8]
    ends: NDArray[np.uint64]
    shares: NDArray[np.float64]
    certain: NDArray[np.uint8]


_NO_CHANGES = tuple(
    np.empty(0, dtype=kind) for kind in (np.int32, np.int32, np.uint8, np.uint64, float, np.uint8)
)


@dataclass(frozen=True, eq=False)
class Synapomorphies:
    """Columns with an entry for each node that has one state which its parent cannot have.

    A state is a set of one. It is `unique` if it arises nowhere else and is never reversed.
    """

    nodes: NDArray[np.int64]
    patterns: NDArray[np.int64]
    states: NDArray[np.uint64]
    unique: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class StateRuns:
    """A place is `pattern * nodes + node`. From each up to the next, the nodes have one set."""

    places: NDArray[np.int64]
    sets: NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """`states[pattern, node]` is a set of states, which is empty if the pattern is impossible.

    `steps` and `counts` are by pattern. `lengths`, `least` and `greatest` are by node, in the
    units of `Problem.scale`. `least`, `greatest` and `counts` are over all reconstructions,
    whatever the optimization. Only the root of a Dollo character can have a length of its own.

    `states`, `counts` and `changes` are of the discrete patterns, and `values` of the continuous.

    What several trees have in common also has `synapomorphies`, which don't follow from its states,
    and marks the patterns whose `steps_vary` among the trees.

    Genomes have `runs` in place of `states`, and an empty count where it is too large to be exact.
    """

    steps: NDArray[np.int64]
    lengths: NDArray[np.float64]
    least: NDArray[np.int64]
    greatest: NDArray[np.int64]
    states: NDArray[np.uint64]
    counts: tuple[str, ...]
    changes: Changes
    synapomorphies: Synapomorphies | None = None
    steps_vary: NDArray[np.bool_] | None = None
    values: NodeValues | None = None
    runs: StateRuns | None = None

    def states_at(self, patterns: Any, nodes: Any) -> NDArray[np.uint64]:
        """`states[patterns, nodes]`."""
        if self.runs is None:
            return np.asarray(self.states[patterns, nodes])
        places = np.asarray(patterns, dtype=np.int64) * len(self.lengths) + nodes
        found = self.runs.sets[self.runs.places.searchsorted(places, "right") - 1]
        return np.asarray(found, dtype=np.uint64)

    def states_of(self, patterns: NDArray[np.int64]) -> NDArray[np.uint64]:
        """By pattern and node."""
        if self.runs is None:
            return self.states[patterns]
        return self.states_at(patterns[:, None], np.arange(len(self.lengths)))


def reconstruction_key(problem: Problem, tree: Tree, optimization: Optimization) -> str:
    return digest("states", ENGINE_VERSION, problem.key, tree.parents, tree.labels, optimization)


def reconstruct(
    problem: Problem, tree: Tree, optimization: Optimization = "mpr", *, lengths_only: bool = False
) -> Reconstruction:
    """The tree is as `match` returns it. `lengths_only` leaves out states, counts and changes."""
    if problem.differences:
        return _of_genomes(problem, tree, optimization, lengths_only)
    parts, values = list(_by_group(problem, tree, optimization, lengths_only)), None
    if problem.continuous:
        *own, values = reconstruct_values(problem.continuous, tree, optimization)
        parts.append((*own, np.empty((0, len(tree.parents)), dtype=np.uint64), (), _NO_CHANGES))
    steps, lengths, states, counts, changes = zip(*parts, strict=True)
    means, least, greatest = (np.sum(column, axis=0) for column in zip(*lengths, strict=True))
    return Reconstruction(
        np.concatenate(steps),
        means,
        least,
        greatest,
        np.concatenate(states),
        tuple(count for group in counts for count in group),
        Changes(*map(np.concatenate, zip(*changes, strict=True))),
        values=values,
    )


def _of_genomes(
    problem: Problem, tree: Tree, optimization: Optimization, lengths_only: bool
) -> Reconstruction:
    assert problem.differences is not None
    steps, logarithms, lengths, runs, changes = _kernels.portable.reconstruct_genomes(
        problem.differences.held(),
        tree.parents,
        tree.labels,
        problem.weights,
        _kernels.portable.Optimization[optimization],
        lengths_only,
    )
    counts = (
        str(round(math.exp(own))) if own < _LOG_OF_EXACT else "" for own in logarithms.tolist()
    )
    no_states = np.empty((0, 0), dtype=np.uint64)
    return Reconstruction(
        steps, *lengths, no_states, tuple(counts), Changes(*changes), runs=StateRuns(*runs)
    )


def with_lengths(problem: Problem, tree: Tree, found: Reconstruction) -> Tree:
    lengths = found.lengths / problem.scale
    lengths[0] = lengths[0] or np.nan
    return replace(tree, lengths=lengths)


def _by_group(
    problem: Problem, tree: Tree, optimization: Optimization, lengths_only: bool
) -> Iterator[tuple[Any, ...]]:
    first_pattern = 0
    for group in problem.groups:
        kind = group.type
        totals, lengths, states, counts, (nodes, patterns, *rest) = _kernels.portable.reconstruct(
            group.codes,
            group.state_sets,
            kind.costs,
            kind.root_costs,
            -1 if kind.root_state is None else kind.root_state,
            tree.parents,
            tree.labels,
            group.weights,
            *_steps(kind, problem.cost_scale),
            _kernels.portable.Optimization[optimization],
            lengths_only,
            kind.model == "inapplicable",
        )
        steps = np.where(totals == FORBIDDEN, FORBIDDEN, totals + group.fixed_steps)
        if group.inside_steps is not None:  # They go on the taxon's own branch.
            inside = np.append(group.inside_steps[group.codes] @ group.weights, 0)[tree.labels]
            lengths = tuple(column + inside for column in lengths)
        yield steps, lengths, states, counts, (nodes, patterns + first_pattern, *rest)
        first_pattern += len(group.weights)


def _steps(kind: CharacterType, scale: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The costs of changes and of the root's states, without Dollo's surcharges."""
    levels = np.arange(len(kind.states)) * scale
    if kind.model != "dollo":
        return kind.costs, np.zeros_like(levels)
    above = 0 * levels if kind.root_state is None else levels - levels[kind.root_state]
    return abs(levels - levels[:, None]), above
