import random

import numpy as np
import pytest

from explorer.solvers import birth_death, cycles
from tests import plain_chain
from tests.random_tiers import as_array, random_tier


@pytest.mark.parametrize(("horizon", "count"), [(None, 150), (720, 40), (5, 20)])
def test_one_cycle_gives_the_plain_chain_of_a_tier_without_restarts_or_failovers(horizon, count):
    rng, instant = random.Random(3), dict.fromkeys(["rate_a", "idle_a", "time_r", "time_f"], 0.0)
    given = [random_tier(rng, visit=True) | instant for _ in range(count)]
    tiers, plain = as_array(given), np.array([plain_chain.solve(horizon, **tier) for tier in given])
    slack = tiers["active"] - tiers["needed"]
    down = birth_death.down_given_away(tiers["needed"], np.zeros(count), slack, tiers["spares"])
    outside = cycles.down_share(tiers, down, slack + tiers["spares"] + 1, horizon, lambda: None)
    calls, visits, closed = cycles.calls_and_visits(tiers, horizon, lambda: None).T
    found = np.column_stack([outside + closed, calls, visits])
    assert found == pytest.approx(plain[:, :3], rel=1e-6, abs=1e-12 if horizon else 1e-17)
