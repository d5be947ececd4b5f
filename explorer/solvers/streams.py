"""The chance that all of a batch of transfers have arrived and been put to use by a time. See docs/recovery.md.

Each item takes a transfer and then, off the stream, an exponential time to `settle`. Times here are in steps of the
transfer's lattice.
"""

import math

import numpy as np

from explorer.solvers.laplace import Complexes
from explorer.solvers.phase_type import Lattice
from explorer.solvers.renewal import ENDLESS, Counts, Stream, cumulative
from explorer.solvers.tiers import Floats

NEGLIGIBLE = 1e-11
CELLS_AT_ONCE = 400_000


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
    product of the streams' generating functions.
    """

    def __init__(self, transfer: Lattice, settle: float, items: int, streams: int) -> None:
        super().__init__(transfer, settle, items)
        self.streams, self.queued = streams, items - streams
        self._stream = Stream(transfer, self.settle, self.one_done, self.queued, NEGLIGIBLE / streams)
        # The last item leaves no sooner than the first stream has had its share of the queue, nor later than the last.
        share = self._stream.arrival(-(-self.queued // streams))
        if streams == 1:
            self._nodes = np.array([share.first, share.last + 1], float)
            self._counts = Counts(range(self.queued, self.queued + 1), 1, np.zeros(1, np.int64))
        else:
            self._nodes, self._counts = self._narrowed(share.first, share.last + 1)
        self._whole = float(self._integral(ENDLESS)[0])
        self.earliest += math.floor(self._nodes[0])
        self.latest += math.ceil(self._nodes[-1])

    def chances(self, times: Floats) -> Floats:
        size = max(1, CELLS_AT_ONCE // (math.ceil(np.ptp(self._nodes) + 1) * len(self._counts.frequencies)))
        parts = [self._integral(times[at : at + size]) for at in range(0, len(times), size)]
        # Dividing by the same sum at an endless time keeps what was left out from the last digits.
        return np.clip(np.concatenate(parts) / self._whole, 0, 1)

    def _narrowed(self, first: int, last: int) -> tuple[Floats, Counts]:
        """The positions, and a stream's counts, at which the streams' total can equal the queue."""
        points, (past, at_least) = np.arange(first, last + 1.0), self._stream.at_least(first, last)
        mean, square = at_least[1:].sum(axis=0), (2.0 * np.arange(len(at_least) - 1) + 1) @ at_least[1:]
        rising = np.maximum.accumulate(mean) + 1e-12 * np.arange(len(mean))
        # These transfers vary less than exponential times, so a count's tails are no heavier than a Poisson count's.
        totals = self.queued + (100 + 15 * math.sqrt(self.queued)) * np.array([-1, 1])
        least, most = np.clip(totals / self.streams - past, rising[0], rising[-1])
        means = np.linspace(least, most, 2_001)
        reach = 14 + 7.2 * np.sqrt(self.streams * np.maximum(np.interp(means, rising, square) - means**2, 0))
        near = np.flatnonzero(abs(self.streams * (past + means) - self.queued) <= reach)
        start, end = np.interp(means[near[[0, -1]]], rising, points)
        start, end = start if near[0] else first, end if near[-1] < len(means) - 1 else last
        # A point with nothing arriving on either side of it needs no node.
        busy = self.streams * np.diff(mean, prepend=mean[0], append=mean[-1]) > 1e-3 * NEGLIGIBLE
        nodes = np.concatenate([[start], points[(points > start) & (points < end) & (busy[:-1] | busy[1:])], [end]])

        exactly = -np.diff(at_least[:, :1] + cumulative(np.diff(at_least), nodes - first), axis=0, append=0)
        held = np.flatnonzero(self.streams * exactly.max(axis=1) > 1e-2 * NEGLIGIBLE)
        period = min(math.ceil(2 * reach[near].max()), self.streams * int(held[-1] - held[0]) + 1)
        counts = Counts(range(past + held[0], past + held[-1] + 1), period, np.arange(period // 2 + 1))
        # A wide total leaves little but the lowest frequencies. The last stream's factor counts as half of another's.
        some = exactly[:, np.unique(np.linspace(0, len(nodes) - 1, 64).astype(int))]
        size = abs(counts.waves(np.arange(len(exactly))) @ some).max(axis=1) ** (self.streams - 0.5)
        return nodes, counts._replace(frequencies=np.flatnonzero(size > 1e-2 * NEGLIGIBLE))

    def _integral(self, times: Floats) -> Floats:
        """The chance that the last item leaves the queue between the end nodes, and that all is done by each time."""
        nodes = self._nodes[: max(np.searchsorted(self._nodes, times.max() + 1) + 1, 2)]
        followed, overtaken = self._stream.generating_functions(times, nodes, self._counts)
        # Between two nodes each function is linear, so the integral there is exact.
        total = np.einsum("tfn,tfn->tf", np.diff(followed), _power_sums(followed - overtaken, self.streams))
        span, period, at = self._counts
        coefficient = self._counts.waves(np.array([self.streams * span.start - self.queued]))[:, 0]
        return (total @ (np.where((at == 0) | (2 * at == period), 1, 2) * coefficient)).real / period


def _power_sums(values: Complexes, power: int) -> Complexes:
    """(b^power - a^power) / (b - a) for each two neighbours a and b, by doubling, so that nothing cancels."""
    raised, sums = values, np.ones_like(values[..., 1:])
    for bit in f"{power:b}"[1:]:
        sums, raised = sums * (raised[..., :-1] + raised[..., 1:]), raised * raised
        if bit == "1":
            sums, raised = sums * values[..., 1:] + raised[..., :-1], raised * values
    return sums
