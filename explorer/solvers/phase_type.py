"""A time with a given mean and spread as a phase-type distribution, and its masses on a lattice of times."""

import math
from typing import NamedTuple

import numpy as np

from explorer.solvers.tiers import Floats

STEADY = 1e-7
"""A coefficient of variation below this counts as 0."""
_REACH = 34  # means of the slowest phase, beyond which exp(-34) is left out


class PhaseType(NamedTuple):
    """With chance `taken`, a run of equal exponential `phases` and one `last` phase; otherwise no time at all."""

    phases: int
    phase_mean: float
    last_mean: float
    taken: float = 1.0


def matched(mean: float, cv: float) -> PhaseType:
    """The fewest phases with this mean and coefficient of variation, after Desrochers and Al-Jaar.

    Hypoexponential below 1 (Erlang where 1/cv² is whole). Above 1 hyperexponential, with one branch that is instant.
    """
    if cv >= 1:
        taken = 2 / (1 + cv**2)
        return PhaseType(0, 0.0, mean / taken, taken)
    phases = max(math.ceil((1 - 1e-15) / cv**2) - 1, 1)
    last = mean * (1 + math.sqrt(phases * max((phases + 1) * cv**2 - 1, 0))) / (phases + 1)
    return PhaseType(phases, (mean - last) / phases, last)


class Lattice(NamedTuple):
    """A distribution with `masses` at the times `step` × (`first`, `first` + 1, ...)."""

    step: float
    first: int
    masses: Floats

    @property
    def last(self) -> int:
        return self.first + len(self.masses) - 1

    def moments(self) -> tuple[float, float]:
        """Mean and standard deviation, in steps."""
        mean, variance = _moments(np.arange(len(self.masses), dtype=float), self.masses)
        return self.first + mean, math.sqrt(variance)

    def trimmed(self, negligible: float) -> "Lattice":
        """Without the tails that hold less than this."""
        masses = np.maximum(self.masses, 0)
        low = int(np.searchsorted(np.cumsum(masses), negligible))
        high = len(masses) - int(np.searchsorted(np.cumsum(masses[::-1]), negligible))
        return Lattice(self.step, self.first + low, masses[low:high] / masses[low:high].sum())


def fft_size(least: int) -> int:
    """The next length that transforms quickly."""
    power = 1 << max(least - 1, 7).bit_length()
    return next(size for size in (power * 5 // 8, power * 3 // 4, power) if size >= least)


class Transfer(NamedTuple):
    """The time until something arrives intact: attempts of this `mean` and `cv`, each with a chance of `success`."""

    mean: float
    cv: float
    success: float

    @property
    def sd(self) -> float:
        return self.mean * math.sqrt(self.cv**2 * self.success + 1 - self.success) / self.success

    def extent(self, negligible: float) -> tuple[float, float]:
        """Times that it falls short of, and exceeds, with about this chance or less. For a `cv` below 1."""
        rare = -math.log(negligible)
        retries = 0.0 if self.success == 1 else rare / -math.log1p(-self.success)
        high = 1 + retries + self.cv * math.sqrt(2 * rare * (1 + retries)) + self.cv**2 * rare
        return self.mean * (max(1 - 8 * self.cv, 0) if self.success == 1 else 0.0), self.mean * high

    def on_lattice(self, step: float, negligible: float) -> Lattice:
        """Its masses at about this step, with its mean and variance kept. For a `cv` below 1."""
        # A whole number of steps to the mean keeps a steady transfer, and each repeat of it, on one point.
        fine = self.mean if self.cv < STEADY else self.mean / math.ceil(self.mean / step)
        if self.cv < STEADY:
            whole = Lattice(self.mean, 1, np.ones(1))
        else:
            times, masses = _points(matched(self.mean, self.cv), fine)
            mean, variance = _moments(times, masses)
            whole = _binned(self.mean + (times - mean) * (self.mean * self.cv / math.sqrt(variance)), masses, fine)
        if self.success < 1:
            size = fft_size(max(math.ceil(1.2 * self.extent(negligible)[1] / whole.step), whole.last) + 2)
            once = np.fft.rfft(np.concatenate([np.zeros(whole.first), whole.masses]), size)
            whole = Lattice(whole.step, 0, np.fft.irfft(self.success * once / (1 - (1 - self.success) * once), size))
        whole = whole.trimmed(negligible)
        if step < 2 * fine:
            return whole
        times = whole.step * np.arange(whole.first, whole.last + 1, dtype=float)
        return _binned(times, whole.masses, fine * (step // fine)).trimmed(negligible)


def _points(shape: PhaseType, step: float) -> tuple[Floats, Floats]:
    """Times and masses that follow the density, a whole number of them to a step."""
    run, spread = shape.phases * shape.phase_mean, math.sqrt(shape.phases) * shape.phase_mean
    low, high = max(run - 9 * spread, 0), run + 9 * spread + _REACH * shape.phase_mean
    gap = step / max(math.ceil(100 * step / (spread + shape.last_mean)), 3)
    last = gap * (np.arange(math.ceil(_REACH * shape.last_mean / gap)) + 0.5)
    masses = np.exp((last[0] - last) / shape.last_mean)
    masses /= masses.sum()
    off = (low + gap * (np.arange(math.ceil((high - low) / gap)) + 0.5)) / run - 1
    log_density = (shape.phases - 1) * np.log1p(off) - shape.phases * off
    erlang = np.exp(log_density - log_density.max())
    count = len(erlang) + len(masses) - 1
    size = fft_size(count)
    both = np.fft.irfft(np.fft.rfft(erlang / erlang.sum(), size) * np.fft.rfft(masses, size), size)[:count]
    return low + gap * np.arange(1, count + 1), np.maximum(both, 0)


def _binned(times: Floats, masses: Floats, step: float) -> Lattice:
    """Share each mass between the three nearest points of the lattice, in the one way that adds no variance.

    Sharing between two would add some, and taking that out again bends the tail of a sum of a thousand transfers.
    """
    nearest = np.maximum(np.round(times / step), 1)
    off, index = times / step - nearest, (nearest - nearest[0]).astype(np.int64)
    shared = np.zeros(index[-1] + 3)
    for point, share in enumerate((off * (off - 1) / 2, 1 - off**2, off * (off + 1) / 2)):
        shared += np.bincount(index + point, masses * share, len(shared))
    # Where the density falls steeply, the outermost masses come out below 0. Folding them inwards keeps the moments.
    for side in (shared, shared[::-1]):
        for point in range(int(np.argmax(abs(side) > 1e-15)), int(np.argmax(side)) - 1):
            if side[point] > 0:
                break
            side[point : point + 4] += side[point] * np.array([-1, 3, -3, 1])
    return Lattice(step, int(nearest[0]) - 1, shared)


def _moments(times: Floats, masses: Floats) -> tuple[float, float]:
    mean = float(masses @ times)
    return mean, float(masses @ (times - mean) ** 2)
