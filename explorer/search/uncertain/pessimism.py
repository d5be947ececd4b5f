"""A margin without proof: the best design for inputs that are all somewhat worse than their medians."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.result.design import Design
from explorer.search.settings import Settings, Solve
from explorer.search.uncertain.draws import Draws, at_scores
from explorer.search.uncertain.whatif import choice_of
from explorer.space.classes import preventive_hours
from explorer.space.inputs import Input, substituted
from explorer.spec.model import Spec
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
    signs = np.array([_worse(given) for given in draws.inputs])
    low, high = 0.0, WORST
    for _ in range(halvings):
        draws.clock.check()
        score = (low + high) / 2
        values = at_scores(draws.inputs, score * signs).tolist()
        try:
            result = solve(substituted(spec, {i.path: v for i, v in zip(draws.inputs, values, strict=True)}), plain)
        except InputError:  # so much worse that it is past a limit
            high = score
            continue
        design = result.best or result.closest
        enough = design is not None and holds(design)
        low, high = (low, score) if enough or not result.best else (score, high)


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
        sized = {"at_vcpus": None}  # the variant's throughput is already that of its node type
        options = [option if option.service else option.model_copy(update=pins | sized)]
        tiers[tier.name] = spec.tiers[tier.name].model_copy(update={"options": options, **sized})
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
