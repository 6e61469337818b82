"""Errors, as RFC 9457 problem documents."""

from fewsteps.operations.fields.reply import Reply, always, optional


class ProblemSchema(Reply):
    type = always(str, "`about:blank`: the status tells the kind.", "about:blank")
    title = always(str, "The name of the status.", "Unprocessable Content")
    status = always(int, "The HTTP status.", 422)
    detail = always(
        str,
        "The cause, with the field, line, taxon or site.",
        "gaps: must be one of missing, state, not 'fifth'",
    )
    field = optional(str, "The request field at fault.", "gaps")
    format = optional(str, "The format that the file was read as.")
    line = optional(int, "The line of the file at fault, from 1.")
