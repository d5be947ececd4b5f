import json
from xml.etree import ElementTree

import pytest

from tests.sample_results import CASES, MARKUP, with_markup

SPEC = CASES / "core/smallest.yaml"
FILES = ["front.csv", "ranking.csv", "report.html", "result.json"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def test_a_search_writes_four_files_and_keeps_standard_output_for_the_json(cli, tmp_path):
    status, out, err = cli(SPEC, "--json", "--report")
    assert status == 0
    assert list(contents(tmp_path / "reports")) == FILES
    assert (tmp_path / "reports/result.json").read_text() == out
    assert "Wrote reports/report.html" in err


@pytest.mark.parametrize("case", ["core/single_writer", "core/out_of_reach", "maintenance/every_routine"])
def test_the_report_is_drawn_again_byte_for_byte(cli, tmp_path, case):
    cli(CASES / f"{case}.yaml", "--report", "first", "--plot", "first/front.svg")
    assert cli("report", "first/result.json", "--report", "again", "--plot", "again/front.svg")[0] == 0
    assert contents(tmp_path / "again") == contents(tmp_path / "first")


def test_the_saved_result_is_not_overwritten(cli, tmp_path):
    cli(SPEC, "--report")
    saved = tmp_path / "reports/result.json"
    saved.write_text(text := json.dumps(json.loads(saved.read_text()) | {"added_later": 1}))
    for source in ("reports/result.json", "reports"):
        assert cli("report", source)[0] == 0
        assert saved.read_text() == text


def test_plot_alone_writes_only_the_chart(cli, tmp_path):
    assert cli(SPEC, "--plot", "front.svg")[0] == 0
    assert list(contents(tmp_path)) == ["front.svg"]
    assert {"Target 99.99%", "Chosen"} <= set(ElementTree.parse(tmp_path / "front.svg").getroot().itertext())


def test_a_result_without_designs_has_a_page_and_no_chart(cli, tmp_path):
    (tmp_path / "r.json").write_text('{"version": 1, "status": "infeasible", "best": null, "front": [], "ranking": []}')
    _, _, err = cli("report", "r.json", "--report", "--plot", "front.svg")
    assert "front.svg was not written" in err
    assert "No design meets the requirements" in (tmp_path / "reports/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.json"], "cannot read it"),
        ([SPEC], "For a spec, run"),
        (["r.json", "--report", "--plot", "front.png"], "ends in .svg"),
        (["r.json", "--report", "r.json"], "Give --report a directory"),
    ],
)
def test_bad_usage_writes_nothing(cli, tmp_path, arguments, message):
    (tmp_path / "r.json").write_text(cli(SPEC, "--json")[1])
    status, _, err = cli("report", *arguments)
    assert status == 2 and message in err
    assert list(contents(tmp_path)) == ["r.json"]


def test_names_stay_text_in_the_terminal(cli, tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(with_markup().inputs))
    _, out, _ = cli("spec.json", "--explain")
    assert all(name in out for name in MARKUP[:4])
