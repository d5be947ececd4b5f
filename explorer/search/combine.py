"""Putting tiers in series: the combinations that no other combination makes needless."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from explorer.search.dominance import SAME, Points, Slack, frontier
from explorer.solvers.tiers import Counts, Flags, Floats, in_series

CELLS_AT_ONCE = 1_500_000
WEIGHTS = np.geomspace(0.003, 10, 18)
WORTH_WEIGHING = 200  # with no more entries than this, the MILP is quick as it is


class TooManyError(Exception):
    """More combinations survive than the caller allowed."""


@dataclass(frozen=True)
class Bounds:
    """What a combination may not exceed. The first columns of the side values are flags for the `fees`."""

    cost: float
    down: float
    side: Floats
    fees: Floats

    def price(self, points: Points) -> Floats:
        """The cost with fees."""
        return points.cost + points.side[:, : len(self.fees)] @ self.fees if len(self.fees) else points.cost


class Relaxation:
    """The least that a set of tiers can cost at a given downtime, if each could mix its designs in any proportion.

    In x = -log(1 - U), tiers in series add up, and the best mixtures lie on each tier's lower convex hull.
    """

    def __init__(self, tiers: list[Points]) -> None:
        hulls = [_hull(points) for points in tiers]
        self.least_x = np.array([x[0] for x, _ in hulls])
        self.least_cost = np.array([cost[-1] for _, cost in hulls])
        self.least_side = np.array([points.side.min(axis=0) for points in tiers])
        owner = np.concatenate([np.full(len(x) - 1, tier) for tier, (x, _) in enumerate(hulls)])
        gives, saves = np.concatenate([np.diff(x) for x, _ in hulls]), -np.concatenate([np.diff(c) for _, c in hulls])
        order = np.argsort(np.log(gives) - np.log(saves))
        self.owner, self.gives, self.saves = owner[order], gives[order], saves[order]

    def curve(self, tiers: Flags) -> tuple[Floats, Floats]:
        """x, rising, and the least cost of these tiers at that x."""
        own = tiers[self.owner]
        x = self.least_x[tiers].sum() + np.concatenate([[0], np.cumsum(self.gives[own])])
        return x, self.least_cost[tiers].sum() + np.concatenate([np.cumsum(self.saves[own][::-1])[::-1], [0]])

    def promising(self, points: Points, others: Flags, bounds: Bounds) -> Flags:
        """Which points the `others` may still complete to a combination within the bounds."""
        x, cost = self.curve(others)
        fits = (points.side + self.least_side[others].sum(axis=0) <= bounds.side).all(axis=1)
        if bounds.down >= 1:
            return fits & (bounds.price(points) + cost[-1] <= bounds.cost * SAME)
        room = -math.log1p(-bounds.down) * SAME - minus_log_up(points.total)
        return fits & (room >= x[0]) & (bounds.price(points) + np.interp(room, x, cost) <= bounds.cost * SAME)


def minus_log_up(down: Floats) -> Floats:
    return -np.log1p(-np.minimum(down, 1 - 1e-16))


def _hull(points: Points) -> tuple[Floats, Floats]:
    # Only what is down in every situation is independent of the other tiers.
    x = minus_log_up(points.down.min(axis=1))
    corners: list[tuple[float, float]] = []
    for point in sorted(zip(x.tolist(), points.cost.tolist(), strict=True)):
        if corners and point[1] >= corners[-1][1]:
            continue
        while len(corners) > 1:
            (x0, c0), (x1, c1) = corners[-2:]
            if (c0 - c1) * (point[0] - x1) > (c1 - point[1]) * (x1 - x0):
                break
            corners.pop()
        corners.append(point)
    return np.array([x for x, _ in corners]), np.array([cost for _, cost in corners])


def shortlist(tiers: list[Points], bounds: Bounds) -> list[Counts] | None:
    """Each tier's rows that may be part of a combination within the bounds, or None if there is no such combination."""
    rows = _promising(tiers, bounds, [np.arange(len(points)) for points in tiers])
    if math.isinf(bounds.cost) or not bounds.cost:
        return rows
    # Whatever fits the cost and a limit also fits any weighted sum of the two.
    for column in np.flatnonzero(np.isfinite(bounds.side) & (bounds.side > 0)):
        for weight in WEIGHTS * bounds.cost / bounds.side[column]:
            if rows is None or sum(map(len, rows)) <= WORTH_WEIGHING:
                return rows
            priced = [replace(points, cost=points.cost + weight * points.side[:, column]) for points in tiers]
            rows = _promising(priced, replace(bounds, cost=bounds.cost + weight * bounds.side[column]), rows)
    return rows


