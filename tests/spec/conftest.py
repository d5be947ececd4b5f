import pytest

from explorer import InputError, load

SMALL = """\
requirements: {throughput: 5000, availability: 99.99%}
nodes:
  vm: {cost: 0.096/h, mtbf: 90d, mttr: 1h, failover: 5min}
tiers:
  web: {node: vm, throughput: 1200}
"""


@pytest.fixture
def small():
    """The text of a valid spec."""
    return SMALL


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes as a spec; gives its path."""

    def save(content):
        path = tmp_path / "shop.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def problems(saved):
    """The faults that loading a spec reports."""

    def found(content, overrides=None):
        with pytest.raises(InputError) as error:
            load(saved(content), overrides)
        return error.value.problems

    return found
