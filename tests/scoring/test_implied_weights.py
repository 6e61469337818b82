"""Scores under implied weights, against their definition in exact fractions."""

import csv
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import fewsteps
from fewsteps.data.costs.model import CostModel
from fewsteps.data.matching import match
from fewsteps.formats import read_alignment, read_trees
from fewsteps.scoring.indices import report
from fewsteps.scoring.lengths import score_patterns, tree_lengths
from fewsteps.scoring.prepare import prepare
from tests.twins.problems import KINDS, STANDARD, alignment_of, random_request


def ladder(taxa):
    return "(" * (len(taxa) - 1) + f"'{taxa[0]}'" + "".join(f",'{t}')" for t in taxa[1:]) + ";"


def scored(alignment, cost_model, newick):
    prepared = prepare(alignment, cost_model)
    trees = match(alignment, read_trees(newick)).trees
    return report(prepared, score_patterns(prepared.problem, trees))


@pytest.mark.parametrize("is_extended", [False, True])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if not kind.startswith("implied")])
def test_the_score_and_the_fit_follow_from_the_steps(kind, is_extended):
    alignment, costs = random_request(random.Random(kind), 12, kind, 30)
    plain, k = scored(alignment, costs, ladder(alignment.taxa)), Fraction(5, 2)
    expected = 0
    columns = zip(plain.site_weights, plain.site_scores, plain.site_min_steps, strict=True)
    for site, (weight, steps, least) in enumerate(columns):
        cells = [alignment.cells[code] for code in alignment.codes[:, site]]
        gaps = sum(cell.states == ("-",) and not cell.unknown for cell in cells)
        are_missing = costs.gaps != "state" and not alignment.has_datatype("dna")[site]
        missing = sum(cell.unknown for cell in cells) + gaps * are_missing
        own = k / min(5, 1 + Fraction(missing, 2 * max(12 - missing, 1))) if is_extended else k
        extra = Fraction(steps - least)
        expected += Fraction(weight) * (own + 1) / (k + 1) * extra / (own + extra)
    costs = replace(costs, concavity=float(k), extended_weights=is_extended)
    found = scored(alignment, costs, ladder(alignment.taxa))
    assert found.score == pytest.approx(expected, abs=2e-9)
    assert found.fit == pytest.approx(sum(plain.site_weights) - expected, abs=2e-9)
    assert (found.steps, found.site_scores) == (plain.score, plain.site_scores)
    assert (found.consistency_index, plain.fit) == (plain.consistency_index, None)


def test_scores_that_are_equal_as_fractions_tie():
    """With k = 1, extra steps of 5, 5 and 0 cost as much as 1, 1 and 2: 5/6 + 5/6 = 1 + 2/3."""
    rows = {"a": "000", "b": "011", "c": "101", "d": "110"}
    problem = prepare(alignment_of(rows, STANDARD), CostModel(concavity=1)).problem
    least = problem.implied.least
    assert problem.length(np.add(least, [5, 5, 0])) == problem.length(np.add(least, [1, 1, 2]))


def test_a_missing_cell_and_a_cell_with_every_state_differ_under_extended_weights():
    rows = {"a": "00", "b": "11", "c": "00", "d": "11", "e": ["?", "01"]}
    alignment, tree = alignment_of(rows, replace(STANDARD, symbols=("0", "1"))), "((a,b),(c,d),e);"
    problem = prepare(alignment, CostModel(concavity=3, extended_weights=True)).problem
    assert sorted(problem.implied.concavities.tolist()) == [3 / 1.125, 3]
    assert problem.score(*tree_lengths(problem, match(alignment, read_trees(tree)).trees)) == 0.5


def test_the_key_holds_the_concavity_and_the_extension():
    alignment = alignment_of({"a": "A?", "b": "AC", "c": "CA", "d": "CC", "e": "CA"})
    models = [{}, {"concavity": 3}, {"concavity": 4}, {"concavity": 3, "extended_weights": True}]
    assert len({prepare(alignment, CostModel(**model)).problem.key for model in models}) == 4


def test_the_ladders_of_published_matrices_score_as_in_treesearch(shared):
    lines = (shared / "benchmarks/criteria.tsv").read_text().splitlines()
    rows = list(csv.DictReader(lines, delimiter="\t"))
    assert len(rows) == 96
    for row in rows:
        matrix = (shared / "benchmarks/morphology" / row["file"]).read_bytes()
        found = fewsteps.score_trees(
            matrix,
            ladder(read_alignment(matrix).taxa),
            assumptions="ignore",
            gaps=row["gaps"],
            concavity=float(row["concavity"]) if row["concavity"] else None,
            extended_weights=bool(row["extended_weights"]),
        )
        assert found.score == float(row["ladder_score"]), row
