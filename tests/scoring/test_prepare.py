import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from fewsteps import _kernels
from fewsteps.data.alignment import DNA, PROTEIN, Alphabet
from fewsteps.data.costs.model import CostModel, Partition, StepMatrix, TransitionTransversion
from fewsteps.data.patterns import alignment_id, compress
from fewsteps.data.site_ranges import parse_sites
from fewsteps.errors import InputError
from fewsteps.scoring.prepare import prepare
from tests.twins.problems import KINDS, STANDARD, alignment_of, random_alignment, random_request

ROWS = {"a": "AC-A", "b": "AGTC", "c": "CG?C"}


def key(alignment, **costs):
    return prepare(alignment, CostModel(**costs)).problem.key


def unit_matrix(states, size=None):
    return StepMatrix.parse(states, (1 - np.eye(size or len(states), dtype=int)).tolist())


@pytest.mark.parametrize("states", [4, 60])
def test_patterns_are_the_distinct_columns(states):
    alphabet = Alphabet("standard", tuple(map(chr, range(192, 192 + states))))
    alignment = random_alignment(random.Random(0), 3, 2000, alphabet)
    patterns = compress(alignment)
    columns = alignment.codes[np.argsort(alignment.taxa)]
    assert (patterns.codes[:, patterns.pattern_of_site] == columns).all()
    assert patterns.pattern_count == len(set(map(tuple, columns.T.tolist())))


@pytest.mark.parametrize("most", [2, 255, 700])
def test_columns_are_sorted_by_their_bytes_as_stored_hashes_need(most):
    rng = np.random.default_rng(most)
    codes = (rng.integers(most, size=(21, 300)) * (rng.random((21, 300)) < 0.05)).astype("<u2")
    tags = rng.choice([0, 1, most], 300).astype("<u2")
    found, positions = _kernels.portable.distinct_columns(
        codes, np.arange(21), np.arange(300), np.arange(most, dtype=np.uint16), tags
    )
    columns = [own.tobytes() for own in np.vstack([tags, codes]).T]
    assert positions.tolist() == list(map(sorted(set(columns)).index, columns))
    assert (found[:, positions] == codes).all()


@pytest.mark.parametrize("kind", KINDS)
def test_row_and_column_order_change_the_id_but_not_the_key(kind):
    rng = random.Random(kind)
    alignment, costs = random_request(rng, 5, kind, sites=30)
    rows, sites = rng.sample(range(5), 5), rng.sample(range(30), 30)
    shuffled = replace(
        alignment,
        taxa=tuple(alignment.taxa[r] for r in rows),
        codes=alignment.codes[rows][:, sites],
        site_alphabets=alignment.site_alphabets[sites],
    )

    def moved(partition):
        before = parse_sites(partition.sites, 30, field="sites")
        return replace(partition, sites=" ".join(str(sites.index(site) + 1) for site in before))

    weights = costs.weights and [costs.weights[site] for site in sites]
    partitions = [moved(partition) for partition in reversed(costs.partitions)]
    one = prepare(alignment, costs)
    other = prepare(shuffled, replace(costs, weights=weights, partitions=partitions))
    assert one.problem.key == other.problem.key
    assert (one.pattern_of_site[sites] == other.pattern_of_site).all()
    assert alignment_id(alignment) != alignment_id(shuffled)


def test_whatever_can_change_an_answer_changes_the_key():
    alignment = alignment_of(ROWS)
    keys = [
        key(alignment),
        key(alignment_of(ROWS | {"c": "CG?A"})),
        key(alignment_of({name.upper(): row for name, row in ROWS.items()})),
        key(alignment, gaps="state"),
        key(alignment, root_state="A"),
        key(alignment, root_state="C"),
        *(key(alignment, model=model) for model in ("ordered", "irreversible", "dollo")),
        *(key(alignment, weights=w) for w in ([2, 1, 1, 1], [1, 2, 1, 1], [2] * 4, [0.5] * 4)),
        *(key(alignment, partitions=[Partition(sites, "ordered")]) for sites in "12"),
        *(key(alignment, step_matrix=TransitionTransversion(*c)) for c in [(1, 2), (0.5, 1)]),
    ]
    assert len(set(keys)) == len(keys)


def test_other_ways_to_say_the_same_share_a_key():
    dna = alignment_of(ROWS)
    assert key(dna) == key(dna, model="unordered", gaps="missing", weights=[1, 1.0, "1", 1])
    assert key(dna, weights=[2, 2, 1, 1]) == key(dna, partitions=[Partition("1-2", weight=2)])
    assert key(dna, step_matrix=unit_matrix("ugca")) == key(dna, step_matrix=unit_matrix(None, 4))
    for model in ("unordered", "ordered"):
        declared = [Alphabet("standard", tuple(symbols)) for symbols in ("0123", "0123456")]
        assert len({key(alignment_of({"a": "1", "b": "3"}, d), model=model) for d in declared}) == 1


