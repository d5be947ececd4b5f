"""Specs whose answers were found by solving every design state by state."""

import json
from pathlib import Path

import pytest

from explorer import explore

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*/*.yaml"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_case_gives_its_answer_and_covers_its_front(path):
    expected, result = json.loads(path.with_suffix(".json").read_text()), explore(path)
    floor = 1e-12 if result.horizon_hours else 1e-15
    assert result.status == expected["status"]
    if best := expected["best"]:
        assert result.best.cost == pytest.approx(best["cost"], rel=1e-7)
        assert result.best.unavailability == pytest.approx(best["unavailability"], rel=1e-6, abs=floor)
        assert result.best.corrupt == pytest.approx(best.get("corrupt", 0), rel=1e-9)
        assert result.best in result.front
    else:
        assert result.best is None
    for cost, down in expected.get("exact_front", []):
        reached = min(design.unavailability for design in result.front if design.cost <= cost * (1 + 1e-7))
        assert reached <= max(1.01 * down, 1e-9)
