"""The request fields that say how ancestors are reconstructed."""

from typing import Self

from marshmallow import fields

from fewsteps.data.choices import Optimization
from fewsteps.errors import InputError
from fewsteps.operations.fields.matrices import MatrixAndOneTreeFields
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import choice


class AncestorFields(MatrixAndOneTreeFields):
    method: Optimization | None = declare(
        choice(Optimization),
        "`mpr` (the default) covers every most parsimonious reconstruction. `acctran` is the one "
        "that puts changes nearest the root, and `deltran` nearest the tips.",
    )
    common: bool = declare(
        fields.Boolean(),
        "Take all the trees, and show on their strict consensus only what holds in every one.",
        default=False,
    )

    @property
    def optimization(self) -> Optimization:
        return self.method or "mpr"

    def checked(self) -> Self:
        if self.common and self.tree_number:
            cause = "cannot be given with common, which takes every tree"
            raise InputError(cause, field="tree_number")
        return super().checked()
