"""The designs of one tier. A design is a variant (every choice but the counts), its active nodes and its spares."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.solvers.tiers import TIER, Counts, Flags, Floats, Tiers, record
from explorer.space import sizing
from explorer.space.classes import Behaviour
from explorer.spec import limits
from explorer.spec.model import Spec
from explorer.spec.options import Offer, deployments_of, offers_of
from explorer.spec.units import Runs

Ranges = NDArray[Any]
"""A structured array of `RANGE` records: all designs of a variant between a smallest and a largest."""
RANGE = np.dtype([(name, np.int64) for name in ("variant", "active", "spares", "most_active", "most_spares")])

_TERMS = np.dtype(
    [
        (name, np.float64)
        for name in ("active_cost", "spare_cost", "call_cost", "visit_cost", "corrupt", "election_odds")
    ]
    + [(name, np.float64) for name in ("fixed_cost", "fixed_down")]
    + [(name, np.int64) for name in ("base", "rule", "zones", "call_after")]
)
_RULES = {"all": 1, "majority": 2}
WHEN_DOWN = -1


class TierChoice(NamedTuple):
    """One design of a tier."""

    variant: int
    active: int
    spares: int


class Variant(NamedTuple):
    offer: Offer
    deployment: str | None = None
    repair: str | None = None
    hardening: str | None = None
    spare_mode: str | None = None
    kept: int | None = None
    """Layers that a spare keeps running; None for designs without spares."""
    zones: int | None = None
    call_after: int | Literal["down"] | None = None
    base: int = 0
    active: Runs = ((0, 0),)
    spares: Runs = ((0, 0),)


def as_ranges(choices: list[TierChoice]) -> Ranges:
    return np.array([(*choice, choice.active, choice.spares) for choice in choices], RANGE)


def designs_in(ranges: Ranges) -> Ranges:
    """Every design of these ranges, one by one."""
    spans = ranges.tolist()
    return as_ranges(
        [
            TierChoice(variant, active, spares)
            for variant, fewest_active, fewest_spares, most_active, most_spares in spans
            for active in range(fewest_active, most_active + 1)
            for spares in range(fewest_spares, most_spares + 1)
        ]
    )


def is_single(ranges: Ranges) -> Flags:
    return (ranges["active"] == ranges["most_active"]) & (ranges["spares"] == ranges["most_spares"])


def demand_on(spec: Spec, offer: Offer, hardening: str | None) -> float:
    """The throughput, before hardening, that the offer's nodes must reach."""
    kept = spec.hardening[hardening].throughput if hardening else 1.0
    return (spec.requirements.throughput or 0.0) * offer.option.load / kept


