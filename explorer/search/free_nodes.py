"""Nodes that cost nothing: cost cannot say when to stop adding them, so their gain does."""

from dataclasses import replace

import numpy as np

from explorer.search.fronts import best_of
from explorer.search.pool import BOUNDED, INHERITED, SOLVED, Pool
from explorer.search.problem import TOLERANCE, Goal, Outcome
from explorer.solvers.tiers import Flags

FREE_GAIN = 0.01
"""Free nodes are added only while they cut downtime by this share. A tenth of it goes to ending the proof early."""


def has_free_nodes(pool: Pool) -> Flags:
    """Per variant."""
    terms = pool.space.terms
    has_spares = np.array([variant.kept is not None for variant in pool.space.variants], bool)
    return (terms["base"] > 0) & ((terms["active_cost"] == 0) | (has_spares & (terms["spare_cost"] == 0)))


def trimmed(pools: list[Pool], best: Outcome | None, goal: Goal) -> Outcome | None:
    """The design without the free nodes that gain next to nothing. The tiers share the gain that is given up."""
    if best is None:
        return None
    goal = replace(goal, cost=best.cost, down=min(_almost(best.down, pools[0]), goal.down or 1.0))
    for pool in pools:
        if has_free_nodes(pool)[best.choice[pool.tier].variant]:
            best = _with_fewest_nodes(pool, best, goal)
    return best


def _almost(down: float, pool: Pool) -> float:
    return down * (1 + 0.9 * FREE_GAIN) + pool.problem.evaluator.error


def _with_fewest_nodes(pool: Pool, best: Outcome, goal: Goal) -> Outcome:
    problem, tier = pool.problem, pool.tier
    own, chances = problem.exact(tier, [best.choice[tier]]), problem.space.chances
    allowed = _almost(own.down[0] @ chances, pool)
    for nodes in range(int(pool.ranges["active"].min()), sum(best.choice[tier][1:])):
        while True:
            rows = np.flatnonzero(pool.ranges["active"] + pool.ranges["spares"] == nodes)
            rows = rows[(pool.cost[rows] <= own.cost[0] * TOLERANCE) & (pool.down[rows] @ chances <= allowed)]
            vague = rows[np.isin(pool.stage[rows], (INHERITED, BOUNDED))]
            if not len(vague):
                break
            pool.refine(vague)
        choices = sorted(pool.choices(rows[pool.stage[rows] == SOLVED]))
        smaller = problem.outcomes([(*best.choice[:tier], choice, *best.choice[tier + 1 :]) for choice in choices])
        if found := best_of(smaller, goal):
            return found
    return best
