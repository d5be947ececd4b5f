"""A tier's variants under many values of the inputs."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from explorer.solvers.corrections import zone_outages
from explorer.solvers.tiers import TIER, Counts, Floats, Tiers
from explorer.space import sizing
from explorer.space.classes import Behaviour
from explorer.space.inputs import Input, substituted
from explorer.space.service import Space
from explorer.space.tier import TierSpace, Variant
from explorer.spec import limits
from explorer.spec.document import Path
from explorer.spec.families import twins
from explorer.spec.model import Option, Spec
from explorer.spec.options import deployments_of, layers_of, offers_of
from explorer.spec.units import Runs
from explorer.spec.values import Span

Columns = tuple[int, ...]


class Sizes(NamedTuple):
    """The node counts that carry a tier's load. `which` gives each scenario's place in the other fields."""

    runs: list[Runs]
    ends: Counts
    """[place, run, first or last], padded with runs that hold nothing."""
    which: Counts


class Scenarios:
    """Rows of `values` for the `inputs` of a space's spec. What no input of a variant touches is worked out once."""

    def __init__(self, space: Space, inputs: list[Input], values: Floats, intervals: dict[str, float]) -> None:
        """`intervals` holds tuned times between preventive visits by tier, for policies that give a range."""
        self.space, self.inputs, self.values, self.intervals = space, inputs, values, intervals
        self._known: dict[tuple[Any, ...], Any] = {}
        self._below: dict[Path, list[int]] = {}
        for column, given in enumerate(inputs):
            for path in twins(space.spec, given.path):
                for length in range(1, len(path) + 1):
                    self._below.setdefault(path[:length], []).append(column)

    def __len__(self) -> int:
        return len(self.values)

    def failure_columns(self, variant: Variant) -> Columns:
        """The inputs that decide how a variant fails and recovers, apart from its zones."""
        if variant.offer.option.service:
            return self._under((*variant.offer.path, "unavailability"))
        stack = self.space.spec.nodes[str(variant.offer.node)].stack or ()
        return self._under(
            ("nodes", str(variant.offer.node)),
            *(("components", name) for name, _ in stack),
            ("deployments", str(variant.deployment), "replace"),
            ("repair_policies", variant.repair or ""),
            *((("transient_faults",),) if variant.hardening else ()),
            *(("hardening", variant.hardening or "", share) for share in ("corrupt", "crash", "retry")),
        )

    def size_columns(self, variant: Variant) -> Columns:
        """The inputs that decide how many of a variant's nodes are needed, and how fast they do a job."""
        if variant.offer.option.throughput is None:
            return ()
        holders = (variant.offer.path, variant.offer.path[:2])
        return self._under(
            ("requirements", "throughput"),
            ("hardening", variant.hardening or "", "throughput"),
            *((*holder, key) for holder in holders for key in ("throughput", "load", "checkpoint")),
        )

    def zone_columns(self, variant: Variant) -> Columns:
        return self._under(("deployments", str(variant.deployment), "zones"))

    def columns(self, variant: Variant) -> Columns:
        return self.failure_columns(variant) + self.size_columns(variant) + self.zone_columns(variant)

    def chances(self) -> Floats:
        """[scenario, situation of the zones]"""
        zoned = list(self.space.zones_out)
        columns = self._under(*(("deployments", name, "zones") for name in zoned))
        rows, which = self.distinct(columns)
        found = []
        for row in rows:
            outages = [self.spec(columns, row).deployments[name].zones for name in zoned]
            found.append(zone_outages([z.mttr / z.mtbf for z in outages if z for _ in range(z.count)])[1])
        return np.array(found)[which]

    def distinct(self, columns: Columns) -> tuple[Counts, Counts]:
        """One scenario for each set of values in these columns, and each scenario's place among those."""
        if ("distinct", columns) not in self._known:
            places: dict[bytes, int] = {}
            which = np.array([places.setdefault(row.tobytes(), len(places)) for row in self.values[:, list(columns)]])
            self._known["distinct", columns] = np.unique(which, return_index=True)[1], which
        return self._known["distinct", columns]

    def spec(self, columns: Columns, row: int) -> Spec:
        """The spec with a scenario's values in these columns."""
        values = zip((self.inputs[c] for c in columns), self.values[row, list(columns)].tolist(), strict=True)
        changes = {given.path: value for given, value in values if value != given.value}
        key = ("spec", *changes.items())
        if key not in self._known:
            self._known[key] = substituted(self.space.spec, changes)
        return self._known[key]

    def option(self, tier: TierSpace, variant: Variant, spec: Spec) -> Option:
        """The variant's option in one of the specs that `spec` gives."""
        written, path = spec.tiers[tier.name], variant.offer.path
        if written is tier.spec.tiers[tier.name]:
            return variant.offer.option
        # Leave out the other options and node types, of which there may be many.
        only: dict[str, Any] = {"node": (variant.offer.node,)} if variant.offer.node else {}
        if written.options:
            only = {"options": [written.options[int(path[-1])].model_copy(update=only)]}
        written = written.model_copy(update=only)
        return offers_of(spec.model_copy(update={"tiers": {tier.name: written}}), tier.name)[0].option

    def sizes(self, tier: TierSpace, variant: Variant) -> Sizes:
        sized_for = variant.offer.node if variant.offer.option.at_vcpus else None
        key = ("sizes", variant.offer.path, sized_for, variant.hardening)
        if key not in self._known:
            columns = self.size_columns(variant)
            rows, which = self.distinct(columns)
            runs = []
            for spec in (self.spec(columns, row) for row in rows):
                option = self.option(tier, variant, spec)
                kept = spec.hardening[variant.hardening].throughput if variant.hardening else 1.0
                enough = sizing.carrying(option.throughput, (spec.requirements.throughput or 0.0) * option.load / kept)
                floor = option.needed if isinstance(option.needed, int) else 1
                runs.append(((0, 0),) if option.service else sizing.overlap(enough, ((floor, limits.NODES_IN_A_TIER),)))
            most = max(1, *map(len, runs))
            ends = np.array([[*own, *[(limits.NODES_IN_A_TIER + 1, -1)] * (most - len(own))] for own in runs])
            self._known[key] = Sizes(runs, ends, which)
        return self._known[key]

    def behaviour(self, tier: TierSpace, variant: Variant, row: int) -> Behaviour:
        interval = self.intervals.get(tier.name)
        key = ("behaviour", variant.offer.node, *variant[1:4], interval, row)
        if key not in self._known:
            spec, node = self.spec(self.failure_columns(variant), row), str(variant.offer.node)
            policy = spec.repair_policies.get(variant.repair or "")
            if interval and policy and policy.preventive and policy.preventive.every.low < policy.preventive.every.high:
                visits = policy.preventive.model_copy(update={"every": Span(interval, interval)})
                policy = policy.model_copy(update={"preventive": visits})
            layers = ("layers", node, id(spec))
            if layers not in self._known:
                self._known[layers] = layers_of(spec, node)
            self._known[key] = Behaviour(
                self._known[layers],
                spec.nodes[node].failover,
                deployments_of(spec)[str(variant.deployment)],
                policy,
                spec.transient_faults,
                spec.hardening.get(variant.hardening or ""),
            )
        return self._known[key]

    def records(self, tier: TierSpace, variant: Variant, kept: int | None, rows: Counts) -> Tiers:
        """`Behaviour.chain` in each of these scenarios."""
        return self._each(tier, variant, rows, ("chain", kept), TIER, lambda behaviour: behaviour.chain(kept))

    def terms(self, tier: TierSpace, number: int, rows: Counts) -> Tiers:
        """A variant's `TierSpace.terms` in each of these scenarios."""
        variant, terms = tier.variants[number], np.repeat(tier.terms[number : number + 1], len(rows))
        if variant.offer.option.service:
            for column in self.failure_columns(variant):
                terms["fixed_down"] = self.values[rows, column]
            return terms
        if variant.hardening:
            terms["corrupt"] = self._each(tier, variant, rows, "corrupt", float, Behaviour.corrupt)
        if variant.offer.option.leader:
            terms["election_odds"] = self._each(tier, variant, rows, "election", float, Behaviour.election_odds)
        sizes = self.sizes(tier, variant)
        terms["base"] = sizes.ends[sizes.which[rows], 0, 0]
        return terms

    def _each(
        self, tier: TierSpace, variant: Variant, rows: Counts, name: object, kind: Any, of: Callable[[Behaviour], Any]
    ) -> Tiers:
        first, which = self.distinct(self.failure_columns(variant))
        key = (name, variant.offer.node, *variant[1:4], self.intervals.get(tier.name))
        if key not in self._known:
            self._known[key] = np.zeros(len(first), kind), np.zeros(len(first), bool)
        found, ready = self._known[key]
        if len(new := np.unique(which[rows][~ready[which[rows]]])):
            found[new] = np.array([of(self.behaviour(tier, variant, row)) for row in first[new].tolist()], kind)
            ready[new] = True
        return found[which[rows]]

    def _under(self, *prefixes: Path) -> Columns:
        return tuple(sorted({column for prefix in prefixes for column in self._below.get(prefix, ())}))


