import math

import numpy as np
import pytest

from explorer.solvers.checkpoint import best_interval, job_hours, running_hours


def test_the_best_interval_tends_to_the_square_root_rule():
    rate, write = 10.0 ** -np.arange(0, 16), np.full(16, 0.05)
    short = 1 - best_interval(rate, write) / np.sqrt(2 * write / rate)
    assert (np.diff(short) < 0).all()
    assert 0 < short[-1] < 1e-8 < 0.05 < short[0]


@pytest.mark.parametrize("rate", [1e-7, 1e-3, 0.5, 20, 400])
def test_no_interval_on_a_fine_grid_is_better(rate):
    grid = np.geomspace(1e-4, 1.5, 200_001) * min(1 / rate, 1 / math.sqrt(rate))
    by_grid = grid[(np.expm1(rate * (grid + 0.05)) / grid).argmin()]
    assert best_interval(np.array([rate]), np.array([0.05]))[0] == pytest.approx(by_grid, rel=1e-4)


def test_without_failures_only_the_checkpoints_add_time():
    assert best_interval(np.zeros(1), np.ones(1))[0] == math.inf
    assert running_hours(*np.array([[10.0], [0.0], [0.5], [2.0]]))[0] == 12.5


def test_a_hopeless_job_takes_for_ever_without_overflow():
    assert running_hours(*np.array([[1e9], [1e9], [1e9], [1e9]]))[0] == math.inf
    assert job_hours(np.ones(1), np.ones(1))[0] == math.inf
