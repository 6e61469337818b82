"""A reconstruction as users see it: in symbols, and site by site in the caller's order."""

from bisect import insort
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from operator import attrgetter, itemgetter

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.numbers import unscaled
from fewsteps.data.tree import Tree
from fewsteps.scoring.continuous import spelled_range
from fewsteps.scoring.prepare import Prepared
from fewsteps.scoring.problem import Problem
from fewsteps.scoring.reconstruction import Reconstruction
from fewsteps.scoring.site_bounds import require_finite
from fewsteps.scoring.synapomorphies import synapomorphies_of


@dataclass(frozen=True, slots=True)
class Synapomorphy:
    """A node's one state at a site, counted from 1, that its parent cannot have.

    It is `unique` if it arises nowhere else and is never reversed within the clade. At a
    continuous site the state is a range of values, and `sign` says if it has risen or fallen.
    """

    site: int
    state: str
    unique: bool
    sign: int = 0


@dataclass(frozen=True, eq=False)
class Ancestors:
    """The view of some `sites`, counted from 0. Lists are by node, as are the `labels`."""

    prepared: Prepared[Problem]
    tree: Tree
    found: Reconstruction
    sites: NDArray[np.intp]
    labels: Sequence[str | None] = ()

    def __post_init__(self) -> None:
        require_finite(self.prepared, self.found.steps, "the tree")

    @cached_property
    def patterns(self) -> NDArray[np.int64]:
        return self.prepared.pattern_of_site[self.sites]

    @property
    def names(self) -> list[str | None]:
        names = self.tree.names
        return [names[label] if label >= 0 else None for label in self.tree.labels.tolist()]

    @property
    def inner_labels(self) -> Sequence[str | None]:
        return self.labels or [None] * len(self.tree.parents)

    @property
    def score(self) -> int | float:
        problem = self.prepared.problem
        return problem.score(problem.length(self.found.steps))

    @property
    def steps(self) -> int | float:
        problem = self.prepared.problem
        return problem.in_steps(int(self.found.steps @ problem.weights))

    @property
    def site_scores(self) -> list[int | float | None]:
        """None where a site is impossible, or its steps vary among several trees."""
        scale, vary = self.prepared.problem.cost_scale, self.found.steps_vary
        known = self.found.steps if vary is None else np.where(vary, FORBIDDEN, self.found.steps)
        steps = known[self.patterns].tolist()
        return [None if count == FORBIDDEN else unscaled(count, scale) for count in steps]

    @property
    def counts(self) -> list[str | None]:
        """None at a continuous site, and where genomes have too many to count exactly."""
        counts, patterns = self.found.counts, self.patterns.tolist()
        return [counts[pattern] or None if pattern < len(counts) else None for pattern in patterns]

    @cached_property
    def is_continuous(self) -> NDArray[np.bool_]:
        return self.patterns >= self.prepared.problem.first_continuous

    @property
    def change_count(self) -> int:
        by_pattern = np.bincount(self.found.changes.patterns, minlength=len(self.found.steps))
        if values := self.found.values:
            by_pattern[self.prepared.problem.first_continuous :] = (values.signs != 0).sum(axis=0)
        return int(by_pattern[self.patterns].sum())

    @cached_property
    def _groups(self) -> NDArray[np.intp]:
        """The group of each of the problem's discrete patterns."""
        sizes = [len(group.weights) for group in self.prepared.problem.groups]
        return np.repeat(np.arange(len(sizes)), np.array(sizes, dtype=np.intp))

    @cached_property
    def _spelling(self) -> Callable[[int, int], str]:
        @cache
        def spell(group: int, members: int) -> str:
            states = self.prepared.problem.groups[group].type.states
            return "".join(state for bit, state in enumerate(states) if members >> bit & 1)

        return spell

    def spelled(
        self, sets: NDArray[np.uint64], patterns: NDArray[np.integer]
    ) -> NDArray[np.object_]:
        """The symbols of sets of states, whose first axis goes with `patterns`."""
        texts = np.empty(sets.shape, dtype=object)
        groups = self._groups[patterns]
        for group in np.unique(groups).tolist():
            in_group = sets[rows := groups == group]
            if (highest := int(in_group.max(initial=0))) < 256:  # Then no sorting is needed.
                distinct, chosen = np.arange(highest + 1), in_group.astype(np.intp)
            else:
                distinct, chosen = np.unique(in_group, return_inverse=True)
            table = [self._spelling(group, members) for members in distinct.tolist()]
            texts[rows] = np.array(table, dtype=object)[chosen]
        return texts

    def states(self) -> list[list[str]]:
        texts = np.empty((len(self.sites), len(self.tree.parents)), dtype=object)
        discrete = self.patterns[~self.is_continuous]
        texts[~self.is_continuous] = self.spelled(self.found.states_of(discrete), discrete)
        for row in np.flatnonzero(self.is_continuous).tolist():
            texts[row] = self._ranges(int(self.patterns[row]))
        states: list[list[str]] = texts.T.tolist()
        return states

    def states_before(self, node: int, sites: Sequence[int]) -> list[str]:
        """Those that the node's parent can have at these sites, of which the root has none."""
        problem, parent = self.prepared.problem, int(self.tree.parents[node])
        texts = []
        for pattern in self.prepared.pattern_of_site[list(sites)].tolist():
            if parent < 0:
                texts.append("")
            elif pattern >= problem.first_continuous:
                texts.append(self._ranges(pattern)[parent])
            else:
                members = int(self.found.states_at(pattern, parent))
                texts.append(self._spelling(int(self._groups[pattern]), members))
        return texts

    def _ranges(self, pattern: int) -> list[str]:
        problem, values = self.prepared.problem, self.found.values
        assert values is not None
        column = pattern - problem.first_continuous
        pairs = zip(values.lows[:, column].tolist(), values.highs[:, column].tolist(), strict=True)
        return [spelled_range(low, high, problem.cost_scale) for low, high in pairs]

    def _continuous_changes(self) -> Iterator[tuple[int, str, bool, Synapomorphy]]:
        """A node, its parent's values, whether the change is certain, and what it leads to."""
        if not (values := self.found.values):
            return
        for site in self.sites[self.is_continuous].tolist():
            pattern = int(self.prepared.pattern_of_site[site])
            column, texts = pattern - self.prepared.problem.first_continuous, self._ranges(pattern)
            for node in np.flatnonzero(values.signs[:, column]).tolist():
                unique, sign = bool(values.unique[node, column]), int(values.signs[node, column])
                start = texts[self.tree.parents[node]]
                is_certain = bool(values.certain[node, column])
                yield node, start, is_certain, Synapomorphy(site + 1, texts[node], unique, sign)

    def changes(self) -> list[list[dict[str, object]]]:
        """Plain dictionaries, since one of the keys is `from`."""
        changes = self.found.changes
        entries, sites = self._at_sites(changes.patterns, changes.nodes)
        patterns = changes.patterns[entries]
        starts = np.uint64(1) << changes.starts[entries].astype(np.uint64)
        columns = (
            sites + 1,
            self.spelled(starts, patterns),
            self.spelled(changes.ends[entries], patterns),
            changes.certain[entries].astype(bool),
            changes.shares[entries].round(12),
        )
        listed: list[dict[str, object]] = [
            {"site": site, "from": start, "to": end, "unambiguous": certain, "share": share}
            for site, start, end, certain, share in zip(*(c.tolist() for c in columns), strict=True)
        ]
        by_node = [listed[span] for span in self._by_node(changes.nodes[entries])]
        for node, start, certain, end in self._continuous_changes():
            change = {"site": end.site, "from": start, "to": end.state, "unambiguous": certain}
            share = 1.0 if certain else None
            insort(by_node[node], change | {"share": share}, key=itemgetter("site"))
        return by_node

    def synapomorphies(self) -> list[list[Synapomorphy]]:
        """Sites of weight 0 have none."""
        derived = synapomorphies_of(self.prepared.problem, self.tree, self.found)
        entries, sites = self._at_sites(derived.patterns, derived.nodes)
        counted = self.prepared.site_weights[sites] > 0
        entries, sites = entries[counted], sites[counted]
        states = self.spelled(derived.states[entries], derived.patterns[entries])
        columns = (sites + 1, states, derived.unique[entries])
        listed = list(map(Synapomorphy, *(column.tolist() for column in columns)))
        by_node = [listed[span] for span in self._by_node(derived.nodes[entries])]
        for node, _, _, change in self._continuous_changes():
            if self.prepared.site_weights[change.site - 1]:
                insort(by_node[node], change, key=attrgetter("site"))
        return by_node

    def _at_sites(
        self, patterns: NDArray[np.integer], nodes: NDArray[np.integer]
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """An entry's index for each site of its pattern, and that site, by node and then site."""
        order = np.argsort(self.patterns, kind="stable")
        starts = self.patterns[order].searchsorted(patterns)
        counts = self.patterns[order].searchsorted(patterns, "right") - starts
        entries = np.repeat(np.arange(len(patterns)), counts)
        within = np.arange(len(entries)) - np.repeat(np.cumsum(counts) - counts, counts)
        sites = self.sites[order[starts[entries] + within]]
        by_node = np.lexsort((sites, nodes[entries]))
        return entries[by_node], sites[by_node]

    def _by_node(self, nodes: NDArray[np.integer]) -> Iterator[slice]:
        bounds = nodes.searchsorted(np.arange(len(self.tree.parents) + 1)).tolist()
        return map(slice, bounds, bounds[1:])
