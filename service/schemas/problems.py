"""Errors, as RFC 9457 problem documents."""

from marshmallow import fields

from fewsteps.operations.fields.reply import Reply, always
from fewsteps.operations.fields.types import about


class ProblemSchema(Reply):
    type = fields.String(**always("`about:blank`: the status tells the kind.", "about:blank"))
    title = fields.String(**always("The name of the status.", "Unprocessable Content"))
    status = fields.Integer(**always("The HTTP status.", 422))
    detail = fields.String(
        **always(
            "The cause, with the field, line, taxon or site.",
            "gaps: must be one of missing, state, not 'fifth'",
        )
    )
    field = fields.String(metadata=about("The request field at fault.", "gaps"))
    format = fields.String(metadata=about("The format that the file was read as."))
    line = fields.Integer(metadata=about("The line of the file at fault, from 1."))
