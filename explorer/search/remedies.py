"""For a target out of reach: which tiers are down too often, why, and the changes that would bring it within reach."""

import math
from collections.abc import Iterator

import numpy as np

from explorer import wording
from explorer.result.explanation import Cause, Finding
from explorer.search.breakdown import breakdown
from explorer.search.describe import Describer
from explorer.search.problem import Outcome, Problem
from explorer.search.rounding import rounded
from explorer.solvers.bounds import lower_bounds
from explorer.solvers.corrections import with_leader
from explorer.solvers.tiers import Reach
from explorer.space import sizing
from explorer.space.tier import TierChoice, as_ranges
from explorer.spec.options import Offer

_AS_PRINTED = 1.005  # the most that three digits add to a time
# For each cause of downtime: its name, and the times in the tier's chain that it grows with.
_LEVERS: dict[Cause, tuple[str, str, tuple[str, ...]]] = {
    "failover": ("failing over to a spare", "a failover (detection, switch and start-up)", ("time_f",)),
    "restart": ("nodes that restart or are fixed in place", "a restart or fix", ("time_r", "time_a")),
    "repair": ("waiting for repair", "a repair", ("time_h", "notice", "travel", "work")),
    "maintenance": ("preventive visits", "a preventive visit", ("preventive_takes",)),
    "election": ("replacing the leader", "replacing the leader (detection and failover)", ()),
    "provider": ("the managed service's own downtime", "", ()),
}


def setting_of(offer: Offer, key: str) -> str:
    """As `--set` takes it. A tier's own key has no effect on an option that sets the same."""
    return ".".join(map(str, (*offer.path, key)))


def or_accept(closest: Outcome) -> str:
    return f"Or accept {_availability(closest.down)}, which the closest design reaches."


def _availability(down: float) -> str:
    """As a spec takes it, rounded down. Percentages end at twelve nines."""
    return f"{wording.nines(down)} nines" if 0 < down < 1e-12 else wording.availability(down)


def too_often_down(describer: Describer, soundest: Outcome, closest: Outcome) -> Iterator[Finding]:
    """`soundest` is the most available design at any price, and `closest` the one that the result shows."""
    problem, parts = describer.problem, breakdown(describer, soundest)
    target, zones, settle = problem.goal.down or 1.0, parts.zone_unavailability, or_accept(closest)
    own = {name: describer.tier(at, soundest.choice[at]).unavailability for name, at in describer.order.items()}
    allowed = target - zones
    if zones >= min(target, max(own.values())):
        reason = f"outages of zones alone bring {wording.downtime(zones)} of downtime a year."
        spread = "Spread over more zones, with enough nodes in each tier to lose one."
        yield Finding(requirement="availability", reason=reason, remedies=[spread, settle])
        if sum(own.values()) <= target:
            return
        allowed = target / 2
    # The worst tiers, as many as it takes for the others to leave them any room.
    worst = sorted(own, key=lambda name: (-own[name], name))
    rests = [math.fsum(own[name] for name in worst[count:]) for count in range(1, len(worst) + 1)]
    count, rest = next((count, rest) for count, rest in enumerate(rests, 1) if rest < allowed)
    notes = " Each tier named here needs a change." * (count > 1)
    if closest.down > 1.05 * soundest.down:
        notes += f" The other requirements hold the service to {wording.downtime(closest.down)} a year."
    for name in filter(worst[:count].__contains__, own):
        causes, number = parts.tiers[name].downtime, describer.order[name]
        cause = max(causes, key=lambda cause: causes[cause])
        alone = f"at best it is down {wording.downtime(own[name])} a year, and the target allows the whole service"
        together = f"at best the service is down {wording.downtime(soundest.down)} a year, and the target allows"
        part = f" This tier alone is down {wording.downtime(own[name])}."
        reason = (
            f"{alone if own[name] > target else together} {wording.downtime(target)}."
            f"{'' if own[name] > target else part} "
            f"{wording.percent(causes[cause] / sum(causes.values()), 2)} of that is {_LEVERS[cause][0]}.{notes}"
        )
        remedies = [*_remedies(problem, number, soundest.choice[number], cause, (allowed - rest) / count), settle]
        yield Finding(requirement="availability", tier=name, reason=reason, remedies=remedies)


def _remedies(problem: Problem, number: int, choice: TierChoice, cause: Cause, room: float) -> Iterator[str]:
    """Changes that were each solved and bring the tier's unavailability within `room`."""
    tier = problem.space.tiers[number]
    if cause == "provider":
        yield f"Offer a service with at least {_availability(rounded(room, up=False, digits=2))}, or nodes of your own."
        return
    variant, found = tier.variants[choice.variant], False
    # Chains with visits or a horizon take far longer to solve.
    steps = (1, 2, 3, 6) if variant.call_after or problem.evaluator.horizon else (1, 2, 3, 4, 6, 10, 20, 40, 80)
    pooled = [
        i
        for i, v in enumerate(tier.variants)
        if v.offer is variant.offer and v[1:4] == variant[1:4] and v.kept is not None
    ]
    option = variant.offer.option
    carrying = sizing.carrying(option.throughput, tier.demand(variant.offer, variant.hardening))
    counts = [choice.active + step for step in steps if option.needed != "all"]
    for key, larger in (
        ("active", [choice._replace(active=n) for n in counts if sizing.overlap(carrying, ((n, n),))]),
        ("spares", [TierChoice(i, choice.active, choice.spares + step) for step in steps for i in pooled[-1:]]),
    ):
        for design in larger:
            if problem.evaluator.bound(tier, as_ranges([design])).down[0, 0] > room:
                continue
            if problem.evaluator.exact(tier, as_ranges([design])).down[0, 0] <= room:
                found = True
                nodes = wording.counted(getattr(design, key), "active node" if key == "active" else "spare")
                yield f"Allow {nodes}: widen {setting_of(variant.offer, key)}."
                break
    _, lever, fields = _LEVERS[cause]
    record, election = tier.chain(choice), tier.terms["election_odds"][choice.variant]
    election *= record["active"][0] > record["needed"][0]
    hours = (
        max(record[field][0] for field in fields) if cause == "restart" else sum(record[field][0] for field in fields)
    )
    hours = hours or election / tier.behaviour(variant).failure_rate()
    for factor in 0.8 ** np.arange(1, 40, 2) if math.isfinite(hours) else ():
        faster = record.copy()
        for field in fields:
            faster[field] *= factor * _AS_PRINTED
        odds = election * (1 if fields else factor * _AS_PRINTED)
        if with_leader(lower_bounds(faster, Reach.of(faster), problem.evaluator.horizon)[0], odds)[0] > room:
            continue
        if with_leader(problem.evaluator.solve(faster)[:, 0], odds)[0] <= room:
            yield f"Cut {lever} from {wording.duration(hours)} to {wording.duration(hours * factor)}."
            return
    if not found:
        yield "Offer a node that fails less often, or a faster repair and failover together."
