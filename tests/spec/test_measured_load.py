import json
import pickle

import jsonschema
import pytest
import yaml

from explorer.errors import InputError
from explorer.spec.loading import load
from explorer.spec.schema import json_schema
from tests.measure.loadtests.outputs import wrk

SPEC = """\
requirements: {throughput: 1000, availability: 99.9%%}
nodes:
  vm: {cost: 0.1/h, mtbf: 90d, mttr: 1h}
tiers:
  web:
    node: vm
    throughput: %s
"""


@pytest.fixture
def spec(tmp_path):
    """Loads a spec beside runs on 1, 2 and 4 nodes that follow the law with 600 a node and a contention of 0.2."""
    for nodes, total in {1: 600, 2: 1000, 4: 1500}.items():
        (tmp_path / f"n{nodes}").mkdir()
        (tmp_path / f"n{nodes}/c8.txt").write_text(wrk(total, "100.00ms", 8))
        (tmp_path / f"n{nodes}/c16.txt").write_text(wrk(total + 50, "300.00ms", 16))
    (tmp_path / "sizes.csv").write_text("nodes,throughput,latency_ms\n1,600,5\n2,1000,5\n2,1100,500\n")
    (tmp_path / "tx.txt").write_text(wrk(450))

    def read(throughput, more=""):
        (tmp_path / "spec.yaml").write_text(SPEC % throughput + more)
        return load(tmp_path / "spec.yaml")

    return read


FORMS = {
    "{loadtest: n1/*.txt, latency: {p99: 100ms}, max_errors: 1%}": 600,
    "{loadtest: n1}": 650,
    "{loadtest: [n1/c8.txt, tx.txt]}": 600,
    "{1: {loadtest: n1/c8.txt}, 2: 900}": {1: 600, 2: 900},
    "{loadtest: {2: n2, 1: n1}, latency: {p99: 0.1s}}": {1: 600, 2: 1000},
    "{loadtest: sizes.csv, latency: 10ms}": {1: 600, 2: 1000},
}
LAWS = [
    "{loadtest: {1: n1, 2: n2, 4: n4}, latency: {p99: 100ms}, fit: true}",
    "{per_node: {loadtest: n1/c8.txt}, contention: 0.2}",
]


@pytest.mark.parametrize("form", FORMS)
def test_forms(spec, form):
    assert spec(form).tiers["web"].throughput == FORMS[form]


@pytest.mark.parametrize("form", LAWS)
def test_laws(spec, form):
    law = pickle.loads(pickle.dumps(spec(form))).tiers["web"].throughput
    assert (law.per_node, law.contention, law.coherency) == (600, 0.2, 0)


def test_the_schema_accepts_every_form():
    validator = jsonschema.Draft202012Validator(json_schema())
    for form in [*FORMS, *LAWS]:
        data = yaml.safe_load(SPEC % form)
        assert validator.is_valid(json.loads(json.dumps(data))), form
    assert not validator.is_valid(yaml.safe_load(SPEC % "{loadtest: n1, latncy: 5ms}"))


def test_the_source_and_the_warning_are_kept(spec):
    context = spec("{loadtest: n1/c8.txt}")._context
    assert [source[:3] for source in context.sources] == [("tiers.web.throughput", "600", ["n1/c8.txt"])]
    assert "only a floor" in context.notes[0]


@pytest.mark.parametrize(("runs", "baseline", "factor"), [("tx.txt", "n1", 0.75), ("n1", "tx.txt", 1)])
def test_hardening(spec, runs, baseline, factor):
    entry = f"hardening: {{tx: {{throughput: {{loadtest: {runs}, baseline: {baseline}, latency: {{p99: 100ms}}}}}}}}"
    loaded = spec("600", entry)
    assert loaded.hardening["tx"].throughput == factor
    assert loaded._context.sources[0].key == "hardening.tx.throughput"
    assert any("swapped" in note for note in loaded._context.notes) == (factor == 1)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ("{loadtest: gone/*.txt}", "gone/*.txt  there is no such file"),
        ("{loadtest: spec.yaml}", "no whole load test run"),
        ("{loadtest: n1, latency: {p99: 5ms}}", "the lowest p99 is 100 ms"),
        ("{loadtest: n1, latency: {p95: 5ms}}", "has no p95"),
        ("{loadtest: n1, latency: {p99: 100}}", "Write 100ms"),
        ("{loadtest: n1, latency: {tail: 1s}}", "unknown statistic"),
        ("{loadtest: n1, latency: 100ms}", "such as p99"),
        ("{loadtest: n1, max_error: 1%}", 'Did you mean "max_errors"'),
        ("{loadtests: n1}", 'Did you mean "loadtest"'),
        ("{loadtest: []}", "Write files or a pattern"),
        ("{loadtest: {0: n1}}", "0 is not possible"),
        ("{loadtest: {1: sizes.csv}}", "is of 2 nodes, not 1"),
        ("{loadtest: n1, fit: true}", "3 cluster sizes"),
        ("{2: {loadtest: sizes.csv}}", "one number belongs here"),
    ],
)
def test_faults(spec, form, message):
    with pytest.raises(InputError) as error:
        spec(form)
    first = error.value.problems[0]
    assert (first.line, first.key[:20]) == (7, "tiers.web.throughput")
    assert message in first.message
