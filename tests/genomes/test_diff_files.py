"""UShER's diff files, and samples without a difference."""

import pytest

from fewsteps import InputError
from fewsteps.data.patterns import alignment_id
from fewsteps.formats import read_alignment

REFERENCE = ">c\nACGTACGT\n"


def test_a_base_with_a_length_is_read_at_one_position():
    found = read_alignment(">a\nT\t1\t1\nA\t2\t2\n-\t4\t2\n>b\nc\t8\t10\n", reference=REFERENCE)
    plain = read_alignment(">a\nt 1\na 2\n- 4 2\n>b\nc 8\n", reference=REFERENCE)
    assert alignment_id(found) == alignment_id(plain)
    assert "on 2 lines, first on line 3" in found.warnings[0]
    assert not plain.warnings
    with pytest.raises(InputError, match="line 3: position 9 is outside"):
        read_alignment(">a\nA\t2\t2\nA\t9\t1\n", reference=REFERENCE)


@pytest.mark.parametrize("text", [">x", ">x\n", ">x\r\n\r\n>y\r\n", REFERENCE + ">x\n"])
def test_a_name_alone_is_a_sample_that_equals_the_reference(text):
    found = read_alignment(text, reference=REFERENCE)
    assert (found.taxa[0], found.site_count, found.size) == ("x", 8, 0)
    assert "equals the reference" in found.warnings[0]
    with pytest.raises(InputError):
        read_alignment(text)
