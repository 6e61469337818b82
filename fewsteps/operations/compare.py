"""Test each tree against the shortest, and measure the distances between trees."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Self

from marshmallow import fields

from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.matrices import MatrixAndTreesFields
from fewsteps.operations.fields.reply import Recorded, Reply, always, optional
from fewsteps.operations.fields.request import declare
from fewsteps.operations.operation import ALIGNMENT, TREES, Operation

if TYPE_CHECKING:
    from fewsteps.data.tree import Tree
    from fewsteps.scoring.paired_sites import PairedSites


_MOST_TREES_FOR_ALL_PAIRS = 200


class CompareRequest(MatrixAndTreesFields):
    rooted: bool | None = declare(
        fields.Boolean(), "Measure distances in clades. By default only where the costs are rooted."
    )

    def checked(self) -> Self:
        checked = super().checked()
        if not self.has_alignment:
            self.refuse_without_alignment()
        return checked


def _with_alignment(description: str) -> fields.Field[float]:
    return optional(float | None, f"With an alignment: {description}")


class TreeComparisonSchema(Reply):
    tree = always(int, "Its place in the file, from 1.", 2)
    robinson_foulds = always(int, "Groups in only it or only the reference tree.", 2)
    score = _with_alignment("its weighted length or distortion.")
    steps = _with_alignment("its weighted steps.")
    difference = _with_alignment("how much longer it is than the shortest.")
    longer_sites = _with_alignment("the sites that take more steps than on the shortest.")
    shorter_sites = _with_alignment("the sites that take fewer.")
    templeton_statistic = _with_alignment("the smaller sum of signed ranks.")
    templeton_p = _with_alignment("the two-sided p of Templeton's test. Null if no site differs.")
    winning_sites_p = _with_alignment("the two-sided p of the winning-sites test.")


class ComparisonSchema(Recorded):
    best_tree = always(
        int, "The reference: the first shortest tree, or without an alignment the first.", 1
    )
    comparisons = always(list[TreeComparisonSchema], "One a tree.")
    robinson_foulds = always(
        list[list[int]] | None, "The distance between each two trees, if there are at most 200."
    )
    warnings = always(list[str], "What deserves a look.", [])
    assumptions = optional(list[str], "With an alignment: as in a score.")
    hints = optional(list[str], "With an alignment: as in a score.")
    pattern_hash = optional(str, "With an alignment: as in a score.")
    cached = optional(bool, "With an alignment: whether stored steps were used.")


def compare(request: CompareRequest, context: Context) -> replies.Comparison:
    """Test each tree against the shortest, and measure their distances.

    Without an alignment there are only the distances.
    """
    return _with_tests(request, context) if request.has_alignment else _distances_alone(request)


def _with_tests(request: CompareRequest, context: Context) -> replies.Comparison:
    from fewsteps.operations.inputs import files, work
    from fewsteps.operations.inputs.engines import choose_engine
    from fewsteps.operations.inputs.matched import source_of
    from fewsteps.operations.provenance import methods
    from fewsteps.scoring.paired_sites import TreeSteps, paired_sites, steps_key, tree_steps

    matched = source_of(request, context).with_trees(request, choose_engine)
    trees, problem = matched.trees, matched.prepared.problem
    problem.check_work("steps", matched.node_count)
    work.check_paired_sites(problem, len(trees), matched.alignment.site_count)
    steps, cached = context.cached(
        TreeSteps, partial(steps_key, problem, trees), partial(tree_steps, problem, trees)
    )
    best, tests = paired_sites(matched.prepared, steps)
    rooted = problem.rooted if request.rooted is None else request.rooted
    warnings: list[str] = []
    if request.rooted is None and not rooted:
        files.warn_of_marked_roots(matched.given, warnings)
    from_best, all_pairs = _distances(trees, best, rooted=rooted)
    return {
        "best_tree": best + 1,
        "comparisons": [
            _describe(number, test, distance)
            for number, (test, distance) in enumerate(zip(tests, from_best, strict=True), 1)
        ],
        "robinson_foulds": all_pairs,
        **matched.describe(*warnings),
        "hints": list(matched.prepared.hints),
        "provenance": matched.record.describe(methods.PAIRED_SITES),
        "cached": cached,
    }


def _describe(number: int, test: PairedSites, distance: int) -> replies.TreeComparison:
    """The command prints these as columns, so a new one goes last."""
    return {
        "tree": number,
        "score": test.score,
        "difference": test.difference,
        "longer_sites": test.longer_sites,
        "shorter_sites": test.shorter_sites,
        "templeton_statistic": test.templeton_statistic,
        "templeton_p": test.templeton_p,
        "winning_sites_p": test.winning_sites_p,
        "robinson_foulds": distance,
        "steps": test.steps,
    }


def _distances_alone(request: CompareRequest) -> replies.Comparison:
    from fewsteps.data.matching import match_trees
    from fewsteps.operations.inputs import files
    from fewsteps.operations.provenance import methods, record

    warnings: list[str] = []
    given = files.rooted_trees_from(request, warnings)
    trees, pruned = match_trees(given, prune=request.prune)
    if request.rooted is None:
        files.warn_of_marked_roots(given, warnings)
    from_first, all_pairs = _distances(trees, 0, rooted=bool(request.rooted))
    return {
        "best_tree": 1,
        "comparisons": [
            {"tree": number, "robinson_foulds": distance}
            for number, distance in enumerate(from_first, 1)
        ],
        "robinson_foulds": all_pairs,
        "warnings": [*warnings, *pruned],
        "provenance": record.of_trees(request).describe(methods.DISTANCES),
    }


def _distances(
    trees: Sequence[Tree], reference: int, *, rooted: bool
) -> tuple[list[int], list[list[int]] | None]:
    """Each tree's distance from the reference and, unless they are too many, from each other."""
    from fewsteps.operations.inputs import work
    from fewsteps.trees.distances import robinson_foulds

    work.check_groups(trees)
    if len(trees) > _MOST_TREES_FOR_ALL_PAIRS:
        return robinson_foulds(trees, [reference], rooted=rooted)[0], None
    all_pairs = robinson_foulds(trees, range(len(trees)), rooted=rooted)
    return all_pairs[reference], all_pairs


OPERATION = Operation(
    "compare",
    "compare_trees",
    CompareRequest,
    compare,
    ComparisonSchema,
    {"alignment": ALIGNMENT, "tree": TREES},
    tag="trees",
)
