"""Hunt for a tier whose lower bound exceeds its exact value: `python -m benchmarks.margins`.

Starts from seeded random tiers and climbs towards the ones whose bound uses up the most of its margin. A share above
1 is a violation.
"""

import random
import sys
from unittest import mock

import numpy as np

from explorer.solvers import bounds
from explorer.solvers.chain import solve_chains
from explorer.solvers.tiers import Floats, Reach, Tiers, brief_odds
from tests.random_tiers import as_array, random_tier

SCALED = "rate_h rate_a rate_r time_h time_a time_r time_f notice travel work preventive_takes monitor_rate".split()
FAMILIES = {
    "small": ({"most_active": 6, "most_spares": 5}, None, 6000, 150),
    "large": ({"most_active": 400, "most_spares": 4}, None, 3000, 60),
    "large, slack": ({"most_active": 400, "most_spares": 4, "slack": (1, 3)}, None, 3000, 60),
    "visits": ({"most_active": 4, "most_spares": 3, "visit": True}, None, 3000, 100),
    "wide, visits": ({"most_active": 14, "most_spares": 3, "visit": True}, None, 200, 3),
    "late calls": ({"most_active": 6, "most_spares": 5, "visit": True, "late": True}, None, 2000, 50),
    "horizon": ({"most_active": 4, "most_spares": 3}, 720.0, 1000, 40),
    "no repair": ({"most_active": 5, "most_spares": 4, "repair": False}, 720.0, 1000, 40),
    "visits, horizon": ({"most_active": 3, "most_spares": 2, "visit": True}, 720.0, 500, 30),
}
CLIMBERS = 60


def margin_used(tiers: Tiers, horizon: float | None) -> Floats:
    """The share of its margin that each tier's bounds need, or -1 if it is too rarely down or slow to solve."""
    used = np.full(len(tiers), -1.0)
    least = np.column_stack(bounds.lower_bounds(tiers, Reach.of(tiers), horizon))
    busy = tiers["active"] * (brief_odds(tiers) + tiers["rate_a"] * tiers["time_a"])
    quick = (least[:, 0] > (1e-9 if horizon else 1e-13)) & ((tiers["active"] < 7) | (busy < 0.7))
    exact = solve_chains(tiers[quick], least[quick, 0], horizon, relative_above=1e-13)
    excess = np.log((least[quick] + 1e-300) / (exact + np.array([1e-300, 1e-12, 1e-12])))
    with mock.patch.multiple(bounds, LEAST_MARGIN=0, OVERLAP_MARGIN=0, FRESH_MARGIN=0, WARMTH_MARGIN=0):
        bare = bounds.lower_bounds(tiers[quick], Reach.of(tiers[quick]), horizon)[0]
    used[quick] = np.maximum(
        1 + excess[:, 0] / np.log(bare / least[quick, 0]), np.where(excess[:, 1:].max(axis=1) > 1e-6, 99, -1)
    )
    return used


def mutate(tiers: Tiers, rng: np.random.Generator) -> Tiers:
    changed = tiers.copy()
    for name in SCALED:
        factor = np.exp(0.7 * rng.normal(size=len(tiers)) * (rng.random(len(tiers)) < 0.4))
        changed[name] *= factor
        if name in ("rate_h", "rate_a"):
            changed[name.replace("rate", "idle")] *= factor
    return changed


def main() -> int:
    worst = 0.0
    for name, (shape, horizon, count, rounds) in FAMILIES.items():
        draws, rng = random.Random(1), np.random.default_rng(1)
        tiers = as_array([random_tier(draws, **shape) for _ in range(count)])
        used = margin_used(tiers, horizon)
        top = np.argsort(-used)[:CLIMBERS]
        tiers, used = tiers[top], used[top]
        for _ in range(rounds):
            changed = mutate(tiers, rng)
            now = margin_used(changed, horizon)
            tiers[now > used], used = changed[now > used], np.maximum(now, used)
        print(f"{name:16} {count + rounds * CLIMBERS:6} tiers, at most {used.max():.2f} of the margin used", flush=True)
        for tier in tiers[np.argsort(-used)[: min(3, (used > 1).sum())]]:
            print("   ", *(f"{field}={tier[field]:.3g}" for field in tier.dtype.names if tier[field]), flush=True)
        worst = max(worst, used.max())
    return int(worst > 1)


if __name__ == "__main__":
    sys.exit(main())
