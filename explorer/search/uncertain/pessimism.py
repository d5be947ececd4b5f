"""A margin without proof: the best design for inputs that are all somewhat worse than their medians."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.result.design import Design
from explorer.search.settings import Settings, Solve
from explorer.search.uncertain.draws import Draws, at_scores
from explorer.search.uncertain.whatif import choice_of, is_offered
from explorer.space import sizing
from explorer.space.classes import preventive_hours
from explorer.space.inputs import Input, substituted
from explorer.space.job import sized
from explorer.space.tier import demand_on
from explorer.spec.model import Spec
from explorer.spec.options import offers_of
from explorer.spec.units import Runs
from explorer.spec.values import Span

WORST = 4.0  # standard deviations
HALVINGS = 6


def try_worse_inputs(
    spec: Spec,
    draws: Draws,
    settings: Settings,
    solve: Solve,
    holds: Callable[[Design], bool],
    halvings: int = HALVINGS,
) -> None:
    """Look for the least pessimism whose best design `holds`. It is for that function to keep the designs."""
    plain = replace(settings, rank="near", explain=False, storage=None)
    inputs = [given for given in draws.inputs if spec.disaster_recovery or given.path[0] != "disaster_recovery"]
    signs = np.array([_worse(given) for given in inputs])
    low, high = 0.0, WORST
    for _ in range(halvings):
        draws.clock.check()
        score = (low + high) / 2
        values = at_scores(inputs, score * signs).tolist()
        worse = substituted(spec, {given.path: value for given, value in zip(inputs, values, strict=True)})
        try:
            result = solve(_counted_as(spec, worse), plain)
        except InputError:  # so much worse that it is past a limit
            high = score
            continue
        design = result.best or result.closest
        enough = design is not None and is_offered(draws.problem, design) and holds(design)
        low, high = (low, score) if enough or not result.best else (score, high)


def _counted_as(medians: Spec, worse: Spec) -> Spec:
    """`worse` with the ranges of `extra` and `spares` that the medians give: both follow from the nodes needed."""
    tiers = {}
    for name, written in worse.tiers.items():
        counts, options = _counts(medians, name), []
        for offer in offers_of(worse, name):
            options += [offer.option] if offer.option.service else []
            for hardening in offer.hardening:
                active, spares = next(counts)
                own: dict[str, Any] = {"node": (offer.node,), "hardening": hardening and (hardening,)}
                own |= {"extra": None, "active": active} if offer.option.extra else {}
                options += [offer.option.model_copy(update=own | {"spares": spares})] if active else []
        tiers[name] = written.model_copy(update={"options": options})
    return worse.model_copy(update={"tiers": tiers})


def _counts(spec: Spec, tier: str) -> Iterator[tuple[Runs, Runs]]:
    """The active nodes and the spares to search, for each node type and hardening in turn."""
    if spec.requirements.job:
        for option in sized(spec)[0].tiers[tier].options or ():
            yield option.active or (), option.spares or ()
        return
    for offer in offers_of(spec, tier):
        for hardening in offer.hardening:
            base, active = sizing.active_counts(offer.option, demand_on(spec, offer, hardening))
            yield active, offer.option.spares or sizing.default_range(base)


def _worse(given: Input) -> int:
    """The direction in which an input does harm."""
    is_speed = given.unit == "bytes_per_hour" or (given.path[0] == "tiers" and "throughput" in given.path[2:])
    return -1 if is_speed or given.path[-1] in ("mtbf", "monitor_mtbf") else 1


def pinned(draws: Draws, design: Design) -> Spec:
    """The spec with no choice left but the design's own, when to call a crew and how often to write checkpoints."""
    spec, problem = draws.spec, draws.problem
    tiers, plan = dict(spec.tiers), spec.disaster_recovery
    for tier, choice in zip(problem.space.tiers, choice_of(problem, design), strict=True):
        option, own = tier.variants[choice.variant].offer.option, design.tiers[tier.name]
        pins: dict[str, Any] = {
            **{key: (name,) for key in _NAMED if (name := getattr(own, key))},
            **{key: ((count, count),) for key in _COUNTED if (count := getattr(own, key)) is not None},
        }
        if own.checkpoint and option.checkpoint:
            storage = {own.checkpoint.storage: option.checkpoint.storage[str(own.checkpoint.storage)]}
            pins["checkpoint"] = option.checkpoint.model_copy(update={"storage": storage})
        options = [option if option.service else option.model_copy(update=pins)]
        tiers[tier.name] = spec.tiers[tier.name].model_copy(update={"options": options})
    if plan and (chosen := design.recovery):
        period = chosen.backup_every_hours
        pins = {"sites": {chosen.site: plan.sites[chosen.site]}, "backup_every": period and Span(period, period)}
        plan = plan.model_copy(update=pins)
    return at_intervals(spec.model_copy(update={"tiers": tiers, "disaster_recovery": plan}), design)


_NAMED = ("node", "deployment", "repair", "hardening", "spare_mode")
_COUNTED = ("active", "spares", "zones")


def at_intervals(spec: Spec, design: Design) -> Spec:
    """The spec with each range of preventive intervals narrowed to the design's, or else to its middle."""
    used = {tier.repair: tier.preventive_every_hours for tier in design.tiers.values()}
    intervals = {name: used.get(name) or preventive_hours(policy) for name, policy in spec.repair_policies.items()}
    path = ("preventive", "every")
    return substituted(spec, {("repair_policies", name, *path): hours for name, hours in intervals.items() if hours})
