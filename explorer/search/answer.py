"""From what a search found to a `Result`."""

import itertools
import math
from dataclasses import replace

from explorer.errors import InputError
from explorer.errors import Problem as Fault
from explorer.result.design import Design, RankedDesign
from explorer.result.explanation import Alternative, Effort, Finding, Source
from explorer.result.result import Result, Status
from explorer.search.breakdown import breakdown
from explorer.search.cautions import cautions
from explorer.search.describe import Describer, tidy
from explorer.search.fronts import distances, front_of, near_target
from explorer.search.problem import Found, Outcome, Problem
from explorer.space.tier import TierChoice, designs_in
from explorer.spec.model import Spec
from explorer.wording import huge

RANK_ALL_AT_MOST = 20_000


def blank(spec: Spec, status: Status) -> Result:
    """A result that says what was asked and holds no design yet."""
    wants = spec.requirements
    return Result(
        status=status,
        best=None,
        front=[],
        ranking=[],
        name=spec.name,
        currency=spec.currency,
        target=wants.target,
        horizon_hours=wants.horizon,
        downtime_cost=spec.downtime_cost,
        inputs=spec._document.data,
        sources=[Source(**source._asdict()) for source in spec._context.sources],
    )


def effort(problem: Problem, method: str) -> Effort:
    sizes = [tier.size for tier in problem.space.tiers]
    solved = sum(map(len, problem.solved))
    return Effort(
        method=method, designs=sum(sizes), pruned=sum(sizes) - solved, solved=solved, combinations=math.prod(sizes)
    )


def every_design(problem: Problem) -> list[Outcome]:
    """The whole space, evaluated. Raises `InputError` if it is not small."""
    if (count := math.prod(tier.size for tier in problem.space.tiers)) > RANK_ALL_AT_MOST:
        message = (
            f"the space holds {huge(count)} designs, past the limit of {RANK_ALL_AT_MOST:,} for ranking all. "
            "Narrow `extra` and `spares`, or leave the flag out."
        )
        raise InputError(Fault(message, key="--rank all"))
    describer, per_tier = Describer(problem), []
    for number, tier in enumerate(problem.space.tiers):
        choices = [TierChoice(*row[:3]) for row in designs_in(tier.ranges).tolist()]
        if problem.space.zones_out:  # two nodes over three zones are the same design as over two
            problem.exact(number, choices)
            choices = list({describer.tier(number, choice): choice for choice in choices}.values())
        per_tier.append(choices)
    return [design for design in problem.outcomes(list(itertools.product(*per_tier))) if not math.isnan(design.down)]


def answer(
    problem: Problem,
    found: Found,
    *,
    ranked: list[Outcome] | None = None,
    closest: Outcome | None = None,
    diagnosis: list[Finding] | None = None,
    alternatives: list[Alternative] | None = None,
) -> Result:
    """`ranked` replaces the designs near the target in the ranking."""
    describer, best = Describer(problem), found.best
    front, chosen = front_of(found.front, best), best or closest
    if ranked is None:
        ranked = near_target(front, chosen, problem.goal.down) if chosen else []
    described = {id(design): describer.design(design) for design in front}
    gap = None
    if best and not found.proven and found.lower_bound is not None:
        figure = best.down if problem.goal.down is None else best.cost
        gap = max(1 - found.lower_bound / figure, 0.0) if figure else 0.0
    status: Status = "best_found" if not found.proven else "optimal" if best else "infeasible"
    return replace(
        blank(problem.spec, status),
        best=describer.design(best) if best else None,
        front=list(described.values()),
        ranking=ranking_of(
            [described.get(id(d)) or describer.design(d) for d in ranked],
            [d.meets(problem.goal) for d in ranked],
            problem.spec.downtime_cost,
        ),
        front_has_gaps=found.front_has_gaps or not found.proven,
        lower_bound=None if found.proven else found.lower_bound,
        gap=gap,
        closest=describer.design(closest) if closest and not best else None,
        checks=describer.checks(chosen) if chosen else [],
        breakdown=breakdown(describer, chosen) if chosen else None,
        diagnosis=diagnosis or [],
        alternatives=alternatives or [],
        warnings=[*cautions(problem, chosen), *found.notes],
        search=effort(problem, found.method),
    )


def ranking_of(designs: list[Design], meeting: list[bool], downtime_cost: float | None) -> list[RankedDesign]:
    """Nearest the ideal first, by cost and by downtime or, for a job, its time."""
    totals = [design.cost + (downtime_cost or 0.0) * design.unavailability for design in designs]
    place = {row: rank for rank, row in enumerate(sorted(range(len(designs)), key=totals.__getitem__), 1)}
    away = distances(
        [d.cost for d in designs], [d.unavailability if d.job_hours is None else d.job_hours for d in designs]
    )
    ranking = [
        RankedDesign(
            **vars(design),
            distance=away[row],
            meets_target=meeting[row],
            total_cost=None if downtime_cost is None else tidy(totals[row]),
            total_cost_rank=None if downtime_cost is None else place[row],
        )
        for row, design in enumerate(designs)
    ]
    return sorted(ranking, key=lambda design: (design.distance, design.cost))
