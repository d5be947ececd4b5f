"""The tiers of a service together, and what they share: fees, limited resources and zones."""

from typing import Any

import numpy as np

from explorer.solvers.corrections import zone_outages
from explorer.solvers.tiers import Flags, Floats
from explorer.space import sizing
from explorer.space.tier import TierChoice, TierSpace
from explorer.spec import limits
from explorer.spec.model import Spec
from explorer.spec.options import deployments_of

Choice = tuple[TierChoice, ...]
"""One design of the service: a design for each of `Space.tiers`."""


class Space:
    """Every design of a spec. Tiers are held in the order of their names, so the order in the file changes nothing."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.tiers: list[TierSpace] = []
        shared: dict[tuple[Any, ...], Any] = {}
        for name in sorted(spec.tiers):
            room = limits.VARIANTS - sum(len(tier.variants) for tier in self.tiers)
            self.tiers.append(TierSpace(spec, name, shared, room))
            _refuse_too_many_nodes(self.tiers[-1])

        places = {(variant.deployment, variant.repair) for tier in self.tiers for variant in tier.variants}
        deployments = {name: place for name, place in deployments_of(spec).items() if any(name == p[0] for p in places)}
        policies = {name: policy for name, policy in spec.repair_policies.items() if any(name == p[1] for p in places)}
        self.fees: dict[tuple[str, str], float] = {
            **{("deployment", name): place.fee for name, place in sorted(deployments.items()) if place.fee},
            **{("repair", name): policy.fee for name, policy in sorted(policies.items()) if policy.fee},
        }
        """Each fee that some design pays, by the field and the value of the variants that incur it."""
        self.limits = dict(sorted(spec.requirements.limits.items()))

        zoned = [(name, place.zones) for name, place in sorted(deployments.items()) if place.zones]
        out, self.chances = zone_outages([zones.mttr / zones.mtbf for _, zones in zoned for _ in range(zones.count)])
        ends = np.cumsum([zones.count for _, zones in zoned], dtype=np.int64)
        self.zones_out: dict[str, Flags] = {
            name: out[:, end - zones.count : end] for (name, zones), end in zip(zoned, ends, strict=True)
        }
        """Per deployment with zones, [situation, zone]. `chances` has each situation's probability; all up is first."""

    def fees_of(self, tier: TierSpace) -> Floats:
        """[variant, fee]: 1 where the variant incurs the fee."""
        paid = [[getattr(variant, field) == name for variant in tier.variants] for field, name in self.fees]
        return np.array(paid, float).reshape(len(self.fees), len(tier.variants)).T

    def uses_of(self, tier: TierSpace) -> Floats:
        """[variant, limit]: what one node takes."""
        nodes = self.spec.nodes
        uses = [
            [nodes[variant.offer.node].uses.get(name, 0.0) if variant.offer.node else 0.0 for variant in tier.variants]
            for name in self.limits
        ]
        return np.array(uses).reshape(len(self.limits), len(tier.variants)).T


def oversized(tier: TierSpace) -> list[str]:
    """Node types that would carry the load, but only with more nodes than the limit."""
    return [
        str(offer.node)
        for offer in tier.offers
        if isinstance(offer.option.throughput, float)
        and not any(sizing.carrying(offer.option.throughput, tier.demand(offer, name)) for name in offer.hardening)
    ]


def _refuse_too_many_nodes(tier: TierSpace) -> None:
    if not tier.variants and oversized(tier):
        message = (
            f"the load needs more {oversized(tier)[0]} nodes than the limit of {limits.NODES_IN_A_TIER:,} in a tier. "
            "Check that the throughputs share one unit."
        )
        raise tier.spec.refuse(("tiers", tier.name, "throughput"), message)
