"""Search for the shortest trees."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from marshmallow import fields, validate

from fewsteps.data.choices import (
    DEFAULT_MAX_TREES,
    CollapseRule,
    SearchMethod,
)
from fewsteps.errors import InputError, errors_in_field, limits
from fewsteps.operations.context import Context
from fewsteps.operations.fields.reply import AboutAlignment, Recorded, Reply, Scored, always
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.trees import ConstraintFields
from fewsteps.operations.fields.types import (
    FileText,
    Names,
    WholeNumber,
    about,
    choice,
)
from fewsteps.operations.jobs import MOST_CHAINS, JobFields, JobPlan

if TYPE_CHECKING:
    from fewsteps.data.tree import Tree
    from fewsteps.operations.inputs.matched import MatchedInput
    from fewsteps.operations.job_kinds import JobSettings
    from fewsteps.scoring.problem import Problem
    from fewsteps.search.settings import SearchSettings
    from fewsteps.search.space import Steering


_MOST_TREES = 1_000_000


class SearchRequest(ConstraintFields, JobFields):
    """A field that is named for an attribute of `SearchSettings` sets it."""

    method: SearchMethod = declare(
        choice(SearchMethod),
        "`auto` proves the optimum where that is quick, else searches heuristically.",
        default="auto",
        always_recorded=True,
    )
    time_limit: float | None = declare(
        fields.Float(validate=validate.Range(min=0, min_inclusive=False)),
        "Seconds of searching; time in the queue doesn't count.",
        example=60,
    )
    stop_at_score: float | None = declare(
        fields.Float(validate=validate.Range(min=0)), "Stop at a tree this short or shorter."
    )
    max_trees: int = declare(
        WholeNumber(validate=validate.Range(1, _MOST_TREES)),
        "The most equally short trees to keep.",
        default=DEFAULT_MAX_TREES,
        always_recorded=True,
    )
    collapse: bool = declare(
        fields.Boolean(),
        "Drop branches that can have length zero, and merge trees that become equal.",
        default=False,
        always_recorded=True,
    )
    collapse_rule: CollapseRule | None = declare(
        choice(CollapseRule),
        "Which branches `collapse` drops: those on which some shortest reconstruction has no "
        "change (`min_length`, the default), or none has one (`max_length`). It implies "
        "`collapse`.",
    )
    parallel: int = declare(
        WholeNumber(validate=validate.Range(1, MOST_CHAINS)),
        "The most workers that share the search.",
        default=1,
        always_recorded=True,
    )
    outgroup: list[str] | None = declare(
        Names(), "Taxa that form one side of a split, on which the trees are rooted."
    )
    start_tree: str | bytes | None = declare(
        FileText(), "A Newick tree to start from. It may have polytomies and lack taxa."
    )
    start_from_best: bool = declare(
        fields.Boolean(),
        "Start from the shortest tree known for these data and costs, if any.",
        default=False,
        always_recorded=True,
    )

    def checked(self) -> Self:
        checked = super().checked()
        if self.start_from_best and self.start_tree is not None:
            raise InputError("cannot be given with start_tree", field="start_from_best")
        if self.collapse_rule and "collapse" in self.given and not self.collapse:
            raise InputError("has no meaning when collapse is false", field="collapse_rule")
        return replace(checked, collapse=True) if self.collapse_rule else checked


class ImprovementSchema(Reply):
    seconds = fields.Float(**always("When the tree was found.", 0.25))
    score = fields.Float(**always("Its length.", 16540))


class ScoreCountSchema(Reply):
    score = fields.Float(**always("A length.", 3))
    trees = fields.Integer(**always("How many trees have it.", 10))


class SearchResultSchema(Scored, AboutAlignment, Recorded):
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


def search(request: SearchRequest, context: Context) -> JobPlan:
    from fewsteps.operations.inputs.matched import matched_input_without_trees
    from fewsteps.operations.inputs.search_settings import (
        collapsing,
        genome_settings,
        suits_placing,
    )

    matched = matched_input_without_trees(request, context)
    settings: JobSettings
    if suits_placing(request, matched):
        settings, matched = genome_settings(request, matched, context)
    else:
        settings, matched = search_settings(*collapsing(request, matched), context)
    return JobPlan(matched.prepared, settings, matched.warnings, matched.record)


def search_settings(
    request: SearchRequest, matched: MatchedInput, context: Context
) -> tuple[SearchSettings, MatchedInput]:
    """The checked settings, and the input with what there is to say of them."""
    from fewsteps.operations.inputs.files import settings_from
    from fewsteps.operations.inputs.steering import file_outgroup, steered
    from fewsteps.scoring.site_bounds import check_feasible
    from fewsteps.search.pieces import in_pieces
    from fewsteps.search.settings import SearchSettings, check_search

    matched = matched.in_full()
    problem, warnings = matched.prepared.problem, list[str]()
    check_feasible(matched.prepared)
    start = start_tree_of(request, matched, warnings)
    # A file's outgroup is no constraint. But where the root matters, TNT puts it there.
    outgroup, shown = tuple(request.outgroup or ()), tuple[str, ...]()
    if not problem.rooted:
        shown, matched = file_outgroup(matched, outgroup)
    elif matched.file and matched.file.file_format == "TNT":
        own, matched = file_outgroup(matched, outgroup)
        outgroup = outgroup or own
    elif matched.file and matched.file.outgroup:
        warnings.append("The file's outgroup was not used, since these costs place the root.")
    steering, matched = steered(request, matched, outgroup, start)
    if request.start_from_best:
        steering = _from_best_known(problem, steering, context, warnings)
    shown_on = tuple(map(problem.taxa.index, shown))
    settings = settings_from(request, SearchSettings, steering=steering, shown_on=shown_on)
    with errors_in_field("max_trees"):
        # A stored tree takes 16 bytes a taxon, and one in the reply its names and their commas.
        size = max(16 * len(problem.taxa), sum(len(taxon) + 3 for taxon in problem.taxa))
        possible = math.prod(range(1, 2 * min(len(problem.taxa), 12) - 2, 2))
        limits.check_reply(min(settings.max_trees, possible) * size, "keep fewer trees")
    check_search(problem, settings)
    return in_pieces(settings, len(problem.taxa)), matched.warning(*warnings)


def start_tree_of(
    request: SearchRequest, matched: MatchedInput, warnings: list[str]
) -> Tree | None:
    from fewsteps.operations.inputs.files import read_single_tree

    if request.start_tree is None:
        return None
    return read_single_tree(
        request.start_tree, "start_tree", request.encoding, warnings, matched.taxa
    )


def best_known_start(problem: Problem, context: Context, warnings: list[str]) -> Tree | None:
    if known := context.best_known_tree(problem.key):
        return known.tree
    warnings.append("No tree is known for these data and costs, so none is the start.")
    return None


def _from_best_known(
    problem: Problem, steering: Steering, context: Context, warnings: list[str]
) -> Steering:
    from fewsteps.search.steering import starting_from

    if tree := best_known_start(problem, context, warnings):
        try:
            return starting_from(problem, steering, tree)
        except InputError as error:
            warnings.append(f"The best known tree is not the start, since it {error.cause}.")
    return steering
