import itertools
import random

import numpy as np
import pytest

import fewsteps
from fewsteps import InputError
from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.data.files import NamedBytes
from fewsteps.formats import read_alignment
from fewsteps.formats.genomes import reference_genome
from fewsteps.genomes.alignment import GenomeAlignment, with_reference
from fewsteps.genomes.stacking import stacked_genomes
from tests.genomes.test_reading import REFERENCE, rows, rows_in

COLUMNS = "#CHROM POS ID REF ALT QUAL FILTER INFO"
TWO = ">chr first\nACGTAC\n>plasmid\nGGCC\n"


def vcf(samples, *records, contigs=None):
    lines = ["##fileformat=VCFv4.2"]
    lines += (f"##contig=<ID={name},length={size}>" for name, size in (contigs or {}).items())
    lines.append(f"{COLUMNS} FORMAT {samples}" if samples else COLUMNS)
    lines += (f"chr {record}" if record[0].isdigit() else record for record in records)
    return "\n".join(lines).replace(" ", "\t") + "\n"


def test_real_callers_give_the_truth_s_steps_at_every_site_on_every_tree(shared):
    folder = shared / "callers"
    trees = [
        (a, b, c, d, e) for a, b, c, d, e in itertools.permutations("ABCDE") if a < b and a < c < d
    ]
    reference = (folder / "ref.fa").read_bytes()

    def read(files):
        return read_alignment([file.read_bytes() for file in files], reference=reference)

    def steps(found):
        """Fitch's count on each tree (((a,b),(c,d)),e)."""
        cells = found.differences.cells_at(np.arange(5), np.arange(found.site_count))
        tips = {name: (row.clip(max=15), 0) for name, row in zip(found.taxa, cells, strict=True)}

        def parent(left, right):
            both = left[0] & right[0]
            return np.where(both, both, left[0] | right[0]), left[1] + right[1] + (both == 0)

        rows = (map(tips.get, tree) for tree in trees)
        return [parent(parent(parent(a, b), parent(c, d)), e)[1].tolist() for a, b, c, d, e in rows]

    truth = steps(read([folder / "truth.fa"]))
    inputs = [[file] for file in folder.glob("*.vcf.gz") if "without" not in file.name]
    inputs += (sorted(own.iterdir()) for own in folder.glob("*-gvcf"))
    assert (len(trees), len(inputs)) == (15, 8)
    for files in inputs:
        assert steps(found := read(files)) == truth, files[0]
        assert "merge -0" not in str(found.warnings)
    merged = read_alignment((folder / "merged-without-reference-calls.vcf.gz").read_bytes())
    assert "bcftools merge -0" in merged.warnings[-1]


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        (["2 . C T . . . GT 1 . .", "2 . C G . . . GT . 1 0"], "ATGTACGT AGGTACGT ANGTACGT"),
        (
            ["2 . C T,* . . . GT 1 2 1/2", "2 . C G,* . . . GT 2 1 2/1"],
            "ATGTACGT AGGTACGT AKGTACGT",
        ),
        (["2 . CGT C . . . GT 1 . .", "3 . G A,* . . . GT 2 1 0"], "ACNNACGT ACATACGT ACGNACGT"),
        (["2 . C * . . . GT 1 0 0"], "ANGTACGT ACGTACGT ACGTACGT"),
        (["2 . C T . . . GT . 0 0", "2 . C G . low . GT 1 0 0"], "ANGTACGT ACGTACGT ACGTACGT"),
        (["2 . CGTAC TGTC,TGTTTAC . . . GT 1 2 0"], "ATGTNCGT ATGTACGT ACGTACGT"),
        (["2 . CGTACG CTATG . . CIGAR=1M1D2M1X1M GT 1 0 0"], "ACNTATGT ACGTACGT ACGTACGT"),
        (["2 . CGT A,CGTT . . CIGAR=3M,9M GT 1 2 0"], "ANNNACGT ACGTACGT ACGTACGT"),
        (["2 . C <DEL>,<DEL> . . SVLEN=-2,4 GT 1 2 0"], "ACNNACGT ACNNNNGT ACGTACGT"),
        (["2 . C <DUP>,<INS:ME> . . END=6;SVLEN=4,300 GT 1 2 ."], "ACGTACGT ACGTACGT ACGTACGT"),
        (["2 . C <INV> . . CIEND=0,1;END=4 GT 1 0 0"], "ACNNACGT ACGTACGT ACGTACGT"),
        (["2 . C T,- . . . AB T - G"], "ATGTACGT ANGTACGT AGGTACGT"),
        (["2 . C T . . . GT:DP 0:0 1:. 1"], "ANGTACGT ATGTACGT ATGTACGT"),
        (["2 . C T,G . . . GT:AD 1:9,1,0 1:1,2,7 0/1:9,1,0"], "ACGTACGT ANGTACGT AYGTACGT"),
        (["2 . C T . . . GT:FREQ 1:4% 1:50% 1:3,5%"], "ACGTACGT ATGTACGT ACGTACGT"),
        (["2 . C <*> . . END=4 GT:DP 0:0 0:0 0:0"], "ANNNACGT ANNNACGT ANNNACGT"),
        (["2 . C <*> . . END=4 DP:MIN_DP 9:9 9:0 ."], "NCGTNNNN NNNNNNNN NNNNNNNN"),
        (["2 . C . . . . GT 0 0 0", "5 . A . . . . GT 0 0 0"], "ACGTACGT ACGTACGT ACGTACGT"),
        ([f"{at} . N . . . . GT 0 0 0" for at in (1, 2, 3, 6)], "ACGNNCNN ACGNNCNN ACGNNCNN"),
        (
            ["1 . A <*> . . . GT:LEN 0:6 0:2 0:3", "3 . G T . . . GT . 1 ."],
            "ACGTACNN ACTNNNNN ACGNNNNN",
        ),
    ],
)
def test_what_callers_mean(records, expected):
    found = rows(vcf("a b c", *records), reference=REFERENCE)
    assert [row[:8] for row in found] == expected.split()


