"""Rogue taxa: those whose pruning adds groups to the consensus of a set of trees.

Pruning a taxon, or a small clade, merges each pair of splits that differ by it (Aberer and others
2013). Two rogues that wander over the same branches hide each other, so the choice is also guided
by the sum of the splits' squared frequencies, which rises as soon as one of them goes. At the end,
every taxon is put back whose return costs the consensus nothing.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import ConsensusMethod
from fewsteps.data.pruning import keep_tips
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError, limits
from fewsteps.trees.consensus import consensus, is_majority
from fewsteps.trees.rooting import root_on_outgroup
from fewsteps.trees.split_pairs import SplitPairs
from fewsteps.trees.split_table import SplitCounts, SplitTable, places_in

_LARGEST_CLADE = 8
_LEAST_PROMISE = 0.05
_MOST_IDLE_ROUNDS = 12
_FEWEST_TAXA = 4

Taxa = NDArray[np.int32]


@dataclass(frozen=True)
class Attachment:
    """In `count` trees, a rogue is on the branch above this node, or else within its polytomy."""

    taxon: int
    node: int
    is_on_branch: bool
    count: int


@dataclass(frozen=True, eq=False)
class Rogues:
    """`taxa` are in the order of their pruning. The `reduced` consensus has the trees' `names`."""

    taxa: tuple[int, ...]
    reduced: Tree
    attachments: tuple[Attachment, ...]
    groups_before: int
    groups_after: int
    tree_count: int


def find_rogues(
    trees: Sequence[Tree],
    *,
    rooted: bool,
    threshold: float | None = None,
    outgroup: Sequence[str] = (),
    protected: Collection[int] = (),
    on_progress: Callable[[], None] = lambda: None,
) -> Rogues:
    """The trees are as `match` returns them. Without a `threshold`, the consensus is strict.

    The reduced consensus is rooted on the `outgroup`, as far as that is left and is a group.
    """
    search = _Search(SplitTable(trees, rooted=rooted), threshold or 100, protected, on_progress)
    pruned = search.run()
    is_kept = search.without(pruned)
    reduced = _reduced(search.splits, is_kept, threshold)
    names = trees[0].names
    if left := [name for name in outgroup if is_kept[names.index(name)]]:
        try:
            reduced = root_on_outgroup(reduced, left)
        except InputError:
            reduced = root_on_outgroup(reduced, left[:1])
    taxa = tuple(taxon for unit in pruned for taxon in unit.tolist())
    attachments: list[Attachment] = []
    for taxon in taxa:
        attachments += _attachments(search.splits, is_kept, reduced, taxon)
        on_progress()
    before, after = search.groups_without([]), search.groups_without(pruned)
    return Rogues(taxa, reduced, tuple(attachments), before, after, len(trees))


class _Search:
    def __init__(
        self,
        splits: SplitTable,
        threshold: float,
        protected: Collection[int],
        on_progress: Callable[[], None],
    ) -> None:
        self.splits = splits
        self._protected = set(protected)
        self._on_progress = on_progress
        shares = 100 * np.arange(len(splits.trees) + 1) / len(splits.trees)
        self._worth = np.stack([is_majority(shares, threshold), (shares / 100) ** 2])
        """By a split's count: whether the consensus has it, and its squared frequency."""

    def without(self, pruned: Sequence[Taxa]) -> NDArray[np.bool_]:
        is_kept = np.ones(self.splits.taxon_count, dtype=bool)
        for unit in pruned:
            is_kept[unit] = False
        return is_kept

    def groups_without(self, pruned: Sequence[Taxa]) -> int:
        return self._count(self.without(pruned))[1]

    def _count(self, is_kept: NDArray[np.bool_]) -> tuple[SplitCounts, int]:
        """The splits, and how many groups the consensus has."""
        self._on_progress()
        counted = self.splits.count(is_kept)
        return counted, max(int(self._worth[0, counted.counts].sum() - is_kept.sum()), 0)

    def _spend(self, work: int) -> None:
        limits.spend(work, advice="send fewer trees, or run it without a service")
        self._on_progress()

    def run(self) -> list[Taxa]:
        pruned: list[Taxa] = []
        best, most_groups, idle_rounds = pruned, -1, 0
        size = self.splits.taxon_count
        a_count = 80 * len(self.splits.trees) * size
        a_round = a_count + 15_000 * size
        # Work is charged as soon as it is foreseen, so that a refusal comes early.
        self._spend(_MOST_IDLE_ROUNDS * a_round)
        while idle_rounds < _MOST_IDLE_ROUNDS:
            counted, groups = self._count(is_kept := self.without(pruned))
            idle_rounds += 1
            if groups > most_groups:
                to_put_back = sum(map(len, pruned[len(best) :]))
                self._spend(idle_rounds * a_round + to_put_back * (a_count + 300 * size))
                best, most_groups, idle_rounds = pruned, groups, 0
            can_gain = most_groups < is_kept.sum() - 4 + self.splits.rooted
            if not can_gain or not (chosen := self._choose(counted, is_kept)):
                break
            pruned = [*pruned, *chosen]
        for unit in best[::-1]:
            rest = [other for other in best if other is not unit]
            if (groups := self.groups_without(rest)) >= most_groups:
                best, most_groups = rest, groups
        return best

    def _choose(self, counted: SplitCounts, is_kept: NDArray[np.bool_]) -> list[Taxa]:
        """The most promising taxon or clade, and the next ones that touch none of its splits."""
        room = int(is_kept.sum()) - _FEWEST_TAXA
        common = counted.hashes[self._worth[0, counted.counts] > 0]
        units = [*np.flatnonzero(is_kept).astype(np.int32)[:, None]]
        units += self.splits.small_groups(common, is_kept, _LARGEST_CLADE)
        units = [unit for unit in units if len(unit) <= room and self._protected.isdisjoint(unit)]
        if not units:
            return []
        owners, ones, others = SplitPairs(self.splits, counted, is_kept, units, self._spend).find()
        merged = _trees_with_either(counted, ones, others)
        gains = self._worth[:, merged] - self._worth[:, counted.counts[[ones, others]]].sum(axis=1)
        groups, promise = (np.bincount(owners, row, len(units)).astype(float) for row in gains)
        # A clade takes the groups within it along, which are at most one fewer than its taxa.
        inside = np.array([len(unit) - 1 for unit in units])
        groups, promise = groups - inside, promise - inside
        is_gain = groups > 0
        worth = groups + promise if is_gain.any() else promise
        is_worthy = is_gain if is_gain.any() else promise > _LEAST_PROMISE
        chosen: list[Taxa] = []
        is_touched, is_free = np.zeros(len(counted.hashes), dtype=bool), is_kept.copy()
        order = np.argsort(-worth.round(9), kind="stable")
        for number in order[is_worthy[order]].tolist():
            unit, pairs = units[number], slice(*owners.searchsorted([number, number + 1]))
            touched = np.append(ones[pairs], others[pairs])
            touched = touched[counted.counts[touched] < len(self.splits.trees)]
            if is_free[unit].all() and len(unit) <= room and not is_touched[touched].any():
                chosen.append(unit)
                is_touched[touched], is_free[unit], room = True, False, room - len(unit)
        return chosen


