"""Give a job's result, or its best so far, as a reply or as a file of trees."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from fewsteps.data.choices import (
    Optimization,
)
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.document import TEXT, Document
from fewsteps.operations.fields.request import Request, declare
from fewsteps.operations.fields.types import (
    choice,
)

if TYPE_CHECKING:
    from fewsteps.operations.shared.job_results import JobOutcome


class ResultRequest(Request):
    format: Literal["json", "newick", "nexus"] = declare(
        choice(Literal["json", "newick", "nexus"]),
        "`newick` is one tree a line, and `nexus` a file with a TREES block.",
        default="json",
        in_query=True,
    )
    branch_lengths: Optimization | None = declare(
        choice(Optimization),
        "Give the trees their mean, ACCTRAN or DELTRAN lengths.",
        in_query=True,
    )


def result(
    request: ResultRequest, outcome: JobOutcome, context: Context
) -> replies.SearchResult | replies.SupportResult | Document:
    from fewsteps.formats import write_newick, write_nexus_trees
    from fewsteps.operations.shared import job_results
    from fewsteps.search import SearchResult

    found = outcome.result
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
