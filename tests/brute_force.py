"""Every design of a whole spec, each solved with the plain chain. It shares no code with the product.

A service is a spec in plain numbers: times in hours, money per year, rates per hour, count ranges as lists, and the
availability target as `requirements.target`, an unavailability. tests/random_specs.py makes them.
"""

import itertools
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from tests import plain_chain

YEAR = 8760
SLACK = 1 + 1e-9


class TierDesign(NamedTuple):
    key: tuple
    cost: float
    down: float
    """With every zone up."""
    given: list
    """The unavailability in each state of the zones."""
    corrupt: float = 0.0
    uses: dict | None = None
    fees: frozenset = frozenset()
    is_free: bool = False
    """Whether one more node would cost nothing."""


def carried(throughput, nodes):
    if not isinstance(throughput, dict):
        return throughput * nodes
    if "per_node" in throughput:
        drag = throughput["contention"] * (nodes - 1) + throughput["coherency"] * nodes * (nodes - 1)
        return throughput["per_node"] * nodes / (1 + drag)
    counts, totals = zip((0, 0), *sorted(throughput.items()), strict=True)
    return np.interp(nodes, counts, totals)


def sizes(service, option, hardening):
    """Each (needed, active, spares) of an option."""
    load = service["requirements"].get("throughput", 0) * option.get("load", 1)

    def carries(nodes):
        factor = hardening.get("throughput", 1)
        return "throughput" not in option or carried(option["throughput"], nodes) * factor * SLACK >= load

    base, needed = next(filter(carries, range(1, 200)), None), option.get("needed", 1)
    if base is None:
        return
    base = base if isinstance(needed, str) else max(base, needed)
    for n in option.get("active") or [base + extra for extra in option.get("extra", range(base + 11))]:
        if n >= base and carries(n):
            for s in option.get("spares", range(base + 11)):
                yield {"all": n, "majority": max(base, n // 2 + 1)}.get(needed, base), n, s


def stack_of(service, name):
    """A node's (component's name, start-up time, component), in boot order."""
    node = service["nodes"][name]
    if "stack" in node:
        return [(part, time, service["components"][part]) for layer in node["stack"] for part, time in layer.items()]
    return [(name, node.get("startup", 0), node | {"failures": {name: node}})]


def price(component, deployment, running):
    for key in ["cost"] if running else ["spare_cost", "cost"]:
        found = component.get(key)
        found = found.get(deployment) if isinstance(found, dict) else found
        if found is not None:
            return found
    return None if "cost" in component else 0


def mean(modes, column):
    total = sum(mode["rate"] for mode in modes)
    return sum(mode["rate"] * mode[column] for mode in modes if mode["rate"]) / total if total else 0


@cache
def solved(horizon, tier):
    return plain_chain.solve(horizon, **dict(tier)).tolist()


class Variant:
    """All of a tier's design but its counts."""

    def __init__(self, service, option, node, deployment, repair, hardening, kept, call_after):
        self.service, self.option, self.kept, self.call_after = service, option, kept, call_after
        self.names = node, deployment, repair, hardening
        self.node, self.stack = service["nodes"][node], stack_of(service, node)
        self.place = service.get("deployments", {}).get(deployment, {})
        self.policy = service.get("repair_policies", {}).get(repair, {})
        self.hardening = service.get("hardening", {}).get(hardening, {})
        self.boot_of_spare = sum(time for _, time, _ in self.stack[kept:])

    def modes(self, spares):
        """The failure modes, by class."""
        visit = self.policy.get("visit")
        wait = sum(visit.get(step, 0) for step in ("notice", "travel", "work")) if visit else math.inf
        wait = self.place.get("replace", self.policy.get("time", wait))
        classes = {"H": [], "A": [], "R": []}
        for depth, (_, _, component) in enumerate(self.stack):
            for failure in component.get("failures", {}).values():
                detect, fix = failure.get("detect", 0), failure.get("mttr", wait)
                boot = sum(time for _, time, _ in self.stack[depth:])
                boot_warm = sum(time for _, time, _ in self.stack[depth : self.kept])
                mode = {
                    "rate": 1 / failure["mtbf"],
                    "idle_rate": 1 / failure["mtbf"] if depth < self.kept else 0,
                    "detect": detect,
                    "boot": boot if not spares else boot_warm,
                    "recovery": detect + fix + boot,
                    "election": detect + self.node.get("failover", 0),
                    "failover": detect + self.node.get("failover", 0) + self.boot_of_spare,
                    "away": fix + boot_warm,
                }
                fails_over = spares and mode["recovery"] > mode["failover"] * SLACK
                classes["H" if "mttr" not in failure else "A" if fails_over else "R"].append(mode)
        return classes

    def transient(self, effect):
        faults = self.service.get("transient_faults", {})
        rate = faults.get("rate", 0) * self.hardening.get(effect, 0)
        return {"rate": rate, "recovery": faults.get(f"{effect}_recovery", 0)}

    def failover_time(self, spares):
        classes = self.modes(spares)
        moving = classes["H"] + classes["A"]
        return mean(moving, "failover") if moving else self.node.get("failover", 0) + self.boot_of_spare

    def calls_at(self, m, n, s):
        if self.call_after is None:
            return None
        return n + s - m + 1 if self.call_after == "down" else min(self.call_after, n + s)

    def solve(self, m, n, s):
        """Unavailability, and calls and preventive visits per hour."""
        classes = self.modes(s)
        waiting, rejoining = classes["H"], classes["A"]
        restarts = [*classes["R"], self.transient("crash"), self.transient("retry")]
        tier = {"needed": m, "active": n, "spares": s, "crews": self.policy.get("crews", math.inf)}
        for name, modes in (("h", waiting), ("a", rejoining), ("r", restarts)):
            tier[f"rate_{name}"] = sum(mode["rate"] for mode in modes)
        for name, modes in (("h", waiting), ("a", rejoining)):
            tier[f"idle_{name}"] = sum(mode["idle_rate"] for mode in modes)
        tier |= {"time_h": mean(waiting, "away" if s else "recovery"), "time_a": mean(rejoining, "away")}
        tier["time_f"] = self.failover_time(s) if s else 0
        if visit := self.policy.get("visit"):
            tier["call_after"], tier["travel"] = self.calls_at(m, n, s), visit.get("travel", 0)
            tier["notice"] = visit.get("notice", 0) + (0 if s else mean(waiting, "detect"))
            tier["work"] = visit.get("work", 0) + mean(waiting, "boot")
        if preventive := self.policy.get("preventive"):
            tier |= {"preventive_rate": 1 / preventive["every"], "preventive_takes": preventive["takes"]}
        if healing := self.policy.get("self_healing"):
            tier |= {"healed": healing["success"], "monitor_rate": 1 / healing.get("monitor_mtbf", math.inf)}
            restarts.append({"rate": tier["rate_h"] * healing["success"], "recovery": healing["takes"]})
        tier["time_r"] = mean(restarts, "recovery")
        down, calls, visits, _ = solved(self.service["requirements"].get("horizon"), tuple(tier.items()))
        if self.option.get("leader") and n > m:
            x = sum(min(mode["recovery"], mode["election"]) * mode["rate"] for c in classes.values() for mode in c)
            down = (down + x) / (1 + x)
        return down, calls, visits

    def down_given(self, m, n, s, zones, out):
        survives = [(self.names[1], node % zones) not in out for node in range(n + s)]
        left = sum(survives)
        if left < m:
            return 1.0
        down = self.solve(m, min(n, left), left - min(n, left))[0]
        if s and sum(survives[:n]) < m:
            down += (1 - down) * min(1, self.failover_time(s) / self.place["zones"]["mttr"])
        return down

    def design(self, m, n, s, zones, outages):
        _, deployment, repair, _ = self.names
        down, calls, visits = self.solve(m, n, s)
        each = self.policy.get("cost", 0) + self.place.get("node_cost", 0)
        active = each + sum(price(part, deployment, True) for _, _, part in self.stack)
        spare = each + sum(price(part, deployment, at < self.kept) for at, (_, _, part) in enumerate(self.stack))
        upkeep = calls * self.policy.get("call_cost", 0) + visits * self.policy.get("preventive", {}).get("cost", 0)
        x = [math.prod(self.transient(effect).values()) for effect in ("corrupt", "crash", "retry")]
        return TierDesign(
            key=(*self.names, m, n, s, self.kept if s else None, zones, self.calls_at(m, n, s)),
            cost=n * active + s * spare + upkeep * YEAR,
            down=down,
            given=[self.down_given(m, n, s, zones, out) for out in outages],
            corrupt=x[0] / (1 + sum(x)),
            uses={name: amount * (n + s) for name, amount in self.node.get("uses", {}).items()},
            fees=frozenset({("deployments", deployment), ("repair_policies", repair)}),
            is_free=not (active and spare),
        )


def depth_of(stack, spare_mode):
    """How many components a spare keeps running."""
    return {"cold": 0, "hot": len(stack), **{name: at + 1 for at, (name, _, _) in enumerate(stack)}}[spare_mode]


def variants(service, option):
    places = service.get("deployments", {"on_prem": {}})
    for node, deployment in itertools.product(option["node"], option.get("deployment", places)):
        stack = stack_of(service, node)
        if any(price(part, deployment, True) is None for _, _, part in stack):
            continue
        waits = any("mttr" not in failure for _, _, part in stack for failure in part.get("failures", {}).values())
        repaired = waits and "replace" not in places[deployment]
        for repair in option.get("repair", service.get("repair_policies")) if repaired else [None]:
            visit = service.get("repair_policies", {}).get(repair, {}).get("visit")
            for rest in itertools.product(
                option.get("hardening", service.get("hardening", [None])),
                [depth_of(stack, mode) for mode in option.get("spare_mode", [])] or range(len(stack) + 1),
                visit.get("call_after", [1]) if visit else [None],
            ):
                yield Variant(service, option, node, deployment, repair, *rest)


def options_of(tier):
    shared = {key: value for key, value in tier.items() if key != "options"}
    for own in tier.get("options", [{}]):
        rivals = {"active", "extra"} if {"active", "extra"} & set(own) else set()
        yield {key: value for key, value in shared.items() if key not in rivals} | own


def tier_designs(service, tier, outages):
    designs = {}
    for option in options_of(tier):
        if "service" in option:
            key, down = (option["service"],), option["target"]
            designs[key] = TierDesign(key, option["cost"], down, [down] * len(outages))
            continue
        for variant in variants(service, option):
            count = variant.place.get("zones", {}).get("count")
            for size in sizes(service, option, variant.hardening):
                for zones in option.get("zones", range(1, count + 1)) if count else [1]:
                    design = variant.design(*size, zones, outages)
                    designs[design.key] = design
    return list(designs.values())


def zone_states(service):
    """Each set of zones that can be out, with its chance."""
    states = {frozenset(): 1.0}
    for name, place in service.get("deployments", {}).items():
        for zone in range(place.get("zones", {}).get("count", 0)):
            out = place["zones"]["mttr"] / (place["zones"]["mtbf"] + place["zones"]["mttr"])
            down = {state | {(name, zone)}: chance * out for state, chance in states.items()}
            states = {state: chance * (1 - out) for state, chance in states.items()} | down
    return states


def either(first, second):
    return first + second - first * second


class Everything:
    """The figures of every design, in arrays with an axis for each tier."""

    def __init__(self, service):
        self.service, wants, states = service, service["requirements"], zone_states(service)
        self.tiers = {name: tier_designs(service, tier, list(states)) for name, tier in service["tiers"].items()}

        def fold(join, figure):
            total = 0.0
            for axis in np.ix_(*([float(figure(design)) for design in tier] for tier in self.tiers.values())):
                total = join(total, axis)
            return total

        self.cost, self.corrupt = fold(np.add, lambda d: d.cost), fold(either, lambda d: d.corrupt)
        for section in ("deployments", "repair_policies"):
            for name, entry in service.get(section, {}).items():
                self.cost += entry.get("fee", 0) * fold(np.maximum, lambda d, fee=(section, name): fee in d.fees)
        self.down = sum(
            chance * fold(either, lambda d, state=state: d.given[state]) for state, chance in enumerate(states.values())
        )
        self.fits = self.cost <= wants.get("budget", math.inf) * SLACK
        self.fits &= self.corrupt <= wants.get("max_corrupt", 1) * SLACK
        for name, most in wants.get("limits", {}).items():
            self.fits &= fold(np.add, lambda d, name=name: (d.uses or {}).get(name, 0)) <= most * SLACK
        self.meets = self.fits & (self.down <= wants.get("target", 1) * SLACK)
        self.rows = {name: {design.key: row for row, design in enumerate(tier)} for name, tier in self.tiers.items()}

    def best(self):
        """The cost and unavailability of the best design, or None."""
        if not self.meets.any():
            return None
        cost, down = self.cost[self.meets], self.down[self.meets]
        if "target" in self.service["requirements"]:
            return cost.min(), down[cost <= cost.min() * SLACK].min()
        return cost[down <= down.min() * SLACK].min(), down.min()

    def place_of(self, tiers):
        """The index of a design whose tiers are described as in a result."""
        return tuple(self.rows[name][self._key(tiers[name])] for name in self.tiers)

    def _key(self, tier):
        if tier.service:
            return (tier.service,)
        m, n, s = tier.needed, tier.active, tier.spares
        kept = depth_of(stack_of(self.service, tier.node), tier.spare_mode) if s else None
        calls_at = n + s - m + 1 if tier.call_after == "down" else tier.call_after and min(tier.call_after, n + s)
        return tier.node, tier.deployment, tier.repair, tier.hardening, m, n, s, kept, tier.zones or 1, calls_at
