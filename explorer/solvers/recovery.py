"""How long it takes to recover a set of images, or to back them up: the whole distribution, without sampling."""

import math
from functools import lru_cache

import numpy as np

from explorer.solvers import memoryless
from explorer.solvers.phase_type import STEADY, Lattice, Transfer
from explorer.solvers.streams import NEGLIGIBLE, Queued, SideBySide
from explorer.solvers.tabulation import Tabulator
from explorer.solvers.tiers import Floats

MOST_SURE = 1 - 1e-9
"""The highest chance reported for a time that is not certain."""
# The fewest and the most points of the lattice, over the times at which one arrival may fall.
POINTS_SIDE_BY_SIDE, POINTS_QUEUED = (16_384, 131_072), (640, 8_192)


class Duration:
    """A time whose chance of being `late` is linear between `hours`, plus an exponential `delay`."""

    def __init__(self, hours: Floats, late: Floats, delay: float, *, bounded: bool) -> None:
        self._hours, self._late = np.append(0.0, hours), np.append(1.0, late)
        self._delay, self._bounded = delay, bounded
        self._most = 1.0 if bounded and not delay else MOST_SURE
        self._mass, self._width = np.append(-np.diff(self._late), 0), np.append(np.diff(self._hours), np.inf)
        # At each of the hours, the chance that only the delay is left.
        self._delayed = np.zeros(len(self._hours))
        if delay:
            lengths, held = self._width[:-1] / delay, 0.0
            added = self._mass[:-1] * _mean_decay(lengths)
            for at, (decay, new) in enumerate(zip(np.exp(-lengths).tolist(), added.tolist(), strict=True), 1):
                self._delayed[at] = held = held * decay + new

    def after(self, delay: float) -> "Duration":
        """The same with another delay."""
        return Duration(self._hours[1:], self._late[1:], delay, bounded=self._bounded)

    def chances(self, hours: Floats) -> Floats:
        """Of being finished by each time."""
        at = np.maximum(np.searchsorted(self._hours, hours * (1 + 1e-12), "right") - 1, 0)
        since = np.maximum(hours - self._hours[at], 0)
        passed = self._mass[at] * since / np.maximum(self._width[at], 1e-300)
        late = self._late[at] - passed
        if self._delay:
            late += self._delayed[at] * np.exp(-since / self._delay) + passed * _mean_decay(since / self._delay)
        return np.clip(1 - late, 0, self._most) * (hours >= 0)

    def chance(self, hours: float) -> float:
        return float(self.chances(np.array([hours]))[0])

    def hours_for(self, chance: float) -> float | None:
        """The least time by which it is finished with this chance; None if no time is that sure."""
        low, high = 0.0, self._hours[-1] + 30 * self._delay
        if self.chance(high) < chance:
            return None
        for _ in range(10):
            hours = np.linspace(low, high, 65)
            first = max(int(np.argmax(self.chances(hours) >= chance)), 1)
            low, high = hours[first - 1 : first + 1]
        return float(high)


@lru_cache(maxsize=64)
def time_for_all(transfer: Transfer, items: int, streams: int, settle: float, detect: float = 0.0) -> Duration:
    """Until, after `detect`, all items have been sent, `streams` at a time, and each has taken `settle` more.

    `detect` and `settle` are the means of exponential times.
    """
    if transfer.cv >= 1:
        return Duration(*memoryless.tabulated(transfer, items, streams, settle), detect, bounded=False)
    transfer, queued = transfer._replace(cv=0.0) if transfer.cv < STEADY else transfer, streams < items
    lattice = _lattice(transfer, items, streams)
    attempt = round(transfer.mean / lattice.step, 6)  # in points
    exact = not transfer.cv and attempt == 1
    settle /= lattice.step
    if settle and not exact:
        # Chances are read halfway between the points, where an exponential time would seem shorter than it is.
        settle = 0.5 / math.asinh(0.5 / settle)
    model = Queued(lattice, settle, items, streams) if queued else SideBySide(lattice, settle, items)
    tabulator = Tabulator(model.chances, 2e-4 if queued else 2e-6, between_points=not exact)
    # Attempts of nearly one length leave stairs, until their spread adds up to half of one or settling hides them.
    stairs_end = attempt / (2 * transfer.cv) ** 2 if transfer.cv else math.inf
    stairs = transfer.success < 1 and (exact or attempt > 1) and settle < 100 * attempt
    if exact and not settle:
        points, done = tabulator.treads(model.earliest, model.latest, 1, 0.5)
        points, done = np.repeat(points - 0.5, 2), np.repeat(np.append(0, done), 2)[1:-1]
    elif stairs and model.earliest < stairs_end:
        points, done = tabulator.staircase(model.earliest, model.latest, int(attempt), stairs_end).dense()
    else:
        points, done = tabulator.smooth(model.earliest, model.latest).dense()
    bounded = exact and not settle and transfer.success == 1
    late = np.append(1 - (done.round() if bounded else done)[:-1], 0.0)
    return Duration(np.maximum(points, 0) * lattice.step, late, detect, bounded=bounded)


def _lattice(transfer: Transfer, items: int, streams: int) -> Lattice:
    negligible = max(10 * NEGLIGIBLE / items, 1e-14)
    low, high = transfer.extent(negligible)
    turns = max(items / streams, 1)
    width = high - low + 13 * transfer.sd * math.sqrt(turns - 1)
    fewest, most = POINTS_QUEUED if streams < items else POINTS_SIDE_BY_SIDE
    step = min(width / fewest, max(transfer.mean * transfer.cv / 8, width * math.sqrt(turns) / most))
    step = min(step, transfer.mean / transfer.success / 2)  # a coarser lattice cannot keep the moments
    return transfer.on_lattice(step if transfer.cv else max(step, transfer.mean), negligible)


def _mean_decay(lengths: Floats) -> Floats:
    """The mean of exp(-x) from 0 to each length."""
    lengths = np.maximum(lengths, 1e-300)
    return -np.expm1(-lengths) / lengths
