"""A whole analysis: its result, its files and its report."""

import csv
import json
import random
import re
import shutil
import subprocess

import dendropy
import pytest

import fewsteps
from fewsteps.figures.strips import strips_of
from fewsteps.formats import read_trees
from fewsteps.jobs.shared_progress import OtherChains
from fewsteps.operations.analysis import AnalysisRequest, analysis
from fewsteps.operations.catalog import job_kinds
from fewsteps.operations.context import Context
from fewsteps.operations.fields.loading import request_from_json
from fewsteps.operations.jobs import JobOutcome
from fewsteps.operations.report.findings import Findings
from tests.problems import random_fasta
from tests.search.helpers import through_the_store

LOCAL = fewsteps.Local()
TAG = "<b>{x}"
MATRIX = f"""#NEXUS
begin data; dimensions ntax=9 nchar=8; format symbols="012";
charstatelabels 1 '{TAG}tail' / short long, 2 wing / none small large;
matrix
out   00000000
a     10000001
b     11000001
c     11100001
d     12110000
e     12111000
f     12111100
g     12111110
'{TAG}' 1??????? ; end;
begin assumptions; typeset * t = ord: 2; wtset * w = 2: 3-4; exset * x = 8; end;
"""
FILES = {
    "report.html", "trees.nwk", "consensus.nwk", "consensus.nex", "figure.svg", "figure.pdf",
    "characters.tsv", "synapomorphies.tsv", "methods.txt", "result.json",
}  # fmt: skip


@pytest.fixture
def one_core(monkeypatch):
    """Spares a local job the start of further processes. The tests without this cover those."""
    monkeypatch.setattr("fewsteps.client.local_jobs.usable_cores", lambda: 1)


