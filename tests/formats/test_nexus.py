import pytest

from fewsteps.formats import read_alignment, read_trees, write_newick


def nexus(options, rows, after=""):
    head = f"#NEXUS\nbegin data;\ndimensions ntax=2 nchar = 4;\nformat {options};\n"
    return f"{head}matrix\n{rows}\n;\nend;\n{after}"


@pytest.mark.parametrize(
    ("options", "rows"),
    [
        ("datatype=standard", "a 0{01}2?\nb 0(1 2)2-"),
        ("", "a 0 {0,1} 2 ? b 0{1~2}2-"),
        ("", "a\n0{0\n1}\n2?\nb 0(21)\n2-"),
        ("interleave", "a 0{01}\nb 0(12)\n\n[3]\na 2?\nb 2-"),
        ("matchchar=. missing=n gap = X", "a 0{01}2N\nb .(12).x"),
        ('equate="P={01} q=(1 2)"', "a 0p2?\nb 0Q2-"),
        ('equate="P=1"', "a 0{0P}2?\nb 0(P2)2-"),
        ("nolabels; taxlabels a b", "0{01}2?0(12)\n2-"),
        ("labels=no interleave; taxlabels a b", "0{01}\n0(12)\n\n2?\n2-"),
        ("transpose; taxlabels a b", "1 00\n2 {01}(12)\n3 22\n4 ?-"),
        ("transpose nolabels; taxlabels a b", "00 {01}(12) 22 ?-"),
        ("transpose interleave; taxlabels a b", "1 0\n2 {01}\n3 2\n4 ?\n1 0\n2 (12)\n3 2\n4 -"),
        ("tokens; statelabels 2 x 'y y' z", "a 0 {x y_y} 2 ?\nb 0 (Y_y,z) 2 -"),
        ("tokens interleave; statelabels 3 x y z", "a 0 {0 1}\nb 0 (1 2)\na z ?\nb z -"),
        ("tokens transpose; taxlabels a b; statelabels 3 x y z", "1 0 0 2 {0 1} (1 2) 3 z z 4 ? -"),
        ('symbols="0 ~ 2" interleave=no', "a [it's; [nested]]0{01}[\n]2?\nb 0(12)2-"),
    ],
)
def test_every_layout_gives_the_same_rows(spell, options, rows):
    assert spell(read_alignment(nexus(options, rows))) == {"a": "0{01}2?", "b": "0{12}2-"}


def test_quoted_names_hold_anything():
    rows = "'d''Or; [x] (y)' 0101\nO'Neil_2 0101"
    assert read_alignment(nexus("", rows)).taxa == ("d'Or; [x] (y)", "O'Neil_2")


def test_sets_of_bases_equal_their_iupac_codes():
    sets = read_alignment(nexus("datatype=rna", "a {AG}(cu){ACGU}{N-}\nb {RC}AAA"))
    codes = read_alignment(">a\nRYN?\n>b\nVAAA")
    assert (sets.cells, sets.codes.tolist()) == (codes.cells, codes.codes.tolist())


@pytest.mark.parametrize(
    ("options", "row", "symbols"),
    [
        ('symbols="0123456789"', "0102", "012"),
        ('symbols="029"', "0090", "0123456789"),
        ('symbols="210"', "0101", "210"),
        ('symbols="sml"', "sSml", "SML"),
        ('respectcase symbols="aAb"', "aAba", "aAb"),
    ],
)
def test_declared_symbols_give_the_order(options, row, symbols):
    alignment = read_alignment(nexus(options, f"a {row}\nb {row}"))
    assert alignment.alphabets[0].symbols == tuple(symbols)


def test_rows_may_number_the_listed_taxa(spell):
    text = """#NEXUS begin taxa; dimensions ntax=2; taxlabels 'x y' z; end;
    begin characters; dimensions nchar=2; format datatype=dna; matrix 2 AC 1 AG; end;"""
    assert spell(read_alignment(text)) == {"z": "AC", "x y": "AG"}


def test_a_comment_does_not_end_a_word():
    assert read_alignment(nexus("", "ab[i]c 0101\n[2]d 0101")).taxa == ("abc", "d")


def test_mixed_sites_keep_their_own_symbols(spell):
    alignment = read_alignment(nexus(r"datatype=mixed(Standard:1-3\2, DNA:2 4)", "a AR1u\nb 0N1-"))
    assert (alignment.datatype, spell(alignment)) == ("mixed", {"a": "A{AG}1T", "b": "0N1-"})


def test_symbols_add_states_to_dna(spell):
    alignment = read_alignment(nexus('datatype=dna symbols="01"', "a AN01\nb Ay10"))
    assert spell(alignment) == {"a": "A{ACGT}01", "b": "A{CT}10"}


