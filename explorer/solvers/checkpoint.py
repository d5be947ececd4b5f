"""The expected time of a job that any failure sets back to its last checkpoint. Times are hours."""

import numpy as np

from explorer.solvers.tiers import Floats

NEVER = 1e15
"""A job expected to take longer than this never finishes: its time is infinite."""
LEAST_UP = 1e-9
"""Nor does it on a tier that is up for less than this share of the time."""


def best_interval(rate: Floats, write: Floats) -> Floats:
    """The work between checkpoints that makes the job shortest, at this failure rate and time to write one."""
    # With x = rate × interval the optimum is at -log(1 - x) - x = rate × write. In y = -log(1 - x) that is convex and
    # has no pole, so Newton's method needs no safeguard. Where it would lose digits the series is exact enough.
    load = np.minimum(rate * write, 1e3)
    root = np.sqrt(2 * load)
    y = root + load + 1e-9
    for _ in range(6):
        y += (y + np.expm1(-y) - load) / np.expm1(-y)
    x = np.where(root < 1e-4, root * (1 - root / 3 + root**2 / 36), -np.expm1(-y))
    return np.divide(x, rate, out=np.full(x.shape, np.inf), where=rate > 0)


def running_hours(work: Floats, rate: Floats, write: Floats, interval: Floats) -> Floats:
    """The time that the tier must be up to do `work` hours of it, with checkpoints and repeats."""
    exposure = np.maximum(rate * (interval + write), 1e-300)
    tries = np.expm1(np.minimum(exposure, 200)) / np.minimum(exposure, 200)
    hours = work * (1 + write / interval) * tries
    return np.where((hours > NEVER) | (exposure >= 200), np.inf, hours)


def job_hours(running: Floats, down: Floats) -> Floats:
    """With the time for which the tier is down."""
    hours = running / np.maximum(1 - down, LEAST_UP)
    return np.where((hours > NEVER) | (1 - down < LEAST_UP), np.inf, hours)
