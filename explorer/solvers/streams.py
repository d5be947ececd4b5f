"""The chance that all of a batch of transfers have arrived and been put to use by a time. See docs/recovery.md.

Each item takes a transfer and then, off the stream, an exponential time to `settle`. Times here are in steps of the
transfer's lattice.
"""

import bisect
import math

import numpy as np

from explorer.solvers.phase_type import Lattice, fft_size
from explorer.solvers.tiers import Floats

NEGLIGIBLE = 1e-11
CELLS_AT_ONCE = 1_000_000


class SideBySide:
    """Every item has a stream of its own."""

    def __init__(self, transfer: Lattice, settle: float, items: int) -> None:
        self.transfer, self.items = transfer, items
        self.settle = max(settle, 1e-30)
        self.settled = settle * math.log(items / NEGLIGIBLE)
        """No item takes longer to settle."""
        self.earliest, self.latest = float(transfer.first), transfer.last + self.settled
        decay, waiting = math.exp(-1 / self.settle), [0.0]
        for mass in transfer.masses.tolist():
            waiting.append(waiting[-1] * decay + mass)
        # At each point of the lattice, after one before it: the chance of having just arrived or settling, and of
        # still being sent.
        self._settling = np.array(waiting)
        self._sending = np.append(np.cumsum(transfer.masses[::-1])[::-1], 0.0)

    def chances(self, times: Floats) -> Floats:
        return self.one_done(times) ** self.items

    def one_done(self, times: Floats) -> Floats:
        """The chance that one item is sent and settled within these times."""
        since = times - (self.transfer.first - 1)
        point = np.clip(since, 0, len(self._sending) - 1).astype(np.int64)
        settling = self._settling[point] * np.exp(np.minimum(point - since, 0) / self.settle)
        return np.maximum(1 - self._sending[point] - settling, 0)


