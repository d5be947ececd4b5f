"""The nodes lost by a tier that is never repaired, in closed form: the cost does not grow with their number."""

from collections.abc import Callable
from functools import partial

import numpy as np

from explorer.solvers.birth_death import down_given_away
from explorer.solvers.laplace import Complexes, average_over
from explorer.solvers.tiers import Counts, Floats, Tiers, pool_failures

TIERS_AT_ONCE = 256
ONE_BY_ONE = 6  # factors taken singly, which puts the rest where Stirling's series is good to 1e-11


def down_share(
    tiers: Tiers, odds: Floats, slack: Counts, most_spares: Counts, horizon: float, checkpoint: Callable[[], None]
) -> Floats:
    """At most the share of the horizon spent down, if each slot that holds a node is briefly out at these `odds`.

    Nodes are lost as in `tiers`, while the tier is judged as if it had `slack` extra active nodes and `most_spares`.
    """
    # Each loss adds a step to the chance of being down. The steps long before the last are too small to matter.
    steps = np.minimum(slack + 1, 8 + (4 * tiers["needed"] * odds).astype(np.int64))
    first = slack + most_spares + 2 - steps
    down = down_given_away(tiers["needed"], odds, slack, most_spares)
    found, order = down(np.arange(len(tiers)), 0), np.lexsort((first, steps))
    for rows in np.split(order, range(TIERS_AT_ONCE, len(order), TIERS_AT_ONCE)):
        checkpoint()
        rises = np.diff(down(rows[:, None], first[rows, None] + np.arange(-1, steps[rows].max())), axis=1)
        found[rows] += average_over(horizon, partial(_discounted, tiers[rows], first[rows], rises), slice(1))[:, 0]
    return found


def _discounted(tiers: Tiers, first: Counts, rises: Floats, z: Complexes) -> Complexes:
    """[tier, z, 1]: each rise in the chance of being down, from loss number `first` on, discounted to the start."""
    tier, first = tiers[:, None], first[:, None]
    active, spares, rate, idle = tier["active"], tier["spares"], tier["rate_h"], tier["idle_h"]
    from_pool, unreplaced = np.minimum(first, spares), np.clip(first - spares, 0, active)
    reached = _run(active * rate + (spares - from_pool + 1) * idle, idle, from_pool, z)
    reached *= _run((active - unreplaced + 1) * rate, rate, unreplaced, z) * (first <= active + spares)
    total = reached * rises[:, :1]
    for step in range(1, rises.shape[1]):
        pace = pool_failures(active, spares, first + step - 1, rate, idle)
        reached *= pace / (pace + z)
        total += reached * rises[:, step : step + 1]
    return total[..., None]


def _run(slowest: Floats, step: Floats, count: Counts, z: Complexes) -> Complexes:
    """The Laplace transform of `count` exponential waits in a row, whose rates rise from `slowest` by `step`."""
    inverse = np.ones((len(count), len(z)), complex)
    for number in range(min(ONE_BY_ONE, int(count.max()))):
        inverse *= 1 + (number < count) / (slowest + number * step) * z
    product = np.reciprocal(inverse)
    rows = np.flatnonzero(count > ONE_BY_ONE)
    rate, step, count = (slowest + ONE_BY_ONE * step)[rows], step[rows], count[rows] - ONE_BY_ONE
    exponent = -count * _log1p(z / rate)
    if len(rising := np.flatnonzero(step > 1e-15 * rate)):
        rate, step, count = rate[rising], step[rising], count[rising]
        exponent[rising] += _log_rise((step / rate).astype(complex), count) - _log_rise(step / (rate + z), count)
    product[rows] *= np.exp(exponent)
    return product


def _log_rise(step: Complexes, count: Counts) -> Complexes:
    """log of (1)(1 + step)(1 + 2 step)... with `count` factors: a ratio of gamma functions, with nothing to cancel."""

    def series(small: Complexes) -> Complexes:
        square = small * small
        return small * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680)))

    return (1 / step + count - 0.5) * _log1p(count * step) - count + series(step / (1 + count * step)) - series(step)


def _log1p(value: Complexes) -> Complexes:
    """numpy's own loses the digits of a small complex value."""
    real, imag = value.real, value.imag
    return 0.5 * np.log1p(real * (2 + real) + imag * imag) + 1j * np.arctan2(imag, 1 + real)
