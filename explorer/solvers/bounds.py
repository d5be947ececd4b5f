"""Lower bounds on unavailability and on paid calls, for single designs and for whole ranges of designs.

A range is given by its smallest design, `tiers`, and its largest: nodes fail as seldom as in the one, and the tier
absorbs as many failures as the other. docs/search.md has the arguments and the margins, and
tests/solvers/test_bounds.py holds them against the chain.
"""

from collections.abc import Callable

import numpy as np

from explorer.solvers import birth_death, slow_chain
from explorer.solvers.tiers import (
    Counts,
    Floats,
    Reach,
    Tiers,
    brief_odds,
    filled_slots,
    least_odds,
    visit_hours,
)

NEGLIGIBLE = 1e-40
SERIES_ERROR = 4e-13
# benchmarks/margins.py hunts for tiers that these margins do not cover.
LEAST_MARGIN = 1e-4
OVERLAP_MARGIN = 2.0
FRESH_MARGIN = 1.0
WARMTH_MARGIN = 0.4


def lower_bounds(
    tiers: Tiers, largest: Reach, horizon: float | None, checkpoint: Callable[[], None] = lambda: None
) -> tuple[Floats, Floats, Floats]:
    """The least unavailability, calls per hour and preventive visits per hour of any design in each range."""
    _, slack, spares = largest
    by_visit = tiers["call_after"] > 0
    down, calls, visits = np.zeros((3, len(tiers)))
    repaired = ~by_visit & np.isfinite(tiers["time_h"])
    if repaired.any():
        steady = tiers[repaired]
        calls[repaired] = _least_repairs(steady, horizon)
        if horizon:
            steady["crews"] = np.inf  # a queue for crews may take longer than the horizon to build up
        down[repaired] = birth_death.long_run(steady, slack[repaired], spares[repaired], NEGLIGIBLE)[0]
    keep = np.exp(-_margin(tiers, slack, spares, horizon))
    brief_hours = birth_death.brief_hours(tiers)
    brief = _settled(brief_hours, slack, horizon)
    # With a spare always at hand the slots would be independent; waiting for one only keeps a slot out for longer.
    floor = brief * birth_death.short_at(tiers["needed"], least_odds(tiers), slack)
    floor *= np.exp(-LEAST_MARGIN - OVERLAP_MARGIN * brief_odds(tiers))
    if not horizon and not by_visit.any():
        return np.maximum(_lowered(down, keep), floor), calls, visits

    away_hours = np.maximum(np.where(tiers["rate_h"] > 0, tiers["time_h"], 0), tiers["time_a"] * (tiers["rate_a"] > 0))
    settled = _settled(away_hours + brief_hours, slack + spares, horizon)

    # A tier that stays down until yet more nodes fail is down for longer when they fail less often: no bound there.
    calls_in_time = tiers["call_after"] <= np.minimum(tiers["active"] + tiers["spares"], slack + spares + 1)
    reducible = np.where(by_visit, calls_in_time, (settled < 0.9) | np.isfinite(tiers["crews"]))
    rows = np.flatnonzero(reducible & (by_visit | bool(horizon)) & (tiers["rate_h"] > 0))
    slow, call_outs = np.zeros(len(tiers)), _least_call_outs(tiers, horizon)
    if len(rows):
        slow[rows] = slow_chain.least_down(tiers[rows], largest.at(rows), horizon, checkpoint)
    if len(rows := np.flatnonzero(largest.equals(tiers) & by_visit & calls_in_time & (tiers["rate_h"] > 0))):
        call_outs[rows] = np.maximum(call_outs[rows], slow_chain.least_calls(tiers[rows], horizon, checkpoint))
    calls = np.where(by_visit, call_outs * keep * (1 - _shielded_by_class_a(tiers)), calls)
    closed, rows = np.zeros(len(tiers)), np.flatnonzero(tiers["preventive_rate"])
    if len(rows):
        visits[rows], closed[rows] = (
            slow_chain.least_visits(tiers[rows], largest.at(rows), horizon, checkpoint).T * keep[rows]
        )
    down = np.maximum(down * settled, closed + brief * slow - (SERIES_ERROR if horizon else 0))
    return np.maximum(_lowered(down, keep), floor), calls, visits


