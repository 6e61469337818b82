"""Search for the shortest trees."""

from __future__ import annotations

from fewsteps.operations.context import Context
from fewsteps.operations.fields.reply import OfJob, Recorded, Reply, Scored, always, optional
from fewsteps.operations.fields.searches import SearchRequest
from fewsteps.operations.jobs import JobKind, JobPlan
from fewsteps.operations.operation import ALIGNMENT, Operation


class ImprovementSchema(Reply):
    seconds = always(float, "When the tree was found.", 0.25)
    score = always(float, "Its length.", 16540)


class ScoreCountSchema(Reply):
    score = always(float, "A length.", 3)
    trees = always(int, "How many trees have it.", 10)


class OfExhaustiveSearch(Reply):
    score_histogram = optional(
        list[ScoreCountSchema], "Of an exhaustive search: how many trees have each length, rising."
    )


class SearchResultSchema(OfExhaustiveSearch, Scored, OfJob, Recorded):
    score = always(float, "The length of the trees, or their summed distortion.", 4)
    trees = always(list[str], "The distinct shortest trees found.", ["(a,b,(c,d));"])
    tree_count = always(int, "How many `trees` holds.", 1)
    truncated = always(
        bool,
        "Whether `trees` is incomplete: more tie than `max_trees` let it keep, or the search "
        "was stopped before it had listed them.",
    )
    all_trees_found = always(bool, "Whether it is proven that no such tree is missing.")
    consensus = always(
        str, "The strict consensus of all the shortest trees, kept or not.", "(a,b,(c,d));"
    )
    consensus_stable = always(
        bool,
        "Whether the work on the consensus ran to its end. If not, it may show groups that "
        "some shortest tree lacks, and a warning says what to raise.",
    )
    consensus_proven = always(
        bool, "Whether an exact search has shown that every shortest tree has its groups."
    )
    consistency_index = always(
        float | None, "CI, with uninformative sites. Null where undefined.", 0.75
    )
    retention_index = always(float | None, "RI. Null where undefined.", 0.5)
    rooted = always(bool, "Whether the costs make the root matter.")
    proven_optimal = always(bool, "Whether it is proven that no tree is shorter.")
    lower_bound = always(float | None, "No tree is shorter than this.", 4)
    method = always(str, "The method that gave the trees.", "branch_and_bound")
    seed = always(int, "The seed that repeats the search.", 1)
    stopped_by = always(
        str | None,
        "`completed` (an exact search ran to its end), `converged` (the heuristic stopped by "
        "itself), `time_limit` or `stop_at_score`; null in a partial result.",
        "completed",
    )
    seconds = always(float, "The time in which any worker was searching.", 0.3)
    best_known_score = always(
        float, "The least score known now for these data and costs, without constraints.", 4
    )
    shorter_tree_known = always(bool, "Whether that is less than `score`.")
    best_known_tree = always(str | None, "That shorter tree, in Newick.")
    hits = always(int, "How often a heuristic search reached `score`.", 1)
    history = always(list[ImprovementSchema], "Each improvement.")


def search(request: SearchRequest, context: Context) -> JobPlan:
    """Search for the shortest trees.

    Equal requests share one job. Follow `Location` to wait for it and to fetch its result.
    """
    from fewsteps.operations.inputs.search_settings import planned_search

    settings, matched = planned_search(request, context)
    return JobPlan(matched.prepared, settings, matched.warnings, matched.record)


def _job_kind() -> JobKind:
    from fewsteps.genomes.result import genome_result
    from fewsteps.genomes.search import GenomeSearch, GenomeSettings, GenomeState, genome_search_key
    from fewsteps.jobs.search_result import decode_search, encode_search
    from fewsteps.jobs.strategy import Strategy
    from fewsteps.operations.outputs.job_results import search_output
    from fewsteps.search.chain import Search
    from fewsteps.search.result import search_result
    from fewsteps.search.settings import SearchSettings, search_key
    from fewsteps.search.state import ChainState

    strategies = [
        Strategy(SearchSettings, ChainState, search_key, Search, search_result),
        Strategy(GenomeSettings, GenomeState, genome_search_key, GenomeSearch, genome_result),
    ]
    return JobKind("search", strategies, encode_search, decode_search, search_output)


OPERATION = Operation(
    "searches",
    "submit_search",
    SearchRequest,
    search,
    SearchResultSchema,
    {"alignment": ALIGNMENT, "time_limit": 60},
    job_kind=_job_kind,
)
