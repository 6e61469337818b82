"""The alignment, trees and costs of a request, matched to each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps import limits
from fewsteps.analysis.consensus import rooted_alike, strict_clades
from fewsteps.analysis.rooting import root_on_outgroup
from fewsteps.data.alignment import Alignment
from fewsteps.data.costs import CostModel
from fewsteps.data.matching import match
from fewsteps.data.prepare import Prepared, prepare
from fewsteps.data.problem import FORBIDDEN
from fewsteps.data.site_ranges import parse_sites
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.scoring import tree_lengths
from fewsteps.scoring.ancestors import Ancestors
from fewsteps.scoring.common import common_key, reconstruct_common
from fewsteps.scoring.reconstruction import Optimization, reconstruct, reconstruction_key
from service.cache import stored_or_computed
from service.context import context
from service.inputs import alignment_from, from_fields, trees_from
from service.provenance import Record, record
from service.replies import check_reply


@dataclass(frozen=True, eq=False)
class Subject:
    """`given` are the trees with their own labels, and `trees` the same as `match` returns them."""

    alignment: Alignment
    given: tuple[Tree, ...]
    trees: tuple[Tree, ...]
    prepared: Prepared
    warnings: tuple[str, ...]
    record: Record

    @property
    def node_count(self) -> int:
        return sum(len(tree.parents) for tree in self.trees)

    def describe(self, method: str, *warnings: str) -> dict[str, object]:
        """What every reply about an alignment has. `method` is its sentence for a paper."""
        return {
            "warnings": (*self.warnings, *warnings),
            "assumptions": self.prepared.assumptions,
            "pattern_hash": self.prepared.problem.pattern_hash,
            "provenance": self.record.describe(method),
        }

    def ancestors(
        self, sites: str | None, optimization: Optimization, *, common: bool = False
    ) -> tuple[Ancestors, bool]:
        """The first tree's reconstruction or what is `common` to all, and whether it was stored."""
        problem, trees = self.prepared.problem, self.trees
        count = self.alignment.site_count
        chosen: NDArray[np.intp] = parse_sites(sites or "all", count, field="sites")
        limits.check_reconstruction(problem, self.node_count)
        # Each pattern's states are found and kept, whichever sites are asked for.
        check_reply(2 * len(trees[0].parents) * len(problem.weights), "send fewer sites")
        if common:
            tree = strict_clades(trees)
            key = common_key(problem, trees, optimization)
            compute = partial(reconstruct_common, self.prepared, trees, tree, optimization)
        else:
            tree = trees[0]
            key = reconstruction_key(problem, tree, optimization)
            compute = partial(reconstruct, problem, tree, optimization)
        found, cached = stored_or_computed(context().store.reconstructions, key, compute)
        return Ancestors(self.prepared, tree, found, chosen), cached


def mapped_subject(fields: dict[str, Any]) -> Subject:
    """For a reconstruction: one tree or, with `common`, all of them with their roots alike."""
    if not fields.get("common"):
        return subject_from(fields, one_tree=True)
    if "tree_number" in fields:
        raise InputError("cannot be given with common, which takes every tree", field="tree_number")
    subject = subject_from(fields)
    problem, trees, warnings = subject.prepared.problem, subject.trees, subject.warnings
    check_tree_walk(trees)
    limits.check_reconstruction(problem, subject.node_count)
    if not (problem.rooted or rooted_alike(trees)):
        first = subject.alignment.taxa[0]
        trees = tuple(root_on_outgroup(tree, [first]) for tree in trees)
        warnings += (
            f"The trees have different roots, so all were rooted on {first!r}. Name an outgroup "
            "to choose the direction of the changes.",
        )
    if len(lengths := set(tree_lengths(problem, trees)) - {FORBIDDEN}) > 1:
        least, most = problem.score(min(lengths)), problem.score(max(lengths))
        warnings += (f"The trees are not equally short: they take {least} to {most} steps.",)
    return replace(subject, trees=trees, warnings=warnings)


def subject_from(fields: dict[str, Any], *, one_tree: bool = False) -> Subject:
    alignment = alignment_from(fields)
    given, remarks = given_trees(fields, alignment, one_tree=one_tree)
    matched = match(alignment, given, prune=fields["prune"])
    prepared = prepare(matched.alignment, from_fields(CostModel, fields))
    warnings = (*alignment.warnings, *remarks, *matched.warnings, *prepared.warnings)
    return Subject(
        matched.alignment, given, matched.trees, prepared, warnings, record(alignment, prepared)
    )


def check_tree_walk(trees: Sequence[Tree]) -> None:
    """For work that takes each node in turn."""
    work = sum(100_000 + 3000 * len(tree.parents) for tree in trees)
    limits.check("max_work", work, "the request takes {} units of work", "send fewer trees")


def given_trees(
    fields: dict[str, Any], alignment: Alignment | None = None, *, one_tree: bool = False
) -> tuple[tuple[Tree, ...], tuple[str, ...]]:
    """The trees, rooted on any outgroup, and a warning if all but one are set aside unasked."""
    trees, warnings = trees_from(fields, alignment), []
    if one_tree:
        if (number := fields.get("tree_number", 1)) > len(trees):
            raise InputError(f"is {number}, but there are {len(trees)} trees", field="tree_number")
        if len(trees) > 1 and "tree_number" not in fields:
            warnings.append(f"Of {len(trees)} trees the first was used; tree_number picks another.")
        trees = (trees[number - 1],)
    if outgroup := fields.get("outgroup"):
        check_tree_walk(trees)
        rooted = []
        for number, tree in enumerate(trees, 1):
            try:
                rooted.append(root_on_outgroup(tree, outgroup))
            except InputError as error:
                error.cause += f" (tree {number})" * (len(trees) > 1)
                raise
        trees = tuple(rooted)
    return trees, tuple(warnings)
