"""The results of jobs as their owners see them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewsteps.data.choices import Optimization
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.formats import write_newick
from fewsteps.jobs.search_result import SearchResult
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.document import Document
from fewsteps.operations.fields.results import OF_ANALYSES, ResultRequest
from fewsteps.operations.jobs import JobOutcome
from fewsteps.operations.outputs.describing import clade_names
from fewsteps.operations.outputs.tree_files import tree_file
from fewsteps.operations.provenance import methods
from fewsteps.scoring.problem import Problem
from fewsteps.support.result import SupportResult


def search_output(
    request: ResultRequest, outcome: JobOutcome, context: Context
) -> replies.SearchResult | Document:
    result: SearchResult = outcome.result
    result = replace(result, trees=_as_requested(result.trees, request, outcome))
    if request.format == "json":
        return describe_search(result, outcome, context)
    return tree_file(result.trees, request.format, rooted=result.rooted or result.has_outgroup)


def support_output(
    request: ResultRequest, outcome: JobOutcome, context: Context
) -> replies.SupportResult | Document:
    result: SupportResult = outcome.result
    trees = _as_requested((result.tree,), request, outcome)
    if request.format == "json":
        return describe_support(replace(result, tree=trees[0]), outcome)
    return tree_file(trees, request.format, rooted=result.rooted or result.has_outgroup)


def _as_requested(
    trees: tuple[Tree, ...], request: ResultRequest, outcome: JobOutcome
) -> tuple[Tree, ...]:
    if request.format in OF_ANALYSES:
        raise InputError(f"only an analysis has the format {request.format}", field="format")
    method = request.branch_lengths
    return with_lengths_of(trees, outcome.problem(), method) if method else trees


def with_lengths_of(
    trees: Sequence[Tree], problem: Problem, method: Optimization
) -> tuple[Tree, ...]:
    problem.check_work("reconstruction", sum(len(tree.parents) for tree in trees))
    return tuple(_measured(problem, tree, method) for tree in trees)


def _measured(problem: Problem, tree: Tree, method: Optimization) -> Tree:
    """The tree's first names are the taxa. It keeps any labels of its inner nodes."""
    labels = np.where(tree.labels < len(problem.taxa), tree.labels, -1)
    bare = Tree(tree.parents, labels, problem.taxa)
    return problem.with_lengths(tree, problem.reconstruct(bare, method, lengths_only=True))


def describe_search(
    result: SearchResult, outcome: JobOutcome, context: Context
) -> replies.SearchResult:
    known = context.best_known_tree(outcome.problem_key) if outcome.problem_key else None
    shorter = known if known and known.score < result.score else None
    counts = replies.OfExhaustiveSearch()
    if result.score_histogram is not None:
        counts["score_histogram"] = [
            {"score": bar.score, "trees": bar.trees} for bar in result.score_histogram
        ]
    return {
        **counts,
        "score": result.score,
        "method": result.method,
        "rooted": result.rooted,
        "seed": result.seed,
        "seconds": result.seconds,
        **of_job(outcome, outcome.warnings + result.warnings),
        "proven_optimal": result.proven_optimal,
        "lower_bound": result.lower_bound,
        "tree_count": len(result.trees),
        "truncated": result.truncated,
        "all_trees_found": result.all_trees_found,
        "stopped_by": result.stopped_by,
        "hits": result.hits,
        "best_known_score": (shorter or result).score,
        "shorter_tree_known": shorter is not None,
        "best_known_tree": write_newick(shorter.tree) if shorter else None,
        "steps": result.score if result.steps is None else result.steps,
        "fit": result.fit,
        "consistency_index": result.consistency_index,
        "retention_index": result.retention_index,
        "consensus": write_newick(result.consensus),
        "consensus_stable": bool(result.consensus_stable or result.all_trees_found),
        "consensus_proven": result.consensus_proven or result.all_trees_found,
        "trees": list(map(write_newick, result.trees)),
        "history": [{"seconds": step.seconds, "score": step.score} for step in result.history],
        "provenance": outcome.record.describe(*methods.of_search(result, outcome.record.settings)),
    }


def describe_support(result: SupportResult, outcome: JobOutcome) -> replies.SupportResult:
    members = clade_names(result.tree, [clade.node for clade in result.clades])
    clades: list[replies.CladeSupport] = []
    for taxa, clade in zip(members, result.clades, strict=True):
        clades.append({"taxa": taxa, "support": clade.support})
        if clade.exact is not None:
            clades[-1]["exact"] = clade.exact
        else:
            clades[-1]["gc"] = clade.gc
    return {
        "score": result.score,
        "method": result.method,
        "rooted": result.rooted,
        "seed": result.seed,
        "seconds": result.seconds,
        **of_job(outcome, outcome.warnings + result.warnings),
        "replicates": result.replicates,
        "newick": write_newick(result.tree),
        "majority_newick": write_newick(result.majority) if result.majority else None,
        "clades": clades,
        "provenance": outcome.record.describe(*methods.of_support(result, outcome.record.settings)),
    }


def of_job(outcome: JobOutcome, warnings: Sequence[str]) -> replies.OfJob:
    return {
        "pattern_hash": outcome.pattern_hash,
        "warnings": list(warnings),
        "hints": list(outcome.record.hints),
        "assumptions": list(outcome.assumptions),
        "cached": False,
        "partial": outcome.is_partial,
    }
