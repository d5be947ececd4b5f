"""Input that is valid and has no effect gets a warning."""

import pytest

from explorer import load
from explorer.spec.checks import oddities_of

POWER = {"requirements.limits.power": 900, "nodes.vm.uses.power": 100}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"tiers.web.checkpoint": "{storage: {disk: {takes: 1s}}}"}, "checkpoint has no effect"),
        ({"repair_policies.gold": "{time: 4h, cost: 300/yr}"}, "repair_policies has no effect"),
        (POWER | {"nodes.big": "{mtbf: 9d, uses: {Power: 300}}"}, "big uses Power, which has no limit. Did you mean"),
    ],
)
def test_what_is_ignored_is_pointed_out(small, saved, overrides, words):
    (warning,) = oddities_of(load(saved(small), overrides))
    assert words in warning


@pytest.mark.parametrize(
    "overrides", [{"repair_policies.gold": "{time: 4h}", "nodes.vm.mttr": None}, POWER | {"nodes.vm.uses.rack": 2}]
)
def test_what_is_used_or_plainly_meant_is_not(small, saved, overrides):
    assert oddities_of(load(saved(small), overrides)) == []
