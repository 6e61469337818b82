"""Site patterns with their costs: all that a tree's length depends on, in canonical order."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self, cast

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import EngineName, Optimization
from fewsteps.data.costs.character_types import triangle_warning
from fewsteps.data.costs.characters import FORBIDDEN, CharacterGroup, ContinuousGroup
from fewsteps.data.costs.implied_weights import ImpliedWeights
from fewsteps.data.numbers import DECIMALS, unscaled
from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch
from fewsteps.scoring.placed_tree import PlacedTree
from fewsteps.scoring.reconstruction import Reconstruction

Counts = tuple[NDArray[np.int64], NDArray[np.int64]]
TreeTask = Literal["lengths", "steps", "reconstruction"]
"""Scoring trees together, scoring each by itself pattern by pattern, or reconstructing each."""

FEWER_TREES = "send fewer trees or sites"


@dataclass(frozen=True, eq=False)
class Problem(ABC):
    """Equal for the same data and costs in any format, row order or column order.

    Taxa are sorted by name. Patterns are numbered through the `groups` in turn, and then the
    `continuous` ones. `key` is a digest of all the rest.

    A tree's *length* is its score as a whole number. Without `implied` weights it is the weighted
    sum of the patterns' steps, and with them that of their distortions.

    There are two engines, `MatrixProblem` and `GenomeProblem`. The abstract methods are all that
    they do differently, and they give the same answers. Trees are as `match` returns them.
    """

    taxa: tuple[str, ...]
    groups: tuple[CharacterGroup, ...]
    cost_scale: int
    weight_scale: int
    pattern_hash: str
    key: str
    implied: ImpliedWeights | None = None
    continuous: ContinuousGroup | None = None

    engine: ClassVar[EngineName]

    @abstractmethod
    def count_steps(self, trees: Sequence[Tree], *, per_pattern: bool) -> Counts:
        """The trees' weighted steps and, if asked, the first tree's steps per pattern."""

    @abstractmethod
    def _find_step_limits(self) -> Counts:
        """Each pattern's least and most steps, unweighted, in units of `1 / cost_scale`.

        The least is `FORBIDDEN` if no tree can explain the pattern, and may be `OUT_OF_REACH`. The
        most is the length on the star tree, and is `FORBIDDEN` if that is infinite.
        """

    @abstractmethod
    def reconstruct(
        self, tree: Tree, optimization: Optimization = "mpr", *, lengths_only: bool = False
    ) -> Reconstruction:
        """`lengths_only` leaves out the states, the counts and the changes."""

    @abstractmethod
    def place(self, task: "PlacementTask") -> PlacedTree:
        """Add the samples one at a time, each on its cheapest branch, and change nothing else."""

    @abstractmethod
    def locate(self, pattern: int) -> tuple[CharacterGroup, int]:
        """A group that has this discrete pattern with its cells, and its number there."""

    @abstractmethod
    def check_work(self, task: TreeTask, nodes: int) -> None:
        """Check the work and memory that trees of this many nodes need against the limits."""

    def polytomy_warnings(self, trees: Sequence[Tree]) -> tuple[str, ...]:
        """For changes that are reconstructed on a tree that may well be a consensus."""
        return ()

    def long_branch_warnings(self, tree: Tree, found: Reconstruction) -> tuple[str, ...]:
        return ()

    @property
    def step_limits(self) -> Counts:
        """Kept without `cached_property`, whose one lock would make other requests wait."""
        if "_limits" not in vars(self):
            vars(self)["_limits"] = least, most = self._find_step_limits()
            least.flags.writeable = most.flags.writeable = False
        return cast(Counts, vars(self)["_limits"])

    def batch_of(self, trees: Sequence[Tree]) -> TreeBatch:
        if any(names != self.taxa for names in {id(t.names): t.names for t in trees}.values()):
            raise ValueError("the trees' names must be the problem's taxa; match them first")
        return TreeBatch.of(trees)

    def with_lengths(self, tree: Tree, found: Reconstruction) -> Tree:
        lengths = found.lengths / self.scale
        lengths[0] = lengths[0] or np.nan
        return replace(tree, lengths=lengths)

    @property
    def scale(self) -> int:
        """Weighted steps, as the kernels count them, are those that users see times this."""
        return self.cost_scale * self.weight_scale

    @property
    def rooted(self) -> bool:
        return any(group.type.rooted for group in self.groups)

    @property
    def weights(self) -> NDArray[np.int64]:
        return np.concatenate([part.weights for part in (*self.groups, self.continuous) if part])

    def with_weights(self, weights: NDArray[np.int64]) -> Self:
        ends = np.cumsum([len(group.weights) for group in self.groups], dtype=int)
        *parts, rest = np.split(weights, ends)
        pairs = zip(self.groups, parts, strict=True)
        return replace(
            self,
            groups=tuple(replace(group, weights=part) for group, part in pairs),
            continuous=self.continuous and replace(self.continuous, weights=rest),
        )

    @property
    def first_continuous(self) -> int:
        """The number of patterns that are not continuous."""
        return sum(len(group.weights) for group in self.groups)

    @property
    def usual_changes(self) -> NDArray[np.int64]:
        """By pattern, the cheapest change, or if it is continuous a typical one. It may be 0."""
        changes = []
        for group in self.groups:
            costs = group.type.costs[group.type.costs > 0]
            changes.append(np.full_like(group.weights, costs.min() if costs.size else 0))
        if self.continuous:
            changes.append(self.continuous.limits[1] // len(self.taxa))
        return np.concatenate(changes)

    def terms(self, steps: NDArray[np.int64]) -> NDArray[np.int64]:
        """What each pattern adds to a length with these steps, before it is weighted."""
        return self.implied.distortions(steps) if self.implied else steps

    def length(self, steps: NDArray[np.int64]) -> int:
        """That of a tree with these steps by pattern, or `FORBIDDEN` if it is infinite."""
        weights = self.weights
        is_infinite = (steps[weights > 0] == FORBIDDEN).any()
        return FORBIDDEN if is_infinite else int(self.terms(steps) @ weights)

    def score(self, length: int) -> int | float:
        """The score that users see for a length."""
        if self.implied is None:
            return self.in_steps(length)
        return round(unscaled(length, self.implied.unit * self.weight_scale), DECIMALS)

    def in_steps(self, weighted_steps: int) -> int | float:
        return unscaled(weighted_steps, self.scale)

    def fit(self, length: int) -> int | float | None:
        """Under implied weights, the sum of each site's weight times one less its distortion."""
        if self.implied is None:
            return None
        return self.score(int(self.weights.sum()) * self.implied.unit - length)


def is_rooted(problem: Problem) -> bool:
    return problem.rooted or len(problem.taxa) == 2


def nodes_shorten(problem: Problem) -> bool:
    """Whether a further node on a branch, such as a root, can make a tree shorter."""
    kinds = (group.type for group in problem.groups)
    return any(kind.model == "step_matrix" and triangle_warning(kind) for kind in kinds)


@dataclass(frozen=True, eq=False)
class PlacementTask:
    """The `tree` has the problem's taxa as its names, and lacks the `samples`.

    With `joins_nodes`, a sample may join an inner node where that costs no more, so that no group
    is made without a change. `problem_of` gives the problem of some of the sorted taxa.
    """

    tree: Tree
    samples: Sequence[int]
    most_branches: int
    joins_nodes: bool
    problem_of: Callable[[NDArray[np.int32]], Problem]
