"""Measurements in TNT, NEXUS and tables."""

import pytest

from fewsteps.data.patterns import compress
from fewsteps.formats import read_alignment

ROWS = {"a": ["1-2", "-0.125"], "b": ["1.5", "?"], "c": ["3-3.5", "-2--1"], "d": ["40", "0.001"]}
BODY = "a 1.0-2.0 -.125\nb 1.50 ?\nc 3-3.5 -2--1\nd 4e1 1E-3\n"


def nexus(options, rows=BODY, sites=2):
    head = f"#NEXUS\nbegin data;\ndimensions ntax=4 nchar={sites};"
    return f"{head}\nformat {options};\nmatrix\n{rows};\nend;"


def cells_of(alignment):
    texts = ["?" if cell.unknown else "-".join(cell.states) for cell in alignment.cells]
    rows = zip(alignment.taxa, alignment.codes, strict=True)
    return {taxon: [texts[code] for code in codes] for taxon, codes in rows}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"nstates cont; xread 2 4\n{BODY};", {}),
        (f"nstates cont\nxread 2 4\n{BODY};", {}),
        (f"xread 2 4\n&[continuous]\n{BODY};", {}),
        (f"xread 2 4\n{BODY};", {"datatype": "continuous"}),
        (f"nstates cont; xread 2 4 {' '.join(BODY.split())};", {}),
        (
            "nstates cont; xread 2 4\n&\na [2 1]\nb 1.5\nc 3-3.5\nd 40\n&\na -0.125\nc -2--1\nd "
            ".001;",
            {},
        ),
        (nexus("datatype=continuous"), {}),
        (nexus("datatype=continuous missing=x", BODY.replace("?", "x")), {}),
        (nexus("datatype=continuous items=(min max)", BODY.replace("1.0-2.0", "(1 2)")), {}),
        (
            nexus(
                "datatype = continuous items=average interleave",
                "a 1~2\nb 1.5\nc 3-3.5\nd 40\n\na -.125\nb -\nc -2--1\nd .001",
            ),
            {},
        ),
        ("taxon,length,slope\n" + BODY.replace(" ", ","), {}),
        (BODY.replace(" ", "\t"), {}),
        (
            "taxon;length;slope\n"
            + BODY.replace(" ", ";")
            .replace("-.", "-0.")
            .replace(".", ",")
            .replace("1E-3", "0,0010"),
            {"datatype": "continuous"},
        ),
    ],
)
def test_every_spelling_gives_the_same_cells(text, options):
    alignment = read_alignment(text, **options)
    assert (cells_of(alignment), alignment.datatype, alignment.warnings) == (ROWS, "continuous", ())


def test_measurements_may_stand_beside_states_and_bases():
    tnt = f"xread 4 4\n&[cont]\n{BODY}&[num]\na 0\nb [01]\nc 1\nd 1\n&[dna]\na A\nb C\nc G\nd T;"
    ends = ["0A", "{01}C", "1G", "1 T"]
    rows = "\n".join(f"{row} {end}" for row, end in zip(BODY.splitlines(), ends, strict=True))
    mixed = nexus("datatype=mixed(continuous:1-2,standard:3,dna:4)", rows, 4)
    alignments = [
        read_alignment(tnt),
        read_alignment(tnt, datatype="continuous"),
        read_alignment(mixed),
    ]
    assert len({compress(alignment).pattern_hash for alignment in alignments}) == 1
    assert cells_of(alignments[2])["b"] == ["1.5", "?", "0-1", "C"]
    assert alignments[2].has_datatype("continuous").tolist() == [True, True, False, False]


def test_a_table_says_which_of_its_columns_it_took_for_measurements():
    table = "taxon,mass,teeth,tail\na,1.5,0,long\nb,2,1,short\nc,7.25,2,long\n"
    guessed, told = read_alignment(table), read_alignment(table, datatype="continuous")
    assert guessed.has_datatype("continuous").tolist() == [True, False, False]
    assert told.has_datatype("continuous").tolist() == [True, True, False]
    assert "1 were read as continuous, starting with 'mass'" in " ".join(guessed.warnings)


def test_a_range_with_its_higher_end_first_is_turned_round_with_a_warning():
    alignment = read_alignment(nexus("datatype=continuous", BODY.replace("3-3.5", "3.5-3")))
    assert cells_of(alignment) == ROWS
    assert "line 8, at taxon 'c', site 1: 3.5-3" in alignment.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (
            nexus("datatype=continuous", BODY.replace("1.50", "1.5.0")),
            {},
            "line 7: taxon 'b', site 1: '1.5.0' is not a number",
        ),
        (nexus("datatype=continuous", BODY.replace("4e1", "4e10")), {}, "must be below 1e9"),
        (nexus("datatype=continuous", BODY.replace(" ?", "")), {}, "taxon 'b' has 1 sites"),
        (nexus("datatype=continuous items=(average variance)"), {}, "'ITEMS' is not supported"),
        (nexus("datatype=continuous"), {"datatype": "dna"}, "the file declares continuous data"),
        (">a\n12\n>b\n13\n", {"datatype": "continuous"}, "is read from TNT, NEXUS and tables"),
        (
            'taxon,mass\na,"1,250"\nb,"2,500"\n',
            {"datatype": "continuous"},
            "'1,250' is not a number",
        ),
        ("taxon,x,y\na,0,1\nb,0.1,1\nc,1,0\n", {}, "'0.1' is not a state"),
    ],
)
def test_what_is_no_measurement_is_refused(refusal, text, options, words):
    assert words in refusal(read_alignment, text, **options)
