"""Reconstruct ancestral states, the changes on each branch, and branch lengths."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal, Self

from marshmallow import fields

from fewsteps.errors import InputError
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.document import TABLE_TYPES, TEXT, Document
from fewsteps.operations.fields.alignments import AlignmentFields
from fewsteps.operations.fields.ancestors import AncestorFields
from fewsteps.operations.fields.reply import (
    AboutAlignment,
    Labelled,
    Partitioned,
    Recorded,
    RecurrentSiteSchema,
    Reply,
    Scored,
    always,
    optional,
)
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import Sites, WholeNumber, choice
from fewsteps.operations.operation import ALIGNMENT, TREE, Operation

if TYPE_CHECKING:
    from fewsteps.scoring.problem import Problem


_FEWER_SITES = "ask for fewer sites"
_JSON_ONLY = ("first_pass", "cost_vectors", "page", "page_size")

_Format = Literal["json", "fasta", "tsv", "csv", "recurrent"]


class ReconstructRequest(AncestorFields, AlignmentFields):
    sites: str | None = declare(
        Sites(), "The sites to report on. The score and the lengths are always of all sites."
    )
    first_pass: bool = declare(
        fields.Boolean(), "Add each node's cheapest states after the downpass.", default=False
    )
    cost_vectors: bool = declare(
        fields.Boolean(), "Add Sankoff's costs at each node.", default=False
    )
    page: int | None = declare(
        WholeNumber(1), "List this page of the reconstructions of the one site in `sites`."
    )
    page_size: int = declare(WholeNumber(1, 1000), "Reconstructions a page.", default=100)
    format: _Format = declare(
        choice(_Format),
        "`fasta` is the inner nodes' sequences; `tsv` and `csv` list the changes; `recurrent` is a "
        "TSV of the sites that change most often.",
        default="json",
        in_query=True,
    )

    @property
    def wants_page(self) -> bool:
        return "page" in self.given or "page_size" in self.given

    def checked(self) -> Self:
        json_only = next((name for name in _JSON_ONLY if self.given.get(name)), None)
        if json_only and self.format != "json":
            raise InputError(f"has no place in the format {self.format}", field=json_only)
        if json_only and self.common:
            raise InputError(
                "is about one tree, so it cannot be given with common", field=json_only
            )
        return super().checked()


class ChangeSchema(Reply):
    site = always(int, "The site, from 1.", 2)
    start = always(str, "The parent's state.", "A", key="from")
    to = always(str, "The node's state, or an ambiguous tip's cheapest ones.", "C")
    mutation = optional(
        str, "Of DNA: the same in one word. With several chromosomes, as in `plasmid:C2T`.", "A2C"
    )
    unambiguous = always(bool, "Whether every reconstruction has this change.")
    share = always(
        float | None,
        "The share of the reconstructions that have it; null if a continuous site leaves "
        "that open.",
        0.5,
    )


class SynapomorphySchema(Reply):
    site = always(int, "The site, from 1.", 2)
    state = always(str, "The node's one state, which its parent cannot have.", "C")
    unique = always(
        bool, "Whether it arises nowhere else and is never reversed; if not, it is homoplastic."
    )


class NodeSchema(Reply):
    id = always(int, "Its place in preorder. The root is 0.", 1)
    parent = always(int | None, "Its parent's id.", 0)
    name = always(str | None, "A tip's taxon.")
    label = always(str | None, "An inner node's name or support in the given tree.")
    states = always(
        list[str],
        "Its possible states, by site. Empty for many genomes, unless `sites` is given.",
        ["A", "AC"],
    )
    branch_length = always(float, "The mean, ACCTRAN or DELTRAN length above it.", 1.5)
    min_length = always(float, "That branch's least length in any reconstruction.", 1)
    max_length = always(float, "Its greatest.", 2)
    changes = always(list[ChangeSchema], "The changes on that branch.")
    synapomorphies = always(list[SynapomorphySchema], "What marks its clade, or a tip itself.")
    first_pass = optional(
        list[str], "On request, one a site: its cheapest states after the downpass."
    )
    cost_vectors = optional(
        list[dict[str, float | None]],
        "On request, one a site: its clade's least cost for each of its states; null is infinite.",
    )


class ReconstructionPage(Reply):
    reconstructions = optional(
        list[list[str]], "With `page`: each reconstruction as a state for every node."
    )
    next_page = optional(int | None, "With `page`: the next, if any.")


class ReconstructionSchema(
    ReconstructionPage, Scored, Partitioned, AboutAlignment, Labelled, Recorded
):
    score = always(float, "The tree's weighted length or distortion.", 4)
    method = always(str, "The method used.", "mpr")
    newick = always(str, "The tree with each `branch_length`.")
    sites = always(list[int], "The sites that the lists are about.", [1, 2])
    site_scores = always(list[float | None], "Their unweighted steps.")
    reconstruction_counts = always(
        list[str | None],
        "The ways to give states to the inner nodes; null at a continuous site, and for "
        "genomes if over 10¹¹.",
        ["1", "3"],
    )
    recurrent_sites = always(
        list[RecurrentSiteSchema],
        "Of all the sites with weight, the 50 that take most steps, if more than one.",
    )
    nodes = always(list[NodeSchema], "In preorder.")
    cached = always(bool, "Whether a stored result was used.")


def reconstruct(request: ReconstructRequest, context: Context) -> replies.Reconstruction | Document:
    """Reconstruct the ancestors of one tree, or what several trees have in common."""
    from fewsteps.data.matching import with_labels
    from fewsteps.data.site_ranges import parse_sites
    from fewsteps.formats import write_newick
    from fewsteps.operations.inputs import work
    from fewsteps.operations.inputs.ancestors import ancestors_of, trees_to_map
    from fewsteps.operations.inputs.matched import source_of
    from fewsteps.operations.outputs import ancestor_tables, describing
    from fewsteps.operations.provenance import methods

    cells_at = (request.sites or "all") if request.first_pass or request.cost_vectors else None
    matched = trees_to_map(request, source_of(request, context), cells_at)
    alignment, problem = matched.alignment, matched.prepared.problem
    nodes = len(matched.trees[0].parents)
    chosen = parse_sites(request.sites or "all", alignment.site_count, field="sites")
    wants_states = request.format == "fasta" or any(map(request.given.get, ("sites", *_JSON_ONLY)))
    variable = None if wants_states else alignment.mapped_sites(nodes, len(chosen))
    _check_reply(request, problem, nodes, len(chosen) if variable is None else 0)
    ancestors, cached = ancestors_of(matched, request, request.sites, context)
    if variable is not None:
        ancestors = replace(ancestors, sites=variable)
    if request.format != "fasta":
        changes = ancestors.change_count
        size, records = (100, 1) if request.format == "json" else (40, 2)
        work.check_reply(size * changes, _FEWER_SITES, records=records * changes)
    warnings = problem.polytomy_warnings(matched.trees)
    sentences = [methods.RECONSTRUCTION[request.optimization]]
    if request.common:
        sentences.append(methods.COMMON.format(count=len(matched.trees)))
    else:
        warnings += problem.long_branch_warnings(ancestors.tree, ancestors.found)
    if request.format == "fasta":
        text = ancestor_tables.as_fasta(ancestors, alignment)
        return Document(text, TEXT, matched.warnings + warnings)
    if request.format == "recurrent":
        columns = ancestor_tables.recurrent_columns(ancestors, request.optimization)
        return describing.as_table(columns, "tsv", matched.warnings + warnings)
    if request.format != "json":
        columns = ancestor_tables.change_columns(ancestors, alignment)
        return describing.as_table(columns, request.format, matched.warnings + warnings)
    sites = ancestors.sites.tolist()
    tree = with_labels(problem.with_lengths(ancestors.tree, ancestors.found), ancestors.labels)
    page: replies.ReconstructionPage = {}
    if request.wants_page:
        page = ancestor_tables.describe_page(ancestors, request.page or 1, request.page_size)
    return {
        "score": ancestors.score,
        "steps": ancestors.steps,
        "fit": problem.fit(problem.length(ancestors.found.steps)),
        "method": request.optimization,
        "newick": write_newick(tree),
        **matched.describe(*warnings),
        "hints": list(matched.prepared.hints),
        "provenance": matched.record.describe(*sentences),
        "cached": cached,
        "partitions": describing.describe_partitions(matched, ancestors.found.steps),
        "sites": [site + 1 for site in sites],
        "site_scores": ancestors.site_scores,
        "reconstruction_counts": ancestors.counts,
        **describing.describe_labels(alignment, sites),
        **page,
        "recurrent_sites": describing.describe_recurrent(matched.prepared, ancestors.found.steps),
        "nodes": ancestor_tables.describe_nodes(
            ancestors,
            alignment,
            with_states=variable is None,
            with_first_pass=request.first_pass,
            with_cost_vectors=request.cost_vectors,
        ),
    }


def _check_reply(request: ReconstructRequest, problem: Problem, nodes: int, sites: int) -> None:
    """All but the changes, which are only known after the work."""
    from fewsteps.operations.inputs import work

    cells = nodes * sites
    states = max((len(group.type.states) for group in problem.groups), default=0)
    if request.format == "fasta":
        work.check_reply(cells / 2, _FEWER_SITES, values=2 * cells)
    elif request.format == "json":
        cell_size = 4 + 12 * bool(problem.continuous) + 4 * request.first_pass
        cell_size += 8 * states * request.cost_vectors
        page = 4 * request.page_size * request.wants_page
        records = nodes + cells * request.cost_vectors
        size = nodes * (150 + page) + cell_size * cells
        work.check_reply(size, _FEWER_SITES, values=cells, records=records)


OPERATION = Operation(
    "reconstruct",
    "reconstruct_states",
    ReconstructRequest,
    reconstruct,
    ReconstructionSchema,
    {"alignment": ALIGNMENT, "tree": TREE},
    [TEXT, *TABLE_TYPES.values()],
)
