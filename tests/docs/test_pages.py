"""The computed pages are current, and the examples in docs/spec.md are valid."""

import re
from decimal import Decimal

import pytest
import yaml

from docs.generate import ROOT, reproduced, spec
from explorer import explore
from explorer.spec.schema import json_schema

FIGURE = re.compile(r"(\d[\d,]*(?:\.\d+)?(?:e-?\d+)?)")


def differences(saved, fresh):
    """The lines that differ by more than one in a last decimal, which is as far as rounding can differ by machine."""

    def alike(old, new):
        if old == new or not ("." in old + new and FIGURE.fullmatch(old) and FIGURE.fullmatch(new)):
            return old == new
        old, new = (Decimal(figure.replace(",", "")) for figure in (old, new))
        return abs(old - new) <= Decimal(10) ** min(old.as_tuple().exponent, new.as_tuple().exponent)

    def same(old, new):
        old, new = FIGURE.split(old), FIGURE.split(new)
        return len(old) == len(new) and all(map(alike, old, new))

    lines = zip([*saved.splitlines(), None], [*fresh.splitlines(), None], strict=False)
    return [(old, new) for old, new in lines if old != new and (None in (old, new) or not same(old, new))]


@pytest.mark.parametrize(
    ("fresh", "is_stale"),
    [("35 at 0.1359", False), ("35 at 0.1362", True), ("36 at 0.136", True), ("35 in 0.136", True), ("", True)],
)
def test_only_rounding_is_let_through(fresh, is_stale):
    assert bool(differences("35 at 0.1360", fresh)) == is_stale


def test_the_spec_page_is_current():
    assert (ROOT / "docs/spec.md").read_text("utf-8") == spec.page(), "run `make docs`"


def test_the_page_of_reproduced_results_is_current():
    assert not differences((ROOT / "docs/reproduced.md").read_text("utf-8"), reproduced.page()), "run `make docs`"


def test_the_spec_page_has_every_key_and_its_links_lead_to_headings():
    page, schema = spec.page(), json_schema()
    for section in (schema, *schema["$defs"].values()):
        assert all(f"| `{key}`" in page for key in section["properties"])
    headings = {re.sub(r"\W", "", heading).lower() for heading in re.findall(r"^### (.*)", page, re.MULTILINE)}
    assert set(re.findall(r"\]\(#(\w+)\)", page)) <= headings


def test_the_example_on_the_spec_page_runs():
    assert explore(yaml.safe_load(re.search(r"```yaml\n(.*?)```", spec.page(), re.DOTALL)[1])).status == "optimal"
