"""The exhaustive search: a front that covers every design, then a proof of the best one. See docs/search.md."""

import itertools
import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from explorer.search import bands, milp
from explorer.search.combine import Bounds, Relaxation, TooManyError, combine, minus_log_up, shortlist
from explorer.search.dominance import SAME, Points, Slack, frontier
from explorer.search.free_nodes import FREE_GAIN, has_free_nodes, trimmed
from explorer.search.fronts import SPACING, best_of, front_of, spaced
from explorer.search.pool import BOUNDED, INHERITED, SOLVED, TOO_LARGE, Pool, Wanted, new_pools
from explorer.search.problem import TOLERANCE, Found, Goal, Outcome, Problem
from explorer.search.tracing import trace_by_milp
from explorer.solvers.tiers import Counts, Floats

# The front's 1 % is spent on designs left unsolved, on combinations left out, on downtime too small to matter where
# the front ends, and on thinning the finished front (`fronts.SPACING`).
UNSOLVED, UNCOMBINED, NEGLECTED = 0.0025, 0.0015, 0.0004
# With limits, beyond so many partial designs or entries, listing them all or the MILP is slower than `bands`.
MOST_COMBINATIONS, MOST_ENTRIES = 3_000, 200
EQUALLY_DOWN = 5e-7  # the chain is not solved more closely than this, so a budget is not spent on smaller gains
EVERY_STAGE = (INHERITED, BOUNDED, SOLVED, TOO_LARGE)


