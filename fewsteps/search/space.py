"""The trees that a search ranges over, and their costs in the form that the kernels take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.character_types import triangle_warning
from fewsteps.data.problem import FORBIDDEN, CharacterGroup, CharacterType, Problem
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError

BinaryTrees = NDArray[np.int32]
"""One tree a row, as `Parents` in the kernels' topology.hpp. Equal trees have equal rows."""

_ANCESTOR = -1
_LONGEST_LENGTH = 2**60
_LEAST_GROUP_WEIGHT = 16
_MOST_TOLD_APART = 8
_OUTSIDE, _INSIDE, _EITHER = range(3)
_SIDES = np.array([0b01, 0b10, 0b11], dtype=np.uint64)


@dataclass(frozen=True)
class Steering:
    """Taxa are indices into `Problem.taxa`, and all is sorted, so equal demands are equal values.

    Among the `backbone`'s taxa a tree must have all the `groups`, and among all taxa it must lack
    the `absent` one. Groups are clades where the root matters; elsewhere each is the side of a
    split that lacks the first taxon. `start` is a row of `BinaryTrees` that may lack leaves.
    """

    outgroup: tuple[int, ...] = ()
    backbone: tuple[int, ...] = ()
    groups: tuple[tuple[int, ...], ...] = ()
    absent: tuple[int, ...] = ()
    start: tuple[int, ...] = ()


UNSTEERED = Steering()


def is_rooted(problem: Problem) -> bool:
    return problem.rooted or len(problem.taxa) == 2


def nodes_shorten(problem: Problem) -> bool:
    """Whether a further node on a branch, such as a root, can make a tree shorter."""
    kinds = (group.type for group in problem.groups)
    return any(kind.model == "step_matrix" and triangle_warning(kind) for kind in kinds)


