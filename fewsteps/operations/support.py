"""Measure the support for each group of a tree: by resampling, or Bremer's."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Self

from marshmallow import fields, validate

from fewsteps.data.choices import (
    DEFAULT_CHANGE,
    DEFAULT_MAX_TREES,
    DEFAULT_REPLICATES,
    SupportMethod,
)
from fewsteps.errors import InputError
from fewsteps.operations.context import Context
from fewsteps.operations.fields.jobs import MOST_CHAINS, JobFields
from fewsteps.operations.fields.matrices import MatrixAndOneTreeFields
from fewsteps.operations.fields.reply import OfJob, Recorded, Reply, always, optional
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.trees import ConstraintFields
from fewsteps.operations.fields.types import FileText, WholeNumber, choice
from fewsteps.operations.jobs import JobKind, JobPlan
from fewsteps.operations.operation import ALIGNMENT, Operation

MOST_REPLICATES = 1_000_000
_MEANINGLESS_FIELDS = {"bootstrap": ["deletion"], "bremer": ["deletion", "replicates", "max_trees"]}


class SupportRequest(ConstraintFields, MatrixAndOneTreeFields, JobFields):
    """A field that is named for an attribute of `SupportSettings` sets it."""

    tree: str | bytes | None = declare(
        FileText(),
        "The tree whose groups are measured. By default the strict consensus of the shortest.",
    )
    method: SupportMethod = declare(
        choice(SupportMethod),
        "`bremer` counts the extra steps of the shortest tree without a group.",
        default="bootstrap",
        always_recorded=True,
    )
    replicates: int = declare(
        WholeNumber(1, MOST_REPLICATES),
        "How many resampled matrices are searched.",
        default=DEFAULT_REPLICATES,
    )
    deletion: float | None = declare(
        fields.Float(validate=validate.Range(0, 1, min_inclusive=False, max_inclusive=False)),
        "The chance of leaving a site out: for `jackknife` by default 1/e; for `symmetric`, which "
        f"doubles a site as often, {DEFAULT_CHANGE}.",
        example=0.5,
    )
    max_trees: int = declare(
        WholeNumber(1, 10_000),
        "The most tied trees that share a replicate's vote.",
        default=DEFAULT_MAX_TREES,
    )
    parallel: int | None = declare(
        WholeNumber(1, MOST_CHAINS),
        "The most workers that share the job. By default all; the result is the same.",
    )

    def checked(self) -> Self:
        checked = super().checked()
        for name in _MEANINGLESS_FIELDS.get(self.method, []):
            if name in self.given:
                raise InputError(f"has no meaning for the method {self.method}", field=name)
        if self.method == "symmetric" and (self.deletion or 0) > 0.5:
            raise InputError("is at most 0.5, since a site is doubled as often", field="deletion")
        for name in "prune", "tree_number":
            if self.given.get(name) and self.tree is None:
                raise InputError("has no meaning without tree", field=name)
        return checked


class CladeSupportSchema(Reply):
    taxa = always(list[str], "Its members, sorted.", ["mouse", "rat"])
    support = always(
        float | None, "In percent, or for Bremer in steps; null if no tree lacks it.", 87
    )
    exact = optional(bool, "For Bremer: whether the value is proven. If not, it is an upper bound.")
    gc = optional(
        float | None,
        "For resampling: the percentage of the replicates whose strict consensus has it, less "
        "that of the commonest group that contradicts it. Null in an earlier release's job.",
    )


class SupportResultSchema(OfJob, Recorded):
    method = always(str, "The kind of support.", "bootstrap")
    newick = always(str, "The tree, with the support as its inner labels.")
    clades = always(list[CladeSupportSchema], "Its groups, in preorder.")
    majority_newick = always(str | None, "The majority-rule consensus of the replicates.")
    replicates = always(int | None, "How many are done.", 100)
    score = always(float | None, "The least length found, if it was searched for.")
    rooted = always(bool, "Whether the costs make the root matter.")
    seed = always(int, "The seed that repeats the job.", 1)
    seconds = always(float, "The time spent, over all workers.", 2.5)


def support(request: SupportRequest, context: Context) -> JobPlan:
    """Measure support by resampling, or by Bremer's method.

    Equal requests share one job. Follow `Location` to wait for it and to fetch its result.
    """
    from fewsteps.operations.inputs.engines import matrix_engine
    from fewsteps.operations.inputs.files import settings_from
    from fewsteps.operations.inputs.matched import source_of
    from fewsteps.operations.inputs.search_settings import genome_start
    from fewsteps.operations.inputs.steering import file_outgroup, steered
    from fewsteps.scoring.site_bounds import check_feasible
    from fewsteps.support.settings import SupportSettings, shared_among, support_settings

    # The job itself roots its result, so the tree is taken as it comes.
    outgroup, unrooted = request.outgroup or (), replace(request, outgroup=None)
    source = source_of(request, context)
    match = source.without_trees if request.tree is None else source.with_one_tree
    matched, shown = match(unrooted, matrix_engine), tuple[str, ...]()
    if not matched.prepared.problem.rooted:
        shown, matched = file_outgroup(matched, outgroup)
    steering, matched = steered(request, matched.prepared.problem, matched)
    prepared, tree = matched.prepared, next(iter(matched.trees), None)
    check_feasible(prepared)
    asked = settings_from(
        request,
        SupportSettings,
        tree=tree,
        outgroup=outgroup,
        steering=steering,
        genome_start=genome_start(request, matched),
    )
    if request.method == "symmetric":
        asked = replace(asked, deletion=request.deletion or DEFAULT_CHANGE)
    settings = support_settings(prepared, asked)
    settings = replace(settings, outgroup=settings.outgroup or shown)
    workers = request.parallel or min(context.worker_count(), MOST_CHAINS)
    settings = shared_among(workers, settings, prepared.problem)
    return JobPlan(prepared, settings, matched.warnings, matched.record)


def _job_kind() -> JobKind:
    from fewsteps.data.decoding import decode
    from fewsteps.data.encoding import encode
    from fewsteps.jobs.strategy import Strategy
    from fewsteps.operations.outputs.job_results import support_output
    from fewsteps.support.chain import Support, SupportState
    from fewsteps.support.result import SupportResult, support_result
    from fewsteps.support.settings import SupportSettings, support_key

    strategy = Strategy(SupportSettings, SupportState, support_key, Support, support_result)
    return JobKind("support", [strategy], encode, partial(decode, SupportResult), support_output)


OPERATION = Operation(
    "supports",
    "submit_support",
    SupportRequest,
    support,
    SupportResultSchema,
    {"alignment": ALIGNMENT, "replicates": 100},
    job_kind=_job_kind,
)
