"""Read an alignment, say what it holds, and store it under an id."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from fewsteps.data.choices import SiteClass
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.alignments import ALIGNMENT_FILE, ReadingFields
from fewsteps.operations.fields.reply import AboutAlignment, Hinted, Labelled, SiteListing, always
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import File, Files
from fewsteps.operations.operation import ALIGNMENT, Operation

if TYPE_CHECKING:
    from fewsteps.data.alignment import Alignment


class AlignmentRequest(ReadingFields):
    alignment: File | list[File] = declare(Files(), ALIGNMENT_FILE, required=True)


class AlignmentSchema(SiteListing, AboutAlignment, Hinted, Labelled):
    alignment_id = always(str, "Names the content, with its row and column order.")
    taxa = always(list[str], "The names in file order.", ["human", "chimp"])
    datatype = always(str, "`dna`, `protein`, `standard`, `continuous` or `mixed`.", "dna")
    format = always(str | None, "The format that it was read as.", "fasta")
    tree_count = always(int, "The number of trees that came in its file.", 0)
    site_count = always(int, "The number of columns.", 4)
    pattern_count = always(
        int, "The number of distinct columns; of very many genomes, at most that.", 3
    )
    constant_sites = always(int, "Sites that need no change.", 1)
    uninformative_sites = always(int, "Variable sites that take the same steps on every tree.", 0)
    informative_sites = always(int, "Sites that favour some trees over others.", 3)
    site_classes = always(
        list[SiteClass], "Each site's class, as an unordered character with gaps missing."
    )


def store_alignment(request: AlignmentRequest, context: Context) -> replies.Alignment:
    from fewsteps.data.patterns import alignment_id, named_sets
    from fewsteps.operations.inputs.files import read_sent_alignment

    alignment = read_sent_alignment(request.alignment, request)
    reply = describe_alignment(alignment_id(alignment), alignment)
    stored = replace(alignment, definitions=named_sets(alignment))
    context.store_alignment(reply["alignment_id"], stored)
    return reply


def describe_alignment(alignment_id: str, alignment: Alignment) -> replies.Alignment:
    from fewsteps.data.costs.model import CostModel
    from fewsteps.operations.inputs import work
    from fewsteps.operations.inputs.engines import choose_engine
    from fewsteps.operations.inputs.matched import reader_warnings
    from fewsteps.operations.outputs.describing import describe_labels
    from fewsteps.scoring.site_bounds import classes_of

    work.check_preparing(alignment)
    prepared = choose_engine(alignment, CostModel(assumptions="ignore")).prepared
    file = alignment.assumptions
    sites = classes_of(prepared)
    classes, numbers = list(sites.sites), replies.SiteListing()
    if (listed := alignment.listed_sites) is not None:
        classes = [classes[site] for site in listed.tolist()]
        numbers = {"sites": (listed + 1).tolist()}
    return {
        "alignment_id": alignment_id,
        "pattern_hash": prepared.problem.pattern_hash,
        "datatype": alignment.datatype,
        "site_count": alignment.site_count,
        "pattern_count": prepared.column_count,
        "constant_sites": sites.constant,
        "uninformative_sites": sites.uninformative,
        "informative_sites": sites.informative,
        "format": alignment.file_format,
        "tree_count": len(alignment.trees),
        "warnings": [
            *reader_warnings(alignment, file and file.gaps),
            *(file.warnings if file else ()),
        ],
        "hints": [] if file and file.gaps not in (None, "missing") else list(prepared.hints),
        "assumptions": list(file.applied() if file else ()),
        "taxa": list(alignment.taxa),
        "site_classes": classes,
        **numbers,
        **describe_labels(alignment),
    }


OPERATION = Operation(
    "alignments",
    "store_alignment",
    AlignmentRequest,
    store_alignment,
    AlignmentSchema,
    {"alignment": ALIGNMENT},
)
