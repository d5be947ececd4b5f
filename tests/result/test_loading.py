import json

import pytest

from explorer.errors import InputError
from explorer.report.html.report import report_page
from explorer.result.loading import load_result
from tests.sample_results import solved

TIER_FIELDS = "node deployment repair hardening needed active spares spare_mode cost unavailability".split()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.json"


def refusal(path):
    with pytest.raises(InputError) as caught:
        load_result(path)
    assert str(caught.value).startswith(str(path))
    return str(caught.value)


@pytest.mark.parametrize("case", ["core/three_tier_shop", "core/out_of_reach", "zones/three_zones"])
def test_a_saved_result_loads_as_it_was_and_gives_the_same_page(path, case):
    result = solved(case)
    path.write_text(result.to_json())
    loaded = load_result(path)
    assert loaded == result
    assert report_page(loaded) == report_page(result)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_as_a_windows_shell_saves_it(path, encoding):
    result = solved("core/smallest")
    path.write_text(result.to_json(), encoding=encoding, newline="\r\n")
    assert load_result(path) == result


def test_only_the_core_fields_and_some_unknown_ones(path):
    def bare(design):
        tiers = {name: {key: tier[key] for key in TIER_FIELDS} for name, tier in design["tiers"].items()}
        return {key: design[key] for key in ("cost", "unavailability", "corrupt", "distance") if key in design} | {
            "tiers": tiers
        }

    full = json.loads(solved("fees/shared_contract").to_json())
    designs = {"best": bare(full["best"])} | {key: list(map(bare, full[key])) for key in ("front", "ranking")}
    path.write_text(json.dumps({"version": 1, "status": "optimal", "added_later": [1], **designs}))
    page = report_page(load_result(path))
    assert all(f'<section id="{name}">' in page for name in ("answer", "front", "design", "money", "ranking"))
    assert ">met<" not in page  # it states no target


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("requirements: {availability: 99%}", "For a spec, run"),
        ('{"requirements": {}}', "no result"),
        ("[1, 2]", "no result"),
        ('{"status": "optimal",}', ":1:2"),
        ('{"version": 2, "status": "optimal"}', "version 1, not 2. Upgrade"),
        ('{"status": "optimal", "best": null, "front": []}', "ranking: it is missing"),
        ("[" * 100_000, "nested too deep"),
    ],
    ids=lambda value: value[:25],
)
def test_a_file_that_is_no_result(path, content, message):
    path.write_text(content)
    assert message in refusal(path)


def test_a_file_cut_anywhere_says_so(path):
    text = solved("core/smallest").to_json()
    for length in range(1, len(text) - 1, 97):
        path.write_text(text[:length])
        assert "cut short" in refusal(path)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("status", "fine"),
        ("best", None),
        ("best.cost", "a lot"),
        ("best.cost", float("nan")),
        ("best.unavailability", -1),
        ("front.1.tiers", {}),
        ("front.0.tiers.web.active", "many"),
        ("front.0.tiers.web.cost", -5),
        ("ranking.0", 7),
        ("target", 5),
    ],
)
def test_a_wrong_value_is_named(path, key, value):
    data = entry = json.loads(solved("core/smallest").to_json())
    *parents, last = (int(step) if step.isdigit() else step for step in key.split("."))
    for step in parents:
        entry = entry[step]
    entry[last] = value
    path.write_text(json.dumps(data))
    assert f"  {key}: " in refusal(path)
