import itertools
import math

import numpy as np
import pytest

from explorer.solvers.phase_type import Transfer
from explorer.solvers.recovery import time_for_all
from tests.plain_recovery import simulate


@pytest.mark.parametrize(
    ("cv", "success", "items", "streams", "settle", "detect"),
    [
        (0.2, 0.999, 5, 5, 0.15, 0.9),
        (0.0, 0.9, 5, 5, 0.0, 0.3),
        (2.0, 0.9, 5, 5, 0.1, 0.0),
        (0.001, 0.95, 8, 8, 0.0, 0.0),
        (0.2, 0.999, 5, 1, 0.15, 0.5),
        (0.2, 0.999, 5, 2, 0.15, 0.0),
        (0.2, 0.999, 12, 3, 0.0, 0.0),
        (1.0, 0.8, 7, 3, 0.5, 0.2),
        (3.0, 0.9, 20, 4, 0.1, 0.0),
        (0.0, 0.8, 9, 4, 0.1, 0.0),
        (0.0, 0.8, 9, 4, 0.0, 0.0),
        (0.001, 1.0, 20, 6, 0.0, 0.0),
        (0.5, 0.05, 6, 3, 1.0, 0.0),
        (0.2, 1.0, 30, 4, 50.0, 0.0),
        (0.2, 0.999, 1000, 1000, 0.15, 0.9),
        (0.2, 0.999, 1000, 3, 0.15, 0.9),
        (0.2, 0.999, 1000, 50, 0.15, 0.0),
    ],
)
def test_agrees_with_monte_carlo(cv, success, items, streams, settle, detect):
    runs = 40_000 if items < 100 else 3_000
    played = np.sort(simulate(1.0, cv, success, items, streams, settle, detect, runs))
    times = np.quantile(played, [0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]) + 1e-9
    seen = np.searchsorted(played, times, "right") / runs
    solved = time_for_all(Transfer(1.0, cv, success), items, streams, settle, detect).chances(times)
    assert (abs(solved - seen) <= 4 * np.sqrt(seen * (1 - seen) / runs) + 1e-3).all()


@pytest.mark.parametrize(("items", "streams"), [(1, 1), (1000, 1000), (7, 1), (9, 4), (200, 3), (200, 150)])
def test_exponential_transfers_follow_the_pure_death_chain(items, streams):
    from scipy.linalg import expm

    # Sending again leaves an exponential time exponential.
    rates = np.array([0.8 * min(left, streams) for left in range(min(items, 200), 0, -1)])
    solved = time_for_all(Transfer(1.0, 1.0, 0.8), items, streams, 0.0)
    for chance in (0.05, 0.5, 0.99, 0.99999):
        hours = solved.hours_for(chance)
        if streams == items:
            late = 1 - (1 - math.exp(-0.8 * hours)) ** items
        else:
            late = expm((np.diag(rates[:-1], 1) - np.diag(rates)) * hours)[0].sum()
        assert late == pytest.approx(1 - chance, abs=min(1e-3, 0.03 * (1 - chance) + 2e-6 * (streams < items)))


def test_settling_and_detection_are_exponential():
    solved = time_for_all(Transfer(2.0, 0.0, 1.0), 1, 1, 0.5, 0.25)
    for after in (0.01, 0.5, 3.0):
        assert solved.chance(2 + after) == pytest.approx(1 - 2 * math.exp(-2 * after) + math.exp(-4 * after), abs=1e-5)
    assert solved.chance(1.999) == pytest.approx(0, abs=1e-11)


def test_steady_transfers_in_turns():
    solved = time_for_all(Transfer(0.1, 0.0, 1.0), 10, 4, 0.0)
    assert (solved.chance(0.2999), solved.chance(0.3)) == (0, 1)
    assert solved.hours_for(1.0) == pytest.approx(0.3)
    # Four arrive after one turn, four after two and two after three.
    settling = time_for_all(Transfer(1.0, 0.0, 1.0), 10, 4, 2.0)
    expected = math.prod((1 - math.exp((turn - 7) / 2)) ** count for turn, count in ((1, 4), (2, 4), (3, 2)))
    assert settling.chance(7) == pytest.approx(expected, abs=2e-4)


def test_steady_transfers_that_may_fail():
    # In four turns two streams make eight attempts, but the last item cannot use both streams at once.
    def done(outcomes):
        left = 5
        for turn in outcomes:
            left -= sum(turn[:left])
        return left == 0

    turns = itertools.product(itertools.product((0, 1), repeat=2), repeat=4)
    expected = sum(0.7 ** np.sum(o) * 0.3 ** (8 - np.sum(o)) for o in turns if done(o))
    assert time_for_all(Transfer(1.0, 0.0, 0.7), 5, 2, 0.0).chance(4.5) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("cv", [1e-12, 1e-6, 1e-4])
@pytest.mark.parametrize("streams", [3, 6])
def test_a_tiny_spread_is_close_to_none(cv, streams):
    tiny, none = (time_for_all(Transfer(1.0, c, 0.95), 6, streams, 0.2, 0.3) for c in (cv, 0.0))
    times = np.linspace(0.5, 8, 40)
    assert tiny.chances(times) == pytest.approx(none.chances(times), abs=1e-3)


def test_only_a_bounded_time_is_ever_certain():
    solved = time_for_all(Transfer(1.0, 0.2, 1.0), 3, 3, 0.0)
    assert solved.chance(1e6) < 1
    assert solved.hours_for(1.0) is None
