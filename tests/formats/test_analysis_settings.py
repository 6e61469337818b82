"""A file's own implied weights, and the taxa and sites that it leaves out."""

import pytest

import fewsteps
from fewsteps.data.patterns import alignment_id
from fewsteps.formats import read_alignment

ROWS = "a 0000?\nb_x 11020\nc 00121\nd 11101\ne 01212\nf 10202\n"
TREE = "(((a,b_x),(e,c)),(f,d));"


def tnt(after, before=""):
    return f"{before}xread 5 6\n{ROWS};\n{after}\nproc/;\n"


def paup(commands, sets=""):
    data = f'#NEXUS\nbegin data; dimensions ntax=6 nchar=5; format symbols="012"; matrix\n{ROWS};'
    return f"{data} end;\nbegin sets; {sets} end;\nbegin paup; {commands} end;\n"


def scored(matrix, **fields):
    return fewsteps.Local().score(matrix, TREE, **fields)


@pytest.mark.parametrize(
    ("matrix", "fields"),
    [
        (tnt("", "piwe=;"), {"concavity": 3}),
        (tnt("piwe = 7.5; mult; bb;", "piwe=;"), {"concavity": 7.5}),
        (tnt("piwe=;", "PIW=12;"), {"concavity": 12}),
        (tnt("mult:wagner; piwe=5; xmult;"), {"concavity": 5}),
        (tnt("xpiwe(*;", "piwe=9; xpiwe=;"), {"concavity": 9, "extended_weights": True}),
        (tnt("xpiwe (*0.5 <5; xpiwe);", "piwe=9;"), {"concavity": 9}),
        (tnt("taxcode - 1.2 f; taxcode +2;"), {"exclude_taxa": ["b x", "f"]}),
        (tnt("taxc -. +0.3;"), {"exclude_taxa": "e,f"}),
        (tnt("xinact; taxcode - B_X;"), {"exclude_sites": "uninformative", "exclude_taxa": "b_x"}),
        (paup("pset goloboff;"), {"concavity": 3}),
        (paup("pset gk=0.5; pset gol=yes; hsearch;"), {"concavity": 1.5}),
        (paup("delete 'b x' 5-.; undelete e;"), {"exclude_taxa": ["b_x", "f"]}),
        (
            paup("delete a; delete fossils / only prune;", "taxset fossils = c d;"),
            {"exclude_taxa": "c,d"},
        ),
        (paup("restore 1-4 / only;"), {"exclude_taxa": "e,f"}),
        (
            paup("delete e; exclude uninf 1;"),
            {"exclude_sites": "1, uninformative", "exclude_taxa": "e"},
        ),
    ],
)
def test_a_command_does_what_its_field_does(matrix, fields):
    own, asked, plain = scored(matrix), scored(tnt(""), **fields), scored(tnt(""))
    for name in "score", "steps", "fit", "site_weights":
        assert own[name] == asked[name], name
    assert (own["score"] != plain["score"], own["warnings"]) == (True, [])
    assert own["assumptions"]
    assert scored(matrix, assumptions="ignore")["score"] == plain["score"]


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (tnt("piwe-;", "piwe=3;"), None),
        (tnt("taxcode -1; taxcode +.;"), None),
        (paup("pset goloboff=yes; pset goloboff=no;"), None),
        (paup("exclude uninf; include all;"), None),
        (tnt("mult; piwe=6; mult;"), "the later searches"),
        (tnt("mult; taxcode - 1;"), "after the first search"),
        (tnt("piwe='0';", "piwe=3;"), "piwe"),
        (tnt("piwe=0;"), "piwe"),
        (tnt("xpiwe(*;"), "no effect"),
        (tnt("xpiwe(*0.2<3;"), "xpiwe"),
        (paup("hsearch; pset goloboff=yes; hsearch;"), "the later searches"),
        (paup("pset goloboff=yes gk=x;"), "GK must be a number"),
        (paup("delete nobody;"), "neither a taxon nor a TAXSET"),
    ],
)
def test_a_command_that_is_undone_or_unclear_changes_nothing(matrix, words):
    found = scored(matrix)
    assert (found["score"], found["fit"]) == (scored(tnt(""))["score"], None)
    assert words in " ".join(found["warnings"]) if words else not found["warnings"]


@pytest.mark.parametrize(
    "command", ["taxcode - 6;", "taxcode - nobody;", "taxcode 1;", "taxcode - {0};"]
)
def test_a_taxcode_that_cannot_be_read_is_an_error_unless_the_request_says_who_is_left_out(command):
    with pytest.raises(fewsteps.InputError, match=r"TNT, line 9: TAXCODE"):
        scored(tnt(command))
    assert scored(tnt(command), exclude_taxa=[])["score"] == scored(tnt(""))["score"]


def test_the_request_wins_and_says_so():
    matrix = tnt("xpiwe(*; taxcode - 0; ccode ] 1; xinact;", "piwe=3;")
    fields = {"concavity": 8, "extended_weights": False, "exclude_taxa": "c", "exclude_sites": 1}
    found = scored(matrix, **fields)
    assert (found["score"], found["assumptions"]) == (scored(tnt(""), **fields)["score"], [])
    assert [warning.split()[-1] for warning in found["warnings"]] == [
        f"{command}." for command in ("ccode", "piwe", "xpiwe", "taxcode", "xinact")
    ]


def test_these_commands_are_part_of_the_id_and_other_files_keep_theirs():
    commands = ["", "piwe=3;", "piwe=4;", "taxcode -0;", "xinact;", "ccode + 0;"]
    ids = [alignment_id(read_alignment(tnt(command))) for command in commands]
    assert (len(set(ids)), ids[-1]) == (6, "3b2b587856a9021e88974de4d52008ca")