class TreeSpace:
    """Binary trees on numbered leaves.

    The leaves are the taxa in order. Where the root matters they follow an ancestor without data,
    whose place in an unrooted tree marks the root. Lengths are as `Problem` defines them.

    Each required group is a binary character that outweighs all the data, less the one step that
    it must take. So every method honours it, and a tree that breaks it is longer than `longest`.
    """

    def __init__(self, problem: Problem, steering: Steering = UNSTEERED) -> None:
        self.problem = problem
        self.steering = steering
        self.rooted = is_rooted(problem)
        self._rows = list(range(_ANCESTOR if self.rooted else 0, len(problem.taxa)))
        self.leaves = len(self._rows)
        self._groups = [group for group in problem.groups if group.weights.any()]

        self._most_steps = sum(self._longest(own, _max_cost(own.type)) for own in self._groups)
        self.longest = self._most_steps
        """No tree that avoids the forbidden changes is longer."""

        if problem.implied:
            heights = np.ceil(problem.implied.heights).astype(np.int64).tolist()
            self.longest = sum(map(mul, heights, problem.weights.tolist()))

        self.absent_group = tuple(taxon + self.rooted for taxon in steering.absent) or None
        """The leaves on one side of a split that no tree may have. Leaf 0 is on the other."""

        self._sides = self._required_sides()
        self._group_weight = max(_LEAST_GROUP_WEIGHT, 1 << self.longest.bit_length())
        self._costs = [self._finite_costs(group.type) for group in self._groups]
        worst = sum(
            self._longest(group, int(max(costs.max(), root_costs.max())))
            for group, (costs, root_costs) in zip(self._groups, self._costs, strict=True)
        )
        # Under implied weights the kernel puts a ceiling on what broken constraints cost.
        broken = _MOST_TOLD_APART if problem.implied else self.leaves * self._sides.shape[1]
        worst += self._group_weight * broken
        if worst >= _LONGEST_LENGTH:
            raise InputError(
                "the weights and costs are too large, or have too many decimals, for a search to "
                "add them exactly; round them"
            )

    @cached_property
    def matrix(self) -> _kernels.vector.Matrix:
        return self.pack(range(self.leaves))

    def pack(
        self, order: Sequence[int], *, relaxed: bool = False, simplify: bool = True
    ) -> _kernels.vector.Matrix:
        """The matrix with the leaves in another order, which must start with any ancestor.

        `relaxed` lets every branch, the root's stem included, take detours through other states.
        Adding a leaf then never shortens a tree, and no tree is longer than under the real costs.
        Without `simplify`, characters keep the states that cannot tell trees apart.
        """
        characters = _kernels.vector.SearchCharacters([self._rows[leaf] for leaf in order])
        characters.simplify = simplify
        is_implied = self.problem.implied is not None
        if is_implied:
            characters.weigh_by(*self._distortions())
        first = 0
        for group, costs in zip(self._groups, self._costs, strict=True):
            # Under implied weights, a pattern's weight is part of its distortion.
            weights = np.sign(group.weights) if is_implied else group.weights
            if (series := _as_unordered(group)) is not None:
                for state_sets, step in series:
                    characters.add_unordered(group.codes, state_sets, weights * step, first=first)
            else:
                costs = _with_detours(*costs) if relaxed else costs
                characters.add_step_matrix(group.codes, group.state_sets, weights, *costs, first)
                characters.constant -= 0 if is_implied else int(group.surcharges @ weights)
            first += len(weights)
        count = self._sides.shape[1]
        if count:
            weights = np.full(count, 1 if is_implied else self._group_weight, dtype=np.int64)
            characters.add_unordered(self._sides, _SIDES, weights, int(_SIDES[_OUTSIDE]), first)
            characters.constant -= 0 if is_implied else count * self._group_weight
        if count or is_implied:
            characters.fixed_weight = self._group_weight
        return _kernels.vector.Matrix(characters)

    def _distortions(self) -> list[NDArray[Any]]:
        """The columns of the kernel's `Distortion`s: for the patterns, then the required groups."""
        implied, groups = self.problem.implied, self.problem.groups
        assert implied is not None
        sizes = [len(group.weights) for group in groups]
        is_packed = np.repeat([group.weights.any() for group in groups], sizes)
        columns = [
            implied.least + np.concatenate([group.surcharges for group in groups]),
            implied.concavities,
            implied.heights,
            self.problem.weights,
            np.repeat([2 * self.leaves * _max_cost(group.type) for group in groups], sizes),
            np.full(sum(sizes), 2 * self._most_steps + 1),
        ]
        # A required group costs nothing for its one step, and a penalty for each further one.
        of_a_group = (1, 1, 0, 0, 1, 1)
        return [
            np.append(column[is_packed], np.full(self._sides.shape[1], value, column.dtype))
            for column, value in zip(columns, of_a_group, strict=True)
        ]

    @cached_property
    def required_splits(self) -> list[tuple[list[int], list[int]]]:
        """For each required group, the leaves in it and those that must be outside it."""
        sides = np.pad(self._sides, ((int(self.rooted), 0), (0, 0)), constant_values=_OUTSIDE)
        return [
            (np.flatnonzero(side == _INSIDE).tolist(), np.flatnonzero(side == _OUTSIDE).tolist())
            for side in sides.T
        ]

    def _required_sides(self) -> NDArray[np.uint16]:
        """Each taxon's side of each required group. The outgroup's groups come first."""
        steering, taxa = self.steering, range(len(self.problem.taxa))
        groups: list[tuple[Sequence[int], Sequence[int]]] = []
        if outgroup := steering.outgroup:
            ingroup = sorted(set(taxa) - set(outgroup))
            groups = [(side, taxa) for side in (outgroup, ingroup) if self.rooted or 0 not in side]
            groups = [group for group in groups if 1 < len(group[0]) < self.leaves - 1]
        groups += [(group, steering.backbone) for group in steering.groups]
        sides = np.full((len(taxa), len(groups)), _EITHER, dtype=np.uint16)
        for column, (group, among) in enumerate(groups):
            sides[list(among), column] = _OUTSIDE
            sides[list(group), column] = _INSIDE
        return sides

    @property
    def has_detours(self) -> bool:
        """Whether `relaxed` makes any difference."""
        return any(
            not np.array_equal(given, relaxed)
            for costs in self._costs
            for given, relaxed in zip(costs, _with_detours(*costs), strict=True)
        )

    def no_trees(self) -> BinaryTrees:
        return np.empty((0, 2 * self.leaves - 2), dtype=np.int32)

    def named(self, trees: BinaryTrees) -> tuple[Tree, ...]:
        """An unrooted tree comes with the first taxon as one of its root's three children."""
        parents, leaves = _kernels.vector.in_preorder(trees, self.rooted)
        labels = np.array([*self._rows, -1], dtype=np.int32)[leaves]
        return tuple(Tree(*pair, self.problem.taxa) for pair in zip(parents, labels, strict=True))

    def _longest(self, group: CharacterGroup, max_cost: int) -> int:
        return 2 * self.leaves * max_cost * sum(group.weights.tolist())

    def _finite_costs(self, kind: CharacterType) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Costs and root costs with a forbidden change made to cost more than any way round it."""
        # If the root may have a state that can change into all others, each site has a way round
        # on every tree. If not, a tree without one must be longer than all trees that have one.
        always_avoidable = ((kind.costs != FORBIDDEN).all(1) & (kind.root_costs != FORBIDDEN)).any()
        penalty = (self.leaves + 1) * _max_cost(kind) if always_avoidable else 2 * self._most_steps
        penalty = min(penalty + 1, _LONGEST_LENGTH)
        return (
            np.where(kind.costs == FORBIDDEN, penalty, kind.costs),
            np.where(kind.root_costs == FORBIDDEN, penalty, kind.root_costs),
        )


def _max_cost(kind: CharacterType) -> int:
    return int(max(kind.costs.max(), kind.root_costs.max()))


def _with_detours(
    costs: NDArray[np.int64], root_costs: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The shortest paths between states (Floyd and Warshall), and from the root to each."""
    for state in range(len(costs)):
        costs = np.minimum(costs, costs[:, state, None] + costs[state])
    return costs, (root_costs[:, None] + costs).min(axis=0)


def _as_unordered(group: CharacterGroup) -> list[tuple[NDArray[np.uint64], int]] | None:
    """Unordered characters that add up to the group's, as state sets and the cost of a step."""
    kind = group.type
    if len(kind.states) == 1:
        return []
    if kind.root_costs.any():
        return None
    step = int(kind.costs[0, 1])
    places = np.arange(len(kind.states))
    distances = abs(places[:, None] - places)
    if step >= 0 and np.array_equal(kind.costs, step * (distances > 0)):
        return [(group.state_sets, step)]
    if step >= 0 and np.array_equal(kind.costs, step * distances) and _all_ranges(group):
        # Additive binary coding (Farris, Kluge and Eckardt 1970): one character for each step.
        sets = group.state_sets
        lower = [np.uint64((1 << place) - 1) for place in range(1, len(kind.states))]
        return [
            ((((sets & low) != 0) + 2 * ((sets & ~low) != 0)).astype(np.uint64), step)
            for low in lower
        ]
    return None


def _all_ranges(group: CharacterGroup) -> bool:
    """Whether no cell skips a state, as {02} does."""
    return all("0" not in f"{cell:b}".strip("0") for cell in group.state_sets.tolist())
