import numpy as np
from scipy import stats

from quakefolio.core.randomness import Stream, uniform_at


def test_draws_by_position_are_uniform_and_independent():
    positions = np.arange(200_000)
    first = uniform_at(1, Stream.DEMAND, positions)
    assert stats.kstest(first, "uniform").pvalue > 0.003
    for other in (
        uniform_at(1, Stream.CAPACITY, positions),
        uniform_at(2, Stream.DEMAND, positions),
        uniform_at(1, Stream.DEMAND, positions + 1),
    ):
        assert abs(np.corrcoef(first, other)[0, 1]) < 3 / np.sqrt(len(positions))


def test_a_draw_does_not_depend_on_which_others_are_made():
    assert uniform_at(1, Stream.COST, np.array([7])) == uniform_at(1, Stream.COST, np.arange(9))[7]
