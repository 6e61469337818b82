"""Tables as people type them, and other programs' small habits."""

import random
import unicodedata

import pytest

import fewsteps
from fewsteps.formats import read_alignment
from fewsteps.formats.delimited import read_alignment as read_delimited
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.partitions import read_partitions

WORDS = [f"{first}{second}land" for first in "BCDFGHJKL" for second in "aeiouyrl"]


def column(alignment, site):
    """The cells as their words or numbers."""
    labels = dict(alignment.state_labels[site]) if alignment.state_labels else {}
    cells = (alignment.cells[code] for code in alignment.codes[:, site])
    return ["?" if c.unknown else "~".join(labels.get(s, s) for s in c.states) for c in cells]


def kinds(alignment):
    return [alignment.alphabets[number].datatype for number in alignment.site_alphabets]


def warned(alignment):
    return " ".join(alignment.warnings)


@pytest.mark.parametrize("count", [36, 37, 62, 63, 64])
def test_a_column_may_have_64_words(count):
    words = random.Random(count).sample(WORDS, count)
    rows = [f"t{n},{word},{'yY'[n % 2]},{n}.5" for n, word in enumerate(words)]
    text = "\n".join(["taxon,country,flies,size", *rows])
    alignment = read_alignment(text)
    assert column(alignment, 0) == words
    assert count == 36 or set(column(alignment, 1)) == {"Y"}
    star = "(" + ",".join(alignment.taxa) + ");"
    assert fewsteps.Local().score(alignment=text, tree=star)["site_scores"][0] == count - 1


def test_the_word_beyond_64_is_named(refusal):
    text = "taxon,country\n" + "\n".join(f"t{n},{word}" for n, word in enumerate(WORDS))
    message = refusal(read_alignment, text)
    assert "line 66" in message
    assert "at most 64 states" in message


def test_spellings_of_a_word_are_one_state():
    word = "très doré"
    spellings = [word.upper(), word.replace(" ", "\xa0 "), unicodedata.normalize("NFD", word)]
    rows = [f"t{n},{cell},0" for n, cell in enumerate([*spellings, "红"])]
    assert column(read_alignment("\n".join(["taxon,colour,x", *rows])), 0) == [word] * 3 + ["红"]


def test_unknown_and_inapplicable_are_no_states():
    text = (
        "taxon,tail,x,size\na,long,0,1.5\nb,Unknown,unknown,UNKNOWN\n"
        "c,inapplicable,Not applicable,inapplicable\nd,short,N/a,2.5"
    )
    alignment = read_alignment(text)
    assert [column(alignment, site) for site in range(3)] == [
        ["long", "?", "-", "short"], ["0", "?", "-", "?"], ["1.5", "?", "?", "2.5"],
    ]  # fmt: skip
    assert "'inapplicable' was read as a gap" in warned(alignment)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["SA", "NA", "EU"], "North America"),
        (["missing", "long"], "'?'"),
        (["red", "blue", "red or blue"], "set of states"),
        (["absent", "(absent)"], "'(absent)' in 'y'"),
        (["red", "red."], "one way"),
        (["1.5 mm", "2 mm"], "continuous"),
    ],
)
def test_a_word_that_may_or_may_not_be_a_state_is_pointed_out(cells, words):
    rows = [f"t{n},0,{cell}" for n, cell in enumerate(cells)]
    assert words in warned(read_alignment("\n".join(["taxon,x,y", *rows])))


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ("1,5|2|2,25", "1.5|2|2.25"),
        ("0,1|0,2|1,2", "0.1|0.2|1.2"),
        ("1,5-2,5|3,5-4,5|5,5-6", "1.5~2.5|3.5~4.5|5.5~6"),
        ("\N{MINUS SIGN}0,125|1,250|?", "-0.125|1.25|?"),
        ("1.250,5|980,5|1 300,25", "1250.5|980.5|1300.25"),
        ("12|15|13.5", "12|15|13.5"),
        ("1.5|12|12|3|12|3", "1.5|12|12|3|12|3"),
        ("1|2|2,5|3", "1|2|2.5|3"),
    ],
)
@pytest.mark.parametrize("header", ["", "taxon;wings;size\n"])
def test_measurements_stand_beside_states(header, cells, numbers):
    rows = [f"t{n};{n};{cell}" for n, cell in enumerate(cells.split("|"))]
    alignment = read_alignment(header + "\n".join(rows))
    assert (kinds(alignment), column(alignment, 1)) == (
        ["standard", "continuous"], numbers.split("|"),
    )  # fmt: skip


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("0|0,1|0,1|1", "0/1"),
        ("1,250|2,500", "thousands"),
        ("1.250|980,5", "one decimal mark"),
        ("²|1,5", "not a number"),
    ],
)
def test_a_comma_with_two_readings_is_refused(refusal, cells, words):
    rows = [f"t{n};0;{cell}" for n, cell in enumerate(cells.split("|"))]
    assert words in refusal(read_alignment, "\n".join(["taxon;x;y", *rows]))


