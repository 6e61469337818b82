"""The results of jobs as their owners see them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fewsteps.data.choices import Optimization
from fewsteps.data.tree import Tree
from fewsteps.formats import write_newick
from fewsteps.jobs.search_result import SearchResult
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.inputs import work
from fewsteps.operations.job_kinds import JobResult
from fewsteps.operations.outputs.describing import clade_names
from fewsteps.operations.provenance import methods
from fewsteps.operations.provenance.record import Record
from fewsteps.scoring.problem import Problem
from fewsteps.scoring.reconstruction import reconstruct, with_lengths
from fewsteps.support.result import SupportResult


@dataclass(frozen=True, eq=False)
class JobOutcome:
    """What a job has found, and what it knows of its request. `problem` fetches its data."""

    result: JobResult
    is_partial: bool
    pattern_hash: str
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    record: Record
    problem_key: str | None
    problem: Callable[[], Problem]
    name: str | None = None


def with_branch_lengths(
    result: SearchResult | SupportResult, problem: Problem, method: Optimization
) -> SearchResult | SupportResult:
    trees = result.trees if isinstance(result, SearchResult) else (result.tree,)
    measured = with_lengths_of(trees, problem, method)
    if isinstance(result, SearchResult):
        return replace(result, trees=measured)
    return replace(result, tree=measured[0])


def with_lengths_of(
    trees: Sequence[Tree], problem: Problem, method: Optimization
) -> tuple[Tree, ...]:
    work.check_reconstruction(problem, sum(len(tree.parents) for tree in trees))
    return tuple(_measured(problem, tree, method) for tree in trees)


def _measured(problem: Problem, tree: Tree, method: Optimization) -> Tree:
    """The tree's first names are the taxa. It keeps any labels of its inner nodes."""
    bare = Tree(
        tree.parents, np.where(tree.labels < len(problem.taxa), tree.labels, -1), problem.taxa
    )
    return with_lengths(problem, tree, reconstruct(problem, bare, method, lengths_only=True))


def describe_search(
    result: SearchResult, outcome: JobOutcome, context: Context
) -> replies.SearchResult:
    known = context.best_known_tree(outcome.problem_key) if outcome.problem_key else None
    shorter = known if known and known.score < result.score else None
    reply: replies.SearchResult = {
        "score": result.score,
        "method": result.method,
        "rooted": result.rooted,
        "seed": result.seed,
        "seconds": result.seconds,
        "pattern_hash": outcome.pattern_hash,
        "warnings": [*outcome.warnings, *result.warnings],
        "hints": list(outcome.record.hints),
        "assumptions": list(outcome.assumptions),
        "cached": False,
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
        "partial": outcome.is_partial,
    }
    if result.score_histogram is not None:
        reply["score_histogram"] = [
            {"score": count.score, "trees": count.trees} for count in result.score_histogram
        ]
    return reply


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
        "pattern_hash": outcome.pattern_hash,
        "warnings": [*outcome.warnings, *result.warnings],
        "hints": list(outcome.record.hints),
        "assumptions": list(outcome.assumptions),
        "cached": False,
        "replicates": result.replicates,
        "newick": write_newick(result.tree),
        "majority_newick": write_newick(result.majority) if result.majority else None,
        "clades": clades,
        "provenance": outcome.record.describe(*methods.of_support(result, outcome.record.settings)),
        "partial": outcome.is_partial,
    }
