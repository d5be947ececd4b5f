import itertools
import math

import numpy as np
import pytest
from scipy import stats

from explorer.solvers.phase_type import Transfer
from explorer.solvers.recovery import time_for_all
from tests.plain_recovery import simulate
from tests.recovery_chain import chance_late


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


def assert_close(solved, exact_late):
    """In the bulk and, in proportion, far into the tail."""
    late = np.array([0.97, 0.8, 0.5, 0.1, 1e-3, 1e-5, 1e-7])
    exact = exact_late(np.array([solved.hours_for(1 - chance) for chance in late]))
    assert (abs(exact - late) <= np.minimum(1e-3, late * np.where(late > 1e-6, 0.02, 0.1))).all()


@pytest.mark.parametrize(
    ("cv", "success", "items", "streams", "settle"),
    [
        (1.0, 1.0, 1, 1, 0.0),
        (1.0, 0.8, 7, 3, 0.5),
        (1.0, 0.999, 1000, 4, 0.0),
        (1.0, 0.9, 200, 150, 0.0),
        (3.0, 0.999, 12, 4, 8.0),
        (3.0, 0.3, 8, 1, 1.0),
        (3.0, 0.9, 8, 8, 0.3),
        (3.0, 0.999, 100, 4, 0.0),
        (10.0, 0.9, 20, 3, 2.0),
        (0.75, 1.0, 22, 20, 0.0),
        (0.75, 0.9, 100, 2, 3.0),
        (0.75, 0.8, 7, 3, 0.1),
        (0.75, 0.3, 1000, 4, 0.0),
        (0.75, 0.05, 100, 4, 0.0),
        (0.5, 0.999, 100, 4, 0.0),
        (0.2, 0.999, 5, 2, 0.15),
    ],
)
def test_agrees_with_the_chain_of_all_phases(cv, success, items, streams, settle):
    solved = time_for_all(Transfer(1.0, cv, success), items, streams, settle)
    assert_close(solved, lambda times: chance_late(cv, success, items, streams, settle, times))


@pytest.mark.parametrize(("cv", "success"), [(0.001, 1.0), (0.05, 0.999), (0.2, 0.3), (0.5, 1.0), (1.0, 0.9)])
@pytest.mark.parametrize("items", [3, 1000])
def test_one_stream_takes_a_gamma_time_for_each_number_of_attempts(cv, success, items):
    failed = np.arange(5000)
    chances = stats.nbinom.pmf(failed, items, success)
    solved = time_for_all(Transfer(1.0, cv, success), items, 1, 0.0)
    assert_close(solved, lambda times: stats.gamma.sf(times[:, None], (items + failed) / cv**2, scale=cv**2) @ chances)


@pytest.mark.parametrize(("success", "items", "streams"), [(0.5, 3, 3), (0.9, 5, 2), (0.5, 30, 4), (0.5, 1000, 16)])
def test_steady_transfers_that_may_fail_rise_in_stairs(success, items, streams):
    # Turn by turn: the chance of each number of items left, with those that have arrived settled by each time.
    solved = time_for_all(Transfer(1.0, 0.0, success), items, streams, 0.15)
    times = np.linspace(solved.hours_for(0.01), solved.hours_for(0.9999), 60)
    left, arrived = np.arange(items + 1), np.arange(streams + 1)
    chances = np.tile(left == items, (len(times), 1)) * 1.0
    moves = stats.binom.pmf(arrived[:, None], np.minimum(left, streams), success)
    for turn in range(1, int(times[-1]) + 1):
        settled = -np.expm1(np.minimum(turn - times[:, None], 0) / 0.15)
        chances = sum(np.roll(chances * moves[count] * settled**count, -count, axis=1) for count in arrived)
    assert solved.chances(times) == pytest.approx(chances[:, 0], abs=2e-3)


@pytest.mark.parametrize("cv", [0.0, 0.2, 3.0])
@pytest.mark.parametrize("streams", [2, 5])
def test_transfers_of_next_to_no_time_leave_only_the_settling(cv, streams):
    times = np.array([0.5, 2.0, 9.0])
    solved = time_for_all(Transfer(1e-9, cv, 0.9), 5, streams, 1.0)
    assert solved.chances(times) == pytest.approx((1 - np.exp(-times)) ** 5, abs=3e-4)


@pytest.mark.parametrize("cv", [0.0, 0.5, 3.0])
def test_the_longest_queue_of_transfers_that_mostly_fail(cv):
    # About a million attempts, whose total is all but normal.
    solved = time_for_all(Transfer(1.0, cv, 0.01), 10_001, 1, 0.0)
    mean, sd = 1_000_100, math.sqrt(10_001 * (100 * cv**2 + 9_900))
    assert solved.chances(np.array([mean - sd, mean + sd])) == pytest.approx([0.1587, 0.8413], abs=1e-3)


def test_a_short_queue_hardly_delays_a_million_streams():
    queued, free = (time_for_all(Transfer(1.0, 0.99, 0.9), 10**6, streams, 1.0) for streams in (990_000, 10**6))
    assert queued.hours_for(0.9) == pytest.approx(free.hours_for(0.9), rel=1e-3)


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
