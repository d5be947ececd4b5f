"""What is known of each tier's designs in every draw: lower bounds, which turn into exact figures where it matters."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.search.problem import TOLERANCE
from explorer.search.uncertain.envelopes import Rule
from explorer.search.uncertain.whatif import WhatIf
from explorer.solvers.tiers import SMALLEST, Counts, Flags, Floats, in_series
from explorer.space import sizing
from explorer.space.service import Choice
from explorer.space.tier import RANGE, TierChoice, as_ranges
from explorer.spec import limits

INHERITED, AT_MEDIANS, IN_HARD_DRAWS, BOUNDED = range(4)
"""An entry has its parent's bounds, or its own so far."""
MOST_SITUATIONS = 22  # of six zones, up to two out. Leaving out rarer ones keeps a bound a bound.
BOUND_WORK, EXACT_WORK = 12, 150  # about the microseconds that a small tier takes in one draw

Span = tuple[int, int, int, int, int]
"""The fields of a `RANGE`."""


@dataclass(eq=False)
class Entry:
    """A range of designs, or one design. No design in it costs less or has lower figures."""

    span: Span
    cost: float
    figures: Floats
    """As a `Rule` reads them. The array is never changed, so that the parts of a range can share it."""
    side: Floats
    stage: int = INHERITED
    exact: Flags | None = None

    @property
    def is_ready(self) -> bool:
        return self.stage == BOUNDED and self.span[1:3] == self.span[3:]

    @property
    def choice(self) -> TierChoice:
        return TierChoice(*self.span[:3])


