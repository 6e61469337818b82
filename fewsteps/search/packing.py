"""How each kind of character is handed to the search kernels, in its cheapest exact form."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.costs.characters import CharacterGroup, ContinuousGroup
from fewsteps.data.costs.inapplicable import Applicability

Characters: TypeAlias = "_kernels.vector.SearchCharacters"

FiniteCosts = tuple[NDArray[np.int64], NDArray[np.int64]]
"""A character type's costs and root costs, with a price on each forbidden change."""


@dataclass(frozen=True, eq=False)
class Packing:
    """`add` takes the characters, a weight for each pattern, and the number of the first pattern.

    A pattern's steps are the kernel's count plus its `fixed_steps`.
    """

    add: Callable[[Characters, NDArray[np.int64], int], None]
    fixed_steps: NDArray[np.int64]


def packing_of(
    group: CharacterGroup, costs: FiniteCosts, *, relaxed: bool, simplify: bool
) -> Packing:
    """The options are those of `TreeSpace.pack`."""
    if group.type.model == "inapplicable":
        return _inapplicable_packing(group, relaxed=relaxed, simplify=simplify)
    series = _as_unordered(group)

    def add(characters: Characters, weights: NDArray[np.int64], first: int) -> None:
        if series is None:
            used = _with_detours(*costs) if relaxed else costs
            characters.add_step_matrix(group.codes, group.state_sets, weights, *used, first)
        for state_sets, step in series or ():
            characters.add_unordered(group.codes, state_sets, weights * step, first=first)

    return Packing(add, group.fixed_steps)


def continuous_packing(group: ContinuousGroup) -> Packing:
    def add(characters: Characters, weights: NDArray[np.int64], first: int) -> None:
        characters.add_continuous(group.lows, group.highs, weights, first)

    return Packing(add, np.zeros_like(group.weights))


def needs_relaxing(group: CharacterGroup, costs: FiniteCosts) -> bool:
    if group.type.model == "inapplicable":
        return not Applicability.of(group).is_plain[group.weights > 0].all()
    return not all(map(np.array_equal, costs, _with_detours(*costs)))


def unordered_steps(group: CharacterGroup) -> list[int]:
    """What a step costs in each of the unordered characters that the group may be packed as."""
    if group.type.model == "inapplicable":
        return [int(group.type.root_costs[0])]
    return [step for _, step in _as_unordered(group) or ()]


def _inapplicable_packing(group: CharacterGroup, *, relaxed: bool, simplify: bool) -> Packing:
    """With gaps as missing data, no tree is longer."""
    cells, (step,) = Applicability.of(group), unordered_steps(group)
    is_plain = cells.is_plain if simplify else cells.gaps == 0

    def add(characters: Characters, weights: NDArray[np.int64], first: int) -> None:
        plain = weights * is_plain
        characters.add_unordered(group.codes, cells.as_states, plain * step, first=first)
        rest, gap = weights * ~is_plain, len(group.type.states) - 1
        if relaxed:
            characters.add_unordered(group.codes, cells.as_missing, rest * step, first=first)
        else:
            characters.add_inapplicable(group.codes, group.state_sets, rest, gap, step, first)

    # Fitch's count has no first region to take off.
    return Packing(add, group.fixed_steps + group.surcharges * (is_plain | relaxed))


def _with_detours(costs: NDArray[np.int64], root_costs: NDArray[np.int64]) -> FiniteCosts:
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
