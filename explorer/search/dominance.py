"""When one design makes another needless, whatever the other tiers choose."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from explorer.solvers.tiers import Counts, Flags, Floats

SAME = 1 + 1e-12  # sums that differ by rounding alone
SWEPT_QUICKLY = 100
SWEPT_AT_MOST = 40_000  # beyond this many points, comparing across groups costs more than keeping some needless ones


@dataclass(frozen=True)
class Points:
    """Designs of one tier, or of several together. Less is better in every column."""

    cost: Floats
    down: Floats
    """[point, situation of the zones]"""
    side: Floats
    """[point, fee or resource]: what else may count against it."""
    chances: Floats

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: Any) -> "Points":
        return Points(self.cost[rows], self.down[rows], self.side[rows], self.chances)

    @property
    def total(self) -> Floats:
        """Unavailability over all situations."""
        return self.down @ self.chances if len(self.chances) > 1 else self.down[:, 0]


class Slack(NamedTuple):
    """How much more downtime still counts as no worse."""

    own: float = 0.0
    """Relative to the point's own downtime: the service loses no more than this share however many tiers use it."""
    shared: float = 0.0
    """Relative to the service's downtime, lost again by each use. With zones it excuses rare situations."""
    floor: float = 0.0
    """Absolute, lost again by each use."""

    def half(self) -> "Slack":
        return Slack(math.sqrt(1 + self.own) - 1, math.sqrt(1 + self.shared) - 1, self.floor / 2.1)

    @property
    def factor(self) -> float:
        return (1 + self.own) * (1 + self.shared)


def covered(points: Points, by: Points, slack: Slack) -> Flags:
    """Which of `points` some point of `by` makes needless."""
    found = np.zeros(len(points), bool)
    if not len(by) or not len(points):
        return found
    if len(by.chances) > 1:
        return _covered_with_zones(points, by[np.argsort(by.cost, kind="stable")], slack)
    allowed = points.total * slack.factor + slack.floor
    group = _groups(by, _varying(by))
    order = np.lexsort((by.cost, group))
    for members in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        least = np.concatenate([[np.inf], np.minimum.accumulate(by.total[members])])
        within = least[np.searchsorted(by.cost[members], points.cost * SAME, side="right")] <= allowed
        found |= within & (by.side[members].max(axis=0) <= points.side * SAME).all(axis=1)
    return found


def _covered_with_zones(points: Points, by: Points, slack: Slack) -> Flags:
    """`by` is in order of cost. Of those that cost no more, the one least often down settles nearly every point."""
    total, affordable = by.total, np.searchsorted(by.cost, points.cost * SAME, side="right")
    leader = np.maximum.accumulate(np.where(total <= np.minimum.accumulate(total), np.arange(len(by)), 0))
    rival, allowed = leader[affordable - 1], points.total * slack.factor + slack.floor
    possible = (affordable > 0) & (total[rival] <= allowed)
    found = possible & (by.side[rival] <= points.side * SAME).all(axis=1)
    found[found] = _no_worse(by.down[rival[found]], points.down[found], by.chances, slack)
    for first in range(0, len(by), 24):
        rest = np.flatnonzero(possible & ~found & (affordable > first) & (allowed >= total[first : first + 24].min()))
        found[rest] = _covers(by[first : first + 24], points[rest], slack).any(axis=0)
    return found


def frontier(points: Points, slack: Slack) -> Counts:
    """Rows, cheapest first, that between them cover all of `points`. Among equals the earliest row wins."""
    if len(points) < 2:
        return np.arange(len(points))
    zoned, varying = len(points.chances) > 1, _varying(points)
    if len(varying) == 1 and len(points) > SWEPT_QUICKLY and not zoned and not any(slack):
        return _unbeaten(points.cost, points.total, varying[0])
    group = _groups(points, varying)
    if zoned or group.any():
        slack = slack.half()
    rows = np.arange(len(points)) if zoned else _roughly_best(points, group)
    total = points.total[rows]
    order = np.lexsort((total, points.cost[rows], group[rows]))
    rows, total, group = rows[order], total[order], group[rows[order]]

    # Within a group, a point leads if it is in a lower band of downtime than all cheaper ones.
    if zoned or slack.factor == 1:
        band = np.unique(total, return_inverse=True)[1]
    else:
        shifted = total + max(slack.floor / (slack.factor - 1), 1e-300)
        band = np.floor(np.log(shifted) / math.log(slack.factor)).astype(np.int64)
    band = band - group * (np.ptp(band) + 1)
    leads = band < np.minimum.accumulate(np.concatenate([[band[0] + 1], band[:-1]]))
    if zoned:
        leader = rows[np.maximum.accumulate(np.where(leads, np.arange(len(rows)), 0))]
        leads |= ~_no_worse(points.down[leader], points.down[rows], points.chances, slack)
    rows, total = rows[leads], total[leads]
    if not zoned and not group.any():
        return rows
    rows = rows[np.lexsort((rows, points.side[rows].sum(axis=1), total, points.cost[rows]))]
    return rows[_sweep(points[rows], slack)] if zoned or len(rows) <= SWEPT_AT_MOST else rows


