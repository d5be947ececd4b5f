"""The JSON Schema accepts what `load` accepts and flags the common slips."""

from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from explorer import load
from explorer.spec.schema import json_schema
from tests.random_specs import as_spec, random_service

ROOT = Path(__file__).parents[2]
SPECS = [
    *sorted(ROOT.glob("specs/*.yaml")),
    *sorted(ROOT.glob("tests/cases/*/*.yaml")),
    *ROOT.glob("explorer/*/*.yaml"),
]


@pytest.fixture(scope="module")
def faults():
    schema = json_schema()
    Draft202012Validator.check_schema(schema)

    def with_text_keys(value):
        if isinstance(value, dict):
            return {str(key): with_text_keys(item) for key, item in value.items()}
        return list(map(with_text_keys, value)) if isinstance(value, list) else value

    return lambda data: [error.json_path for error in Draft202012Validator(schema).iter_errors(with_text_keys(data))]


@pytest.mark.parametrize("path", SPECS, ids=lambda path: path.name)
def test_every_spec_in_the_project_loads_and_is_valid(faults, path):
    load(path)
    assert faults(yaml.safe_load(path.read_text("utf-8"))) == []


@pytest.mark.parametrize("seed", range(10))
def test_random_specs_are_valid(faults, seed):
    assert faults(as_spec(random_service(seed)[0])) == []


@pytest.mark.parametrize(
    ("old", "new", "where"),
    [
        ("90d", "90", "$.nodes.vm.mtbf"),
        ("0.096/h", "70", "$.nodes.vm.cost"),
        ("99.99%", "99.99", "$.requirements.availability"),
        ("node: vm", "node: vm, spare: 1", "$.tiers.web"),
        ("node: vm", "node: vm, spares: -1", "$.tiers.web.spares"),
    ],
)
def test_a_slip_is_flagged(small, faults, old, new, where):
    assert faults(yaml.safe_load(small.replace(old, new))) == [where]