def _promising(tiers: list[Points], bounds: Bounds, rows: list[Counts]) -> list[Counts] | None:
    if not all(map(len, rows)):
        return None
    left = [points[own] for points, own in zip(tiers, rows, strict=True)]
    relaxation, number = Relaxation(left), np.arange(len(tiers))
    rows = [own[relaxation.promising(left[tier], number != tier, bounds)] for tier, own in enumerate(rows)]
    return rows if all(map(len, rows)) else None


def combine(
    tiers: list[Points], bounds: Bounds, slack: Slack, step: Callable[[float], None], most: float = math.inf
) -> tuple[Points, Counts]:
    """Combinations that cover all within the bounds, losing `slack` once per tier; and their rows, [point, tier]."""
    relaxation, fees = Relaxation(tiers), len(bounds.fees)
    most_side = np.array([points.side.max(axis=0) for points in tiers])
    partial = Points(np.zeros(1), 0 * tiers[0].down[:1], 0 * tiers[0].side[:1], tiers[0].chances)
    pairs: list[Counts] = []
    for tier, points in enumerate(tiers):
        later = np.arange(len(tiers)) > tier
        # What is so far below a limit that no later choice can reach it need not be told apart.
        harmless = np.where(np.isfinite(bounds.side), bounds.side / SAME - most_side[later].sum(axis=0), 0)
        size, kept = max(1, CELLS_AT_ONCE // (len(points) * len(points.chances))), []
        for first in range(0, len(partial), size):
            step((tier + first / len(partial)) / len(tiers))
            both = joined(partial[first : first + size, None], points, fees, harmless)
            if bounds.down < 1 or bounds.cost < math.inf or np.isfinite(bounds.side).any():
                rows = np.flatnonzero(relaxation.promising(both, later, bounds))
                rows = rows[frontier(both[rows], slack)]
            else:
                rows = frontier(both, slack)
            kept.append(first * len(points) + rows)
            if sum(map(len, kept)) > most:
                raise TooManyError
        pair = np.concatenate([np.zeros(0, np.int64), *kept])
        partial = joined(partial[pair // len(points)], points[pair % len(points)], fees, harmless)
        rows = frontier(partial, Slack()) if len(kept) > 1 else np.arange(len(partial))
        partial = partial[rows]
        pairs.append(pair[rows])
    picks, row = np.empty((len(partial), len(tiers)), np.int64), np.arange(len(partial))
    for tier in reversed(range(len(tiers))):
        row, picks[:, tier] = np.divmod(pairs[tier][row], len(tiers[tier]))
    return partial, picks


def joined(first: Points, second: Points, fees: int, harmless: Floats) -> Points:
    """Both in series. A side value below `harmless` is raised to it."""
    cost = (first.cost + second.cost).ravel()
    side = (first.side + second.side).reshape(len(cost), len(harmless))
    side[:, :fees] = np.minimum(side[:, :fees], 1)
    if len(harmless) > fees:
        # Rounding to 44 bits keeps equal sums equal in whichever order they were added.
        mantissa, exponent = np.frexp(side[:, fees:])
        side[:, fees:] = np.maximum(np.ldexp(np.round(mantissa * 2.0**44), exponent - 44), harmless[fees:])
    return Points(cost, in_series(first.down, second.down).reshape(len(cost), len(first.chances)), side, first.chances)