@pytest.mark.parametrize(
    "head",
    [
        "taxon,wings,size,mass\n,,mm,g",
        "taxon,wings,size,mass\nUnits,0/1,mm,kg",
        ",wings,size,mass\n-,-,(µm),[g]",
        "Our table\nspecies,wings,size,mass\n,,cm²,%",
    ],
)
def test_a_row_of_units_marks_measurements(head):
    alignment = read_alignment(f"{head}\na,0,12,3\nb,1,7,4")
    assert (alignment.taxa, alignment.character_labels) == (("a", "b"), ("wings", "size", "mass"))
    assert kinds(alignment) == ["standard", "continuous", "continuous"]
    assert "units" in warned(alignment)


@pytest.mark.parametrize(
    "head",
    [
        "name,size\n,-",
        ",size\n,-",
        "name,size\n,furlongs",
        "Ours,Values\n,size",
        "Ours,Values\nname,size",
    ],
)
def test_a_second_row_that_is_no_taxon_is_skipped(head):
    alignment = read_alignment(f"{head}\na,5 591\nb,965")
    assert (alignment.character_labels, column(alignment, 0)) == (("size",), ["5591", "965"])


@pytest.mark.parametrize(
    ("text", "words"), [("name;x\na;5.591\nb;965", "thousands"), ("a,(1.5)\nb,2.5", "minus")]
)
def test_a_number_with_two_readings_is_pointed_out(text, words):
    assert words in warned(read_alignment(text))


def test_a_taxon_is_never_taken_for_units(refusal):
    assert "taxon 'a'" in refusal(read_alignment, "taxon,x,y\na,nm,nm\nb,1.5,2.5\nc,2.5,3.5")


@pytest.mark.parametrize("header", [None, True])
@pytest.mark.parametrize("head", [",trait1", "A title\n,trait1", "trait1", '"","trait1"'])
@pytest.mark.parametrize("cells", [["1.5", "2", "4.5"], ["0", "1", "1"], ["red", "blue", "red"]])
def test_one_trait_keeps_its_heading_and_its_first_taxon(header, head, cells):
    text = "\n".join([head, *(f"{name},{cell}" for name, cell in zip("abc", cells, strict=True))])
    alignment = read_alignment(text, header=header)
    assert (alignment.taxa, alignment.character_labels) == (("a", "b", "c"), ("trait1",))
    assert column(alignment, 0) == cells


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        (",x\n,mm\nsample,1\nb,2", ["1", "2"]),
        (",x\nsample,\nb,2.5\nc,3.5", ["?", "2.5", "3.5"]),
        ("x\nsea,land\nb,lake", ["land", "lake"]),
    ],
)
def test_other_lone_cells_do_not_hide_the_heading(text, cells):
    alignment = read_alignment(text, header=True)
    assert (alignment.character_labels, column(alignment, 0)) == (("x",), cells)


@pytest.mark.parametrize(
    ("text", "sites"),
    [
        ("name,genes\na,5591\nb,965\nc,NA", ["continuous"]),
        ("name,genes\na,1200\nb,2100", ["standard"] * 4),
        ("a,5591\nb,2965", ["standard"] * 4),
        ("name,legs,tail\na,4,0\nb,6,1\nc,8,1", ["standard"] * 2),
        ("name,size (mm),tail\na,1,0\nb,2,1", ["standard"] * 2),
        ("name,size (mm),tail\na,1,0\nb,25,1", ["continuous", "standard"]),
    ],
)
def test_whole_numbers_that_may_be_measurements_are_pointed_out(text, sites):
    alignment = read_alignment(text)
    assert kinds(alignment) == sites
    assert "continuous" in warned(alignment)
    assert "datatype" in warned(alignment)
    assert kinds(read_alignment(text, datatype="continuous"))[0] == "continuous"


