"""Seeded random small services: plain numbers for the brute force, and the same with units for the product."""

import math
import random

import numpy as np

from tests.brute_force import Everything, options_of, sizes, variants

FEATURES = (
    "stacks clouds calls horizon hardening leaders quorums curves ties free fees limits budget visits zones services"
).split()
UNITS = {
    **dict.fromkeys("mtbf mttr detect startup failover replace time notice travel work every takes".split(), "h"),
    **dict.fromkeys("horizon monitor_mtbf corrupt_recovery crash_recovery retry_recovery stack".split(), "h"),
    **dict.fromkeys("cost spare_cost node_cost fee budget downtime_cost".split(), "/yr"),
    "rate": "/h",
}
MOST_TIER_DESIGNS = {1: 120, 2: 60, 3: 30}


def as_spec(value, unit=""):
    """A service as a spec's dict."""
    if isinstance(value, list):
        return [as_spec(item, unit) for item in value]
    if not isinstance(value, dict):
        return f"{value!r}{unit}" if unit else value
    spec = {key: as_spec(item, UNITS.get(key, unit)) for key, item in value.items() if key != "target"}
    if "preventive" in value:
        spec["preventive"]["cost"] = value["preventive"]["cost"]
    if "target" in value:
        spec |= {"availability": 1 - value["target"]} if "service" in value else {"downtime": f"{value['target']}h/h"}
    return spec


def shuffled(value, rng):
    """The same data with the keys of every mapping in another order."""
    if isinstance(value, dict):
        return {key: shuffled(value[key], rng) for key in rng.sample(list(value), len(value))}
    return [shuffled(item, rng) for item in value] if isinstance(value, list) else value


def random_service(seed, *features):
    """A service with these features and a few more, and all of its designs."""
    rng = random.Random(f"{seed} {features}")
    maker = _Maker(rng, {*features, *(name for name in FEATURES if rng.random() < 0.22)})
    while not _is_small(service := maker.service()):
        pass
    maker.add_requirements(service)
    return service, Everything(service)


def _is_small(service):
    for tier in service["tiers"].values():
        designs = sum(
            variant.place.get("zones", {}).get("count", 1) * _effort(variant, n, s)
            for option in options_of(tier)
            if "service" not in option
            for variant in variants(service, option)
            for _, n, s in sizes(service, option, variant.hardening)
            if s or variant.kept == 0 or "spare_mode" in option
        )
        if designs > MOST_TIER_DESIGNS[len(service["tiers"])]:
            return False
    return True


def _effort(variant, active, spares):
    """Roughly the time that the plain chain takes, as a multiple of its time for the smallest tiers."""
    phases = (3 if "visit" in variant.policy else 1) * (2 if "self_healing" in variant.policy else 1)
    classes = variant.modes(spares)
    states = (active + spares + 1) * phases * (1 + active / 2) ** (bool(spares) + (phases > 3 or bool(classes["R"])))
    return 1 + (states * (1 + (active + spares) / 3 * bool(classes["A"])) / 120) ** 3