def _trees_with_either(
    counted: SplitCounts, ones: NDArray[np.intp], others: NDArray[np.intp]
) -> NDArray[np.intp]:
    tree_count, width = counted.table.shape
    either = np.maximum(counted.counts[ones], counted.counts[others])
    open_pairs = np.flatnonzero(either < tree_count)
    if len(open_pairs):
        splits, pairs = np.unique([ones[open_pairs], others[open_pairs]], return_inverse=True)
        entries, rows = places_in(counted.hashes[splits], counted.table)
        bits = np.zeros((len(splits), -(-tree_count // 8)), dtype=np.uint8)
        trees = entries // width
        np.add.at(bits, (rows, trees >> 3), (1 << (trees & 7)).astype(np.uint8))
        one, other = pairs.reshape(2, -1)
        either[open_pairs] = np.bitwise_count(bits[one] | bits[other]).sum(axis=1)
    return either


def _reduced(splits: SplitTable, is_kept: NDArray[np.bool_], threshold: float | None) -> Tree:
    names, kept = splits.trees[0].names, np.flatnonzero(is_kept).astype(np.int32)
    fewer = tuple(names[taxon] for taxon in kept.tolist())
    numbers = np.append(np.where(is_kept, np.cumsum(is_kept) - 1, -1), -1).astype(np.int32)
    trees = [keep_tips(Tree(each.parents, numbers[each.labels], fewer)) for each in splits.trees]
    rule: ConsensusMethod = "majority" if threshold else "strict"
    tree = consensus(trees, rule, rooted=splits.rooted, threshold=threshold or 50).tree
    # The inner labels, if there are any, go on after all the taxa.
    shares = len(names) + np.arange(len(tree.names) - len(fewer))
    labels = np.concatenate([kept, shares, [-1]]).astype(np.int32)[tree.labels]
    return Tree(tree.parents, labels, names + tree.names[len(fewer) :])


def _attachments(
    splits: SplitTable, is_kept: NDArray[np.bool_], reduced: Tree, taxon: int
) -> list[Attachment]:
    """In each tree, the smallest clade of the reduced consensus that the taxon has joined."""
    with_it = is_kept.copy()
    with_it[taxon] = True
    firsts, ends = reduced.tips.searchsorted([np.arange(len(reduced.parents)), reduced.ends])
    running = np.bitwise_xor.accumulate(np.append(np.uint64(0), splits.keys[reduced.tip_labels]))
    clades, table = running[firsts] ^ running[ends], splits.rows(with_it)
    joined = splits.either_side(clades ^ splits.keys[taxon], with_it)
    order = joined.argsort()
    entries, places = places_in(joined[order], table)
    # The joined clades are nested, so the smallest is the last in preorder.
    nodes = np.zeros(len(table), dtype=np.intp)
    np.maximum.at(nodes, entries // table.shape[1], order[places])
    is_intact = (table == splits.either_side(clades, with_it)[nodes, None]).any(axis=1)
    is_on_branch = (is_intact & ((nodes > 0) | splits.rooted)) | (ends - firsts == 1)[nodes]
    places, counts = np.unique(2 * nodes + is_on_branch, return_counts=True)
    pairs = sorted(zip(counts.tolist(), places.tolist(), strict=True), key=lambda pair: -pair[0])
    return [Attachment(taxon, place // 2, bool(place % 2), count) for count, place in pairs]
