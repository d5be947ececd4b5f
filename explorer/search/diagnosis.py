"""When no design is feasible: which requirement fails, where and why, the closest design, and what would help."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer import wording
from explorer.result.explanation import Cause, Check, Finding
from explorer.search.breakdown import breakdown
from explorer.search.describe import Describer
from explorer.search.dominance import Slack
from explorer.search.exhaustive import Search
from explorer.search.pool import SOLVED, Pool
from explorer.search.problem import FRONT_END, TOLERANCE, Goal, Outcome, Problem
from explorer.search.rounding import rounded
from explorer.solvers.bounds import Reach, lower_bounds
from explorer.solvers.corrections import with_leader
from explorer.solvers.tiers import Counts, Flags
from explorer.space import sizing
from explorer.space.tier import TierChoice, TierSpace, as_ranges
from explorer.spec import limits
from explorer.spec.options import Offer
from explorer.spec.units import Runs

_AS_PRINTED = 1.005  # the most that three digits add to a time
_ANY_COUNT: Runs = ((1, limits.NODES_IN_A_TIER),)
# For each cause of downtime: its name, and the times in the tier's chain that it grows with.
_LEVERS: dict[Cause, tuple[str, str, tuple[str, ...]]] = {
    "failover": ("failing over to a spare", "a failover (detection, switch and start-up)", ("time_f",)),
    "restart": ("nodes that restart or are fixed in place", "a restart or fix", ("time_r", "time_a")),
    "repair": ("waiting for repair", "a repair", ("time_h", "notice", "travel", "work")),
    "maintenance": ("preventive visits", "a preventive visit", ("preventive_takes",)),
    "election": ("replacing the leader", "replacing the leader (detection and failover)", ()),
    "provider": ("the managed service's own downtime", "", ()),
}


def most_carried(tier: TierSpace, active: Runs | None = None) -> tuple[float, Offer, int]:
    """The highest service load that a tier carries, with that offer and number of nodes. `active` replaces its own."""
    best = (0.0, tier.offers[0], 0)
    for offer in tier.offers:
        option = offer.option
        floor = option.needed if isinstance(option.needed, int) else 1
        runs = sizing.overlap(active or option.active or _ANY_COUNT, ((floor, limits.NODES_IN_A_TIER),))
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
    enough = [
        (base, own)
        for own in (offer, *tier.offers)
        if own.hardening
        and (base := sizing.active_counts(own.option, min(tier.demand(own, h) for h in own.hardening))[0])
    ]
    reason = f"it carries at most {wording.number(load, 4)} of the {wording.number(wanted, 4)} required, with "
    reason += f"{nodes:,} × {offer.node}"
    if enough:
        base, own = enough[0]
        remedies.insert(0, f"Allow {wording.counted(base, 'active node')}: widen {setting_of(own, 'active')}.")
        reason += "."
    elif (most := most_carried(tier, _ANY_COUNT)[0]) > load * TOLERANCE:
        reason += f"; no number of nodes carries more than {wording.number(most, 4)}."
    else:
        reason += "; more nodes add nothing."
    return Finding(requirement="throughput", tier=tier.name, reason=reason, remedies=remedies)


def setting_of(offer: Offer, key: str) -> str:
    """As `--set` takes it. A tier's own key has no effect on an option that sets the same."""
    return ".".join(map(str, (*offer.path, key)))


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
    elif front and front[-1].down <= FRONT_END:  # the front ends short of the target, and better designs may follow
        front = _solve(search, goal)[1]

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
    if blocking:
        return _most_available(front) if front else blocking[0][1], findings
    if not free_front:
        return None, findings
    closest = _most_available(front or free_front)
    findings += _too_often_down(describer, _least_down(search, _most_available(free_front)), closest)
    if not front:
        missed = [check for check in describer.checks(closest) if not check.met and check.requirement != "availability"]
        findings += [over_its_ceiling(check, "the closest design", alone=False) for check in missed]
    return closest, findings


def _most_available(front: list[Outcome]) -> Outcome:
    """The cheapest design within 1 % of the least downtime."""
    return next(design for design in front if design.down <= 1.01 * front[-1].down)


def _least_down(search: Search, design: Outcome) -> Outcome:
    """With every tier at its best: beside a far worse tier, a design on the front leaves the others as they come."""
    choice = tuple(_least_down_in(pool, design.choice[pool.tier], len(search.pools)) for pool in search.pools)
    return search.problem.outcomes([choice])[0]


def _least_down_in(pool: Pool, choice: TierChoice, tiers: int) -> TierChoice:
    """Of the designs that are no worse than this one whichever zones are out."""
    problem = pool.problem
    down, floor = problem.exact(pool.tier, [choice]).down[0], (problem.goal.down or 1.0) / (100 * tiers)
    if down[0] <= floor:
        return choice

    def no_worse(rows: Counts) -> Flags:
        return (pool.down[rows] <= down * TOLERANCE).all(axis=1)

    pool.cover(Slack(0.02, 0, max(floor, problem.evaluator.error)), np.zeros(pool.side.shape[1], bool), no_worse)
    rows = pool.at(SOLVED)
    rows = rows[no_worse(rows)]
    return pool.choice(rows[np.argmax(pool.down[rows, 0] <= pool.down[rows, 0].min() * 1.001)])


def _solve(search: Search, goal: Goal) -> tuple[Outcome | None, list[Outcome]]:
    """The cheapest design for another goal, and a coarse front."""
    return Search(search.problem, replace(goal, down=goal.down or 1.0), search.pools).best()


def _settle(closest: Outcome) -> str:
    return f"Or accept {_availability(closest.down)}, which the closest design reaches."


def _availability(down: float) -> str:
    """As a spec takes it, rounded down. Percentages end at twelve nines."""
    return f"{wording.nines(down)} nines" if 0 < down < 1e-12 else wording.availability(down)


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
        tighter = Search(
            search.problem, Goal(goal.down or 1.0, goal.cost, ceilings[0], tuple(ceilings[1:])), search.pools
        )
        # Under a binding limit a front takes longer than the proof, which needs its help only with zones.
        if leaner := tighter.best()[0] if tighter.zoned else tighter.prove([]):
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


def _too_often_down(describer: Describer, soundest: Outcome, closest: Outcome) -> Iterator[Finding]:
    """`soundest` is the most available design at any price, and `closest` the one that the result shows."""
    problem, parts = describer.problem, breakdown(describer, soundest)
    target, zones, settle = problem.goal.down or 1.0, parts.zone_unavailability, _settle(closest)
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
