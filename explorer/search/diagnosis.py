"""When no design is feasible: which requirement fails, where and why, the closest design, and what would help."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer import wording
from explorer.result.explanation import Cause, Check, Finding
from explorer.search.breakdown import breakdown
from explorer.search.describe import Describer
from explorer.search.exhaustive import Search
from explorer.search.problem import TOLERANCE, Goal, Outcome, Problem
from explorer.search.rounding import rounded
from explorer.solvers.bounds import Reach, lower_bounds
from explorer.solvers.corrections import with_leader
from explorer.space import sizing
from explorer.space.tier import TierChoice, TierSpace, as_ranges
from explorer.spec import limits
from explorer.spec.options import Offer

# For each cause of downtime: its name, and the times in the tier's chain that it grows with.
_LEVERS: dict[Cause, tuple[str, str, tuple[str, ...]]] = {
    "failover": ("failing over to a spare", "a failover (detection, switch and start-up)", ("time_f",)),
    "restart": ("nodes that restart or are fixed in place", "a restart or fix", ("time_r", "time_a")),
    "repair": ("waiting for repair", "a repair", ("time_h", "notice", "travel", "work")),
    "maintenance": ("preventive visits", "a preventive visit", ("preventive_takes",)),
    "election": ("replacing the leader", "replacing the leader (detection and failover)", ()),
    "provider": ("the managed service's own downtime", "", ()),
}


def most_carried(tier: TierSpace) -> tuple[float, Offer, int]:
    """The highest service load that any allowed number of a tier's nodes carries, with that offer and number."""
    best = (0.0, tier.offers[0], 0)
    for offer in tier.offers:
        option = offer.option
        floor = option.needed if isinstance(option.needed, int) else 1
        runs = sizing.overlap(option.active or ((1, limits.NODES_IN_A_TIER),), ((floor, limits.NODES_IN_A_TIER),))
        if option.throughput is not None and runs:
            nodes = np.concatenate([np.arange(low, high + 1) for low, high in runs])
            share = max(tier.spec.hardening[name].throughput if name else 1.0 for name in offer.hardening)
            loads = sizing.carried(option.throughput, nodes) * share / option.load
            if loads.max() > best[0]:
                best = (float(loads.max()), offer, int(nodes[loads.argmax()]))
    return best


def without_designs(tier: TierSpace) -> Finding:
    """Why a tier has no design at all."""
    (load, offer, nodes), wanted = most_carried(tier), tier.spec.requirements.throughput or 0.0
    if not load or load >= wanted:
        reason = "no allowed number of active nodes is both enough for `needed` and able to carry the load."
        return Finding(requirement="throughput", tier=tier.name, reason=reason, remedies=["Widen `active` or `extra`."])
    remedies = [f"Lower requirements.throughput to {wording.number(rounded(load, up=False))}, or offer a faster node."]
    if option_needs := sizing.carrying(offer.option.throughput, min(tier.demand(offer, h) for h in offer.hardening)):
        remedies.insert(0, f"Allow {option_needs[0][0]:,} active nodes in {tier.name}.")
    reason = (
        f"it carries at most {wording.number(load, 4)} of the {wording.number(wanted, 4)} required, with "
        f"{nodes:,} × {offer.node}{'' if option_needs else '; more nodes add nothing'}."
    )
    return Finding(requirement="throughput", tier=tier.name, reason=reason, remedies=remedies)


def diagnose(search: Search, front: list[Outcome]) -> tuple[Outcome | None, list[Finding]]:
    """The closest design and the findings, for a space in which every tier has designs."""
    problem, goal = search.problem, search.goal
    describer = Describer(problem)
    least_corrupt = -math.expm1(sum(math.log1p(-tier.terms["corrupt"].min()) for tier in problem.space.tiers))
    findings = []
    if least_corrupt > goal.corrupt * TOLERANCE:
        findings.append(_too_corrupt(problem, least_corrupt))
        goal = replace(goal, corrupt=least_corrupt)
        best, front = _solve(search, goal)
        if best:
            return best, findings

    lifted = list(_lifted(problem, goal))
    blocking = [
        (name, _most_frugal(search, goal, freer, best))
        for name, freer in lifted[:-1]
        if (best := _solve(search, freer)[0])
    ]
    best, free_front = _solve(search, lifted[-1][1]) if len(lifted) > 1 else (None, front)
    if best and not blocking:
        blocking = [(lifted[-1][0], best)]
    for name, design in blocking:
        settle = [_settle(_most_available(front))] if front else []
        findings += [replace(f, remedies=[*f.remedies, *settle]) for f in _exceeded(describer, name, design)]
    if not blocking and free_front:
        findings += _too_often_down(describer, _most_available(free_front))
    closest = (
        _most_available(front)
        if front
        else blocking[0][1]
        if blocking
        else _most_available(free_front)
        if free_front
        else None
    )
    return closest, findings


