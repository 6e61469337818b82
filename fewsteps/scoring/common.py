"""What the reconstructions of several trees have in common, shown on their strict consensus.

A consensus is not itself a hypothesis: reconstructed as if it were, it puts changes on branches
where none of its trees has them. So each tree is reconstructed by itself, and each node of the
consensus is given what holds at the node with the same taxa in every tree.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import MAX_EMAX, MAX_PREC, Context, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import Optimization
from fewsteps.data.digest import digest
from fewsteps.data.tree import Tree
from fewsteps.scoring.prepare import Prepared
from fewsteps.scoring.problem import Problem
from fewsteps.scoring.reconstruction import Changes, Reconstruction, Synapomorphies
from fewsteps.scoring.site_bounds import require_finite
from fewsteps.scoring.synapomorphies import synapomorphies_of
from fewsteps.trees.groups import clade_hashes
from fewsteps.versions import ENGINES

_EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX)
"""Counts of reconstructions can have more digits than Python will turn into an integer."""


def common_key(problem: Problem, trees: Sequence[Tree], optimization: Optimization) -> str:
    return digest("common", [reconstruction_key(problem, tree, optimization) for tree in trees])


def reconstruct_common(
    prepared: Prepared[Problem], trees: Sequence[Tree], consensus: Tree, optimization: Optimization
) -> Reconstruction:
    """Every tree has each clade of the `consensus`.

    States are those of any tree, and changes and synapomorphies those of all. A change's share is
    its least, a branch's length is its mean, and the steps are those of the shortest tree.
    """
    common: Reconstruction | None = None
    for number, tree in enumerate(trees, 1):
        common = with_another_tree(prepared, common, tree, number, consensus, optimization)
    assert common is not None
    return replace(common, lengths=common.lengths / len(trees))


def with_another_tree(
    prepared: Prepared[Problem],
    common: Reconstruction | None,
    tree: Tree,
    number: int,
    consensus: Tree,
    optimization: Optimization,
) -> Reconstruction:
    """One step of `reconstruct_common`. The `lengths` are still sums."""
    problem = prepared.problem
    found = problem.reconstruct(tree, optimization)
    require_finite(prepared, found.steps, f"tree {number}")
    found = _at_clades(problem, tree, found, clade_hashes(consensus))
    return found if common is None else _both(problem, common, found)


def _at_clades(
    problem: Problem, tree: Tree, found: Reconstruction, clades: NDArray[np.uint64]
) -> Reconstruction:
    """The part of a reconstruction that is at these clades, with the nodes numbered as they are."""
    hashes = clade_hashes(tree)
    order = np.argsort(hashes, kind="stable")  # Of nodes with the same clade, the lowest is taken.
    nodes = order[hashes[order].searchsorted(clades, "right") - 1]
    numbers = np.full(len(hashes), -1, dtype=np.int32)
    numbers[nodes] = np.arange(len(nodes))

    def renumbered(columns: Changes | Synapomorphies) -> dict[str, Any]:
        kept = numbers[columns.nodes] >= 0
        picked = {name: column[kept] for name, column in vars(columns).items()}
        return picked | {"nodes": numbers[picked["nodes"]]}

    return Reconstruction(
        found.steps,
        found.lengths[nodes],
        found.least[nodes],
        found.greatest[nodes],
        found.states[:, nodes],
        found.counts,
        Changes(**renumbered(found.changes)),
        Synapomorphies(**renumbered(synapomorphies_of(problem, tree, found))),
        np.zeros(len(found.steps), dtype=bool),
        found.values and found.values.at(nodes),
    )


def _both(problem: Problem, one: Reconstruction, other: Reconstruction) -> Reconstruction:
    """The lengths are summed, to be divided in the end."""
    assert one.synapomorphies is not None
    assert other.synapomorphies is not None
    assert one.steps_vary is not None
    changes, derived = one.changes, one.synapomorphies
    kept, same = _equal_rows(changes, other.changes, ("nodes", "patterns", "starts", "ends"))
    changes = Changes(*(column[kept] for column in vars(changes).values()))
    changes = replace(
        changes,
        shares=np.minimum(changes.shares, other.changes.shares[same]),
        certain=changes.certain & other.changes.certain[same],
    )
    kept, same = _equal_rows(derived, other.synapomorphies, ("nodes", "patterns", "states"))
    derived = Synapomorphies(*(column[kept] for column in vars(derived).values()))
    counts = zip(one.counts, other.counts, strict=True)
    return Reconstruction(
        min(one.steps, other.steps, key=problem.length),
        one.lengths + other.lengths,
        np.minimum(one.least, other.least),
        np.maximum(one.greatest, other.greatest),
        one.states | other.states,
        tuple(f"{_EXACT.add(Decimal(a), Decimal(b)):f}" for a, b in counts),
        changes,
        replace(derived, unique=derived.unique & other.synapomorphies.unique[same]),
        one.steps_vary | (one.steps != other.steps),
        one.values and other.values and one.values.in_common(other.values),
    )


def _equal_rows(
    one: object, other: object, names: Sequence[str]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The entries of each that the other has too, in pairs. Neither has an entry twice."""
    columns = [np.concatenate([getattr(one, name), getattr(other, name)]) for name in names]
    order = np.lexsort(columns[::-1])
    is_pair = np.all([column[order[1:]] == column[order[:-1]] for column in columns], axis=0)
    return order[:-1][is_pair], order[1:][is_pair] - len(getattr(one, names[0]))


def reconstruction_key(problem: Problem, tree: Tree, optimization: Optimization) -> str:
    return digest(
        "states", ENGINES["reconstruction"], problem.key, tree.parents, tree.labels, optimization
    )
