"""Find the groups that trees agree on."""

from __future__ import annotations

from marshmallow import fields

from fewsteps.data.choices import (
    ConsensusMethod,
)
from fewsteps.errors import TooLargeError
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.reply import Recorded, Reply, always
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.trees import BareTreeFields, PruneField
from fewsteps.operations.fields.types import (
    choice,
)


class ConsensusRequest(PruneField, BareTreeFields):
    method: ConsensusMethod = declare(
        choice(ConsensusMethod),
        "Keep the groups of every tree, or of more than half.",
        default="strict",
        always_recorded=True,
    )
    rooted: bool = declare(
        fields.Boolean(),
        "Count clades. By default the root plays no part.",
        default=False,
        always_recorded=True,
    )


class CladeFrequencySchema(Reply):
    taxa = fields.List(fields.String(), **always("Its members, sorted.", ["mouse", "rat"]))
    count = fields.Integer(**always("The trees that have it.", 2))
    frequency = fields.Float(**always("Their share, in percent.", 100))


class ConsensusSchema(Recorded):
    newick = fields.String(**always("A majority rule's nodes are labelled in percent."))
    tree_count = fields.Integer(**always("The number of trees given.", 2))
    taxa = fields.List(fields.String(), **always("Their taxa, sorted."))
    clades = fields.List(
        fields.Nested(CladeFrequencySchema),
        **always("Its groups, unless listing them would take too much room.", or_null=True),
    )
    warnings = fields.List(fields.String(), **always("What deserves a look.", []))


def consensus(request: ConsensusRequest, context: Context) -> replies.Consensus:
    from fewsteps.analysis.consensus import consensus as consensus_of
    from fewsteps.data.matching import match_trees
    from fewsteps.formats import write_newick
    from fewsteps.formats.reading import has_tree_weights
    from fewsteps.operations.shared import describing, inputs, methods, provenance

    # Where the root plays no part, only the consensus need have the outgroup as a group.
    given = inputs.rooted_trees_from(request) if request.rooted else inputs.trees_from(request)
    trees, warnings = match_trees(given, prune=request.prune)
    outgroup = () if request.rooted else request.outgroup or ()
    found = consensus_of(trees, request.method, rooted=request.rooted, outgroup=outgroup)
    if request.method == "majority" and has_tree_weights(request.tree):
        warnings += ("The trees' own weights ([&W]) were not applied: each tree counts once.",)
    clades: list[replies.CladeFrequency] | None
    try:
        members = describing.clade_names(found.tree, found.nodes)
    except TooLargeError as error:
        clades, warnings = None, (*warnings, f"The clades are not listed: {error}.")
    else:
        clades = [
            {"taxa": taxa, "count": count, "frequency": 100 * count / len(trees)}
            for taxa, count in zip(members, found.counts, strict=True)
        ]
    return {
        "newick": write_newick(found.tree),
        "tree_count": len(trees),
        "taxa": list(trees[0].names),
        "clades": clades,
        "provenance": provenance.of_trees(request).describe(methods.CONSENSUS[request.method]),
        "warnings": list(warnings),
    }
