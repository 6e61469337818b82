"""Settings kept apart from the matrix, and a file's own outgroup and constraints."""

import pytest

import fewsteps
from tests.formats.test_lost_commands import DATA, ROWS, TREE

TNT = f"xread 6 6\n{ROWS};"
NEXUS = f"{DATA}END; BEGIN SETS; CHARSET head = 1-2; END;"
FASTA = "".join(f">{row.replace(' ', chr(10))}\n" for row in ROWS.splitlines())
FIELDS = {
    "partitions": [{"sites": "4", "model": "ordered"}],
    "exclude_sites": "1-2",
    "exclude_taxa": "f",
    "concavity": 4,
}
SCRIPT = "piwe=4; proc matrix.tnt; ccode + 3 * ] 0.1; taxcode - f; mult; proc /;"
BLOCK = "ctype ord: 4; exclude 1-2; delete f; pset goloboff=yes gk=3; hsearch;"


@pytest.mark.parametrize("commands", [SCRIPT, BLOCK, f"#NEXUS\nbegin paup; {BLOCK} end;"])
@pytest.mark.parametrize("matrix", [TNT, NEXUS, FASTA], ids=["TNT", "NEXUS", "FASTA"])
def test_either_program_s_commands_apply_to_any_matrix(either, matrix, commands):
    found, expected = (
        either.score(matrix, TREE, commands=f"{commands}\n"),
        either.score(matrix, TREE, **FIELDS),
    )
    assert (found["score"], found["steps"], found["warnings"]) == (
        expected["score"],
        expected["steps"],
        [],
    )
    assert all("of commands)" in text for text in found["assumptions"])
    assert found["provenance"]["input_hash"] == expected["provenance"]["input_hash"]


def test_commands_go_on_from_the_file_s_own(either):
    matrix = f"piwe=4; {TNT} ccode + 0.3; taxcode - e f;"
    found = either.score(matrix, TREE, commands="ccode - 0.2; taxcode + e; piwe-;\n")
    assert found["score"] == either.score(f"{TNT} ccode + 3; taxcode - f;", TREE)["score"]
    alone = either.score(matrix, TREE, commands="ccode + 5;\n", assumptions="ignore")
    assert alone["score"] == either.score(f"{TNT} ccode + 5;", TREE)["score"]
    assert either.score(NEXUS, TREE, commands="exclude head;\n")["site_weights"] == [
        0,
        0,
        1,
        1,
        1,
        1,
    ]


def test_commands_that_cannot_be_used_are_refused_or_named(either):
    with pytest.raises(fewsteps.InputError, match="commands, line 2: CCODE: 9 is not among"):
        either.score(TNT, TREE, commands="hold 10;\nccode + 9;")
    with pytest.raises(fewsteps.InputError, match="commands, TNT, line 1: there is a matrix"):
        either.score(TNT, TREE, commands=TNT)
    assert "No TNT or PAUP* setting" in either.score(TNT, TREE, commands="log x;\n")["warnings"][0]


@pytest.mark.parametrize(
    ("commands", "fields"),
    [
        ("force + [a e] [a e 3]; constrain =;", {"constraint": "(((a,e),d),b,c,f);"}),
        ("force [a e (b c)]; constrain =;", {"constraint": "((a,e),d,f);"}),
        ("force / (a e (b d)); constrain =;", {"constraint": "(a,e,(b,d));"}),
        ("force - [a b]; cons =;", {"constraint": "(a,b);", "constraint_mode": "absent"}),
        (
            "constraints k = ((1,5)); hsearch enforce=yes constraints=k;",
            {"constraint": "((a,e),b,c,d,f);"},
        ),
        ("constraints k (backbone) = (a,e,(b,d)); bandb enforce;", {"constraint": "(a,e,(b,d));"}),
        (
            "constraints k = ((1-2)); hsearch enforce converse;",
            {"constraint": "(a,b);", "constraint_mode": "absent"},
        ),
    ],
)
def test_a_search_keeps_to_the_constraints_that_the_commands_enforce(either, commands, fields):
    found, expected = either.search(TNT, commands=f"{commands}\n"), either.search(TNT, **fields)
    assert (found["trees"], found["warnings"]) == (expected["trees"], [])
    assert found["trees"] != either.search(TNT)["trees"]
    assert "constrained" in found["provenance"]["methods"]
    assert either.score(TNT, TREE, commands=f"{commands}\n")["assumptions"] == []


@pytest.mark.parametrize(("method", "support"), [("bootstrap", 100), ("bremer", None)])
def test_supports_keep_to_a_constraint_too(either, method, support):
    found = either.support(f"{TNT} force + [c f]; constrain=; outgroup a;", method=method)
    assert {"c f": support}.items() <= {
        " ".join(c["taxa"]): c["support"] for c in found["clades"]
    }.items()


def test_a_file_s_outgroup_roots_the_trees_but_is_no_constraint(either):
    def paup(command):
        return f"{NEXUS} begin paup; {command}; end;"

    free = either.search(NEXUS)
    assert either.search(paup("outgroup a b"))["consensus"].startswith("((a,b),")
    apart = either.search(paup("outgroup e a"))
    assert (apart["score"], apart["consensus"][:3]) == (free["score"], "(e,")
    assert "not a group in every tree" in apart["warnings"][0]
    assert either.search(paup("outgroup e"), outgroup="d")["consensus"].startswith("(d,")
    assert either.reconstruct(paup("outgroup e"), TREE)["nodes"][1]["name"] == "e"
