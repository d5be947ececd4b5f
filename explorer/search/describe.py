"""Evaluated designs in the user's terms."""

import numpy as np

from explorer.result.design import Design, TierDesign
from explorer.result.explanation import Check, Unit
from explorer.search.problem import TOLERANCE, Outcome, Problem
from explorer.space import sizing
from explorer.space.classes import preventive_hours
from explorer.space.tier import TierChoice, TierSpace


def tidy(cost: float) -> float:
    """A cost without the noise that summing leaves in its last digits."""
    return float(f"{cost:.13g}")


def steady(figure: float) -> float:
    """A solved figure without its last digits, which differ from one processor to the next."""
    return float(f"{figure:.12g}")


def choices_like(tier: TierSpace, design: TierDesign) -> list[TierChoice]:
    """The way back: the tier's designs that would be described so. Two options may differ in nothing that is named."""
    active, spares = design.active or 0, design.spares or 0
    named = (design.node, design.service, design.deployment, design.repair, design.hardening, design.spare_mode)
    return [
        TierChoice(number, active, spares)
        for number, v in enumerate(tier.variants)
        if (v.offer.node, v.offer.option.service, *v[1:5]) == named
        and (tier.fewest_zones(v, active + spares), v.base <= active) == (design.zones, True)
        and (not design.checkpoint or design.checkpoint.storage in getattr(v.offer.option.checkpoint, "storage", ()))
        and design.call_after == (min(v.call_after, active + spares) if isinstance(v.call_after, int) else v.call_after)
    ]


class Describer:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        number = {tier.name: place for place, tier in enumerate(problem.space.tiers)}
        self.order = {name: number[name] for name in problem.spec.tiers}
        """Each tier's place in the space, in the order of the spec."""
        self._tiers: list[dict[TierChoice, TierDesign]] = [{} for _ in number]

    def design(self, outcome: Outcome) -> Design:
        known, choice = self._tiers, outcome.choice
        tiers = {name: known[at].get(choice[at]) or self.tier(at, choice[at]) for name, at in self.order.items()}
        fees: dict[str, float] = {}
        for (field, name), price in self.problem.space.fees.items():
            if any(getattr(tier, field) == name for tier in tiers.values()):
                fees[name] = fees.get(name, 0.0) + price
        down, corrupt = steady(outcome.down), steady(outcome.corrupt)
        return Design(cost=tidy(outcome.cost), unavailability=down, corrupt=corrupt, tiers=tiers, fees=fees)

    def tier(self, number: int, choice: TierChoice) -> TierDesign:
        if choice not in self._tiers[number]:
            self._tiers[number][choice] = self._tier(number, choice)
        return self._tiers[number][choice]

    def checks(self, outcome: Outcome) -> list[Check]:
        """Each requirement beside what the design reaches."""
        wants, space = self.problem.spec.requirements, self.problem.space
        ceilings: list[tuple[str, str | None, Unit, float | None, float]] = [
            ("availability", None, "unavailability", wants.target, outcome.down),
            ("max_corrupt", None, "share", wants.max_corrupt, outcome.corrupt),
            ("budget", None, "money", wants.budget, tidy(outcome.cost)),
            *(
                ("limits", name, "number", most, used)
                for (name, most), used in zip(space.limits.items(), outcome.uses, strict=True)
            ),
        ]
        checks = [
            Check(
                requirement=key,
                subject=subject,
                unit=unit,
                at_most=True,
                wanted=most,
                reached=got if unit == "money" else steady(got),
                met=got <= most * TOLERANCE,
            )
            for key, subject, unit, most, got in ceilings
            if most is not None
        ]
        carried = {name: self.capacity(number, outcome.choice[number]) for name, number in self.order.items()}
        if wants.throughput is not None and (
            limiting := [(load, name) for name, load in carried.items() if load is not None]
        ):
            load, name = min(limiting)
            met = load * TOLERANCE**2 >= wants.throughput
            checks.insert(
                0,
                Check(
                    requirement="throughput",
                    subject=name,
                    unit="number",
                    at_most=False,
                    wanted=float(wants.throughput),
                    reached=tidy(load),
                    met=met,
                ),
            )
        return checks

    def capacity(self, number: int, choice: TierChoice) -> float | None:
        """Service requests that the tier carries with all its active nodes up."""
        variant = self.problem.space.tiers[number].variants[choice.variant]
        option = variant.offer.option
        if option.throughput is None:
            return None
        kept = self.problem.spec.hardening[variant.hardening].throughput if variant.hardening else 1.0
        return float(sizing.carried(option.throughput, np.array([choice.active]))[0]) * kept / option.load

    def _tier(self, number: int, choice: TierChoice) -> TierDesign:
        tier = self.problem.space.tiers[number]
        if choice not in self.problem.solved[number]:
            self.problem.exact(number, [choice])
        variant, (cost, down, calls, visits) = tier.variants[choice.variant], self.problem.solved[number][choice]
        service, policy = variant.offer.option.service, self.problem.spec.repair_policies.get(variant.repair or "")
        return TierDesign(
            node=variant.offer.node,
            deployment=variant.deployment,
            repair=variant.repair,
            hardening=variant.hardening,
            needed=None if service else int(tier.needed(np.array(choice.variant), np.array(choice.active))),
            active=None if service else choice.active,
            spares=None if service else choice.spares,
            spare_mode=variant.spare_mode,
            cost=tidy(cost),
            unavailability=steady(down[0]),
            zones=tier.fewest_zones(variant, choice.active + choice.spares),
            service=service,
            leader=variant.offer.option.leader,
            call_after=variant.call_after
            if not isinstance(variant.call_after, int)
            else min(variant.call_after, sum(choice[1:])),
            preventive_every_hours=preventive_hours(policy),
            calls_per_year=steady(calls) if policy else None,
            visits_per_year=steady(visits) if policy and policy.preventive else None,
        )
