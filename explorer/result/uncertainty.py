"""How the answer depends on inputs that are not known exactly."""

from dataclasses import dataclass
from typing import Literal

from explorer.result.design import Design

InputUnit = Literal["hours", "per_hour", "number", "share", "unavailability", "bytes_per_hour"]


@dataclass(frozen=True, kw_only=True)
class Limit:
    """The last value of an input at which the design meets its requirements, with all others as given."""

    value: float
    requirement: str
    """The key of the one that is missed beyond it."""


@dataclass(frozen=True, kw_only=True)
class Effect:
    """What one input does to the chosen design."""

    key: str
    kind: Literal["failure", "load"]
    """Whether it decides how nodes fail and recover, or how many are needed."""
    unit: InputUnit
    value: float
    uncertain: bool
    """Whether `low` and `high` are the spec's own. Otherwise they are half and twice the value."""
    low: float
    high: float
    unavailability_at_low: float | None
    """1 where the load is not carried; None where the chain is too large to solve."""
    unavailability_at_high: float | None
    job_hours_at_low: float | None = None
    """None without a job, or where it never finishes."""
    job_hours_at_high: float | None = None
    floor: Limit | None
    """None if the design holds down to a thousandth of the value."""
    ceiling: Limit | None
    """None if it holds up to a thousand times the value."""


@dataclass(frozen=True, kw_only=True)
class Confidence:
    """How the best design, or else the closest, fares in draws of the `{low, high}` values."""

    chance: float
    """The share of fresh draws, which had no part in choosing it, in which it meets every requirement."""
    draws: int
    seed: int
    inputs: list[str]
    """The keys of the values drawn."""
    chances: dict[str, float]
    """The same share for each requirement alone."""
    unavailability: dict[str, float]
    """Its 5th, 50th and 95th percentile over the draws, as `p5`, `p50` and `p95`."""
    required: float | None = None
    """`requirements.confidence`. The fields below come with it."""
    search_draws: int | None = None
    search_chance: float | None = None
    """The share of the draws by which it was chosen."""
    median_design: Design | None = None
    """The best design if every value were its median."""
    median_chance: float | None = None
    """That design's share of the fresh draws."""
    margin_cost: float | None = None
    """Per year, over that design."""
