"""The request fields that give trees."""

from marshmallow import fields

from fewsteps.data.choices import ConstraintMode
from fewsteps.operations.fields.alignments import EncodingField
from fewsteps.operations.fields.request import Request, declare
from fewsteps.operations.fields.types import FileText, Names, WholeNumber, choice


class PruneField(Request):
    prune: bool = declare(
        fields.Boolean(),
        "Drop the taxa that don't match, with a warning, instead of refusing.",
        default=False,
        always_recorded=True,
    )


class RootingFields(EncodingField):
    """Trees, and the taxa on which to root them."""

    tree: str | bytes | None = declare(
        FileText(),
        "A Newick, NEXUS or TNT file with one or more trees. By default those in the "
        "alignment's file.",
    )
    outgroup: list[str] | None = declare(
        Names(), "Taxa to root on. They must be one side of a branch."
    )


class BareTreeFields(RootingFields):
    """Trees without an alignment."""

    tree: str | bytes = declare(FileText(), "A Newick, NEXUS or TNT file of trees.", required=True)


class TreeFields(PruneField, RootingFields):
    """Trees that go with an alignment."""


class OneTreeFields(TreeFields):
    tree_number: int | None = declare(
        WholeNumber(1), "Which of several trees to use, from 1. By default the first."
    )


class ConstraintFields(EncodingField):
    constraint: str | bytes | None = declare(
        FileText(), "A Newick tree, on all the taxa or some, whose groups the trees must have."
    )
    constraint_mode: ConstraintMode = declare(
        choice(ConstraintMode),
        "With `absent`, `constraint` defines one group that the trees must lack.",
        default="present",
        always_recorded=True,
    )
