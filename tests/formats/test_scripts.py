"""A script is a list of searches, of which a request takes the first."""

import pytest

import fewsteps

ROWS = "out 00000000\na 10001001\nb 11000101\nc 11100010\nd 11110110\ne 11111210\nf 01111201\n"
TNT = f"xread 8 7\n{ROWS};\n"
NEXUS = (
    f'#NEXUS\nbegin data; dimensions ntax=7 nchar=8; format symbols="012"; matrix\n{ROWS}; end;\n'
)
SETS = "begin sets; charset head = 1-5\\2; charset both = head 8; taxset fossils = e f; end;\n"
TREE = "(out,((a,e),(b,(c,(d,f)))));"
DNA = "xread 5 5\na AAC-A\nb CA-CC\nc ACCAA\nd CC-AC\ne -AAC?\n;\n"
DNA_TREE = "((a,b),(c,d),e);"
TIED = "xread 2 6\na 00\nb 00\nc 00\nd 11\ne 11\nf 11\n;\n"
ORDERED = [{"sites": "6", "model": "ordered"}]

local = fewsteps.Local()


def scored(matrix, **fields):
    return local.score(matrix, TREE, **fields)


@pytest.mark.parametrize(
    ("script", "fields"),
    [
        ("piwe=5; mult; piwe=9; taxcode - a; mult;", {"concavity": 5}),
        ("ccode ] 0; xmult; ccode [ 0; ccode ] 1; xmult;", {"exclude_sites": 1}),
        ("xmult: hits 5 ratchet 10 drift 10 hold 2; piwe=5; xmult;", {"concavity": 5}),
        ("macro=; loop 0 3\nxmul = hits 2; stop; piwe=4; mult;", {}),
        ("/* piwe=3; if it's\ninclude this */ ccode ] 0 /* 1 */ 2;", {"exclude_sites": "1 3"}),
        ("macro=; /* a /* loop */ piwe=2; */ taxcode - f;", {"exclude_taxa": "f"}),
        ("/* a /* b */ taxcode - f; /* c */", {"exclude_taxa": "f"}),
        ("tsave out/*.tre; taxcode - f; /* c */", {"exclude_taxa": "f"}),
        ("xgroup =0 (head) 0.1 =1 6; xgroup >1 7; ccode ]{head 1};", {"exclude_sites": "1 2 7 8"}),
        ("xg =3 0; xg =3 5; ccode + {3};", {"partitions": ORDERED}),
        ("agroup =0 (fossils) e f; taxcode - {fossils};", {"exclude_taxa": "e,f"}),
        ("cstree 5 =\n0-1-2\ntsave *x.tre; mult;", {"partitions": ORDERED}),
        ("cstree 5 = 0-1-2 xmul = hits 3 hold 1; piwe=3;", {"partitions": ORDERED}),
        ("xpiwe=; mult;", {}),
        ("/* xread 'a */ taxcode - f; /* it's */", {"exclude_taxa": "f"}),
        ("macro=; log if.txt; taxcode - f;", {"exclude_taxa": "f"}),
        ("cstree 5 =\n0-1-2\np/;", {"partitions": ORDERED}),
        ("exclude 1; hsearch; include all; delete a; hsearch;", {"exclude_sites": 1}),
        ("[trees first] nj; exclude 1; hs; exclude 2;", {"exclude_sites": 1}),
        ("charset x = 1; exclude x; hsearch; charset x = 2; hsearch;", {"exclude_sites": 1}),
        ("begin paup; hsearch; exset * x = 1; end;", {}),
        ("begin paup; hs; end; begin assumptions; exset * x = 1; end; begin paup; hs; end;", {}),
        ("begin paup; hs; end; begin assumptions; exset * x = 1; end;", {"exclude_sites": 1}),
    ],
)
def test_the_settings_are_those_of_the_first_search(script, fields):
    found, expected = scored(TNT, commands=f"{script}\n"), scored(TNT, **fields)
    assert (found["score"], found["site_weights"]) == (expected["score"], expected["site_weights"])


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("mult;\npiwe=3;\nmult;", "line 3 of commands: the later searches"),
        ("slfwt=; mult;", "slfwt"),
        ("log x\nusminmax =0 3; mult;", "usminmax"),
        ("blocks 0 4; blocks = 1;", "blocks"),
        ("collapse tbr;", "collapse 'tbr'"),
        ("hold 'n';", "use max_trees"),
        ("xgroup <0 1;", "XGROUP"),
        ("/* open\nlog x;", "never closed"),
        ("ingroup a; hsearch;", "INGROUP"),
        ("set criterion=like; hsearch;", "CRITERION=LIKE"),
        ("execute matrix.nex; execute more.nex;", "more.nex"),
    ],
)
def test_what_is_not_followed_is_named(script, words):
    assert words in " ".join(scored(TNT, commands=f"{script}\n")["warnings"])


def test_searches_with_the_same_settings_need_no_warning():
    assert not local.search(f"{TNT}piwe=3; mult = hold 2; bbreak; resample; slfwt;")["warnings"]


def test_a_group_that_is_not_known_is_an_error():
    with pytest.raises(fewsteps.InputError, match="CCODE"):
        scored(f"{TNT}xgroup =0 1 2; xgroup <0 1; ccode ] {{0}};")


