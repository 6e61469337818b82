import gzip
import random

import pytest

import fewsteps
from benchmarks.genome_files import Genomes, pruned
from benchmarks.rescoring import Rescorer
from fewsteps.formats import write_newick
from tests.twins.genomes import Outbreak
from tests.twins.trees import random_tree

TREES = ["(a,b,(c,d));", "((a,c),(b,d));", "(a,(b,c),d);"]


@pytest.fixture
def matrix(tmp_path):
    path = tmp_path / "four.phy"
    path.write_text("4 4\na AAR-\nb AAAC\nc GCCC\nd GCTN\n")
    return path


def test_lengths_are_those_worked_out_by_hand(matrix):
    assert Rescorer(matrix, "dna").lengths(TREES) == [4, 6, 6]
    assert Rescorer(matrix, "dna", weighted=True).lengths(TREES) == [6, 10, 10]


@pytest.mark.parametrize(
    ("trees", "fault"),
    [
        (["(a,b,c);"], "lacks taxa"),
        (["(a,b,c,d);"], "not fully resolved"),
        (["(a,b,(c,(d,a)));"], "a taxon twice"),
        (["(a,b,(c,d));", "((d,c),(b,a));"], "the same"),
    ],
)
def test_a_faulty_answer_is_refused(matrix, trees, fault):
    with pytest.raises(ValueError, match=fault):
        Rescorer(matrix, "dna").lengths(trees)


@pytest.mark.parametrize("seed", range(5))
def test_genomes_are_rescored_as_their_matrix_is(seed, tmp_path):
    rng = random.Random(seed)
    data = Outbreak.random(rng, 20, 30, missing="N-")
    (path := tmp_path / "genomes.gz").write_bytes(gzip.compress(data.maple.encode()))
    tree = write_newick(random_tree(rng, sorted(data.rows), (2, 3, 5)))
    assert Genomes(path).length(tree) == fewsteps.Local().score(data.fasta, tree)["score"]
    with pytest.raises(ValueError, match="lacks 1"):
        Genomes(path).length(pruned(tree, ["s3"]))
