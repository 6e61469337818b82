"""Reads the files of a request, and turns its other fields into settings."""

import dataclasses
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from fewsteps.data.alignment import Alignment
from fewsteps.data.costs.exclusions import ChosenTaxa
from fewsteps.data.respelling import respelled
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError, errors_in_field
from fewsteps.formats import read_alignment, read_trees
from fewsteps.operations.context import Context
from fewsteps.operations.fields.alignments import OptionalAlignmentFields, ReadingFields
from fewsteps.operations.fields.costs import CostFields
from fewsteps.operations.fields.request import Request
from fewsteps.operations.fields.trees import OneTreeFields, RootingFields
from fewsteps.operations.fields.types import File
from fewsteps.operations.inputs.backbones import noting_replaced_mask
from fewsteps.operations.inputs.work import check_tree_walk
from fewsteps.trees.rooting import root_on_outgroup

Settings = TypeVar("Settings")


def settings_from(request: Request, settings_type: type[Settings], **others: Any) -> Settings:
    """The dataclass, with each attribute that is a field of the request set from it."""
    names = {attribute.name for attribute in dataclasses.fields(cast(Any, settings_type))}
    values = request.values_of(type(request))
    return settings_type(**{name: values[name] for name in values.keys() & names} | others)


def read_sent_alignment(file: File | list[File], request: ReadingFields) -> Alignment:
    with errors_in_field("alignment"):
        return read_alignment(file, **request.values_of(ReadingFields))


def alignment_from(request: OptionalAlignmentFields, context: Context) -> Alignment:
    if request.alignment is not None:
        return read_sent_alignment(request.alignment, request)
    assert request.alignment_id is not None
    alignment = context.stored_alignment(request.alignment_id)
    is_mixed_in = request.datatype == "continuous" and alignment.has_datatype("continuous").any()
    if request.datatype not in (None, alignment.datatype) and not is_mixed_in:
        cause = f"the alignment was stored as {alignment.datatype}"
        raise InputError(f"{cause}; post it again as {request.datatype}", field="datatype")
    return (
        noting_replaced_mask(request, alignment) if isinstance(request, CostFields) else alignment
    )


def trees_from(
    request: RootingFields, warnings: list[str], taxa: ChosenTaxa | None = None
) -> tuple[Tree, ...]:
    """The trees of the request, or else those that came with the alignment."""
    if request.tree is not None:
        return _read_trees(request.tree, "tree", request.encoding, warnings, taxa)
    alignment = taxa.whole if taxa else None
    if taxa and alignment and alignment.trees:
        return _fitted_to_alignment(alignment.trees, "tree", warnings, taxa)
    faults = [text for text in alignment.warnings if "file's trees" in text] if alignment else []
    cause = "is required, unless the alignment's file has trees"
    raise InputError(". ".join([cause, *faults]).removesuffix("."), field="tree")


def rooted_trees_from(
    request: RootingFields, warnings: list[str], taxa: ChosenTaxa | None = None
) -> tuple[Tree, ...]:
    """The same trees, rooted on any outgroup."""
    return _rooted(trees_from(request, warnings, taxa), request.outgroup)


def one_tree_from(
    request: OneTreeFields, warnings: list[str], taxa: ChosenTaxa | None = None
) -> Tree:
    """The chosen tree, rooted on any outgroup."""
    trees, number = trees_from(request, warnings, taxa), request.tree_number or 1
    if number > len(trees):
        raise InputError(f"is {number}, but there are {len(trees)} trees", field="tree_number")
    (tree,) = _rooted([trees[number - 1]], request.outgroup)
    if len(trees) > 1 and not request.tree_number:
        warnings.append(f"Of {len(trees)} trees the first was used; tree_number picks another.")
    return tree


def warn_of_marked_roots(trees: Sequence[Tree], warnings: list[str]) -> None:
    """For trees that are about to be taken as unrooted, although the request didn't say so."""
    if any(tree.is_marked_rooted for tree in trees):
        warnings.append("Trees marked [&R] were taken as unrooted. To count clades, set rooted.")


def read_single_tree(
    file: str | bytes,
    field: str,
    encoding: str | None,
    warnings: list[str],
    taxa: ChosenTaxa | None = None,
) -> Tree:
    trees = _read_trees(file, field, encoding, warnings, taxa)
    if len(trees) != 1:
        raise InputError(f"must be one tree, not {len(trees)}", field=field)
    return trees[0]


def _read_trees(
    file: str | bytes,
    field: str,
    encoding: str | None,
    warnings: list[str],
    taxa: ChosenTaxa | None,
) -> tuple[Tree, ...]:
    with errors_in_field(field):
        trees = read_trees(
            file, taxa=taxa.whole.taxa if taxa else (), encoding=encoding, warnings=warnings
        )
    return _fitted_to_alignment(trees, field, warnings, taxa) if taxa else trees


def _fitted_to_alignment(
    trees: tuple[Tree, ...], field: str, warnings: list[str], taxa: ChosenTaxa
) -> tuple[Tree, ...]:
    """With the alignment's spellings, and without the excluded taxa."""
    trees = respelled(trees, taxa.whole, warnings)
    if not taxa.excluded:
        return trees
    check_tree_walk(trees)
    return tuple(taxa.in_tree(tree, field) for tree in trees)


def _rooted(trees: Sequence[Tree], outgroup: Sequence[str] | None) -> tuple[Tree, ...]:
    if not outgroup:
        return tuple(trees)
    check_tree_walk(trees)
    rooted = []
    for number, tree in enumerate(trees, 1):
        try:
            rooted.append(replace(root_on_outgroup(tree, outgroup), weight=tree.weight))
        except InputError as error:
            error.cause += f" (tree {number})" * (len(trees) > 1)
            raise
    return tuple(rooted)
