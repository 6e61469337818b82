"""Replies about the service itself."""

from fewsteps.operations.fields.reply import Reply, always


class ReadinessSchema(Reply):
    status = always(str, "Always `ok`.", "ok")


class HealthSchema(ReadinessSchema):
    version = always(str, "The version of fewsteps.")
    instruction_set = always(str, "What the kernels use on this processor.", "avx2")