@pytest.mark.parametrize(
    ("forced", "constraint"),
    [
        ("(a f)", "((a,f),out,b,c,d,e);"),
        ("((a f) c)", "(((a,f),c),out,b,d,e);"),
        ("(a f) (b e)", "((a,f),(b,e),out,c,d);"),
        ("(out b c d e (a f))", "((a,f),out,b,c,d,e);"),
    ],
)
def test_parentheses_after_force_and_an_equals_sign_are_groups(forced, constraint):
    found = local.search(f"{TNT}force = {forced}; constrain =; mult;")
    assert found["trees"] == local.search(TNT, constraint=constraint)["trees"]


@pytest.mark.parametrize(
    ("script", "fields"),
    [
        ("hold 2; mult;", {"max_trees": 2}),
        ("hold +3/1; collapse 0;", {"max_trees": 3}),
        ("collapse 3;", {"collapse": True}),
        ("coll 1; collapse [;", {"collapse_rule": "max_length"}),
        ("pset collapse=minbrlen; set maxtrees=1 increase=auto;", {"collapse": True}),
        ("set maxtrees=4; hsearch;", {"max_trees": 4}),
    ],
)
def test_a_script_says_which_trees_are_kept(script, fields):
    found, expected = local.search(TIED, commands=f"{script}\n"), local.search(TIED, **fields)
    assert found["trees"] == expected["trees"] != local.search(TIED)["trees"]
    assert fields.items() <= found["provenance"]["settings"].items()
    assert found["assumptions"]


def test_the_request_says_which_trees_are_kept_and_a_file_cannot_ask_for_too_many():
    found = local.search(f"{TIED}hold 2; collapse 3;", max_trees=5, collapse=False)
    assert (found["tree_count"], found["assumptions"]) == (5, [])
    assert " ".join(found["warnings"]).count("took the place") == 2
    assert "At most 10,000 trees" in local.search(f"{TIED}hold 99999999;")["warnings"][0]
    assert local.analyze(f"{TIED}hold 2;", support="none")["search"]["tree_count"] == 2


@pytest.mark.parametrize(
    ("matrix", "fields", "is_advised"),
    [
        (DNA, {}, True),
        (DNA, {"gaps": "missing"}, False),
        (DNA, {"gaps": "state"}, False),
        (DNA, {"commands": "nstates nogaps;\n"}, False),
        (f"{DNA}nstates nogaps;", {}, False),
        (f"{DNA}nstates nogaps; {DNA}", {}, True),
    ],
)
def test_gaps_are_advised_on_only_until_something_says_what_they_are(matrix, fields, is_advised):
    warnings = local.score(f"nstates dna; {matrix}", DNA_TREE, **fields)["warnings"]
    assert ("fifth state" in " ".join(warnings)) == is_advised


def test_extended_weights_count_a_gap_as_missing_in_standard_data_but_not_in_dna():
    # A first extra step costs the same whatever is missing, so only further steps can tell.
    rows = "a A\nb C\nc A\nd C\ne A\nf C\nout -\n"
    tree = "((a,b),(c,d),(e,f),out);"
    scores = [
        local.score(f"xread 1 7\n{each};", tree, concavity=3, extended_weights=True)["score"]
        for each in (rows, rows.replace("-", "?"), rows.translate(str.maketrans("AC", "01")))
    ]
    assert scores[0] == pytest.approx(2 / 5)
    assert scores[1] == scores[2] != scores[0]


def test_equal_turns_off_a_file_s_implied_weights():
    weighted = f"piwe=3; xpiwe(*; {TNT}"
    found = scored(weighted, concavity="equal")
    assert (found["score"], found["fit"]) == (scored(TNT)["score"], None)
    assert all("took the place" in warning for warning in found["warnings"])
    least = local.search(TNT)["score"]
    assert local.search(weighted, concavity="equal")["score"] == least
    assert local.analyze(weighted, concavity="equal", support="none")["score"] == least
    for concavity in "equal,3", "even", 0:
        with pytest.raises(fewsteps.InputError, match="concavity"):
            local.analyze(weighted, concavity=concavity)


def test_a_stored_alignment_keeps_its_sets(client):
    stored = {"alignment_id": client.store_alignment(NEXUS + SETS)["alignment_id"]}
    other = NEXUS + SETS.replace("head 8", "head 7")
    assert client.store_alignment(other)["alignment_id"] != stored["alignment_id"]
    expected = scored(TNT, exclude_sites="1 3 5 8", exclude_taxa="e,f")["score"]
    assert (
        client.score(stored, TREE, commands="exclude both; delete fossils;\n")["score"] == expected
    )
    assert (
        client.score(stored, TREE, exclude_sites="Head, 8", exclude_taxa="fossils")["score"]
        == expected
    )
    (part,) = client.score(stored, TREE, partitions=[{"sites": "both", "weight": 2}])["partitions"]
    assert (part["name"], part["site_count"]) == ("both", 4)
    assert local.search(NEXUS + SETS, outgroup="fossils")["consensus"].count("(e,f)") == 1


@pytest.mark.parametrize(
    ("matrix", "script", "fields", "score"),
    [
        ("batoids.tnt", "batoids_as_published.run", {}, 564),
        ("halkieria.tnt", "halkieria.run", {}, 699),
        ("sauropods.nex", None, {}, 788),
        ("thersites.tnt.xz", None, {"concavity": 12, "extended_weights": True}, 17.5106),
    ],
)
def test_the_first_search_of_a_published_script(shared, matrix, script, fields, score):
    folder = shared / "benchmarks/studies"
    commands = {"commands": folder / script} if script else {}
    found = local.search(folder / matrix, stop_at_score=score, **commands, **fields)
    assert found["score"] == pytest.approx(score, abs=1e-5)