def _most_available(front: list[Outcome]) -> Outcome:
    """The cheapest design within 1 % of the least downtime."""
    return next(design for design in front if design.down <= 1.01 * front[-1].down)


def _solve(search: Search, goal: Goal) -> tuple[Outcome | None, list[Outcome]]:
    """The cheapest design for another goal, and a coarse front."""
    return Search(search.problem, replace(goal, down=goal.down or 1.0), search.pools).best()


def _settle(closest: Outcome) -> str:
    return f"Or accept {wording.availability(closest.down)}, which the closest design reaches."


def _most_frugal(search: Search, goal: Goal, freer: Goal, design: Outcome) -> Outcome:
    """With a limit or max_corrupt lifted, the design that exceeds it least, to three digits."""
    ceilings, lifted = [goal.corrupt, *goal.uses], [freer.corrupt, *freer.uses]
    if ceilings == lifted:
        return design
    at = next(place for place, most in enumerate(ceilings) if most != lifted[place])
    too_little, halfway = ceilings[at], False
    while (used := (design.corrupt, *design.uses)[at]) > 1.001 * too_little:
        # Halving gets near quickly, and a step just below the best so far ends the search where uses are coarse.
        ceilings[at] = (too_little + used) / 2 if halfway else used / 1.001
        if leaner := _solve(search, replace(goal, corrupt=ceilings[0], uses=tuple(ceilings[1:])))[0]:
            design = leaner
        else:
            too_little = ceilings[at] * TOLERANCE
        halfway = not halfway
    return design


def _lifted(problem: Problem, goal: Goal) -> Iterator[tuple[str | None, Goal]]:
    """The goal without one ceiling, for each ceiling; and last without any."""
    if math.isfinite(goal.cost):
        yield "budget", replace(goal, cost=math.inf)
    for place, name in enumerate(problem.space.limits):
        yield f"limits.{name}", replace(goal, uses=(*goal.uses[:place], math.inf, *goal.uses[place + 1 :]))
    if math.isfinite(goal.corrupt):
        yield "max_corrupt", replace(goal, corrupt=math.inf)
    yield None, Goal(goal.down, uses=(math.inf,) * len(goal.uses))


def _exceeded(describer: Describer, lifted: str | None, design: Outcome) -> Iterator[Finding]:
    subject = f"the {'cheapest' if lifted in ('budget', None) else 'leanest'} design that meets"
    subject += " the other requirements" if lifted else " the target"
    for check in describer.checks(design):
        if not check.met and lifted in (_key(check), None):
            yield over_its_ceiling(check, subject, alone=bool(lifted))


def _key(check: Check) -> str:
    return f"{check.requirement}.{check.subject}" if check.subject else check.requirement


def over_its_ceiling(check: Check, subject: str, *, alone: bool) -> Finding:
    """For a budget, a limit or max_corrupt that the design called `subject` exceeds."""
    show = wording.percent if check.unit == "share" else wording.number
    reason = f"{subject} needs {show(check.reached, 6)}, and {_key(check)} allows {show(check.wanted, 6)}."
    per = "/yr" if check.unit == "money" else ""
    together = "" if alone else ", along with the other requirements named here"
    remedy = f"Raise requirements.{_key(check)} to {show(rounded(check.reached, up=True))}{per}{together}."
    return Finding(requirement=check.requirement, reason=reason, remedies=[remedy])


