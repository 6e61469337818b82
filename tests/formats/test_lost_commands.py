"""A command that can change the answer is applied or named, however its file is damaged."""

import re

import pytest

import fewsteps

ROWS = "a 000000\nb 001012\nc 110221\nd 121202\ne 221210\nf 212101\n"
TREE = "((a,b),(c,(d,e)),f);"
DATA = f"#NEXUS\nBEGIN DATA;\nDIMENSIONS NTAX=6 NCHAR=6;\nFORMAT MISSING=?;\nMATRIX\n{ROWS};\n"
NEXUS = f"""{DATA}CHARLABELS one two three four five six;
END;
BEGIN SETS;
CHARSET head = 1-2;
TAXSET others = f;
CHARSET unused = 3;
END;
BEGIN ASSUMPTIONS;
TITLE mine;
OPTIONS GAPMODE=NEWSTATE;
TYPESET * x = ord: 4;
WTSET * w = 2: head;
EXSET * e = 6;
END;
BEGIN TREES;
TREE t = {TREE}
END;
BEGIN PAUP;
log start;
ctype ord: 5;
set maxtrees=100;
exclude 3;
delete others;
weights 3: 5;
outgroup a;
pset goloboff=yes;
constraints c = ((a,c));
hsearch enforce=yes;
END;
"""
TNT = f"""mxram 100;
piwe=4;
nstates num 8;
xread 'a title'
6 6
{ROWS};
cnames {{0 one no yes;
;
ccode + 3;
hold 100;
ccode /2 0.1;
quote some words;
costs 4 = 0/2 2;
ccode ( 4;
cstree 5 =
1-0-2
;
taxcode - f;
log out.txt;
outgroup a;
force + [a c];
constrain =;
xinact;
mult;
proc /;
"""


def searched(matrix, **fields):
    return fewsteps.Local(progress=False).search(matrix, **fields)


def damaged(text):
    """Without one semicolon or one line that starts or ends a block, and with a block misspelt."""
    for found in re.finditer(";", text):
        yield text[: found.start()] + text[found.end() :]
        if text[found.end()] == "\n" and ROWS not in text[found.end() : found.end() + 99]:
            yield f"{text[: found.start()]} {text[found.end() + 1 :]}"
    for found in re.finditer(r"^(BEGIN \w+|END);\n", text, re.MULTILINE):
        yield text[: found.start()] + text[found.end() :]
        yield text[: found.end() - 3] + text[found.end() - 2 :]


def commands_in(reply):
    return {text.split()[0].lower() + text.split()[1][:4] for text in reply["assumptions"]}


@pytest.mark.parametrize("text", [NEXUS, TNT], ids=["NEXUS", "TNT"])
def test_no_damage_loses_a_command_in_silence(text):
    whole, outcomes = searched(text), set()
    assert (whole["warnings"], len(whole["assumptions"]) >= 8) == ([], True)
    for variant in damaged(text):
        try:
            found = searched(variant)
        except fewsteps.InputError:
            outcomes.add("refused")
            continue
        said = " ".join(found["warnings"]).lower()
        lost = commands_in(whole) - commands_in(found)
        assert not lost or "not applied" in said, variant
        assert lost or (found["score"], found["trees"]) == (whole["score"], whole["trees"]), variant
        outcomes.add("named" if lost else "applied")
    assert "applied" in outcomes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            f"{DATA}END; BEGIN ASUMPTIONS; TYPESET * x = ord: 4; END;",
            "TYPESET, in the unknown block",
        ),
        (f"{DATA}END; BEGIN TNT; ccode + 3; END;", "CCODE, which is TNT's"),
        (f"{DATA}END; BEGIN PAUP; constraints c = ((a,c)); hsearch; END;", "no search enforces"),
        (
            f"{DATA}END; BEGIN PAUP; constraints c = ((a,c)); hs; hsearch enforce; END;",
            "the later searches",
        ),
        (f"xread 6 6\n{ROWS}; proc /; ccode + 3;", "after proc /"),
        (f"xread 6 6\n{ROWS}; macro=; loop 0 3\nccode + #1; stop", "in a loop or an if"),
        (f"xread 6 6\n{ROWS}; proc settings.run;", "since nothing is run"),
        (f"xread 6 6\n{ROWS}; xread = 0 0 1;", "since nothing is run"),
        (f"xread 6 6\n{ROWS}; force + [a c];", "no constrain ="),
        (f"xread 6 6\n{ROWS}; force + [a c] [c d]; constrain=;", "two of its groups overlap"),
    ],
)
def test_a_command_that_is_not_applied_is_named(text, words):
    found = searched(text)
    assert (found["score"], found["assumptions"]) == (searched(f"{DATA}END;")["score"], [])
    assert words in " ".join(found["warnings"])


def test_taxa_and_labels_are_not_taken_for_commands():
    rows = ROWS.replace("a ", "outgroup ").replace("b 0", "cc -").replace("c 1", "exclude 1")
    labels = "CHARLABELS\nweights\ndelete\nend\nformat\ninclude\nsix;"
    for text in f"xread 6 6\n{rows};", f"{DATA.replace(ROWS, rows)}{labels} END;":
        found = searched(text)
        assert (found["warnings"], found["assumptions"]) == ([], [])
