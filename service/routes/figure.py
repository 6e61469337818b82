"""Draw a tree."""

from dataclasses import replace
from typing import Any

import numpy as np
from flask import Response

from fewsteps.analysis.groups import labels_from
from fewsteps.data.matching import inner_labels, match_trees
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.figures import Figure, draw
from fewsteps.figures.characters import marks_of, trace_of
from fewsteps.scoring.common import polytomy_warnings
from fewsteps.scoring.reconstruction import with_lengths
from service.inputs import has_alignment, trees_from
from service.replies import check_reply, text_reply
from service.routes.blueprint import Blueprint
from service.schemas.alignments import EXAMPLE_ALIGNMENT
from service.schemas.reconstruction import FigureRequestSchema
from service.schemas.trees import EXAMPLE_TREE
from service.subjects import given_trees, mapped_subject

blueprint = Blueprint("figure", __name__, url_prefix="/v1/figure", description=__doc__)

SVG = "image/svg+xml"
_BYTES_A_NODE = 500
_NEED_AN_ALIGNMENT = ("changes", "sites", "character", "method", "prune", "common")


@blueprint.post("")
@blueprint.body(
    FigureRequestSchema,
    example={"alignment": EXAMPLE_ALIGNMENT, "tree": EXAMPLE_TREE, "changes": True},
)
@blueprint.also_as("The figure.", SVG)
@blueprint.looks_up
def draw_figure(fields: dict[str, Any]) -> Response:
    """Draw one tree as SVG

    With an alignment it can show the changes on the branches, or one character's states.
    """
    figure, warnings = _with_characters(fields) if has_alignment(fields) else _of_tree_alone(fields)
    check_reply(_BYTES_A_NODE * len(figure.tree.parents), "draw a smaller tree")
    supports = figure.supports if fields["support"] else ()
    if "support_tree" in fields:
        supports = _supports_from(fields, figure.tree)
    figure = replace(figure, style=fields["style"], supports=supports, title=fields.get("title"))
    reply = text_reply(draw(figure), SVG, warnings)
    reply.headers["Content-Security-Policy"] = "default-src 'none'"
    return reply


def _of_tree_alone(fields: dict[str, Any]) -> tuple[Figure, tuple[str, ...]]:
    if idle := [name for name in _NEED_AN_ALIGNMENT if fields.get(name)]:
        raise InputError("needs an alignment", field=idle[0])
    (tree,), warnings = given_trees(fields, one_tree=True)
    if fields["style"] == "phylogram" and (
        tree.lengths is None or np.isnan(tree.lengths[1:]).any()
    ):
        raise InputError(
            "a phylogram needs a length on every branch, or an alignment", field="style"
        )
    return Figure(tree, supports=inner_labels(tree, tree.taxa)), warnings


def _with_characters(fields: dict[str, Any]) -> tuple[Figure, tuple[str, ...]]:
    if "sites" in fields and not fields.get("changes"):
        raise InputError("limits the changes that are marked, so set changes", field="sites")
    subject, common = mapped_subject(fields), fields.get("common", False)
    site, count = fields.get("character"), subject.alignment.site_count
    if site and site > count:
        raise InputError(f"there is no site {site}; the sites are 1 to {count}", field="character")
    ancestors, _ = subject.ancestors(
        fields.get("sites"), fields.get("method", "mpr"), common=common
    )
    if fields.get("changes"):
        check_reply(40 * ancestors.change_count, "mark fewer sites")
    problem = subject.prepared.problem
    figure = Figure(
        with_lengths(problem, ancestors.tree, ancestors.found),
        supports=() if common else inner_labels(subject.given[0], problem.taxa),
        marks=marks_of(ancestors) if fields.get("changes") else (),
        trace=trace_of(ancestors, subject.alignment, site - 1) if site else None,
        unit="steps",
    )
    is_mapped = fields.get("changes") or site
    remarks = polytomy_warnings(problem, subject.trees) if is_mapped else ()
    return figure, subject.warnings + remarks


def _supports_from(fields: dict[str, Any], drawn: Tree) -> list[str | None]:
    """The labels of `support_tree`, on the nodes of the drawn tree that have the same groups."""
    if not fields["support"]:
        raise InputError("has no meaning when support is false", field="support_tree")
    given = trees_from(fields, field="support_tree")
    if len(given) != 1:
        raise InputError(f"must be one tree, not {len(given)}", field="support_tree")
    try:
        (tree, source), _ = match_trees([drawn, given[0]])
    except InputError:
        raise InputError("must have the same taxa as tree", field="support_tree") from None
    return labels_from(source, inner_labels(given[0], tree.names), tree)