def table(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def test_an_analysis_is_made_of_the_other_operations(either):
    found = either.analyze(MATRIX, outgroup="out", support=["symmetric", "bremer"], replicates=30)
    search = either.search(MATRIX, outgroup="out")
    assert (found["search"]["trees"], found["score"]) == (search["trees"], search["score"])
    assert found["rogues"]["rogues"] == either.rogues(search["trees"])["rogues"] == [TAG]
    assert (found["all_trees_summarised"], found["summarised_trees"]) == (
        True,
        len(search["trees"]),
    )

    fields = {"outgroup": "out", "exclude_taxa": TAG}
    found = either.analyze(MATRIX, support="symmetric,bremer", replicates=30, **fields)
    for method, more in ("symmetric", {"replicates": 30}), ("bremer", {}):
        clades = either.support(MATRIX, method=method, **more, **fields)["clades"]
        assert sorted(map(str, found["supports"][method]["clades"])) == sorted(map(str, clades))
    nodes = either.reconstruct(MATRIX, found["search"]["trees"], common=True, **fields)["nodes"]
    assert sorted(
        (own["site"], own["to"]) for c in found["clades"] for own in c["synapomorphies"]
    ) == sorted((own["site"], own["state"]) for node in nodes for own in node["synapomorphies"])
    assert found["support_order"] == ["symmetric", "symmetric_gc", "bremer"]


@pytest.mark.usefixtures("one_core")
def test_the_files_say_what_was_assumed_and_keep_names_as_text(either, tmp_path):
    found = either.analyze(MATRIX, tmp_path, replicates=10, name=TAG)
    assert {path.name for path in tmp_path.iterdir()} == FILES | {"reduced.nwk"}
    assert json.loads((tmp_path / "result.json").read_text()) == found
    report, methods = ((tmp_path / name).read_text() for name in ("report.html", "methods.txt"))
    assert (TAG in report, "of &lt;b&gt;{x}</h1>" in report, "Reduced" in report) == (
        False,
        True,
        True,
    )
    for sentence in (
        "Character 2 was treated as ordered. Characters 3-4 were given weight 2. Character 8 was",
        "No outgroup was named, so trees are shown rooted on out.",
        f"{TAG} was pruned from the trees",
    ):
        assert sentence in methods
    assert [row["type"] for row in table(tmp_path / "characters.tsv")[:2]] == [
        "unordered",
        "ordered",
    ]
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")

    either.analyze(MATRIX, tmp_path, replicates=10, exclude_taxa=TAG)
    assert {path.name for path in tmp_path.iterdir()} == FILES
    rows = [row for row in table(tmp_path / "synapomorphies.tsv") if row["label"] == "wing"]
    assert [(row["from_label"], row["to_label"]) for row in rows] == [
        ("none", "small"),
        ("small", "large"),
    ]


@pytest.mark.usefixtures("one_core")
def test_other_programs_read_the_supports_and_the_lengths(tmp_path):
    found = LOCAL.analyze(MATRIX, tmp_path, replicates=10, exclude_taxa=TAG)
    expected = next(own["supports"] for own in found["clades"] if own["taxa"] == ["f", "g"])
    label = f"{round(expected['bootstrap'])}/1"
    tree = dendropy.Tree.get(path=tmp_path / "consensus.nex", schema="nexus")
    node = tree.mrca(taxon_labels=["f", "g"])
    assert (node.label, node.edge.length, node.annotations.get_value("bremer")) == (label, 1, "1")
    for name in "consensus.nex", "consensus.nwk", "trees.nwk":
        assert label in read_trees((tmp_path / name).read_text())[0].names
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    script = "for (t in c(ape::read.nexus('consensus.nex'), ape::read.tree('consensus.nwk'))) "
    script += "cat(t$node.label, sum(t$edge.length), '\\n')"
    for line in subprocess.check_output(
        ["Rscript", "-e", script], cwd=tmp_path, text=True
    ).splitlines():
        assert line.split()[-2:] == [label, str(found["score"])]


@pytest.mark.usefixtures("one_core")
def test_each_group_is_listed_with_the_concavities_that_have_it(either):
    fasta = random_fasta(9, 40)
    found = either.analyze(fasta, concavity=[0.1, 500], support="none", effort=1)
    alone = {own: either.search(fasta, concavity=own, effort=1) for own in (0.1, 500)}

    def groups(concavity):
        tree = alone[concavity]["consensus"]
        return [own["taxa"] for own in either.consensus(tree, outgroup="t0")["clades"]]

    assert groups(0.1) != groups(500)
    assert (found["score"], found["supports"]) == (alone[0.1]["score"], {})
    for concavity in 0.1, 500:
        listed = [
            own["taxa"] for own in found["weighted_groups"] if concavity in own["concavities"]
        ]
        assert sorted(listed) == sorted(groups(concavity))


@pytest.mark.usefixtures("one_core")
def test_a_required_group_has_no_support(tmp_path):
    found = LOCAL.analyze(MATRIX, tmp_path, outgroup=["out", "g"], replicates=5)
    required = next(own for own in found["clades"] if own["taxa"] == ["g", "out"])
    assert (required["constrained"], required["supports"]) == (True, {})
    assert "required to be a group" in found["provenance"]["methods"]
    forbidding = LOCAL.analyze(MATRIX, constraint="(f,g);", constraint_mode="absent", replicates=5)
    assert (list(forbidding["supports"]), "no Bremer" in forbidding["warnings"][0]) == (
        ["bootstrap"],
        True,
    )


@pytest.mark.usefixtures("one_core")
def test_a_short_list_of_trees_is_not_taken_for_them_all():
    short, whole = (LOCAL.analyze(MATRIX, support="none", max_trees=most) for most in (2, 100))
    assert (short["search"]["truncated"], short["rogues"]) == (True, whole["rogues"])
    assert "list of trees is incomplete" in short["provenance"]["methods"]
    stars = "".join(f">t{number}\n{'AC'[number % 2] * 2}\n" for number in range(20))
    many = LOCAL.analyze(stars, support="none")
    assert (many["all_trees_summarised"], many["rogues"]["rogues"]) == (False, [])
    assert "a sample of" in many["provenance"]["methods"]


@pytest.mark.parametrize(
    ("matrix", "fields"),
    [
        (">a\nA\n>b\nC\n", {}),
        (">a\nA\n>b\nC\n>c\nC\n", {}),
        (">a\nA\n>b\nA\n>c\nA\n>d\nA\n", {}),
        (MATRIX, {"model": "irreversible"}),
        (MATRIX, {"model": "dollo", "collapse": True}),
        (MATRIX.replace("12111000", "1-111000"), {"gaps": "inapplicable", "concavity": 3}),
        ("xread 2 5 &[cont] a 1 2\nb 1.5 2-3\nc 3 4\nd 4 ?\ne 5 9\n;", {}),
        (MATRIX, {"method": "heuristic", "parallel": 2, "time_limit": 1e-6}),
    ],
)
def test_every_criterion_and_size_gets_a_report(matrix, fields, tmp_path):
    found = LOCAL.analyze(matrix + "\n", tmp_path, replicates=4, **fields)
    assert {path.name for path in tmp_path.iterdir()} >= FILES
    assert (
        "time_limit" in fields or found["score"] == LOCAL.search(matrix + "\n", **fields)["score"]
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"support": ["bayes"]}, "support: must be one of"),
        ({"support": "bremer", "replicates": 5}, "replicates: has no meaning"),
        ({"concavity": [3, 0]}, "concavity: must be"),
        ({"name": "a\tb"}, "name: must be 1 to 200"),
    ],
)
def test_bad_fields_are_refused(either, fields, message):
    with pytest.raises(fewsteps.InputError, match=message):
        either.analyze(MATRIX, **fields)


