"""`Client` and `Local` take the same arguments, and give the same replies and refusals."""

import io
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import dendropy
import numpy as np
import pytest
from Bio import Align, AlignIO, Phylo, SeqIO

import fewsteps
from fewsteps.data.files import NamedBytes
from tests.problems import random_fasta
from tests.servers import ROOT

FASTA = ">a_1\nAAG\n>b\nAAG\n>c\nCCG\n>d\nCCT\n"
NEWICK = "((a_1,b),(c,d));"
TWO_TREES = "((a_1:1,b:2)90:1,(c:1,d:4):1);((a_1:1,c:1):2,(b:1,d:1):1);"
MORPHOLOGY = ROOT / "examples/morphology.nex"
DNA, DNA_TREE = ROOT / "examples/dna.fasta", ROOT / "examples/dna.nwk"
NOISE = random_fasta(14, seed="both")

CALLS = [
    ("score", [DNA, DNA_TREE], {"step_matrix": ROOT / "examples/step_matrix.txt"}),
    ("score", [FASTA, "((a_1,b),(c,x));"], {"prune": True, "weights": [1, 0.5, 0]}),
    ("reconstruct", [FASTA, TWO_TREES], {"first_pass": True, "cost_vectors": True}),
    ("reconstruct", [FASTA, NEWICK], {"sites": [1], "page_size": 1, "outgroup": "c,d"}),
    ("reconstruct", [FASTA, TWO_TREES], {"common": True, "method": "deltran"}),
    ("consensus", [TWO_TREES], {"method": "majority", "outgroup": ["b"]}),
    ("root", [TWO_TREES], {"method": "midpoint"}),
    ("compare", [FASTA, TWO_TREES], {}),
    ("compare", [None, TWO_TREES], {"rooted": True}),
    ("figure", [TWO_TREES], {"style": "phylogram", "title": "<b>"}),
    ("figure", [DNA_TREE, DNA], {"changes": True, "character": 2}),
    ("text", ["score", "csv"], {"alignment": FASTA, "tree": "((a_1,b),(c,x));", "prune": True}),
    ("text", ["reconstruct", "fasta"], {"alignment": FASTA, "tree": TWO_TREES}),
    ("text", ["root", None], {"tree": NEWICK, "outgroup": "b"}),
    ("search", [MORPHOLOGY], {"outgroup": "Ancestor", "collapse_rule": "max_length"}),
    ("search", [MORPHOLOGY], {"method": "exhaustive", "max_trees": 1}),
    ("search", [NOISE], {"method": "heuristic", "parallel": 3, "seed": 4}),
    ("search", [NOISE], {"method": "heuristic", "constraint": "((t1,t2),t3,t4);"}),
    ("support", [NOISE], {"replicates": 40, "outgroup": "t3"}),
    ("support", [DNA, DNA_TREE], {"method": "jackknife", "replicates": 9, "parallel": 5}),
    ("support", [MORPHOLOGY], {"method": "bremer"}),
]
CASES = [
    pytest.param(case, id=case["id"])
    for path in sorted((ROOT / "tests/cases").glob("*.json"))
    for case in json.loads(path.read_text())
    if case["endpoint"] != "alignments"
]

# Times differ, and only a service remembers backbones and the trees of earlier requests.
VARYING = ("seconds", "history", "best_known_score", "best_known_tree", "shorter_tree_known")
VARYING += ("backbone_id",)


def outcome(call, *arguments, **given):
    try:
        reply = call(*arguments, **given)
    except fewsteps.InputError as error:
        return str(error), error.field, error.file_format, error.line, error.cause
    if isinstance(reply, dict):
        return {name: None if name in VARYING else value for name, value in reply.items()}
    return reply


@pytest.mark.parametrize(("method", "arguments", "given"), CALLS)
def test_the_replies_are_equal(fresh_client, method, arguments, given):
    served = outcome(getattr(fresh_client, method), *arguments, **given)
    assert outcome(getattr(fewsteps.Local(), method), *arguments, **given) == served
    assert isinstance(served, dict | str) or (method, len(served)) == ("text", 2), served


def as_sources(files):
    if isinstance(files, list):
        return list(map(as_sources, files))
    if isinstance(files, dict):
        return NamedBytes(files["text"].encode(), files["name"])
    return files.encode()


@pytest.mark.parametrize("case", CASES)
def test_the_worked_examples_and_traps_come_out_the_same(fresh_client, case):
    given = {
        name: as_sources(value) if name in ("alignment", "tree", "samples") else value
        for name, value in case["request"].items()
    }
    if case["endpoint"] in ("consensus", "root"):
        given["trees"] = given.pop("tree")
    method = "place" if case["endpoint"] == "placements" else case["endpoint"]
    served = outcome(getattr(fresh_client, method), **given)
    assert outcome(getattr(fewsteps.Local(), method), **given) == served
    assert isinstance(served, tuple) == ("status" in case["expect"]) or "or_names" in case


