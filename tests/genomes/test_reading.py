import gzip
import lzma
import random

import numpy as np
import pytest

from fewsteps import InputError
from fewsteps.data.alignment import Alignment
from fewsteps.data.patterns import compress
from fewsteps.formats import read_alignment
from fewsteps.genomes.differences import LETTERS
from tests.twins.genomes import Outbreak

REFERENCE = ">chr\nACGTACGTAC\n"
HEADER = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c\n"


def vcf(*records, header=HEADER):
    return (header + "".join(f"chr {record}\n" for record in records)).replace(" ", "\t")


def rows(file, **options):
    return rows_in(read_alignment(file, **options))


def rows_in(alignment):
    own = alignment.differences
    cells = own.cells_at(np.arange(own.taxon_count), np.arange(len(own.base)))
    return ["".join(LETTERS[cell] for cell in row) for row in cells.tolist()]


@pytest.mark.parametrize(
    ("records", "expected", "warning"),
    [
        (["2 . C T,G . . . GT 1 2 ."], "ATGTA AGGTA ANGTA", "no reference call"),
        (["2 . c t . PASS . GT:DP 1|1:9 0/1:9 ./1"], "ATGTA AYGTA ANGTA", "Heterozygous calls: 1"),
        (["2 . C R,N,* . . . GT 1 2 3"], "ARGTA ANGTA ANGTA", None),
        (["2 . CGT TGA . . . GT 1 0 ."], "ATGAA ACGTA ANNNA", None),
        (["2 . CGT C . . . GT 1 0 ."], "ACNNA ACGTA ACNNA", "indels: 1"),
        (["2 . C CTT,A . . . GT 1 2 0"], "ACGTA AAGTA ACGTA", "indels: 1"),
        (["2 . C <DEL> . . END=4 GT 1 0 0"], "ACNNA ACGTA ACGTA", "indels: 1"),
        (["2 . C <NON_REF> . . END=4 GT 0 . 0"], "ACGTA ANNNA ACGTA", None),
        (["2 . C T . low . GT 1 0 0"], "ANGTA ANGTA ANGTA", "failed a filter: 1"),
        (["2 . C T . low . GT 1 0 0", "2 . C A . . . GT 0 1 0"], "ANGTA AAGTA ACGTA", "filter"),
        (["2 . C T . . . GT 1 0 1", "2 . C A . . . GT 0 1 1"], "ATGTA AAGTA AWGTA", None),
        (["4 . T A . . . GT 1 1 0", "2 . CGT C . . . GT 1 0 0"], "ACNNA ACGAA ACGTA", "indels"),
        (["2 . C T . . . GT:FT 1:PASS 1:low 0:low"], "ATGTA ANGTA ANGTA", "own filter (FT): 2"),
        ([], "ACGTA ACGTA ACGTA", None),
    ],
)
def test_what_a_vcf_record_means(records, expected, warning):
    found = rows(vcf(*records), reference=REFERENCE)
    assert [row[:5] for row in found] == expected.split()
    warnings = read_alignment(vcf(*records), reference=REFERENCE).warnings
    assert warning in warnings[0] if warning else not warnings


