"""What all the forms of an analysis's result say, worked out once."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fewsteps.analysis.result import AnalysisResult
from fewsteps.analysis.summary import Mapped
from fewsteps.data.matching import with_labels
from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch
from fewsteps.formats import write_newick
from fewsteps.formats.nexus.trees import write_annotated_tree
from fewsteps.operations import replies
from fewsteps.operations.jobs import JobOutcome
from fewsteps.operations.provenance import methods
from fewsteps.trees.groups import Groups, node_groups

TITLES = {
    "bootstrap": "bootstrap",
    "jackknife": "jackknife",
    "symmetric": "symmetric resampling",
    "symmetric_gc": "GC",
    "bremer": "Bremer",
}


@dataclass(frozen=True)
class Node:
    """A node of the consensus. A clade has a `number`, and a taxon a `name`."""

    index: int
    number: int | None
    name: str | None
    is_required: bool
    supports: dict[str, float] = field(default_factory=dict)
    synapomorphies: list[Mapped] = field(default_factory=list)


@dataclass(frozen=True)
class WeightedGroup:
    """A group at this node of this tree, and the concavities whose consensus has it."""

    tree: Tree
    node: int
    concavities: list[float]


class Findings:
    def __init__(self, result: AnalysisResult, outcome: JobOutcome) -> None:
        self.result, self.outcome = result, outcome
        self.tree = result.changes.tree if result.changes else result.consensus

    def groups_at_nodes(self, tree: Tree) -> list[int]:
        """The hash of each node's group, or 0 if every tree has it."""
        taxa, rooted = len(self.tree.names), self.result.search.rooted
        return list(node_groups(TreeBatch.of([tree]), taxa, rooted=rooted)[0].tolist())

    @cached_property
    def support_order(self) -> list[str]:
        """GC is written on trees only for symmetric resampling, with which it is usual."""
        return [
            name
            for support in self.result.supports
            for name in [support.method, *["symmetric_gc"] * (support.method == "symmetric")]
        ]

    @cached_property
    def supports(self) -> dict[int, dict[str, float]]:
        """By the hash of each group that was not required."""
        hashes, found = self.groups_at_nodes(self.tree), dict[int, dict[str, float]]()
        for support in self.result.supports:
            for clade in support.clades:
                if clade.support is not None and clade.node not in self.result.required:
                    values = found.setdefault(hashes[clade.node], {})
                    values[support.method] = clade.support
                    values |= {} if clade.gc is None else {f"{support.method}_gc": clade.gc}
        return found

    @cached_property
    def nodes(self) -> list[Node]:
        """In preorder, with the root."""
        tree, hashes = self.tree, self.groups_at_nodes(self.tree)
        required = {hashes[node] for node in self.result.required}
        numbers = (np.cumsum(tree.labels < 0) - 1).tolist()
        nodes = [
            Node(
                index,
                numbers[index] if label < 0 else None,
                tree.names[label] if label >= 0 else None,
                group in required,
                self.supports.get(group, {}),
            )
            for index, (label, group) in enumerate(zip(tree.labels.tolist(), hashes, strict=True))
        ]
        for mapped in self.result.changes.synapomorphies if self.result.changes else ():
            nodes[mapped.node].synapomorphies.append(mapped)
        return nodes

    def values(self, supports: dict[str, float]) -> list[str]:
        """As they are printed: percentages whole, and a value that is missing as `?`."""
        return [
            "?" if (value := supports.get(name)) is None else _printed(name, value)
            for name in self.support_order
        ]

    def labels(self, tree: Tree) -> list[str | None]:
        """For any tree of all the taxa, the supports of the groups that the consensus has too."""
        supports = (self.supports.get(group) for group in self.groups_at_nodes(tree))
        return ["/".join(self.values(found)) if found else None for found in supports]

    def labelled(self, tree: Tree) -> Tree:
        lengths = None if tree.lengths is None else tree.lengths.round(4)
        return with_labels(replace(tree, lengths=lengths), self.labels(tree))

    def consensus_file(self, tree_format: str) -> str:
        tree = self.labelled(self.tree)
        if tree_format == "newick":
            return f"{write_newick(tree)}\n"
        return write_annotated_tree(tree, [node.supports for node in self.nodes])

    @cached_property
    def weighted_groups(self) -> dict[int, WeightedGroup]:
        """By hash. Those of the main consensus come first, in its order."""
        found: dict[int, WeightedGroup] = {}
        for number, weighting in enumerate(self.result.weightings):
            tree = weighting.result.consensus if number else self.tree
            groups = Groups.of([tree], rooted=self.result.search.rooted)
            for group, node in zip(groups.hashes.tolist(), groups.nodes.tolist(), strict=True):
                weighted = found.setdefault(group, WeightedGroup(tree, node, []))
                weighted.concavities.append(weighting.concavity)
        return found

    @property
    def are_all_mapped(self) -> bool:
        changes = self.result.changes
        return changes is not None and self._is_every_tie(changes.tree_count)

    def _is_every_tie(self, count: int) -> bool:
        return self.result.are_all_ties and count == self.result.tie_count

    @cached_property
    def warnings(self) -> list[str]:
        result = self.result
        warnings = [*self.outcome.warnings, *result.search.warnings, *result.warnings]
        warnings += (text for support in result.supports for text in support.warnings)
        warnings += (
            f"With k = {weighting.concavity:g}: {text}"
            for weighting in result.weightings[1:]
            for text in weighting.result.consensus_warnings
        )
        if self.outcome.is_partial:
            warnings.append("The analysis has not run to its end, so parts of it are missing.")
        return list(dict.fromkeys(warnings))

    @cached_property
    def provenance(self) -> replies.Provenance:
        result, record = self.result, self.outcome.record
        sentences = methods.of_search(result.search, record.settings)
        if others := [f"{weighting.concavity:g}" for weighting in result.weightings[1:]]:
            sentences.append(f"The search was repeated with k = {methods.listed(others)}.")
        sentences += (methods.how_measured(support, record.settings) for support in result.supports)
        if "symmetric_gc" in self.support_order:
            sentences.append("GC is a group's frequency less that of its commonest rival.")
        if result.rogues and result.tie_count > 1:
            sentences.append(methods.of_rogues(result.rogues))
        if result.changes:
            sentences.append(
                "Synapomorphies are the changes that every most parsimonious reconstruction has "
                f"in {self.summarised(result.changes.tree_count)}."
            )
        if self.outcome.is_partial:
            sentences.append("The analysis was stopped before its end.")
        return record.describe(*sentences)

    def summarised(self, count: int) -> str:
        if not self._is_every_tie(count):
            return f"each of a sample of {count:,} of the resolved shortest trees"
        if count == 1:
            return "the one shortest tree that was found"
        return f"each of the {count:,} resolved shortest trees that were found"


def _printed(name: str, value: float) -> str:
    if name != "bremer":
        return str(round(value))
    if value >= 100:
        return f"{value:g}"
    return np.format_float_positional(value, 3, fractional=False, trim="-")
