import bz2
import csv
import gzip
import io
import lzma
import zipfile
from contextvars import copy_context
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fewsteps.errors import InputError, limits
from fewsteps.formats import decode, read_alignment, read_step_matrix, read_trees
from fewsteps.formats.containers import unpack
from tests.formats.samples import SAMPLES

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def table(path):
    with path.open() as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_make_no_difference(encoding, line_end):
    assert decode(f">é{line_end}A".encode(encoding)) == ">é\nA"


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Windows"), ("mac_roman", "Mac")])
def test_an_assumed_code_page_gets_a_warning(encoding, name):
    alignment = read_alignment(">Müllér\nA\n".encode(encoding))
    assert alignment.taxa == ("Müllér",)
    assert name in alignment.warnings[0]


def test_a_stray_byte_does_not_spoil_the_other_accents():
    alignment = read_alignment(">Nülé_Viçs\nA\n;".encode() + b"\xe9")
    assert alignment.taxa == ("Nülé_Viçs",)


def test_the_encoding_can_be_named(refusal):
    source = ">Łódź\nA\n".encode("cp1250")
    alignment = read_alignment(source, encoding="windows-1250")
    assert (alignment.taxa, alignment.warnings) == (("Łódź",), ())
    assert "not a character set" in refusal(read_alignment, source, encoding="zlib")


def zipped(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/a.fasta", data)
        archive.writestr("__MACOSX/._a.fasta", "")
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed_files_are_read_up_to_a_limit(refusal, pack):
    packed = pack(b">a\n" + b"A" * 997)
    assert read_alignment(packed).site_count == 997
    context = copy_context()
    context.run(limits.in_force.set, {"max_body_bytes": limits.Limit(1000, "a setting")})
    assert len(context.run(unpack, packed)) == 1000
    assert "over 1000 bytes (a setting)" in context.run(refusal, unpack, packed, used=1)
    assert "damaged or cut short" in refusal(read_alignment, packed[:-12])


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (" \n", "empty"),
        ("LOCUS AB01", "'LOCUS'"),
        ("((a,b),c);", "a tree, not a matrix"),
        (">P1;a\nsome protein\nMK*", "PIR"),
        (b"\xd0\xcf\x11\xe0", "xls"),
        (b"\x1f\x8b\x08", "gzip"),
        (">\ud800", "Unicode"),
    ],
)
def test_other_content_is_called_what_it_is(refusal, source, words):
    assert words in refusal(read_alignment, source)


@given(st.sampled_from(["ACGTRYN?-", "MKLFBZX*?-", "0139?-"]), st.data())
def test_the_three_formats_give_equal_alignments(symbols, data):
    size = data.draw(st.integers(1, 30))
    rows = data.draw(st.lists(st.text(symbols, min_size=size, max_size=size), min_size=1))
    body = "".join(f"t{n} {row}\n" for n, row in enumerate(rows))
    datatype = {"A": "dna", "M": "protein", "0": "standard"}[symbols[0]]
    texts = [
        "".join(f">t{n}\n{row.lower()}\n" for n, row in enumerate(rows)),
        f"{len(rows)} {size}\n{body}",
        f"#NEXUS\nbegin data; dimensions nchar={size}; matrix\n{body}; end;",
    ]
    read = [read_alignment(text, datatype=datatype) for text in texts]
    assert (
        len({(each.taxa, each.cells, each.alphabets, each.codes.tobytes()) for each in read}) == 1
    )


@settings(max_examples=1500)
@given(st.sampled_from(list(SAMPLES.values())), st.data())
def test_damage_raises_nothing_but_an_input_error(sample, data):
    read, text = sample
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        end = start + data.draw(st.integers(0, 6))
        text = (
            text[:start]
            + data.draw(st.text("\n \t;,:'\"[](){}=>~.0A9ß\x1c", max_size=3))
            + text[end:]
        )
    try:
        outcome = read(text)
    except InputError as error:
        outcome = error.cause
    assert outcome


def test_the_examples_load():
    (tree,) = read_trees((EXAMPLES / "dna.nwk").read_bytes())
    assert read_alignment((EXAMPLES / "dna.fasta").read_bytes()).taxa == tree.taxa
    assert read_alignment((EXAMPLES / "morphology.nex").read_bytes()).codes.shape == (8, 14)
    assert read_step_matrix((EXAMPLES / "step_matrix.txt").read_bytes())[0] == tuple("ACGT")


@pytest.mark.parametrize("folder", ["molecular", "morphology", "exact"])
def test_benchmark_matrices_have_their_listed_dimensions(shared, folder):
    for entry in table(shared / "benchmarks" / f"{folder}.tsv"):
        alignment = read_alignment((shared / "benchmarks" / folder / entry["file"]).read_bytes())
        datatype = entry.get("datatype", "standard" if folder == "morphology" else "dna")
        expected = (int(entry["taxa"]), int(entry["sites"]), datatype)
        assert (*alignment.codes.shape, alignment.datatype) == expected, entry["file"]
