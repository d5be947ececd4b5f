"""The cheapest design that meets the requirements in enough draws, by branch and bound. See docs/uncertainty.md."""

import math
from collections.abc import Iterator

import numpy as np

from explorer.search.problem import TOLERANCE, Outcome
from explorer.search.uncertain import envelopes
from explorer.search.uncertain.ledger import Entry, Ledger
from explorer.solvers.tiers import Floats, in_series
from explorer.space.service import Choice
from explorer.space.tier import TierChoice, as_ranges

ENTRIES_A_ROUND = 80
FIRST_RAISE, RAISE = 0.005, 1.5  # of the cap: as a share of the cost, and from one raise to the next
FEWEST_STEPS, STEPS_A_TIER, MOST_STEPS = 24, 10, 160
CELL_WORK, BRANCH_WORK = 0.004, 60
SWAP_REACH = 12  # nodes moved between active and spare, in looking for a better design of equal cost


class OutOfWorkError(Exception):
    """The search has done as much as it was allowed to."""


class Margin:
    """All designs up to a cap on the cost are looked into, and the cap rises until one holds."""

    def __init__(self, ledger: Ledger, start: float) -> None:
        """`start` is a guess at the cost, from below."""
        self.ledger, self.problem = ledger, ledger.problem
        self.best: Outcome | None = None
        self.held: list[Outcome] = []
        """Every design that was shown to hold."""
        self.lower_bound = 0.0
        """No design that costs less holds."""
        self._most_work = math.inf
        self._cap, self._raise = start, FIRST_RAISE * start
        self._tiers = [ledger.whole(tier) for tier in range(len(self.problem.space.tiers))]
        self._fees = len(self.problem.fee_prices)
        self._most_used = self.problem.side_limits(self.problem.goal)[self._fees + 1 :]
        self._failed: set[Choice] = set()
        self._steps = min(max(STEPS_A_TIER * len(self._tiers), FEWEST_STEPS), MOST_STEPS)

    def offer(self, choice: Choice) -> bool:
        """Try a design, and keep it if it holds and is the best so far."""
        if choice not in self._failed and self.ledger.holds(choice):
            (outcome,) = self.problem.outcomes([choice])
            if outcome.fits(self.problem.goal):
                self.held.append(outcome)
                if not self.best or _better(outcome, self.best):
                    self.best = outcome
                return True
        self._failed.add(choice)
        return False

    def prove(self, work: float) -> bool:
        """Whether `best` is the optimum, or there is none, by the time the ledger has done this much work."""
        self._most_work = work
        try:
            while self._round():
                self._spend(0)
        except OutOfWorkError:
            return False
        return True

    def polish(self, work: float) -> None:
        """Take nodes away from the best design, or swap it for one of equal cost and less downtime, while it holds."""
        before = None
        while self.best and self.best is not before:
            before = self.best
            for tier in range(len(self._tiers)):
                for other in self._neighbours(tier):
                    if self.ledger.work > work:
                        return
                    if self.offer(other):
                        break

    def _round(self) -> bool:
        """Look closer at what may hold within the cap, or raise the cap. False once nothing is left to do."""
        wanted = self.best.cost if self.best else 2 * self._cap
        self.problem.clock.step("Searching for a margin", min(self.lower_bound / (wanted or 1), 1) ** 4)
        if not all(self._tiers):
            return False
        ceiling = self.problem.goal.cost * TOLERANCE
        if self.best:
            ceiling = min(ceiling, self.best.cost / TOLERANCE if self.best.cost else -1)
        dearest = sum(max(entry.cost for entry in tier) for tier in self._tiers) + self.problem.fee_prices.sum()
        cap = min(self._cap * TOLERANCE, ceiling)
        hopeful = self._hopeful(self._tiers, cap)
        vague = [[(entry, least) for entry, least in tier if not entry.is_ready] for tier in hopeful]
        if hopeful:
            self.lower_bound = max(self.lower_bound, min(cap, *(tier[0][1] for tier in hopeful)))
            # What may still undercut a finished design is refined first, as trying a design takes many chains.
            settled = min((tier[0][1] for tier in vague if tier), default=cap)
            ready = [[entry for entry, least in tier if entry.is_ready and least <= settled] for tier in hopeful]
            if all(ready) and (choice := self._cheapest(ready, min(settled * TOLERANCE, cap))):
                self.offer(choice)
                self._failed.add(choice)
                return True
        if any(vague):
            for number, tier in enumerate(vague):
                self._refine(number, [entry for entry, _ in tier[:ENTRIES_A_ROUND]])
            return True
        self.lower_bound = max(self.lower_bound, cap)
        if cap >= min(ceiling, dearest) or self._hopeless():
            return False
        floor = sum(min(entry.cost for entry in tier) for tier in self._tiers)
        self._cap = max(self._cap + self._raise, floor)
        self._raise = max(self._raise * RAISE, 1e-6 * dearest)
        return True

    def _refine(self, tier: int, entries: list[Entry]) -> None:
        if entries:
            taken = set(entries)
            refined = [entry for entry in self.ledger.refine(tier, entries) if self.ledger.rule.holds(entry.figures)]
            self._tiers[tier] = [entry for entry in self._tiers[tier] if entry not in taken] + refined

    def _hopeless(self) -> bool:
        """Whether no money would do."""
        total = self.ledger.total([])
        for tier in self._tiers:
            total = in_series(total, np.min(list({id(e.figures): e.figures for e in tier}.values()), axis=0))
        return not self.ledger.rule.holds(total)

    def _hopeful(self, tiers: list[list[Entry]], cap: float) -> list[list[tuple[Entry, float]]]:
        """Per tier, the entries that may be part of a design that holds within the cap, by the least that it costs."""
        floors = [min(entry.cost for entry in tier) for tier in tiers]
        if (slack := cap - sum(floors)) < 0:
            return []
        tiers = [[e for e in tier if e.cost - floor <= slack] for tier, floor in zip(tiers, floors, strict=True)]
        step, costs, figures, tables = self._staircases(tiers, slack)
        sides = [np.array([entry.side for entry in tier]) for tier in tiers]
        spare = self._most_used - sum(side[:, self._fees + 1 :].min(axis=0) for side in sides)
        fees_due = np.max([side[:, : self._fees].min(axis=0) for side in sides], axis=0)
        found, earlier = [], None
        for number, later in enumerate(envelopes.from_each(tables)):
            used = sides[number][:, self._fees + 1 :]
            fees = np.maximum(sides[number][:, : self._fees], fees_due) @ self.problem.fee_prices
            least = sum(floors) - floors[number] + costs[number] + fees
            room = np.where((used - used.min(axis=0) <= spare).all(axis=1), envelopes.steps_in(cap - least, step), -1)
            steps = envelopes.fewest_steps(self.ledger.rule, figures[number], envelopes.joined(earlier, later), room)
            self._spend(CELL_WORK * figures[number].size * 3)
            pairs = zip(tiers[number], (least + steps * step).tolist(), steps.tolist(), strict=True)
            own = [(entry, min(cost, cap)) for entry, cost, needed in pairs if needed >= 0]
            if not own:
                return []
            found.append(sorted(own, key=lambda pair: (pair[1], sum(pair[0].span[1:3]), pair[0].span)))
            earlier = envelopes.joined(earlier, tables[number]) if later is not None else None
        return found

    def _staircases(
        self, tiers: list[list[Entry]], slack: float
    ) -> tuple[float, list[Floats], list[Floats], list[Floats]]:
        """The size of a step, and each tier's costs, figures and staircase."""
        step = max(slack / self._steps, 1e-9)
        costs = [np.array([entry.cost for entry in tier]) for tier in tiers]
        figures = [np.array([entry.figures for entry in tier]) for tier in tiers]
        tables = [envelopes.staircase(c - c.min(), f, step, self._steps) for c, f in zip(costs, figures, strict=True)]
        self._spend(CELL_WORK * tables[0].size * (len(tiers) + max(len(tiers) - 2, 0) * self._steps / 3))
        return step, costs, figures, tables

    def _cheapest(self, tiers: list[list[Entry]], cap: float) -> Choice | None:
        """The cheapest combination within the cap that holds as far as is known, and has not been tried."""
        floors = np.array([min(entry.cost for entry in tier) for tier in tiers])
        step, costs, figures, tables = self._staircases(tiers, max(cap - floors.sum(), 0))
        later, rest = envelopes.from_each(tables), np.append(np.cumsum(floors[::-1])[::-1], 0)[1:]
        sides = [np.array([entry.side for entry in tier]) for tier in tiers]
        least_sides = [side.min(axis=0) for side in sides]
        found: Choice | None = None

        def branch(chosen: Choice, total: Floats, cost: float, side: Floats) -> None:
            nonlocal cap, found
            tier = len(chosen)
            self._spend(BRANCH_WORK + CELL_WORK * 3 * figures[tier].size)
            whole = side + sides[tier] + sum(least_sides[tier + 1 :])
            least = cost + costs[tier] + rest[tier] + np.minimum(whole[:, : self._fees], 1) @ self.problem.fee_prices
            rows = np.flatnonzero((least <= cap) & (whole[:, self._fees + 1 :] <= self._most_used).all(axis=1))
            totals = in_series(total, figures[tier][rows])
            steps = envelopes.fewest_steps(
                self.ledger.rule, totals, later[tier], envelopes.steps_in(cap - least[rows], step)
            )
            hope = least[rows] + np.maximum(steps - envelopes.ROUNDING, 0) * step
            for place in np.lexsort((totals[:, 0, 0], hope)).tolist():
                row = rows[place]
                choice = (*chosen, tiers[tier][row].choice)
                if steps[place] < 0 or hope[place] > cap:
                    continue
                if tier + 1 < len(tiers):
                    branch(choice, totals[place], cost + costs[tier][row], side + sides[tier][row])
                elif choice not in self._failed:
                    cap, found = least[row] / TOLERANCE if least[row] else -1, choice

        branch((), self.ledger.total([]), 0.0, 0 * least_sides[0])
        return found

    def _neighbours(self, tier: int) -> Iterator[Choice]:
        """The designs that differ from the best in this tier and would be better, best first."""
        assert self.best
        best, space = self.best, self.problem.space.tiers[tier]
        variant, active, spares = own = best.choice[tier]
        allowed = [entry.span for entry in self.ledger.whole(tier)]
        fewer = [(active - a, spares - s) for n in (1, 4, 16, 64) for a, s in ((n, 0), (0, n))]
        swapped = [(active + n, spares - n) for n in range(-SWAP_REACH, SWAP_REACH + 1)]
        near = [
            TierChoice(number, a, s)
            for number, low, fewest, high, most in allowed
            for a, s in swapped + fewer * (space.variants[number][:4] == space.variants[variant][:4])
            if low <= a <= high and fewest <= s <= most
        ]
        costs = space.fixed_cost(as_ranges([own, *near])).tolist()
        near = [
            other
            for other, cost in zip(near, costs[1:], strict=True)
            if math.isclose(cost, costs[0]) or (cost < costs[0] and other.active + other.spares < active + spares)
        ]
        outcomes = self.problem.outcomes([(*best.choice[:tier], other, *best.choice[tier + 1 :]) for other in near])
        better = [o for o in outcomes if o.meets(self.problem.goal) and _better(o, best) and o.cost >= self.lower_bound]
        return (outcome.choice for outcome in sorted(better, key=lambda o: (round(o.cost, 6), o.down)))

    def _spend(self, work: float) -> None:
        self.ledger.work += work
        self.problem.clock.check()
        if self.ledger.work > self._most_work:
            raise OutOfWorkError


def _better(one: Outcome, other: Outcome) -> bool:
    return one.cost * TOLERANCE < other.cost or (
        one.cost <= other.cost * TOLERANCE and one.down * TOLERANCE < other.down
    )
