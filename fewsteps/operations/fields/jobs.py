"""The request fields that every job has."""

from marshmallow import fields, validate

from fewsteps.data.choices import DEFAULT_EFFORT, DEFAULT_SEED, MOST_EFFORT
from fewsteps.data.files import name_of
from fewsteps.operations.fields.alignments import AlignmentFields
from fewsteps.operations.fields.matrices import MatrixFields
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import WholeNumber

MOST_CHAINS = 256

_NAME = r"^[^\x00-\x1f\x7f-\x9f]{1,200}$(?!\n)"

_LARGEST_EXACT_IN_JSON = 2**53 - 1


class JobFields(MatrixFields, AlignmentFields):
    seed: int = declare(
        WholeNumber(0, _LARGEST_EXACT_IN_JSON),
        "The same seed gives the same result, unless a time limit stops the job.",
        default=DEFAULT_SEED,
        always_recorded=True,
    )
    effort: int = declare(
        WholeNumber(1, MOST_EFFORT),
        f"How thorough a heuristic search is, from 1, the quickest, to {MOST_EFFORT}.",
        default=DEFAULT_EFFORT,
        always_recorded=True,
    )
    name: str | None = declare(
        fields.String(
            validate=validate.Regexp(_NAME, error="must be 1 to 200 characters on one line")
        ),
        "A label for the job in lists. By default the name of the alignment's file.",
    )
    callback_url: str | None = declare(
        fields.String(), "A URL to post to when the job ends, if the operator has listed it."
    )

    @property
    def label(self) -> str | None:
        return self.name or name_of(self.alignment) or None
