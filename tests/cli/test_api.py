"""The Python API, which does what the command line does."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
import yaml

import explorer
from explorer import InputError, Result, explore, load

MINIMAL = Path(__file__).parents[2] / "specs/minimal.yaml"


def test_every_public_name_is_there():
    assert {"load", "explore", "Result"} <= {name for name in explorer.__all__ if getattr(explorer, name)}


def test_a_path_a_dict_and_a_loaded_spec_give_one_answer(capsys):
    data = yaml.safe_load(MINIMAL.read_text())
    before = copy.deepcopy(data)
    results = [explore(source) for source in (MINIMAL, str(MINIMAL), data, load(MINIMAL), load(data, {"name": "x"}))]
    assert all(isinstance(result, Result) and result.best == results[0].best for result in results)
    assert data == before
    assert capsys.readouterr() == ("", "")


def test_numbers_may_come_from_numpy_and_counts_from_a_range():
    overrides = {"requirements.throughput": np.int64(12_000), "tiers.web.extra": range(2, 4)}
    assert explore(load(MINIMAL, overrides | {"tiers.web.throughput": np.float64(1200)})).best.tiers["web"].active == 12


def test_results_and_errors_can_cross_processes():
    result = explore(MINIMAL)
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(InputError) as error:
        load(MINIMAL, {"nodes.vm.mtbf": 90})
    assert pickle.loads(pickle.dumps(error.value)).problems == error.value.problems


@pytest.mark.parametrize("keyword", [{"search": "fast"}, {"rank": "top"}, {"trials": 0}, {"time_limit": -1}])
def test_a_bad_keyword_is_named(keyword):
    with pytest.raises(InputError, match=next(iter(keyword))):
        explore(MINIMAL, **keyword)
