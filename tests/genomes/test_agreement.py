"""Genomes that are held as differences get the answers that the same matrix gets."""

import random

import numpy as np
import pytest

import fewsteps
from fewsteps.formats import read_alignment, write_newick
from fewsteps.genomes.alignment import GenomeAlignment
from fewsteps.scoring.prepare import prepare
from tests.twins import sankoff
from tests.twins.genomes import Outbreak
from tests.twins.trees import random_tree

local = fewsteps.Local(progress=False)
SHAPES = [(2,), (2, 2, 3, 6), (1, 2, 2, 4)]


def case(seed, **options):
    rng = random.Random(seed)
    data = Outbreak.random(rng, rng.randint(3, 25), rng.randint(2, 45), **options)
    tree = random_tree(rng, sorted(data.rows), rng.choice(SHAPES))
    return rng, data, tree


def rounded(value):
    if isinstance(value, dict):
        return {
            key: rounded(own) for key, own in value.items() if key not in ("provenance", "newick")
        }
    if isinstance(value, list):
        return list(map(rounded, value))
    return round(value + 1e-10, 7) if isinstance(value, float) else value


@pytest.mark.parametrize("seed", range(40))
def test_scores_indices_and_the_hash_are_the_same_in_every_format(seed):
    _, data, tree = case(seed)
    newick, reference = write_newick(tree), data.reference_fasta
    expected = rounded(local.score(data.fasta, newick))
    assert isinstance(read_alignment(data.maple), GenomeAlignment)
    assert rounded(local.score(data.maple, newick)) == expected
    assert rounded(local.score(data.fasta, newick, reference=reference)) == expected
    for diploid in False, True:
        found = local.score(data.vcf(diploid=diploid), newick, reference=reference)
        assert rounded(found) | {"warnings": []} == expected
    problem = prepare(read_alignment(data.fasta)).problem
    assert expected["score"] == np.dot(sankoff.pattern_steps(problem, tree), problem.weights)


@pytest.mark.parametrize("method", ["mpr", "acctran", "deltran"])
@pytest.mark.parametrize("seed", range(40))
def test_reconstructions_are_the_same(seed, method):
    rng, data, tree = case(seed, missing="N-?")
    given = {"method": method, "weights": rng.choices([0, 1, 1, 2.5], k=len(data.reference))}
    given |= {"first_pass": True} if seed % 8 == 0 else {}
    found, expected = (
        local.reconstruct(file, write_newick(tree), **given) | {"warnings": []}
        for file in (data.maple, data.fasta)
    )
    assert rounded(found) == rounded(expected)


@pytest.mark.parametrize(
    "given",
    [
        {"gaps": "state"},
        {"step_matrix": "transition_transversion"},
        {"concavity": 3},
        {"concavity": 3, "extended_weights": True},
        {"exclude_sites": "uninformative 2"},
        {"exclude_taxa": ["s0", "s1"]},
        {"polymorphism": "counted"},
        {"root_state": "A"},
        {"partitions": [{"sites": "1-9", "weight": 2}, {"sites": "10-12", "name": "b"}]},
    ],
    ids=str,
)
def test_every_cost_field_means_the_same(given):
    rng = random.Random(1)
    data = Outbreak.random(rng, 14, 30, missing="N-?")
    trees = "".join(write_newick(random_tree(rng, sorted(data.rows))) for _ in range(70))
    for operation in local.score, local.compare:
        assert rounded(operation(data.maple, trees, **given)) == rounded(
            operation(data.fasta, trees, **given)
        )


def test_the_operations_that_need_the_whole_matrix_take_genomes_too():
    data = Outbreak.random(random.Random(2), 9, 40)
    found, expected = (
        (
            local.support(file, replicates=5)["clades"],
            local.analyze(file, support=["bremer"])["newick"],
            local.search(file, collapse=False)["trees"],
            local.reconstruct(file, local.search(data.fasta)["trees"], common=True)["nodes"],
            local.figure(local.search(data.fasta)["trees"][0], file, changes=True, character=3),
            local.text("cells", None, alignment=file, first_site=3, rows=4)[0],
        )
        for file in (data.maple, data.fasta)
    )
    assert found == expected


def test_changes_come_as_mutations_with_the_sites_that_change_most():
    maple = ">reference\nACCT\n>a\nt 2\n>b\n>c\nt 2\ng 4\n>d\n>e\n>f\n"
    tree = "((a,b,e),(c,d,f));"
    reply = local.reconstruct(maple, tree)
    mutations = {n["name"]: [c["mutation"] for c in n["changes"]] for n in reply["nodes"]}
    assert (mutations["a"], mutations["c"]) == (["C2T"], ["C2T", "T4G"])
    assert reply["recurrent_sites"] == [{"site": 2, "steps": 2}]
    table, _ = local.text("reconstruct", "recurrent", alignment=maple, tree=tree)
    assert table.splitlines() == ["site\tsteps\tchanges", "2\t2\tC>T 2"]
    masked = local.reconstruct(maple, tree, exclude_sites="2")
    assert (masked["score"], masked["recurrent_sites"]) == (1, [])


def test_a_long_genome_lists_only_its_variable_sites(tmp_path):
    header = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c\n"
    vcf = f"{header}x 7 . A G . . . GT 1 0 0\nx 1200000 . C T . . . GT 0 1 0\n".replace(" ", "\t")
    reply = local.score(vcf, "(a,b,c);")
    assert (reply["sites"], reply["site_scores"]) == ([7, 1_200_000], [1, 1])
    local.analyze(vcf, tmp_path, support=["bremer"])
    rows = (tmp_path / "characters.tsv").read_text().splitlines()
    assert [row.split("\t")[0] for row in rows] == ["site", "7", "1200000"]
    assert "1,200,000 DNA characters" in (tmp_path / "report.html").read_text()
    nodes = local.reconstruct(vcf, "(a,b,c);")["nodes"]
    assert (nodes[2]["changes"][0]["mutation"], nodes[2]["states"]) == ("C1200000T", [])
    assert local.reconstruct(vcf, "(a,b,c);", sites="7-8")["nodes"][1]["states"] == ["G", "ACGT"]
