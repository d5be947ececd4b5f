"""When no design finishes the job in time: which requirement is in the way, and what would help."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer import wording
from explorer.result.explanation import Check, Finding
from explorer.search.diagnosis import over_its_ceiling
from explorer.search.jobs.describe import JobDescriber
from explorer.search.jobs.search import JobOutcome, JobSearch, Question
from explorer.search.problem import TOLERANCE, Goal
from explorer.search.remedies import setting_of
from explorer.search.rounding import time_words
from explorer.space import sizing
from explorer.space.job import sized, written_offers
from explorer.spec import units
from explorer.spec.model import Spec

IN_EFFECT_NEVER = 100 * wording.YEAR


def diagnose(
    describer: JobDescriber, written: Spec, wanted: Question, front: list[JobOutcome]
) -> tuple[JobOutcome | None, list[Finding]]:
    """The closest design and the findings. `front` holds the designs that meet all but the deadline.

    `written` is the spec before its ranges were written out.
    """
    search, goal = describer.search, wanted.goal
    free = Question(Goal(None, uses=(math.inf,) * len(goal.uses)))
    unbounded = search.prove(replace(free, hours=wanted.hours))
    if not unbounded:
        search.trace(free)
        if not (fastest := search.front_known(free, None)):
            return None, [_never(describer)]
        closest = (front or fastest)[-1]
        missed = [_exceeded(check, "the closest design", alone=False) for check in _missed(describer, closest)]
        return closest, [_too_slow(describer, written, fastest[-1], closest, wanted.hours), *missed]

    alone = [design for freer in _lifted(goal) if (design := search.prove(replace(wanted, goal=freer)))]
    alone = [_most_available(search, wanted, design) for design in alone]
    findings = [
        _exceeded(check, _subject(check) if alone else "a design that fits the job", alone=bool(alone))
        for design in alone or [unbounded]
        for check in _missed(describer, design)
    ]
    if not front:
        return [*alone, unbounded][0], findings
    closest = front[-1]
    later = _later_deadline(describer, written, closest)
    return closest, [replace(finding, remedies=[*finding.remedies, *later]) for finding in findings]


def _later_deadline(describer: JobDescriber, written: Spec, closest: JobOutcome) -> list[str]:
    """The default ranges and `extra` move with the deadline, so the counts that they would lose are named as well."""
    wants, (variant, *counts) = written.requirements, closest.design.choice[0]
    if not wants.job or closest.hours > IN_EFFECT_NEVER:
        return []
    deadline, place = time_words(closest.hours, up=True), describer.search.space.offer[variant]
    job = wants.job.model_copy(update={"deadline": units.hours(deadline)})
    (tier,) = sized(written.model_copy(update={"requirements": wants.model_copy(update={"job": job})}))[
        0
    ].tiers.values()
    option, offer = (tier.options or [])[place], written_offers(written)[place]
    also = [
        f" and set {setting_of(offer, key)} to {count}"
        for key, count in zip(("active", "spares"), counts, strict=True)
        if not sizing.overlap(getattr(option, key), ((count, count),))
    ]
    return [f"Or raise requirements.job.deadline to {deadline}{''.join(also)}."]


def _most_available(search: JobSearch, wanted: Question, design: JobOutcome) -> JobOutcome:
    """For a design that misses only the availability target: the one that comes nearest to it, within 1 %."""
    out_of_reach = wanted.goal.down or math.inf
    while design.design.down > 1.01 * out_of_reach:
        halfway = math.sqrt(out_of_reach * design.design.down)
        if better := search.prove(replace(wanted, goal=replace(wanted.goal, down=halfway))):
            design = better
        else:
            out_of_reach = halfway
    return design


def _lifted(goal: Goal) -> Iterator[Goal]:
    """The goal without one ceiling, for each ceiling."""
    freer = [replace(goal, down=None), replace(goal, cost=math.inf), replace(goal, corrupt=math.inf)]
    freer += [replace(goal, uses=(*goal.uses[:at], math.inf, *goal.uses[at + 1 :])) for at in range(len(goal.uses))]
    return (other for other in freer if other != goal)


def _missed(describer: JobDescriber, design: JobOutcome) -> list[Check]:
    return [check for check in describer.checks(design) if not check.met and check.requirement != "job"]


def _subject(check: Check) -> str:
    best = "most available" if check.unit == "unavailability" else "cheapest"
    return f"the {best} design that meets the other requirements"


def _exceeded(check: Check, subject: str, *, alone: bool) -> Finding:
    if check.unit != "unavailability":
        return over_its_ceiling(check, subject, alone=alone)
    reached, allowed = map(wording.availability, (check.reached, check.wanted))
    reason = f"{subject} reaches {reached}, and {allowed} is required. A job's tier needs all its nodes up."
    together = "" if alone else ", along with the other requirements named here"
    remedy = f"Lower requirements.availability to {reached}{together}."
    return Finding(requirement=check.requirement, reason=reason, remedies=[remedy])


def _too_slow(
    describer: JobDescriber, written: Spec, fastest: JobOutcome, closest: JobOutcome, deadline: float
) -> Finding:
    tier, time = describer.search.space.tier, describer.time(fastest)
    variant, active, _ = fastest.design.choice[0]
    own = tier.variants[variant]
    more = describer.search.space.run(variant, active + 1, fastest.storage)[-1]
    widen = active == own.active[-1][1] and more < describer.search.space.run(variant, active, fastest.storage)[-1]
    saving = (
        "Offer a faster storage, allow a shorter checkpoint.every, or offer a node that fails less often."
        if own.offer.option.checkpoint
        else f"Add tiers.{tier.name}.checkpoint: without one, every failure starts the job again."
    )
    hours, cause, remedy = max(
        (time.work_hours, "the work itself", "Offer a faster node, or split the job."),
        (time.checkpoint_hours, "writing checkpoints", "Offer a faster storage, or allow a longer checkpoint.every."),
        (time.lost_hours, "work that failures undo", saving),
        (time.down_hours, "time with a node down", "Allow more spares, or offer a faster repair or failover."),
    )
    never = "the job in effect never finishes: " if fastest.hours > IN_EFFECT_NEVER else ""
    reason = (
        f"{never}the fastest design, with {active:,} × {own.offer.node}, takes {wording.duration(fastest.hours)}, and "
        f"the deadline is {wording.duration(deadline)}. {wording.percent(hours / fastest.hours, 2)} of that is {cause}."
    )
    if closest.hours > fastest.hours * TOLERANCE and (over := _missed(describer, fastest)):
        names = " and ".join(dict.fromkeys(check.requirement for check in over))
        reason += (
            f" That design also misses the {names}; the fastest that does not takes {wording.duration(closest.hours)}."
        )
    key = setting_of(written_offers(written)[describer.search.space.offer[variant]], "active")
    remedies = [*[f"Allow more than {active:,} nodes: widen {key}."] * widen, remedy]
    remedies += _later_deadline(describer, written, closest)
    return Finding(requirement="job", tier=tier.name, reason=reason, remedies=remedies)


def _never(describer: JobDescriber) -> Finding:
    space = describer.search.space
    tier = space.tier
    if np.isfinite(space.least_hours(tier.ranges)).any():
        why = "all the nodes that it needs are next to never up together."
        remedies = ["Allow more spares, or offer a faster repair or failover."]
    elif any(offer.option.checkpoint for offer in tier.offers):
        why = "in every design, failures come far sooner than the next checkpoint, or the work itself takes for ever."
        remedies = ["Offer a faster storage, or allow a shorter checkpoint.every."]
    else:
        why = "without checkpoints every failure starts it again, and no design runs for long enough."
        remedies = [f"Add tiers.{tier.name}.checkpoint, such as {{storage: {{central: {{takes: 20s}}}}}}."]
    remedies.append("Check that job.size is in the unit that the throughput does per hour.")
    return Finding(requirement="job", tier=tier.name, reason=f"the job never finishes: {why}", remedies=remedies)