class Search:
    """One goal over one pool per tier. Searches may share pools: each leaves them better known."""

    def __init__(self, problem: Problem, goal: Goal, pools: list[Pool] | None = None) -> None:
        self.problem, self.goal, self.clock = problem, goal, problem.clock
        self.pools = pools or new_pools(problem)
        self.zoned = len(problem.space.chances) > 1
        self.covered_within = 1.0
        """Where the front was traced: the factor in downtime within which it covers the solved designs."""
        self.unproven = math.inf
        """The best figure that a design with a chain too large to solve might reach."""
        limits, fees = problem.side_limits(goal), len(problem.fee_prices)
        most = np.sum([pool.side.max(axis=0, initial=0) for pool in self.pools], axis=0)
        self.columns = np.isfinite(limits)
        self.columns[:fees] = True
        self.columns[fees] &= most[fees] > limits[fees]
        self.limited = bool(self.columns[fees + 1 :].any())
        self.bandable = bool(self.columns[fees:].any()) and not self.zoned and len(self.pools) > 1
        self.coupled = bool(fees) or self.limited or math.isfinite(goal.cost)
        self.bounds = Bounds(goal.cost * TOLERANCE, 1.0, limits[self.columns], problem.fee_prices)

    def cover(self, coarseness: float = UNSOLVED, depth: float | None = None) -> None:
        """Solve, in each tier, designs that come within `coarseness` of all the others."""
        count = len(self.pools)
        floor = max(depth or self.problem.depth * NEGLECTED / (2 * count), self.problem.evaluator.error)
        slack = Slack(coarseness * 0.7, coarseness * 0.29 / count, floor) if self.zoned else Slack(coarseness, 0, floor)
        for number, pool in enumerate(self.pools):
            self.clock.step(f"Searching tier {pool.space.name}", number / count)
            if (pool.stage <= BOUNDED).any():
                pool.cover(slack, self.columns, self._affordable(pool))

    def front(self, coarseness: float = UNCOMBINED, depth: float | None = None) -> list[Outcome]:
        """Combine the solved designs into ones that cover the whole space, cheapest first."""
        count = len(self.pools)
        # With zones, far more partial designs than finished ones survive, so the slack is better spent on them.
        moved = SPACING * 0.9 if self.zoned else 0.0
        slack = Slack(
            0, (1 + coarseness + moved) ** (1 / count) - 1, depth or self.problem.depth * NEGLECTED / (2 * count)
        )
        rows, tiers = self._listed((SOLVED,), self.bounds)
        if not rows:
            return []
        try:
            most = MOST_COMBINATIONS if self.bandable else math.inf
            points, picks = combine(
                tiers, self.bounds, slack, lambda done: self.clock.step("Combining tiers", done), most
            )
        except TooManyError:
            return self._banded(rows, tiers, coarseness, depth or self.problem.depth / 1.01)
        priced = Points(self.bounds.price(points), points.total[:, None], points.side[:, :0], np.ones(1))
        order = frontier(priced, Slack())
        return self._outcomes(rows, picks[order[spaced(priced.total[order], self.goal.down, SPACING - moved)]])

    def prove(self, known: list[Outcome]) -> Outcome | None:
        """The best design, given designs to start from."""
        if self.goal.down is not None:
            return trimmed(
                self.pools, self._improve(self.goal.down, best_of(known, self.goal), least_down=False), self.goal
            )
        best = self._improve(1.0, best_of(known, self.goal), least_down=True)
        if best is None:
            return None
        equals = replace(self.goal, down=best.down * (1 + EQUALLY_DOWN) + self.problem.evaluator.error)
        return trimmed(
            self.pools, self._improve(equals.down or 0.0, best_of([best, *known], equals), least_down=False), equals
        )

    def best(self) -> tuple[Outcome | None, list[Outcome]]:
        """The best design, proven, by way of a front that is only good to a few percent."""
        depth = (self.goal.down or self.problem.depth) / (100 * len(self.pools))
        self.cover(0.02, depth)
        front = self.front(0.02, depth)
        return self.prove(front), front

    def least_costs(self) -> list[Floats]:
        """For each pool's every entry, a lower bound on the cost of a design that uses it and meets the target."""
        known = [p.points(p.at(*EVERY_STAGE), self.columns & False) for p in self.pools]
        relaxation = Relaxation([points[frontier(points, Slack())] for points in known])
        room, tier = minus_log_up(np.array((self.goal.down or 1.0) * TOLERANCE)), np.arange(len(known))
        return [
            pool.cost
            + np.interp(room - minus_log_up(pool.down.min(axis=1)), *relaxation.curve(tier != pool.tier), left=np.inf)
            for pool in self.pools
        ]

    def lower_bound(self) -> float:
        """From the bounds so far: the least cost of meeting the target or, with none, the least unavailability."""
        rows, tiers = self._listed(EVERY_STAGE, replace(self.bounds, down=self.goal.down or 1))
        if not rows:
            return math.inf
        x, cost = Relaxation(tiers).curve(np.ones(len(tiers), bool))
        if self.goal.down is None:
            return -math.expm1(-float(np.interp(self.bounds.cost, cost[::-1], x[::-1])))
        fees = np.max([points.side.min(axis=0) for points in tiers], axis=0)[: len(self.bounds.fees)] @ self.bounds.fees
        return float(np.interp(minus_log_up(np.array(self.goal.down * TOLERANCE)), x, cost) + fees)

    def _improve(self, target: float, best: Outcome | None, *, least_down: bool) -> Outcome | None:
        """Find the best combination of bounds; while any part of it is only a bound, look closer there and repeat."""
        stages: tuple[int, ...] = EVERY_STAGE
        free = any(has_free_nodes(pool).any() for pool in self.pools)
        tie, error = FREE_GAIN / 10 if free else EQUALLY_DOWN / 5, self.problem.evaluator.error
        least = math.inf  # costs are equal to the least seen, or a row of near equals could lead round in a circle
        for attempt in itertools.count():
            self.clock.step("Proving the best design", attempt / (attempt + 3))
            bounds = replace(self.bounds, down=min(target * TOLERANCE, 1))
            beaten = (best.down - error) / (1 + tie) if best else 0.0
            if best and least_down:
                found = self._best_bound(stages, replace(bounds, down=beaten), least_down=True) if beaten > 0 else None
            elif best:
                least = min(least, best.cost)
                cheaper = replace(bounds, cost=least / TOLERANCE)
                found = self._best_bound(stages, cheaper, least_down=False) if least else None
                if not found and beaten > 0:
                    equal = replace(bounds, cost=min(least * TOLERANCE, bounds.cost), down=beaten)
                    found = self._best_bound(stages, equal, least_down=True)
            else:
                found = self._best_bound(stages, bounds, least_down=least_down)
            if not found:
                break
            rows, figure = found
            reached = {int(pool.stage[row]) for pool, row in zip(self.pools, rows, strict=True)}
            if reached == {SOLVED}:
                (best,) = self.problem.outcomes([tuple(map(Pool.choice, self.pools, rows))])
            elif reached <= {SOLVED, TOO_LARGE}:
                self.unproven, stages = min(self.unproven, figure[least_down]), (INHERITED, BOUNDED, SOLVED)
            else:
                for pool, row in zip(self.pools, rows, strict=True):
                    self._look_closer(pool, row, Slack(tie / 2, 0, error / (2 * len(self.pools))))
        return best

    def _look_closer(self, pool: Pool, row: int, slack: Slack) -> None:
        """Refine an entry, and with it the others that would take its place in the next round."""
        if pool.stage[row] > BOUNDED:
            return
        cost, down = pool.cost[row] * TOLERANCE, pool.down[row] @ self.problem.space.chances * 1.02
        affordable = self._affordable(pool)
        pool.refine(np.array([row]))

        def rivals(rows: Counts) -> np.ndarray:
            near = (pool.cost[rows] <= cost) & (pool.down[rows] @ self.problem.space.chances <= down)
            return affordable(rows) & (near | (pool.stage[rows] == SOLVED))

        pool.cover(slack, self.columns, rivals)

    def _best_bound(
        self, stages: tuple[int, ...], bounds: Bounds, *, least_down: bool
    ) -> tuple[list[int], tuple[float, float]] | None:
        """Each pool's entry in the best combination within the bounds, and its cost and unavailability."""
        rows, tiers = self._listed(stages, bounds)
        if not rows:
            return None
        many = self.bandable and sum(map(len, tiers)) > MOST_ENTRIES
        if many or (self.coupled and not self.zoned and len(tiers) > 1):
            if (pick := self._pick(tiers, bounds, many=many, least_down=least_down)) is None:
                return None
            rows, tiers = (
                [own[[row]] for own, row in zip(rows, pick, strict=True)],
                [p[[row]] for p, row in zip(tiers, pick, strict=True)],
            )
            bounds = replace(bounds, cost=math.inf, down=1.0, side=bounds.side * TOLERANCE)
        points, picks = combine(tiers, bounds, Slack(), lambda _: self.clock.check())
        if not len(points):
            return None
        cost = bounds.price(points)
        first = np.lexsort((cost, points.total) if least_down else (points.total, cost))[0]
        return [int(own[row]) for own, row in zip(rows, picks[first], strict=True)], (cost[first], points.total[first])

    def _pick(self, tiers: list[Points], bounds: Bounds, *, many: bool, least_down: bool) -> Counts | None:
        if many:
            with suppress(TooManyError):
                return bands.pick(tiers, bounds, self.clock.check, least_down=least_down)
        return milp.pick(tiers, bounds, self.clock, least_down=least_down)

    def _listed(self, stages: tuple[int, ...], bounds: Bounds) -> tuple[list[Counts], list[Points]]:
        """Each pool's entries at these stages that no other beats and that may fit the bounds; nothing if none do."""
        rows = []
        for pool in self.pools:
            own = pool.at(*stages)
            own = own[
                (pool.cost[own] <= bounds.cost) & (pool.down[own] @ self.problem.space.chances <= bounds.down * SAME)
            ]
            rows.append(own)

        def points() -> list[Points]:
            return [pool.points(own, self.columns) for pool, own in zip(self.pools, rows, strict=True)]

        # Zones make dominance slow, so there the cheap test of cost and downtime goes first as well.
        for by_dominance in (False, True) if self.zoned else (True,):
            if by_dominance:
                rows = [own[frontier(listed, Slack())] for own, listed in zip(rows, points(), strict=True)]
            if (kept := shortlist(points(), bounds)) is None:
                return [], []
            rows = [own[keep] for own, keep in zip(rows, kept, strict=True)]
        return rows, points()

    def _affordable(self, pool: Pool) -> Wanted:
        """Tells the entries that leave the other tiers room for their least cost and use of resources."""
        others = [other for other in self.pools if other is not pool]
        cost = (
            self.bounds.cost - sum(other.cost.min(initial=math.inf) for other in others) if self.coupled else math.inf
        )
        side: Floats = self.bounds.side.copy()
        for other in others if np.isfinite(side).any() else ():
            side -= other.side[:, self.columns].min(axis=0)
        return lambda rows: (
            (pool.cost[rows] <= cost * SAME) & (pool.side[rows][:, self.columns] <= side * SAME).all(axis=1)
        )

    def _banded(self, rows: list[Counts], tiers: list[Points], coarseness: float, depth: float) -> list[Outcome]:
        """The front where limits leave too many combinations to list; by the MILP from where even the bands fail."""
        done = bands.Bands(tiers, self.bounds, coarseness, self.clock.check)
        with suppress(TooManyError):
            while done.level > depth:
                self.clock.step("Combining tiers", max(math.log(done.level) / math.log(depth), 0))
                done.advance()
        front = self._outcomes(rows, done.picks[spaced(done.down, self.goal.down, SPACING)])
        if done.level > depth:
            rest = replace(self.bounds, down=-math.expm1(-done.level))
            traced, self.covered_within = trace_by_milp(
                tiers, rest, self.clock, partial(self._outcomes, rows), depth, coarseness + SPACING
            )
            front = front_of([*front, *traced], None)
        return front

    def _outcomes(self, rows: list[Counts], picks: Counts) -> list[Outcome]:
        columns = []
        for pool, own, column in zip(self.pools, rows, picks.T, strict=True):
            choices = pool.choices(own)
            columns.append([choices[row] for row in column.tolist()])
        return self.problem.outcomes(list(zip(*columns, strict=True)))


