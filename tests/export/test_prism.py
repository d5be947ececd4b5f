import importlib.util
import random

import pytest

from explorer.export.prism import Pause, comment, tier_model
from tests import plain_chain, storm
from tests.random_tiers import as_array, random_tier


@pytest.fixture
def solved(require, tmp_path):
    require(importlib.util.find_spec("stormpy"), "stormpy")
    import stormpy

    def run(tier, horizon=None, pauses=()):
        model = tier_model(as_array([tier])[0], horizon, pauses)
        (tmp_path / "tier.prism").write_text(model.text)
        return storm.solve(stormpy, tmp_path / "tier.prism", model.properties, exact=not horizon)

    return run


@pytest.mark.parametrize("seed", range(24))
def test_storm_finds_the_long_run_share_of_the_plain_chain(solved, seed):
    rng = random.Random(seed)
    tier = random_tier(rng, 2 - seed % 8 // 5, 1, visit=seed % 2)
    if seed % 8 == 1:
        tier |= {"notice": 0.0, "travel": 0.0, "work": 0.0}
    if seed % 8 == 2:
        tier |= {"time_h": 0.0}
    if seed % 4 == 3:
        tier |= {"rate_a": 0.0, "idle_a": 0.0, "notice": 0.0}
    assert solved(tier) == pytest.approx(plain_chain.solve(**tier)[0], rel=1e-9, abs=1e-30)


@pytest.mark.parametrize("seed", range(12))
def test_storm_finds_the_share_over_a_horizon(solved, seed):
    tier = random_tier(random.Random(seed), 3, 2, visit=seed % 3 == 1, repair=seed % 3 > 0)
    assert solved(tier, 20.0) == pytest.approx(plain_chain.solve(20.0, **tier)[0], rel=1e-5, abs=1e-11)


def test_pauses_are_in_series_with_the_chain(solved):
    two_of_three = {"active": 3, "needed": 2, "rate_h": 1.0, "time_h": 0.25}
    pauses = [Pause("first", 0.5, ""), Pause("second", 0.25, "")]
    assert solved(two_of_three, pauses=pauses) == pytest.approx(1 - (1 - 0.104) * 0.5 * 0.75)


def test_a_tier_whose_failures_take_no_time_is_never_down(solved):
    assert solved({"active": 1, "needed": 1, "rate_h": 1.0, "rate_r": 1.0}) == 0


def test_a_model_has_only_the_variables_that_it_needs():
    text = tier_model(as_array([{"active": 3, "needed": 2, "rate_h": 1.0, "time_h": 0.25}])[0]).text
    assert text.count(" init ") == 1
    assert "spares" not in text


def test_text_cannot_leave_a_comment():
    lines = comment("a\nendmodule\r\u2028é " + "long " * 60).splitlines()
    assert len(lines) > 1
    assert all(line.startswith("// ") and line.isascii() for line in lines)
