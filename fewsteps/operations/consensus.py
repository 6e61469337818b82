"""Find the groups that trees agree on."""

from __future__ import annotations

import math

from fewsteps.data.choices import ConsensusMethod
from fewsteps.errors import InputError, TooLargeError
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.consensus import ConsensusFields
from fewsteps.operations.fields.reply import Recorded, Reply, always
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import choice
from fewsteps.operations.operation import TREES, Operation


class ConsensusRequest(ConsensusFields):
    method: ConsensusMethod = declare(
        choice(ConsensusMethod),
        "Keep the groups that every tree has, that no tree contradicts, or that most have.",
        default="strict",
        always_recorded=True,
    )


class CladeFrequencySchema(Reply):
    taxa = always(list[str], "Its members, sorted.", ["mouse", "rat"])
    count = always(int, "The trees that have it.", 2)
    frequency = always(float, "Their share, in percent, by any weights that the trees have.", 100)


class ConsensusSchema(Recorded):
    newick = always(str, "A majority rule's nodes are labelled in percent.")
    tree_count = always(int, "The number of trees given.", 2)
    taxa = always(list[str], "Their taxa, sorted.")
    clades = always(
        list[CladeFrequencySchema] | None,
        "Its groups, unless listing them would take too much room.",
    )
    warnings = always(list[str], "What deserves a look.", [])


def consensus(request: ConsensusRequest, context: Context) -> replies.Consensus:
    """Find the groups that trees agree on."""
    from fewsteps.formats import write_newick
    from fewsteps.operations.inputs import work
    from fewsteps.operations.inputs.tree_sets import tree_set
    from fewsteps.operations.outputs import describing
    from fewsteps.operations.provenance import methods, record
    from fewsteps.trees.consensus import consensus as consensus_of

    warnings: list[str] = []
    trees, weights, sentences = tree_set(request, context, warnings)
    sentences.append(methods.of_consensus(request.method, request.threshold))
    if request.method == "majority" and len(set(weights)) > 1:
        if min(weights) < 0 or not 0 < sum(weights) < math.inf:
            raise InputError("the trees' weights must be positive numbers", field="tree")
        sentences.append("Each tree counted with the weight that its file gives it.")
    else:
        weights = [1] * len(trees)
    outgroup = () if request.rooted else request.outgroup or ()
    found = consensus_of(
        trees,
        request.method,
        rooted=request.rooted,
        outgroup=outgroup,
        weights=weights,
        threshold=request.threshold or 50,
    )
    clades: list[replies.CladeFrequency] | None = None
    try:
        work.check_clade_lists(found.tree, found.nodes)
        members = describing.clade_names(found.tree, found.nodes)
    except TooLargeError as error:
        warnings.append(f"The clades are not listed: {error}.")
    else:
        clades = [
            {"taxa": taxa, "count": count, "frequency": frequency}
            for taxa, count, frequency in zip(members, found.counts, found.frequencies, strict=True)
        ]
    return {
        "newick": write_newick(found.tree),
        "tree_count": len(trees),
        "taxa": list(trees[0].names),
        "clades": clades,
        "provenance": record.of_trees(request).describe(*sentences),
        "warnings": warnings,
    }


OPERATION = Operation(
    "consensus",
    "find_consensus",
    ConsensusRequest,
    consensus,
    ConsensusSchema,
    {"tree": TREES, "method": "majority"},
    tag="trees",
)