def test_every_kind_of_source_gives_the_same_score(either, tmp_path):
    (tmp_path / "a (1).fasta").write_text(FASTA)
    (tmp_path / "t.nwk").write_text(NEWICK)
    alignments = [
        FASTA,
        FASTA.encode("utf-16"),
        tmp_path / "a (1).fasta",
        str(tmp_path / "a (1).fasta"),
        {"a 1": "AAG", "b": "AAG", "c": "CCG", "d": "CCT"},
        {"a_1": [0, 0, 0], "b": np.array([0, 0, 0]), "c": (1, 1, 0), "d": list("111")},
        io.BytesIO(FASTA.encode()),
        AlignIO.read(io.StringIO(FASTA), "fasta"),
        Align.read(io.StringIO(FASTA), "fasta"),
        SeqIO.parse(io.StringIO(FASTA), "fasta"),
        dendropy.DnaCharacterMatrix.get(data=FASTA, schema="fasta"),
    ]
    trees = [
        [NEWICK],
        [tmp_path / "t.nwk"],
        Phylo.read(io.StringIO(NEWICK), "newick"),
        dendropy.Tree.get(data=NEWICK, schema="newick"),
        dendropy.TreeList.get(data=NEWICK, schema="newick"),
    ]
    for alignment, tree in [*((a, NEWICK) for a in alignments), *((FASTA, t) for t in trees)]:
        assert either.score(alignment, tree, weights=np.array([1, 2, 0.5]))["scores"] == [3.5]


def test_numbers_and_partitions_may_be_given_as_python_has_them(either):
    assert (
        either.score(FASTA, NEWICK, weights=[Fraction(1, 3), Decimal("0.5"), 0])["score"] == 5 / 6
    )
    costs = ROOT / "examples/step_matrix.txt"
    partitions = [
        {"sites": range(1, 3), "step_matrix": costs, "model": None},
        {"sites": 3, "step_matrix": str(costs), "weight": np.int64(2)},
    ]
    assert either.score(FASTA, NEWICK, partitions=partitions)["score"] == 10


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        ({"alignment": "absent.fasta"}, "alignment", "cannot read 'absent.fasta'"),
        ({"tree": ROOT}, "tree", "directory"),
        ({"alignment": 7}, "alignment", "not int"),
        ({"alignment": None}, "alignment", "required"),
        ({"alignment": "A" * 5000}, "alignment", "cannot read"),
        ({"alignment": "a\0b"}, "alignment", "null"),
        ({"tree": "(\ud800,b);\n"}, "tree", "not valid text"),
        ({"tree": [3.5]}, "tree", "not float"),
        ({"step_matrix": [[0, 1], [1, 0]]}, "step_matrix", '"states"'),
        ({"step_matrix": np.eye(4)}, "step_matrix", '"states"'),
        ({"step_matrix": "absent.txt"}, "step_matrix", "cannot read"),
        ({"partitions": [{"sites": "1", "step_matrix": [[0]]}]}, "partitions", '"states"'),
        ({"partitions": [{"site": "1"}]}, "partitions", "sites"),
        ({"weights": [1, object(), 1]}, "weights", "type object"),
        ({"weights": [1, 2j, 1]}, "weights", "complex"),
        ({"weights": [1, np.nan, 1]}, "weights", "site 2"),
        ({"gaps": 5}, "gaps", "missing, state"),
        ({"model": "wagner"}, "model", "unordered"),
        ({"modle": "ordered"}, "modle", "did you mean model?"),
        ({"outgroup": "a_1,x"}, "outgroup", "no taxon is named 'x'"),
    ],
)
def test_bad_input_is_an_input_error_that_names_the_field(either, given, field, words):
    with pytest.raises(fewsteps.InputError) as caught:
        either.score(**{"alignment": FASTA, "tree": NEWICK} | given)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.field, words in str(error)) == (field, True), str(error)
    assert str(error).startswith(field)


def test_python_s_own_errors_can_still_be_caught(either):
    with pytest.raises(FileNotFoundError) as caught:
        either.score("absent.fasta", NEWICK)
    assert caught.value.filename == "absent.fasta"
    with pytest.raises(TypeError):
        either.score(FASTA, 7)


def test_a_comma_separates_outgroups_unless_a_taxon_has_that_name(either):
    tree = "((a,b),(c,('a,b',d)));"
    assert either.root(tree, outgroup="a,b")["newick"].startswith("('a,b',(")
    assert either.root(tree, outgroup="b, a")["newick"].startswith("((a,b),(")
    assert either.root(tree, outgroup=["a,b", "d"])["newick"].startswith("(('a,b',d),(")