class TierSpace:
    """A tier's variants, and arrays over them from which any design's cost and chain follow."""

    def __init__(self, spec: Spec, name: str, shared: dict[tuple[Any, ...], Any], room: int = limits.VARIANTS) -> None:
        """`shared` caches what tiers with the same node types have in common; `room` is the variants left."""
        self.spec, self.name, self._shared = spec, name, shared
        self.offers = offers_of(spec, name)
        self.variants: list[Variant] = []
        for offer in self.offers:
            for variant in self._variants(offer):
                self.variants.append(variant)
                if len(self.variants) > room:
                    message = f"the spec is past the limit of {limits.VARIANTS:,} combinations of choices. List fewer."
                    raise spec.refuse(("tiers", name), message)
        rows = [self._row(variant) for variant in self.variants]
        self.terms = np.array([row[0] for row in rows], _TERMS)
        self._pooled, self._bare = (np.array([row[i] for row in rows], TIER) for i in (1, 2))

    @cached_property
    def ranges(self) -> Ranges:
        """The whole space."""
        return np.array(
            [
                (number, active[0], spares[0], active[1], spares[1])
                for number, variant in enumerate(self.variants)
                for active in variant.active
                for spares in variant.spares
            ],
            RANGE,
        )

    @cached_property
    def size(self) -> int:
        whole = self.ranges
        return int(((whole["most_active"] - whole["active"] + 1) * (whole["most_spares"] - whole["spares"] + 1)).sum())

    def demand(self, offer: Offer, hardening: str | None) -> float:
        return demand_on(self.spec, offer, hardening)

    def needed(self, variant: Counts, active: Counts) -> Counts:
        base, rule = self.terms["base"][variant], self.terms["rule"][variant]
        return np.where(rule == 0, base, np.where(rule == _RULES["all"], active, np.maximum(base, active // 2 + 1)))

    def fixed_cost(self, ranges: Ranges) -> Floats:
        """The cost of each range's smallest design, without calls and visits."""
        variant = ranges["variant"]
        nodes = (
            ranges["active"] * self.terms["active_cost"][variant] + ranges["spares"] * self.terms["spare_cost"][variant]
        )
        return nodes + self.terms["fixed_cost"][variant]

    def chains(self, variant: Counts, active: Counts, needed: Counts, spares: Counts, absorbed: Counts) -> Tiers:
        """The solver's records. `absorbed` failures leave the tier up: `call_after: down` calls at the next."""
        tiers = self._pooled[variant]
        tiers[spares == 0] = self._bare[variant[spares == 0]]
        tiers["active"], tiers["needed"], tiers["spares"] = active, needed, spares
        call_after = self.terms["call_after"][variant]
        tiers["call_after"] = np.where(call_after == WHEN_DOWN, absorbed + 1, np.minimum(call_after, active + spares))
        return tiers

    def chain(self, choice: TierChoice) -> Tiers:
        """The record of one design with every zone up, as an array of one."""
        return self.chains_of(as_ranges([choice]))

    def chains_of(self, designs: Ranges) -> Tiers:
        variant, active, spares = designs["variant"], designs["active"], designs["spares"]
        needed = self.needed(variant, active)
        return self.chains(variant, active, needed, spares, active - needed + spares)

    def fewest_zones(self, variant: Variant, nodes: int) -> int | None:
        """Of the zone counts on offer, the lowest that places so many nodes as this variant does."""
        if not variant.zones or variant.zones <= nodes:
            return variant.zones
        return min(count for count in self._zone_counts(variant.offer, str(variant.deployment)) if count >= nodes)

    def failover_hours(self, variant: Counts) -> Floats:
        return self._pooled["time_f"][variant]

    def behaviour(self, variant: Variant) -> Behaviour:
        spec, offer = self.spec, variant.offer
        return Behaviour(
            offer.layers,
            spec.nodes[str(offer.node)].failover,
            deployments_of(spec)[str(variant.deployment)],
            spec.repair_policies.get(variant.repair or ""),
            spec.transient_faults,
            spec.hardening.get(variant.hardening or ""),
        )

    def _variants(self, offer: Offer) -> Iterator[Variant]:
        option = offer.option
        if option.service:
            yield Variant(offer)
        for hardening in offer.hardening:
            base, active = sizing.active_counts(option, self.demand(offer, hardening))
            spares = option.spares or sizing.default_range(base)
            pool = sizing.overlap(spares, ((1, limits.NODES_IN_A_TIER),))
            warmths: list[tuple[str | None, int | None, Runs]] = [(None, None, ((0, 0),))] * (spares[0][0] == 0)
            warmths += [(mode, kept, pool) for mode, kept in offer.spare_modes if pool]
            for deployment, repair in offer.placements if active else ():
                for zones in self._zone_counts(offer, deployment):
                    for call_after in self._calls(repair, active[-1][1] + spares[-1][1]):
                        for mode, kept, counts in warmths:
                            yield Variant(
                                offer,
                                deployment,
                                repair,
                                hardening,
                                mode,
                                kept,
                                zones,
                                call_after,
                                base,
                                active,
                                counts,
                            )

    def _zone_counts(self, offer: Offer, deployment: str) -> list[int]:
        zones = deployments_of(self.spec)[deployment].zones
        if not zones:
            return [1]
        offered = ((1, zones.count),)
        return [n for low, high in sizing.overlap(offer.option.zones or offered, offered) for n in range(low, high + 1)]

    def _calls(self, repair: str | None, most_nodes: int) -> list[int | Literal["down"] | None]:
        policy = self.spec.repair_policies.get(repair or "")
        if not policy or not policy.visit:
            return [None]
        runs, when_down = policy.visit.call_after
        counts = {n for low, high in runs for n in range(min(low, most_nodes), min(high, most_nodes) + 1)}
        return [*sorted(counts), "down"] if when_down else [*sorted(counts)]

    def _row(self, variant: Variant) -> tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]:
        option = variant.offer.option
        if option.service:
            return (0, 0, 0, 0, 0, 0, option.cost, option.unavailability or 0.0, 0, 0, 1, 0), record(), record()
        key = (variant.offer.node, variant.deployment, variant.repair, variant.hardening)
        for kept in (None, variant.kept):
            if (*key, kept) not in self._shared:
                behaviour = self.behaviour(variant)
                self._shared[*key, kept] = _prices(behaviour, str(variant.deployment), kept), behaviour.chain(kept)
        (*prices, election_odds), pooled = self._shared[*key, variant.kept]
        rule = _RULES["all"] if self.spec.requirements.job else _RULES.get(str(option.needed), 0)
        call_after = WHEN_DOWN if variant.call_after == "down" else variant.call_after or 0
        terms = (*prices, election_odds * option.leader, 0, 0, variant.base, rule, variant.zones or 1, call_after)
        return terms, pooled, self._shared[*key, None][1]


def _prices(behaviour: Behaviour, deployment: str, kept: int | None) -> tuple[float, ...]:
    policy = behaviour.policy
    each = behaviour.deployment.node_cost + (policy.cost if policy else 0.0)
    active = sum(layer.price(deployment, running=True) for layer in behaviour.layers)
    spare = sum(layer.price(deployment, running=depth < (kept or 0)) for depth, layer in enumerate(behaviour.layers))
    visit = policy.preventive.cost if policy and policy.preventive else 0.0
    call = policy.call_cost if policy else 0.0
    return active + each, spare + each, call, visit, behaviour.corrupt(), behaviour.election_odds()
