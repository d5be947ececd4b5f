"""The search for a service's tiers, from a spec to a result."""

from dataclasses import replace

from explorer.result.result import Result
from explorer.search.answer import answer, blank, effort, every_design
from explorer.search.clock import Clock
from explorer.search.exhaustive import search_all
from explorer.search.fronts import front_of
from explorer.search.problem import Found, Problem
from explorer.search.settings import Settings
from explorer.spec.model import Spec


def explore_tiers(spec: Spec, settings: Settings) -> Result:
    problem, found = Problem(spec, Clock(None, settings.progress)), Found()
    if not all(tier.size for tier in problem.space.tiers):
        return _load_not_carried(problem, settings)
    ranked = every_design(problem) if settings.rank == "all" else None
    search = search_all(problem, found)
    if found.best and settings.explain:
        from explorer.search.alternatives import alternatives

        return answer(problem, found, ranked=ranked, alternatives=alternatives(problem, found.best, search.pools))
    if found.best:
        return answer(problem, found, ranked=ranked)

    from explorer.search.diagnosis import diagnose

    closest, findings = diagnose(search, front_of(found.front, None))
    return answer(problem, found, ranked=ranked, closest=closest, diagnosis=findings)


def _load_not_carried(problem: Problem, settings: Settings) -> Result:
    """Some tier has no design. The closest design is the answer for the highest load that every tier can carry."""
    from explorer.search.diagnosis import most_carried, without_designs

    spec, empty = problem.spec, [tier for tier in problem.space.tiers if not tier.size]
    result = replace(
        blank(spec, "infeasible"), diagnosis=list(map(without_designs, empty)), search=effort(problem, "exhaustive")
    )
    load, wanted = min(most_carried(tier)[0] for tier in empty), spec.requirements.throughput or 0.0
    if not 0 < load < wanted:
        return result
    lighter = spec.model_copy(update={"requirements": spec.requirements.model_copy(update={"throughput": load})})
    near = explore_tiers(lighter, replace(settings, rank="near", explain=False))
    checks = [replace(c, wanted=float(wanted), met=False) if c.requirement == "throughput" else c for c in near.checks]
    return replace(
        result, closest=near.best or near.closest, checks=checks, breakdown=near.breakdown, warnings=near.warnings
    )
