import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from fewsteps.errors import InputError
from fewsteps.formats import read_trees, write_newick
from fewsteps.trees.rooting import root_at_midpoint, root_on_outgroup
from tests.search.helpers import clades
from tests.twins.trees import random_tree

TAXA = tuple("abcdefg")


def measured_tree(rng):
    tree = random_tree(rng, TAXA, (1, 2, 2, 2, 3))
    return replace(tree, lengths=np.array([rng.choice([0, 1, 2, 7]) for _ in tree.parents], float))


def paths(tree):
    """Each taxon's branches up to the root."""
    above = [set()]
    for node, parent in enumerate(tree.parents[1:], 1):
        above.append(above[parent] | {node})
    return {taxon: above[tip] for taxon, tip in zip(tree.taxa, tree.tips, strict=True)}


def distances(tree):
    found = paths(tree)
    return [
        tree.lengths[list(found[a] ^ found[b])].sum() for a, b in itertools.combinations(TAXA, 2)
    ]


def test_any_side_of_a_branch_can_be_the_outgroup_and_nothing_else():
    rng = random.Random(1)
    for _ in range(600):
        tree = measured_tree(rng)
        outgroup = frozenset(rng.sample(TAXA, rng.choice([1, 2, 2, 3, 5, 6])))
        sides = {outgroup, frozenset(TAXA) - outgroup}
        if min(map(len, sides)) > 1 and not sides & clades(tree, rooted=False):
            with pytest.raises(InputError, match="not a group"):
                root_on_outgroup(tree, list(outgroup))
            continue
        rooted = root_on_outgroup(tree, list(outgroup))
        assert (rooted.parents == 0).sum() == 2
        assert {TAXA[label] for label in rooted.clade(1)} == outgroup
        assert clades(rooted, rooted=False) == clades(tree, rooted=False)
        assert distances(rooted) == distances(tree)


def test_the_midpoint_is_half_the_longest_path_from_the_farthest_taxa():
    rng = random.Random(2)
    for _ in range(300):
        tree = measured_tree(rng)
        rooted = root_at_midpoint(tree)
        assert distances(rooted) == distances(tree)
        depth = max(rooted.lengths[list(path)].sum() for path in paths(rooted).values())
        assert 2 * depth == max(distances(tree))


def test_support_values_stay_with_their_branches():
    (tree,) = read_trees("(((a,b)70,c)80,(d,e)80);")
    assert write_newick(root_on_outgroup(tree, ["a"])) == "(a,(b,(c,(d,e)80)70));"
    assert write_newick(root_on_outgroup(tree, ["a", "b"])) == "((a,b)70,(c,(d,e)80)70);"


def test_the_taxa_that_break_up_an_outgroup_are_named():
    (tree,) = read_trees("((a,(b,c)),d,(e,f));")
    with pytest.raises(InputError, match="also has 'c';"):
        root_on_outgroup(tree, ["a", "b"])


@pytest.mark.parametrize("label", ["'[pp1={}]'", "BS{}", "N{}", "Clade_{}/95", "{}"])
def test_any_label_stays_with_its_split(label):
    first, second = label.format(1), label.format(2)
    (tree,) = read_trees(f"(a,b,(c,(d,e){first}){second});")
    assert write_newick(root_on_outgroup(tree, ["e"])) == f"(e,(d,(c,(a,b){second}){first}));"


def test_a_name_for_all_the_taxa_stays_at_the_root():
    (tree,) = read_trees("(a,b,(c,(d,e)X)Y)All;")
    assert write_newick(root_on_outgroup(tree, ["e"])) == "(e,(d,(c,(a,b)Y)X))All;"
