"""Search for the shortest trees."""

from __future__ import annotations

from marshmallow import fields

from fewsteps.operations.context import Context
from fewsteps.operations.fields.reply import OfJob, Recorded, Reply, Scored, always
from fewsteps.operations.fields.searches import SearchRequest
from fewsteps.operations.fields.types import about
from fewsteps.operations.jobs import JobKind, JobPlan
from fewsteps.operations.operation import ALIGNMENT, Operation


class ImprovementSchema(Reply):
    seconds = fields.Float(**always("When the tree was found.", 0.25))
    score = fields.Float(**always("Its length.", 16540))


class ScoreCountSchema(Reply):
    score = fields.Float(**always("A length.", 3))
    trees = fields.Integer(**always("How many trees have it.", 10))


class OfExhaustiveSearch(Reply):
    score_histogram = fields.List(
        fields.Nested(ScoreCountSchema),
        metadata=about("Of an exhaustive search: how many trees have each length, rising."),
    )


class SearchResultSchema(OfExhaustiveSearch, Scored, OfJob, Recorded):
    score = fields.Float(**always("The length of the trees, or their summed distortion.", 4))
    trees = fields.List(
        fields.String(), **always("The distinct shortest trees found.", ["(a,b,(c,d));"])
    )
    tree_count = fields.Integer(**always("How many `trees` holds.", 1))
    truncated = fields.Boolean(
        **always(
            "Whether `trees` is incomplete: more tie than `max_trees` let it keep, or the search "
            "was stopped before it had listed them."
        )
    )
    all_trees_found = fields.Boolean(**always("Whether it is proven that no such tree is missing."))
    consensus = fields.String(
        **always("The strict consensus of all the shortest trees, kept or not.", "(a,b,(c,d));")
    )
    consensus_stable = fields.Boolean(
        **always(
            "Whether the work on the consensus ran to its end. If not, it may show groups that "
            "some shortest tree lacks, and a warning says what to raise."
        )
    )
    consensus_proven = fields.Boolean(
        **always("Whether an exact search has shown that every shortest tree has its groups.")
    )
    consistency_index = fields.Float(
        **always("CI, with uninformative sites. Null where undefined.", 0.75, or_null=True)
    )
    retention_index = fields.Float(**always("RI. Null where undefined.", 0.5, or_null=True))
    rooted = fields.Boolean(**always("Whether the costs make the root matter."))
    proven_optimal = fields.Boolean(**always("Whether it is proven that no tree is shorter."))
    lower_bound = fields.Float(**always("No tree is shorter than this.", 4, or_null=True))
    method = fields.String(**always("The method that gave the trees.", "branch_and_bound"))
    seed = fields.Integer(**always("The seed that repeats the search.", 1))
    stopped_by = fields.String(
        **always(
            "`completed` (an exact search ran to its end), `converged` (the heuristic stopped by "
            "itself), `time_limit` or `stop_at_score`; null in a partial result.",
            "completed",
            or_null=True,
        )
    )
    seconds = fields.Float(**always("The time in which any worker was searching.", 0.3))
    best_known_score = fields.Float(
        **always("The least score known now for these data and costs, without constraints.", 4)
    )
    shorter_tree_known = fields.Boolean(**always("Whether that is less than `score`."))
    best_known_tree = fields.String(**always("That shorter tree, in Newick.", or_null=True))
    hits = fields.Integer(**always("How often a heuristic search reached `score`.", 1))
    history = fields.List(fields.Nested(ImprovementSchema), **always("Each improvement."))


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
