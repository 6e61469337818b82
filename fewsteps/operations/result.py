"""Give a job's result, or its best so far, as a reply or as a file of trees."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Self

from marshmallow import fields, validate

from fewsteps.data.choices import (
    Optimization,
)
from fewsteps.errors import InputError
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.document import HTML, TEXT, ZIP, Document
from fewsteps.operations.fields.request import Request, declare
from fewsteps.operations.fields.types import (
    choice,
)

if TYPE_CHECKING:
    from fewsteps.analysis.result import StudyResult
    from fewsteps.operations.outputs.job_results import JobOutcome


OF_ANALYSES = ("html", "zip", "title")
"""The formats and the field that only an analysis has."""

_Format = Literal["json", "newick", "nexus", "html", "zip"]


class ResultRequest(Request):
    format: _Format = declare(
        choice(_Format),
        "`newick` is one tree a line, and `nexus` a file with a TREES block. Of an analysis, they "
        "are its consensus, `html` is its report, and `zip` has all its files.",
        default="json",
        in_query=True,
    )
    branch_lengths: Optimization | None = declare(
        choice(Optimization),
        "Give the trees their mean, ACCTRAN or DELTRAN lengths.",
        in_query=True,
    )
    title: str | None = declare(
        fields.String(validate=validate.Length(max=300)),
        "What a report's heading calls the data. By default the job's name.",
        in_query=True,
    )

    def checked(self) -> Self:
        if self.title and self.format not in OF_ANALYSES:
            raise InputError("has a meaning only for the formats html and zip", field="title")
        return self


def result(
    request: ResultRequest, outcome: JobOutcome, context: Context
) -> replies.SearchResult | replies.SupportResult | replies.AnalysisResult | Document:
    from fewsteps.analysis.result import StudyResult
    from fewsteps.formats import write_newick, write_nexus_trees
    from fewsteps.jobs.search_result import SearchResult
    from fewsteps.operations.outputs import job_results

    found = outcome.result
    if isinstance(found, StudyResult):
        return _of_analysis(request, found, outcome, context)
    if request.format in OF_ANALYSES:
        raise InputError(f"only an analysis has the format {request.format}", field="format")
    if request.branch_lengths:
        found = job_results.with_branch_lengths(found, outcome.problem(), request.branch_lengths)
    if request.format == "json":
        if isinstance(found, SearchResult):
            return job_results.describe_search(found, outcome, context)
        return job_results.describe_support(found, outcome)
    trees = found.trees if isinstance(found, SearchResult) else (found.tree,)
    if request.format == "newick":
        return Document("".join(f"{write_newick(tree)}\n" for tree in trees), TEXT)
    return Document(write_nexus_trees(trees, rooted=found.rooted or found.has_outgroup), TEXT)


def _of_analysis(
    request: ResultRequest, found: StudyResult, outcome: JobOutcome, context: Context
) -> replies.AnalysisResult | Document:
    from fewsteps.formats import write_newick
    from fewsteps.formats.nexus.trees import write_annotated_tree
    from fewsteps.operations.report import files
    from fewsteps.operations.report.findings import Findings
    from fewsteps.operations.report.reply import describe_analysis

    if request.branch_lengths:
        raise InputError(
            "an analysis's trees have their mean lengths already", field="branch_lengths"
        )
    findings, title = Findings(found, outcome), request.title or outcome.name
    if request.format == "json":
        return describe_analysis(findings, context)
    if request.format == "html":
        return Document(files.report_of(findings, title), HTML)
    if request.format == "zip":
        warnings: list[str] = []
        return Document(
            files.zipped_files(findings, title, context, warnings), ZIP, tuple(warnings)
        )
    tree = findings.labelled(findings.tree)
    if request.format == "newick":
        return Document(f"{write_newick(tree)}\n", TEXT)
    return Document(write_annotated_tree(tree, [node.supports for node in findings.nodes]), TEXT)
