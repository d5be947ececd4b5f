"""The front by one MILP solve per design, for limits that leave too many combinations to list."""

import heapq
import itertools
import math
from collections.abc import Callable

from explorer.search.problem import Outcome

Cheapest = Callable[[float], Outcome | None]
"""The cheapest design that is down at most so much."""


def trace(cheapest: Cheapest, depth: float, spacing: float, most_solves: int) -> tuple[list[Outcome], float]:
    """Designs down to `depth`, and the factor in downtime within which they cover all others.

    That is 1 + `spacing` unless the solves run out. The widest gap is closed first, so they are spent evenly.
    """
    if not (first := cheapest(1.0)):
        return [], 1 + spacing
    front, order = [first], itertools.count()
    # In a gap, nothing is known of the designs that are down less than `above` and more than `floor`.
    gaps = [(-first.down / depth, next(order), first.down, depth, False)]
    for _ in range(most_solves):
        if not gaps or -gaps[0][0] <= 1 + spacing:
            break
        _, _, above, floor, probably_empty = heapq.heappop(gaps)
        limit = above / (1 + spacing) if probably_empty else min(math.sqrt(above * floor), above / (1 + spacing))
        found = cheapest(limit)
        if found:
            front.append(found)
            heapq.heappush(gaps, (-found.down / floor, next(order), found.down, floor, False))
        if not probably_empty:
            heapq.heappush(gaps, (-above / limit, next(order), above, limit, not found or found.down <= floor))
    widest = -gaps[0][0] if gaps else 1.0
    return sorted(front, key=lambda design: (design.cost, design.down)), max(widest, 1 + spacing)
