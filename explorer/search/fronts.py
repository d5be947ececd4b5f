"""Choosing among evaluated designs: the best, the front and the ranking."""

import math
from collections.abc import Sequence

import numpy as np

from explorer.search.problem import FRONT_END, TOLERANCE, Goal, Outcome
from explorer.solvers.tiers import Floats

SPACING = 0.0054
"""Neighbours on the front differ in downtime by at least this share."""


def best_of(designs: list[Outcome], goal: Goal) -> Outcome | None:
    """The best of these designs that meets the goal."""
    good = [design for design in designs if design.meets(goal)]
    if not good:
        return None
    if goal.down is None:
        return min(good, key=lambda design: (design.down, design.cost))
    least = min(design.cost for design in good)
    return min((design for design in good if design.cost <= least * TOLERANCE), key=lambda design: design.down)


def spaced(down: Floats, target: float | None, spacing: float) -> list[int]:
    """Of falling unavailabilities, those that are noticeably below the last, and the first to reach each nine."""
    rising, rows = -down, [0] if len(down) else []
    while rows and (row := int(np.searchsorted(rising, rising[rows[-1]] / (1 + spacing), "right"))) < len(down):
        rows.append(row)
    marks = [*10.0 ** -np.arange(1, 10), *([target * 10, target, target / 10] if target else [])]
    return sorted({*rows, *np.searchsorted(rising, -TOLERANCE * np.array(marks)).tolist()} - {len(down)})


def front_of(designs: Sequence[Outcome], best: Outcome | None) -> list[Outcome]:
    """Cheapest first, each dearer and less often down than the last, as far as `FRONT_END` and with `best` on it."""
    if best:
        cheaper = [d for d in designs if d.cost * TOLERANCE < best.cost and d.down > best.down]
        designs = [*cheaper, best, *(d for d in designs if d.cost > best.cost * TOLERANCE and d.down < best.down)]
    front: list[Outcome] = []
    for design in sorted(designs, key=lambda design: (design.cost, design.down)):
        if front and design.down * (1 if design is best else TOLERANCE) >= front[-1].down:
            continue
        if front and design.cost <= front[-1].cost * TOLERANCE:
            front.pop()
        if design is best or not front or front[-1].down > FRONT_END:
            front.append(design)
    return front


def near_target(front: Sequence[Outcome], chosen: Outcome, target: float | None) -> list[Outcome]:
    """The chosen design, its neighbours on the front, and the front within one nine of the target."""
    at = next((row for row, design in enumerate(front) if design is chosen), None)
    aim = chosen.down if target is None else target
    return [
        design
        for row, design in enumerate(front)
        if (at is not None and abs(row - at) <= 1) or aim / 10 / TOLERANCE <= design.down <= aim * 10 * TOLERANCE
    ]


def distances(costs: Sequence[float], downtimes: Sequence[float]) -> list[float]:
    """Each design's distance from the origin, with both figures scaled to 0..1 over the designs given."""
    return list(map(math.hypot, _scaled(costs), _scaled(downtimes)))


def _scaled(values: Sequence[float]) -> list[float]:
    low, high = min(values, default=0.0), max(values, default=0.0)
    return [(value - low) / (high - low) if high > low * TOLERANCE else 0.0 for value in values]
