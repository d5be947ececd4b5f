"""Input past a limit is refused before the work is done, and the message names the limit."""

import pytest

from explorer import InputError, explore, load
from explorer.spec import limits


def with_tiers(small, count):
    return small + "".join(f"  tier{number}: {{node: vm}}\n" for number in range(count - 1))


def test_the_size_of_the_file(small, problems):
    assert "limit of 2 MiB" in problems(small + "#" * limits.FILE_BYTES)[0].message


@pytest.mark.parametrize("opening", ["[", "{a: "])
def test_nesting(problems, opening):
    assert f"limit of {limits.NESTING} levels" in problems("name: " + opening * 100_000)[0].message


def test_aliases_that_multiply(problems):
    lines = ["a0: &a0 [x]", *(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(20))]
    assert f"limit of {limits.VALUES:,}" in problems("\n".join(lines))[0].message


def test_data_that_holds_itself(problems):
    assert "anchor" in problems("tiers: &loop {web: *loop}")[0].message
    loop = {}
    loop["tiers"] = loop
    with pytest.raises(InputError, match=f"limit of {limits.NESTING} levels"):
        load(loop)


def test_tiers(small, saved, problems):
    assert len(load(saved(with_tiers(small, limits.TIERS))).tiers) == limits.TIERS
    assert f"limit of {limits.TIERS} tiers" in problems(with_tiers(small, limits.TIERS + 1))[0].message


@pytest.mark.parametrize("key", ["active", "extra", "spares", "needed"])
def test_nodes_asked_for(small, problems, key):
    (problem,) = problems(small, {f"tiers.web.{key}": limits.NODES_IN_A_TIER + 1})
    assert f"limit of {limits.NODES_IN_A_TIER:,} nodes" in problem.message


def test_nodes_that_the_load_needs(small, saved):
    with pytest.raises(InputError, match=rf"tiers\.web\.throughput.*limit of {limits.NODES_IN_A_TIER:,}"):
        explore(saved(small.replace("5000", "5e12")))


def test_components_in_a_stack(small, problems):
    stack = {"components.part": {}, "nodes.vm": {"stack": ["part"] * (limits.COMPONENTS_IN_A_STACK + 1)}}
    assert f"limit of {limits.COMPONENTS_IN_A_STACK} components" in problems(small, stack)[0].message


def test_zones(small, problems):
    zones = {"deployments.site.zones": {"count": limits.ZONES + 1, "mtbf": "1yr", "mttr": "1h"}}
    assert f"limit of {limits.ZONES} zones" in problems(small, zones)[0].message


def test_variants():
    names = [f"choice{number}" for number in range(100)]
    spec = {
        "requirements": {"availability": "99%"},
        "nodes": {name: {"mtbf": "1yr"} for name in names},
        "repair_policies": {name: {"time": "1h"} for name in names},
        "hardening": {name: {} for name in names},
        "tiers": {"web": {"node": names}},
    }
    with pytest.raises(InputError, match=f"limit of {limits.VARIANTS:,}"):
        explore(spec)
