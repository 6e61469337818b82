"""TNT, NEXUS and tables as real studies write them."""

import io

import openpyxl
import pytest

import fewsteps
from fewsteps.formats import read_alignment

ROWS = {"a": "00", "b": "0{01}", "c": "12"}


def nexus(options, rows="a 00 b 0{01} c 12", end="; end;"):
    return f"#NEXUS\nbegin data; dimensions ntax=3 nchar=2; format {options}; matrix\n{rows}{end}"


@pytest.mark.parametrize(
    "text",
    [
        nexus('missing=?gap=-symbols="012"interleave=no'),
        nexus("datatype=standardmissing=?, gap=-"),
        nexus('symbols="01"; format symbols="2" gap=-; format gap=-'),
        nexus("datatype=integerdata"),
        nexus("datatype=snp"),
        nexus("gap=-", end="\nend;"),
        nexus("gap=-", end=""),
        nexus("gap=-").replace("format", "\0\0format") + "\0" * 500,
        "xread 2 3\na 00\nb 0[01]\nc 12",
        "xread 2 3\na 00\nb 0[01]\nc 12\nhold 100\nproc/;",
        "taxon=; xread 2 3\n&\na@X_Y 0\nb@X_Z 0\nc@X_Z 1\n&\na\n0\nb\n[01]\nc\n2;",
        "3 2\na 00\nb 0{0 1}\nc 12\n",
        "3 2\na         00\nb         0(01)\nc         12\n",
        ">a\n00\n>b\n0[01]\n>c\n12\n",
        "taxon,x,y,Total\na,0,0,0\nb,0,0/1,1\nc,1,2,3\nTotal,1,2,3\nMean,0.3,1,1.3\n",
    ],
)
def test_every_spelling_gives_the_same_cells(spell, text):
    assert spell(read_alignment(text)) == ROWS


def test_format_options_that_contradict_each_other_are_refused(refusal):
    assert "GAP is both '-' and '.'" in refusal(read_alignment, nexus("gap=-; format gap=."))


@pytest.mark.parametrize(
    ("commands", "steps"),
    [
        ("ccode /0.25 0 /1.5 1;", 0.25 + 1.5 * 2),
        ("ccode /2.1;", 6),
        ("costs 1 = 0/1 0.5 1/2 .5 0/2 i; ccode ( 1;", 2),
        ("cstree 1 =\n  0\n  |\n  3\n / \\\n1   2\n;", 3),
    ],
)
def test_tnt_s_weights_and_costs(commands, steps):
    found = fewsteps.score_trees(f"xread 2 3\na 00\nb 01\nc 12\n;{commands}", "(a,b,c);")
    assert found.score == steps + commands.startswith("cstree")


def test_an_unnamed_fork_of_a_state_tree_is_a_state():
    text = (
        nexus("gap=-", "a 00 b 01 c 12")
        + "begin assumptions; usertype u cstree = (0,1,2); typeset * t = u: 2;"
    )
    assert fewsteps.score_trees(text, "(a,b,c);").site_scores == [1, 3]


@pytest.mark.parametrize(
    ("table", "datatype", "sites", "words"),
    [
        ("name,host\na,COW\nb,PIG\nc,COW", "standard", 1, "Words were read"),
        ("name,lineage\na,B.1.1\nb,BA.2\nc,B.1.1", "standard", 1, "Words were read"),
        ("name,type\na,H1N1\nb,H3N2\nc,H1N1", "standard", 1, "Words were read"),
        ("name,codon\na,CAT\nb,TAG\nc,CAT", "dna", 3, "read as 3 dna sites"),
        ("a,FRA\nb,ESP\nc,ITA", "protein", 3, "read as 3 protein sites"),
        ("name,sequence\na,FRA\nb,ESP\nc,ITA", "protein", 3, None),
        ("name,flies,swims\na,T,F\nb,F,F\nc,T,T", "standard", 2, "letters were read as states"),
        ("name,1,2\na,Y,N\nb,N,N\nc,Y,Y", "standard", 2, "letters were read as states"),
        ("name,p1,p2\na,A,C\nb,G,T\nc,A,C", "dna", 2, None),
        ("name,p1,p2\na,A,C\nb,R,T\nc,A,N", "dna", 2, "letters were read as dna codes"),
    ],
)
def test_a_table_with_two_readings_says_which_it_took(table, datatype, sites, words):
    found = read_alignment(table)
    assert (found.datatype, found.site_count) == (datatype, sites)
    assert words in " ".join(found.warnings) if words else not found.warnings


def test_a_workbook_uses_the_sheet_that_holds_a_matrix(spell):
    book = openpyxl.Workbook()
    for row in (
        ["Supplement 1"],
        ["Authors", "See the paper"],
        ["Sheet 2", "The matrix"],
        ["Date", "May"],
    ):
        book.active.append(row)
    sheet = book.create_sheet("Matrix")
    for row in ["taxon", "x", "y"], ["a", 0, 0], ["b", 0, "0/1"], ["c", 1, 2]:
        sheet.append(row)
    book.save(content := io.BytesIO())
    found = read_alignment(content.getvalue())
    assert (spell(found), "'Matrix' was read" in found.warnings[0]) == (ROWS, True)
