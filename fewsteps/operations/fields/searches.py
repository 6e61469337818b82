"""The request fields of a search, which an analysis has too."""

from dataclasses import replace
from typing import Self

from marshmallow import fields, validate

from fewsteps.data.choices import DEFAULT_MAX_TREES, CollapseRule, SearchMethod
from fewsteps.errors import InputError
from fewsteps.operations.fields.jobs import MOST_CHAINS, JobFields
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.trees import ConstraintFields
from fewsteps.operations.fields.types import FileText, Names, WholeNumber, choice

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
        WholeNumber(1, _MOST_TREES),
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
        WholeNumber(1, MOST_CHAINS),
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
