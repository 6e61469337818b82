"""Draw one tree, alone or with the changes or the states of an alignment."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from marshmallow import fields, validate

from fewsteps.data.choices import Downpass, FigureFormat, Style
from fewsteps.errors import InputError, limits
from fewsteps.operations.context import Context
from fewsteps.operations.document import FIGURE_TYPES, TEXT, Document
from fewsteps.operations.fields.ancestors import AncestorFields
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import FileText, Names, Sites, WholeNumber, choice
from fewsteps.operations.operation import ALIGNMENT, TREE, Operation

if TYPE_CHECKING:
    from fewsteps.data.alignment import Alignment
    from fewsteps.data.costs.exclusions import ChosenTaxa
    from fewsteps.data.tree import Tree
    from fewsteps.figures import Figure
    from fewsteps.scoring.ancestors import Ancestors

    _Content = tuple[Figure, tuple[str, ...], tuple[Ancestors, Alignment] | None]
    """The figure, its warnings, and any reconstruction that is behind it."""


_BYTES_A_NODE = 500
_WORK_AN_ITEM = 60_000
_MOST_MARKS = 16
_NUMBER = re.compile(r"-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?")
_NEED_AN_ALIGNMENT = ("changes", "sites", "character", "method", "prune", "common")
_ONLY_DRAWN = ("style", "changes", "character", "common", "width")


class FigureRequest(AncestorFields):
    style: Style = declare(
        choice(Style),
        "A `phylogram` is to scale: in steps if there is an alignment, else by the tree's branch "
        "lengths.",
        default="cladogram",
    )
    support: bool = declare(
        fields.Boolean(), "Write the tree's inner labels on its branches.", default=True
    )
    support_tree: str | bytes | None = declare(
        FileText(),
        "A tree, such as a support job's, whose labels are written on the same groups instead.",
    )
    changes: bool = declare(
        fields.Boolean(), "Mark the synapomorphies on the branches.", default=False
    )
    sites: str | None = declare(Sites(), "The sites whose changes are marked. By default all.")
    character: int | None = declare(WholeNumber(1), "A site to colour the tree by.")
    title: str | None = declare(fields.String(validate=validate.Length(max=300)), "A heading.")
    downpass: Downpass | None = declare(
        choice(Downpass),
        "With `character`, write at each node Fitch's first `sets` or Sankoff's `costs`.",
    )
    width: int | None = declare(
        WholeNumber(100, 10_000),
        "The figure's width: in pixels for SVG and PNG, and in points for PDF.",
        example=500,
    )
    min_support: float | None = declare(
        fields.Float(validate=validate.Range(min=0)),
        "Leave out the labels whose support is lower. Of several, as in 85/3, the first counts.",
        example=50,
    )
    dpi: int | None = declare(
        WholeNumber(10, 2400),
        "A PNG's resolution, with `width` then in points. By default 300, unless `width` is given.",
    )
    around: list[str] | None = declare(
        Names(), "Show only these taxa and their nearest neighbours."
    )
    neighbours: int = declare(
        WholeNumber(1),
        "With `around`, how many for each. They are nearest in steps if there is an alignment.",
        default=20,
    )
    format: FigureFormat = declare(
        choice(FigureFormat),
        "`newick` and `nexus` give the tree as it would be drawn, and `auspice` gives it with its "
        "mutations for Nextstrain's viewer.",
        default="svg",
        in_query=True,
    )

    def checked(self) -> Self:
        checked = super().checked()
        if not self.has_alignment:
            self.refuse_without_alignment(*(n for n in _NEED_AN_ALIGNMENT if self.given.get(n)))
        if self.sites and not self.changes:
            raise InputError("limits the changes that are marked, so set changes", field="sites")
        for name in "support_tree", "min_support":
            if name in self.given and not self.support:
                raise InputError("has no meaning when support is false", field=name)
        if self.downpass and (self.common or not self.character):
            raise InputError("is about one character on one tree; set character", field="downpass")
        if self.dpi and self.format != "png":
            raise InputError("has a meaning only for the format png", field="dpi")
        if "neighbours" in self.given and not self.around:
            raise InputError("are those of the taxa in around, so set that", field="neighbours")
        if self.format != "auspice":
            return checked
        if unused := next((name for name in _ONLY_DRAWN if self.given.get(name)), None):
            raise InputError("has no place in the format auspice", field=unused)
        if self.method == "mpr":
            cause = "Auspice shows one reconstruction; use deltran or acctran"
            raise InputError(cause, field="method")
        return replace(checked, method=self.method or "deltran") if self.has_alignment else checked


def figure(request: FigureRequest, context: Context) -> Document:
    """Draw one tree as SVG, PDF or PNG.

    With an alignment it can show the changes on the branches, or one character's states.
    """
    from fewsteps.figures.content import along
    from fewsteps.operations.inputs import work
    from fewsteps.operations.outputs.tree_files import auspice_file, labelled_tree_file
    from fewsteps.trees.neighbourhood import Excerpt, around

    content, warnings, explained = (
        _with_characters(request, context) if request.has_alignment else _of_tree_alone(request)
    )
    part = None
    if request.around:
        work.check_tree_walk([content.tree])
        part = around(content.tree, request.around, request.neighbours)
        content = along(content, part.tree, part.paths)
    items = len(content.tree.parents) + sum(min(len(marks), _MOST_MARKS) for marks in content.marks)
    is_drawn, advice = request.format in FIGURE_TYPES, "draw a smaller tree, or set around"
    limits.check_reply(size := (_BYTES_A_NODE if is_drawn else 150) * items, advice)
    limits.spend((_WORK_AN_ITEM if is_drawn else 5000) * items, 4 * size, advice)
    supports = content.supports if request.support else ()
    if request.min_support:
        supports = [label and _if_at_least(label, request.min_support) for label in supports]
    if is_drawn:
        file = _drawn(replace(content, supports=supports), request)
    elif request.format == "auspice":
        file = auspice_file(part or Excerpt.whole(content.tree), supports, request.title, explained)
    else:
        file = labelled_tree_file(content.tree, supports, request.format)
    return replace(file, warnings=warnings + file.warnings)


def _drawn(content: Figure, request: FigureRequest) -> Document:
    from fewsteps.figures import converting, draw

    svg = draw(replace(content, style=request.style, title=request.title, width=request.width))
    file: str | bytes = svg
    warnings: list[str] = []
    if request.format == "pdf":
        file = converting.as_pdf(svg, warnings)
    elif request.format == "png":
        file = converting.as_png(svg, request.dpi or (72 if request.width else 300), warnings)
    return Document(file, FIGURE_TYPES[request.format], tuple(warnings))


def _if_at_least(label: str, least: float) -> str:
    """A name before the supports, as in `Aves/45`, stays."""
    parts = label.split("/")
    numbers = (at for at, part in enumerate(parts) if _NUMBER.fullmatch(part.strip("[]% ")))
    if (first := next(numbers, None)) is None or float(parts[first].strip("[]% ")) >= least:
        return label
    return "/".join(parts[:first])


def _of_tree_alone(request: FigureRequest) -> _Content:
    import numpy as np

    from fewsteps.data.matching import inner_labels
    from fewsteps.figures import Figure
    from fewsteps.operations.inputs.files import one_tree_from

    warnings: list[str] = []
    tree = one_tree_from(request, warnings)
    if request.style == "phylogram" and (tree.lengths is None or np.isnan(tree.lengths[1:]).any()):
        cause = "a phylogram needs a length on every branch, or an alignment"
        raise InputError(cause, field="style")
    supports = _from_support_tree(request, tree, warnings, None) or inner_labels(tree, tree.taxa)
    return Figure(tree, supports=supports), tuple(warnings), None


def _with_characters(request: FigureRequest, context: Context) -> _Content:

    from fewsteps.figures import Figure
    from fewsteps.figures.characters import downpass_of, marks_of, trace_of
    from fewsteps.operations.inputs.ancestors import ancestors_of, trees_to_map
    from fewsteps.operations.inputs.matched import source_of

    source = source_of(request, context)
    site, count = request.character, source.taxa.whole.site_count
    if site and site > count:
        raise InputError(f"there is no site {site}; the sites are 1 to {count}", field="character")
    matched = trees_to_map(request, source, str(site) if site else None)
    ancestors, _ = ancestors_of(matched, request, request.sites, context)
    if request.changes:
        changes = ancestors.change_count
        limits.spend(1500 * changes, 150 * changes, "mark fewer sites")
    problem = matched.prepared.problem
    tree = problem.with_lengths(ancestors.tree, ancestors.found)
    warnings: list[str] = []
    content = Figure(
        tree,
        supports=_from_support_tree(request, tree, warnings, matched.taxa) or ancestors.labels,
        marks=marks_of(ancestors) if request.changes else (),
        trace=trace_of(ancestors, matched.alignment, site - 1) if site else None,
        unit="steps",
    )
    if site and request.downpass:
        notes, legend = downpass_of(ancestors, site - 1, request.downpass)
        content = replace(content, notes=notes, legend=[legend])
    warnings += problem.polytomy_warnings(matched.trees) if request.changes or site else ()
    return content, (*matched.warnings, *warnings), (ancestors, matched.alignment)


def _from_support_tree(
    request: FigureRequest, drawn: Tree, warnings: list[str], taxa: ChosenTaxa | None
) -> list[str | None] | None:
    """The labels of `support_tree`, on the nodes of the drawn tree that have the same groups."""
    from fewsteps.data.matching import inner_labels, match_trees
    from fewsteps.operations.inputs.files import read_single_tree
    from fewsteps.trees.groups import labels_from

    if request.support_tree is None:
        return None
    labelled = read_single_tree(
        request.support_tree, "support_tree", request.encoding, warnings, taxa
    )
    try:
        (tree, source), _ = match_trees([drawn, labelled])
    except InputError:
        raise InputError("must have the same taxa as tree", field="support_tree") from None
    return labels_from(source, inner_labels(labelled, tree.names), tree)


OPERATION = Operation(
    "figure",
    "draw_figure",
    FigureRequest,
    figure,
    None,
    {"alignment": ALIGNMENT, "tree": TREE, "changes": True},
    [*FIGURE_TYPES.values(), TEXT],
)
