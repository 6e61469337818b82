"""A search's request and its result."""

from typing import Any, get_args

from marshmallow import Schema, ValidationError, fields, post_load, validate

from fewsteps.search import SearchSettings
from fewsteps.search.collapse import CollapseRule
from fewsteps.search.settings import MOST_EFFORT, Method
from fewsteps.search.steering import ConstraintMode
from service.schemas.alignments import AboutAlignment, AlignmentFields
from service.schemas.costs import CostFields
from service.schemas.fields import FileText, Names, Reply, WholeNumber, about, always, one_of
from service.schemas.provenance import Recorded

_DEFAULTS = SearchSettings()
_LARGEST_EXACT_IN_JSON = 2**53 - 1
_MOST_TREES = 1_000_000
MOST_CHAINS = 256


class JobFields(Schema):
    """What searches and support jobs both take."""

    seed = WholeNumber(
        load_default=_DEFAULTS.seed,
        validate=validate.Range(0, _LARGEST_EXACT_IN_JSON),
        metadata=about("A job that a time limit didn't cut repeats exactly for a seed."),
    )
    effort = WholeNumber(
        load_default=_DEFAULTS.effort,
        validate=validate.Range(1, MOST_EFFORT),
        metadata=about("How thorough a heuristic search is: 1 is the quickest."),
    )
    callback_url = fields.String(
        metadata=about("A URL to post to when the job ends, if the operator has listed it.")
    )


class SearchRequestSchema(JobFields, CostFields, AlignmentFields):
    method = fields.String(
        load_default=_DEFAULTS.method,
        validate=one_of(*get_args(Method)),
        metadata=about(
            "`auto` proves the optimum where that is quick, else searches heuristically."
        ),
    )
    time_limit = fields.Float(
        validate=validate.Range(min=0, min_inclusive=False),
        metadata=about("Seconds of searching; time in the queue doesn't count.", 60),
    )
    stop_at_score = fields.Float(
        validate=validate.Range(min=0), metadata=about("Stop at a tree this short or shorter.")
    )
    max_trees = WholeNumber(
        load_default=_DEFAULTS.max_trees,
        validate=validate.Range(1, _MOST_TREES),
        metadata=about("The most equally short trees to keep."),
    )
    collapse = fields.Boolean(
        load_default=_DEFAULTS.collapse,
        metadata=about(
            "Drop branches that can have length zero, and merge trees that become equal."
        ),
    )
    collapse_rule = fields.String(
        validate=one_of(*get_args(CollapseRule)),
        metadata=about(
            "Which branches `collapse` drops: those on which some shortest reconstruction has no "
            "change (`min_length`, the default), or none has one (`max_length`). It implies "
            "`collapse`."
        ),
    )
    parallel = WholeNumber(
        load_default=_DEFAULTS.parallel,
        validate=validate.Range(1, MOST_CHAINS),
        metadata=about("The most workers that share the search."),
    )
    outgroup = Names(
        metadata=about("Taxa that form one side of a split, on which the trees are rooted.")
    )
    constraint = FileText(
        metadata=about("A Newick tree, on all the taxa or some, whose groups the trees must have.")
    )
    constraint_mode = fields.String(
        load_default="present",
        validate=one_of(*get_args(ConstraintMode)),
        metadata=about("With `absent`, `constraint` defines one group that the trees must lack."),
    )
    start_tree = FileText(
        metadata=about("A Newick tree to start from. It may have polytomies and lack taxa.")
    )
    start_from_best = fields.Boolean(
        load_default=False,
        metadata=about("Start from the shortest tree known for these data and costs, if any."),
    )

    @post_load(pass_original=True)
    def _collapse_by_rule(
        self, loaded: dict[str, Any], given: dict[str, Any], **_: object
    ) -> dict[str, Any]:
        if "collapse_rule" not in loaded:
            return loaded
        if "collapse" in given and not loaded["collapse"]:
            raise ValidationError("has no meaning when collapse is false", "collapse_rule")
        return loaded | {"collapse": True}


class ImprovementSchema(Reply):
    seconds = fields.Float(**always("When the tree was found.", 0.25))
    score = fields.Float(**always("Its length.", 16540))


class ScoreCountSchema(Reply):
    score = fields.Float(**always("A length.", 3))
    trees = fields.Integer(**always("How many trees have it.", 10))


class SearchResultSchema(AboutAlignment, Recorded):
    score = fields.Float(**always("The length of the trees.", 4))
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
    steps = fields.Float(**always("The trees' weighted number of steps.", 4))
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
    score_histogram = fields.List(
        fields.Nested(ScoreCountSchema),
        metadata=about("Of an exhaustive search: how many trees have each length, rising."),
    )
    is_partial = fields.Boolean(
        data_key="partial", **always("Whether the job has not finished, so these may not be best.")
    )
    cached = fields.Boolean(
        **always("False: a job computes its result. A submission tells whether it was reused.")
    )
