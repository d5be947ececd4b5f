"""How long it takes to recover a set of images, or to back them up: the whole distribution, without sampling."""

import math
from functools import lru_cache

import numpy as np

from explorer.solvers.phase_type import STEADY, Transfer
from explorer.solvers.streams import NEGLIGIBLE, Queued, SideBySide
from explorer.solvers.tiers import Floats

MOST_SURE = 1 - 1e-9
"""The highest chance reported for a time that is not certain."""
# The fewest and the most points of the lattice, over the times at which one arrival may fall.
POINTS_SIDE_BY_SIDE, POINTS_QUEUED = (16_384, 131_072), (640, 8_192)
MOST_TIMES = 300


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
    steady, queued = transfer.cv < STEADY, streams < items
    transfer = transfer._replace(cv=0.0) if steady else transfer
    negligible = max(10 * NEGLIGIBLE / items, 1e-14)
    low, high = transfer.extent(negligible)
    turns = max(items / streams, 1)
    width = high - low + 13 * transfer.sd * math.sqrt(turns - 1)
    fewest, most = POINTS_QUEUED if queued else POINTS_SIDE_BY_SIDE
    step = min(width / fewest, max(transfer.mean * transfer.cv / 12, width * math.sqrt(turns) / most))
    lattice = transfer.on_lattice(transfer.mean if steady else step, negligible)
    settle /= lattice.step
    if settle and not steady:
        # Chances are read halfway between the points, where an exponential time would seem shorter than it is.
        settle = 0.5 / math.asinh(0.5 / settle)
    model = Queued(lattice, settle, items, streams) if queued else SideBySide(lattice, settle, items)
    if steady and not settle:
        points = np.arange(model.earliest, model.latest + 1)
        done = np.maximum.accumulate(model.chances(points + 0.5))
        points, late = np.repeat(points, 2), 1 - np.repeat(np.append(0, done), 2)[1:-1]
    else:
        points, late = _tabulated(model, 2e-4 if queued else 2e-6, between_points=not steady)
    late[-1] = 0.0
    bounded = steady and not settle and transfer.success == 1
    return Duration(np.maximum(points, 0) * lattice.step, late, detect, bounded=bounded)


def _tabulated(model: SideBySide, tolerance: float, *, between_points: bool) -> tuple[Floats, Floats]:
    """Times and the chance of being late at each. Halves each gap until a cubic predicts its middle."""

    def allowed(times: Floats) -> Floats:
        return np.floor(times) + 0.5 if between_points else times

    start = model.earliest - between_points
    times = np.unique(allowed(start + (model.latest + 1 - start) * np.linspace(0, 1, 13) ** 1.5))
    done = model.chances(times)
    doubtful = np.ones(len(times) - 1, bool)
    while len(times) < MOST_TIMES:
        middles = allowed((times[:-1] + times[1:]) / 2)
        doubtful &= (middles > times[:-1]) & (middles < times[1:]) & (np.diff(times) > 1e-9 * times[1:])
        doubtful &= np.diff(done) > np.maximum(_error_allowed(done[1:], tolerance), 1e-10)
        if not len(gaps := np.flatnonzero(doubtful)):
            break
        guess, found = _interpolated(times, done, middles[gaps]), model.chances(middles[gaps])
        # A good guess in a gap that holds much of the distribution may be luck.
        doubtful[gaps] = (abs(guess - found) > 8 * _error_allowed(found, tolerance)) | (np.diff(done)[gaps] > 0.3)
        times, done = np.insert(times, gaps + 1, middles[gaps]), np.insert(done, gaps + 1, found)
        doubtful = np.insert(doubtful, gaps + 1, doubtful[gaps])
    dense = np.append((times[:-1, None] + np.diff(times)[:, None] * np.arange(48) / 48).ravel(), times[-1])
    return dense, 1 - np.maximum.accumulate(_interpolated(times, done, dense))


def _error_allowed(done: Floats, tolerance: float) -> Floats:
    """Near 1, the error that matters is the one in the chance of being late."""
    return np.minimum(tolerance, 25 * tolerance * (1 - done) + 1e-10)


def _interpolated(times: Floats, done: Floats, wanted: Floats) -> Floats:
    """A rising cubic in -log(-log(chance)), the scale on which the longest of many times is nearly a line."""
    height = -np.log(-np.log(np.clip(np.maximum.accumulate(done), 1e-12, 1 - 1e-12)))
    rise = np.diff(height) / np.diff(times)
    slope = np.clip(np.gradient(height, times), 0, 3 * np.minimum(np.append(rise, np.inf), np.append(np.inf, rise)))
    at = np.clip(np.searchsorted(times, wanted) - 1, 0, len(rise) - 1)
    since = wanted - times[at]
    share = since / np.diff(times)[at]
    bend = (1 - share) * ((slope[at] - rise[at]) * (1 - share) - (slope[at + 1] - rise[at]) * share)
    return np.exp(-np.exp(-height[at] - since * (rise[at] + bend)))


def _mean_decay(lengths: Floats) -> Floats:
    """The mean of exp(-x) from 0 to each length."""
    lengths = np.maximum(lengths, 1e-300)
    return -np.expm1(-lengths) / lengths