class _Maker:
    def __init__(self, rng, features):
        self.rng, self.features, self.harsh = rng, features, rng.random() < 0.4

    def has(self, feature, chance=1.0):
        return feature in self.features and self.rng.random() < chance

    def between(self, low, high):
        return float(f"{math.exp(self.rng.uniform(math.log(low), math.log(high))):.3g}")

    def some(self, chance, **entries):
        return {key: value for key, value in entries.items() if self.rng.random() < chance}

    def subset(self, choices, most=2):
        return self.rng.sample(list(choices), self.rng.randint(1, min(most, len(choices))))

    def hours(self, longest):
        return self.between(longest / 100, longest * (30 if self.harsh else 1)) if self.rng.random() < 0.88 else 0

    def money(self, low, high):
        if self.has("free", 0.75):
            return 0
        return self.rng.choice([0, 100, 100, 200]) + 100 * (low >= 100) if self.has("ties") else self.between(low, high)

    def failure(self):
        mtbf = self.between(30, 3000) if self.harsh else self.between(500, 3e4)
        return {"mtbf": mtbf} | self.some(0.4, mttr=self.hours(5), detect=self.hours(0.1))

    def prices(self, places):
        """A price by deployment, for all of them so that no option is left without one."""
        if len(places) > 1:
            cost, spare = ({name: self.money(100, 3000) for name in places} for _ in range(2))
            return {"cost": cost} | self.some(0.4, spare_cost={name: spare[name] for name in self.subset(places)})
        cost = self.money(100, 3000)
        return {"cost": cost} | self.some(0.5, spare_cost=cost * self.rng.choice([0.5, 0.9, 1, 1.5]))

    def node(self, components, places):
        node = self.some(0.85, failover=self.hours(0.2))
        if self.has("limits"):
            node["uses"] = {"power": self.rng.randint(1, 9)} | self.some(0.5, racks=self.rng.choice([0.5, 1, 2]))
        if components and self.rng.random() < 0.8:
            return node | {"stack": [{name: self.hours(0.1)} for name in self.subset(components, 3)]}
        return node | self.prices(places) | self.failure() | self.some(0.6, startup=self.hours(0.1))

    def deployment(self, is_cloud):
        place = {"replace": self.hours(1)} if is_cloud else self.some(0.5, node_cost=self.money(10, 300))
        if self.has("zones", 0.8):
            outages = {"mtbf": self.between(300 if self.harsh else 5000, 1e5), "mttr": self.between(0.3, 30)}
            place["zones"] = {"count": self.rng.choice([1, 2, 2, 3, 3]), **outages}
        return place | ({"fee": self.money(100, 5000)} if self.has("fees", 0.6) else {})

    def policy(self):
        policy = self.some(0.6, cost=self.money(10, 800))
        policy |= {"fee": self.money(100, 5000)} if self.has("fees", 0.6) else {}
        policy |= {"call_cost": self.between(10, 2000)} if self.has("calls", 0.8) or self.has("visits", 0.7) else {}
        if not self.has("visits", 0.75):
            return policy | {"time": self.hours(100)} | self.some(0.5, crews=self.rng.randint(1, 2))
        visit = {"travel": self.hours(50)} | self.some(0.5, notice=self.hours(1), work=self.hours(4))
        policy["visit"] = visit | self.some(0.8, call_after=self.subset([1, 2, 3, 5, "down"], 3))
        preventive = {"every": self.between(100, 1e4), "takes": self.hours(0.5), "cost": self.money(10, 300)}
        healing = {"success": self.rng.choice([0.3, 0.8, 0.99, 1]), "takes": self.hours(0.1)}
        healing |= self.some(0.8, monitor_mtbf=self.between(100, 1e4))
        return policy | self.some(0.35, preventive=preventive, self_healing=healing)

    def hardening(self):
        shares = {"corrupt": self.between(0.003, 0.3), "crash": self.between(0.03, 0.4), "retry": 0.25}
        return self.some(0.8, throughput=self.rng.choice([0.5, 0.71, 0.92]), **shares)

    def throughput(self):
        each = self.rng.choice([34, 40, 50, 60, 100, 150])
        if not self.has("curves", 0.8):
            return each
        if self.rng.random() < 0.5:
            return {"per_node": each + 30, "contention": self.between(0.01, 0.3), "coherency": self.between(1e-3, 0.2)}
        peak = self.rng.choice([95, 100, 130, 220])
        return {1: min(each, peak), self.rng.randint(2, 3): peak, self.rng.randint(4, 6): self.rng.choice([60, 300])}

    def counts(self, first, most):
        if self.rng.random() < 0.2:
            return sorted(self.subset(range(first, first + most + 2), 3))
        return list(range(first, first + self.rng.randint(0, most) + 1))

    def option(self, service, nodes):
        option = {"node": nodes} | self.some(0.7, throughput=self.throughput()) | self.some(0.15, load=0.6)
        option |= {"active": self.counts(1, 4)} if self.rng.random() < 0.2 else {"extra": self.counts(0, 3)}
        option["spares"] = self.counts(0, 3)
        if self.rng.random() < 0.1:  # a default range
            option = {"node": nodes} | self.rng.choice([{"spares": [0]}, {"extra": [0]}])
        if self.has("quorums", 0.8):
            option["needed"] = self.rng.choice(["majority", "majority", "all", 2, 3])
        if self.has("leaders", 0.7):
            option["leader"] = True
        parts = [{name for layer in service["nodes"][node].get("stack", []) for name in layer} for node in nodes]
        option |= self.some(0.4, spare_mode=self.subset(["cold", "hot", *sorted(set.intersection(*parts))]))
        repairs = [*service["repair_policies"], *(["none"] * 2 if self.has("horizon") else [])]
        option |= self.some(0.5, repair=sorted(set(self.subset(repairs))))
        for key, section in (("deployment", "deployments"), ("hardening", "hardening")):
            option |= self.some(0.25, **{key: self.subset(service[section])}) if section in service else {}
        places = [service.get("deployments", {}).get(name, {}) for name in option.get("deployment", ())]
        if places and all(place.get("zones", {}).get("count", 0) > 1 for place in places):
            option |= self.some(0.5, zones=self.subset([1, 2]))
        return option

    def tier(self, service):
        nodes = self.subset(service["nodes"])
        if len(nodes) > 1 and self.rng.random() < 0.5:
            options = [self.option(service, [node]) for node in nodes]
        else:
            options = [self.option(service, nodes)]
        if self.has("services", 0.7):
            options.append({"service": "managed", "cost": self.money(300, 1e4), "target": self.between(1e-6, 1e-2)})
        return options[0] if len(options) == 1 else {"options": options} | self.some(0.3, extra=[0, 1], load=1.5)

    def service(self):
        service = {"requirements": {"throughput": 100}} | self.some(0.3, downtime_cost=self.between(1e5, 1e8))
        if self.has("horizon"):
            service["requirements"]["horizon"] = self.between(10, 2e4)
        if self.features & {"clouds", "zones", "fees"}:
            names = self.subset(["cloud", "rack"]) if self.rng.random() < 0.5 else ["cloud", "rack"]
            service["deployments"] = {name: self.deployment(name == "cloud") for name in names}
        places = list(service.get("deployments", ["on_prem"]))
        if self.has("stacks"):
            service["components"] = {
                name: self.prices(places) | {"failures": self.some(0.6, hard=self.failure(), soft=self.failure())}
                for name in ("machine", "system", "program")
            }
        service["nodes"] = {name: self.node(service.get("components"), places) for name in self.subset("abc", 3)}
        service["repair_policies"] = {name: self.policy() for name in self.subset(["slow", "quick"])}
        if self.has("hardening"):
            times = {"corrupt_recovery": self.between(0.1, 10), "crash_recovery": self.hours(0.1)}
            service["transient_faults"] = {"rate": self.between(1e-4, 0.03), "retry_recovery": self.hours(1e-4)} | times
            service["hardening"] = {name: self.hardening() for name in self.subset(["native", "checked"])}
        service["tiers"] = {name: self.tier(service) for name in self.subset(["web", "app", "data"], 3)}
        return service

    def add_requirements(self, service):
        """Requirements near the figures of some design, so that they bind."""
        wants, everything = service["requirements"], Everything(service)

        def near(figures, low, high):
            figures = np.unique(figures)
            return float(f"{self.rng.choice(figures.tolist() or [1]) * self.between(low, high):.4g}")

        if self.has("hardening", 0.8):
            wants["max_corrupt"] = min(1, near(everything.corrupt, 0.95, 2))
        if self.has("limits"):
            used = sorted({name for node in service["nodes"].values() for name in node["uses"]})
            most = {"power": 35, "racks": 8}
            wants["limits"] = {name: self.rng.randint(3, most[name]) * len(service["tiers"]) for name in used}
        if self.has("budget"):
            wants["budget"] = near(everything.cost, 0.95, 1.1)
        if "budget" not in wants or self.rng.random() < 0.4:
            lowest = np.sort(everything.down, axis=None)[: max(1, everything.down.size // self.rng.choice([1, 3, 20]))]
            wants["target"] = min(0.9, max(1e-12, near(lowest, 0.7, 2)))