def test_a_name_labels_a_job_and_is_no_part_of_its_key(client, tmp_path):
    (path := tmp_path / "NC_1.47.fasta").write_text(random_fasta(7, 31))
    first = client.submit_analysis(path, replicates=3)
    client.wait(first["id"])
    second = client.submit_analysis(path, replicates=3, name="again")
    assert (second["id"], second["cached"], second["name"]) == (first["id"], True, "again")
    assert client.job(first["id"])["name"] == "NC_1.47.fasta"
    with pytest.raises(fewsteps.InputError, match="only an analysis"):
        client.wait(job := client.submit_search(path)["id"]) and client.result_file(job, "html")


@pytest.mark.usefixtures("one_core")
def test_an_analysis_that_is_cut_off_anywhere_has_a_partial_result_and_the_same_end():
    """Each chain is stopped after every step, and goes on from its stored state or an older one."""
    fields = {"alignment": random_fasta(11, 12), "replicates": 6, "concavity": [3, 9], "effort": 1}
    plan = analysis(request_from_json(AnalysisRequest, fields), Context())
    problem, kind, rng, saved = plan.prepared.problem, job_kinds()["analysis"], random.Random(1), {}
    (strategy,) = kind.strategies

    def findings():
        result = strategy.combine(problem, plan.settings, list(saved.values()))
        result = kind.decode_result(kind.encode_result(result))
        outcome = JobOutcome(kind, result, True, "", (), (), plan.record, None, lambda: problem)
        return Findings(result, outcome)

    for chain in range(len(plan.settings.stages())):
        is_finished = False
        while not is_finished:
            others = OtherChains(lambda report: None, saved.get)
            work = strategy.start(problem, plan.settings, chain, saved.get(chain), others)
            work.advance(0, lambda progress: True)
            if rng.random() < 0.8:
                saved[chain], is_finished = through_the_store(work.save()), work.finished
        assert "not run to its end" in findings().warnings[-1]
    expected, found = LOCAL.analyze(fields.pop("alignment"), **fields), findings()
    assert [node.supports for node in found.nodes[1:]] == [
        own["supports"] for own in expected["clades"]
    ]
    assert found.result.changes.tree_count == expected["summarised_trees"]


def test_results_draw_themselves_in_a_notebook(either):
    tree = (found := either.search(MATRIX))["consensus"]
    for result in found, either.consensus(tree), either.figure(tree), fewsteps.search_trees(MATRIX):
        assert ">out</text>" in result._repr_svg_()
    assert json.loads(json.dumps(found)) == found


def test_a_long_report_is_printed_in_strips_that_cut_no_text():
    svg = LOCAL.figure("(" + ",".join(f"(a{n},b{n})99" for n in range(100)) + ");")
    strips, lines = (
        strips_of(svg, 500),
        [float(y) + 16 for y in re.findall(r'<text x="\S+" y="(\S+)"', svg)],
    )
    assert (len(strips), max(height for _, _, height in strips) <= 515) == (7, True)
    assert not [y for y in lines for top, _, _ in strips if y - 6 < top < y + 2]
