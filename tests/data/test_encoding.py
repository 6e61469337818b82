import math
from dataclasses import dataclass, fields, is_dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.typing import NDArray

from fewsteps.data.decoding import UnreadableDataError, decode
from fewsteps.data.encoding import encode
from fewsteps.formats import read_alignment
from fewsteps.operations.catalog import job_kinds
from tests.problems import expected_result, quick, random_fasta


@dataclass(frozen=True)
class Old:
    array: NDArray[np.generic]
    number: int | float | None = None
    words: tuple[str, ...] = ()


@dataclass(frozen=True)
class New(Old):
    pairs: tuple[tuple[int, Old | None], ...] = ((1, None),)


def assert_same(left, right):
    assert type(left) is type(right)
    if is_dataclass(left):
        for field in fields(left):
            assert_same(getattr(left, field.name), getattr(right, field.name))
    elif isinstance(left, tuple):
        for pair in zip(left, right, strict=True):
            assert_same(*pair)
    elif isinstance(left, np.ndarray):
        np.testing.assert_array_equal(left, right, strict=True)
    else:
        assert left == right


@given(
    arrays.arrays(
        st.sampled_from([np.bool_, np.uint16, np.int32, np.int64, np.uint64, np.float64]),
        arrays.array_shapes(min_side=0),
    ),
    st.none() | st.integers() | st.floats(allow_nan=False) | st.just(math.inf),
    st.lists(st.text(st.characters()) | st.just("a\n\ud800")).map(tuple),
)
def test_values_come_back_exactly(array, number, words):
    value = New(array.T, number, words, ((2, Old(array, 10**40, words)), (3, None)))
    assert_same(decode(New, encode(value)), value)


@pytest.mark.parametrize(
    "make",
    [lambda: read_alignment(random_fasta(5)), lambda: quick()[0], lambda: quick()[1]],
    ids=["alignment", "problem", "settings"],
)
def test_the_stored_types_come_back_exactly(make):
    value = make()
    assert_same(decode(type(value), encode(value)), value)


def test_the_trees_of_a_result_still_share_their_names():
    result = expected_result(*quick())
    stored = decode(type(result), encode(result))
    assert_same(stored, result)
    assert stored.trees[0].names is stored.consensus.names


def test_a_result_opens_with_its_trees_stored_end_to_end_or_one_by_one():
    result, kind = expected_result(*quick()), job_kinds()["search"]
    for stored in kind.encode_result(result), encode(result):
        assert_same(kind.decode_result(stored), result)


def test_the_first_layout_opens_and_later_fields_take_their_defaults():
    data = (
        b'fewsteps 1\n{"value":{"array":{"$array":["uint16","|u1",[2],0]},"words":{"$names":0}},'
        b'"names":[["a"]]}\n\x07\n'
    )
    assert_same(decode(New, data), New(np.array([7, 10], np.uint16), words=("a",)))


def test_data_from_a_later_release_is_refused_and_not_misread():
    with pytest.raises(UnreadableDataError, match="pairs"):
        decode(Old, encode(New(np.zeros(1))))
    with pytest.raises(UnreadableDataError):
        decode(Old, b"fewsteps 2\n{}\n")


def test_objects_are_refused():
    with pytest.raises(TypeError):
        encode(Old(np.array([object()])))
