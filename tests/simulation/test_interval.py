import math

import numpy as np
import pytest

from explorer.simulation.interval import share


@pytest.mark.parametrize(("short", "long"), [(3, 0), (40, 0), (5000, 0), (5000, 0.7), (5000, 4), (5000, 40)])
def test_99_intervals_in_100_hold_the_truth(short, long):
    """So many outages of mean length 1 and 1,000 are expected in a run."""
    random, held = np.random.default_rng(0), 0
    for _ in range(1000):
        parts = sum(random.gamma(random.poisson(n / 40, 41), mean) for n, mean in ((short, 1), (long, 1000)))
        found = share(parts, np.full(41, 1e6), 1, 2000 if long else 2)
        held += found.low <= (short + 1000 * long) / 4e7 <= found.high
    assert held >= 983


def test_nothing_seen_gives_the_poisson_bound():
    assert share(np.zeros(11), np.full(11, 100.0), 1, 1.0) == pytest.approx((0, 0, -math.log(0.005) / 1000))


def test_always_down_is_not_certain_either():
    assert share(np.full(11, 100.0), np.full(11, 100.0), 1, 1.0) == pytest.approx((1, 1 + math.log(0.005) / 1000, 1))
