import random

import dendropy
import pytest
from dendropy.calculate import treecompare

from fewsteps.formats import read_trees, write_newick
from fewsteps.trees.consensus import consensus, strict_consensus
from fewsteps.trees.distances import robinson_foulds
from tests.search.helpers import clades
from tests.twins.trees import random_tree


def test_the_strict_consensus_has_the_clades_of_every_tree():
    rng = random.Random(1)
    taxa = tuple("abcdef")
    for _ in range(300):
        trees = [random_tree(rng, taxa, (2, 2, 3)) for _ in range(rng.randint(1, 3))]
        found = strict_consensus(trees)
        assert clades(found) == frozenset.intersection(*map(clades, trees))
        assert sorted(found.taxa) == list(taxa)


@pytest.mark.parametrize("rooted", [False, True])
def test_consensus_and_distances_agree_with_dendropy_in_any_order(rooted):
    rng = random.Random(2)
    taxa = tuple("abcdef")
    for _ in range(120):
        pool = [random_tree(rng, taxa, (2, 2, 2, 3)) for _ in range(3)]
        trees = rng.choices(pool, k=rng.randint(1, 6))
        text = "".join(map(write_newick, trees))
        rooting = "force-rooted" if rooted else "force-unrooted"
        theirs = dendropy.TreeList.get(data=text, schema="newick", rooting=rooting)
        for rule, share in ("strict", 1), ("majority", 0.501):
            found = consensus(trees, rule, rooted=rooted)
            expected = theirs.consensus(min_freq=share).as_string("newick", suppress_rooting=True)
            assert clades(found.tree, rooted=rooted) == clades(
                read_trees(expected)[0], rooted=rooted
            )
            again = consensus(rng.sample(trees, len(trees)), rule, rooted=rooted)
            assert write_newick(again.tree) == write_newick(found.tree)
            for node, count in zip(found.nodes, found.counts, strict=True):
                group = frozenset(taxa[label] for label in found.tree.clade(node))
                sides = {group} if rooted else {group, frozenset(taxa) - group}
                having = [sides & clades(tree, rooted=rooted) for tree in trees]
                assert count == sum(map(bool, having))
        distances = [treecompare.symmetric_difference(theirs[0], tree) for tree in theirs]
        assert robinson_foulds(trees, [0], rooted=rooted) == [distances]
