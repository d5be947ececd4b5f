"""Lower bounds from the chain in h and the crew's phase alone, with restarts and failovers as a binomial."""

from collections.abc import Callable

import numpy as np

from explorer.solvers import attrition, birth_death, cycles
from explorer.solvers.chain import average
from explorer.solvers.tiers import (
    TIER,
    VISIT_FIELDS,
    Counts,
    Flags,
    Floats,
    Reach,
    Tiers,
    brief_odds,
    is_unrepaired,
    least_odds,
    pool_failures,
    visit_hours,
)
from explorer.solvers.transitions import Situation

_REDUCED = np.dtype([*TIER.descr, ("slack", np.int64), ("most_spares", np.int64), ("odds", np.float64)])


def least_down(tiers: Tiers, largest: Reach, horizon: float | None, checkpoint: Callable[[], None]) -> Floats:
    """The share of time down outside preventive visits."""
    _, slack, spares = largest
    fatal = slack + spares + 1
    reduced = _slowed(tiers, slack, spares, fatal, horizon)
    found, by_visit, lasting = np.zeros(len(tiers)), tiers["call_after"] > 0, is_unrepaired(tiers)
    if len(part := reduced[by_visit]):
        # In the long run, slowing all steps alike leaves their shares of the wait as they are.
        fastest = tiers[by_visit] if horizon else part
        down = _down_before_the_call(part, fastest, largest.at(by_visit))
        found[by_visit] = cycles.down_share(part, down, fatal[by_visit], horizon, checkpoint)
    if len(part := reduced[lasting]) and horizon:
        found[lasting] = attrition.down_share(part, part["odds"], slack[lasting], spares[lasting], horizon, checkpoint)
    if len(part := reduced[~by_visit & ~lasting]):
        found[~by_visit & ~lasting] = average(part, np.full(len(part), 1e-18), horizon, _down, checkpoint)[:, 0]
    return found


def least_calls(tiers: Tiers, horizon: float | None, checkpoint: Callable[[], None]) -> Floats:
    """Call-outs per hour of single designs."""
    slowed = _slowed(tiers, tiers["active"] - tiers["needed"], tiers["spares"], tiers["call_after"], horizon)
    return cycles.calls_and_visits(slowed, horizon, checkpoint)[:, 0]


def least_visits(tiers: Tiers, largest: Reach, horizon: float | None, checkpoint: Callable[[], None]) -> Floats:
    """Preventive visits per hour and their share of the time, if calls are open as often as they can be."""
    busiest = tiers.copy()
    busiest["active"], busiest["spares"] = largest.active, largest.spares
    soonest = np.minimum(tiers["call_after"], tiers["active"] - tiers["needed"] + tiers["spares"] + 1)
    busiest["call_after"] = np.where(largest.equals(tiers), tiers["call_after"], soonest)
    return cycles.calls_and_visits(busiest, horizon, checkpoint)[:, 1:]


def _hurry(tiers: Tiers, failures: Counts, horizon: float | None) -> Floats:
    """Per hour, how fast the `failures` that bring a tier down must follow each other to beat the nodes' return."""
    by_visit = tiers["call_after"] > 0
    after_call = np.maximum(failures - tiers["call_after"], 0)
    during_repair = np.where(by_visit, after_call + (after_call > 0), failures)
    away = np.where(by_visit, visit_hours(tiers), tiers["time_h"])
    return np.maximum(during_repair / (away + 1e-100), tiers["preventive_rate"] + failures / (horizon or np.inf))


def _slowed(tiers: Tiers, slack: Counts, spares: Counts, failures: Counts, horizon: float | None) -> Tiers:
    """The chain in h alone, on its way to so many `failures`: as in the closed form, but always shielded most."""
    pace = _hurry(tiers, failures, horizon)
    older = pace * birth_death.brief_hours(tiers)
    shielded = np.minimum(spares, pace * tiers["time_f"]) + (spares > 0) * slack * older / (1 + older)
    odds = brief_odds(tiers) + tiers["rate_h"] * tiers["healed"] * tiers["time_r"] + tiers["rate_a"] * tiers["time_a"]
    exposed = np.maximum(1 - shielded / tiers["active"], 1e-3) / (1 + odds)
    reduced = np.zeros(len(tiers), _REDUCED)
    for name in ("active", "needed", "spares", "time_h", "crews", *VISIT_FIELDS):
        reduced[name] = tiers[name]
    for name in ("rate_h", "idle_h", "monitor_rate"):  # the monitor too, or it would be dead at more of the failures
        reduced[name] = tiers[name] * exposed
    reduced["slack"], reduced["most_spares"] = slack, spares
    # A failure that finds the pool empty starts no failover until a node returns, and with slack the tier is still up.
    reduced["odds"] = np.where(slack == 0, least_odds(tiers), tiers["rate_r"] * tiers["time_r"])
    return reduced


def _down_before_the_call(reduced: Tiers, fastest: Tiers, largest: Reach) -> birth_death.DownGivenAway:
    """`_down_given_away`, counting no more of each wait for the next failure than the largest design would spend.

    Where failures are counted up to a call, failing less often means staying short of nodes for longer.
    """
    down, healed = _down_given_away(reduced), reduced["healed"] * ~largest.equals(reduced)
    always = down(np.arange(len(reduced)), 0)
    slow = np.stack([reduced["active"], reduced["spares"], reduced["rate_h"] * (1 - healed), reduced["idle_h"]])
    fast = np.stack([largest.active, largest.spares, fastest["rate_h"], fastest["idle_h"]])
    call_after = reduced["call_after"].copy()

    def weighted(rows: Counts, away: Counts | int) -> Floats:
        found = down(rows, away)
        if len(waits := np.flatnonzero((found > always[rows]) & (away < call_after[rows]))):
            own, lost = rows[waits], np.broadcast_to(away, len(rows))[waits]
            least, most = (
                pool_failures(active, spares, lost, rate, idle)
                for active, spares, rate, idle in (slow[:, own], fast[:, own])
            )
            found[waits] = always[own] + (found[waits] - always[own]) * least / most
        return found

    return weighted


def _down_given_away(reduced: Tiers) -> birth_death.DownGivenAway:
    return birth_death.down_given_away(reduced["needed"], reduced["odds"], reduced["slack"], reduced["most_spares"])


def _down(reduced: Tiers, now: Situation, _swapped: Flags) -> list[Floats]:
    return [_down_given_away(reduced)(now.owner, now.h)]
