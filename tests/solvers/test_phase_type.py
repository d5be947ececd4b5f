import numpy as np
import pytest

from explorer.solvers.phase_type import Transfer, matched


@pytest.mark.parametrize("cv", [1e-5, 0.05, 0.194, 0.5, 0.71, 0.99, 1, 1.01, 3, 10])
def test_both_moments_are_matched(cv):
    phases, each, last, taken = matched(7.0, cv)
    mean, variance = phases * each + last, phases * each**2 + last**2
    assert taken * mean == pytest.approx(7)
    assert taken * (variance + mean**2) - 49 == pytest.approx((7 * cv) ** 2, rel=1e-4)


def test_a_whole_number_of_phases_is_an_erlang():
    assert matched(8.0, 0.5) == pytest.approx((3, 2, 2, 1))


@pytest.mark.parametrize("step", [0.01, 0.13, 2.5])
@pytest.mark.parametrize(("cv", "success"), [(0, 0.5), (0.2, 0.3), (0.01, 0.9), (0.99, 0.4)])
def test_the_lattice_keeps_the_moments_of_a_repeated_transfer(cv, success, step):
    lattice = Transfer(2.0, cv, success).on_lattice(step, 1e-13)
    # A geometric number of attempts, by the laws of total expectation and variance.
    variance = (2 * cv) ** 2 / success + 4 * (1 - success) / success**2
    assert np.array(lattice.moments()) * lattice.step == pytest.approx([2 / success, variance**0.5], rel=1e-6)
    assert lattice.masses.min() >= 0
