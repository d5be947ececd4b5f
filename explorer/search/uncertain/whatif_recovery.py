"""A disaster recovery plan that stays as it is while the inputs change."""

import numpy as np

from explorer.result.design import Recovery
from explorer.search.clock import Clock
from explorer.search.workers import Workers
from explorer.solvers.phase_type import Transfer
from explorer.solvers.recovery import time_for_all
from explorer.solvers.tiers import Flags, Floats
from explorer.space.inputs import Input, substituted
from explorer.spec.model import Spec

DURATIONS_IN_A_TASK = 32
Question = tuple[Transfer, int, int, float, float, float]
"""The arguments of `time_for_all`, and the time allowed."""


def objectives_met(
    spec: Spec, chosen: Recovery, inputs: list[Input], values: Floats, clock: Clock, workers: Workers
) -> dict[str, Flags]:
    """For each objective that the spec sets, the rows of `values` in which the plan meets it."""
    own = [(column, given.path) for column, given in enumerate(inputs) if given.path[0] == "disaster_recovery"]
    specs = [substituted(spec, {path: row[column] for column, path in own}) for row in values.tolist()]
    objectives = {"rto": spec.requirements.rto, "rpo": spec.requirements.rpo}
    asked = {key: [_question(each, chosen, key) for each in specs] for key, given in objectives.items() if given}
    distinct = list(dict.fromkeys(question for questions in asked.values() for question in questions))
    tasks = [distinct[first : first + DURATIONS_IN_A_TASK] for first in range(0, len(distinct), DURATIONS_IN_A_TASK)]
    chances: dict[Question, float] = {}

    def keep(place: int, answers: list[float]) -> None:
        chances.update(zip(tasks[place], answers, strict=True))
        clock.step("Trying the recovery plan", len(chances) / len(distinct))

    workers.run(_chances, tasks, keep)
    return {
        key: np.array([chances[question] for question in asked[key]]) >= given.probability * (1 - 1e-12)
        for key, given in objectives.items()
        if given
    }


def _question(spec: Spec, chosen: Recovery, key: str) -> Question:
    plan, objective = spec.disaster_recovery, getattr(spec.requirements, key)
    assert plan
    size, settle, detect, hours = (
        (plan.image_size, plan.start, plan.detect, objective.within)
        if key == "rto"
        else (plan.backup_size, plan.store, 0.0, objective.within * (1 + 1e-11) - (chosen.backup_every_hours or 0.0))
    )
    site, streams = plan.sites[chosen.site], min(plan.streams or plan.images, plan.images)
    transfer = Transfer((size or 0.0) / site.rate, site.sd / site.rate, plan.success)
    return transfer, plan.images, streams, float(settle), float(detect), hours


def _chances(questions: list[Question]) -> list[float]:
    return [time_for_all(*question[:-1]).chance(question[-1]) for question in questions]
