"""Tiers that lose a good share of their nodes before any return, on the default ranges."""

import numpy as np
import pytest
from scipy import stats

from explorer import explore

YEAR = 8760


def spec(nodes, requirements, policy=None):
    return {
        "requirements": {"throughput": nodes} | requirements,
        "nodes": {"vm": {"cost": "1000/yr", "mtbf": "3yr"}},
        "repair_policies": {"visits": policy} if policy else {},
        "tiers": {"web": {"node": "vm", "throughput": 1, "repair": "visits" if policy else "none"}},
    }


def cold_pool_down(failures, spares):
    """Each failure after the one that finds no spare stands for an equal part of the horizon."""
    later = np.arange(1, 1000)
    return (later * stats.poisson.pmf(spares + 1 + later, failures)).sum() / failures


def test_the_front_without_repair_is_the_poisson_formula():
    result = explore(spec(300, {"availability": "99.9%", "horizon": "1yr"}))
    down = [cold_pool_down(100, spares) for spares in range(200)]
    fewest = next(spares for spares in range(200) if down[spares] <= 1e-3)
    assert (result.status, result.best.cost) == ("optimal", 1000 * (300 + fewest))
    assert result.front[-1].unavailability <= 1e-9
    for design in result.front:
        expected = down[round(design.cost / 1000) - 300]
        assert expected * (1 - 1e-6) - 1e-12 <= design.unavailability <= expected * 1.01


def test_calling_only_when_down_follows_the_renewal_formula():
    policy = {"call_cost": 500, "visit": {"call_after": "down", "travel": "2d"}}
    result = explore(spec(100, {"availability": "99.7%"}, policy))
    cycle = [(spares + 1) * 3 * YEAR / 100 + 48 for spares in range(111)]
    fewest = next(spares for spares in range(111) if 48 / cycle[spares] <= 3e-3)
    assert result.status == "optimal"
    assert result.best.cost == pytest.approx(1000 * (100 + fewest) + 500 * YEAR / cycle[fewest])
    assert result.best.unavailability == pytest.approx(48 / cycle[fewest])


def test_near_equals_on_a_floor_of_preventive_visits_are_not_all_solved():
    policy = {"call_cost": 500, "visit": {"travel": "15h"}, "preventive": {"every": "2000h", "takes": "1h"}}
    given = spec(60, {"availability": "99.9%"}, policy)
    given["nodes"]["vm"]["failover"] = "1min"
    result = explore(given)
    assert result.status == "optimal" and result.search.solved < 500


def test_a_stop_at_once_still_gives_a_design_with_many_spares():
    result = explore(spec(1000, {"availability": "99.9%", "horizon": "1yr"}), time_limit=1e-6)
    fewest = next(spares for spares in range(1000) if cold_pool_down(1000 / 3, spares) <= 1e-3)
    assert 1000 * (1000 + fewest) <= result.best.cost <= 1100 * (1000 + fewest)
