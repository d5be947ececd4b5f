"""Closed forms: a birth-death process for the nodes away, times a binomial for the slots that restart or fail over.

Exact without spares, and for instant failover with one class of failures. Elsewhere each approximation leans towards
less downtime; `bounds` adds the margin that makes it a lower bound.
"""

from collections.abc import Callable

import numpy as np

from explorer.solvers.tiers import Counts, Flags, Floats, Tiers, brief_odds, filled_slots

DownGivenAway = Callable[[Counts, Counts | int], Floats]
"""The chance that each of some tiers, given by row, is down while so many of its nodes are away."""

CELLS_AT_ONCE = 200_000


def is_exact(tiers: Tiers) -> Flags:
    """Where the closed form is the long-run solution of the chain itself."""
    one_class = (brief_odds(tiers) == 0) & (tiers["rate_h"] * tiers["rate_a"] == 0)
    return (tiers["call_after"] == 0) & np.isfinite(tiers["time_h"]) & ((tiers["spares"] == 0) | one_class)


def short_of(needed: Counts, odds: Floats, size: int) -> Floats:
    """[tier, j]: chance that fewer than `needed` of `needed + j` slots serve, when each is out at these odds."""
    # The slots out before `needed` are found serving follow a negative binomial, so one sum gives every j.
    out = (odds / (1 + odds))[:, None]
    extra = 12
    while True:
        j = np.arange(1, size + extra)
        with np.errstate(divide="ignore"):
            log_terms = np.cumsum(np.log((needed[:, None] - 1 + j) / j * out), axis=1)
        none_out = -needed * np.log1p(odds)
        terms = np.exp(log_terms + none_out[:, None])
        # Sum the failing tail itself: 1 - availability has no digits left at nine nines.
        tail = np.cumsum(terms[:, ::-1], axis=1)[:, ::-1][:, :size]
        rest = -np.expm1(none_out)[:, None] - (np.cumsum(terms[:, :size], axis=1) - terms[:, :size])
        if ((rest[:, -1] > 1e-3) | (terms[:, -1] <= 1e-13 * tail[:, -1])).all():
            return np.minimum(np.where(rest > 1e-3, rest, tail), 1.0)
        extra *= 4


