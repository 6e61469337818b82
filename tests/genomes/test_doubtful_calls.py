import pytest

import fewsteps
from fewsteps import InputError
from fewsteps.data.files import NamedBytes
from fewsteps.formats import read_alignment
from tests.genomes.test_callers import vcf
from tests.genomes.test_reading import REFERENCE, rows, rows_in

TREE = "((a,b),(c,d));"


def named(name, *records, **header):
    return NamedBytes(vcf("", *records, **header).encode(), name)


def test_the_methods_state_the_thresholds():
    def methods(calls, **fields):
        file = vcf("a b c d", f"2 . C T . . . GT:AD {calls} 1:0,9 0:9,0")
        return fewsteps.Local().score(alignment=file, tree=TREE, **fields)["provenance"]["methods"]

    assert "VCF" not in methods("1:0,9 1:0,9")
    given = methods("1:0,9 1:0,9", min_depth=5, min_frequency=0.9)
    assert "fewer than 5 reads" in given
    assert "less than 90%" in given
    defaults = methods("1:0,0 1:8,1")
    assert "with no reads" in defaults
    assert "less than 50%" in defaults


@pytest.mark.parametrize("files", [">a\nAC\n>b\nAT\n", [">a\nAC\n", ">b\nAT\n"]])
def test_thresholds_without_a_vcf_file_get_a_warning(files):
    assert "only to VCF" not in str(read_alignment(files).warnings)
    warnings = read_alignment(files, min_depth=5, min_frequency=0.9).warnings
    assert [text.split()[0] for text in warnings[-2:]] == ["min_depth", "min_frequency"]


def test_a_threshold_for_samples_that_are_not_vcf_gets_a_warning():
    backbone = ">a\nAC\n>b\nAT\n>c\nGT\n>d\nGT\n"
    found = fewsteps.Local().place(alignment=backbone, tree=TREE, samples=">e\nAC\n", min_depth=5)
    assert "does nothing to the samples" in str(found["warnings"])


def test_reference_calls_are_judged_by_a_given_frequency():
    file = vcf("a b c d", "2 . C T . . . GT:AD 1:0,9 1:4,5 0:5,4 0:9,0")
    for options, expected in [({}, "TTCC"), ({"min_frequency": 0.9}, "TNNC")]:
        assert "".join(row[1] for row in rows(file, reference=REFERENCE, **options)) == expected


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("C . . AF=0.45", "G . . AF=0.45", "N"),
        ("C . . AF=0.2", "G . . AF=0.2", "A"),
        ("C . . AF=0.3", "G . . AF=0.6", "G"),
        ("C . . AF=0.45", "C . . AF=0.45", "A"),
        ("AT . . AF=0.45", "G . . AF=0.45", "A"),
    ],
)
def test_the_rare_bases_of_a_site_are_added_up(first, second, expected):
    file = named("a.vcf", f"1 . A {first}", f"1 . A {second}", "2 . C T . . AF=0.45")
    assert rows_in(read_alignment(file, reference=REFERENCE))[0][:2] == f"{expected}C"


@pytest.mark.parametrize(("reads", "expected"), [(4, "A"), (6, "N")])
def test_the_reads_of_split_records_are_added_up(reads, expected):
    file = vcf("a", *(f"1 . A {alt} . . . GT:AD 1:10,{reads}" for alt in "CG"))
    assert rows(file, reference=REFERENCE)[0][0] == expected


@pytest.mark.parametrize(("count", "rest"), [(4, "A"), (100, "N")])
def test_a_few_reference_records_do_not_make_a_file_of_all_sites(count, rest):
    records = (f"{9 + at} . A . . . . GT 0" for at in range(count))
    found = read_alignment(vcf("a", "2 . A T . . . GT 1", *records), reference=">chr\n" + "A" * 999)
    assert rows_in(found)[0][:3] == f"{rest}T{rest}"
    assert ("too few" in str(found.warnings)) == (rest == "A")


def test_a_few_reference_records_at_the_end_of_a_chromosome_of_unstated_length():
    few = vcf("b", *(f"{at} . A . . . . GT 0" for at in range(9, 13)))
    found = read_alignment([vcf("a", "5 . A C . . . GT 1"), few])
    assert [row[4] for row in rows_in(found)] == ["C", "A"]


def test_a_file_without_records_has_the_chromosomes_that_it_declares():
    contigs = {"chr": 4, "plasmid": 3}
    records = {"a": [], "b": ["2 . C T . . . GT 1"], "c": ["plasmid 1 . G A . . . GT 1"]}
    found = read_alignment([vcf(name, *own, contigs=contigs) for name, own in records.items()])
    assert [row[1] + row[4] for row in rows_in(found)] == ["CG", "TG", "CA"]
    assert found.site_count == 7


def test_files_of_one_name_are_told_why_their_samples_are_the_same():
    with pytest.raises(InputError, match="takes the file's name"):
        read_alignment([named(f"{folder}/snps.vcf", "2 . C T . . .") for folder in "ab"])
