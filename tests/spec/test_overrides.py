"""`--set`, and the overrides of `load`."""

import pytest

from explorer import load
from explorer.spec.checks import oddities_of
from explorer.spec.loading import changed


def test_a_value_is_replaced_added_or_removed(small, saved):
    overrides = {"nodes.vm.mtbf": "1d", "tiers.web.spares": "[1, 3]", "nodes.vm.failover": "null", "name": 7}
    spec = load(saved(small), overrides)
    assert (spec.nodes["vm"].mtbf, spec.nodes["vm"].failover, spec.name) == (24, 0, "7")
    assert spec.tiers["web"].spares == ((1, 1), (3, 3))


def test_setting_a_key_removes_its_rival(small, saved):
    text = small.replace("node: vm", "node: vm, active: 6")
    spec = load(saved(text), {"requirements.downtime": "87.6h/yr", "tiers.web.extra": "2"})
    assert spec.requirements.target == pytest.approx(0.01)
    assert (spec.tiers["web"].active, spec.tiers["web"].extra) == (None, ((2, 2),))


def test_a_name_may_hold_dots(small, saved):
    assert load(saved(small.replace("vm", "m5.large")), {"nodes.m5.large.mtbf": "1d"}).nodes["m5.large"].mtbf == 24


@pytest.mark.parametrize("place", ["options.1", "options[1]"])
def test_an_entry_of_a_list_is_reached_by_its_position(small, saved, place):
    spec = load(saved(small.replace("node: vm", "options: [node: vm, node: vm]")), {f"tiers.web.{place}.load": 2})
    assert [option.load for option in spec.tiers["web"].options] == [1, 2]


def test_what_shares_an_alias_is_left_alone(small, saved):
    spec = load(saved(small.replace("web: {", "web: &web {") + "  api: *web\n"), {"tiers.api.load": 3})
    assert (spec.tiers["web"].load, spec.tiers["api"].load) == (1, 3)


def test_a_changed_spec_leaves_the_first_as_it_was(small, saved):
    first = load(saved(small))
    assert changed(first, {"nodes.vm.mtbf": "1d"}).nodes["vm"].mtbf == 24
    assert changed(first, {}).nodes["vm"].mtbf == 2160


@pytest.mark.parametrize(
    ("key", "value", "remedy"),
    [
        ("nodes.vm.mtbf", "90", "Write 90d"),
        ("requirements.availabilty", "99%", 'Did you mean "availability"?'),
        ("requirement.availability", "99%", 'Did you mean "requirements"?'),
        ("tiers.wbe.spares", "2", 'Did you mean "web"?'),
        ("nodes.vn.mtbf", "9d", 'Did you mean "vm"?'),
        ("tiers.web.spares", "[1, 2", "brackets"),
    ],
)
def test_a_fault_is_blamed_on_the_flag_and_not_on_the_file(small, problems, key, value, remedy):
    (problem,) = problems(small, {key: value})
    assert (problem.file, problem.line) == ("--set", None)
    assert remedy in problem.message


def test_an_empty_value_is_refused_and_removes_nothing(cli, small, saved):
    status, _, err = cli(saved(small), "--set", "nodes.vm.cost=")
    assert status == 2 and "nodes.vm.cost: the value is empty" in err


def test_removing_a_misspelt_key_is_pointed_out(small, saved):
    spec = changed(load(saved(small), {"nodes.vm.failovr": "null"}), {"requirements.budget": "null"})
    assert oddities_of(spec) == ['The spec has no nodes.vm.failovr to remove. Did you mean "failover"?']
