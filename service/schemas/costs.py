"""The request fields that say what a change costs."""

from typing import Any

from marshmallow import Schema, ValidationError, fields, post_load, validate

from fewsteps.data.costs import Partition, StepMatrix, TransitionTransversion
from fewsteps.errors import InputError
from fewsteps.formats import read_step_matrix
from service.schemas.fields import Symbol, Weights, about, one_of

TRANSITION_TRANSVERSION = "transition_transversion"


class CostTableSchema(Schema):
    states = fields.List(
        Symbol(),
        required=True,
        metadata=about("The states, in the order of the rows and columns.", ["0", "1"]),
    )
    costs = fields.List(
        fields.List(fields.Raw(metadata={"oneOf": [{"type": "number"}, {"const": "inf"}]})),
        required=True,
        metadata=about(
            "A row is the parent's state and a column the child's. \"inf\" forbids a change.",
            [[0, 2.5], ["inf", 0]],
        ),
    )

    @post_load
    def _build(self, given: dict[str, Any], **_: object) -> StepMatrix:
        return StepMatrix.parse(given["states"], given["costs"])


class NamedCostsSchema(Schema):
    name = fields.String(required=True, validate=one_of(TRANSITION_TRANSVERSION))
    transition = fields.Float(metadata=about("The cost of A-G and C-T.", default=1))
    transversion = fields.Float(metadata=about("The cost of other changes.", 2.5, default=2))

    @post_load
    def _build(self, given: dict[str, Any], **_: object) -> TransitionTransversion:
        del given["name"]
        return TransitionTransversion(**given)


class StepMatrixField(fields.Field[StepMatrix | TransitionTransversion]):
    def __init__(self) -> None:
        super().__init__(
            metadata=about(
                "The cost of each change, in place of `model`: an object, a table's text, or "
                f"`{TRANSITION_TRANSVERSION}` for transitions at 1 and transversions at 2.",
                oneOf=[
                    {"$ref": "#/components/schemas/CostTable"},
                    {"$ref": "#/components/schemas/NamedCosts"},
                    {"type": "string", "examples": [TRANSITION_TRANSVERSION]},
                ],
            )
        )

    def _deserialize(
        self, value: object, *args: Any, **kwargs: Any
    ) -> StepMatrix | TransitionTransversion:
        try:
            if isinstance(value, dict):
                schema = NamedCostsSchema() if "name" in value else CostTableSchema()
                costs: StepMatrix | TransitionTransversion = schema.load(value)
                return costs
            if not isinstance(value, str | bytes):
                raise ValidationError("must be an object with states and costs, or a table's text")
            if value.strip() == TRANSITION_TRANSVERSION:
                return TransitionTransversion()
            return StepMatrix.parse(*read_step_matrix(value))
        except InputError as error:
            # As a validation message, it comes to name the partition too.
            error.field = None
            raise ValidationError(str(error)) from error


def _model_field() -> fields.String:
    return fields.String(
        validate=one_of("unordered", "ordered", "irreversible", "dollo"),
        metadata=about(
            "How characters change: `unordered` (Fitch; the default), `ordered` (Wagner), "
            "`irreversible` (Camin-Sokal) or `dollo`."
        ),
    )


class PartitionSchema(Schema):
    sites = fields.String(
        required=True,
        validate=validate.Length(min=1),
        metadata=about("Sites and ranges, from 1; `\\3` takes every third.", "1-300\\3 305"),
    )
    model = _model_field()
    step_matrix = StepMatrixField()
    weight = fields.Float(metadata=about("Multiplies the weights of these sites.", 0.5))

    @post_load
    def _build(self, given: dict[str, Any], **_: object) -> Partition:
        try:
            return Partition(**given)
        except InputError as error:
            raise ValidationError(error.cause) from error


class CostFields(Schema):
    """Each is named for the attribute of `CostModel` that it sets."""

    model = _model_field()
    step_matrix = StepMatrixField()
    gaps = fields.String(
        validate=one_of("missing", "state"),
        metadata=about("Whether a gap is `missing` data (the default) or a `state` of its own."),
    )
    weights = Weights(
        metadata=about(
            "One number a site; zero and decimals are allowed.",
            type="array",
            items={"type": "number", "minimum": 0},
        )
    )
    partitions = fields.List(
        fields.Nested(PartitionSchema),
        post_load=tuple,
        metadata=about("Sites with a model, step matrix or weight of their own."),
    )
    assumptions = fields.String(
        validate=one_of("apply", "ignore"),
        metadata=about(
            "Whether to `apply` (the default) or `ignore` the file's own types, weights, "
            "exclusions and gap mode. The other fields win over them."
        ),
    )
    ordered_sets = fields.String(
        validate=one_of("listed", "range"),
        metadata=about(
            "With `listed`, an ordered cell {02} is 0 or 2. With `range` it may also be 1. The "
            "default is `range` for a TNT file whose assumptions are applied, and else `listed`."
        ),
    )
    root_state = Symbol(metadata=about("The state that the root must have.", "0"))
