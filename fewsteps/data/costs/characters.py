"""Characters with their costs, in the terms in which the kernels score them."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Model = Literal["unordered", "ordered", "irreversible", "dollo", "step_matrix", "inapplicable"]

FORBIDDEN = -1
"""Stands for an infinite cost in `CharacterType.costs` and `root_costs`."""


@dataclass(frozen=True, eq=False)
class CharacterType:
    """How a class of characters changes, in the terms of Sankoff's algorithm.

    `costs[parent, child]` and `root_costs[state]` are in units of `1 / Problem.cost_scale`. Every
    model fills them in, so Sankoff's algorithm scores them all and `model` only permits shortcuts.

    Dollo's rule is not a property of single branches. It is enforced by a surcharge on each origin
    of a state, on a branch or at the root, that outweighs any number of losses. The best
    reconstruction then has the fewest origins, which is the same number on every tree, and
    `CharacterGroup.surcharges` takes them off again.

    An `inapplicable` character is unordered, with the gap as its last state. Which nodes have the
    gap is settled first, and Sankoff's algorithm gives states to the others. Each region of them
    costs a step, and a surcharge takes the first one off.

    `rooted` says whether moving the root can change a tree's length: costs are asymmetric or the
    root's state is fixed. Dollo characters with a free root are not rooted.
    """

    model: Model
    states: tuple[str, ...]
    costs: NDArray[np.int64]
    root_costs: NDArray[np.int64]
    root_state: int | None
    rooted: bool


@dataclass(frozen=True, eq=False)
class CharacterGroup:
    """The distinct site patterns of one character type.

    `state_sets[codes[taxon, pattern]]` has bit `i` set if the cell may have `type.states[i]`.
    `weights` are summed over each pattern's sites, in units of `1 / Problem.weight_scale`, and may
    be zero. A pattern's steps are its Sankoff length plus its `fixed_steps`.

    Where polymorphism is counted, `inside_steps[code]` are the steps within a taxon with that cell.
    """

    type: CharacterType
    codes: NDArray[np.uint16]
    state_sets: NDArray[np.uint64]
    weights: NDArray[np.int64]
    surcharges: NDArray[np.int64]
    inside_steps: NDArray[np.int64] | None = None

    @property
    def for_kernels(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any], int]:
        """The cells and the costs, as the first arguments of the scoring kernels."""
        root_state = -1 if self.type.root_state is None else self.type.root_state
        return self.codes, self.state_sets, self.type.costs, self.type.root_costs, root_state

    @property
    def fixed_steps(self) -> NDArray[np.int64]:
        if self.inside_steps is None:
            return -self.surcharges
        inside: NDArray[np.int64] = self.inside_steps[self.codes].sum(axis=0)
        return inside - self.surcharges


@dataclass(frozen=True, eq=False)
class ContinuousGroup:
    """The distinct continuous characters, in which a change costs its size.

    `lows` and `highs` are the ends of each cell's range, by taxon and pattern, in units of
    `1 / Problem.cost_scale`. A missing cell spans all the others.
    """

    lows: NDArray[np.int64]
    highs: NDArray[np.int64]
    weights: NDArray[np.int64]

    @property
    def spans(self) -> NDArray[np.int64]:
        spans: NDArray[np.int64] = self.highs.max(axis=0) - self.lows.min(axis=0)
        return spans

    @property
    def limits(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The least steps, and those on the star tree.

        There, the highest low end is paired with the lowest high end, and so on inwards.
        """
        apart = np.maximum(np.sort(self.lows, axis=0)[::-1] - np.sort(self.highs, axis=0), 0)
        return apart[0], apart.sum(axis=0)
