"""One tier's designs as the search knows them: ranges with a bound, single designs with a bound, and solved ones.

Every design of the tier is in exactly one entry, and no entry is ever thrown away. Pruning only means that an entry is
not looked at more closely, so a later question with a finer tolerance can take it up again.
"""

from collections.abc import Callable

import numpy as np

from explorer.search.dominance import Points, Slack, covered, frontier
from explorer.search.problem import Problem
from explorer.solvers.tiers import Counts, Flags, spread
from explorer.space.tier import Ranges, TierChoice, designs_in, is_single

INHERITED, BOUNDED, SOLVED, TOO_LARGE, SPLIT = range(5)
"""An entry has its parent's bound, its own, or its exact values; cannot be solved; or has become smaller entries."""

FIRST_ROUND = 400  # entries bounded in the first round, cheapest first; later rounds take more
FEW = 40
STUCK = 3  # rounds of solving after which near equals are taken to be the cause

Wanted = Callable[[Counts], Flags]


class Pool:
    def __init__(self, problem: Problem, tier: int, ranges: Ranges | None = None) -> None:
        self.problem, self.tier, self.space = problem, tier, problem.space.tiers[tier]
        self.ranges = self.space.ranges if ranges is None else ranges
        self.stage = np.full(len(self.ranges), INHERITED)
        self.cost = self.space.fixed_cost(self.ranges)
        self.down = np.zeros((len(self.ranges), len(problem.space.chances)))
        self.side = problem.side(tier, self.ranges)

    def only(self, rows: Counts, ranges: Ranges) -> "Pool":
        """A new pool of these entries, cut down to `ranges`, which keeps what is known about them."""
        pool = Pool(self.problem, self.tier, ranges)
        pool.stage = np.where(ranges == self.ranges[rows], self.stage[rows], INHERITED)
        pool.cost, pool.down = np.maximum(pool.cost, self.cost[rows]), self.down[rows]
        return pool

    def points(self, rows: Counts, columns: Flags) -> Points:
        """These entries, with the `columns` of the side values that matter to the question at hand."""
        return Points(self.cost[rows], self.down[rows], self.side[rows][:, columns], self.problem.space.chances)

    def at(self, *stages: int) -> Counts:
        """The entries at these stages, in an order that depends on the designs alone: it decides between equals."""
        rows = np.flatnonzero((self.stage[:, None] == stages).any(axis=1))
        ranges = self.ranges[rows]
        nodes = ranges["active"] + ranges["spares"]
        return rows[np.lexsort((ranges["active"], ranges["variant"], nodes, self.stage[rows] != SOLVED))]

    def choice(self, row: int) -> TierChoice:
        """An entry's smallest design."""
        return TierChoice(*self.ranges[row].tolist()[:3])

    def choices(self, rows: Counts) -> list[TierChoice]:
        return [TierChoice(*entry[:3]) for entry in self.ranges[rows].tolist()]

    def cover(self, slack: Slack, columns: Flags, wanted: Wanted) -> None:
        """Solve designs until every wanted one is covered by a solved one."""
        open_rows, effort = np.flatnonzero(self.stage <= BOUNDED), FIRST_ROUND
        solved, rounds = np.flatnonzero(self.stage == SOLVED), 0
        while len(open_rows):
            self.problem.clock.check()
            known = self.points(solved[wanted(solved)], columns)
            open_rows = open_rows[self.stage[open_rows] <= BOUNDED]
            open_rows = open_rows[wanted(open_rows)]
            open_rows = open_rows[~covered(self.points(open_rows, columns), known, slack)]
            if not len(open_rows):
                return
            ready = (self.stage[open_rows] == BOUNDED) & is_single(self.ranges[open_rows])
            hopeful = open_rows[ready][frontier(self.points(open_rows[ready], columns), slack)]
            # Bounds are close, so what a hopeful design's bound covers can wait until that design is solved.
            vague = open_rows[~ready]
            vague = vague[~covered(self.points(vague, columns), self.points(hopeful, columns), slack)]
            before = len(self.ranges)
            if len(vague):
                vague = vague[np.argsort(self.cost[vague], kind="stable")]
                work = np.where(self.stage[vague] == INHERITED, 1, 16)
                self.refine(vague[np.cumsum(work) <= effort])
                effort = min(effort + effort // 2, 20_000)
            else:
                rounds += 1
                self.refine(
                    np.union1d(hopeful, self._stand_ins(slack, columns, wanted)) if rounds == STUCK else hopeful
                )
                solved = np.flatnonzero(self.stage == SOLVED)
            open_rows = np.concatenate([open_rows, np.arange(before, len(self.ranges))])

    def _stand_ins(self, slack: Slack, columns: Flags, wanted: Wanted) -> Counts:
        """Designs to solve so that the solved ones lie closer together than `slack` asks.

        Where calls are paid for, a solved design costs a little more than the bounds of its many near equals, and so
        covers none of them. One that is a node cheaper and hardly worse covers them all.
        """
        rows = np.flatnonzero(((self.stage == BOUNDED) | (self.stage == SOLVED)) & is_single(self.ranges))
        rows = rows[wanted(rows)]
        return rows[frontier(self.points(rows, columns), slack.half().half())]

    def refine(self, rows: Counts) -> None:
        """Take each entry one step further: bound it, split it or solve it."""
        stage, single = self.stage[rows], is_single(self.ranges[rows])
        if len(inherited := rows[stage == INHERITED]):
            bounds = self.problem.evaluator.bound(self.space, self.ranges[inherited])
            self.cost[inherited], self.down[inherited], self.stage[inherited] = bounds.cost, bounds.down, BOUNDED
        if len(designs := rows[(stage == BOUNDED) & single]):
            self.solve(designs)
        if len(wide := rows[(stage == BOUNDED) & ~single]):
            self._split(wide)

    def solve(self, rows: Counts) -> None:
        """Evaluate entries that are single designs exactly."""
        exact = self.problem.exact(self.tier, self.choices(rows))
        fits = ~np.isnan(exact.down).any(axis=1)
        self.cost[rows[fits]], self.down[rows[fits]] = exact.cost[fits], exact.down[fits]
        self.stage[rows] = np.where(fits, SOLVED, TOO_LARGE)

    def _split(self, rows: Counts) -> None:
        parent, parts = rows, self.ranges[rows]
        for low, high in (("active", "most_active"), ("spares", "most_spares")):
            whole, first, last = _pieces(parts[high] - parts[low] + 1)
            parent, parts = parent[whole], parts[whole]
            parts[low], parts[high] = parts[low] + first, parts[low] + last
        stage = np.concatenate([self.stage, np.full(len(parts), INHERITED)])
        stage[rows] = SPLIT
        # One assignment, so that Ctrl-C never leaves the arrays with different lengths.
        self.ranges, self.stage, self.cost, self.down, self.side = (
            np.concatenate([self.ranges, parts]),
            stage,
            np.concatenate([self.cost, np.maximum(self.space.fixed_cost(parts), self.cost[parent])]),
            np.concatenate([self.down, self.down[parent]]),
            np.concatenate([self.side, self.problem.side(self.tier, parts)]),
        )


def new_pools(problem: Problem) -> list[Pool]:
    """A pool for each tier. A handful of designs without spares is quicker solved than bounded, all tiers at once."""
    tiers, pools = problem.space.tiers, []
    closed_forms = not problem.evaluator.horizon and len(problem.space.chances) == 1
    few = {
        number: designs_in(tier.ranges)
        for number, tier in enumerate(tiers)
        if closed_forms and 0 < tier.size <= FEW and not tier.ranges["most_spares"].any()
        if tier.terms["base"].all() and not tier.terms["call_after"].any()
    }
    if few:
        problem.evaluator.solve(np.concatenate([tiers[number].chains_of(designs) for number, designs in few.items()]))
    for number in range(len(tiers)):
        pools.append(Pool(problem, number, few.get(number)))
        if number in few:
            pools[-1].solve(np.arange(len(few[number])))
    return pools


def _pieces(size: Counts) -> tuple[Counts, Counts, Counts]:
    """Cut runs of these sizes: each piece's run, and its first and last offset.

    Short runs fall into single counts. Long ones get pieces that double in length, as good designs are mostly small.
    """
    short = size <= 4
    run, piece = spread(np.where(short, size, np.ceil(np.log2(size)).astype(np.int64) - 1))
    first = np.where(short[run], piece, (piece > 0) * 2 ** (piece + 1))
    return run, first, np.where(short[run], piece, np.minimum(2 ** (piece + 2), size[run]) - 1)
