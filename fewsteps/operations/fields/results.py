"""The request for a job's result, or its best so far."""

from __future__ import annotations

from typing import Literal, Self

from marshmallow import fields, validate

from fewsteps.data.choices import Optimization
from fewsteps.errors import InputError
from fewsteps.operations.fields.request import Request, declare
from fewsteps.operations.fields.types import choice

OF_ANALYSES = ("html", "zip", "title")
"""The formats and the field that only an analysis has."""

TREE_FORMATS = "`newick` is one tree a line, and `nexus` a file with a TREES block."
_Format = Literal["json", "newick", "nexus", "html", "zip"]


class ResultRequest(Request):
    format: _Format = declare(
        choice(_Format),
        f"{TREE_FORMATS} Of an analysis, they are its consensus, `html` is its report, and `zip` "
        "has all its files.",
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
