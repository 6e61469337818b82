"""The request fields that say which groups a consensus keeps."""

from typing import Self

from marshmallow import fields, validate

from fewsteps.errors import InputError
from fewsteps.operations.fields.alignments import OptionalAlignmentFields
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.trees import BareTreeFields, PruneField
from fewsteps.operations.fields.types import File, Files, Names


class ConsensusFields(PruneField, BareTreeFields, OptionalAlignmentFields):
    alignment: File | list[File] | None = declare(
        Files(), "The trees' matrix, in any format. It only names the tips, such as TNT's numbers."
    )
    threshold: float | None = declare(
        fields.Float(validate=validate.Range(50, 100)),
        "For `majority`: keep the groups of at least this percentage, and of more than half.",
        example=70,
    )
    rooted: bool = declare(
        fields.Boolean(),
        "Count clades. By default the root plays no part.",
        default=False,
        always_recorded=True,
    )
    exclude_taxa: list[str] | None = declare(
        Names(), "Taxa to prune from the trees first, which gives a reduced consensus."
    )

    method: str
    """Each operation declares it with its choices."""

    def checked(self) -> Self:
        if self.threshold is not None and self.method != "majority":
            raise InputError("has a meaning only for the method majority", field="threshold")
        return super().checked()