def test_without_a_reference_sites_keep_their_positions():
    assert rows(vcf("3 . G T . . . GT 1 0 0")) == ["NNT", "NNG", "NNG"]
    header = HEADER.replace("\n", "\n##contig=<ID=chr,length=5>\n", 1)
    assert rows(vcf("3 . G T . . . GT 1 0 0", header=header))[0] == "NNTNN"


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (
            vcf("2 . A T . . . GT 1 0 0"),
            "VCF, line 3: REF has A at position 2, but the reference has C",
        ),
        (
            vcf("11 . A T . . . GT 1 0 0"),
            "line 3: position 11 is past the end: the reference has 10",
        ),
        (vcf("10 . CA C . . . GT 1 0 0"), "line 3: position 11 is past the end"),
        (vcf("0 . A T . . . GT 1 0 0"), "line 3: '0' is not a position"),
        (vcf(header=HEADER.replace(" c\n", " a\n")), "line 2: sample 'a' occurs twice"),
        (vcf("2 . C T . . . GT 1 0"), "line 3: there are 2 genotypes for 3 samples"),
        (vcf("2 . C T . . . GT 1 0 0 x"), "line 3: there are 4 genotypes for 3 samples"),
        (vcf("2 . C T . . . GT 1 2 0"), "line 3: sample 'b' has allele 2, which ALT does not list"),
        (vcf("2 . C T . . . GT 1 0/ 0"), "line 3: sample 'b' has no genotype"),
        (vcf("2 . C T . . . DP 1 0 0"), "line 3: FORMAT is 'DP', but must start with GT"),
        (vcf("2 . C J . . . GT 1 0 0"), "line 3: ALT has 'J', which is not a DNA sequence"),
        (
            vcf("2 . C T . . . GT 1 0 0") + "x\t3\t.\tG\tT\t.\t.\t.\tGT\t1\t0\t0",
            "line 4: the reference has no sequence named 'x'",
        ),
        (vcf(header=HEADER.replace(" FORMAT a b c", "")), "line 2: there are no samples"),
        (HEADER, "line 2: expected the header .* with tabs"),
        (
            vcf(
                "1 . A T . . . GT 1 0 0",
                header=HEADER.replace("\n", "\n##contig=<ID=chr,length=9>\n", 1),
            ),
            "line 2: 'chr' has 9 bases",
        ),
        (">a\nt 1\n>b\nn 9 3\n", "MAPLE, line 4: position 11 is outside the reference"),
        (">a\nt 1\n>b\n>a\n", "line 4: sample 'a' occurs twice, first on line 1"),
        (b">a\0\nt 1\n", "line 1: the name of sample 1 has a zero byte"),
        (">a\nn 1 5\nt 3\n", "line 3: position 3 is given twice"),
        (">a\nt 1\nACGT\n", "line 3: expected a base and its position"),
        (
            ">ref\nACGTA\nCGTAA\n>a\nt 1\n",
            "line 3: its reference has A at position 10, but the other has C",
        ),
        (">ref\nACGT\n>a\nt 1\n", "line 1: its reference has 4 bases"),
        (">a\nACG\n>b\nACG\n", "reference: has 10 bases, but the alignment has 3 sites"),
    ],
)
def test_a_fault_is_named_with_its_line(file, message):
    with pytest.raises(InputError, match=message):
        read_alignment(file, reference=REFERENCE)


def test_a_maple_file_without_its_reference_needs_one():
    assert rows("\n>a\nt 1\n", reference=REFERENCE) == ["TCGTACGTAC"]
    assert rows(">a\nt 1\n>b\n- 2 2\n", reference=REFERENCE) == ["TCGTACGTAC", "A--TACGTAC"]
    with pytest.raises(InputError, match="reference: is needed"):
        read_alignment(">a\nt 1\n>b\n")


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: b"".join(gzip.compress(own.encode()) for own in (text[:99], text[99:], "")),
        lambda text: lzma.compress(text.replace("\n", "\r\n").encode()),
        lambda text: text.replace("\n", "\r").rstrip().encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
    ],
)
def test_however_a_file_is_saved(saved):
    data = Outbreak.random(random.Random(1), 8, 50)
    data.rows["Zürich"] = data.reference
    for text in data.vcf(), data.maple:
        assert rows(saved(text), reference=data.reference_fasta) == list(data.rows.values())
        assert read_alignment(saved(text)).taxa == tuple(data.rows)


def test_a_file_for_each_sample():
    data = Outbreak.random(random.Random(1), 6, 50)
    files = [data.of([name]).vcf() for name in data.rows]
    assert rows(files, reference=data.reference_fasta) == list(data.rows.values())


def test_a_long_fasta_of_close_genomes_becomes_differences_with_the_matrix_s_hash():
    data = Outbreak.random(random.Random(1), 510, 20_000, missing="N-")
    found = read_alignment(gzip.compress(data.fasta.encode(), 1))
    phylip = "510 20000\n" + "".join(f"{name}  {row}\n" for name, row in data.rows.items())
    assert (found.file_format, found.codes.size, found.taxa) == ("fasta", 0, tuple(data.rows))
    assert compress(found).pattern_hash == compress(read_alignment(phylip)).pattern_hash
    assert compress(read_alignment(data.maple)).pattern_hash == compress(found).pattern_hash
    assert type(read_alignment(data.of(list(data.rows)[:100]).fasta)) is Alignment
