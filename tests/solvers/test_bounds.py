import random

import numpy as np
import pytest

from explorer.solvers.bounds import lower_bounds
from explorer.solvers.chain import solve_chains
from explorer.solvers.tiers import Reach
from tests import plain_chain
from tests.random_tiers import as_array, random_tier

FAMILIES = [
    ({}, None, 200),
    ({"visit": True, "most_active": 3, "most_spares": 2}, None, 80),
    ({"visit": True, "late": True, "most_active": 4, "most_spares": 2}, None, 120),
    ({"visit": True, "late": True, "most_active": 2, "most_spares": 1}, 8760, 30),
    ({"most_active": 3, "most_spares": 2}, 720, 50),
    ({"repair": False, "most_active": 3, "most_spares": 2}, 720, 40),
    ({"visit": True, "most_active": 2, "most_spares": 1}, 720, 16),
]


def own_bounds(tiers, horizon):
    return np.column_stack(lower_bounds(tiers, Reach.of(tiers), horizon))


@pytest.mark.parametrize(("shape", "horizon", "count"), FAMILIES)
def test_no_bound_exceeds_the_plain_chain(shape, horizon, count):
    rng = random.Random(11)
    tiers = [random_tier(rng, **shape) for _ in range(count)]
    exact = np.array([plain_chain.solve(horizon, **tier)[:3] for tier in tiers])
    least = own_bounds(as_array(tiers), horizon)
    assert (least <= exact * (1 + 1e-9)).all()
    assert np.median(least[exact[:, 0] > 0, 0] / exact[exact[:, 0] > 0, 0]) > 0.5, "a bound of 0 would prune nothing"


@pytest.mark.parametrize(("shape", "horizon", "count"), FAMILIES)
def test_the_bound_of_a_range_holds_for_every_design_in_it(shape, horizon, count, seed=13):
    rng = random.Random(seed)
    smallest, designs, owner, reach = [], [], [], []
    for number in range(count // 2):
        tier = random_tier(rng, **shape)
        more_active, more_spares = rng.randint(0, 2), rng.randint(0, 2) * (tier["spares"] > 0)
        rule = rng.choice([lambda n, m: m, lambda n, m: n, lambda n, m: n // 2 + 1])
        when_down = rng.random() < 0.5
        own = []
        for active in range(tier["active"], tier["active"] + more_active + 1):
            for spares in range(tier["spares"], tier["spares"] + more_spares + 1):
                own.append(tier | {"active": active, "needed": rule(active, tier["needed"]), "spares": spares})
                if "call_after" in tier and when_down:
                    own[-1]["call_after"] = active + spares - own[-1]["needed"] + 1
        smallest.append(own[0] | {"call_after": own[-1].get("call_after", 0)})
        reach.append((own[-1]["active"], own[-1]["active"] - own[-1]["needed"], own[-1]["spares"]))
        designs += own
        owner += [number] * len(own)
    least = np.column_stack(lower_bounds(as_array(smallest), Reach(*np.array(reach).T), horizon))[owner]
    exact = solve_chains(as_array(designs), least[:, 0], horizon)
    broken = (least > exact * (1 + 1e-6) + (1e-12 if horizon else 1e-15)).any(axis=1)
    assert not [(designs[i], reach[owner[i]], least[i], exact[i]) for i in np.flatnonzero(broken)]


def test_bounds_are_tight_on_a_large_everyday_tier():
    fleet = {"needed": 1000, "rate_h": 1 / 15600, "time_h": 38, "rate_r": 1 / 480, "time_r": 0.03, "time_f": 0.08}
    tiers = as_array([fleet | {"active": 1000 + e, "spares": s} for e in (2, 4, 8) for s in (1, 5, 10)])
    least = own_bounds(tiers, None)[:, 0]
    share = least / solve_chains(tiers, least)[:, 0]
    assert (share > 0.9).all()
    assert (share <= 1).all()
