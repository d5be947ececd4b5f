"""With no feasible design, the result names the cause, and its advice works when it is followed."""

import re
from pathlib import Path

import pytest

from explorer import explore, load
from tests.random_specs import as_spec, random_service

CASES = Path(__file__).parents[1] / "cases"
ADVICE = re.compile(r"(?:Raise|Lower) (requirements\.\S+) to ([^ ]+?)[.,](?: or offer.*)?$|Or accept (\S+),.*")


def settings_advised(finding):
    for found in filter(None, map(ADVICE.match, finding.remedies)):
        yield {found[1] or "requirements.availability": (found[2] or found[3]).replace(",", "")}


@pytest.mark.parametrize(
    ("case", "overrides", "requirement", "tier", "words"),
    [
        ("core/out_of_reach", {}, "availability", "database", "failing over"),
        ("core/single_writer", {"tiers.database.node": "by_hand"}, "availability", "database", "leader"),
        ("core/smallest", {"tiers.web.active": "1..4"}, "throughput", "web", "4,800 of the 5,000"),
        ("core/smallest", {"tiers.web.throughput": {1: 900, 4: 3000}}, "throughput", "web", "more nodes add nothing"),
        ("core/smallest", {"requirements.budget": "5000/yr"}, "budget", None, "5,045.76"),
        ("core/smallest", {"nodes.vm.uses.power": 10, "requirements.limits.power": 59}, "limits", None, "needs 60"),
        ("core/cloud_or_rack_with_integrity", {"requirements.max_corrupt": "0.001%"}, "max_corrupt", "cache", "ilr"),
        ("zones/three_zones", {"tiers.web.zones": 1}, "availability", None, "zones"),
    ],
)
def test_the_cause_is_named_and_the_advice_works(case, overrides, requirement, tier, words):
    result = explore(load(CASES / f"{case}.yaml", overrides))
    (finding,) = result.diagnosis
    assert (result.status, finding.requirement) == ("infeasible", requirement)
    assert finding.tier == tier or requirement == "max_corrupt"  # both tiers are as corrupt
    assert words in finding.reason
    assert result.closest
    assert not all(check.met for check in result.checks)
    advised = list(settings_advised(finding))
    assert advised
    for advice in advised:
        followed = explore(load(CASES / f"{case}.yaml", overrides | advice))
        assert requirement not in [finding.requirement for finding in followed.diagnosis]


def test_a_limit_is_raised_no_further_than_needed():
    # One dear node of 70 W meets the target, as do two cheap ones of 50 W each.
    nodes = {
        "cheap": {"cost": "1/yr", "mtbf": "99h", "mttr": "1h", "uses": {"power": 50}},
        "dear": {"cost": "9/yr", "mtbf": "9999h", "mttr": "1h", "uses": {"power": 70}},
    }
    wants = {"availability": "99.9%", "limits": {"power": 60}}
    result = explore({"requirements": wants, "nodes": nodes, "tiers": {"web": {"node": ["cheap", "dear"]}}})
    assert result.diagnosis[0].remedies[0] == "Raise requirements.limits.power to 70."


def test_the_changes_advised_for_a_tier_work():
    path = CASES / "core/out_of_reach.yaml"
    remedies = " ".join(explore(path).diagnosis[0].remedies)
    assert explore(load(path, {"tiers.database.active": re.search(r"Allow (\d+) active", remedies)[1]})).best
    assert explore(load(path, {"nodes.db.failover": re.search(r"from 2 min to ([\d.]+ s)", remedies)[1]})).best


@pytest.mark.parametrize("seed", range(25))
def test_a_lone_finding_on_a_random_spec_is_cured_by_its_advice(seed):
    service, everything = random_service(seed, "budget")
    service["requirements"]["target"] = max(everything.down.min(initial=0.5) * (0.5 if seed % 2 else 2), 1e-8)
    if service["requirements"]["target"] >= 1:
        service["requirements"]["target"] = 0.5
    result = explore(as_spec(service))
    assert bool(result.diagnosis) == (result.best is None)
    if len(result.diagnosis) == 1:
        for advice in settings_advised(result.diagnosis[0]):
            followed = explore(load(as_spec(service), advice))
            assert result.diagnosis[0].requirement not in [finding.requirement for finding in followed.diagnosis]
