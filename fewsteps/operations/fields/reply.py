"""How replies are declared, and the fields that several of them have."""

from typing import Any

from marshmallow import INCLUDE, Schema, fields

from fewsteps.data.choices import EngineName
from fewsteps.operations.fields.types import about, choice
from fewsteps.versions import VERSION


def always(description: str, example: object = None, *, or_null: bool = False) -> dict[str, Any]:
    """The arguments for a field that every reply has."""
    return {"required": True, "allow_none": or_null, "metadata": about(description, example)}


class Reply(Schema):
    """Describes a reply, whose type in `replies.py` is generated from it.

    Operations build replies themselves, since marshmallow is slow on many numbers a site.
    """

    class Meta:
        # Clients generated from the description must put up with fields that come later.
        unknown = INCLUDE


class ProvenanceSchema(Reply):
    version = fields.String(**always("The release of fewsteps.", VERSION))
    input_hash = fields.String(
        **always("The alignment's `alignment_id`, or without one the SHA-256 of the trees.")
    )
    seed = fields.Integer(**always("The seed, where chance plays a part.", 1, or_null=True))
    settings = fields.Dict(
        **always(
            "The other fields of the request. The tree file, and any field over 20 kB, stands as "
            "its `sha256`.",
            {"method": "auto", "seed": 1},
        )
    )
    engine = choice(
        EngineName,
        **always(
            "Whether the work was done on a `matrix`, or on `genomes` held as differences.",
            "matrix",
            or_null=True,
        ),
    )
    methods = fields.String(**always("A paragraph for a paper."))
    references = fields.List(fields.String(), **always("The works that it cites."))


class Recorded(Reply):
    provenance = fields.Nested(ProvenanceSchema, required=True)


class AboutAlignment(Reply):
    """What every reply about an alignment has."""

    pattern_hash = fields.String(
        **always("The same for the same data in any format, row order or column order.")
    )
    warnings = fields.List(fields.String(), **always("What was accepted but deserves a look.", []))
    assumptions = fields.List(
        fields.String(),
        **always(
            "The commands of the alignment's file that are applied: types, weights, exclusions "
            "and other settings.",
            ["TYPESET 'ordered' (line 52)"],
        ),
    )


class Hinted(Reply):
    hints = fields.List(fields.String(), **always("Settings that the data may call for.", []))


class Scored(Hinted):
    steps = fields.Float(
        **always("The weighted steps, which without implied weights are the score.", 4)
    )
    fit = fields.Float(
        **always("Under implied weights, the summed fit, and else null.", or_null=True)
    )


class PartitionScoreSchema(Reply):
    name = fields.String(**always("A gene's or a partition's, or else its number.", "COI"))
    site_count = fields.Integer(**always("How many sites it has.", 658))
    score = fields.Float(**always("Its part of the score.", 312))
    steps = fields.Float(**always("Its weighted steps.", 312))


class Partitioned(Reply):
    partitions = fields.List(
        fields.Nested(PartitionScoreSchema),
        **always("For each gene of a joined matrix, and each of the request's partitions.", []),
    )


class Labelled(Reply):
    character_labels = fields.List(
        fields.String(allow_none=True),
        **always("Each site's name, if the file names any.", ["tail", None], or_null=True),
    )
    state_labels = fields.List(
        fields.Dict(keys=fields.String(), values=fields.String()),
        **always(
            "Each site's names of states by symbol, if the file names any.",
            [{"0": "absent", "1": "present"}, {}],
            or_null=True,
        ),
    )


class SiteListing(Reply):
    sites = fields.List(
        fields.Integer(),
        metadata=about(
            "Only for genomes of over a million sites: the variable ones, from 1, which are then "
            "all that the lists by site have."
        ),
    )


class RecurrentSiteSchema(Reply):
    site = fields.Integer(**always("The site, from 1.", 11083))
    steps = fields.Float(**always("Its unweighted steps.", 212))


class OfJob(AboutAlignment, Hinted):
    """What every job's result has."""

    is_partial = fields.Boolean(
        data_key="partial",
        **always("Whether the job has not finished, so this is its best so far."),
    )
    cached = fields.Boolean(
        **always("False: a job computes its result. A submission tells whether it was reused.")
    )
