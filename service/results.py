"""The results of jobs as their owners see them."""

from dataclasses import replace

import orjson

from fewsteps import limits, methods
from fewsteps.data.problem import Problem
from fewsteps.formats import write_newick
from fewsteps.scoring.reconstruction import Optimization, reconstruct, with_lengths
from fewsteps.search import SearchResult
from fewsteps.store import Job
from fewsteps.support import SupportResult
from service.context import context
from service.provenance import Record
from service.replies import clade_names


def with_branch_lengths(
    result: SearchResult, problem: Problem, method: Optimization
) -> SearchResult:
    limits.check_reconstruction(problem, sum(len(tree.parents) for tree in result.trees))
    trees = tuple(
        with_lengths(problem, tree, reconstruct(problem, tree, method, lengths_only=True))
        for tree in result.trees
    )
    return replace(result, trees=trees)


def describe_result(job: Job, result: SearchResult | SupportResult) -> dict[str, object]:
    own = _search(job, result) if isinstance(result, SearchResult) else _support(result)
    described = {
        "score": result.score,
        "method": result.method,
        "rooted": result.rooted,
        "seed": result.seed,
        "seconds": result.seconds,
        "pattern_hash": job.pattern_hash,
        "warnings": (*job.warnings, *result.warnings),
        "assumptions": job.assumptions,
        "cached": job.cached,
    } | own
    noted = Record(**orjson.loads(job.record))
    if isinstance(result, SearchResult):
        sentence = methods.of_search(described, noted.settings)
        if result.consensus_stable is not None:
            sentence += f" {methods.of_ties(described)}"
    else:
        sentence = methods.of_support(described | {"is_exact": result.is_exact}, noted.settings)
        if result.consensus_stable is not None:
            sentence += f" {methods.MEASURED_CONSENSUS[result.consensus_stable]}"
    return described | {"provenance": noted.describe(sentence)}


def _search(job: Job, result: SearchResult) -> dict[str, object]:
    histogram = result.score_histogram
    known = context().store.best_trees.get(job.problem_key) if job.problem_key else None
    shorter = known if known and known.score < result.score else None
    return {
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
        "steps": result.score,
        "consistency_index": result.consistency_index,
        "retention_index": result.retention_index,
        "consensus": write_newick(result.consensus),
        "consensus_stable": bool(result.consensus_stable or result.all_trees_found),
        "consensus_proven": result.consensus_proven or result.all_trees_found,
        "trees": list(map(write_newick, result.trees)),
        "history": result.history,
        **({} if histogram is None else {"score_histogram": histogram}),
    }


def _support(result: SupportResult) -> dict[str, object]:
    members = clade_names(result.tree, [clade.node for clade in result.clades])
    return {
        "replicates": result.replicates,
        "newick": write_newick(result.tree),
        "majority_newick": write_newick(result.majority) if result.majority else None,
        "clades": [
            {"taxa": taxa, "support": clade.support}
            | ({} if clade.exact is None else {"exact": clade.exact})
            for taxa, clade in zip(members, result.clades, strict=True)
        ],
    }