def test_the_thresholds():
    file = vcf("a", "2 . C T . . DP=9 GT:ALT_FREQ 1:0.3", "3 . G T . . DP=4 GT:ALT_FREQ 1:0.7")
    for options, expected in [
        ({}, "ACT"),
        ({"min_frequency": 0.3}, "ATT"),
        ({"min_frequency": 0.8}, "ACN"),
        ({"min_depth": 5, "min_frequency": 0}, "ATN"),
    ]:
        assert rows(file, reference=REFERENCE, **options)[0][:3] == expected
    bare = read_alignment(vcf("a", "2 . C T . . . GT 1"), min_depth=5, min_frequency=0.9)
    assert ["does nothing" in warning for warning in bare.warnings] == [True, True]


def test_samples_without_names_take_those_of_their_files():
    files = [
        NamedBytes(vcf("", "2 . C T . . AF=1", "3 . G A . . AF=0.1").encode(), "a.1.vcf"),
        NamedBytes(vcf("", "2 . C T,G . . AF=0.1,0.9").encode("utf-16"), "b.vcf"),
        NamedBytes(vcf("SAMPLE", "3 . G A . . . GT 1").encode(), "c.g.vcf.gz"),
    ]
    found = read_alignment(files, reference=REFERENCE)
    assert found.taxa == ("a.1", "b", "c")
    assert [row[:3] for row in rows_in(found)] == ["ATG", "AGG", "ACA"]