@pytest.mark.parametrize(
    "labels",
    [
        "charstatelabels 1 tail_tip / no 'yes; long', 3 'a/b', 4 / _ red",
        "charlabels 'tail tip' _ a/b; statelabels 1 no \"yes; long\", 4 _ red,",
    ],
)
def test_labels_are_read(labels):
    alignment = read_alignment(nexus(f"; {labels}", "a 0101\nb 0101"))
    assert alignment.character_labels == ("tail tip", "", "a/b", "")
    states = [{"0": "no", "1": "yes; long"}, {}, {}, {"1": "red"}]
    assert list(map(dict, alignment.state_labels)) == states


def test_one_of_several_matrices_is_picked_with_its_own_assumptions(refusal):
    second = """begin characters; title 'Second one'; dimensions nchar=1; matrix a 0 b 1; end;
    begin assumptions; wtset * w = 2: 1; end;"""
    text = nexus("; title first", "a 0101\nb 0101", second)
    first = read_alignment(text)
    assert (first.site_count, first.assumptions) == (4, None)
    assert "2 ('Second one')" in first.warnings[0]
    for matrix in 2, "2", "second_ONE":
        picked = read_alignment(text, matrix=matrix)
        assert (picked.site_count, picked.warnings, picked.assumptions.weights) == (1, (), ("2",))
    assert "no matrix '3'" in refusal(read_alignment, text, matrix=3)
    linked = text.replace("wtset * w", "wtset * w (characters = first)")
    assert read_alignment(linked).assumptions.weights == ("1", "2")
    assert read_alignment(linked, matrix=2).assumptions is None


@pytest.mark.parametrize(
    "block",
    [
        "translate 1 'B', 2 a; tree * 'x = y' = [&R] (2[&rate={1,2}]:0.5,1)2;",
        "utree t=(1:0.5,2)2;",
        "tree 1 [p = 0.4] = (A:0.5,b)2;",
    ],
)
def test_trees_come_with_the_matrix(block):
    (tree,) = read_alignment(nexus("", "a 0101\nb 0101", f"begin trees; {block} end;")).trees
    assert write_newick(tree) == "(a:0.5,b)2;"


def test_a_damaged_tree_has_its_line_and_spares_the_matrix(refusal):
    text = nexus("", "a 0101\nb 0101", "begin trees;\ntree one = (a,b);\ntree two =\n(a,b;\nend;")
    assert refusal(read_trees, text).startswith("NEXUS, line 13: tree 2: ")
    assert "line 13" in read_alignment(text).warnings[0]


@pytest.mark.parametrize(
    ("options", "rows", "message"),
    [
        ("transpose", "", "line 5: a MATRIX whose rows don't name the taxa needs TAXLABELS"),
        ('equate="Q"', "", "line 4: FORMAT: EQUATE needs entries"),
        ("items=average", "", "line 4: FORMAT: the option 'ITEMS'"),
        ("datatype=mixed(dna:1-3)", "a AAAA\nb AAAA", "line 4: FORMAT: DATATYPE gives no type to"),
        ("datatype=mixed(dna:2-4,standard:1)", "a 0AAA\nb 0A1A", "line 7: taxon 'b', site 3: '1'"),
        ("tokens", "a 0 1 0 1\nb 0 red 0 1", "line 7: 'red' is not a state of character 2"),
        ("datatype=landmark", "", "line 4: FORMAT: DATATYPE 'LANDMARK'"),
        ("", "a 010\nb 0101", "line 6: taxon 'a' has 3 sites"),
        ("", "a 01\n011\nb 0101", "line 6: the row of taxon 'a' doesn't end"),
        ("", "a 0101", "line 5: NTAX is 2, but the MATRIX has 1"),
        ("", "a 0101\na 0101", "line 7: taxon 'a' occurs twice"),
        ('symbols="ab"', "a abab\nb {ab}b\na{ac}", "line 8: taxon 'b', site 4: 'c' is not"),
        ("", "a 0101\nb 010{01", "line 7: taxon 'b': a set of states is never closed"),
        ("", "a 0101\nb 010{}", "line 7: taxon 'b': an empty set"),
        ("matchchar=.", "a 0.01\nb 0101", "line 6: taxon 'a', site 2: '.' is the match"),
        ("", "a 0101 [\nb 0101", "line 6: a comment"),
        ("", "a 0101\n'b 0101", "line 7: a quote"),
    ],
)
def test_errors_name_the_line_and_the_cause(refusal, options, rows, message):
    assert refusal(read_alignment, nexus(options, rows)).startswith(f"NEXUS, {message}")
