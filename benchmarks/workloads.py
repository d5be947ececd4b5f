"""The specs that the speed benchmark runs. Beyond the shop's published inputs, every number is assumed."""

import random
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).parent.parent
Spec = dict[str, Any]


def shop(load: int = 1) -> Spec:
    """The three-tier shop with default ranges, at a multiple of its load."""
    spec = yaml.safe_load((ROOT / "tests/cases/core/three_tier_shop.yaml").read_text())
    for tier in spec["tiers"].values():
        tier.pop("extra", None)
        tier.pop("spares", None)
    spec["requirements"]["throughput"] *= load
    spec["tiers"]["database"]["throughput"] *= load
    return spec


def limited_fleet(tiers: int) -> Spec:
    """The first tiers of the fleet, with less power than their cheapest design would draw."""
    spec, rng = fleet(stacks=False), random.Random(2)
    spec["tiers"] = dict(list(spec["tiers"].items())[:tiers])
    for node in spec["nodes"].values():
        node["uses"] = {"power": rng.randint(250, 450)}
    spec["requirements"]["limits"] = {"power": 310_000 * tiers}
    return spec


def layered(nodes: int, changes: Spec) -> Spec:
    """One tier of two-layer nodes on default ranges, with `changes` merged into its sections."""
    failures = {"hard": {"mtbf": "650d", "detect": "2min"}, "soft": {"mtbf": "75d", "mttr": 0}}
    spec: Spec = {
        "requirements": {"throughput": nodes, "availability": "99.9%"},
        "components": {
            "machine": {"cost": "2640/yr", "spare_cost": "2400/yr", "failures": failures},
            "system": {"failures": {"panic": {"mtbf": "60d", "mttr": 0}}},
        },
        "nodes": {"server": {"stack": [{"machine": "30s"}, {"system": "2min"}], "failover": "15s"}},
        "repair_policies": {"contract": {"time": "38h", "cost": "380/yr"}},
        "tiers": {"web": {"node": "server", "throughput": 1}},
    }
    return spec | {section: spec.get(section, {}) | entries for section, entries in changes.items()}


def fleet(*, stacks: bool) -> Spec:
    """20 tiers, each with a choice of 50 node types and 4 repair policies, at about 1,000 nodes a tier.

    With `stacks`, a node is a machine, a system and a service, so its chain has restarts and four kinds of spare.
    """
    rng = random.Random(1)
    sizes = [rng.uniform(0.8, 1.25) for _ in range(50)]
    components: Spec = {name: {"failures": {"soft": {"mtbf": "60d", "mttr": 0}}} for name in ("system", "service")}
    nodes = {}
    for number, size in enumerate(sizes):
        cost = round(2600 * size * rng.uniform(0.9, 1.1))
        prices = {"cost": f"{cost}/yr", "spare_cost": f"{round(0.9 * cost)}/yr"}
        hard = {"mtbf": f"{rng.randint(300, 1300)}d", "detect": "2min"}
        components[f"m{number}"] = prices | {"failures": {"hard": hard, "soft": {"mtbf": "75d", "mttr": 0}}}
        stack = {"stack": [{f"m{number}": "30s"}, {"system": "2min"}, {"service": "30s"}]}
        nodes[f"n{number}"] = (stack if stacks else prices | hard | {"startup": "3min"}) | {"failover": "15s"}
    policies = {"bronze": (38, 380), "silver": (15, 400), "gold": (8, 430), "platinum": (6, 500)}
    return {
        "requirements": {"throughput": 1_000_000, "availability": "99.99%"},
        "components": components if stacks else {},
        "nodes": nodes,
        "repair_policies": {name: {"time": f"{h}h", "cost": f"{cost}/yr"} for name, (h, cost) in policies.items()},
        "tiers": {
            f"t{tier}": {
                "options": [
                    {"node": f"n{number}", "throughput": round(1000 * size * rng.uniform(0.9, 1.1))}
                    for number, size in enumerate(sizes)
                ]
            }
            for tier in range(20)
        },
    }