def short_at(needed: Counts, odds: Floats, slack: Counts) -> Floats:
    """`short_of` for one slack per tier, leaving out tails that are far below any target."""
    size = int(np.minimum(slack, 40 + 3 * needed * odds + 100 * odds).max()) + 1
    step = max(1, CELLS_AT_ONCE // size)
    parts = []
    for first in range(0, len(slack), step):
        rows = slice(first, first + step)
        table = short_of(needed[rows], odds[rows], size)
        parts.append(table[np.arange(len(table)), np.minimum(slack[rows], size - 1)] * (slack[rows] < size))
    return np.concatenate(parts)


def long_run(tiers: Tiers, slack: Counts, most_spares: Counts, negligible: float) -> tuple[Floats, Floats]:
    """Unavailability and repairs per hour, leaving out states less likely than `negligible`.

    Nodes fail as in `tiers`, while the tier is judged as if it had `slack` extra active nodes and `most_spares` spares.
    With the values of a larger design, that gives no more than any design between the two.
    """
    found = np.zeros((2, len(tiers)))
    nodes = tiers["active"] + tiers["spares"]
    todo, size = np.arange(len(tiers)), 16
    while len(todo):
        size = min(size, int(nodes[todo].max()) + 1)
        step, unfinished = max(1, CELLS_AT_ONCE // size), []
        for rows in (todo[first : first + step] for first in range(0, len(todo), step)):
            shares, repairs = _away_shares(tiers[rows], slack[rows], most_spares[rows], size)
            beyond = np.where(nodes[rows] < size, 0.0, shares[:, -1])
            ready = beyond < 1e-12
            down = _down_share(tiers[rows[ready]], shares[ready], slack[rows[ready]], most_spares[rows[ready]])
            found[:, rows[ready]] = down, repairs[ready]
            unfinished.append(rows[beyond > np.maximum(1e-12 * found[0, rows], negligible)])
        todo, size = np.concatenate(unfinished), 3 * size
    return np.minimum(found[0], 1.0), found[1]


def _away_shares(tiers: Tiers, slack: Counts, most_spares: Counts, size: int) -> tuple[Floats, Floats]:
    """[tier, k]: the share of time with k nodes away; and the repairs per hour."""
    tier, k = tiers[:, None], np.arange(size)
    odds_h, odds_a = tier["rate_h"] * tier["time_h"], tier["rate_a"] * tier["time_a"]
    # With limited crews and class A, the queue grows at least as readily as either of these simpler ones.
    growth = np.maximum(odds_h / np.minimum(k + 1, tier["crews"]), (odds_h + odds_a) / (k + 1))
    filled = filled_slots(tier["active"], tier["spares"], k).astype(float)
    if most_spares.any():
        filled = np.maximum(filled - _shielded(tier, slack[:, None], most_spares[:, None], growth), 0)
    exposed = filled / (1 + brief_odds(tier)) + np.maximum(tier["spares"] - k, 0) * np.minimum(*idle_shares(tier))
    log_weight = np.zeros((len(tiers), size))
    with np.errstate(divide="ignore"):
        np.cumsum(np.log((exposed * growth)[:, :-1]), axis=1, out=log_weight[:, 1:])
    shares = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    shares /= shares.sum(axis=1, keepdims=True)
    return shares, (shares * exposed).sum(axis=1) * tiers["rate_h"]


def brief_hours(tiers: Tiers) -> Floats:
    """The longer of a restart and a failover."""
    return np.maximum(tiers["time_r"] * (tiers["rate_r"] + tiers["healed"] > 0), tiers["time_f"])


def idle_shares(tiers: Tiers) -> tuple[Floats, Floats]:
    """How readily an idle spare fails, against a serving node, in classes H and A; alike where one is missing."""
    h, a = (tiers[f"idle_{kind}"] / (tiers[f"rate_{kind}"] + 1e-300) for kind in "ha")
    return np.where(tiers["rate_h"] > 0, h, a), np.where(tiers["rate_a"] > 0, a, h)


def _shielded(tier: Tiers, slack: Counts, spares: Counts, growth: Floats) -> Floats:
    """[tier, k]: slots that cannot fail while the pool drains towards an outage, beyond the everyday share."""
    k = np.arange(growth.shape[1])
    pace = (tier["rate_h"] + tier["rate_a"]) / (growth + 1e-200)  # k + 1 is only reached by failures at about this rate
    # The failures that led to k are recent, so their failovers may still be under way.
    recent = np.zeros_like(growth)
    recent[:, 1:] = pace[:, :-1] * tier["time_f"]
    fresh = np.minimum(recent, np.minimum(k, spares)) * (recent / (1 + recent)) ** np.maximum(k - spares, 0)
    # Restarts and failovers that complete the outage may have begun before the pool drained.
    last_step = np.take_along_axis(growth, np.minimum(spares + slack, len(k) - 1), axis=1) * tier["needed"]
    helpers = np.minimum(slack, (tier["needed"] + slack) * brief_odds(tier) / np.clip(last_step, 1e-200, 1))
    older = pace * brief_hours(tier)
    return fresh + (k < spares) * helpers * older / (1 + older)


def _down_share(tiers: Tiers, shares: Floats, slack: Counts, spares: Counts) -> Floats:
    if not len(tiers):
        return np.zeros(0)
    down = down_given_away(tiers["needed"], brief_odds(tiers), slack, spares)
    return (shares * down(np.arange(len(tiers))[:, None], np.arange(shares.shape[1]))).sum(axis=1)


def down_given_away(needed: Counts, odds: Floats, slack: Counts, spares: Counts) -> DownGivenAway:
    """For tiers whose slots are briefly out at these odds."""
    # Designs of one family share a table of tails, which ends where they underflow.
    families, family = np.unique(needed + 1j * odds, return_inverse=True)
    size = int(np.minimum(slack, 400 + 4 * needed * odds + 1500 * odds).max()) + 1
    table = np.zeros((len(families), size + 2))
    table[:, 0] = 1.0
    table[:, 1:-1] = short_of(families.real.astype(np.int64), families.imag, size)

    def down(tier: Counts, away: Counts | int) -> Floats:
        left = slack[tier] - np.maximum(away - spares[tier], 0)
        return table[family[tier], np.maximum(np.minimum(left + 1, size + 1), 0)]

    return down
