"""Tiers kept by visits, without their restarts and failovers: the chain in h, the crew's phase and the monitor.

Every visit ends with all nodes back and the monitor alive, and until then h only rises. So each mean is a ratio of
sums over one such cycle, which one pass up the levels gives for many tiers at once.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from explorer.solvers.birth_death import DownGivenAway
from explorer.solvers.laplace import FIRST_TERMS, average_over
from explorer.solvers.levels import Numbers
from explorer.solvers.tiers import Counts, Floats, Tiers, filled_slots

CELLS_AT_ONCE = 20_000
NEVER = 1e-40  # a rate that ends the cycle of a tier whose perfect monitor never lets a call be made
NEGLIGIBLE = 1e-18


def down_share(
    tiers: Tiers, down: DownGivenAway, fatal: Counts, horizon: float | None, checkpoint: Callable[[], None]
) -> Floats:
    """The share of time down outside preventive visits. With `fatal` nodes away, further failures change nothing."""
    return _averages(tiers, down, fatal, horizon, checkpoint)[:, 0]


def calls_and_visits(tiers: Tiers, horizon: float | None, checkpoint: Callable[[], None]) -> Floats:
    """[tier, (calls per hour, preventive visits per hour, the share of time that those visits take)]"""
    return _averages(tiers, lambda rows, _: np.zeros(len(rows)), tiers["call_after"], horizon, checkpoint)[:, 1:]


def _averages(
    tiers: Tiers, down: DownGivenAway, fatal: Counts, horizon: float | None, checkpoint: Callable[[], None]
) -> Floats:
    found, order = np.zeros((len(tiers), 4)), np.argsort(-tiers["call_after"], kind="stable")
    step = CELLS_AT_ONCE // (FIRST_TERMS if horizon else 1)
    for rows in np.split(order, range(step, len(order), step)):
        means = partial(_means, tiers[rows], rows, down, fatal[rows], checkpoint)
        found[rows] = average_over(horizon, means, slice(None)) if horizon else means(np.zeros(1))[:, 0]
    return found


def _means(
    tiers: Tiers, rows: Counts, down: DownGivenAway, fatal: Counts, checkpoint: Callable[[], None], z: Numbers
) -> Numbers:
    """[tier, z, mean] until a clock of rate z stops the chain. The tiers are in falling order of `call_after`."""
    tier = {name: tiers[name].copy()[:, None] for name in tiers.dtype.names or ()}
    dying, ending = tier["monitor_rate"] * (tier["healed"] > 0), tier["preventive_rate"] + NEVER + z

    def failures(own: Counts | slice, away: Counts | int) -> tuple[Floats, Floats]:
        """Per hour, while the monitor is alive and while it is dead."""
        serving = filled_slots(tier["active"][own], tier["spares"][own], away) * tier["rate_h"][own]
        idle = np.maximum(tier["spares"][own] - away, 0) * tier["idle_h"][own]
        return serving * (1 - tier["healed"][own]) + idle, serving + idle

    # The chances of reaching a level with the monitor alive and dead, and the hours spent so far.
    alive, dead, waiting, hours_down = np.zeros((4, len(tiers), len(z)), z.dtype)
    alive += 1
    for away, count in enumerate(np.searchsorted(-tiers["call_after"], -np.arange(tiers["call_after"][0])).tolist()):
        checkpoint()
        own = slice(count)
        watched, unwatched = failures(own, away)
        first = alive[own] / (watched + dying[own] + ending[own])
        then = (dead[own] + first * dying[own]) / (unwatched + ending[own])
        alive[own], dead[own] = first * watched, then * unwatched
        waiting[own] += first + then
        hours_down[own] += (first + then) * down(rows[own], away)[:, None]

    calls, visits = alive + dead, waiting * tier["preventive_rate"]
    closed = visits * tier["preventive_takes"] / (1 + z * tier["preventive_takes"])
    hours, left, counts = waiting + closed, np.arange(len(tiers)), tier["call_after"]
    arriving = np.zeros((3, 2, *alive.shape), z.dtype)  # by the crew's phase, then the monitor
    arriving[0] = alive, dead
    while len(left):
        checkpoint()
        goes_on = (counts[:, 0] < fatal[left]) & (abs(arriving).max(axis=(0, 1, 3)) > NEGLIGIBLE)
        watched, unwatched = (rate * goes_on[:, None] for rate in failures(left, counts))
        spent = alive = dead = np.zeros_like(arriving[0, 0])
        for phase, name in enumerate(("notice", "travel", "work")):
            lasts = tier[name][left]
            alive = (alive + arriving[phase, 0]) / (1 + lasts * (watched + dying[left] + z))
            dead = (dead + arriving[phase, 1] + alive * lasts * dying[left]) / (1 + lasts * (unwatched + z))
            arriving[phase] = alive * lasts * watched, dead * lasts * unwatched
            spent = spent + (alive + dead) * lasts
        hours[left] += spent
        hours_down[left] += spent * down(rows[left], counts[:, 0])[:, None]
        left, counts, arriving = left[goes_on], counts[goes_on] + 1, arriving[:, :, goes_on]
    return np.stack([hours_down, calls, visits, closed], axis=-1) / hours[..., None]
