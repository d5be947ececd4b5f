"""`explore SPEC` as a person and a script use it."""

import json
import os
import re
from pathlib import Path

import pytest
from rich.cells import cell_len

from explorer import __version__, explore
from explorer.cli.commands import COMMANDS

ROOT = Path(__file__).parents[2]
SHOP, MINIMAL = ROOT / "specs/ecommerce.yaml", ROOT / "specs/minimal.yaml"
OUT_OF_REACH = ROOT / "tests/cases/core/out_of_reach.yaml"


def unwrapped(text):
    return " ".join(text.split())


def test_the_answer_is_in_words_with_its_cost_and_downtime(cli):
    status, out, _ = cli(MINIMAL)
    assert status == 0
    for words in ("proven", "web: 6 × vm, 5 needed", "5,046 USD a year", "5.49 nines", "one nine less", "≥ 99.99%"):
        assert words in unwrapped(out)


def test_no_design_is_status_1_with_the_reason_and_the_closest(cli):
    status, out, _ = cli(OUT_OF_REACH)
    assert status == 1
    for words in ("availability fails in database", "What would help", "closest design", "MISSED"):
        assert words in unwrapped(out)


def test_json_holds_the_published_names_and_nothing_else_is_printed(cli):
    status, out, err = cli(MINIMAL, "--json")
    result = json.loads(out)
    assert (status, result["version"], result["status"]) == (0, 1, "optimal")
    assert result["best"] in result["front"]
    assert all(design["distance"] >= 0 for design in result["ranking"])
    cost, down = pytest.approx(6 * 0.096 * 8760), pytest.approx(3.208084e-6)
    assert (result["best"]["cost"], result["best"]["unavailability"], result["best"]["corrupt"]) == (cost, down, 0)
    web = {"node": "vm", "deployment": "on_prem", "repair": None, "hardening": None, "needed": 5, "active": 6}
    web |= {"spares": 0, "spare_mode": None, "cost": cost, "unavailability": down}
    assert {key: result["best"]["tiers"]["web"][key] for key in web} == web
    assert err.startswith("warning: ")
    assert out == explore(MINIMAL).to_json()


def test_json_without_a_design(cli):
    status, out, _ = cli(OUT_OF_REACH, "--json")
    assert (status, json.loads(out)["status"], json.loads(out)["best"]) == (1, "infeasible", None)


def test_set_changes_the_answer(cli):
    _, out, _ = cli(MINIMAL, "--json", "--set", "requirements.availability=99%", "--set", "nodes.vm.cost=1/yr")
    assert json.loads(out)["best"]["cost"] == 5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.yaml"], "absent.yaml  cannot read it"),
        (["shema"], 'Did you mean "schema"?'),
        ([MINIMAL, "--jsno"], "--json"),
        ([MINIMAL, "--set", "availability"], "KEY=VALUE"),
        ([MINIMAL, "--json", "--set", "nodes.vm.mtbf=90"], "--set  nodes.vm.mtbf: 90 has no unit"),
        ([MINIMAL, "--time-limit", "0"], "above 0"),
        ([MINIMAL, "--trials", "0"], "--trials"),
        ([SHOP, "--rank", "all"], "limit"),
        ([], "Usage"),
    ],
)
def test_bad_input_is_status_2_with_a_message_and_no_output(cli, arguments, words):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert words in err


def test_help_and_version(cli):
    assert cli("--version")[:2] == (0, f"explore {__version__}\n")
    status, out, _ = cli("--help")
    assert status == 0
    assert all(f"explore {name} " in out for name in COMMANDS)


@pytest.mark.parametrize(
    "path", [SHOP, OUT_OF_REACH, ROOT / "tests/cases/zones/three_zones.yaml"], ids=lambda p: p.stem
)
def test_piped_output_is_plain_and_fits_80_columns(cli, monkeypatch, path):
    monkeypatch.setenv("COLUMNS", "80")
    _, out, _ = cli(path)
    assert "\x1b" not in out
    assert "…" not in out
    assert max(map(cell_len, out.splitlines())) <= 80


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_colour_unless_no_color_is_set(spawn, no_color):
    reader, writer = pytest.importorskip("pty").openpty()
    with spawn(MINIMAL, stdout=writer, env={"TERM": "xterm", "NO_COLOR": no_color}) as process:
        os.close(writer)
        shown = b""
        with pytest.raises((OSError, EOFError)), open(reader, "rb", buffering=0) as screen:
            while chunk := screen.read(4096):
                shown += chunk
            raise EOFError
    assert process.returncode == 0
    assert bool(re.search(rb"\x1b\[(\d+;)*[39][0-8](;\d+)*m", shown)) == (not no_color)


@pytest.mark.parametrize("target", ["99.99%", "40 nines"])
@pytest.mark.parametrize("name", ["[red]", "[/b]", ":smile:", "</script>", "=1+1", "{0}%s", "\x1b[2J\x07", "店舗"])
def test_names_stay_text(cli, tmp_path, name, target):
    spec = {
        "name": name,
        "currency": name,
        "requirements": {"availability": target},
        "nodes": {name: {"cost": "1/yr", "mtbf": "90d"}},
        "repair_policies": {name: {"time": "1d", "fee": "1/yr"}},
        "tiers": {name: {"node": name, "extra": "0..2", "spares": "0..1"}},
    }
    (path := tmp_path / "spec.json").write_text(json.dumps(spec))
    _, out, err = cli(path)
    shown = name if name.isprintable() else r"\x1b[2J\x07"
    assert f"× {shown}," in unwrapped(out)
    assert f"{shown} repair" in unwrapped(out)
    err += cli(path, "--set", "nodes={other: {mtbf: 1d}}")[2]
    assert f'unknown node "{shown}"' in err
    assert (out + err).replace("\n", "").isprintable()
    assert list(json.loads(cli(path, "--json")[1])["front"][0]["tiers"]) == [name]


def test_the_same_spec_gives_the_same_bytes_in_every_process(spawn):
    processes = [spawn(SHOP, "--json", env={"PYTHONHASHSEED": seed}) for seed in "12"]
    first, second = (process.communicate()[0] for process in processes)
    assert json.loads(first)["status"] == "optimal"
    assert first == second


def test_a_terminal_that_knows_only_ascii_gets_the_answer(spawn):
    process = spawn(MINIMAL, env={"PYTHONIOENCODING": "ascii"})
    out = process.communicate()[0]
    assert all(words in out for words in ("5,046", "6 x vm", ">= 99.99%")) and "?" not in out
    assert process.returncode == 0


def test_a_reader_that_leaves_early_causes_no_traceback(spawn):
    with spawn(SHOP, "--json") as process:
        process.stdout.close()
        assert process.stderr.read() == ""


def test_the_main_job_loads_no_heavy_library(spawn):
    _, imports = spawn(SHOP, env={"PYTHONPROFILEIMPORTTIME": "1"}).communicate()
    loaded = set(re.findall(r"\| +(\w+)", imports))
    assert "numpy" in loaded
    assert not loaded & {"scipy", "pulp", "highspy", "optuna", "jinja2", "dask"}
