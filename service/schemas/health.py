"""Replies about the service itself."""

from marshmallow import fields

from fewsteps.operations.fields.reply import Reply, always


class ReadinessSchema(Reply):
    status = fields.String(**always("Always `ok`.", "ok"))


class HealthSchema(ReadinessSchema):
    version = fields.String(**always("The version of fewsteps."))
    instruction_set = fields.String(**always("What the kernels use on this processor.", "avx2"))
