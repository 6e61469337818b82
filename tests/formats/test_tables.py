import csv
import datetime
import io

import openpyxl
import pytest

from fewsteps.formats import read_alignment, read_step_matrix, write_table

ROWS = {"a a": "0{01}?", "b": "12-"}


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    "source",
    [
        "a a,0,0/1,?\nb,1,2,-",
        'taxon,x,y,z\n"a a",0,"{0,1}",NA\n\nb, 1, 2, -\n,,,\n',
        "Table 1, after Lee\n;x;y;z\na a;0;(0,1);\nb;1.0;2;\N{EN DASH}\nSource: our own",
        "sep=;\nTitle;;;\nOur taxa;tail;wing;leg;;\na a;0;0&1;?;;\nb;1;2;-;;",
        "x1\tx2\tx3\na a\t0\t[01]\t?\nb\t1\t2\t-",
        '"","species","x","y","z"\n"1","a a",0,"0+1",NA\n"2","b",1,2,"-"',
        "character,a a,b\nx,0,1\ny,0|1,2\nz,?,-",
        "a a,0{01}?\nb,12-",
        "No,Species,x,y,z\n1,a a,0,0/1,?\n2,b,1,2,-",
        ",taxon,x,y,z\n2,a a,0,0/1,?\n5,b,1,2,-",
        "Genus,1,2,4\na a,0,0/1,?\nb,1,2,-",
        ",1,2,3\nTaxon,tail,fur,wing\na a,0,0/1,?\nb,1,2,-",
        '"a a"\t"0{01}?"\n"b"\t"12-"',
        "x,Species,y,z,Notes\n0,a a,0/1,?,seen twice\n1,b,2,-,",
        "name\tcountry\tsequence\na a\tPeru\t0[01]?\nb\tChad\t1 2-",
        workbook(one=[["Title"], [], [None, "a a", 0, "0/1"], [None, "b", 1.0, 2, "-"]]),
    ],
)
def test_every_layout_gives_the_same_rows(spell, source):
    assert spell(read_alignment(source)) == ROWS


def test_words_are_states_and_keep_their_names(spell):
    alignment = read_alignment("taxon,tail,colour\na,0,red\nb,1,Blue\nc,1,blue\nd,0,?")
    assert spell(alignment) == {"a": "01", "b": "10", "c": "10", "d": "0?"}
    assert alignment.character_labels == ("tail", "colour")
    assert dict(alignment.state_labels[1]) == {"0": "blue", "1": "red"}
    assert "'colour'" in alignment.warnings[0]


def test_a_lone_column_of_words_is_one_character(spell):
    assert spell(read_alignment("taxon,habitat\na,land\nb,lake")) == {"a": "1", "b": "0"}
    assert spell(read_alignment("taxon,rbcL\na,acgt\nb,ac-t")) == {"a": "ACGT", "b": "AC-T"}


def test_a_row_that_may_be_a_header_is_settled_by_a_field(refusal):
    text = "ours,1,2,4\nb,0,1,0"
    assert "line 1: this row may be a header or a taxon" in refusal(read_alignment, text)
    assert read_alignment(text, header=True).taxa == ("b",)
    assert read_alignment(text, header=False).taxa == ("ours", "b")


def test_a_sheet_can_be_picked():
    data = workbook(first=[["a", "AC"]], genes=[["b", "AC"]])
    assert "2 ('genes')" in " ".join(read_alignment(data).warnings)
    assert read_alignment(data, matrix="genes").taxa == ("b",)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("a,0,1\nb,0,10\nc,1,1", "CSV, line 2: taxon 'b', character 2: '10' is not a state"),
        ('taxon,x,y\na,"1,0",0\nb,0,0', "CSV, line 2: taxon 'a', character 'x': '1,0' is not"),
        ("a,0,1\nb,0,1\nc,0,none", "CSV, line 3: taxon 'c', character 2: 'none' is not"),
        ("a\t0\t1\nb\t0\nc\t0\t1", "TSV, line 2: the row of 'b' has 2 cells, but most have 3"),
        ('a,0,1\n"b,0,1\nc,0,1', "CSV, line 2: a quote"),
        ("a,ACGT\nb,ACGT\nc,ACG", "CSV, line 3: taxon 'c' has 3 sites, but 'a' has 4; unaligned"),
        ("a,0,1\n,0,1", "CSV, line 2: sequence 2 has no name"),
        (
            workbook(s=[["a", 1101], ["b", 101]]),
            "xlsx, line 2: taxon 'b', character 1: there are 3",
        ),
        (workbook(s=[["a", 0, 1], ["b", 0, datetime.date(2020, 1, 2)]]), "xlsx, line 2: taxon 'b'"),
        (workbook(), "xlsx: the workbook has no cells"),
    ],
)
def test_errors_name_the_line_and_the_cause(refusal, source, message):
    assert refusal(read_alignment, source).startswith(message)


@pytest.mark.parametrize(
    "source",
    [
        "Our costs, revised\n;A;C\nA;0;1,5\nC;i;0",
        "Costs\t\t\nfrom\tA\tC\nA\t0\t1,5\nC\tinf\t0",
        "2\nA C\n. 1.5\ni .",
        "#NEXUS begin assumptions;\nusertype u (stepmatrix) = 2\nA C\n[A] . 1.5\n[C] i .\n; end;",
        workbook(costs=[["Costs"], [None, "A", "C"], ["A", 0, 1.5], ["C", "i", 0]]),
    ],
)
def test_step_matrices_are_read_in_every_form(source):
    assert read_step_matrix(source) == (("A", "C"), [["0", "1.5"], ["inf", "0"]])


@pytest.mark.parametrize(("table_format", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_a_label_is_never_a_formula(table_format, delimiter):
    labels = ["=1+1", " @x", "-a\tb", "+\r\n1", 'say "a,b"']
    text = write_table({"label": labels, "value": [-1, None, 0.5, 2, 3]}, table_format)
    assert list(csv.reader(text.splitlines(), delimiter=delimiter))[1:] == [
        ["'=1+1", "-1"], ["'@x", ""], ["'-a b", "0.5"], ["'+ 1", "2"], ['say "a,b"', "3"],
    ]  # fmt: skip