def test_each_alphabet_of_a_mixed_matrix_keeps_its_own_states():
    alignment = alignment_of({"a": "A0A", "b": "C1C"})
    mixed = replace(
        alignment, alphabets=(DNA, STANDARD, PROTEIN), site_alphabets=np.uint16([0, 1, 2])
    )
    assert compress(mixed).pattern_count == 3
    assert sorted(len(group.type.states) for group in prepare(mixed).problem.groups) == [2, 4, 20]


@pytest.mark.parametrize(
    ("weights", "meant"),
    [
        ([0.1, "2.50", 0, 1e-9], ["1/10", "5/2", "0", "1/1000000000"]),
        ([1 / 3, 2 / 7, 0.1 + 0.2, 2**55 // 21], ["1/3", "2/7", "3/10", str(2**55 // 21)]),
    ],
)
def test_weights_are_exact(weights, meant):
    prepared = prepare(alignment_of({"a": "ACGT"}), CostModel(weights=weights))
    scale = prepared.problem.weight_scale
    assert [str(Fraction(weight, scale)) for weight in prepared.site_weights.tolist()] == meant
    assert not prepared.warnings


@pytest.mark.parametrize(
    ("costs", "warning"),
    [
        ({"weights": [2**0.5, 1, 1, 1]}, "Weights were rounded"),
        ({"step_matrix": TransitionTransversion(1, 2**0.5)}, "Costs were rounded"),
        ({"step_matrix": TransitionTransversion(5, 1)}, "triangle inequality"),
        ({"step_matrix": unit_matrix("ACGT-")}, "gap row is not used"),
        ({"model": "ordered", "gaps": "state"}, "gap has no place"),
    ],
)
def test_warnings(costs, warning):
    (found,) = prepare(alignment_of(ROWS), CostModel(**costs)).warnings
    assert warning in found


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ({"model": "ordered", "step_matrix": unit_matrix("ACGT")}, "model: give either"),
        ({"weights": [1, 1]}, "weights: there are 2 weights for 4 sites"),
        ({"weights": [1, -1, 1, 1]}, "weights: the weight of site 2 is negative"),
        ({"weights": [1, 1, "x", 1]}, "weights: the weight of site 3 is 'x', not a number"),
        ({"weights": [1, 1, 1, float("nan")]}, "weights: .* not a finite number"),
        ({"weights": ["1e999999999", 1, 1, 1]}, "weights: .* too large"),
        ({"weights": [1e17, 1e-9, 1, 1]}, "weights: .* too large"),
        ({"step_matrix": TransitionTransversion(1e-9, 1e17)}, "step_matrix: .* too large"),
        ({"partitions": [Partition("1-3"), Partition("3-.")]}, "partitions: site 3 is in both"),
        ({"partitions": [Partition("2-5")]}, "partitions: there is no site 5"),
        ({"partitions": [Partition("3-2")]}, "partitions: the range 3-2"),
        ({"partitions": [Partition("first")]}, "partitions: 'first' is not a site"),
        ({"step_matrix": unit_matrix("ACG")}, "step_matrix: .* 'T', which 'b' has at site 3"),
        ({"step_matrix": unit_matrix("ACGT"), "gaps": "state"}, "'-', which 'a' has at site 3"),
        ({"step_matrix": unit_matrix("ACGTU")}, "step_matrix: .* 'T' twice"),
        ({"step_matrix": unit_matrix(None, 3)}, "step_matrix: .* 3 unlabelled rows"),
        ({"root_state": "0"}, "root_state: '0' is not a state"),
        ({"root_state": "-"}, "root_state: '-' is not a state"),
    ],
)
def test_costs_that_do_not_fit_are_refused(costs, message):
    with pytest.raises(InputError, match=message):
        prepare(alignment_of(ROWS), CostModel(**costs))


@pytest.mark.parametrize(
    ("states", "rows", "message"),
    [
        ("01", [[0, 1], [1]], "row '1' has 1 costs"),
        ("01", [[0, -1], [1, 0]], "row '0', column '1' is negative"),
        ("01", [[0, 1], [1, 2]], "diagonal must be 0"),
        ("01", [["inf", 1], [1, 0]], "diagonal must be 0"),
        ("01", [[0, None], [1, 0]], "not a number"),
        ("01", [[0, True], [1, 0]], "not a number"),
        ("00", [[0, 1], [1, 0]], "'0' twice"),
        ("012", [[0, 1], [1, 0]], "3 states but has 2 rows"),
        (None, [], "0 rows"),
    ],
)
def test_bad_step_matrices_are_refused(states, rows, message):
    with pytest.raises(InputError, match=f"step_matrix: .*{message}"):
        StepMatrix.parse(states, rows)


@pytest.mark.parametrize(
    ("text", "sites"),
    [("1-10\\3", [1, 4, 7, 10]), ("5 7 9-.", [5, 7, 9, 10]), ("2 - 6 \\ 2,1, 2", [1, 2, 4, 6])],
)
def test_site_ranges(text, sites):
    assert (parse_sites(text, 10, field="sites") + 1).tolist() == sites
