"""Under limits: the combinations whose cost, with downtime at a price, stays below a cap.

Limits leave far too many combinations to list, but few are near the best at any one price of downtime. A pass from the
last tier finds the least that the later tiers add for each amount of a resource. The pass from the first then keeps
only what those can still complete.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from explorer.search.combine import Bounds, TooManyError, joined, minus_log_up
from explorer.search.dominance import SAME, Points, Slack, frontier
from explorer.search.shadow_prices import Prices
from explorer.solvers.tiers import Counts, Floats, spread

MOST_PAIRS, MOST_HELD = 20_000_000, 400_000
PAIRS_AT_ONCE = 500_000


class Stairs(NamedTuple):
    """The least value that some tiers reach with each amount of a resource."""

    use: Floats
    value: Floats

    @classmethod
    def of(cls, use: Floats, value: Floats) -> "Stairs":
        order = np.argsort(use, kind="stable")
        lower = value[order] < np.minimum.accumulate(np.concatenate([[np.inf], value[order][:-1]]))
        return cls(use[order[lower]], value[order[lower]])

    def within(self, room: Floats) -> Floats:
        return np.concatenate([[np.inf], self.value])[np.searchsorted(self.use, room, "right")]


def completions(own: list[Stairs], room: float, price: float = 0.0, gap: float = math.inf) -> list[Stairs]:
    """The stairs of the tiers from each one on, and of none, without steps over `gap` above the best at `price`."""
    stairs, least_before = [Stairs(np.zeros(1), np.zeros(1))], np.cumsum([0, *(tier.use[0] for tier in own)])
    best = 0.0
    for tier, before in zip(own[::-1], least_before[-2::-1], strict=True):
        later, priced = stairs[-1], tier.value + price * tier.use
        best += priced.min()
        order = np.argsort(priced)
        first, second = _pairs(later.value + price * later.use, priced[order], best + gap)
        use, value = later.use[first] + tier.use[order[second]], later.value[first] + tier.value[order[second]]
        fits = use + before <= room
        stairs.append(Stairs.of(use[fits], value[fits]))
    return stairs[::-1]


def _pairs(first: Floats, rising: Floats, most: float) -> tuple[Counts, Counts]:
    """The places in both arrays whose sum is at most `most`."""
    counts = np.searchsorted(rising, most - first, "right")
    if counts.sum() > MOST_PAIRS:
        raise TooManyError
    return spread(counts)


class NearBest:
    """The tiers at one set of prices. A combination's value is its cost plus its x = -log(1 - U) at `prices.down`."""

    def __init__(self, tiers: list[Points], bounds: Bounds, prices: Prices) -> None:
        self.tiers, self.bounds, self.prices, fees = tiers, bounds, prices, len(bounds.fees)
        self.room = bounds.side[fees:] * SAME
        priced = [
            points.cost + prices.down * minus_log_up(points.total) + points.side @ np.concatenate([shares, prices.side])
            for points, shares in zip(tiers, prices.fee_shares, strict=True)
        ]
        self.excess = [own - own.min() for own in priced]
        best, allowance = math.fsum(own.min() for own in priced), float(prices.side @ self.room)
        self.floor = best - allowance
        """No combination within the limits has a lower value."""
        self.rounding = 1e-13 * len(tiers) * (best + allowance)
        self._gap = -1.0

    def least(self, cap: float) -> float:
        """A better floor, which is the least value itself under one limit; infinite if that is above `cap`."""
        self._prepare(cap - self.floor + self.rounding)
        least = self.floor + float(self._still_to_come(0, np.zeros((1, len(self.room))))[0])
        return least if least <= cap + self.rounding else math.inf

    def below(
        self, cap: float, most_x: float, least_x: list[list[Stairs]], checkpoint: Callable[[], None]
    ) -> tuple[Points, Counts, int]:
        """Combinations that match or beat all within `cap`, `most_x` and the bounds; their rows; the most held at once.

        `least_x` holds, for each limit, the `completions` in x.
        """
        gap, fees, tiers = cap - self.floor + self.rounding, len(self.bounds.fees), self.tiers
        self._prepare(gap)
        partial = Points(np.zeros(1), 0 * tiers[0].down[:1], 0 * tiers[0].side[:1], tiers[0].chances)
        excess, steps, held = np.zeros(1), [], 0
        for tier, (points, rows) in enumerate(zip(tiers, self._rows, strict=True)):
            checkpoint()
            own, kept = self.excess[tier][rows], [np.zeros((2, 0), np.int64)]
            x, own_x = minus_log_up(partial.total), minus_log_up(points.total)
            pairs = np.stack(_pairs(excess, own, gap))
            for first, place in np.split(pairs, range(PAIRS_AT_ONCE, pairs.shape[1], PAIRS_AT_ONCE), axis=1):
                second = rows[place]
                used = partial.side[first, fees:] + points.side[second, fees:]
                fits = excess[first] + own[place] + self._still_to_come(tier + 1, used) <= gap
                first, second, left = first[fits], second[fits], self.room - used[fits]
                later = np.max([stairs[tier + 1].within(room) for stairs, room in zip(least_x, left.T, strict=True)], 0)
                fits = x[first] + own_x[second] + later <= most_x * SAME
                kept.append(np.stack([first[fits], second[fits]]))
            first, second = np.concatenate(kept, axis=1)
            if (held := max(held, len(first))) > MOST_HELD:
                raise TooManyError
            partial = joined(partial[first], points[second], fees, np.zeros(len(self.bounds.side)))
            best = frontier(partial, Slack())
            partial, excess = partial[best], (excess[first] + self.excess[tier][second])[best]
            steps.append((first[best], second[best]))
        picks, row = np.empty((len(partial), len(tiers)), np.int64), np.arange(len(partial))
        for tier, (first, second) in reversed(list(enumerate(steps))):
            row, picks[:, tier] = first[row], second[row]
        return partial, picks, held

    def _prepare(self, gap: float) -> None:
        """For each limit, the later tiers' least excess, less that resource's price, by how much of it they use."""
        if gap <= self._gap:
            return
        self._rows = [np.argsort(own, kind="stable")[: (own <= gap).sum()] for own in self.excess]
        self._later = []
        for column, (room, price) in enumerate(zip(self.room, self.prices.side, strict=True), len(self.bounds.fees)):
            uses = [points.side[rows, column] for points, rows in zip(self.tiers, self._rows, strict=True)]
            own = [
                Stairs.of(use, excess[rows] - price * use)
                for use, excess, rows in zip(uses, self.excess, self._rows, strict=True)
            ]
            self._later.append(completions(own, room, price, gap))
        self._gap = gap

    def _still_to_come(self, tier: int, used: Floats) -> Floats:
        """The least excess of the tiers from this one on, plus the price of the room that they must leave unused."""
        left = (self.room - used).T
        limits = zip(self._later, left, self.prices.side, strict=True)
        return np.max([stairs[tier].within(room) + price * room for stairs, room, price in limits], axis=0)