class ScenarioTier(TierSpace):
    """A tier that has each variant once for each scenario, so that one call of an `Evaluator` covers them all."""

    def __init__(self, scenarios: Scenarios, tier: TierSpace, wanted: list[tuple[int, Counts]]) -> None:
        """`wanted` pairs the numbers of variants of `tier` with scenarios."""
        self.spec, self.name, self.variants = tier.spec, tier.name, []
        terms, pooled, bare, stretch = [], [], [], []
        for number, rows in wanted:
            variant = tier.variants[number]
            self.variants += [variant] * len(rows)
            terms.append(scenarios.terms(tier, number, rows))
            if variant.offer.option.service:
                pooled.append(np.zeros(len(rows), TIER))
                bare.append(pooled[-1])
            else:
                pooled.append(scenarios.records(tier, variant, variant.kept, rows))
                # Without spares only after a zone's loss, or where the variant has none.
                drained = variant.deployment in scenarios.space.zones_out
                bare.append(scenarios.records(tier, variant, None, rows) if drained else pooled[-1])
            stretch.append(np.ones(len(rows)))
            for column in scenarios.zone_columns(variant):
                if scenarios.inputs[column].path[-1] == "mttr":
                    stretch[-1] = scenarios.inputs[column].value / scenarios.values[rows, column]
        self.terms, self._pooled, self._bare, self._stretch = map(np.concatenate, (terms, pooled, bare, stretch))

    def failover_hours(self, variant: Counts) -> Floats:
        """Scaled so that its ratio to the spec's own zone outage is the ratio in the scenario."""
        return super().failover_hours(variant) * self._stretch[variant]