@pytest.mark.parametrize("text", ["a,120\nb,31", "name,x,genes\na,0,5591\nb,1,965"])
def test_refused_whole_numbers_name_the_field(refusal, text):
    assert "set datatype to continuous" in refusal(read_alignment, text)


@pytest.mark.parametrize(
    "text",
    [
        ",Mus_musculus,Homo_sapiens,Bos_taurus\ntail,1,0,1\nhoof,0,0,1",
        ",a,b,c\nchar1,1,0,1\nchar2,0,0,1",
        "gene,ape,bat,cow\nfoo,1,0,1\nbar,0,0,1",
        ",a,b,c\ncolour,red,red,blue\nwings,yes,no,no",
        ",a,b,c\ncolour,red,red,blue\nsize,1.5,2.5,3.5",
    ],
)
def test_taxa_that_may_be_in_columns_are_pointed_out(text):
    try:
        message = warned(read_alignment(text))
    except fewsteps.errors.InputError as error:
        message = str(error)
    assert "set alignment_format to csv-taxa-in-columns" in message
    alignment = read_alignment(text, alignment_format="csv-taxa-in-columns")
    assert alignment.taxa == tuple(text.split("\n")[0].split(",")[1:])
    assert "alignment_format" not in warned(alignment)


def test_the_format_overrules_the_corner():
    text = "Trait\tunit\ta\tb\nwings\t\t0\t1\nsize\tmm\t3\t4"
    alignment = read_alignment(text)
    assert (alignment.taxa, kinds(alignment)) == (("a", "b"), ["standard", "continuous"])
    assert "tsv-taxa-in-rows" in warned(alignment)
    sites = read_alignment("site\tx\ty\na\t0\t1\nb\t1\t1", alignment_format="tsv-taxa-in-rows")
    assert (sites.taxa, sites.warnings) == (("a", "b"), ())


def test_every_heading_is_kept():
    assert read_alignment("taxon,1,2\na,0,1\nb,1,1").character_labels == ("1", "2")
    genes = read_alignment(f"taxon,its,coi\na,{'AC' * 10},{'GT' * 11}").genes
    assert [(gene.name, gene.end) for gene in genes] == [("its", 20), ("coi", 42)]


def test_an_earlier_file_settles_the_types_of_columns():
    known = ReadOptions(column_types={"size": "continuous", "pet": "standard", "base": "dna"})
    alignment = read_delimited("fossil,pet,Size,base\nf,cat,12,N", known)
    assert (kinds(alignment), alignment.warnings) == (["standard", "continuous", "dna"], ())
    assert column(read_delimited("find,pet\nf,cat", known), 0) == ["cat"]


def test_measurements_have_no_state_labels():
    text = (
        "xread 2 2 &[cont] a 1.5 b 2.5 &[num] a 0 b 1; cnames {0 size small big; {1 tail no yes;;"
    )
    alignment = read_alignment(
        text.replace(" a ", "\na ").replace(" b ", "\nb ").replace(" &", "\n&")
    )
    assert alignment.state_labels == ((), (("0", "no"), ("1", "yes")))


@pytest.mark.parametrize("row", ["AC*TACGTAC", "AC*TRCGYAC"])
def test_a_star_in_dna_is_missing(spell, row):
    alignment = read_alignment(f">a\n{row}")
    assert (alignment.datatype, spell(alignment)["a"][2]) == ("dna", "?")
    assert "'*' was read as missing" in warned(alignment)


@pytest.mark.parametrize("labels", ['labels="012"', 'LABELS = "0 1 2"', 'labels="0~2" labels'])
def test_nexus_labels_may_list_the_symbols(spell, labels):
    text = f"#NEXUS\nbegin data; dimensions ntax=2 nchar=2; format {labels}; matrix\na 01\nb 21\n;"
    assert spell(read_alignment(text + "end;")) == {"a": "01", "b": "21"}


def test_the_parameters_of_iqtree_name_no_sites():
    models = "GTR{1,2,3,4,5}+F{0.2,0.3,0.2,0.3}: x{0.3}, MIX{JC,HKY{2}:1:0.5}+G: y {1e-2}"
    text = f"#nexus\nbegin sets; charset x = 1-3; charset y = 4; charpartition m = {models}; end;"
    assert [partition.name for partition in read_partitions(text)] == ["x", "y"]
