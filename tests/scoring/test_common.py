"""What several trees have in common, against every reconstruction of every tree."""

import random
from collections import Counter

import numpy as np
import pytest

from fewsteps.scoring.ancestors import Ancestors
from fewsteps.scoring.common import reconstruct_common
from fewsteps.scoring.prepare import prepare
from fewsteps.trees.consensus import strict_clades
from tests.twins.problems import SANKOFF_KINDS, random_request
from tests.twins.reconstructions import reconstructions
from tests.twins.trees import random_shape, tree_of


def brute_force(prepared, tree, site):
    """By clade: its states, its changes with their shares, and its synapomorphy if it has one."""
    group, column = prepared.problem.locate(int(prepared.pattern_of_site[site]))
    every = reconstructions(group, column, tree)

    def spelled(states):
        return "".join(group.type.states[state] for state in sorted(states))

    found = {}
    for node, parent in enumerate(tree.parents[1:], 1):
        own, above = (set().union(*(nodes[at] for nodes in every)) for at in (node, parent))
        changes = Counter(
            (spelled(r[parent]), spelled(r[node])) for r in every if r[parent] != r[node]
        )
        is_derived = len(own) == 1 and not own & above and prepared.site_weights[site] > 0
        found[frozenset(tree.clade(node).tolist())] = (
            set(spelled(own)),
            {change: count / len(every) for change, count in changes.items()},
            {spelled(own)} if is_derived else set(),
        )
    return found, len(every)


@pytest.mark.parametrize("kind", [kind for kind in SANKOFF_KINDS if kind != "protein"])
def test_what_is_common_is_what_brute_force_finds_in_every_tree(kind):
    rng = random.Random(kind)
    prepared = prepare(*random_request(rng, 6, kind, 6))
    taxa = prepared.problem.taxa
    shapes = [(random_shape(rng, taxa[:3]), random_shape(rng, taxa[3:], (2, 3))) for _ in range(3)]
    trees = [tree_of(shape, taxa) for shape in shapes]
    consensus = strict_clades(trees)
    found = reconstruct_common(prepared, trees, consensus, "mpr")
    common = Ancestors(prepared, consensus, found, np.arange(6))
    own_states, own_changes = common.states(), common.changes()
    synapomorphies = common.synapomorphies()
    for site in range(6):
        by_tree, counts = zip(*(brute_force(prepared, tree, site) for tree in trees), strict=True)
        assert common.counts[site] == str(sum(counts))
        for node in range(1, len(consensus.parents)):
            clade = frozenset(consensus.clade(node).tolist())
            states, changes, derived = zip(*(own[clade] for own in by_tree), strict=True)
            assert set(own_states[node][site]) == set.union(*states)
            shares = {
                change: min(own[change] for own in changes)
                for change in set.intersection(*map(set, changes))
            }
            assert {
                (change["from"], change["to"]): (change["share"], change["unambiguous"])
                for change in own_changes[node]
                if change["site"] == site + 1
            } == {change: (pytest.approx(share), share == 1) for change, share in shares.items()}
            listed = {each.state for each in synapomorphies[node] if each.site == site + 1}
            assert listed == set.intersection(*derived)
