"""On random small specs the pruned search gives what solving every design gives."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from explorer import explore
from tests.brute_force import SLACK
from tests.random_specs import FEATURES, as_spec, random_service, shuffled

FRONT_END = 1e-9


def floor_of(everything):
    """The absolute error that the model allows."""
    return 1e-12 if "horizon" in everything.service["requirements"] else 1e-15


def check_figures(design, everything):
    at = everything.place_of(design.tiers)
    assert design.cost == pytest.approx(everything.cost[at], rel=1e-7, abs=1e-6)
    assert design.unavailability == pytest.approx(everything.down[at], rel=1e-6, abs=floor_of(everything))
    assert design.corrupt == pytest.approx(everything.corrupt[at], rel=1e-9, abs=0)
    for row, (name, designs) in zip(at, everything.tiers.items(), strict=True):
        tier, plain = design.tiers[name], designs[row]
        assert tier.cost == pytest.approx(plain.cost, rel=1e-7, abs=1e-6)
        assert tier.unavailability == pytest.approx(plain.down, rel=1e-6, abs=floor_of(everything))
        assert tier.unavailability > 0 or not plain.down
    return at


def check_best(result, everything):
    if everything.best() is None:
        assert (result.status, result.best) == ("infeasible", None)
        assert result.diagnosis
        return
    assert result.status == "optimal"
    assert everything.meets[check_figures(result.best, everything)]
    cost, down = everything.best()
    free_tiers = sum(any(design.is_free for design in tier) for tier in everything.tiers.values())
    assert result.best.unavailability <= down * (1.01 if free_tiers else 1 + 2e-6) + floor_of(everything)
    assert result.best.cost <= cost * (1 + 1e-7) + 1e-6


def check_front(result, everything):
    for design in result.front:
        assert everything.fits[check_figures(design, everything)]
    for cheaper, dearer in itertools.pairwise(result.front):
        assert cheaper.cost < dearer.cost
        assert cheaper.unavailability > dearer.unavailability
    assert result.best is None or result.best in result.front
    cost, down = everything.cost[everything.fits], everything.down[everything.fits]
    within = np.searchsorted([design.cost for design in result.front], cost * (1 + 1e-7) + 1e-6, "right")
    reached = np.array([math.inf, *(design.unavailability for design in result.front)])[within]
    missed = reached > np.maximum(down * 1.01 + floor_of(everything), FRONT_END)
    assert not missed.any(), f"not covered: cost {cost[missed][0]}, unavailability {down[missed][0]}"


def check_ranking(result, everything):
    if not result.best:
        return
    target, at = everything.service["requirements"].get("target"), result.front.index(result.best)
    aim = target or result.best.unavailability
    expected = [
        design.tiers
        for row, design in enumerate(result.front)
        if abs(row - at) <= 1 or aim / 10 <= design.unavailability <= aim * 10
    ]
    assert [design.tiers for design in sorted(result.ranking, key=lambda design: design.cost)] == expected
    figures = np.array([(design.cost, design.unavailability) for design in result.ranking])
    spread = np.where(np.ptp(figures, axis=0) > figures.min(axis=0) * 1e-9, np.ptp(figures, axis=0), math.inf)
    distances = [design.distance for design in result.ranking]
    assert distances == pytest.approx(np.hypot(*((figures - figures.min(axis=0)) / spread).T), abs=1e-4)
    assert distances == sorted(distances)
    price = everything.service.get("downtime_cost")
    for design in result.ranking:
        assert design.meets_target == (design.unavailability <= (target or 1) * SLACK)
        assert design.total_cost == (price and pytest.approx(design.cost + price * design.unavailability))


def check_breakdown(result):
    if design := result.best or result.closest:
        parts = result.breakdown
        downtimes = [parts.zone_unavailability, *(d for tier in parts.tiers.values() for d in tier.downtime.values())]
        assert min(downtimes) >= 0
        assert sum(downtimes) == pytest.approx(design.unavailability, rel=1e-6, abs=0)
        assert sum(t.cost for t in design.tiers.values()) + sum(design.fees.values()) == pytest.approx(design.cost)
        for name, tier in design.tiers.items():
            assert sum(parts.tiers[name].expenses.values()) == pytest.approx(tier.cost)
        assert all(check.met for check in result.checks) == bool(result.best)


def check_all(service, everything):
    result = explore(as_spec(service))
    check_best(result, everything)
    check_front(result, everything)
    check_ranking(result, everything)
    check_breakdown(result)
    if result.closest and everything.cost.size:
        check_figures(result.closest, everything)
    return result


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("feature", FEATURES)
def test_search_equals_brute_force(feature, seed):
    check_all(*random_service(seed, feature))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("features", ["fees limits budget", "fees limits hardening", "zones fees services"])
def test_coupled_choices_equal_brute_force(features, seed):
    check_all(*random_service(seed, *features.split()))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("features", ["limits", "limits fees budget", "limits hardening free"])
def test_the_search_by_bands_equals_brute_force(features, seed, monkeypatch):
    monkeypatch.setattr("explorer.search.exhaustive.MOST_COMBINATIONS", 0)
    monkeypatch.setattr("explorer.search.exhaustive.MOST_ENTRIES", 0)
    check_all(*random_service(seed, *features.split()))


@pytest.mark.parametrize(
    ("seed", "features"),
    [
        pytest.param(937, [], id="free nodes in three tiers"),
        pytest.param(1113, [], id="a budget and designs that are equally available"),
        pytest.param(283, ["zones"], id="the same with zones and a horizon"),
        pytest.param(101263, ["zones"], id="one node where at least two zones are asked for"),
    ],
)
def test_close_calls_equal_brute_force(seed, features):
    check_all(*random_service(seed, *features))


@pytest.mark.parametrize("seed", range(10))
def test_cost_never_falls_as_the_target_tightens(seed):
    service, _ = random_service(seed)
    costs = []
    for target in (0.1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9):
        service["requirements"]["target"] = target
        best = explore(as_spec(service)).best
        costs.append(best.cost if best else math.inf)
    assert costs == sorted(costs)


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_keys_changes_nothing(seed):
    spec = as_spec(random_service(seed, "ties")[0])
    first, second = explore(spec), explore(shuffled(spec, random.Random(seed)))
    assert replace(first, inputs={}) == replace(second, inputs={})
