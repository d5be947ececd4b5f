"""When no design is feasible: which requirement fails, where and why, the closest design, and what would help."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer import wording
from explorer.result.explanation import Check, Finding
from explorer.search.describe import Describer
from explorer.search.dominance import Slack
from explorer.search.exhaustive import Search
from explorer.search.pool import SOLVED, Pool
from explorer.search.problem import FRONT_END, TOLERANCE, Goal, Outcome, Problem
from explorer.search.remedies import or_accept, setting_of, too_often_down
from explorer.search.rounding import rounded
from explorer.solvers.tiers import Counts, Flags
from explorer.space import sizing
from explorer.space.tier import TierChoice, TierSpace
from explorer.spec import limits
from explorer.spec.options import Offer
from explorer.spec.units import Runs

_ANY_COUNT: Runs = ((1, limits.NODES_IN_A_TIER),)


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
        settle = [or_accept(_most_available(front))] if front else []
        findings += [replace(f, remedies=[*f.remedies, *settle]) for f in _exceeded(describer, name, design)]
    if blocking:
        return _most_available(front) if front else blocking[0][1], findings
    if not free_front:
        return None, findings
    closest = _most_available(front or free_front)
    findings += too_often_down(describer, _least_down(search, _most_available(free_front)), closest)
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
