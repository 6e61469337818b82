"""A file's own types, weights and exclusions give the same problem as a request that says so."""

import pytest

from fewsteps.data.costs.model import CostModel, Partition, StepMatrix
from fewsteps.errors import InputError
from fewsteps.formats import read_alignment
from fewsteps.scoring.prepare import prepare

ROWS = "a 0120\nb 2-01\nc 1212\n"
NEXUS = f"#NEXUS begin data; dimensions nchar=4; charlabels w x-ray y z; matrix\n{ROWS}; end;\n"
TNT = f"xread 4 3\n{ROWS};\n"
UNEVEN = StepMatrix.parse("012", [[0, 2, 3], [1, 0, 3], [1, 1, 0]])
FORKED = StepMatrix.parse("012", [[0, 1, 1], [1, 0, 2], [1, 2, 0]])


def assuming(commands, block="assumptions"):
    return f"{NEXUS}begin {block}; {commands} end;"


def typed(sites, **costs):
    return {"partitions": [Partition(sites, **costs)]}


@pytest.mark.parametrize(
    ("text", "request_fields"),
    [
        (assuming("options deftype=ord;"), {"model": "ordered"}),
        (assuming("options gapmode=newstate;"), {"gaps": "state"}),
        (assuming("typeset *t = ord: 1 3-., unord: 4;"), typed("1 3", model="ordered")),
        (assuming("typeset * t = irrev: x-ray;"), typed("2", model="irreversible")),
        (assuming("typeset * t = unord: w-y, Dollo: remainder;"), typed("4", model="dollo")),
        (assuming("typeset * t (vector) = ord unord unord unord;"), typed("1", model="ordered")),
        (assuming("typeset * t = unord: 1; options deftype=ord;"), typed("2-4", model="ordered")),
        (
            assuming("usertype u = 3 012 . 2 3 1 . 3 1 1 .; typeset * t = U: 1;"),
            typed("1", step_matrix=UNEVEN),
        ),
        (
            assuming("usertype u (cstree) = (1,2)0; options deftype=u;"),
            {"step_matrix": FORKED},
        ),
        (assuming(r"wtset * w = 2: 1-. \ 2, 0.5: 2;"), {"weights": [2, 0.5, 2, 1]}),
        (
            assuming("wtset a = 9: all; wtset * w (vector) = 1 2 3 11;"),
            {"weights": [1, 2, 3, 11]},
        ),
        (assuming("wtset * w (vector notokens) = 12 30;"), {"weights": [1, 2, 3, 0]}),
        (assuming("charset 1st = 1; charset b = 1st z; exset * x = b;"), {"weights": [0, 1, 1, 0]}),
        (assuming("exset * x (vector) = 0110;"), {"weights": [1, 0, 0, 1]}),
        (NEXUS.replace("matrix", "eliminate 2-3; matrix"), {"weights": [1, 0, 0, 1]}),
        ("A stray remark\n".join([NEXUS, "begin sets; exset * x = 1;"]), {"weights": [0, 1, 1, 1]}),
        (assuming("ctype ord: 1 2; hsearch;", "paup"), typed("1-2", model="ordered")),
        (assuming("wts 3: 1; exclude 2-4; include 3;", "paup"), {"weights": [3, 0, 1, 0]}),
        (assuming("excl 1; weight 3: 2;", "paup"), {"weights": [0, 3, 1, 1]}),
        (assuming("usertype u cstree = (1,2)0; options deftype=u;"), {"step_matrix": FORKED}),
        (
            assuming(r"codonposset * c = 1: 1-4\3, 2: 2, 3: 3; exset * x = pos1;"),
            {"weights": [0, 1, 1, 0]},
        ),
        (assuming("include 3 / only;", "paup"), {"weights": [0, 0, 1, 0]}),
        (assuming("wtset w = 2: 4; assume wtset=w;", "paup"), {"weights": [1, 1, 1, 2]}),
        (assuming("ctype ordered: 3; mcmc;", "mrbayes"), typed("3", model="ordered")),
        (f"{TNT}cc + 0.2 - 1;", typed("1 3", model="ordered")),
        (f"{TNT}ccode /3 .1 * ] 3.;", {"weights": [3, 3, 1, 0]}),
        (f"{TNT}ccode /2-[0 /1-]1 /5-[2; proc/; cc ].;", {"weights": [2, 0, 5, 1]}),
        (f"{TNT}costs 0 = 0>1 2; cos 0 = [01]>2 3; cc (0;", typed("1", step_matrix=UNEVEN)),
        (f"{TNT}smat =3 (f) 1/2 2; smat +f .; cc (.);", {"step_matrix": FORKED}),
    ],
)
def test_the_file_equals_the_request(text, request_fields):
    alignment = read_alignment(text)
    own = prepare(alignment)
    asked = prepare(alignment, CostModel(assumptions="ignore", **request_fields))
    ignored = prepare(alignment, CostModel(assumptions="ignore"))
    assert own.problem.key == asked.problem.key != ignored.problem.key
    assert own.assumptions
    assert not asked.assumptions
    assert not own.warnings


