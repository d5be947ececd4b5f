"""The chain against the simulation: `python -m benchmarks.agreement [examples|random|strained|coverage ...]`.

The first three print how far the simulated downtime lies from the chain's, with its 99 % interval. `coverage` counts
how often that interval holds the true value, on designs for which the chain is exact.
"""

import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from explorer import explore, load
from explorer.simulation import service
from explorer.simulation.run import simulate
from explorer.spec.loading import Source
from tests.random_designs import REPAIRS, random_design

ROOT = Path(__file__).parent.parent
MARGIN, EFFORT = 0.01, 4e7
Designs = Iterator[tuple[str, Source]]


def pinned(node: dict[str, Any], tier: dict[str, Any], horizon: str | None = None, **sections: Any) -> dict[str, Any]:
    """A spec with one design of one tier."""
    wants = {"availability": "1%"} | ({"horizon": horizon} if horizon else {})
    tier = {"node": "server", "spares": 0, "spare_mode": "cold"} | tier
    return {"requirements": wants, "nodes": {"server": node}, "tiers": {"app": tier}, **sections}


def modes(**failures: dict[str, Any]) -> dict[str, Any]:
    return {"machine": {"failures": failures}}


def examples() -> Designs:
    for name in ("minimal", "ecommerce", "cloud", "blockchain", "pcraft_cloud", "pcraft_pool"):
        yield f"specs/{name}.yaml", ROOT / "specs" / f"{name}.yaml"
    for path in sorted((ROOT / "tests" / "cases").glob("[mz]*/*.yaml")):
        yield f"cases/{path.stem}", path


def random_designs() -> Designs:
    for seed in range(48):
        repair, merged, zones = REPAIRS[seed % 6], seed // 6 % 2 == 1, seed // 12 % 2 == 1
        name = f"{seed}: {repair}{', merged classes' * merged}{', zones' * zones}"
        yield name, random_design(random.Random(seed), repair, merged=merged, zones=zones)


def strained() -> Designs:
    """Each is built to strain one simplification of the chain."""
    stack, zones = {"stack": ["machine"]}, {"count": 3, "mtbf": "180d", "mttr": "1h"}
    unlike = modes(hang={"mtbf": "10d", "mttr": "1min"}, disk={"mtbf": "1yr", "mttr": "3d"})
    yield (
        "merged classes: 1 min and 3 d in one class, a cold spare",
        pinned(stack, {"active": 1, "spares": 1}, components=unlike),
    )
    yield (
        "merged classes: the same, 1 of 2 active, over a week",
        pinned(stack, {"active": 2}, "1w", components=unlike),
    )
    yield (
        "slow zones: out for 1 h, a cold spare, repair in 1 d",
        pinned(
            {"mtbf": "90d", "mttr": "1d"},
            {"active": 1, "spares": 1, "zones": 2},
            deployments={"site": {"zones": zones | {"mtbf": "10d"}}},
        ),
    )
    yield (
        "zones: a leader is lost with its zone",
        pinned(
            {"mtbf": "90d", "mttr": "10min", "failover": "1min"},
            {"active": 3, "needed": 2, "zones": 3, "leader": True},
            deployments={"site": {"zones": zones | {"mtbf": "1yr"}}},
        ),
    )
    alone = pinned({"mtbf": "2yr"}, {"active": 1, "spares": 1, "repair": "none"}, "1yr")
    yield (
        "horizon: four tiers without repair wear out together",
        alone | {"tiers": dict.fromkeys("abcd", alone["tiers"]["app"])},
    )


def exact() -> Designs:
    """Designs whose chain merges nothing that matters, chosen to be hard on the interval."""
    lopsided = modes(hang={"mtbf": "5d", "mttr": "10s"}, disk={"mtbf": "300yr", "mttr": "2d"})
    crew = {"slow": {"time": "20h", "crews": 1}}
    yield "one node", pinned({"mtbf": "90d", "mttr": "1h"}, {"active": 1})
    yield "rare long outages among short ones", pinned({"stack": ["machine"]}, {"active": 1}, components=lopsided)
    yield "few outages", pinned({"mtbf": "2yr", "mttr": "20min"}, {"active": 2})
    yield "a busy crew", pinned({"mtbf": "20d"}, {"active": 20, "needed": 12}, repair_policies=crew)
    yield "no repair", pinned({"mtbf": "2yr"}, {"active": 3, "repair": "none"}, "1yr")


def compare(designs: Designs) -> None:
    print(f"{'design':<60} {'chain':>9} {'simulation':>11}  99 % interval")
    rows = []
    for name, source in designs:
        spec = load(source)
        run = simulate(spec, explore(spec), margin=MARGIN, effort=EFFORT, seed=len(rows))
        assert run.design and run.unavailability is not None and run.low is not None and run.high is not None
        chain = run.design.unavailability
        found, low, high = (value / chain - 1 for value in (run.unavailability, run.low, run.high))
        rows.append((0.0 if low <= 0 <= high else abs(found), found, name))
        print(
            f"{name:<60} {chain:9.3g} {found:+11.1%}  {low:+.1%} to {high:+.1%}{' *' * bool(rows[-1][0])}", flush=True
        )
    outside = [row for row in rows if row[0]]
    print(f"The chain lies inside the interval in {len(rows) - len(outside)} of {len(rows)}.")
    if outside:
        print(f"Largest difference outside it (*): {max(outside)[1]:+.1%}, {max(outside)[2]}")


def coverage(runs: int = 200) -> None:
    for name, source in exact():
        spec = load(source)
        result = explore(spec)
        assert result.best
        # Fresh starts are dear, so a horizon needs shorter stretches to make enough batches of so little effort.
        stretch = service.EVENTS_IN_A_STRETCH // (16 if spec.requirements.horizon else 1)
        with mock.patch.object(service, "EVENTS_IN_A_STRETCH", stretch):
            found = [simulate(spec, result, seed=seed, effort=6e6, margin=0.2) for seed in range(runs)]
        held = sum((run.low or 0) <= result.best.unavailability <= (run.high or 0) for run in found)
        told = sum(run.precision != "too_short" for run in found)
        print(f"{name:<40} {held} of {runs} intervals hold the true value; {told} are narrower than 0 to 1", flush=True)


if __name__ == "__main__":
    sets = {"examples": examples, "random": random_designs, "strained": strained}
    for wanted in sys.argv[1:] or [*sets, "coverage"]:
        print(f"\n{wanted}")
        coverage() if wanted == "coverage" else compare(sets[wanted]())
