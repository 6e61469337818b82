"""Which engine a request gets, and what a field that needs the matrix does to a search."""

import random

import pytest

import fewsteps
from fewsteps.formats import read_trees
from fewsteps.formats.newick import write_newick
from fewsteps.operations.context import Context
from fewsteps.operations.fields.loading import request_from_json
from fewsteps.operations.fields.searches import SearchRequest
from fewsteps.operations.search import search
from fewsteps.search.chain import Search
from fewsteps.search.result import search_result
from tests.search.helpers import clades, through_the_store
from tests.servers import ROOT
from tests.twins.genomes import Outbreak

LOCAL = fewsteps.Local(progress=False)
DATA = Outbreak.random(random.Random(5), 120, 300, changes=3)
APART = "((s0,s77),(s5,s41));"


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"max_trees": 5}, "max_trees"),
        ({"collapse": False}, "collapse"),
        ({"concavity": 3}, "concavity"),
        ({"gaps": "state"}, "gaps"),
        ({"step_matrix": "transition_transversion"}, "model or step_matrix"),
    ],
    ids=str,
)
def test_the_matrix_search_starts_from_the_genome_search_s_tree(given, field):
    default = LOCAL.search(DATA.maple, effort=1)
    costs = {name: given[name] for name in given.keys() - {"max_trees", "collapse"}}
    target = LOCAL.score(DATA.maple, default["trees"], **costs)["score"]
    found = LOCAL.search(DATA.maple, effort=1, stop_at_score=target, **given)
    assert found["history"][0]["score"] <= target
    assert (default["provenance"]["engine"], default["hints"]) == ("genomes", [])
    assert found["provenance"]["engine"] == "matrix"
    assert found["hints"] == [
        f"For {field}, the genomes were searched as a matrix too, which is slower."
    ]


@pytest.mark.parametrize("time_limit", [None, 1e-6])
def test_a_constraint_that_the_genome_tree_breaks_is_met(time_limit):
    found = LOCAL.search(
        DATA.maple, constraint=APART, effort=1, time_limit=time_limit, collapse=False, max_trees=1
    )
    taxa = {"s0", "s77", "s5", "s41"}
    groups = {group & taxa for group in clades(*read_trees(found["trees"][0]), rooted=False)}
    assert {"s5", "s41"} in groups
    assert LOCAL.score(DATA.fasta, found["trees"])["score"] == found["score"]


@pytest.mark.parametrize("seed", range(12))
def test_the_first_tree_is_fitted_to_any_constraint(seed):
    chance = random.Random(seed)
    names = chance.sample([f"s{number}" for number in range(120)], chance.choice([6, 20, 120]))
    outgroup, constraint = names[:2], f"({names[0]},{names[1]})"
    for name in names[2:]:
        constraint = f"({constraint},{name})"
    given = {"constraint": f"{constraint};", "outgroup": outgroup}
    found = LOCAL.search(DATA.maple, time_limit=1e-6, collapse=False, max_trees=1, **given)
    compared = LOCAL.compare(None, [found["trees"][0], given["constraint"]], prune=True)
    assert compared["comparisons"][1]["robinson_foulds"] == 0


def test_an_outgroup_that_a_large_genome_tree_breaks_costs_few_steps(shared):
    genomes = shared / "benchmarks/genomes/mpox_cladeIIb.maple.xz"
    found = LOCAL.search(genomes, outgroup=["PP_000ZR18", "PP_000TK2Q"], stop_at_score=5636)
    assert found["score"] <= 5636
    methods = found["provenance"]["methods"]
    assert ("placing one sample at a time" in methods, "TBR" in methods) == (True, False)


def test_a_start_tree_that_is_shorter_under_the_costs_is_not_lost():
    costs = {"concavity": 0.1, "effort": 1, "collapse": False, "max_trees": 1}
    best = LOCAL.search(DATA.maple, **costs)
    again = LOCAL.search(DATA.maple, start_tree=best["trees"][0], time_limit=1e-6, **costs)
    assert again["score"] <= best["score"]


def test_the_first_stage_has_a_partial_result_and_goes_on_from_its_stored_state():
    fields = {"alignment": DATA.maple, "max_trees": 2, "effort": 1}
    plan = search(request_from_json(SearchRequest, fields), Context())
    problem, settings, saved, partial = (
        plan.prepared.problem,
        through_the_store(plan.settings),
        None,
        None,
    )
    while saved is None or saved.stage != "done":
        chain = Search(problem, settings, 0, saved)
        chain.advance(0 if saved is None or saved.stage == "genomes" else 60, lambda progress: True)
        saved = through_the_store(chain.save())
        if saved.stage == "genomes":
            partial = search_result(problem, settings, [saved])
    expected = LOCAL.search(fields.pop("alignment"), **fields)
    assert partial.score >= expected["score"]
    assert (
        list(map(write_newick, search_result(problem, settings, [saved]).trees))
        == expected["trees"]
    )


@pytest.mark.parametrize("given", [{}, {"reference": ROOT / "examples/outbreak/reference.fasta"}])
def test_an_analysis_of_genomes_has_each_concavity_s_own_score(given):
    genomes = ROOT / "examples/outbreak/known.vcf"
    found = LOCAL.analyze(genomes, concavity=[3, 6], support="none", effort=1, **given)
    assert [round(weighting["score"], 4) for weighting in found["weightings"]] == [0.625, 0.4545]


def test_forty_neighbouring_genomes_get_their_proven_tree(shared):
    found = LOCAL.search(shared / "outbreak/40_neighbours.maple")
    assert (found["score"], found["proven_optimal"], found["stopped_by"]) == (65, True, "completed")


def test_identical_taxa_collapse_to_one_tree():
    found = LOCAL.search({f"t{number}": "ACGT" * 5 for number in range(45)}, collapse=True)
    assert (found["tree_count"], found["truncated"], found["trees"][0].count("(")) == (1, False, 1)


def test_a_list_of_ties_that_was_cut_short_says_so():
    rng = random.Random(1)
    rows = {f"t{number}": "".join(rng.choices("AC", [6, 1], k=4)) for number in range(20)}
    found = LOCAL.search(rows, collapse=True, method="heuristic", effort=1)
    assert found["tree_count"] < 100
    assert found["truncated"]
    assert "may be incomplete" in found["provenance"]["methods"]
