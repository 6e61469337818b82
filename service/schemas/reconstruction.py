"""Requests for ancestral states and for figures, and the reconstruction's reply."""

from typing import Any, get_args

from marshmallow import Schema, fields, validate

from fewsteps.figures import Style
from fewsteps.scoring.reconstruction import Optimization
from service.schemas.alignments import (
    AboutAlignment,
    AlignmentFields,
    Labelled,
    OptionalAlignmentFields,
)
from service.schemas.costs import CostFields
from service.schemas.fields import FileText, Reply, Sites, WholeNumber, about, always, one_of
from service.schemas.provenance import Recorded
from service.schemas.trees import OneTreeFields


def _method_field() -> fields.String:
    return fields.String(
        validate=one_of(*get_args(Optimization)),
        metadata=about(
            "`mpr` (the default) covers every most parsimonious reconstruction. `acctran` is the "
            "one that puts changes nearest the root, and `deltran` nearest the tips."
        ),
    )


def _switch(description: str) -> fields.Boolean:
    return fields.Boolean(metadata=about(description, default=False))


def _common_field() -> fields.Boolean:
    return _switch(
        "Take all the trees, and show on their strict consensus only what holds in every one."
    )


class ReconstructionQuery(Schema):
    format = fields.String(
        load_default="json",
        validate=one_of("json", "fasta", "tsv", "csv"),
        metadata=about("`fasta` is the inner nodes' sequences; `tsv` and `csv` list the changes."),
    )


class ReconstructRequestSchema(OneTreeFields, CostFields, AlignmentFields):
    method = _method_field()
    common = _common_field()
    sites = Sites("The sites to report on. The score and the lengths are always of all sites.")
    first_pass = _switch("Add each node's cheapest states after the downpass.")
    cost_vectors = _switch("Add Sankoff's costs at each node.")
    page = WholeNumber(
        validate=validate.Range(min=1),
        metadata=about("List this page of the reconstructions of the one site in `sites`."),
    )
    page_size = WholeNumber(
        validate=validate.Range(1, 1000), metadata=about("Reconstructions a page.", default=100)
    )


class FigureRequestSchema(OneTreeFields, CostFields, OptionalAlignmentFields):
    style = fields.String(
        load_default="cladogram",
        validate=one_of(*get_args(Style)),
        metadata=about(
            "A `phylogram` is to scale: in steps if there is an alignment, else by the tree's own "
            "lengths."
        ),
    )
    support = fields.Boolean(
        load_default=True, metadata=about("Write the tree's inner labels on its branches.")
    )
    support_tree = FileText(
        metadata=about(
            "A tree, such as a support job's, whose labels are written on the same groups instead."
        )
    )
    common = _common_field()
    changes = _switch("Mark the synapomorphies on the branches.")
    sites = Sites("The sites whose changes are marked. By default all.")
    character = WholeNumber(
        validate=validate.Range(min=1), metadata=about("A site to colour the tree by.")
    )
    method = _method_field()
    title = fields.String(validate=validate.Length(max=300), metadata=about("A heading."))


class ChangeSchema(Reply):
    site = fields.Integer(**always("The site, from 1.", 2))
    start = fields.String(data_key="from", **always("The parent's state.", "A"))
    to = fields.String(**always("The node's state, or an ambiguous tip's cheapest ones.", "C"))
    unambiguous = fields.Boolean(**always("Whether every reconstruction has this change."))
    share = fields.Float(**always("The share of the reconstructions that have it.", 0.5))


class SynapomorphySchema(Reply):
    site = fields.Integer(**always("The site, from 1.", 2))
    state = fields.String(**always("The node's one state, which its parent cannot have.", "C"))
    unique = fields.Boolean(
        **always("Whether it arises nowhere else and is never reversed; if not, it is homoplastic.")
    )


def _by_site(item: fields.Field[Any], description: str) -> fields.List[Any]:
    return fields.List(item, metadata=about(f"On request, one a site: {description}"))


class NodeSchema(Reply):
    id = fields.Integer(**always("Its place in preorder. The root is 0.", 1))
    parent = fields.Integer(**always("Its parent's id.", 0, or_null=True))
    name = fields.String(**always("A tip's taxon.", or_null=True))
    states = fields.List(fields.String(), **always("Its possible states, by site.", ["A", "AC"]))
    branch_length = fields.Float(**always("The mean, ACCTRAN or DELTRAN length above it.", 1.5))
    min_length = fields.Float(**always("That branch's least length in any reconstruction.", 1))
    max_length = fields.Float(**always("Its greatest.", 2))
    changes = fields.List(fields.Nested(ChangeSchema), **always("The changes on that branch."))
    synapomorphies = fields.List(
        fields.Nested(SynapomorphySchema), **always("What marks its clade, or a tip itself.")
    )
    first_pass = _by_site(fields.String(), "its cheapest states after the downpass.")
    cost_vectors = _by_site(
        fields.Dict(keys=fields.String(), values=fields.Float(allow_none=True)),
        "its clade's least cost for each of its states; null is infinite.",
    )


class ReconstructionSchema(AboutAlignment, Labelled, Recorded):
    score = fields.Float(**always("The tree's weighted length.", 4))
    method = fields.String(**always("The method used.", "mpr"))
    newick = fields.String(**always("The tree with each `branch_length`."))
    sites = fields.List(fields.Integer(), **always("The sites that the lists are about.", [1, 2]))
    site_scores = fields.List(fields.Float(allow_none=True), **always("Their unweighted steps."))
    reconstruction_counts = fields.List(
        fields.String(), **always("The ways to give states to the inner nodes.", ["1", "3"])
    )
    nodes = fields.List(fields.Nested(NodeSchema), **always("In preorder."))
    reconstructions = fields.List(
        fields.List(fields.String()),
        metadata=about("With `page`: each reconstruction as a state for every node."),
    )
    next_page = fields.Integer(allow_none=True, metadata=about("With `page`: the next, if any."))
    cached = fields.Boolean(**always("Whether a stored result was used."))
