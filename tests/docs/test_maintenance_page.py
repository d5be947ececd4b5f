import re

import yaml

from docs.generate import ROOT
from explorer import explore, load

PAGE = (ROOT / "docs/maintenance.md").read_text("utf-8")
SPEC, *ROUTINES = map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL))


def test_the_example_gives_the_answer_stated():
    site = explore(SPEC).best.tiers["site"]
    assert f"has {site.spares} {site.spare_mode} spares and calls after {site.call_after} failures" in PAGE


def test_the_routines_fit_into_its_policy():
    added = {f"repair_policies.outsourced.{key}": value for routine in ROUTINES for key, value in routine.items()}
    policy = load(SPEC, added).repair_policies["outsourced"]
    assert (policy.preventive.cost, policy.self_healing.success) == (94.2, 0.8)
