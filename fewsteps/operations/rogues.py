"""Find the taxa whose pruning resolves a consensus most, and where they can attach."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from fewsteps.errors import TooLargeError
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.consensus import ConsensusFields
from fewsteps.operations.fields.reply import Recorded, Reply, always
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import choice
from fewsteps.operations.operation import TREES, Operation


class RoguesRequest(ConsensusFields):
    method: Literal["strict", "majority"] = declare(
        choice(Literal["strict", "majority"]),
        "The consensus that is to gain groups. For bootstrap trees, take `majority`.",
        default="strict",
        always_recorded=True,
    )


class AttachmentSchema(Reply):
    taxon = always(str, "The rogue.", "bat")
    taxa = always(list[str], "A clade of the reduced consensus.", ["mouse"])
    position = always(
        Literal["branch", "node"],
        "On the `branch` of that clade, as its sister; or at its `node`, in a polytomy.",
    )
    count = always(int, "The trees in which it is there.", 2)
    frequency = always(float, "Their share, in percent.", 50)


class ReducedConsensusSchema(Reply):
    rogues = always(list[str], "In the order in which they were pruned.", [])
    newick = always(str, "The consensus without them.")
    groups_before = always(int, "The groups of the consensus with all the taxa.", 1)
    groups_after = always(int, "Those of the reduced consensus.", 3)
    tree_count = always(int, "The number of trees that were summarised.", 2)
    attachments = always(list[AttachmentSchema], "Each rogue's places, the commonest first.")


class RoguesSchema(ReducedConsensusSchema, Recorded):
    warnings = always(list[str], "What deserves a look.", [])


def rogues(request: RoguesRequest, context: Context) -> replies.Rogues:
    """Find the taxa whose pruning resolves the consensus most, and where they can attach."""
    from fewsteps.data.matching import match_listed
    from fewsteps.operations.inputs import work
    from fewsteps.operations.inputs.tree_sets import tree_set
    from fewsteps.operations.outputs import describing
    from fewsteps.operations.provenance import methods, record
    from fewsteps.trees.rogues import find_rogues

    warnings: list[str] = []
    trees, weights, sentences = tree_set(request, context, warnings)
    work.check_tree_walk(trees)
    is_majority, names = request.method == "majority", trees[0].names
    if is_majority and len(set(weights)) > 1:
        warnings.append("Each tree counted once, whatever weight its file gives it.")
    outgroup = match_listed(request.outgroup or (), names, field="outgroup")
    found = find_rogues(
        trees,
        rooted=request.rooted,
        threshold=(request.threshold or 50) if is_majority else None,
        outgroup=[] if request.rooted else [names[taxon] for taxon in outgroup],
        protected=outgroup,
    )
    try:
        work.check_clade_lists(found.reduced, [place.node for place in found.attachments])
    except TooLargeError as error:
        warnings.append(f"The attachments are not listed: {error}.")
        found = replace(found, attachments=())
    sentences += [methods.of_consensus(request.method, request.threshold), methods.of_rogues(found)]
    return {
        **describing.describe_rogues(found),
        "provenance": record.of_trees(request).describe(*sentences),
        "warnings": warnings,
    }


OPERATION = Operation(
    "rogues", "find_rogues", RoguesRequest, rogues, RoguesSchema, {"tree": TREES}, tag="trees"
)
