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
        """Times that it falls short of, and exceeds, with about this chance or less."""
        rare = -math.log(negligible)
        retries = 0.0 if self.success == 1 else rare / -math.log1p(-self.success)
        spread = self.cv * math.sqrt(2 * rare * (1 + retries) * (self.cv < 1))
        slow = (1 + self.cv**2) / 2 if self.cv >= 1 else self.cv**2
        high = 1 + retries + spread + slow * (rare + (retries if self.cv >= 1 else 0))
        return self.mean * (max(1 - 8 * self.cv, 0) if self.success == 1 else 0.0), self.mean * high

    def on_lattice(self, step: float, negligible: float) -> Lattice:
        """Its masses at about this step, with its mean and variance kept."""
        # A whole number of steps to the mean keeps a steady transfer, and each repeat of it, on one point.
        fine = min(step, self.mean * self.cv**2 / 8) if self.cv >= 1 else self.mean / math.ceil(self.mean / step)
        if self.cv < STEADY:
            whole = Lattice(self.mean, 1, np.ones(1))
        else:
            whole = _binned(*_points(matched(self.mean, self.cv), fine), self.mean, self.mean * self.cv, fine)
        if self.success < 1:
            size = fft_size(max(math.ceil(1.2 * self.extent(negligible)[1] / whole.step), whole.last) + 2)
            once = np.fft.rfft(np.concatenate([np.zeros(whole.first), whole.masses]), size)
            whole = Lattice(whole.step, 0, np.fft.irfft(self.success * once / (1 - (1 - self.success) * once), size))
        whole = whole.trimmed(negligible)
        if step < 2 * fine or self.cv < STEADY:
            return whole
        times = whole.step * np.arange(whole.first, whole.last + 1, dtype=float)
        return _binned(times, whole.masses, self.mean / self.success, self.sd, step).trimmed(negligible)


def _points(shape: PhaseType, step: float) -> tuple[Floats, Floats]:
    """Times and masses that follow the density, several to a step."""
    run, spread = shape.phases * shape.phase_mean, math.sqrt(shape.phases) * shape.phase_mean
    low, high = max(run - 9 * spread, 0), run + 9 * spread + _REACH * shape.phase_mean
    gap = min(step / 3, (spread + shape.last_mean) / 100)
    last = gap * (np.arange(math.ceil(_REACH * shape.last_mean / gap)) + 0.5)
    masses = np.exp((last[0] - last) / shape.last_mean)
    masses /= masses.sum()
    if not shape.phases:
        return np.append(0.0, last), np.append(1 - shape.taken, shape.taken * masses)
    off = (low + gap * (np.arange(math.ceil((high - low) / gap)) + 0.5)) / run - 1
    log_density = (shape.phases - 1) * np.log1p(off) - shape.phases * off
    erlang = np.exp(log_density - log_density.max())
    count = len(erlang) + len(masses) - 1
    size = fft_size(count)
    both = np.fft.irfft(np.fft.rfft(erlang / erlang.sum(), size) * np.fft.rfft(masses, size), size)[:count]
    return low + gap * np.arange(1, count + 1), np.maximum(both, 0)


def _binned(times: Floats, masses: Floats, mean: float, sd: float, step: float) -> Lattice:
    """Share each mass between its two neighbours on the lattice, so that the result has this mean and sd."""
    own_mean, own_variance = _moments(times, masses)
    offsets, wanted = (times - own_mean) / step, (sd / step) ** 2

    def places(scale: float) -> tuple[Floats, Floats]:
        return np.divmod(np.maximum(mean / step + scale * offsets, 0), 1)

    # Sharing adds variance, which over a thousand transfers would show: draw the masses in by as much beforehand.
    scale = sd / math.sqrt(own_variance)
    for _ in range(12):
        share = places(scale)[1]
        reached = scale**2 * own_variance / step**2 + masses @ (share * (1 - share))
        if abs(reached / wanted - 1) < 1e-7:
            break
        scale *= math.sqrt(wanted / reached)
    below, share = places(scale)
    index = (below - below[0]).astype(np.int64)
    size = int(index[-1]) + 2
    shared = np.bincount(index, masses * (1 - share), size) + np.bincount(index + 1, masses * share, size)
    return Lattice(step, int(below[0]), shared.astype(float))


def _moments(times: Floats, masses: Floats) -> tuple[float, float]:
    mean = float(masses @ times)
    return mean, float(masses @ (times - mean) ** 2)