def _too_corrupt(problem: Problem, least: float) -> Finding:
    tier = max(problem.space.tiers, key=lambda tier: tier.terms["corrupt"].min())
    best = tier.variants[int(tier.terms["corrupt"].argmin())].hardening
    reason = (
        f"with the best hardening ({best}) its nodes are corrupt {wording.percent(tier.terms['corrupt'].min())} of the "
        f"time, and {wording.percent(least)} of all requests pass through a corrupt node. More nodes do not help."
    )
    remedies = [
        f"Raise requirements.max_corrupt to {wording.percent(rounded(least, up=True))}.",
        "Offer a hardening that lets less through, or shorten transient_faults.corrupt_recovery.",
    ]
    return Finding(requirement="max_corrupt", tier=tier.name, reason=reason, remedies=remedies)


def _too_often_down(describer: Describer, closest: Outcome) -> Iterator[Finding]:
    problem, parts = describer.problem, breakdown(describer, closest)
    target = problem.goal.down or 1.0
    own = {name: sum(tier.downtime.values()) for name, tier in parts.tiers.items()}
    settle = _settle(closest)
    if parts.zone_unavailability > min(target, max(own.values())):
        reason = f"outages of zones alone bring {wording.downtime(parts.zone_unavailability)} of downtime a year."
        spread = "Spread over more zones, with enough nodes in each tier to lose one."
        yield Finding(requirement="availability", reason=reason, remedies=[spread, settle])
        if max(own.values()) <= target:
            return
    culprits = [name for name in own if own[name] > target] or [max(sorted(own), key=lambda name: own[name])]
    rest = closest.down - sum(own[name] for name in culprits)
    room = (target - rest if rest < target else target / 2) / len(culprits)
    for name in culprits:
        causes, number = parts.tiers[name].downtime, describer.order[name]
        cause = max(causes, key=lambda cause: causes[cause])
        alone = f"at best it is down {wording.downtime(own[name])} a year, and the target allows the whole service"
        together = f"at best the service is down {wording.downtime(closest.down)} a year, and the target allows"
        largest = f" This tier has the largest part, {wording.downtime(own[name])}."
        reason = (
            f"{alone if own[name] > target else together} {wording.downtime(target)}."
            f"{'' if own[name] > target else largest} "
            f"{wording.percent(causes[cause] / own[name], 2)} of that is {_LEVERS[cause][0]}."
        )
        remedies = [*_remedies(problem, number, closest.choice[number], cause, room), settle]
        yield Finding(requirement="availability", tier=name, reason=reason, remedies=remedies)


def _remedies(problem: Problem, number: int, choice: TierChoice, cause: Cause, room: float) -> Iterator[str]:
    """Changes that were each solved and bring the tier's unavailability within `room`."""
    tier = problem.space.tiers[number]
    if cause == "provider":
        yield f"Offer a service with at least {wording.availability(room)}, or nodes of your own."
        return
    variant, found = tier.variants[choice.variant], False
    # Chains with visits or a horizon take far longer to solve.
    steps = (1, 2, 3, 6) if variant.call_after or problem.evaluator.horizon else (1, 2, 3, 4, 6, 10, 20, 40, 80)
    pooled = [
        i
        for i, v in enumerate(tier.variants)
        if v.offer is variant.offer and v[1:4] == variant[1:4] and v.kept is not None
    ]
    all_needed = variant.offer.option.needed == "all"
    for key, larger in (
        ("active", [choice._replace(active=choice.active + step) for step in steps if not all_needed]),
        ("spares", [TierChoice(i, choice.active, choice.spares + step) for step in steps for i in pooled[-1:]]),
    ):
        for design in larger:
            if problem.evaluator.bound(tier, as_ranges([design])).down[0, 0] > room:
                continue
            if problem.evaluator.exact(tier, as_ranges([design])).down[0, 0] <= room:
                found = True
                nodes = wording.counted(getattr(design, key), "active node" if key == "active" else "spare")
                yield f"Allow {nodes}: widen tiers.{tier.name}.{key}."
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
            faster[field] *= factor
        odds = election * (1 if fields else factor)
        if with_leader(lower_bounds(faster, Reach.of(faster), problem.evaluator.horizon)[0], odds)[0] > room:
            continue
        if with_leader(problem.evaluator.solve(faster)[:, 0], odds)[0] <= room:
            yield f"Cut {lever} from {wording.duration(hours)} to {wording.duration(hours * factor)}."
            return
    if not found:
        yield "Offer a node that fails less often, or a faster repair and failover together."
