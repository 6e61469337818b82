"""The request fields that say what a change costs, and which taxa and sites count."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal, cast

from marshmallow import Schema, ValidationError, fields, post_load, validate

from fewsteps.data.choices import AssumptionMode, GapMode, NamedModel, OrderedSets, Polymorphism
from fewsteps.errors import InputError, errors_in_field
from fewsteps.operations.fields.request import Request, declare
from fewsteps.operations.fields.types import (
    FileText,
    Names,
    Sites,
    Symbol,
    Weights,
    about,
    choice,
    one_of,
)

if TYPE_CHECKING:
    from fewsteps.data.costs.model import Partition, StepMatrix, TransitionTransversion

TRANSITION_TRANSVERSION = "transition_transversion"

LEAST_CONCAVITY, MOST_CONCAVITY = 0.001, 1000
_MODEL = (
    "How characters change: `unordered` (Fitch; the default), `ordered` (Wagner), "
    "`irreversible` (Camin-Sokal) or `dollo`."
)
_STEP_MATRIX = (
    "The cost of each change, in place of `model`: an object, a table's text, or "
    f"`{TRANSITION_TRANSVERSION}` for transitions at 1 and transversions at 2."
)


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
        from fewsteps.data.costs.model import StepMatrix

        return StepMatrix.parse(given["states"], given["costs"])


class NamedCostsSchema(Schema):
    name = fields.String(required=True, validate=one_of(TRANSITION_TRANSVERSION))
    transition = fields.Float(metadata=about("The cost of A-G and C-T.", default=1))
    transversion = fields.Float(metadata=about("The cost of other changes.", 2.5, default=2))

    @post_load
    def _build(self, given: dict[str, Any], **_: object) -> TransitionTransversion:
        from fewsteps.data.costs.model import TransitionTransversion

        del given["name"]
        return TransitionTransversion(**given)


class StepMatrixField(fields.Field["StepMatrix | TransitionTransversion"]):
    def __init__(self) -> None:
        forms = [
            {"$ref": "#/components/schemas/CostTable"},
            {"$ref": "#/components/schemas/NamedCosts"},
            {"type": "string", "examples": [TRANSITION_TRANSVERSION]},
        ]
        super().__init__(metadata=about(_STEP_MATRIX, oneOf=forms))

    def _deserialize(
        self, value: object, *args: Any, **kwargs: Any
    ) -> StepMatrix | TransitionTransversion:
        from fewsteps.data.costs.model import StepMatrix, TransitionTransversion
        from fewsteps.formats import read_step_matrix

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


class PartitionSchema(Schema):
    sites = fields.String(
        required=True,
        validate=validate.Length(min=1),
        metadata=about(
            "Sites and ranges, from 1; `\\3` takes every third. Or a gene's name.", "1-300\\3 305"
        ),
    )
    name = fields.String(
        validate=validate.Length(1, 200), metadata=about("Labels its score.", "COI")
    )
    model = choice(NamedModel, metadata=about(_MODEL))
    step_matrix = StepMatrixField()
    weight = fields.Float(metadata=about("Multiplies the weights of these sites.", 0.5))

    @post_load
    def _build(self, given: dict[str, Any], **_: object) -> Partition:
        from fewsteps.data.costs.model import Partition

        try:
            return Partition(**given)
        except InputError as error:
            raise ValidationError(error.cause) from error


class Partitions(fields.List[Any]):
    def __init__(self) -> None:
        super().__init__(fields.Nested(PartitionSchema), metadata={"type": ["array", "string"]})

    def _deserialize(self, value: object, *args: Any, **kwargs: Any) -> list[Any]:
        from fewsteps.formats.partitions import read_partitions

        if not isinstance(value, str):
            return super()._deserialize(value, *args, **kwargs)
        with errors_in_field("partitions"):
            return read_partitions(value)


class Concavity(fields.Float):
    """A value of k, or the word `equal`."""

    default_error_messages: ClassVar = {"invalid": "must be a number or equal"}  # type: ignore[misc]

    def __init__(self) -> None:
        number = {"type": "number", "minimum": LEAST_CONCAVITY, "maximum": MOST_CONCAVITY}
        super().__init__(
            metadata={"type": ["number", "string"], "oneOf": [number, {"const": "equal"}]}
        )

    def _deserialize(self, value: object, *args: Any, **kwargs: Any) -> Any:
        if isinstance(value, str) and value.strip().lower() == "equal":
            return "equal"
        number = super()._deserialize(value, *args, **kwargs)
        return validate.Range(LEAST_CONCAVITY, MOST_CONCAVITY)(number)


class CostFields(Request):
    """Each but `commands` is named for the attribute of `CostModel` that it sets."""

    model: NamedModel | None = declare(choice(NamedModel), _MODEL)
    step_matrix: StepMatrix | TransitionTransversion | None = declare(
        StepMatrixField(), _STEP_MATRIX
    )
    gaps: GapMode | None = declare(
        choice(GapMode),
        "Whether a gap is `missing` data (the default), an extra `state`, or `inapplicable`: "
        "the character does not apply to that taxon.",
    )
    weights: tuple[float, ...] | None = declare(
        Weights(), "One number a site; zero and decimals are allowed."
    )
    partitions: Sequence[Partition] | None = declare(
        cast("fields.Field[Sequence[Partition]]", Partitions()),
        "Groups of sites, each with a name, model, step matrix or weight. Also the text of a RAxML "
        "partition file or a NEXUS SETS block.",
    )
    assumptions: AssumptionMode | None = declare(
        choice(AssumptionMode),
        "Whether to `apply` (the default) or `ignore` the file's types, weights, exclusions "
        "and other settings. The other fields override them.",
    )
    ordered_sets: OrderedSets | None = declare(
        choice(OrderedSets),
        "With `listed`, an ordered cell {02} is 0 or 2. With `range` it may also be 1. The "
        "default is `range` for a TNT file whose assumptions are applied, and else `listed`.",
    )
    root_state: str | None = declare(Symbol(), "The state that the root must have.", example="0")
    concavity: float | Literal["equal"] | None = declare(
        Concavity(),
        "Use implied weights with this k. A score is then the summed distortion, as in TNT. "
        "`equal` turns off a file's implied weights.",
        example=12,
    )
    extended_weights: bool | None = declare(
        fields.Boolean(), "With implied weights, correct each character's k for its missing cells."
    )
    exclude_taxa: list[str] | None = declare(
        Names(), "Taxa or TAXSETs to leave out of the matrix and of any trees."
    )
    exclude_sites: str | None = declare(
        Sites(),
        "Sites to give weight 0: a list, which may name CHARSETs, a BED file, or a VCF file "
        "without samples. The word `uninformative` stands for all such sites.",
    )
    polymorphism: Polymorphism | None = declare(
        choice(Polymorphism),
        "A cell with several states takes the cheapest (`uncertain`, the default), or also the "
        "steps that join them (`counted`). With `as_written`, (01) is counted and {01} is not.",
    )
    rescale_continuous: bool | None = declare(
        fields.Boolean(), "Rescale each continuous character to a range of 1."
    )
    commands: str | bytes | None = declare(
        FileText(),
        "A TNT script or a PAUP block. The settings of its first search are applied as if they "
        "followed the matrix, and nothing in it is run.",
    )
