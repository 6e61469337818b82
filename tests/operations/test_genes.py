"""Several alignments as one matrix, and the scores of partitions."""

import gzip
import io
import tarfile
import zipfile

import pytest

import fewsteps

GENES = {
    "gene2.fasta": ">a\nAAC\n>b b\nAAC\n>c\nCCA\n>d\nCAA\n".replace("b b", "b"),
    "gene10.v1.phy": "3 2\nd AC\na AA\ne CC\n",
    "skull.tnt": "xread 1 4\na 0\nb 2\nc 1\ne 0\n; ccode + 0;",
}
TREE = "((a,b),c,(d,e));"
SCORES = [("gene2", 3, 3), ("gene10.v1", 2, 2), ("skull", 1, 3)]


def scores(reply):
    return [(own["name"], own["site_count"], own["score"]) for own in reply["partitions"]]


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in sorted(files.items()):
            archive.writestr(f"genes/{name}", text)
    return content.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(f"./{name}")
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return gzip.compress(content.getvalue())


@pytest.fixture
def paths(tmp_path):
    for name, text in GENES.items():
        (tmp_path / name).write_text(text)
    return [tmp_path / name for name in GENES]


def test_genes_are_joined_by_name_from_a_list_or_an_archive(either, paths):
    for source in paths, zipped(GENES | {".DS_Store": "x"}), tarred(GENES):
        found = either.score(source, TREE)
        assert (scores(found), found["score"], found["warnings"]) == (SCORES, 8, [])
        assert found["assumptions"] == [
            "ccode orders character 6, counted from 1 (line 6 of skull)"
        ]
    assert either.search(paths)["score"] <= 8


def test_json_takes_texts_with_or_without_names(service):
    api = service
    named = [{"name": name, "text": text} for name, text in GENES.items()]
    assert scores(api.post("/v1/score", json={"alignment": named, "tree": TREE}).json()) == SCORES
    stored = api.post("/v1/alignments", json={"alignment": list(GENES.values())}).json()
    found = api.post(
        "/v1/score", json={"alignment_id": stored["alignment_id"], "tree": TREE}
    ).json()
    assert (stored["datatype"], scores(found)[1]) == ("mixed", ("gene_2", 2, 2))


def test_a_partition_may_name_a_gene(either, paths):
    found = either.score(paths, TREE, partitions=[{"sites": "gene2", "weight": 2}], concavity=3)
    assert [own["steps"] for own in found["partitions"]] == [6, 2, 3]
    assert sum(own["score"] for own in found["partitions"]) == pytest.approx(found["score"])


@pytest.mark.parametrize(
    "text",
    [
        "DNA, odd = 1-3\\2, 5\n# a remark\nGTR+G{0.5,1}, rest = 2, 4, 6-6\n",
        "#NEXUS\nbegin sets; charset odd = 1-3\\2 5; charset rest = 2 4 6;\ncharpartition p = "
        "HKY: odd, JC: rest; end;",
    ],
)
def test_partitions_come_from_raxml_s_file_or_a_sets_block(either, paths, text):
    assert scores(either.score(paths, TREE, partitions=text))[3:] == [("odd", 3, 3), ("rest", 3, 5)]


def test_what_is_doubtful_in_a_join_is_said(either):
    def warnings(files):
        return " ".join(either.search(zipped(files))["warnings"])

    assert "kept apart: 'a', 'A'" in warnings(GENES | {"z.fa": ">A\nAC\n>b\nAC\n"})
    assert "any taxon of 'z'" in warnings(GENES | {"z.fa": ">x\nAC\n>y\nAC\n"})
    assert "'README.txt' was skipped" in warnings(GENES | {"README.txt": "Three genes."})
    assert "piwe, since the other files" in warnings(
        GENES | {"z.tnt": "piwe=3; xread 1 2 a 0 b 1;"}
    )
    with pytest.raises(
        fewsteps.InputError, match=r"FASTA, line 3: in 'z\.fa': taxon 'b' has 1 sites"
    ):
        warnings(GENES | {"z.fa": ">a\nAC\n>b\nA\n>c\nAC\n"})


def test_files_of_other_taxa_for_one_gene_are_stacked(either):
    found = either.score([">a\nAC\n>b\nAC\n", ">c\nCC\n>d\nCA\n"], "((a,b),(c,d));")
    assert (found["site_scores"], found["partitions"]) == ([1, 1], [])


def test_the_matrices_of_one_file_are_joined_on_request(either):
    block = (
        "begin characters; dimensions newtaxa ntax=3 nchar=1; format datatype={}; matrix {}; end;"
    )
    text = (
        f"#NEXUS\n{block.format('continuous', 'a 1.5 b 2 c 4')}{block.format('dna', 'a A b C c C')}"
    )
    assert either.score(text, "(a,b,c);", matrix="all")["site_scores"] == [2.5, 1]
