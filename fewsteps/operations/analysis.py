"""Take a matrix to a finished analysis: trees, consensus, supports, rogues and synapomorphies."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal, Self, get_args

from marshmallow import fields

from fewsteps.data.choices import DEFAULT_CHANGE, DEFAULT_REPLICATES, SupportMethod
from fewsteps.errors import InputError
from fewsteps.operations.context import Context
from fewsteps.operations.fields.costs import Concavity
from fewsteps.operations.fields.jobs import MOST_CHAINS
from fewsteps.operations.fields.reply import OfJob, Recorded, Reply, always, optional
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.searches import SearchRequest
from fewsteps.operations.fields.types import Several, WholeNumber, one_of
from fewsteps.operations.jobs import JobKind, JobPlan
from fewsteps.operations.operation import ALIGNMENT, Operation
from fewsteps.operations.rogues import ReducedConsensusSchema
from fewsteps.operations.search import SearchResultSchema
from fewsteps.operations.support import MOST_REPLICATES, SupportResultSchema

if TYPE_CHECKING:
    from fewsteps.operations.inputs.matched import MatchedInput
    from fewsteps.scoring.matrix import MatrixProblem
    from fewsteps.search.settings import SearchSettings
    from fewsteps.support.settings import SupportSettings

_METHODS: tuple[SupportMethod, ...] = get_args(SupportMethod)
_CHOICES = [*_METHODS, "none"]
_MOST_CONCAVITIES = 30


class AnalysisRequest(SearchRequest):
    support: tuple[str, ...] | None = declare(
        Several(fields.String(validate=one_of(*_CHOICES)), {"enum": _CHOICES}, 8),
        "Any of `bootstrap`, `jackknife`, `symmetric` and `bremer`, or `none`. By default "
        "`bootstrap` and `bremer`.",
    )
    replicates: int = declare(
        WholeNumber(1, MOST_REPLICATES),
        "How many resampled matrices are searched, for each method.",
        default=DEFAULT_REPLICATES,
    )
    concavity: tuple[float | Literal["equal"], ...] | None = declare(  # type: ignore[assignment]
        Several(Concavity(), dict(Concavity().metadata), _MOST_CONCAVITIES),
        "Use implied weights with this k. Of several, the first is used for the analysis, and the "
        "others show under which values each group appears. `equal` alone turns off a file's "
        "implied weights.",
        example=[12, 3, 6],
    )

    def checked(self) -> Self:
        if self.support and "none" in self.support and len(self.support) > 1:
            raise InputError("cannot list none with a method", field="support")
        if "replicates" in self.given and not set(self.methods) - {"bremer"}:
            raise InputError("has no meaning without a method that resamples", field="replicates")
        if self.concavity == ():
            raise InputError("lists no value", field="concavity")
        if self.concavity and "equal" in self.concavity and len(self.concavity) > 1:
            raise InputError("cannot list equal with a value of k", field="concavity")
        return super().checked()

    @property
    def methods(self) -> tuple[SupportMethod, ...]:
        if self.support is None:
            return "bootstrap", "bremer"
        return tuple(method for word in self.support for method in _METHODS if method == word)


class MappedChangeSchema(Reply):
    site = always(int, "The site, from 1.", 2)
    start = always(str, "The states that the parent can have.", "0", key="from")
    to = always(str, "The clade's one state, or its range of values.", "1")
    unique = always(bool, "Whether it arises nowhere else and is never reversed.")


class AnalysedCladeSchema(Reply):
    number = always(int | None, "As in the report's figure; null for a single taxon.", 1)
    taxa = always(list[str], "Its members, sorted.", ["mouse", "rat"])
    supports = always(
        dict[str, float],
        "By method, and each GC as in `symmetric_gc`.",
        {"bootstrap": 85, "bremer": 3},
    )
    constrained = always(bool, "Whether it was required, and so has no support.")
    synapomorphies = always(list[MappedChangeSchema], "The changes that every summarised tree has.")


class WeightingSchema(Reply):
    concavity = always(float, "The value of k.", 12)
    score = always(float, "The least score that was found under it.", 4.2)
    tree_count = always(int, "How many trees were kept.", 1)
    consensus = always(str, "The strict consensus of all the best trees.")
    consensus_stable = always(bool, "As in a search's result.")


class WeightedGroupSchema(Reply):
    taxa = always(list[str], "Its members, sorted.", ["mouse", "rat"])
    concavities = always(list[float], "The values of k whose consensus has it.", [12, 6])


class WithRogues(Reply):
    rogues = optional(ReducedConsensusSchema, "Absent until the job has found them.")


class AnalysisResultSchema(WithRogues, OfJob, Recorded):
    score = always(float, "The score of the shortest trees.", 4)
    newick = always(str, "The strict consensus, with mean lengths and with supports as in `85/3`.")
    support_order = always(list[str], "What the values of a label are.", ["bootstrap", "bremer"])
    search = always(SearchResultSchema)
    supports = always(dict[str, SupportResultSchema], "By method.")
    root = always(
        Literal["outgroup", "first_taxon", "costs"],
        "What placed the root. On the `first_taxon`, it is only for display.",
    )
    clades = always(
        list[AnalysedCladeSchema] | None,
        "The consensus's nodes below its root, unless they take too much room.",
    )
    summarised_trees = always(
        int, "The resolved shortest trees that all have the synapomorphies.", 12
    )
    all_trees_summarised = always(
        bool, "Whether those are all that were found. If not, they are a sample of many more."
    )
    witness_trees = always(
        list[str], "A few of those trees, which give the same consensus and synapomorphies."
    )
    weightings = always(list[WeightingSchema], "With several concavities, each one's search.", [])
    weighted_groups = always(
        list[WeightedGroupSchema], "Each group of any of their consensuses.", []
    )
    seconds = always(float, "The time spent, over all workers.", 2.5)


def analysis(request: AnalysisRequest, context: Context) -> JobPlan:
    """Search, take the consensus, measure its support, find rogues and map the synapomorphies.

    Equal requests share one job. Its result is JSON, a report with `format=html`, or all the files
    with `format=zip`.
    """
    from fewsteps.analysis.settings import AnalysisSettings, Matrix, Weighting
    from fewsteps.data.digest import digest
    from fewsteps.operations.inputs.engines import matrix_engine
    from fewsteps.operations.inputs.matched import source_of
    from fewsteps.operations.inputs.search_settings import matrix_settings, with_file_settings
    from fewsteps.operations.provenance import methods
    from fewsteps.scoring.prepare import prepare
    from fewsteps.search.settings import check_search

    first, *others = request.concavity or [None]
    one_search = replace(request, concavity=first)  # type: ignore[arg-type]
    source = source_of(one_search, context)
    searched, matched = with_file_settings(one_search, source, lambda _: matrix_engine)
    search, matched = matrix_settings(searched, matched.prepared.problem, matched, context)
    alignment, prepared, problem = matched.alignment, matched.prepared, matched.prepared.problem
    root: Literal["outgroup", "first_taxon", "costs"] = "outgroup"
    if problem.rooted:
        root = "costs"
    elif not (search.steering.outgroup or search.shown_on):
        root = "first_taxon"
        search = replace(search, shown_on=(problem.taxa.index(alignment.taxa[0]),))
    weightings = []
    for concavity in others:
        other = prepare(alignment, replace(matched.cost_model, concavity=concavity)).problem
        check_search(other, search)
        assert other.implied is not None
        weightings.append(Weighting(other.implied, other.key))
    supports, matched = _supports(request, matched, search, context)
    left_out = [matched.taxa.whole.taxa[row] for row in matched.taxa.excluded]
    outgroup = [problem.taxa[taxon] for taxon in search.steering.outgroup or search.shown_on]
    record = matched.record.saying(methods.of_characters(prepared, left_out))
    record = record.saying(methods.of_root(root, outgroup, is_required=bool(request.outgroup)))
    matrix = Matrix(
        prepared.pattern_of_site,
        prepared.site_weights,
        alignment.character_labels,
        alignment.state_labels,
        alignment.file_format,
        alignment.datatype,
        root,
    )
    remarks = digest(matched.warnings, prepared.assumptions, record.data, record.input_hash)
    settings = AnalysisSettings(search, supports, tuple(weightings), matrix, remarks)
    return JobPlan(prepared, settings, matched.warnings, record)


def _supports(
    request: AnalysisRequest,
    matched: MatchedInput[MatrixProblem],
    search: SearchSettings,
    context: Context,
) -> tuple[tuple[SupportSettings, ...], MatchedInput[MatrixProblem]]:
    """They are measured under the search's constraints."""
    from fewsteps.support.settings import SupportSettings, shared_among, support_settings

    prepared, supports = matched.prepared, []
    workers = min(max(context.worker_count(), request.parallel), MOST_CHAINS)
    for method in request.methods:
        if method == "bremer" and search.steering.absent and request.support is None:
            matched = matched.warning("There is no Bremer support, since a group is forbidden.")
            continue
        asked = SupportSettings(
            method,
            request.replicates,
            seed=request.seed,
            effort=request.effort,
            steering=replace(search.steering, start=()),
        )
        asked = replace(asked, deletion=DEFAULT_CHANGE) if method == "symmetric" else asked
        supports.append(shared_among(workers, support_settings(prepared, asked), prepared.problem))
    return tuple(supports), matched


def _job_kind() -> JobKind:
    from fewsteps.analysis.chains import AnalysisState, start_chain
    from fewsteps.analysis.result import analysis_result, decode_analysis, encode_analysis
    from fewsteps.analysis.settings import AnalysisSettings, analysis_key
    from fewsteps.jobs.strategy import Strategy
    from fewsteps.operations.report.formats import analysis_output

    strategy = Strategy(
        AnalysisSettings,
        AnalysisState,
        analysis_key,
        start_chain,
        analysis_result,
        AnalysisSettings.stages,
    )
    return JobKind("analysis", [strategy], encode_analysis, decode_analysis, analysis_output)


OPERATION = Operation(
    "analyses",
    "submit_analysis",
    AnalysisRequest,
    analysis,
    AnalysisResultSchema,
    {"alignment": ALIGNMENT, "support": ["bremer"]},
    job_kind=_job_kind,
)