def search_all(problem: Problem, found: Found, pools: list[Pool]) -> None:
    """Fill in `found`. If the clock or Ctrl-C stops this, `found` and the `pools` hold what is known by then."""
    # Limits keep many more designs in play, and often no design on the front reaches them.
    for goal in dict.fromkeys([replace(problem.goal, uses=(math.inf,) * len(problem.goal.uses)), problem.goal]):
        search = Search(problem, goal, pools)
        search.cover()
        if search.limited and not search.zoned:  # the front may take far longer than the best design
            found.best = search.prove(found.front)
        front = search.front()
        found.front = [design for design in front if design.fits(problem.goal)]
        known = [found.best] if found.best else []
        found.best = best_of([*known, *found.front], problem.goal)
        if len(found.front) == len(front):
            best = search.prove([*known, *front])
            if best is None or best.fits(problem.goal):
                found.best = best
                break
    if search.covered_within > 1.01:
        found.notes.append(
            "The limits leave too many combinations for a full front: its neighbours are up to "
            f"{search.covered_within:.3g} times apart in downtime. The best design is not affected."
        )
    found.proven = math.isinf(search.unproven)
    if not found.proven:
        found.lower_bound = search.unproven
    if skipped := sum(int((pool.stage == TOO_LARGE).sum()) for pool in pools):
        found.notes.append(f"{skipped:,} tier designs have a chain too large to solve, and the front leaves them out.")
    found.front_has_gaps = search.covered_within > 1.01 or skipped > 0
