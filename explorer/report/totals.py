"""The design that costs least once its downtime is paid for."""

from typing import NamedTuple

from explorer.report import reading
from explorer.result.design import Design
from explorer.result.result import Result


class Lowest(NamedTuple):
    design: Design
    total: float
    misses: bool
    """Whether it misses the target."""


def lowest_total(result: Result) -> Lowest | None:
    """Over the whole front: the ranking holds only what is near the target. None without `downtime_cost`."""
    ranked = [(design, design.total_cost) for design in result.ranking if design.total_cost is not None]
    if not ranked or not (price := result.downtime_cost):
        return None
    design, least = min(ranked, key=lambda pair: pair[1])
    found = Lowest(design, least, not design.meets_target)
    for other in result.front:
        if (total := other.cost + price * other.unavailability) * reading.SLACK < found.total:
            below_margin = reading.with_margin(result) and (not result.best or other.cost < result.best.cost)
            found = Lowest(other, total, below_margin or reading.meets_target(result, other) is False)
    return found
