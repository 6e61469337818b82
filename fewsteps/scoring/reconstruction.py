"""Ancestral states, changes and branch lengths, by pattern and so in no caller's order."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps.scoring.continuous import NodeValues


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
    whatever the optimization. The root can have a length only under Dollo's rule.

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
