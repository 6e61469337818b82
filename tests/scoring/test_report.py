import json
import random

import pytest

from fewsteps.data.alignment import Alphabet
from fewsteps.data.costs.model import CostModel, StepMatrix
from fewsteps.data.matching import match
from fewsteps.errors import InputError
from fewsteps.formats import read_alignment, read_trees
from fewsteps.scoring.indices import report
from fewsteps.scoring.lengths import score_patterns
from fewsteps.scoring.prepare import prepare
from tests.twins.problems import STANDARD, alignment_of, random_matrix
from tests.twins.trees import tree_of

FIVE = {"a": "1001100", "b": "0010000", "c": "1100000", "d": "1101110", "e": "0011100"}
# 0 gives rise to 1, and 1 to 2; nothing else is allowed.
CHAIN = StepMatrix.parse("012", [[0, 1, "inf"], ["inf", 0, 1], ["inf", "inf", 0]])


def scored(alignment, trees, **costs):
    matched = match(alignment, read_trees(trees))
    prepared = prepare(alignment, CostModel(**costs))
    return report(prepared, score_patterns(prepared.problem, matched.trees))


def test_indices_overall_and_per_site():
    found = scored(alignment_of(FIVE, STANDARD), "(((a,d),c),(b,e));")
    assert (found.score, found.min_steps, found.max_steps) == (9, 6, 11)
    assert (found.consistency_index, found.retention_index) == (6 / 9, 2 / 5)
    assert found.rescaled_consistency_index == 4 / 15
    assert found.site_scores == [1, 2, 1, 2, 2, 1, 0]
    assert found.site_min_steps == [1, 1, 1, 1, 1, 1, 0]
    assert found.site_max_steps == [2, 2, 2, 2, 2, 1, 0]
    assert found.site_consistency_indices == [1, 0.5, 1, 0.5, 0.5, 1, None]
    assert found.site_retention_indices == [1, 0, 1, 0, 0, None, None]
    assert found.site_rescaled_consistency_indices == [1, 0, 1, 0, 0, None, None]


def test_weights_change_totals_only_and_whole_numbers_are_ints():
    found = scored(alignment_of(FIVE, STANDARD), "(((a,d),c),(b,e));", weights=[0.5] * 6 + [0])
    assert json.dumps([found.score, found.min_steps, found.site_scores[:2]]) == "[4.5, 3, [1, 2]]"


def test_details_are_for_the_first_shortest_tree():
    trees = "(a,b,c,d,e); (((a,d),e),(b,c)); (((a,d),c),(b,e));"
    found = scored(alignment_of(FIVE, STANDARD), trees)
    assert (found.scores, found.best_tree) == ([11, 9, 9], 2)
    assert found.site_scores == [2, 2, 2, 1, 1, 1, 0]


def test_an_impossible_site_is_named_with_its_tree():
    alignment = alignment_of({"a": "000", "b": "011", "c": "012"}, STANDARD)
    with pytest.raises(InputError, match=r"step_matrix: site 3 has no finite .* on tree 2"):
        scored(alignment, "(a,(b,c)); ((a,c),b);", step_matrix=CHAIN)
    found = scored(alignment, "((a,c),b);", step_matrix=CHAIN, weights=[1, 1, 0])
    assert (found.score, found.site_scores) == (2, [0, 2, None])
    assert "weight 0" in found.warnings[0]


def test_most_steps_are_undefined_where_the_star_tree_is_impossible():
    alignment = alignment_of({"a": "0", "b": "1", "c": "2"}, STANDARD)
    found = scored(alignment, "(a,(b,c));", step_matrix=CHAIN)
    assert (found.consistency_index, found.max_steps, found.retention_index) == (1, None, None)
    assert "star tree" in found.warnings[0]


def test_least_steps_out_of_reach_are_undefined_and_not_guessed():
    states = tuple(map(chr, range(0x4E00, 0x4E40)))
    alignment = alignment_of(
        {f"t{i}": [states[i]] for i in range(32)}, Alphabet("standard", states)
    )
    matrix = random_matrix(random.Random(0), [2, 3], symmetric=True, states=states)
    prepared = prepare(alignment, CostModel(step_matrix=matrix))
    found = report(prepared, score_patterns(prepared.problem, [tree_of(prepared.problem.taxa)]))
    assert (found.min_steps, found.consistency_index, found.max_steps) == (None, None, found.score)
    assert "starting with site 1" in found.warnings[0]


@pytest.mark.parametrize("name", ["textbook.json", "traps.json"])
def test_worked_cases(shared, name):
    cases = json.loads((shared / "cases" / name).read_text())
    cases = [case for case in cases if case["endpoint"] == "score" and "score" in case["expect"]]
    assert cases
    for case in cases:
        fields = dict(case["request"])
        alignment = read_alignment(fields.pop("alignment"), datatype=fields.pop("datatype"))
        if matrix := fields.get("step_matrix"):
            fields["step_matrix"] = StepMatrix.parse(matrix["states"], matrix["costs"])
        found = scored(alignment, fields.pop("tree"), **fields)
        assert {key: getattr(found, key) for key in case["expect"]} == case["expect"], case["id"]