def test_the_request_wins_and_says_so():
    alignment = read_alignment(assuming("typeset * t = ord: all; wtset * w = 2: 1; exset * x = 2;"))

    def same(fields, plain):
        prepared = prepare(alignment, CostModel(**fields))
        expected = prepare(alignment, CostModel(assumptions="ignore", **plain))
        assert prepared.problem.key == expected.problem.key
        return prepared

    prepared = same({"model": "dollo"}, {"model": "dollo", "weights": [2, 0, 1, 1]})
    assert prepared.assumptions == ("WTSET 'w' (line 6)", "EXSET 'x' (line 6)")
    assert prepared.warnings == ("The request's model took the place of the file's TYPESET 't'.",)
    same({"weights": [1, 2, 3, 4]}, {"model": "ordered", "weights": [1, 2, 3, 4]})
    part = typed("1-2", model="unordered", weight=3)
    same(part, part | {"model": "ordered", "weights": [2, 0, 1, 1]})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (assuming("ancstates * a = 0: all;"), "ANCSTATES"),
        (assuming("options polytcount=maxsteps;"), "POLYTCOUNT=MAXSTEPS"),
        (assuming("wtset w = 2: 1;"), "WTSET 'w', which has no *"),
        (assuming("exclude constant;", "paup"), "'constant'"),
        (assuming("reweight;", "paup"), "REWEIGHT"),
        (assuming("pse zap=all;", "paup"), "ZAP=ALL"),
        (assuming("hs; exclude 2;", "paup"), "EXCLUDE, since it comes after"),
        (assuming("pscores; pset gapmode=newstate;", "paup"), "PSET, since it comes after"),
        (f"piwe[1 2; {TNT}", "piwe"),
        (f"{TNT}smat &;", "smatrix"),
        (f"{TNT}costs 1 = 0/1 5;", "character 1, which no ccode"),
    ],
)
def test_what_is_not_applied_is_named(text, words):
    alignment = read_alignment(text)
    prepared, ignored = prepare(alignment), prepare(alignment, CostModel(assumptions="ignore"))
    assert prepared.problem.key == ignored.problem.key
    assert [words in warning for warning in prepared.warnings] == [True]
    assert not ignored.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (assuming("typeset * t = strat: 1;"), "'strat' is not supported"),
        (assuming("options deftype=squared;"), "'squared' is not supported"),
        (assuming("usertype u = 2 01 . 1 1; typeset * t = u: 1;"), "4 costs"),
        (assuming("wtset * w = heavy: 1;"), "'heavy', not a number"),
        (assuming("wtset * w (vector) = 1 2;"), "2 values for 4 characters"),
        (assuming("exset * x = 5;"), "no character 5"),
        (assuming("charset a = b; charset b = a; exset * x = a;"), "defined by itself"),
        (f"{TNT}ccode + 4;", "which are 0 to 3"),
        (f"{TNT}smat =0 x; smat +0 1; cc (1;", "but found 'x'"),
        (f"{TNT}costs 0 = 0-1 2;", "'0-1 2'"),
    ],
)
def test_a_faulty_assumption_is_an_error_unless_it_is_ignored(text, words):
    alignment = read_alignment(text)
    with pytest.raises(InputError, match=r"alignment, (NEXUS|TNT), line 6: ") as caught:
        prepare(alignment)
    assert words in str(caught.value)
    assert prepare(alignment, CostModel(assumptions="ignore")).assumptions == ()