class Queued(SideBySide):
    """Items wait for the first free stream.

    Until the last item leaves the queue, the streams are independent renewal processes. That moment is the arrival
    that brings their counts to `queued` in all, so the chance is an integral over that moment of one coefficient in a
    product of the streams' generating functions. Position x + s stands for the lattice point x once the share s of
    its arrivals is in, which puts simultaneous arrivals in a random order.
    """

    def __init__(self, transfer: Lattice, settle: float, items: int, streams: int) -> None:
        super().__init__(transfer, settle, items)
        self.streams, self.queued = streams, items - streams
        self._mean, self._sd = transfer.moments()
        self._spectra: dict[int, np.ndarray] = {}
        self._period = 0
        self._nodes = self._choose_nodes()
        self._whole = float(self._panels(np.array([math.inf]), self._nodes).sum())
        self.earliest += math.floor(self._nodes[0])
        self.latest += math.ceil(self._nodes[-1])

    def chances(self, times: Floats) -> Floats:
        size = max(1, CELLS_AT_ONCE // (len(self._nodes) * self._period))
        parts = [self._panels(times[at : at + size], self._nodes).sum(axis=1) for at in range(0, len(times), size)]
        # Dividing by the same sum at an endless time keeps the error of the integral out of the last digits.
        return np.clip(np.concatenate(parts) / self._whole, 0, 1)

    def _choose_nodes(self) -> Floats:
        """Positions for Simpson's rule, dense where the last item is likely to leave the queue."""
        # That is no sooner than the first stream has had its share of the queue, and no later than the last.
        share = self._arrival(-(-self.queued // self.streams))
        points = np.arange(share.first, share.last + 2, dtype=float)
        skipped, arrived, _ = self._sweep(np.array([math.inf]), points)
        at_least = arrived[0, :, 1:]
        count, square = at_least.sum(axis=1), at_least @ (2.0 * np.arange(at_least.shape[1]) + 1)
        rising = np.maximum.accumulate(count) + 1e-12 * np.arange(len(count))
        if self.streams == 1:
            self._period = fft_size(arrived.shape[2])
            return np.array([points[0], points.mean(), points[-1]])

        # The streams' total count must be able to equal the queue.
        counts = np.linspace(rising[0], rising[-1], 20_001)
        reach = 12 + 7 * np.sqrt(self.streams * np.maximum(np.interp(counts, rising, square) - counts**2, 0))
        near = abs(self.streams * (skipped + counts) - self.queued) <= reach
        self._period = fft_size(max(math.ceil(2 * reach[near].max()), arrived.shape[2]))
        low, high = counts[near][[0, -1]]
        start = points[0] if near[0] else np.interp(low, rising, points)
        end = points[-1] if near[-1] else np.interp(high, rising, points)

        def with_middles(edges: Floats) -> Floats:
            at = np.interp(edges, points, rising)
            middles = np.clip(np.interp((at[1:] + at[:-1]) / 2, rising, points), edges[:-1], edges[1:])
            return np.insert(edges, np.arange(1, len(edges)), middles)

        edges = np.union1d(np.interp(np.linspace(low, high, 100), rising, points), np.linspace(start, end, 60))
        mass = abs(self._panels(np.array([math.inf]), with_middles(edges))[0])
        kept = np.flatnonzero(np.minimum(np.cumsum(mass), np.cumsum(mass[::-1])[::-1]) > NEGLIGIBLE)
        edges, weight = edges[kept[0] : kept[-1] + 2], np.append(0, np.cumsum(mass[kept[0] : kept[-1] + 1] ** 0.25))
        # The other streams' last transfers end within about one transfer of it, which the panels must resolve too.
        panels = int(np.clip(1.5 * (edges[-1] - edges[0]) / max(self._mean, 1.5 * self._sd), 24, 96))
        edges = np.interp(np.linspace(0, weight[-1], panels + 1), weight, edges)
        corners = points[(points > edges[0]) & (points < edges[-1])]
        return with_middles(np.union1d(edges, corners) if len(corners) <= 48 else edges)

    def _panels(self, times: Floats, nodes: Floats) -> Floats:
        """[time, panel]: the chance that the last item leaves the queue in this panel and all is done by the time."""
        skipped, arrived, followed = self._sweep(times, nodes)
        exactly = followed.copy()
        exactly[..., :-1] -= arrived[..., 1:]
        period = max(self._period, fft_size(arrived.shape[2]))
        others = np.fft.rfft(exactly, period)
        # With many streams, the power leaves little but the lowest frequencies.
        used = np.flatnonzero(abs(others).max(axis=(0, 1)) ** (self.streams - 1) > 1e-3 * NEGLIGIBLE)
        others, last = others[..., used] ** (self.streams - 1), np.fft.rfft(followed, period)[..., used]

        def trapezoids(stride: int) -> np.ndarray:
            height = others[:, ::stride]
            return np.diff(last[:, ::stride], axis=1) * (height[:, 1:] + height[:, :-1]) / 2

        halves = trapezoids(1)
        simpson = (4 * (halves[:, ::2] + halves[:, 1::2]) - trapezoids(2)) / 3
        turns = used * ((self.queued - self.streams * skipped) % period) / period
        coefficient = np.where((used == 0) | (2 * used == period), 1, 2) * np.exp(2j * np.pi * turns) / period
        return self.streams * (simpson @ coefficient).real

    def _sweep(self, times: Floats, nodes: Floats) -> tuple[int, Floats, Floats]:
        """Follow one stream. Gives a count that is past by the first node, and [time, node, count - that] twice over.

        The first is the chance that so many items have arrived by the node and will have settled by the time; the
        second, that the next one will be done by then too.
        """
        end = math.floor(nodes[-1])
        count, skipped = self._surely_by(min(nodes[0], times.min() - self.settled)), self._surely_by(nodes[0])
        _, first, masses = self._arrival(count)
        density = np.tile(masses, (len(times), 1))
        arrived, followed = [], []
        while count <= self.queued and first <= end and density.size:
            left = times[:, None] - np.arange(first, first + density.shape[1])
            if count and left[:, -1].min() < self.settled + 1:
                density *= -np.expm1(np.minimum(-left, 0) / self.settle)
            if count >= skipped:
                place = nodes - first if count else np.ones(len(nodes))
                arrived.append(_cumulative(density, place))
                followed.append(_cumulative(density * self.one_done(left), place))
            count, (first, density) = count + 1, self._next(first, density, end)
        nothing = np.zeros((len(times), len(nodes)))
        return skipped, np.stack([*arrived, nothing], axis=-1), np.stack([*followed, nothing], axis=-1)

    def _next(self, first: int, density: Floats, end: int) -> tuple[int, Floats]:
        """One transfer later, as far as `end` and without tails that hold nothing."""
        first, length = first + self.transfer.first, density.shape[1] + len(self.transfer.masses) - 1
        size = fft_size(length)
        if size not in self._spectra:
            self._spectra[size] = np.fft.rfft(self.transfer.masses, size)
        density = np.fft.irfft(np.fft.rfft(density, size) * self._spectra[size], size)
        density = density[:, : max(min(length, end + 1 - first), 0)]
        held = np.flatnonzero(density.max(axis=0) > 1e-15)
        return (first + int(held[0]), density[:, held[0] : held[-1] + 1]) if len(held) else (first, density[:, :0])

    def _extent(self, count: int) -> tuple[int, int]:
        """The points between which a stream's arrival of this number falls."""
        middle, spread = count * self._mean, 7.5 * self._sd * math.sqrt(count)
        low = max(math.floor(middle - spread - (self._mean - self.transfer.first)), count * self.transfer.first)
        return low, min(math.ceil(middle + spread + self.transfer.last - self._mean), count * self.transfer.last)

    def _surely_by(self, point: float) -> int:
        """The most arrivals that every stream has had before this point."""
        return max(bisect.bisect_left(range(self.queued), point - 1, key=lambda count: self._extent(count)[1]) - 1, 0)

    def _arrival(self, count: int) -> Lattice:
        """When a stream's arrival of this number comes."""
        low, high = self._extent(count)
        size = fft_size(max(high - low + 1, len(self.transfer.masses)))
        masses = np.fft.irfft(np.fft.rfft(self.transfer.masses, size) ** count, size)
        masses = np.roll(masses, count * self.transfer.first - low)[: high - low + 1]
        return Lattice(self.transfer.step, low, masses).trimmed(NEGLIGIBLE / self.streams)


def _cumulative(density: Floats, places: Floats) -> Floats:
    """[row, place]: the mass before each place, with each point's mass spread up to the next point."""
    point = np.clip(places, 0, density.shape[1] - 1).astype(np.int64)
    return np.cumsum(density, axis=1)[:, point] - density[:, point] * (1 - np.clip(places - point, 0, 1))
