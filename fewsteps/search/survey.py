"""The survey of the shortest trees: their strict consensus, and a list of as many as fit.

The trees may be far too many to list, and may lie on islands that no rearrangement of a shortest
tree connects. So the survey looks for trees that lack the consensus's groups, in four ways:

- Moves that cost nothing cross an island (Goloboff and Farris 2001).
- A search with one group forbidden finds a near island that lacks it.
- A ratchet that roams among slightly longer trees reaches other islands.
- Further independent starts find the far islands (Goloboff 1999).

It ends when every group has had its search and a set amount of work has found nothing new. If it
finds a shorter tree, it begins again from there.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fewsteps.search.alike_taxa import has_many_empty_branches
from fewsteps.search.collapse import Collapsing
from fewsteps.search.found import Found, shortest
from fewsteps.search.heuristic import LEFT_OUT, Heuristic, HeuristicState, smallness
from fewsteps.search.shared_splits import SharedSplits, Splits
from fewsteps.search.space import BinaryTrees, TreeSpace

_BUDGET = 600_000_000
"""The work of a survey at the default effort: some tenths of a second. A tiny matrix needs less.
A large one can afford fewer starts with it, and gets a share of what its search took instead."""

_MOST_SLOWNESS = 3
"""Inapplicable cells make each move more work, and the budget grows with that up to this factor."""

_HARD_BUDGETS = 4
"""A matrix that proves hard gets this many budgets."""

_MOST_IDLE_BUDGETS = 4
"""After a find, the survey goes on for as long again as that took, or for this many budgets."""

_MANY_ISLANDS = 6
_MOST_BUDGETS_FOR_ISLANDS = 12
"""Where searches have come upon many islands, a small one is likely still to be missing. If the
list has room for it, the survey waits a budget for each island so far, up to this many."""

_EASY_HITS = 3
_MANY_TIES = 100
_WORK_A_STEP = 40_000_000
_MOST_LANDINGS = 64
_SPARE_TREES = 2000
"""Trees that collapse alike are all swapped on, until there are this many of them."""

_SWAPPING, _SWAPPING_AMONG_ALIKE = 20_000_000_000, 120_000_000
"""The most work on listing trees, and as much again for every 40 that are listed. Published
matrices need nearly the first. Where many taxa are alike, the second is plenty."""

_SWAPPING_TO_THE_END = 1_000_000_000
"""A list that looks as if it can be finished with this work is never cut short."""

_IDLE_PASSES = 8
"""A walk across an island ends after this many passes over the tree have lost no group."""

_SECTOR_LEAVES = 100
_FIRST_SECTOR_LEAVES_IF_LARGE = 25
_FIRST_IDLE_ROUNDS = 1
_LATER_IDLE_ROUNDS = 20
_WEAK_STEPS = 2
"""A group is searched again if a tree without it is at most this many steps longer."""

_ROAMING_LEFT_OUT = (LEFT_OUT, 45)
_ROAMING_STEPS = 2
_ROAMING_ROUNDS = 100
"""The ratchet roams this far above the shortest trees, and this long before it sets out anew."""

_PERCENT_FOR_GROUPS = 10
_PERCENT_FOR_ROAMING = 50
"""Their shares of the work. The rest goes to independent starts, unless those cost too much."""


@dataclass(frozen=True, eq=False)
class SurveyState:
    """All the trees have this `length`.

    The first `swapped` of `trees` have been swapped on, and the first `swapped_widely` thoroughly.
    `landings` are the latest trees that were new when a search came upon them, and `unwalked` are
    trees whose islands are still to be crossed. `untested` groups await their first search, and
    `weak` ones get more. `roamer` is where the roaming ratchet stands.

    `work` is what the searches have spent at this length, and `idle_work`
    what they have spent since they last found something new. `search_work` is what the heuristic
    had spent before the survey.
    """

    length: int
    shared: SharedSplits
    trees: BinaryTrees
    landings: BinaryTrees
    unwalked: BinaryTrees
    untested: Splits
    weak: Splits
    heuristic: HeuristicState
    budget: int
    search_work: int
    swapped: int = 0
    swapped_widely: int = 0
    steps: int = 0
    work: int = 0
    group_work: int = 0
    roamer: Found | None = None
    roamed_rounds: int = 0
    roaming_work: int = 0
    idle_work: int = 0
    swapping_work: int = 0
    is_list_cut_short: bool = False

    @property
    def hits(self) -> int:
        best = self.heuristic.best
        return self.heuristic.hits if best and best.length == self.length else 0


def hits_needed(shared: SharedSplits) -> int:
    """The runs that must reach a length before they say anything about islands that none met."""
    return 2 if len(shared.witnesses) == 1 else 3


def start_survey(
    space: TreeSpace, found: Found, heuristic: HeuristicState, effort: int
) -> SurveyState:
    """The survey goes on with the runs of the `heuristic` that came before it."""
    work_a_start = heuristic.work // max(heuristic.starts, 1)
    # The starts that a matrix needs to show its rare islands rise steeply with its taxa.
    wanted = work_a_start * (16 + space.leaves**2 // 4)
    affordable = _BUDGET * min(smallness(space), Fraction(1)) ** 3
    affordable *= min(Fraction(space.matrix.words + 16, space.words + 16), Fraction(_MOST_SLOWNESS))
    budget = int(min(Fraction(wanted), affordable) * Fraction(8, 5) ** (effort - 3))
    return _begun(found, heuristic, budget, heuristic.work)


def _begun(found: Found, heuristic: HeuristicState, budget: int, search_work: int) -> SurveyState:
    shared = SharedSplits.of(found.trees)
    return SurveyState(
        found.length,
        shared,
        trees=found.trees,
        landings=found.trees[:1],
        unwalked=found.trees[:1],
        untested=shared.splits,
        weak=shared.splits[:0],
        heuristic=heuristic,
        budget=budget,
        search_work=search_work,
    )


class Survey:
    """Takes steps from `state`, and lists up to `tree_limit` trees.

    `new_heuristic` makes a heuristic that reports its trees to the given function.
    """

    def __init__(
        self,
        state: SurveyState,
        new_heuristic: Callable[[Callable[[Found], None]], Heuristic],
        collapsing: Collapsing,
        tree_limit: int,
    ) -> None:
        self._finds: list[Found] = []
        self._heuristic = new_heuristic(self._finds.append)
        self._swapper, self._reaches = self._heuristic.swapper, self._heuristic.reaches
        self._reaches.is_unresolved = bool(state.heuristic.is_unresolved)
        self._collapsing = collapsing
        self._tree_limit = tree_limit
        self._adopt(state)

    def _adopt(self, state: SurveyState) -> None:
        self._list = self._collapsing.collection(state.trees, self._tree_limit, _SPARE_TREES)
        if len(self._list) < len(state.trees):
            state = replace(state, trees=self._list.trees())
        self.state = state

    @property
    def finished(self) -> bool:
        state = self.state
        if len(state.unwalked) or self._has_trees_to_swap or len(state.untested):
            return False
        # Where hits come easily, a large matrix can afford to double its time. The others have
        # already made all their starts.
        share = 1 if self._has_many_ties and state.hits > _EASY_HITS else 4
        budget = state.budget * (_HARD_BUDGETS if self._is_hard else 1)
        if state.work < max(budget, state.search_work // share):
            return False
        last_find = state.work - state.idle_work
        longest_wait = max(_MOST_IDLE_BUDGETS * state.budget, state.search_work // 8)
        wait = min(last_find, longest_wait)
        if (islands := len(state.landings)) >= _MANY_ISLANDS and not self._stops_listing:
            wait = max(wait, min(islands, _MOST_BUDGETS_FOR_ISLANDS) * state.budget)
        return state.idle_work >= wait

    @property
    def _has_many_ties(self) -> bool:
        state = self.state
        return self._list.full or len(state.trees) > _MANY_TIES or len(state.landings) > 1

    @property
    def _is_hard(self) -> bool:
        """Whether hits are rare, or the ties are many and most starts miss them."""
        state = self.state
        are_missed = self._has_many_ties and 2 * state.hits < state.heuristic.starts
        return are_missed or state.hits <= hits_needed(state.shared)

    @property
    def _has_trees_to_swap(self) -> bool:
        return self.state.swapped_widely < len(self._list) and not self._stops_listing

    @property
    def _has_swapped_enough(self) -> bool:
        state = self.state
        work = 40 * state.swapping_work // (40 + self._list.distinct)
        to_the_end = (
            state.swapping_work * 2 * len(self._list) // (state.swapped + state.swapped_widely)
        )
        if work <= _SWAPPING_AMONG_ALIKE or to_the_end <= _SWAPPING_TO_THE_END:
            return False
        return work > _SWAPPING or has_many_empty_branches(self._heuristic.space, state.trees[:1])

    @property
    def _stops_listing(self) -> bool:
        return self._list.full or self.state.is_list_cut_short

    def step(self) -> None:
        """If this is interrupted, the survey must be made anew from the state before it."""
        end, length = self._swapper.work + _WORK_A_STEP, self.state.length
        self._take_turn()
        while self._swapper.work < end and self.state.length == length and not self.finished:
            self._take_turn()

    def _take_turn(self) -> None:
        state = self.state
        is_due_a_start = 100 * state.roaming_work >= _PERCENT_FOR_ROAMING * state.work
        wants_a_start = self._heuristic.is_small or state.hits < hits_needed(state.shared)
        is_due_a_group = 100 * state.group_work < _PERCENT_FOR_GROUPS * state.work
        can_start = not self._heuristic.is_out_of_work(state.heuristic)
        if len(state.unwalked):
            self._walk()
        elif self._has_trees_to_swap:
            self._swap()
        elif len(state.untested) or (len(state.weak) and is_due_a_group):
            self._search_without_groups()
        elif is_due_a_start and wants_a_start and can_start:
            self._search_afresh()
        else:
            self._roam()

    def _begin_step(self) -> tuple[SurveyState, int]:
        """The state with this step counted, and a random number for the step."""
        state = replace(self.state, steps=self.state.steps + 1)
        return state, self._heuristic.reseed(-state.steps)

    def _walk(self) -> None:
        state, _ = self._begin_step()
        self._swapper.assign(state.unwalked[0])
        self._swapper.diverge(state.shared.splits, _IDLE_PASSES, self._reaches.wide(state.length))
        self._take(replace(state, unwalked=state.unwalked[1:]), Found.of(self._swapper))

    def _swap(self) -> None:
        """Near moves fill a list many times faster, so the far ones wait until those run out."""
        state, reaches = self.state, self._reaches
        is_near = state.swapped < len(self._list)
        first = state.swapped if is_near else state.swapped_widely
        reach = (reaches.usual if is_near else reaches.wide)(state.length)
        before = self._swapper.work
        done = self._swapper.collect(self._list, first, _WORK_A_STEP, reach)
        if self._swapper.length < state.length:
            self._take(state, Found.of(self._swapper))
            return
        added = self._list.trees(len(state.trees))
        self.state = state = replace(
            _narrowed(state, added),
            swapping_work=state.swapping_work + self._swapper.work - before,
            trees=np.concatenate([state.trees, added]),
            swapped=max(done, state.swapped),
            swapped_widely=state.swapped_widely if is_near else done,
        )
        # The rest of an island that overflows the list will never be listed, so it is walked.
        is_cut = self._has_trees_to_swap and self._has_swapped_enough
        if is_cut or self._list.full:
            self.state = replace(state, unwalked=state.trees[-1:], is_list_cut_short=is_cut)

    def _search_without_groups(self) -> None:
        state, draw = self._begin_step()
        swapper, reach = self._swapper, self._reaches.usual(state.length)
        is_first = bool(len(state.untested))
        splits = state.untested if is_first else np.roll(state.weak, draw % len(state.weak))
        rounds = _FIRST_IDLE_ROUNDS if is_first else _LATER_IDLE_ROUNDS
        is_brief = is_first and not self._heuristic.is_small
        leaves = _FIRST_SECTOR_LEAVES_IF_LARGE if is_brief else _SECTOR_LEAVES
        most_work = swapper.work + _work_a_search(state)
        before, weak, done = swapper.work, [], 0
        swapper.assign(_origin(state, draw))
        for split in splits.tolist():
            excess = swapper.search_without(split, leaves, rounds, LEFT_OUT, reach)
            weak += [split] * (excess <= _WEAK_STEPS * self._reaches.step_cost)
            done += 1
            self._finds.append(Found.of(self._swapper))
            if excess <= 0 or swapper.length < state.length or swapper.work >= most_work:
                break
        if is_first:
            weak_splits = np.append(state.weak, np.array(weak, dtype=np.uint64))
            state = replace(state, untested=state.untested[done:], weak=weak_splits)
        work = state.group_work + swapper.work - before
        self._take_finds(replace(state, group_work=work), before)

    def _roam(self) -> None:
        state, draw = self._begin_step()
        swapper, reach = self._swapper, self._reaches.usual(state.length)
        roamer, rounds, before = state.roamer, state.roamed_rounds, swapper.work
        if roamer is None or rounds >= _ROAMING_ROUNDS:
            roamer, rounds = Found(state.length, _origin(state, draw)[None]), 0
        # Single rounds are quicker to find the small islands next door, which only a list can show.
        stays_near = not self._list.full and len(state.landings) > 1 and draw >> 8 & 1
        while swapper.work - before <= _work_a_search(state):
            draw += 1
            swapper.assign(_origin(state, draw) if stays_near else roamer.trees[0])
            swapper.ratchet(_ROAMING_LEFT_OUT[draw // 2 % 2], reach)
            rounds += not stays_near
            if swapper.length <= state.length + _ROAMING_STEPS * self._reaches.step_cost:
                self._finds.append(Found.of(self._swapper))
                roamer = roamer if stays_near else self._finds[-1]
            if swapper.length < state.length:
                break
        work = state.roaming_work + swapper.work - before
        state = replace(state, roamer=roamer, roamed_rounds=rounds, roaming_work=work)
        self._take_finds(state, before)

    def _search_afresh(self) -> None:
        state, before = self.state, self._swapper.work
        self._take_finds(replace(state, heuristic=self._heuristic.step(state.heuristic)), before)

    def _take_finds(self, state: SurveyState, work_before: int) -> None:
        """End a step that has searched."""
        finds, length = self._finds, state.length
        ties = [found for found in finds if found.length == length]
        if ties and self._list.full and len(state.shared.splits):
            # The list cannot tell whether this island is new, so a short walk looks around it.
            self._swapper.assign(ties[-1].trees[0])
            self._swapper.diverge(state.shared.splits, 1, self._reaches.usual(length))
            finds.append(Found.of(self._swapper))
        work = self._swapper.work - work_before
        state = replace(state, work=state.work + work, idle_work=state.idle_work + work)
        if finds and (found := shortest(finds)).length <= length:
            self._take(state, found)
        else:
            self.state = state
        finds.clear()

    def _take(self, state: SurveyState, found: Found) -> None:
        """End a step with trees that are as short as the others, or shorter."""
        if found.length < state.length:
            heuristic = state.heuristic.with_shorter_tree(found)
            begun = _begun(found, heuristic, state.budget, state.search_work)
            self._adopt(replace(begun, steps=state.steps))
            return
        distinct = self._list.distinct
        self._list.add(found.trees)
        if len(new := self._list.trees(len(state.trees))):
            state = replace(state, trees=np.concatenate([state.trees, new]))
        if (narrowed := _narrowed(state, found.trees)) is not state:
            new = narrowed.shared.witnesses[len(state.shared.witnesses) :]
            state = replace(narrowed, unwalked=new[-1:])
        elif self._list.distinct == distinct or state.is_list_cut_short:
            self.state = state
            return
        landings = np.concatenate([state.landings, new])[-_MOST_LANDINGS:]
        self.state = replace(state, landings=landings, idle_work=0)


def _work_a_search(state: SurveyState) -> int:
    return min(_WORK_A_STEP, max(state.budget, state.search_work // 4) // 64)


def _origin(state: SurveyState, draw: int) -> NDArray[np.int32]:
    """A tree to set out from. Half are landings, so that a small island gets its turn."""
    trees = state.landings if draw % 2 else state.trees
    tree: NDArray[np.int32] = trees[draw * 7919 // 2 % len(trees)]
    return tree


def _narrowed(state: SurveyState, trees: BinaryTrees) -> SurveyState:
    """The state without the groups that these trees lack, or the same one if they lack none."""
    shared = state.shared.narrowed(trees)
    if shared is state.shared:
        return state
    untested, weak = (each[np.isin(each, shared.splits)] for each in (state.untested, state.weak))
    return replace(state, shared=shared, untested=untested, weak=weak)
