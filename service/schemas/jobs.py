"""The queries with which jobs are followed and listed."""

from marshmallow import fields, validate

from fewsteps.operations.fields.request import Request, declare
from fewsteps.operations.fields.types import WholeNumber


class WaitQuery(Request):
    wait: float = declare(
        fields.Float(validate=validate.Range(min=0)),
        "Seconds to wait for the job to end, cut to the service's longest (by default 300).",
        default=0,
        in_query=True,
    )


class PageQuery(Request):
    limit: int = declare(WholeNumber(1, 1000), "The jobs on a page.", default=50, in_query=True)
    cursor: str | None = declare(
        fields.String(
            validate=validate.Regexp("^[0-9a-f]{32}$", error="must be the next_cursor of a page")
        ),
        "The `next_cursor` of the page before.",
        in_query=True,
    )
