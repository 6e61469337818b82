"""Root trees on an outgroup or at the midpoint."""

from __future__ import annotations

from typing import Self

from fewsteps.data.choices import RootingMethod
from fewsteps.errors import InputError
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.fields.reply import Recorded, always
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.trees import BareTreeFields
from fewsteps.operations.fields.types import choice
from fewsteps.operations.operation import TREE, Operation


class RootRequest(BareTreeFields):
    method: RootingMethod = declare(
        choice(RootingMethod),
        "`midpoint` halves the longest path between two taxa.",
        default="outgroup",
        always_recorded=True,
    )

    def checked(self) -> Self:
        if bool(self.outgroup) == (self.method == "midpoint"):
            raise InputError("give either it or the method midpoint", field="outgroup")
        return super().checked()


class RootedSchema(Recorded):
    newick = always(str, "The first tree, rooted.", "(mouse,(rat,(human,chimp)));")
    trees = always(list[str], "Every tree, rooted.")
    warnings = always(list[str], "What deserves a look.", [])


def root(request: RootRequest, context: Context) -> replies.Rooted:
    """Root trees on an outgroup or at the midpoint.

    Lengths and labels stay with their branches.
    """
    from fewsteps.formats import write_newick
    from fewsteps.operations.inputs import files, work
    from fewsteps.operations.provenance import methods, record
    from fewsteps.trees.rooting import root_at_midpoint

    warnings: list[str] = []
    trees = files.rooted_trees_from(request, warnings)
    if request.method == "midpoint":
        if any(tree.lengths is not None and (tree.lengths < 0).any() for tree in trees):
            warnings.append("Negative branch lengths counted as 0 in finding the midpoint.")
        work.check_tree_walk(trees)
        trees = tuple(map(root_at_midpoint, trees))
    texts = list(map(write_newick, trees))
    return {
        "newick": texts[0],
        "trees": texts,
        "warnings": warnings,
        "provenance": record.of_trees(request).describe(methods.ROOTING[request.method]),
    }


OPERATION = Operation(
    "root",
    "root_trees",
    RootRequest,
    root,
    RootedSchema,
    {"tree": TREE, "outgroup": ["mouse"]},
    tag="trees",
)
