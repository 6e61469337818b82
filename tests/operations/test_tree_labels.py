"""Trees keep what they carry, and their tips match as people expect."""

import pytest

import fewsteps

LOCAL = fewsteps.Local()
FASTA = ">a\nAA\n>b\nAA\n>c\nAA\n>d\nCA\n>e\nCG\n"


@pytest.mark.parametrize(
    ("tree", "label"),
    [
        ("((a,b),c,(d,e)92);", "92"),
        ("((a,b),c,(d,e):0.5[92]);", "92"),
        ("((a,b),c,(d,e)[&prob=9.20000000e-01,prob_range={0.9,1}]:0.5[&length_mean=0.5]);", "0.92"),
        ('((a,b),c,(d,e)[&!name="Aves",height_95%_HPD={1,2},posterior=1.0]);', "Aves/1"),
        ("((a,b),c,(d,e)N3:0.5[&&NHX:S=x:B=92]);", "N3/92"),
        ("((a:0/0,b:1/1):?/2,c:0/0,(d:0/0,e:0/0):92/3);", "92/3"),
        ("tread 'tagged' ((a b) c (d e)=92);", "92"),
        (
            "#NEXUS\nbegin trees; tree t [&lnP=-9] = [&U] ((a,b[&x=1]),c,(d,e)[&posterior=0.9]); "
            "end;",
            "0.9",
        ),
    ],
)
def test_a_label_survives_rooting_reconstruction_and_figures(tree, label):
    assert f"(d,e){label}" in LOCAL.root(tree, outgroup="a")["newick"]
    found = LOCAL.reconstruct(FASTA, tree, outgroup="a")
    assert (f"(d:0,e:1){label}:1" in found["newick"], found["nodes"][-3]["label"]) == (True, label)
    assert f">{label}<" in LOCAL.figure(tree, FASTA)


def test_a_name_stays_with_its_node_and_a_support_with_its_branch():
    assert (
        LOCAL.root("(a,b,(c,(d,e)N3)N2)N1;", outgroup="e")["newick"] == "(e,(d,(c,(a,b)N1)N2)N3);"
    )
    assert LOCAL.root("(a,b,(c,(d,e)70)90);", outgroup="e")["newick"] == "(e,(d,(c,(a,b)90)70));"


def test_branch_lengths_are_added_to_a_tree_with_supports(client):
    job = client.submit_support(FASTA, "((a,b),c,(d,e));", method="bremer")
    client.wait(job["id"])
    assert "(d:0,e:1)1:1" in client.trees(job["id"], branch_lengths="acctran")


@pytest.mark.parametrize("weights", [("[&W 3/4]", "[&W 1/8]"), ("[&w 6] [&U]", "")])
def test_a_majority_counts_the_trees_weights(weights):
    heavy, light = weights
    trees = [f"{heavy} ((a,b),c,(d,e));", *[f"{light} ((a,c),b,(d,e));"] * 2]
    nexus = f"#NEXUS\nbegin trees; {''.join(f'tree t = {tree}' for tree in trees)} end;"
    for text in "\n".join(trees), nexus:
        clades = LOCAL.consensus(text, method="majority", outgroup="a")["clades"]
        assert [(own["count"], own["frequency"]) for own in clades] == [(1, 75), (3, 100)]


def test_trees_marked_as_rooted_are_only_taken_as_unrooted_with_a_warning():
    trees = "[&R] ((a,b),(c,d)); [&R] (a,(b,(c,d)));"
    for run in LOCAL.consensus, lambda *given, **more: LOCAL.compare(None, *given, **more):
        assert "set rooted" in run(trees)["warnings"][0]
        assert run(trees, rooted=False)["warnings"] == run(trees, rooted=True)["warnings"] == []


@pytest.mark.parametrize(
    ("header", "tip", "matches"),
    [
        ("X1.1 Aus bus, cytb (partial)", "'X1.1 Aus bus, cytb (partial)'", True),
        ("X1.1 Aus bus, cytb (partial)", "X1.1_Aus_bus__cytb__partial_", True),
        ("X1.1 Aus bus, cytb (partial)", "X1.1_Aus_bus", True),
        ("Ammonites_longissimus", "Ammonites_", True),
        ("hCoV/Wuhan|2019", "hCoV_Wuhan_2019", True),
        ("X1.1 Aus bus", "X1.1_Aus_cus", False),
        ("sample_12", "sample_1", False),
        ("Ammonites", "Am", False),
    ],
)
def test_a_respelled_tip_is_matched_with_a_warning_and_never_pruned(header, tip, matches):
    found = LOCAL.score(FASTA.replace(">e", f">{header}"), f"((a,b),c,(d,{tip}));", prune=True)
    assert (found["score"], "Tips were matched" in found["warnings"][0]) == (1 + matches, matches)


def test_a_cut_name_that_fits_two_taxa_is_refused():
    fasta = FASTA.replace(">d", ">Ammonites_a").replace(">e", ">Ammonites_b")
    with pytest.raises(fewsteps.InputError, match="lacks: 'Ammonites_'"):
        LOCAL.score(fasta, "((a,b),c,Ammonites_);")
