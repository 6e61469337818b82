"""How replies are declared, and the fields that several of them have."""

from datetime import datetime
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from marshmallow import INCLUDE, Schema, fields

from fewsteps.data.choices import EngineName
from fewsteps.operations.fields.types import about, one_of
from fewsteps.versions import VERSION

_PLAIN_FIELDS: dict[object, type[fields.Field[Any]]] = {
    str: fields.String,
    int: fields.Integer,
    float: fields.Float,
    bool: fields.Boolean,
    dict: fields.Dict,
    datetime: fields.DateTime,
}


def always(
    kind: object, description: str = "", example: object = None, *, key: str | None = None
) -> fields.Field[Any]:
    """A field that every reply has, of a type such as `list[str] | None`.

    `key` is its name in JSON, where that cannot be the attribute's name.
    """
    metadata = about(description, example) if description else {}
    return _field(kind, required=True, data_key=key, metadata=metadata)


def optional(kind: object, description: str, example: object = None) -> fields.Field[Any]:
    """A field that only some replies have."""
    return _field(kind, metadata=about(description, example))


def _field(kind: Any, **options: Any) -> fields.Field[Any]:
    origin, arguments = get_origin(kind), get_args(kind)
    if NoneType in arguments:
        return _field(arguments[0], allow_none=True, **options)
    if origin is list:
        return fields.List(_field(arguments[0]), **options)
    if origin is dict:
        return fields.Dict(_field(arguments[0]), _field(arguments[1]), **options)
    if origin is Literal:
        return fields.String(validate=one_of(*arguments), **options)
    if issubclass(kind, Reply):
        return fields.Nested(kind, **options)
    return _PLAIN_FIELDS[kind](**options)


class Reply(Schema):
    """Describes a reply, whose type in `replies.py` is generated from it.

    Operations build replies themselves, since marshmallow is slow on many numbers a site.
    """

    class Meta:
        # Clients generated from the description must put up with fields that come later.
        unknown = INCLUDE


class ProvenanceSchema(Reply):
    version = always(str, "The release of fewsteps.", VERSION)
    input_hash = always(
        str, "The alignment's `alignment_id`, or without one the SHA-256 of the trees."
    )
    seed = always(int | None, "The seed, where chance plays a part.", 1)
    settings = always(
        dict,
        "The other fields of the request. The tree file, and any field over 20 kB, stands as "
        "its `sha256`.",
        {"method": "auto", "seed": 1},
    )
    engine = always(
        EngineName | None,
        "Whether the work was done on a `matrix`, or on `genomes` held as differences.",
        "matrix",
    )
    methods = always(str, "A paragraph for a paper.")
    references = always(list[str], "The works that it cites.")


class Recorded(Reply):
    provenance = always(ProvenanceSchema)


class AboutAlignment(Reply):
    """What every reply about an alignment has."""

    pattern_hash = always(
        str, "The same for the same data in any format, row order or column order."
    )
    warnings = always(list[str], "What was accepted but deserves a look.", [])
    assumptions = always(
        list[str],
        "The commands of the alignment's file that are applied: types, weights, exclusions "
        "and other settings.",
        ["TYPESET 'ordered' (line 52)"],
    )


class Hinted(Reply):
    hints = always(list[str], "Settings that the data may call for.", [])


class Scored(Hinted):
    steps = always(float, "The weighted steps, which without implied weights are the score.", 4)
    fit = always(float | None, "Under implied weights, the summed fit, and else null.")


class PartitionScoreSchema(Reply):
    name = always(str, "A gene's or a partition's, or else its number.", "COI")
    site_count = always(int, "How many sites it has.", 658)
    score = always(float, "Its part of the score.", 312)
    steps = always(float, "Its weighted steps.", 312)


class Partitioned(Reply):
    partitions = always(
        list[PartitionScoreSchema],
        "For each gene of a joined matrix, and each of the request's partitions.",
        [],
    )


class Labelled(Reply):
    character_labels = always(
        list[str | None] | None, "Each site's name, if the file names any.", ["tail", None]
    )
    state_labels = always(
        list[dict[str, str]] | None,
        "Each site's names of states by symbol, if the file names any.",
        [{"0": "absent", "1": "present"}, {}],
    )


class SiteListing(Reply):
    sites = optional(
        list[int],
        "Only for genomes of over a million sites: the variable ones, from 1, which are then "
        "all that the lists by site have.",
    )


class RecurrentSiteSchema(Reply):
    site = always(int, "The site, from 1.", 11083)
    steps = always(float, "Its unweighted steps.", 212)


class OfJob(AboutAlignment, Hinted):
    """What every job's result has."""

    is_partial = always(
        bool, "Whether the job has not finished, so this is its best so far.", key="partial"
    )
    cached = always(
        bool, "False: a job computes its result. A submission tells whether it was reused."
    )