@pytest.mark.parametrize("seed", range(24))
def test_any_cut_by_sample_or_chromosome_gives_the_whole(seed):
    rng = random.Random(seed)
    genome = {name: "".join(rng.choices("ACGT", k=rng.randint(3, 6))) for name in "xyz"}
    reference = "".join(f">{name}\n{bases}\n" for name, bases in genome.items())
    calls = {
        (name, site, base): dict(zip("abcd", rng.choices("0011.", k=4), strict=True))
        for name, bases in genome.items()
        for site, base in rng.sample(list(enumerate(bases, 1)), 2)
    }

    def file(samples, names):
        records = [
            f"{name} {site} . {base} {'AC'[base == 'A']} . . . GT {' '.join(map(own.get, samples))}"
            for (name, site, base), own in calls.items()
            if name in names
        ]
        rng.shuffle(records)
        contigs = {name: len(bases) for name, bases in genome.items()} if seed % 2 else None
        return vcf(" ".join(samples), *records, contigs=contigs)

    whole = read_alignment(file("abcd", "xyz"), reference=reference)
    cuts = rng.choice([["abcd"], ["ca", "db"], "abcd"]), rng.choice([["xyz"], ["y", "zx"], "xyz"])
    files = [file(*cut) for cut in itertools.product(*cuts)]
    rng.shuffle(files)
    later = with_reference(read_alignment(files), *reference_genome(reference))
    for found in read_alignment(files, reference=reference), later:
        assert dict(zip(found.taxa, rows_in(found), strict=True)) == dict(
            zip("abcd", rows_in(whole), strict=True)
        )
        assert decode(GenomeAlignment, encode(found)).chromosomes[1].name == "y"


def test_a_chromosome_that_a_file_lacks():
    plasmid = vcf("a", "2 . C T . . . GT 1", "plasmid 3 . C A . . . GT 1")
    for other, expected in [
        (vcf("b", "2 . C G . . . GT 1"), "AGGTACGGCC"),
        (vcf("b", "2 . C G . . . GT 1", contigs={"chr": 6}), "AGGTACNNNN"),
        (vcf("b", "1 . A <*> . . END=5 GT 0"), "ACGTANNNNN"),
    ]:
        assert rows([plasmid, other], reference=TWO) == ["ATGTACGGAC", expected]
        later = with_reference(read_alignment([plasmid, other]), *reference_genome(TWO))
        assert rows_in(later)[1][:9] == expected[:9]


def test_a_backbone_keeps_its_order_and_refuses_samples_on_another_chromosome():
    backbone = read_alignment(vcf("a", "2 . C T . . . GT 1", "plasmid 1 . G A . . . GT 0"))
    sample = read_alignment(vcf("b", "plasmid 1 . G A . . . GT 1", "3 . G T . . . GT 1"))
    whole = stacked_genomes([backbone, sample], keeps_masks=True)
    assert rows_in(whole) == ["NTGG", "NCTA"]
    assert "new numbers" in whole.warnings[0]
    with pytest.raises(InputError, match="chromosome 'other', but the backbone"):
        stacked_genomes(
            [backbone, read_alignment(vcf("b", "other 2 . C T . . . GT 1"))], keeps_masks=True
        )


@pytest.mark.parametrize(
    ("files", "reference", "message"),
    [
        ([vcf("a", "other 1 . A T . . . GT 1")], TWO, "line 3: .* no sequence named 'other'"),
        ([vcf("a", "plasmid 5 . A T . . . GT 1")], TWO, "position 5 is past the end"),
        ([vcf("a")], TWO + TWO, "line 5: 'chr' occurs twice"),
        ([vcf("a", "1 . A T . . . GT 1")] * 2, TWO, "there already"),
        ([vcf(name, contigs={"chr": size}) for name, size in [("a", 5), ("b", 6)]], None, "has 5"),
    ],
)
def test_chromosomes_that_do_not_match_are_refused(files, reference, message):
    with pytest.raises(InputError, match=message):
        read_alignment(files, reference=reference)


def test_a_long_genome_scores_as_a_short_one_does():
    def score(step):
        records = [
            f"{step} . C <DEL> . . END={3 * step} GT 1 0 0 0",
            f"{2 * step} . C T . . . GT 0 1 0 1",
            f"{4 * step} . C T . . . GT 1 . 1 0",
            f"{5 * step} . C . . . END={9 * step} GT . . . .",
        ]
        found = fewsteps.Local().score(alignment=vcf("a b c d", *records), tree="((a,b),(c,d));")
        return found["score"], [steps for steps in found["site_scores"] if steps]

    assert score(150_000) == score(1) == (2, [1, 1])
