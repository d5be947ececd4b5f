"""The front under binding limits, one band of downtime after another, each at its own price of downtime.

A band is done once every combination that could undercut the known ones in it is among those that `NearBest` lists.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from explorer.search.combine import Bounds, TooManyError, minus_log_up
from explorer.search.dominance import SAME, Points, Slack, frontier
from explorer.search.near_best import NearBest, Stairs, completions
from explorer.search.shadow_prices import Prices, shadow_prices
from explorer.solvers.tiers import Counts, Floats

COMFORTABLE = 3_000  # partial combinations at once, which the margin and the stride are steered towards
LONGEST_STRIDE = 4.0
DONE = -1.0


class Bands:
    """Covers every combination whose x = -log(1 - U) is above `level`, with at most 1 + `slack` times its downtime."""

    def __init__(self, tiers: list[Points], bounds: Bounds, slack: float, checkpoint: Callable[[], None]) -> None:
        self.tiers, self.bounds, self.slack, self.checkpoint = tiers, bounds, slack, checkpoint
        self.cost, self.down, self.picks = np.zeros(0), np.zeros(0), np.zeros((0, len(tiers)), np.int64)
        """The combinations found, cheapest first, each less often down than the last."""
        self._x = [minus_log_up(points.total) for points in tiers]
        self.level = -math.log1p(-bounds.down) if bounds.down < 1 else sum(x.max() for x in self._x) + 1.0
        self._dearest = min(bounds.cost, sum(points.cost.max() for points in tiers) + bounds.fees.sum())
        # Guesses that only steer the work: how far the least value lies above the floor, how far above that to look,
        # and the factor by which the level will fall.
        self._lump, self._stride = 0.0, 1.0
        self._margin = 1e-3 * max(min(np.ptp(points.cost) for points in tiers), 1e-6 * self._dearest) or 1.0

    def advance(self) -> None:
        """Lower the level. Raises `TooManyError` if too many combinations are near the best even for a narrow band."""
        before = self.level
        for last_try in (False, True):
            try:
                while self.level == before:
                    self._attempt()
            except TooManyError:
                if last_try:
                    raise
                self._stride, self._margin = 1.0, self._margin / 16
        self._stride = min(before / max(self.level, 1e-300), LONGEST_STRIDE)

    @cached_property
    def _least_x(self) -> list[list[Stairs]]:
        """For each limit, the `completions` in x. They can be too many, which only `advance` may say."""
        tiers, fees = list(zip(self.tiers, self._x, strict=True)), len(self.bounds.fees)
        return [
            completions([Stairs.of(points.side[:, column], x) for points, x in tiers], room * SAME)
            for column, room in enumerate(self.bounds.side[fees:], fees)
        ]

    def _attempt(self) -> None:
        """Widen the margin at one set of prices until the level falls, or a shorter stride looks more promising."""
        before, rows = self.level, [np.flatnonzero(x <= self.level * SAME) for x in self._x]
        tiers = [points[own] for points, own in zip(self.tiers, rows, strict=True)]
        if not (prices := self._prices(tiers)):
            self.level = DONE
            return
        near, everything = NearBest(tiers, self.bounds, prices), self._dearest + prices.down * self.level
        cap = near.floor + self._lump + self._margin
        while math.isinf(least := near.least(cap)) and cap < everything:
            self.checkpoint()
            cap += max(cap - near.floor, near.rounding)
        self._lump = min(least, cap) - near.floor
        while True:
            cap = min(least + self._margin, everything)
            points, picks, held = near.below(cap, self.level, self._least_x, self.checkpoint)
            self._add(points, np.column_stack([own[column] for own, column in zip(rows, picks.T, strict=True)]))
            needed, tops = self._stretches(prices.down)
            self.level = float(np.append(tops[needed > cap * SAME], DONE)[0])
            if self.level < before or (held > COMFORTABLE and self._stride > 1):
                self._margin *= min(max(COMFORTABLE / max(held, 1), 0.1), 4) ** 0.4
                self._stride = self._stride**0.3 if self._stride > 1.2 else 1.0
                return
            self._margin = min(self._margin * (2 if held < COMFORTABLE else 1.4), needed[0] - least)

    def _prices(self, tiers: list[Points]) -> Prices | None:
        """For the middle of the next band; None if no combination is left."""
        end = max(stairs[0].value.min(initial=math.inf) for stairs in self._least_x)
        if self.level * SAME < end:
            return None
        middle = max(self.level / math.sqrt(self._stride), end)
        return shadow_prices(tiers, self.bounds, middle) or shadow_prices(tiers, self.bounds, self.level)

    def _stretches(self, price: float) -> tuple[Floats, Floats]:
        """The stretches of x below the level that one combination covers: the most value of a cheaper one; the tops."""
        tops = np.minimum(np.append(math.inf, minus_log_up(self.down / (1 + self.slack))), self.level)
        first = np.flatnonzero(tops == self.level)[-1]
        return (np.append(self.cost, self._dearest) + price * tops)[first:], tops[first:]

    def _add(self, points: Points, picks: Counts) -> None:
        cost, down = np.append(self.cost, self.bounds.price(points)), np.append(self.down, points.total)
        rows = frontier(Points(cost, down[:, None], np.zeros((len(cost), 0)), np.ones(1)), Slack())
        rows = rows[cost[rows] <= self.bounds.cost * SAME]
        self.cost, self.down, self.picks = cost[rows], down[rows], np.concatenate([self.picks, picks])[rows]


def pick(tiers: list[Points], bounds: Bounds, checkpoint: Callable[[], None], *, least_down: bool) -> Counts | None:
    """As `milp.pick`, where there are limits. Raises `TooManyError`."""
    bands = Bands(tiers, bounds, 0.0, checkpoint)
    bands.advance()
    while least_down and bands.level > 0:
        bands.level /= SAME**2  # past the last combination found
        bands.advance()
    return bands.picks[-1 if least_down else 0] if len(bands.picks) else None
