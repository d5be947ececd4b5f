"""The design that costs least once its downtime is paid for."""

from typing import NamedTuple

from explorer.report import reading
from explorer.result.design import Design
from explorer.result.result import Result

FAINTEST = 1e-8
"""Where downtime is a smaller share of every total, their 13 digits do not tell its price."""


class Lowest(NamedTuple):
    design: Design
    total: float
    misses: bool
    """Whether it misses the target."""


def lowest_total(result: Result) -> Lowest | None:
    """Over the whole front: the ranking holds only what is near the target. None without `downtime_cost`."""
    ranked = [(design, design.total_cost) for design in result.ranking if design.total_cost is not None]
    if not ranked:
        return None
    # Any total gives the price of downtime back, and that of the design which is down most does so most exactly.
    worst, total = max(ranked, key=lambda pair: pair[0].unavailability)
    if total - worst.cost <= FAINTEST * total or not worst.unavailability:
        return None
    price = (total - worst.cost) / worst.unavailability
    design, least = min(ranked, key=lambda pair: pair[1])
    found = Lowest(design, least, not design.meets_target)
    for other in result.front:
        if (total := other.cost + price * other.unavailability) * reading.SLACK < found.total:
            below_margin = reading.with_margin(result) and (not result.best or other.cost < result.best.cost)
            found = Lowest(other, total, below_margin or reading.meets_target(result, other) is False)
    return found
