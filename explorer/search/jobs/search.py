"""The exhaustive search for a job: cost against completion time, over one tier's pool. See docs/jobs.md.

A job's time is its running time, which has a closed form, over 1 - U. So the pool's bounds on U are bounds on the time.
"""

import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from explorer.search.dominance import Points, Slack, covered, frontier
from explorer.search.pool import BOUNDED, FIRST_ROUND, INHERITED, SOLVED, TOO_LARGE, Pool
from explorer.search.problem import TOLERANCE, Goal, Outcome, Problem
from explorer.solvers.checkpoint import NEVER, job_hours
from explorer.solvers.tiers import Counts, Flags, Floats, spread
from explorer.space.job import JobSpace
from explorer.space.tier import Ranges, is_single

# The front's 1 % is spent on designs left unsolved, and on thinning the solved ones.
UNSOLVED, THINNED = 0.0075, 0.002
FREE_GAIN = 0.01  # nodes that cost nothing are added only while they gain this much
BEHIND = 0.003  # an entry waits while another that costs no more may be faster by this much
BLOCK, MOST_BLOCKS = 0.05, 100_000
PATIENCE = 3  # rounds of solving the hopeful designs alone, before more and more others join them


class JobOutcome(NamedTuple):
    """A design with one of its storages, whose price is in the design's cost."""

    design: Outcome
    storage: int
    hours: float


@dataclass(frozen=True)
class Question:
    """The designs to look among."""

    goal: Goal
    hours: float = NEVER
    variants: Flags | None = None


class Candidates(NamedTuple):
    """Entries of the pool, each with a storage. Figures are exact for a solved entry, and otherwise lower bounds."""

    row: Counts
    storage: Counts
    cost: Floats
    hours: Floats

    def only(self, which: Flags | Counts) -> "Candidates":
        return Candidates(self.row[which], self.storage[which], self.cost[which], self.hours[which])

    def points(self, *, timed: bool = True) -> Points:
        hours = self.hours if timed else np.ones(len(self.row))
        return Points(self.cost, hours[:, None], np.zeros((len(self.row), 0)), np.ones(1))


