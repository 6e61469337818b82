"""What the operations that run as jobs share: their fields, their plan and their status."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from marshmallow import fields, validate

from fewsteps.data.choices import (
    DEFAULT_EFFORT,
    DEFAULT_SEED,
    MOST_EFFORT,
)
from fewsteps.data.files import name_of
from fewsteps.operations.fields.alignments import (
    AlignmentFields,
)
from fewsteps.operations.fields.matrices import MatrixFields
from fewsteps.operations.fields.reply import AboutAlignment, Reply, always
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import (
    WholeNumber,
    one_of,
)

if TYPE_CHECKING:
    from fewsteps.operations.job_kinds import JobSettings
    from fewsteps.operations.provenance.record import Record
    from fewsteps.scoring.prepare import Prepared


MOST_CHAINS = 256
_NAME = r"^[^\x00-\x1f\x7f-\x9f]{1,200}$(?!\n)"
_LARGEST_EXACT_IN_JSON = 2**53 - 1


class JobFields(MatrixFields, AlignmentFields):
    seed: int = declare(
        WholeNumber(validate=validate.Range(0, _LARGEST_EXACT_IN_JSON)),
        "The same seed gives the same result, unless a time limit stops the job.",
        default=DEFAULT_SEED,
        always_recorded=True,
    )
    effort: int = declare(
        WholeNumber(validate=validate.Range(1, MOST_EFFORT)),
        f"How thorough a heuristic search is, from 1, the quickest, to {MOST_EFFORT}.",
        default=DEFAULT_EFFORT,
        always_recorded=True,
    )
    name: str | None = declare(
        fields.String(validate=validate.Regexp(_NAME, error="must be 1 to 200 signs on one line")),
        "A label for the job in lists. By default the name of the alignment's file.",
    )
    callback_url: str | None = declare(
        fields.String(), "A URL to post to when the job ends, if the operator has listed it."
    )

    @property
    def label(self) -> str | None:
        return self.name or name_of(self.alignment) or None


@dataclass(frozen=True, eq=False)
class JobPlan:
    """Checked work, which a service queues and `Local` runs."""

    prepared: Prepared
    settings: JobSettings
    warnings: tuple[str, ...]
    record: Record


class JobStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    FINISHED = "finished"
    FAILED = "failed"
    CANCELED = "canceled"

    @property
    def ended(self) -> bool:
        return self not in (JobStatus.QUEUED, JobStatus.RUNNING)


class ProgressSchema(Reply):
    best_score = fields.Float(**always("The shortest length so far.", 16531, or_null=True))
    stage = fields.String(**always("What the job is doing, for people to read."))
    seconds = fields.Float(**always("The time spent searching, not waiting.", 12.5))
    fraction = fields.Float(**always("The share that is done, where known.", 0.4, or_null=True))


class JobSchema(AboutAlignment):
    id = fields.String(**always("The job's name in `/v1/jobs/{job_id}`."))
    kind = fields.String(**always("`search`, `support` or `analysis`.", "search"))
    name = fields.String(**always("Its label, if any.", "genes.fasta", or_null=True))
    status = fields.String(
        validate=one_of(*(status.value for status in JobStatus)),
        **always("A job has ended once it is `finished`, `failed` or `canceled`."),
    )
    progress = fields.Nested(ProgressSchema, required=True)
    error = fields.String(**always("Why the job failed.", or_null=True))
    created_at = fields.DateTime(**always("When it was queued."))
    started_at = fields.DateTime(**always("When a worker first took it.", or_null=True))
    ended_at = fields.DateTime(**always("When it ended.", or_null=True))


class SubmissionSchema(JobSchema):
    cached = fields.Boolean(**always("Whether the same work was already finished."))
    input_hash = fields.String(**always("This request's; a shared job's result has its first's."))
    settings = fields.Dict(**always("This request's, as in a result's `provenance`.", {"seed": 1}))


class JobPageSchema(Reply):
    jobs = fields.List(fields.Nested(JobSchema), **always("The newest first."))
    next_cursor = fields.String(**always("Leads to the next page, if any.", or_null=True))
