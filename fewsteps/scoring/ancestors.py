"""A reconstruction as users see it: in symbols, and site by site in the caller's order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.numbers import unscaled
from fewsteps.data.prepare import Prepared
from fewsteps.data.problem import FORBIDDEN
from fewsteps.data.tree import Tree
from fewsteps.scoring.reconstruction import Reconstruction
from fewsteps.scoring.site_bounds import require_finite
from fewsteps.scoring.synapomorphies import synapomorphies_of


@dataclass(frozen=True, slots=True)
class Synapomorphy:
    """A node's one state at a site, counted from 1, that its parent cannot have.

    It is `unique` if it arises nowhere else and is never reversed within the clade.
    """

    site: int
    state: str
    unique: bool


@dataclass(frozen=True, eq=False)
class Ancestors:
    """The view of some `sites`, counted from 0. Lists are by node."""

    prepared: Prepared
    tree: Tree
    found: Reconstruction
    sites: NDArray[np.intp]

    def __post_init__(self) -> None:
        require_finite(self.prepared, self.found.steps, "the tree")

    @cached_property
    def patterns(self) -> NDArray[np.int64]:
        return self.prepared.pattern_of_site[self.sites]

    @property
    def names(self) -> list[str | None]:
        return [
            self.tree.names[label] if label >= 0 else None for label in self.tree.labels.tolist()
        ]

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
    def counts(self) -> list[str]:
        return [self.found.counts[pattern] for pattern in self.patterns.tolist()]

    @property
    def change_count(self) -> int:
        by_pattern = np.bincount(self.found.changes.patterns, minlength=len(self.found.steps))
        return int(by_pattern[self.patterns].sum())

    @cached_property
    def _groups(self) -> NDArray[np.intp]:
        """The group of each of the problem's patterns."""
        sizes = [len(group.weights) for group in self.prepared.problem.groups]
        return np.repeat(np.arange(len(sizes)), sizes)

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
            own = sets[rows := groups == group]
            if (highest := int(own.max(initial=0))) < 256:  # Then no sorting is needed.
                distinct, chosen = np.arange(highest + 1), own.astype(np.intp)
            else:
                distinct, chosen = np.unique(own, return_inverse=True)
            table = [self._spelling(group, members) for members in distinct.tolist()]
            texts[rows] = np.array(table, dtype=object)[chosen]
        return texts

    def states(self) -> list[list[str]]:
        states: list[list[str]] = self.spelled(
            self.found.states[self.patterns], self.patterns
        ).T.tolist()
        return states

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
        return [listed[span] for span in self._by_node(changes.nodes[entries])]

    def synapomorphies(self) -> list[list[Synapomorphy]]:
        """Sites of weight 0 have none."""
        derived = synapomorphies_of(self.tree, self.found)
        entries, sites = self._at_sites(derived.patterns, derived.nodes)
        counted = self.prepared.site_weights[sites] > 0
        entries, sites = entries[counted], sites[counted]
        states = self.spelled(derived.states[entries], derived.patterns[entries])
        columns = (sites + 1, states, derived.unique[entries])
        listed = list(map(Synapomorphy, *(column.tolist() for column in columns)))
        return [listed[span] for span in self._by_node(derived.nodes[entries])]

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