def _lowered(down: Floats, keep: Floats) -> Floats:
    """`down` times `keep`, or more for a tier that is next to never up, where a margin would only stop all pruning."""
    return np.maximum(down * keep, 1 - (1 - down + 1e-15) / np.maximum(keep, 1e-10) ** 4 * 2)


def _margin(tiers: Tiers, slack: Counts, spares: Counts, horizon: float | None) -> Floats:
    """-log of the factor that covers what the closed forms take to be independent."""
    # A slot that is out cannot fail in another way.
    healing = tiers["healed"] * (
        tiers["rate_h"] * tiers["time_r"] + tiers["active"] * tiers["rate_a"] * tiers["time_a"]
    )
    overlap = (brief_odds(tiers) + healing) * (1 + slack * np.minimum(slack + spares, 30) / (tiers["needed"] + slack))
    if horizon:
        overlap += 2 * birth_death.brief_hours(tiers) / horizon
    # The failure that empties the pool and a failover under way are partly one event, which matters at little slack.
    failovers = (tiers["rate_h"] + tiers["rate_a"]) * tiers["time_f"]
    fresh = np.minimum(tiers["active"] * failovers, 1) / (1 + slack) ** 2
    # A spare that is away in one class is safe from the other.
    idle_h, idle_a = birth_death.idle_shares(tiers)
    return LEAST_MARGIN + OVERLAP_MARGIN * overlap + FRESH_MARGIN * fresh + WARMTH_MARGIN * abs(idle_h - idle_a)


def _settled(hours: Floats, absorbed: Counts, horizon: float | None) -> Floats:
    """The share of the horizon left once the slowest of absorbed + 1 outages, each `hours` long, can be under way."""
    if not horizon:
        return np.ones(len(hours))
    return np.maximum(1 - hours * (1 + np.log1p(absorbed)) / horizon, 0)


def _least_repairs(tiers: Tiers, horizon: float | None) -> Floats:
    """Repairs keep up with failures, and a slot is out for no longer than the repair, its queue and the failover."""
    rate, time, crews = tiers["rate_h"], tiers["time_h"], tiers["crews"]
    odds = brief_odds(tiers) + tiers["rate_a"] * tiers["time_a"]
    failures = tiers["active"] * rate / (1 + odds + rate * time)
    # Either every crew is busy or no node waits for one.
    least = failures / (1 + failures * time / crews)
    load = (tiers["active"] * rate + tiers["spares"] * tiers["idle_h"]) * time / crews
    stay = time / np.maximum(1 - load, 1e-9)
    least = np.maximum(least, tiers["active"] * rate / (1 + odds + rate * stay))
    return least * (1 - 1e-6) * (np.maximum(1 - stay / horizon, 0) if horizon else 1)


def _least_call_outs(tiers: Tiers, horizon: float | None) -> Floats:
    """Calls per hour if nodes failed all along as seldom as just before the call, and the monitor never died."""
    steps, nodes = np.maximum(tiers["call_after"], 1), tiers["active"] + tiers["spares"]
    odds = brief_odds(tiers) + tiers["rate_h"] * tiers["healed"] * tiers["time_r"] + tiers["rate_a"] * tiers["time_a"]
    serving = filled_slots(tiers["active"], tiers["spares"], steps - 1) / (1 + odds)
    # At `nodes`, call_after may have been cut short for the smallest design only.
    rate = serving * tiers["rate_h"] * (1 - tiers["healed"]) * (steps < nodes) + 1e-100
    # Each preventive visit starts the count again.
    restarts = np.expm1(np.minimum(steps * np.log1p(tiers["preventive_rate"] / rate), 100))
    counting = np.where(restarts > 0, restarts / (tiers["preventive_rate"] + 1e-300), steps / rate)
    pause = (steps + 1) * (1 + restarts) * tiers["time_f"] + restarts * tiers["preventive_takes"]
    return np.maximum(1 / (counting + pause + visit_hours(tiers)) - (1 / horizon if horizon else 1e-30), 0)


def _shielded_by_class_a(tiers: Tiers) -> Floats:
    return np.minimum(tiers["rate_a"] * tiers["time_a"], 1)