def _unbeaten(cost: Floats, down: Floats, side: Floats) -> Counts:
    """The rows, cheapest first, that no earlier one matches in all three columns."""
    order = np.lexsort((side, down, cost))
    size = len(order)
    rank = np.empty(size, np.int64)
    rank[np.argsort(down[order], kind="stable")] = np.arange(size)
    places, width = np.argsort(side[order], kind="stable"), 1 << size.bit_length()
    # Halve the cost order again and again, each part in order of `side`: what is cheaper beats what comes after it.
    while width := width // 2:
        dearer, shifted = (places & width) > 0, rank[places] - places // (2 * width) * (size + 1)
        least = np.minimum.accumulate(np.where(dearer, shifted - rank[places] + size, shifted))
        places = places[~dearer | (shifted < least)]
        places = places[np.argsort(places // width, kind="stable")]
    return order[places]


def _varying(points: Points) -> list[Floats]:
    """The side columns in which the points differ."""
    return [column for column in points.side.T if column.min() < column.max()]


def _groups(points: Points, columns: list[Floats]) -> Counts:
    """A number for each combination of these side values, and with zones of the situations that are fatal."""
    group = np.zeros(len(points), np.int64)
    for column in columns:
        if column.max() == 1 and ((column == 0) | (column == 1)).all() and len(columns) < 12:
            group = 2 * group + column.astype(np.int64)
        else:
            group = np.unique(group + 1j * column if group.any() else column, return_inverse=True)[1]
    if len(points.chances) > 1:
        fatal = (points.down > 0.5) @ np.sqrt(np.arange(2, 2 + len(points.chances)) + math.pi)
        group = np.unique(group + 1j * fatal, return_inverse=True)[1]
    return group


def _roughly_best(points: Points, group: Counts) -> Counts:
    """Without sorting, drop the points that one in a cheaper bucket of their group matches."""
    groups, width = int(group.max()) + 1, np.ptp(points.cost)
    buckets = min(len(points) // (4 * groups), 1 << 17)
    if buckets < 200 or not width:
        return np.arange(len(points))
    bucket = ((points.cost - points.cost.min()) * ((buckets - 1) / width)).astype(np.int64)
    if groups > 1:
        bucket += group * (buckets + 1)
    least = np.full(groups * (buckets + 1), np.inf)
    np.minimum.at(least[1:], bucket, points.total)
    return np.flatnonzero(points.total < np.minimum.accumulate(least.reshape(groups, -1), axis=1).ravel()[bucket])


def _sweep(points: Points, slack: Slack) -> Counts:
    """Of points in order of cost, those that no kept one covers."""
    kept, total = np.zeros(0, np.int64), points.total
    for first in range(0, len(points), 256):
        block = np.arange(first, min(first + 256, len(points)))
        # The kept points nearest in cost cover the most, so they go first.
        for rivals in (kept[-48:], kept[-400:-48], kept[:-400]):
            if len(rivals) and len(block):
                rivals = rivals[total[rivals] <= total[block].max() * slack.factor + slack.floor]
                block = block[~_covers(points[rivals], points[block], slack).any(axis=0)]
        beats = np.triu(_covers(points[block], points[block], slack), 1)
        alive = np.ones(len(block), bool)
        for row in np.flatnonzero(beats.any(axis=1)).tolist():
            if alive[row]:
                alive &= ~beats[row]
        kept = np.concatenate([kept, block[alive]])
    return kept


def _covers(by: Points, points: Points, slack: Slack) -> Flags:
    """[by, point]"""
    found = (by.cost[:, None] <= points.cost * SAME) & (by.total[:, None] <= points.total * slack.factor + slack.floor)
    for ours, theirs in zip(by.side.T, points.side.T, strict=True):
        found &= ours[:, None] <= theirs * SAME
    if len(by.chances) > 1:
        first, second = np.nonzero(found)
        step = max(1, 2**21 // len(by.chances))
        for at in range(0, len(first), step):
            i, j = first[at : at + step], second[at : at + step]
            found[i, j] = _no_worse(by.down[i], points.down[j], by.chances, slack)
    return found


def _no_worse(ours: Floats, theirs: Floats, chances: Floats, slack: Slack) -> Flags:
    """Row by row, whether swapping theirs for ours keeps any service within the slack."""
    # In each situation the other tiers are somewhere between always up and always down; take the worse of the two.
    excess = ours - (1 + slack.shared) * np.minimum((1 + slack.own) * theirs, 1)
    return np.maximum(excess, -slack.shared) @ chances <= slack.floor
