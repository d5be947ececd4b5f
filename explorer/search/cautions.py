"""Warnings about an answer that is right for the spec and may still mislead."""

from collections.abc import Iterator

from explorer.search.problem import Outcome, Problem
from explorer.space import sizing
from explorer.space.service import oversized
from explorer.space.tier import TierChoice, TierSpace
from explorer.spec import limits
from explorer.spec.checks import oddities_of

FIVE_NINES = 1e-5


def cautions(problem: Problem, chosen: Outcome | None) -> list[str]:
    found, space = oddities_of(problem.spec), problem.space
    unzoned: set[str] = set()
    for tier in space.tiers:
        if nodes := oversized(tier):
            found.append(
                f"{tier.name}: {', '.join(nodes)} would need over {limits.NODES_IN_A_TIER:,} nodes and is left out."
            )
        places = {variant.deployment for variant in tier.variants if variant.deployment}
        if places & set(space.zones_out):
            unzoned |= places - set(space.zones_out)
    if unzoned:
        found.append(
            f"{', '.join(sorted(unzoned))} has no zones, so it never has a site outage and competes unfairly with "
            f"{', '.join(space.zones_out)}. Give it zones, with count: 1 for a single site."
        )
    if chosen:
        pairs = list(zip(space.tiers, chosen.choice, strict=True))
        found += [text for tier, choice in pairs if choice.active for text in _about_tier(tier, choice)]
        own = [tier.variants[choice.variant].deployment for tier, choice in pairs if choice.active]
        if chosen.down < FIVE_NINES and own and not set(own) & set(space.zones_out):
            found.append(
                "More than five nines rests on nodes that fail independently. Shared failures (power, network, a bad "
                "release) are left out; add zones to a deployment to count site outages."
            )
    return found


def _about_tier(tier: TierSpace, choice: TierChoice) -> Iterator[str]:
    variant, record = tier.variants[choice.variant], tier.chain(choice)[0]
    option, edge = variant.offer.option, sizing.default_range(variant.base)[0][1]
    for key, count, given in (
        ("extra", choice.active - variant.base, option.active or option.extra),
        ("spares", choice.spares, option.spares),
    ):
        if count == edge and not given:
            yield (
                f"{tier.name}: {key} = {count} is the edge of the default range, and a better design may lie beyond "
                f"it. Try --set tiers.{tier.name}.{key}=0..{min(4 * edge, limits.NODES_IN_A_TIER)}."
            )
    fails_over = choice.spares and record["rate_h"] + record["rate_a"] > 0 and not record["time_f"]
    elects = option.leader and record["active"] > record["needed"] and not tier.terms["election_odds"][choice.variant]
    if fails_over or elects:
        families = tier.spec._context.families
        node = next((name for name in families if variant.offer.node in families[name]), variant.offer.node)
        yield (
            f"{tier.name}: the design rests on a failover that takes no time. "
            f"Set nodes.{node}.failover to what a switch really takes."
        )
