import numpy as np
import pytest

from benchmarks import long_branches


@pytest.mark.parametrize("kind", long_branches.KINDS, ids=lambda kind: kind.name)
def test_the_warning_comes_in_the_felsenstein_zone_and_seldom_outside_it(kind):
    def warned(scenario):
        rng = np.random.default_rng(2)
        matrices = (long_branches.simulate(rng, scenario(rng), kind) for _ in range(20))
        return sum(long_branches.outcome(matrix)[0] for matrix in matrices)

    assert warned(long_branches.felsenstein_zone) >= 15
    assert warned(long_branches.ordinary) <= 3
