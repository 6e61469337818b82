"""Masks as BED and VCF files, and the names of mutations on several chromosomes."""

import gzip

import pytest
from click.testing import CliRunner

from fewsteps import InputError, Local
from fewsteps.cli import main

HEADER = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"
TREE = "((a,b),(c,d));"


def vcf(*chromosomes, length=9):
    """Every site of every chromosome takes one step."""
    rows = [
        f"{name}\t{site}\t.\tC\tT\t.\t.\t.\tGT\t1\t0\t0\t0\n"
        for name in chromosomes
        for site in range(1, 10)
    ]
    contigs = "".join(f"##contig=<ID={name},length={length}>\n" for name in chromosomes if length)
    return HEADER.replace("#CHROM", contigs + "#CHROM") + "\tFORMAT\ta\tb\tc\td\n" + "".join(rows)


def masked(alignment, mask):
    reply = Local().text("score", "tsv", alignment=alignment, tree=TREE, exclude_sites=mask)
    header, *rows = (line.split("\t") for line in reply[0].splitlines())
    sites = [int(row[0]) for row in rows if not float(row[header.index("weight")])]
    return sites, " ".join(warning for warning in reply[1] if "exclude_sites" in warning)


@pytest.mark.parametrize(
    ("chromosomes", "mask", "sites", "warning"),
    [
        (["1"], "1\t4\t6\n1\t8\t9\n", [5, 6, 9], ""),
        (["1"], "1\t4\t6", [5, 6], ""),
        (
            ["c"],
            "track x\r\n# uninformative\r\nNC_1\t0\t2\tgene a\r\nNC_1\t1\t3\r\n",
            [1, 2, 3],
            "",
        ),
        (["c"], "c 4 6\nc 0 1\n", [1, 5, 6], ""),
        (["c"], "1 4 6\n1 8 9\n", [5, 6, 9], "read as a BED"),
        (["c"], "1 2 3\n5 7 9\n", [1, 2, 3, 5, 7, 9], "read as a list"),
        (["1"], "1 4 6", [1, 4, 6], ""),
        (["1"], "1\n4-5\n", [1, 4, 5], ""),
        (["c", "p"], "p\t0\t1\nc\t8\t9\n", [9, 10], ""),
        (["c", "p"], "p\t1\t2\nq\t1\t2\n", [11], "for 'q' were not used"),
        (["c"], "q\t0\t1\nc\t1\t2\n", [2], "for 'q' were not used"),
        (["c"], HEADER + "\n", [], "masks no site"),
        (
            ["c"],
            HEADER + "\nM\t1\t.\tCC\t.\t.\tmask\t.\nM\t4\t.\tC\t.\t.\tcaution\t.\n"
            "M\t7\t.\tC\t.\t.\t.\tX=1;END=8\n",
            [1, 2, 7, 8],
            "",
        ),
    ],
)
def test_the_sites_that_a_mask_lists(chromosomes, mask, sites, warning):
    found, warned = masked(vcf(*chromosomes), mask)
    assert found == sites
    assert warning in warned if warning else not warned


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        ("q\t1\t2\n", "line 1: there is no chromosome 'q'; the data has 'c', 'p'"),
        ("c\t1\t2\nc\t8\t10\n", "line 2: position 10 is outside 'c'"),
        ("c\t1\t2\nc\t5\t5\n", "line 2: 5 to 5 holds no site"),
        ("c\t1\t2\nc\t5\n", "line 2: expected a chromosome"),
        (vcf("c"), "a mask has no samples"),
        ("absent.bed", "cannot read 'absent.bed'"),
    ],
)
def test_a_mask_that_does_not_fit_is_refused(mask, message):
    with pytest.raises(InputError, match=message) as caught:
        masked(vcf("c", "p"), mask)
    assert caught.value.field == "exclude_sites"


def test_a_mask_may_pass_the_last_record_of_a_chromosome_of_unknown_length():
    assert masked(vcf("c", "p", length=None), "c\t8\t12\nc\t50\t60\n")[0] == [9]


def test_a_mask_may_be_a_file(tmp_path):
    (data := tmp_path / "data.vcf").write_text(vcf("c"))
    (mask := tmp_path / "mask").write_bytes(gzip.compress(b"c\t4\t6\n"))
    assert masked(data, mask)[0] == masked(data, str(mask))[0] == [5, 6]
    for name in str(mask), "-":
        command = ["score", "--local", str(data), TREE, "--exclude-sites", name]
        assert CliRunner().invoke(main, command, input="c\t4\t6\n").stdout == "7\n"


def test_a_mutation_names_its_chromosome_if_there_are_several():
    def mutations(*chromosomes):
        nodes = Local().reconstruct(vcf(*chromosomes), TREE)["nodes"]
        return {change["site"]: change["mutation"] for node in nodes for change in node["changes"]}

    assert mutations("c")[9] == "C9T"
    found = mutations("c", "plasmid")
    assert [found[site] for site in (9, 10, 18)] == ["c:C9T", "plasmid:C1T", "plasmid:C9T"]


def test_a_mask_of_a_chromosome_without_records_masks_no_other():
    head = "##fileformat=VCFv4.2\n##contig=<ID=chr,length=20>\n##contig=<ID=pl,length=10>\n"
    rows = ["#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c d"]
    rows += ["pl 5 . A C . . . GT 1 1 0 0", "pl 9 . A C . . . GT 1 0 1 0", ""]
    vcf = head + "\n".join(rows).replace(" ", "\t")
    scores = [
        Local().score(vcf, "((a,b),(c,d));", exclude_sites=f"{name}\t3\t8\n")["score"]
        for name in ("chr", "pl")
    ]
    assert scores == [3, 2]