class JobSearch:
    """Every question leaves the pool better known for the next."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.pools = problem, [Pool(problem, 0, _blocks(problem.space.tiers[0].ranges))]
        self.space = JobSpace(problem.space.tiers[0])
        self._running: tuple[Pool | None, Floats] = (None, np.zeros(0))
        terms = self.space.tier.terms
        pooled = np.array([variant.kept is not None for variant in self.space.tier.variants], bool)
        self._free = bool(((terms["active_cost"] == 0) | (pooled & (terms["spare_cost"] == 0))).any())

    @property
    def pool(self) -> Pool:
        return self.pools[0]

    def prove(self, question: Question) -> JobOutcome | None:
        """The cheapest design, and among equals the fastest."""
        self._cover(question, None, "Proving the best design")
        if best := self.best_known(question):
            equals = replace(question, goal=replace(question.goal, cost=min(best.design.cost, question.goal.cost)))
            self._cover(equals, FREE_GAIN / 10 if self._free else 1e-9, "Proving the best design")
        return self.best_known(question)

    def trace(self, question: Question) -> None:
        """Solve designs that come within `UNSOLVED` of all the others."""
        self._cover(question, UNSOLVED, "Tracing the front")

    def best_known(self, question: Question) -> JobOutcome | None:
        known = self._candidates(self.pool.at(SOLVED), question)
        if not len(known.row):
            return None
        known = known.only(known.cost <= known.cost.min() * TOLERANCE)
        near = known.hours <= known.hours.min() * (1 + 0.89 * FREE_GAIN * self._free)
        ranges = self.pool.ranges[known.row]
        nodes = ranges["active"] + ranges["spares"]
        known = known.only(near & (nodes == nodes[near].min()))
        return self.outcomes(known.only(np.array([known.hours.argmin()])))[0]

    def front_known(self, question: Question, best: JobOutcome | None) -> list[JobOutcome]:
        """Cheapest first, each dearer and faster than the last, with `best` on it."""
        known = self._candidates(self.pool.at(SOLVED), question)
        if best:
            cheaper = (known.cost * TOLERANCE < best.design.cost) & (known.hours > best.hours)
            known = known.only(cheaper | (known.cost > best.design.cost * TOLERANCE) & (known.hours < best.hours))
        designs = self.outcomes(known.only(frontier(known.points(), Slack())))
        front: list[JobOutcome] = []
        for design in sorted([*designs, best] if best else designs, key=lambda design: design.design.cost):
            if front and design.design.cost <= front[-1].design.cost * TOLERANCE:
                front[-1] = design
            elif design is best or not front or design.hours * (1 + THINNED) < front[-1].hours:
                front.append(design)
        return front

    def least_open(self, question: Question) -> float:
        """The least that a design not yet solved may cost."""
        return float(self._candidates(self.pool.at(INHERITED, BOUNDED, TOO_LARGE), question).cost.min(initial=math.inf))

    def outcomes(self, candidates: Candidates) -> list[JobOutcome]:
        designs = self.problem.outcomes([(self.pool.choice(row),) for row in candidates.row])
        return [
            JobOutcome(design._replace(cost=cost), storage, hours)
            for design, _, storage, cost, hours in zip(designs, *(part.tolist() for part in candidates), strict=True)
        ]

    def _cover(self, question: Question, slack: float | None, doing: str) -> None:
        """Solve designs until each is matched by a solved one: in cost and, unless `slack` is None, in time."""
        pool, timed, margin = self.pool, slack is not None, Slack(slack or 0.0)
        rows, effort, solves = np.flatnonzero(pool.stage <= BOUNDED), FIRST_ROUND, 0
        for turn in itertools.count():
            self.problem.clock.step(doing, turn / (turn + 20))
            known = self._candidates(np.flatnonzero(pool.stage == SOLVED), question).points(timed=timed)
            rest = self._candidates(rows[pool.stage[rows] <= BOUNDED], question)
            rest = rest.only(~covered(rest.points(timed=timed), known, margin))
            if not len(rest.row):
                return
            rest = rest.only(np.argsort(rest.cost, kind="stable"))
            is_ready = (pool.stage[rest.row] == BOUNDED) & is_single(pool.ranges[rest.row])
            ready, vague = rest.only(is_ready), rest.only(~is_ready)
            # Bounds are close, so what a hopeful design's bound covers can wait until that design is solved.
            hopeful = ready.only(frontier(ready.points(timed=timed), Slack(margin.own / 2)))
            vague = vague.only(~covered(vague.points(timed=timed), hopeful.points(timed=timed), margin))
            before = len(pool.ranges)
            if len(vague.row):
                if timed:  # so can what lies well behind another bound
                    leading = vague.only(frontier(vague.points(), Slack()))
                    vague = vague.only(~covered(vague.points(), leading.points(), Slack(-BEHIND)))
                waiting = vague.row[np.sort(np.unique(vague.row, return_index=True)[1])]
                pool.refine(waiting[np.cumsum(np.where(pool.stage[waiting] == INHERITED, 1, 8)) <= effort])
                effort = min(effort + effort // 2, 20_000 if timed else 2_000)
            else:
                solves += 1
                pool.refine(np.union1d(hopeful.row, ready.row[: min(max(solves - PATIENCE, 0) ** 2 // 4, 256)]))
            still_open = np.arange(len(pool.ranges)) >= before
            still_open[rest.row] = True
            rows = np.flatnonzero(still_open)

    def _candidates(self, rows: Counts, question: Question) -> Candidates:
        """These entries with each of their storages, as far as they may answer the question."""
        pool, problem, goal = self.pool, self.problem, question.goal
        variant, side = pool.ranges["variant"][rows], pool.side[rows]
        down = np.minimum(pool.down[rows] @ problem.space.chances, 1)
        fees = side[:, : len(problem.fee_prices)] @ problem.fee_prices
        cost = (pool.cost[rows] + fees)[:, None] + self.space.prices[self.space.offer[variant]]
        hours = job_hours(self._running_hours()[rows], down[:, None])
        fits = (side <= problem.side_limits(goal)).all(axis=1) & (down <= (goal.down or 1) * TOLERANCE)
        if question.variants is not None:
            fits &= question.variants[variant]
        at, storage = np.nonzero(
            fits[:, None] & (cost <= goal.cost * TOLERANCE) & (hours <= question.hours * TOLERANCE)
        )
        return Candidates(rows[at], storage, cost[at, storage], hours[at, storage])

    def _running_hours(self) -> Floats:
        """[entry, storage], kept up with the pool as it grows."""
        pool, hours = self._running
        if pool is not self.pool:
            hours = self.space.least_hours(self.pool.ranges)
        elif len(hours) < len(pool.ranges):
            hours = np.concatenate([hours, self.space.least_hours(pool.ranges[len(hours) :])])
        self._running = self.pool, hours
        return hours


def _blocks(ranges: Ranges) -> Ranges:
    """The ranges cut into runs of active nodes that span about `BLOCK`.

    A range has the cost of its fewest nodes and the speed of its most, so a wide one is too good ever to be ruled out.
    """
    most = ranges["most_active"].max()
    growth = max(BLOCK, len(ranges) * math.log(most) / MOST_BLOCKS)
    starts = np.unique(np.exp(np.arange(0, math.log(most) + 2 * growth, growth)).astype(np.int64))
    starts = np.append(starts[starts <= most], most + 1)
    first, last = (np.searchsorted(starts, ranges[end], "right") - 1 for end in ("active", "most_active"))
    whole, piece = spread(last - first + 1)
    blocks, piece = ranges[whole], first[whole] + piece
    blocks["active"] = np.maximum(blocks["active"], starts[piece])
    blocks["most_active"] = np.minimum(blocks["most_active"], starts[piece + 1] - 1)
    return blocks