class Ledger:
    def __init__(self, what_if: WhatIf, needed: int) -> None:
        self.what_if, self.problem, goal = what_if, what_if.problem, what_if.problem.goal
        self.rows = np.arange(len(what_if.scenarios))
        self._situations = np.argsort(-what_if.chances[0], kind="stable")[:MOST_SITUATIONS]
        # A tier that does not carry its load is always down, which only a real target rules out.
        self._extras = {"corrupt": max(goal.corrupt * TOLERANCE, SMALLEST), "short": math.inf}
        if goal.down is None or goal.down > 0.1 or what_if.chances[:, self._situations].sum(axis=1).min() < 0.5:
            self._extras["short"] = 0.5
        self._extras = {name: most for name, most in self._extras.items() if math.isfinite(most)}
        most_down = np.full(len(self.rows), (goal.down or 1.0) * TOLERANCE)
        self.rule = Rule(what_if.chances.T[self._situations], most_down, np.array([*self._extras.values()]), needed)
        self.hard = self.rows[:1]
        """The medians, and the draws in which the last design tried did worst."""
        self.work = 0.0
        """Counted, not timed, so that a search that gives up does so at the same point on any machine."""
        self.too_large = False
        """Whether a design was passed over because its chain could not be solved."""
        self._nothing = np.zeros((len(self._situations) + len(self._extras), len(self.rows)))
        self._singles: list[dict[TierChoice, Entry]] = [{} for _ in self.problem.space.tiers]

    def whole(self, tier: int) -> list[Entry]:
        """Entries that hold all of a tier's designs. Default ranges reach as far as the highest load drawn needs."""
        space, spans = self.problem.space.tiers[tier], []
        for number, variant in enumerate(space.variants):
            option, active = variant.offer.option, variant.active
            if not (option.service or option.active or option.extra):
                sizes = self.what_if.scenarios.sizes(space, variant)
                base = max(runs[0][0] for runs in sizes.runs if runs)
                most = min(base + sizing.default_range(base)[0][1], limits.NODES_IN_A_TIER)
                active = sizing.overlap(sizes.runs[sizes.which[0]], ((1, most),))
            spans += [(number, a[0], s[0], a[1], s[1]) for a in active for s in variant.spares]
        return self._entries(tier, spans, 0.0, self._nothing)

    def least_beyond(self) -> float:
        """The least that a design of `whole` costs which the search at the medians did not have; infinite if none."""
        floors, extra = 0.0, math.inf
        for tier, space in enumerate(self.problem.space.tiers):
            entries = self.whole(tier)
            floors += (floor := float(space.fixed_cost(np.array([entry.span for entry in entries], RANGE)).min()))
            for variant, _, spares, most_active, _ in (entry.span for entry in entries):
                if most_active > (edge := space.variants[variant].active[-1][1]):
                    extra = min(extra, space.fixed_cost(as_ranges([TierChoice(variant, edge + 1, spares)]))[0] - floor)
        return floors + float(extra)

    def includes(self, choice: Choice) -> bool:
        """Whether the design is among those of `whole`."""
        return all(
            any(
                variant == own.variant and active <= own.active <= most_active and spares <= own.spares <= most_spares
                for variant, active, spares, most_active, most_spares in (entry.span for entry in self.whole(tier))
            )
            for tier, own in enumerate(choice)
        )

    def single(self, tier: int, choice: TierChoice) -> Entry:
        return self._singles[tier].get(choice) or self._entries(tier, [(*choice, *choice[1:])], 0.0, self._nothing)[0]

    def refine(self, tier: int, entries: list[Entry]) -> list[Entry]:
        """Take each entry a step further. Gives them back, with the parts of a range in its place."""
        stages = [[entry for entry in entries if entry.stage == stage] for stage in range(BOUNDED + 1)]
        for stage, rows in enumerate((self.rows[:1], self.hard, self.rows)):
            self._evaluate(tier, stages[stage], rows, exact=False)
            for entry in stages[stage]:
                entry.stage += 1
        found = [entry for group in stages[:BOUNDED] for entry in group]
        for entry in stages[BOUNDED]:
            variant, active, spares, most_active, most_spares = entry.span
            parts = [(variant, a, s, b, t) for a, b in _cut(active, most_active) for s, t in _cut(spares, most_spares)]
            found += self._entries(tier, parts, entry.cost, entry.figures)
        return found

    def holds(self, choice: Choice) -> bool:
        """Whether the design meets the rule, solving no more chains than it takes to know."""
        entries = [self.single(tier, own) for tier, own in enumerate(choice)]
        if not self.rule.holds(self.total(entries)):
            return False
        for tier, entry in enumerate(entries):
            if entry.stage < BOUNDED:
                self._evaluate(tier, [entry], self.rows, exact=False)
                entry.stage = BOUNDED
        misses = len(self.rows) - 1 - self.rule.needed
        for most in (0, 2 * misses + 16, len(self.rows)):
            use = self.rule.use(total := self.total(entries))
            worst = 1 + np.argsort(-use[1:], kind="stable")
            self.hard = np.append(0, worst[: 2 * misses + 16])
            if not self.rule.holds(total):
                return False
            rows = np.append(0, worst[:most][use[worst[:most]] <= 1])
            for tier, entry in enumerate(entries):
                # Without a target, only the medians' downtime matters.
                open_rows = rows if self.problem.goal.down is not None else rows[:1]
                open_rows = open_rows if entry.exact is None else open_rows[~entry.exact[open_rows]]
                self._evaluate(tier, [entry], open_rows, exact=True)
        if not self.rule.holds(self.total(entries)):
            return False
        if self.problem.goal.down is None:  # the figures may leave out rare situations of the zones
            return bool(self.problem.outcomes([choice])[0].down <= self.rule.most_down[0])
        if len(self._situations) == self.what_if.chances.shape[1]:
            return True
        self.work += EXACT_WORK * len(choice) * len(self.rows)
        met = np.all([use <= TOLERANCE for use in self.what_if.uses(self.what_if.design(choice)).values()], axis=0)
        return bool(met[0] and met.sum() > self.rule.needed)

    def total(self, entries: list[Entry]) -> Floats:
        total = self._nothing
        for entry in entries:
            total = in_series(total, entry.figures)
        return total

    def _entries(self, tier: int, spans: list[Span], cost: float, figures: Floats) -> list[Entry]:
        ranges, known = np.array(spans, RANGE), self._singles[tier]
        costs = np.maximum(self.problem.space.tiers[tier].fixed_cost(ranges), cost).tolist()
        entries = map(Entry, spans, costs, [figures] * len(spans), self.problem.side(tier, ranges))
        return [known.setdefault(e.choice, e) if e.span[1:3] == e.span[3:] else e for e in entries]

    def _evaluate(self, tier: int, entries: list[Entry], rows: Counts, *, exact: bool) -> None:
        if not entries or not len(rows):
            return
        self.problem.clock.check()
        ranges = np.array([entry.span for entry in entries], RANGE)
        found = self.what_if.tier(tier, ranges, rows, exact=exact)
        size = (1 + (ranges["active"] + ranges["spares"]) / 100).sum() * (5 if self.problem.evaluator.horizon else 1)
        self.work += (EXACT_WORK if exact else BOUND_WORK) * size * len(rows) * math.sqrt(found.down.shape[2])
        extras = {"corrupt": found.corrupt, "short": ~found.carried}
        figures = np.dstack([found.down[:, :, self._situations], *(extras[name] for name in self._extras)])
        self.too_large |= bool(np.isnan(figures).any())
        for entry, own, cost in zip(entries, np.nan_to_num(figures, nan=1.0), found.cost[:, 0].tolist(), strict=True):
            entry.figures = entry.figures.copy()
            entry.figures[:, rows] = own.T if exact else np.maximum(own.T, entry.figures[:, rows])
            if rows[0] == 0 and math.isfinite(cost):
                entry.cost = cost if exact else max(cost, entry.cost)
            if exact:
                entry.exact = np.isin(self.rows, rows) | (False if entry.exact is None else entry.exact)


def _cut(low: int, high: int) -> list[tuple[int, int]]:
    """Single counts for a short run. A long one gets pieces that double, as good designs are mostly small."""
    if high - low < 4:
        return [(count, count) for count in range(low, high + 1)]
    starts = [low, *(low + 2**power for power in range(1, (high - low).bit_length()))]
    return list(zip(starts, [*(start - 1 for start in starts[1:]), high], strict=True))
