"""The trees that a search ranges over, and their costs in the form that the kernels take."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.costs.characters import FORBIDDEN, CharacterGroup, CharacterType
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.problem import is_rooted
from fewsteps.search.packing import (
    FiniteCosts,
    continuous_packing,
    needs_relaxing,
    packing_of,
    unordered_steps,
)
from fewsteps.trees.rooting import root_on_outgroup

BinaryTrees = NDArray[np.int32]
"""One tree a row, as `Parents` in the kernels' topology.hpp. Equal trees have equal rows."""

_ANCESTOR = -1
_LONGEST_LENGTH = 2**60
_LEAST_GROUP_WEIGHT = 16
_MOST_TOLD_APART = 8
_BINS = 100
"""Under implied weights few trees have the same score, so a histogram counts by 0.01."""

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

    def requires(self, members: Sequence[int], problem: MatrixProblem) -> bool:
        """Whether every tree must have this group, which is given as `groups` are."""
        group, taxa = tuple(sorted(members)), range(len(problem.taxa))
        ingroup = tuple(sorted(set(taxa) - set(self.outgroup)))
        return group in (self.outgroup, ingroup) or (
            len(self.backbone) == len(taxa) and group in self.groups
        )


UNSTEERED = Steering()


class TreeSpace:
    """Binary trees on numbered leaves.

    The leaves are the taxa in order. Where the root matters they follow an ancestor without data,
    whose place in an unrooted tree marks the root. Lengths are as `Problem` defines them.

    Each required group is a binary character that outweighs all the data, less the one step that
    it must take. So every method honours it, and a tree that breaks it is longer than `longest`.
    """

    def __init__(self, problem: MatrixProblem, steering: Steering = UNSTEERED) -> None:
        self.problem = problem
        self.steering = steering
        self.rooted = is_rooted(problem)
        self._rows = list(range(_ANCESTOR if self.rooted else 0, len(problem.taxa)))
        self.leaves = len(self._rows)
        self._groups = problem.groups

        # No tree has more steps than this within its taxa and in its continuous characters.
        apart = sum(int(group.fixed_steps.clip(0) @ group.weights) for group in self._groups)
        if problem.continuous:
            apart += int(problem.continuous.limits[1] @ problem.continuous.weights)
        discrete = sum(self._longest(group, _max_cost(group.type)) for group in self._groups)
        self._most_steps = apart + discrete
        self.longest = self._most_steps
        """No tree that avoids the forbidden changes is longer."""

        if problem.implied:
            heights = np.ceil(problem.implied.heights).astype(np.int64).tolist()
            self.longest = sum(map(mul, heights, problem.weights.tolist()))

        self.absent_group = tuple(taxon + self.rooted for taxon in steering.absent) or None
        """The leaves on one side of a split that no tree may have. Leaf 0 is on the other."""

        self._sides = self._required_sides()
        self._unit = _unordered_unit(problem)
        self.bin_width = _bin_width(problem)
        # A tree that breaks a group must not even share a histogram's bin with one that doesn't.
        in_units = 1 << ((self.longest + self.bin_width - 1) // self._unit).bit_length()
        self._group_weight = max(_LEAST_GROUP_WEIGHT, in_units) * self._unit
        self._costs = [self._finite_costs(group.type) for group in self._groups]
        worst = apart + sum(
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

    @cached_property
    def words(self) -> int:
        """The matrix's size, which sets a search's effort. Inapplicable cells don't add to it."""
        has_regions = any(group.type.model == "inapplicable" for group in self._groups)
        return (self.pack(range(self.leaves), relaxed=True) if has_regions else self.matrix).words

    def pack(
        self, order: Sequence[int], *, relaxed: bool = False, simplify: bool = True
    ) -> _kernels.vector.Matrix:
        """The matrix with the leaves in another order, which must start with any ancestor.

        `relaxed` lets every branch, the root's stem included, take detours through other states,
        and takes inapplicable cells as missing. Adding a leaf then never shortens a tree, and no
        tree is longer than under the real costs. Without `simplify`, characters keep the states
        that cannot tell trees apart.
        """
        characters = _kernels.vector.SearchCharacters([self._rows[leaf] for leaf in order])
        characters.simplify = simplify
        characters.unordered_unit = self._unit
        problem, is_implied = self.problem, self.problem.implied is not None
        packings = [
            packing_of(group, costs, relaxed=relaxed, simplify=simplify)
            for group, costs in zip(self._groups, self._costs, strict=True)
        ]
        packings += [continuous_packing(problem.continuous)] if problem.continuous else []
        fixed_steps = np.concatenate([packing.fixed_steps for packing in packings])
        # Under implied weights, a pattern's weight is part of its distortion.
        weights = np.sign(problem.weights) if is_implied else problem.weights
        if is_implied:
            characters.weigh_by(*self._distortions(fixed_steps))
        else:
            characters.constant = int(fixed_steps @ weights)
        first = 0
        for packing in packings:
            if (part := weights[first : first + len(packing.fixed_steps)]).any():
                packing.add(characters, part, first)
            first += len(part)
        count = self._sides.shape[1]
        if count:
            weights = np.full(count, 1 if is_implied else self._group_weight, dtype=np.int64)
            characters.add_unordered(self._sides, _SIDES, weights, int(_SIDES[_OUTSIDE]), first)
            characters.constant -= 0 if is_implied else count * self._group_weight
        if count or is_implied:
            characters.fixed_weight = self._group_weight
        return _kernels.vector.Matrix(characters)

    def _distortions(self, fixed_steps: NDArray[np.int64]) -> list[NDArray[Any]]:
        """The columns of the kernel's `Distortion`s: for the patterns, then the required groups."""
        problem, implied = self.problem, self.problem.implied
        assert implied is not None
        costliest = [np.full_like(group.weights, _max_cost(group.type)) for group in self._groups]
        costliest += [problem.continuous.spans] if problem.continuous else []
        columns = [
            implied.least - fixed_steps,
            implied.concavities,
            implied.heights,
            problem.weights,
            2 * self.leaves * np.concatenate(costliest),
            np.full(len(fixed_steps), 2 * self._most_steps + 1),
        ]
        # A required group costs nothing for its one step, and a penalty for each further one.
        of_a_group = (1, 1, 0, 0, 1, 1)
        return [
            np.append(column, np.full(self._sides.shape[1], value, column.dtype))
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
    def needs_relaxing(self) -> bool:
        """Whether `relaxed` makes any difference."""
        pairs = zip(self._groups, self._costs, strict=True)
        return any(needs_relaxing(group, costs) for group, costs in pairs if group.weights.any())

    def no_trees(self) -> BinaryTrees:
        return np.empty((0, 2 * self.leaves - 2), dtype=np.int32)

    def named(self, trees: BinaryTrees) -> tuple[Tree, ...]:
        """An unrooted tree comes with the first taxon as one of its root's three children."""
        parents, leaves = _kernels.vector.in_preorder(trees, self.rooted)
        labels = np.array([*self._rows, -1], dtype=np.int32)[leaves]
        return tuple(Tree(*pair, self.problem.taxa) for pair in zip(parents, labels, strict=True))

    def resolved(self, tree: Tree) -> tuple[int, ...]:
        """A tree of all the taxa as a row of `BinaryTrees`, with a ladder for each polytomy."""
        tree = tree if self.rooted else root_on_outgroup(tree, self.problem.taxa[:1])
        tops = np.where(tree.labels < 0, 0, tree.labels + self.rooted).tolist()
        row, parents = [-1] * self.leaves, tree.parents.tolist()
        for node in range(len(parents) - 1, 0, -1):
            top, other = tops[node], tops[parents[node]]
            if top and other:
                row[top] = row[other] = len(row)
                row.append(-1)
            tops[parents[node]] = len(row) - 1 if top and other else top or other
        row[tops[0]] = 0
        return tuple(row)

    def _longest(self, group: CharacterGroup, max_cost: int) -> int:
        return 2 * self.leaves * max_cost * sum(group.weights.tolist())

    def _finite_costs(self, kind: CharacterType) -> FiniteCosts:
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


def _unordered_unit(problem: MatrixProblem) -> int:
    """Beside measurements with three decimals, every other step costs a multiple of 1,000."""
    if problem.implied or problem.continuous is None:
        return 1
    return math.gcd(*(step for group in problem.groups for step in unordered_steps(group))) or 1


def _bin_width(problem: MatrixProblem) -> int:
    """Of a histogram. Continuous characters get a power of ten that gives at most 10,000 bins."""
    if problem.implied:
        return problem.implied.unit * problem.weight_scale // _BINS
    if problem.continuous is None:
        return 1
    most = problem.in_steps(int(problem.continuous.limits[1] @ problem.continuous.weights))
    width = Fraction(10) ** (math.ceil(math.log10(most or 1)) - 4) * problem.scale
    return max(math.ceil(width), 1)
