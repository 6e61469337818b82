"""Each kind of consensus against brute force, and the search for rogues."""

import itertools
import random
import re
from collections import Counter

import pytest

import fewsteps

LOCAL = fewsteps.Local()


def random_tree(rng, taxa, polytomies=0.0):
    nodes = list(taxa)
    while len(nodes) > 1:
        size = 3 if len(nodes) > 2 and rng.random() < polytomies else 2
        nodes.append(tuple(nodes.pop(rng.randrange(len(nodes))) for _ in range(size)))
    return nodes[0]


def size_of(tree):
    return 1 if isinstance(tree, str) else 1 + sum(map(size_of, tree))


def grafted(tree, guest, place):
    """The tree with the guest as the sister of the node with this number in preorder."""
    if place == 0:
        return (tree, guest)
    children, place = [], place - 1
    for child in tree:
        size = size_of(child)
        children.append(grafted(child, guest, place) if 0 <= place < size else child)
        place -= size
    return tuple(children)


def wandering(rng, backbone, guests, count):
    trees = []
    for _ in range(count):
        tree = backbone
        for guest in guests:
            tree = grafted(tree, guest, rng.randrange(size_of(tree)))
        trees.append(tree)
    return trees


def collapsed(rng, tree, chance):
    if isinstance(tree, str):
        return tree
    children = [collapsed(rng, child, chance) for child in tree]
    parts = (own if isinstance(own, tuple) and rng.random() < chance else [own] for own in children)
    return tuple(itertools.chain.from_iterable(parts))


def newick(trees):
    return "".join(f"{tree!r};\n" for tree in trees).replace("'", "").replace(" ", "")


def groups_of(text, rooted, without=()):
    everyone = frozenset(re.findall(r"[a-z]\w*", text)) - set(without)
    stack, groups = [set()], set()
    for word in re.findall(r"[()]|[a-z]\w*", text):
        if word == "(":
            stack.append(set())
        elif word == ")":
            groups.add(clade := frozenset(stack.pop()) & everyone)
            stack[-1] |= clade
        else:
            stack[-1].add(word)
    if not rooted:
        groups = {everyone - own if min(everyone) in own else own for own in groups}
    return {own for own in groups if 1 < len(own) < len(everyone) - (not rooted)}


def tally(text, rooted, without=()):
    return Counter(own for line in text.split() for own in groups_of(line, rooted, without))


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_each_consensus_is_that_of_brute_force(seed, rooted):
    rng = random.Random(seed)
    backbone = random_tree(rng, [f"t{number}" for number in range(rng.randint(5, 12))])
    count = rng.randint(1, 8)
    trees = [
        collapsed(rng, rng.choice([tree, (backbone, "x")]), 0.5)
        for tree in wandering(rng, backbone, ["x"], count)
    ]
    text, without = newick(trees), rng.choice([[], ["x"], ["t0", "t1"]])
    counts = tally(text, rooted, without)

    def found(**fields):
        reply = LOCAL.consensus(text, rooted=rooted, exclude_taxa=without or None, **fields)
        return groups_of(reply["newick"], rooted)

    def agree(one, other):
        return one <= other or other <= one or not one & other

    assert found() == {own for own in counts if counts[own] == count}
    assert found(method="semistrict") == {a for a in counts if all(agree(a, b) for b in counts)}
    for least in 50, 60, 75, 100:
        expected = {own for own, n in counts.items() if 2 * n > count and 100 * n >= least * count}
        assert found(method="majority", threshold=least) == expected


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("method", ["strict", "majority"])
@pytest.mark.parametrize("guests", [[], ["x"], ["a", "x", "y", "z"], [(("x", "y"), "z")]], ids=str)
def test_planted_rogues_are_found_and_no_others(guests, method, rooted):
    rng = random.Random(1)
    backbone = "t0"
    for number in range(1, 12):
        backbone = (backbone, random_tree(rng, [f"t{number}_{own}" for own in range(3)]))
    reply = LOCAL.rogues(
        newick(wandering(rng, backbone, guests, 200)), method=method, rooted=rooted
    )
    planted = set(re.findall("[a-z]", str(guests)))
    if method == "strict":
        assert set(reply["rogues"]) == planted
        assert groups_of(reply["newick"], rooted) == groups_of(newick([backbone]), rooted)
    else:  # One rogue alone need not cost a majority any group.
        assert set(reply["rogues"]) <= planted
    assert reply["groups_after"] >= len(groups_of(newick([backbone]), rooted))


@pytest.mark.parametrize("seed", range(20))
def test_the_counts_are_true_and_no_one_taxon_would_do_better(seed):
    rng = random.Random(seed)
    backbone = random_tree(rng, [f"t{number}" for number in range(9)], polytomies=0.2)
    text = newick(wandering(rng, backbone, ["x", "y"], count := rng.randint(2, 5)))

    def resolution(without):
        return sum(n == count for n in tally(text, False, without).values())

    reply = LOCAL.rogues(text)
    rogues, after = set(reply["rogues"]), reply["groups_after"]
    assert (reply["groups_before"], after) == (resolution([]), resolution(rogues))
    assert len(groups_of(reply["newick"], False)) == after
    assert all(
        resolution(rogues ^ {taxon}) <= after for taxon in set(re.findall(r"[a-z]\w*", text))
    )
    for rogue in rogues:
        assert sum(own["count"] for own in reply["attachments"] if own["taxon"] == rogue) == count


def test_a_rogue_s_places_are_branches_and_polytomies():
    trees = [
        "(o,(((a,x),b),(c,(d,e,f))));",
        "(o,(((a,x),b),(c,(d,e,f))));",
        "(o,((a,b),(c,((d,e,f),x))));",
        "(o,((a,b),(c,((d,e),x,f))));",
        "((o,x),((a,b),(c,(d,e,f))));",
    ]
    reply = LOCAL.rogues("".join(trees), outgroup="o")
    assert (reply["rogues"], reply["newick"]) == (["x"], "(o,((a,b),(c,(d,e,f))));")
    places = [("".join(own["taxa"]), own["position"], own["count"]) for own in reply["attachments"]]
    assert places[0] == ("a", "branch", 2)
    assert {("def", "branch", 1), ("def", "node", 1)} < set(places)
    assert "x" not in LOCAL.rogues("".join(trees), outgroup="x")["rogues"]


def test_what_has_no_meaning_is_refused_and_a_thin_overlap_is_said():
    trees = "((a,b),(c,d),(e,f),g);((a,b),(c,h),(i,j),k);"
    with pytest.raises(fewsteps.InputError, match="threshold: has a meaning only"):
        LOCAL.consensus(trees, threshold=70)
    with pytest.raises(fewsteps.InputError, match=r"exclude_taxa.*'z'"):
        LOCAL.consensus(trees, exclude_taxa="z")
    assert "Only 3 of the 11 taxa" in LOCAL.consensus(trees, prune=True)["warnings"][-1]
