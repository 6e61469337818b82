import itertools
import math
import random

import numpy as np
import pytest

from fewsteps.data.alignment import PROTEIN, Alphabet
from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.costs.model import CostModel, StepMatrix
from fewsteps.errors import InputError
from fewsteps.scoring.lengths import score_patterns
from fewsteps.scoring.prepare import prepare
from fewsteps.scoring.site_bounds import check_feasible, classes_of
from tests.twins.problems import KINDS, STANDARD, alignment_of, random_matrix, random_problem
from tests.twins.trees import rooted_shapes, tree_of


def with_detours(shape):
    """The shape with two more nodes on every branch: enough for any path among four states."""
    inner = shape if isinstance(shape, str) else tuple(map(with_detours, shape))
    return ((inner,),)


@pytest.mark.parametrize("kind", KINDS)
def test_limits_are_the_extremes_over_all_trees(kind):
    problem = random_problem(random.Random(kind), 5, kind, sites=40)
    shapes = [problem.taxa, *((with_detours(shape),) for shape in rooted_shapes(problem.taxa))]
    steps = [score_patterns(problem, [tree_of(shape)]).steps.tolist() for shape in shapes]
    least, most = problem.step_limits
    assert least.tolist() == [min(column) for column in zip(*steps, strict=True)]
    # With inapplicable cells beside ambiguous ones, the most steps are only a bound.
    assert (most >= np.max(steps, axis=0)).all()
    assert "inapplicable" in kind or (most == np.max(steps, axis=0)).all()


def cheapest_state_tree(costs, cells, root):
    """Try every way to give each state a parent, to leave it out, or to make it the root."""
    states, best = range(len(costs)), math.inf
    for start in states if root is None else [root]:
        options = [
            [start] if s == start else [None, *(p for p in states if p != s)] for s in states
        ]
        for parents in itertools.product(*options):
            reached = {start}
            for _ in states:
                reached |= {state for state in states if parents[state] in reached}
            if all(reached & cell for cell in cells):
                best = min(best, sum(costs[parents[state]][state] for state in reached))
    return FORBIDDEN if best == math.inf else best


@pytest.mark.parametrize("seed", range(40))
def test_least_cost_is_the_cheapest_tree_of_states(seed):
    rng = random.Random(seed)
    alphabet = Alphabet("standard", tuple("01234"))
    values = [*range(1, 12), *["inf"] * rng.choice([0, 5, 25])]
    matrix = random_matrix(rng, values, symmetric=False, states=alphabet.symbols)
    # Few cells go to Dreyfus-Wagner, and many to the search over sets of states.
    cells = [rng.sample(alphabet.symbols, rng.choice([1, 1, 2])) for _ in range(2 + seed % 20)]
    root = rng.choice([None, "2"])
    alignment = alignment_of({f"t{i}": ["".join(cell)] for i, cell in enumerate(cells)}, alphabet)
    problem = prepare(alignment, CostModel(step_matrix=matrix, root_state=root)).problem
    costs = [[math.inf if cost is None else cost for cost in row] for row in matrix.costs]
    sets = [set(map(int, cell)) for cell in cells]
    assert problem.step_limits[0].tolist() == [cheapest_state_tree(costs, sets, root and 2)]


def test_least_unordered_steps_are_the_smallest_hitting_set_less_one():
    rng = random.Random(0)
    alphabet = Alphabet("standard", tuple("012345678"))
    subsets = [set(s) for n in range(1, 10) for s in itertools.combinations(alphabet.symbols, n)]
    for _ in range(100):
        cells = ["".join(rng.sample(alphabet.symbols, rng.randint(2, 3))) for _ in range(12)]
        problem = prepare(
            alignment_of({f"t{i}": [c] for i, c in enumerate(cells)}, alphabet)
        ).problem
        smallest = next(s for s in subsets if all(s.intersection(cell) for cell in cells))
        assert problem.step_limits[0].tolist() == [len(smallest) - 1]


def test_every_protein_site_is_within_reach():
    rows = {f"t{i}": [PROTEIN.symbols[i % shown] for shown in range(1, 21)] for i in range(20)}
    matrix = random_matrix(random.Random(0), [3], symmetric=True, states=PROTEIN.symbols)
    prepared = prepare(alignment_of(rows, PROTEIN), CostModel(step_matrix=matrix))
    least, _ = prepared.problem.step_limits
    assert least[prepared.pattern_of_site].tolist() == list(range(0, 60, 3))


def test_ambiguous_cells_are_classed_by_what_they_force():
    columns = {
        "constant": [["A", "AG", "?", "-"], ["?", "?", "~", "-"]],
        "uninformative": [["A", "A", "C", "?"], ["A", "C", "G", "T"], ["AG", "AC", "CG", "?"]],
        "informative": [["A", "A", "C", "C"], ["A", "AG", "CT", "T"]],
    }
    rows = zip(*itertools.chain(*columns.values()), strict=True)
    classes = classes_of(
        prepare(alignment_of(dict(zip("abcd", rows, strict=True))), CostModel(assumptions="ignore"))
    )
    assert classes.sites == tuple(name for name, sites in columns.items() for _ in sites)
    assert (classes.constant, classes.uninformative, classes.informative) == (2, 3, 2)


def test_a_site_that_no_tree_explains_is_named_unless_it_has_no_weight():
    alignment = alignment_of({"a": "120", "b": "212", "c": "211"}, STANDARD)
    with pytest.raises(InputError, match=r"root_state: site 3 has no finite .* any tree"):
        check_feasible(prepare(alignment, CostModel(model="irreversible", root_state="1")))
    check_feasible(prepare(alignment, CostModel("irreversible", root_state="1", weights=[1, 1, 0])))
    islands = StepMatrix.parse("012", [[0, "inf", "inf"], ["inf", 0, 1], ["inf", 1, 0]])
    with pytest.raises(InputError, match="step_matrix: site 3 "):
        check_feasible(prepare(alignment, CostModel(step_matrix=islands)))
