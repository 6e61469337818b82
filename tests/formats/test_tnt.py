import pytest

from fewsteps.formats import read_alignment, read_trees, write_newick
from tests.formats.samples import TNT


def test_blocks_are_joined_and_gaps_count_only_where_the_file_says(spell):
    alignment = read_alignment(TNT)
    assert spell(alignment) == {"a": "0{12}AC-", "b": "1????", "c": "2?{AG}G{AT}"}
    assert (alignment.datatype, alignment.assumptions.gaps) == ("mixed", "state")
    assert alignment.character_labels == ("tail", "wing tip", "", "", "")
    assert list(map(write_newick, alignment.trees)) == ["(a,(b,c));", "(a,(c,b)95);"]


@pytest.mark.parametrize(
    "text",
    [
        "xread 3 2 a 0[01]- b 1 2\n?;",
        "XR\n'it; is'\n3 2\n&\na 0\nb 1\n&[numeric]\nb 2?\na [0 1]-\n;",
        "Saved by hand\nxread\n3 2\n&[num]\na 0[01]\n-\nb 12?",
    ],
)
def test_every_layout_gives_the_same_rows(spell, text):
    assert spell(read_alignment(text)) == {"a": "0{01}-", "b": "12?"}


def test_gaps_in_dna_get_a_warning_unless_the_file_settles_them():
    rows = "xread 2 2 a A- b AC;"
    assert "fifth state" in read_alignment(f"nstates dna; {rows}").warnings[0]
    assert not read_alignment(f"nstates dna; nstates nogaps; {rows}").warnings


def test_numbered_tips_are_an_alignments_rows_from_zero():
    (tree,) = read_trees("tread (0 (2 1 ));", taxa=("x", "y", "z"))
    assert tree.taxa == ("x", "z", "y")
    assert read_trees("tread (0 (2 1 ));", taxa=("1", "2", "3"))[0].taxa == ("1", "3", "2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("xread\n'title'\na 01", "line 1: xread needs the numbers"),
        ("xread 'title\n2 1 a 01;", "line 1: a quote"),
        ("xread 2 3\na 01\nb 01;", "line 1: xread declares 3 taxa, but has 2"),
        ("xread 2 2\na 01\nb 0;", "line 3: taxon 'b' has 1 sites"),
        ("xread 3 1\n&\na 0\n&\na 1;", "line 1: xread declares 3 characters, but has 2"),
        ("xread 2 1\n&[num]\na 0\n&[dna]\na J;", "line 5: taxon 'a', site 2: 'J'"),
        ("xread 1 1\n&[landmark]\na 0.5;", "line 2: data of the kind 'landmark'"),
        ("xread 999999999999 999999999999\na 0;", "line 2: taxon 'a' has 1 sites"),
    ],
)
def test_errors_name_the_line_and_the_cause(refusal, text, message):
    assert refusal(read_alignment, text).startswith(f"TNT, {message}")


def test_what_ccode_has_done_is_said_in_words():
    rows = f"xread 16 2 a {'0' * 16} b {'1' * 16};"
    alignment = read_alignment(f"{rows}\nccode + 2 6 11.14;\nccode - 0 ] 3 * /2 .;\nccode ) 1;")
    assert alignment.assumptions.applied() == (
        "ccode orders characters 3, 7 and 12-15, counted from 1 (lines 2 to 3)",
        "ccode excludes character 4, counted from 1 (line 3)",
        "ccode gives a weight other than 1 to every character (line 3)",
        "ccode gives a step matrix to no character (line 4)",
    )
