"""Bounds for the search over draws: the least that tiers can be down for their money, if each draw chose for itself."""

from typing import NamedTuple

import numpy as np

from explorer.solvers.tiers import Counts, Flags, Floats, in_series

ROUNDING = 1e-6  # of a step; it keeps rounding from ever taking money away


class Rule(NamedTuple):
    """When figures hold. They are [..., column, row]: the situations of the zones, then what has a limit of its own.

    Row 0 is the medians, which must be met; the others are the draws, of which `needed` must.
    """

    chances: Floats
    """[situation, row]"""
    most_down: Floats
    """[row]"""
    most: Floats
    """[column after the situations]"""
    needed: int

    def use(self, figures: Floats) -> Floats:
        """[..., row]: the largest share of any limit that is taken."""
        situations = len(self.chances)
        use = np.einsum("...sr,sr->...r", figures[..., :situations, :], self.chances) / self.most_down
        for column, most in enumerate(self.most.tolist(), situations):
            use = np.maximum(use, figures[..., column, :] / most)
        return use

    def holds(self, figures: Floats) -> Flags:
        met = self.use(figures) <= 1
        return met[..., 0] & (met.sum(axis=-1) > self.needed)


def steps_in(money: Floats, step: float) -> Counts:
    """Whole steps in money that is there to spend."""
    return np.floor(money / step + ROUNDING).astype(np.int64)


def staircase(extra: Floats, figures: Floats, step: float, steps: int) -> Floats:
    """[steps, column, row]: the least figures of any design that costs up to so many whole steps above the cheapest."""
    places = (extra / step).astype(np.int64)
    table = np.ones((steps + 1, *figures.shape[1:]))
    for place in np.unique(places[places <= steps]).tolist():
        table[place:] = np.minimum(table[place], figures[places == place].min(axis=0))
    return table


def joined(first: Floats | None, second: Floats | None) -> Floats | None:
    """The staircase of both sets of tiers together. None stands for no tier."""
    if first is None or second is None:
        return second if first is None else first
    falls = [np.flatnonzero(np.append(True, (t[1:] != t[:-1]).any(axis=(1, 2)))) for t in (first, second)]
    if len(falls[0]) > len(falls[1]):
        first, second = second, first
    table = in_series(first[0], second)
    for place in min(falls, key=len)[1:].tolist():
        np.minimum(table[place:], in_series(first[place], second[:-place]), out=table[place:])
    return table


def from_each(tables: list[Floats]) -> list[Floats | None]:
    """For each tier, the staircase of those after it."""
    later: list[Floats | None] = [None]
    for table in tables[:0:-1]:
        later.append(joined(table, later[-1]))
    return later[::-1]


def fewest_steps(rule: Rule, figures: Floats, others: Floats | None, most: Counts) -> Counts:
    """For each design, the fewest steps that the other tiers need for all to hold; -1 if `most` are not enough."""
    found = np.full(len(figures), -1)
    rows = np.flatnonzero(most >= 0)
    if others is None:
        found[rows[rule.holds(figures[rows])]] = 0
        return found
    high = np.minimum(most, len(others) - 1)
    rows = rows[rule.holds(in_series(figures[rows], others[high[rows]]))]
    found[rows] = 0
    while len(rows := rows[found[rows] < high[rows]]):
        middle = (found[rows] + high[rows]) // 2
        enough = rule.holds(in_series(figures[rows], others[middle]))
        high[rows[enough]], found[rows[~enough]] = middle[enough], middle[~enough] + 1
    return found
