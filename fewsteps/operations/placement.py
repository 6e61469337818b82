"""Place new samples on a tree, each on its cheapest branch."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Self

from marshmallow import fields

from fewsteps.errors import InputError, errors_in_field
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.matrices import MatrixAndOneTreeFields
from fewsteps.operations.fields.reply import AboutAlignment, Recorded, Reply, Scored, always
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import File, Files, WholeNumber
from fewsteps.operations.operation import ALIGNMENT, TREE, Operation

if TYPE_CHECKING:
    from fewsteps.data.alignment import Alignment


class PlacementRequest(MatrixAndOneTreeFields):
    samples: File | list[File] = declare(
        Files(),
        "The new taxa, in any format that `alignment` takes. Columns are matched by heading, genes "
        "by file name and states by word or symbol.",
        required=True,
    )
    backbone_id: str | None = declare(
        fields.String(),
        "An earlier placement's tree with its data and costs, in place of `alignment` and `tree`.",
    )
    max_branches: int = declare(
        WholeNumber(1, 10_000_000),
        "The most tied branches to list for each sample. `ties` counts them all.",
        default=1000,
    )

    def checked(self) -> Self:
        if self.backbone_id is None and not self.has_alignment:
            raise InputError("is required, unless backbone_id is given", field="alignment")
        if self.backbone_id is not None and (self.has_alignment or self.tree is not None):
            raise InputError("has its own data and tree, so send neither", field="backbone_id")
        # These may be for the samples alone.
        without = replace(self, reference=None, min_depth=None, min_frequency=None)
        without = replace(without, alignment_id=self.alignment_id or self.backbone_id)
        return replace(
            super(PlacementRequest, without).checked(),
            reference=self.reference,
            min_depth=self.min_depth,
            min_frequency=self.min_frequency,
        )


class PlacedSampleSchema(Reply):
    name = always(str, "The sample.", "sample_17")
    steps = always(float, "The weighted steps that it adds to the tree.", 2)
    score = always(float, "What it adds to the score, by which its branch is chosen.", 2)
    ties = always(int, "How many branches are equally good, counting the chosen one.", 1)
    branches = always(
        list[int],
        "Those branches, the chosen one first. Each is the node at its lower end, numbered in "
        "`newick` from 0 in preorder, as a reconstruction's nodes are.",
        [4],
    )
    node = always(int, "The sample's node number in `newick`.", 3)
    beside = always(list[str], "Up to five of the taxa below its parent.", ["sample_4"])


class PlacementsSchema(Scored, AboutAlignment, Recorded):
    newick = always(str, "The enlarged tree.", "(a,(sample_17,b),c);")
    score = always(float, "Its length.", 12)
    backbone_id = always(
        str | None,
        "Names the enlarged tree with its data and costs, and serves as an `alignment_id` too. "
        "Null without a service.",
    )
    placements = always(list[PlacedSampleSchema], "In the samples' order.")


def place(request: PlacementRequest, context: Context) -> replies.Placements:
    """Place each sample on its cheapest branch.

    The enlarged tree is stored with its data, so the next batch needs only `backbone_id`.
    """
    from fewsteps.data.matching import inner_labels, match
    from fewsteps.formats import write_newick
    from fewsteps.operations.inputs import backbones, files, placing
    from fewsteps.operations.inputs.engines import choose_engine
    from fewsteps.operations.inputs.matched import source_of
    from fewsteps.operations.outputs.describing import describe_placements
    from fewsteps.operations.provenance import methods
    from fewsteps.scoring.placed_tree import with_given_details

    source, warnings = source_of(request, context), list[str]()
    given = files.one_tree_from(request, warnings, source.taxa)
    old = match(source.taxa.alignment, [given], prune=request.prune)
    whole = _with_samples(request, old.alignment)
    samples = whole.taxa[len(old.alignment.taxa) :]
    warnings += (warning for warning in whole.warnings if warning not in old.alignment.warnings)
    field = "tree" if len(old.alignment.taxa) < 2 else None
    choose = partial(choose_engine, task="place", field=field)
    matched = source.matched(request, choose, (given,), replace(old, alignment=whole), warnings)
    problem = matched.prepared.problem
    found = problem.place(placing.placement_task(matched, samples, request.max_branches))
    has_labels = (given.labels >= 0).sum() > len(given.tips)
    labels = inner_labels(given, old.trees[0].names) if has_labels else []
    tree = with_given_details(found, old.trees[0], labels)
    return {
        "newick": write_newick(tree),
        "score": problem.score(found.length),
        "steps": found.steps,
        "fit": problem.fit(found.length),
        "backbone_id": backbones.store(whole, tree, source.cost_fields, context),
        "placements": describe_placements(found, samples),
        **matched.describe(),
        "hints": list(matched.prepared.hints),
        "provenance": matched.record.describe(methods.of_placement(len(samples))),
    }


def _with_samples(request: PlacementRequest, backbone: Alignment) -> Alignment:
    """The backbone gains any reference that is given for the samples."""
    from fewsteps.formats.genomes import reference_genome
    from fewsteps.formats.options import ReadOptions
    from fewsteps.formats.reading import with_samples
    from fewsteps.genomes.alignment import chromosomes_of, with_reference

    if request.reference is not None and request.alignment is None:
        backbone = with_reference(backbone, *reference_genome(request.reference, request.encoding))
    options = ReadOptions(
        reference=backbone.reference,
        chromosomes=chromosomes_of(backbone),
        min_depth=request.min_depth,
        min_frequency=request.min_frequency,
    )
    with errors_in_field("samples"):
        return with_samples(backbone, request.samples, options, request.encoding)


OPERATION = Operation(
    "placements",
    "place_samples",
    PlacementRequest,
    place,
    PlacementsSchema,
    {"alignment": ALIGNMENT, "tree": TREE, "samples": ">gorilla\nAAGC\n"},
)
