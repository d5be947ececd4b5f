"""A batch job on a tier: how many nodes to try, and how long each design runs if it is never down."""

from typing import NamedTuple

import numpy as np

from explorer.solvers.checkpoint import best_interval, running_hours
from explorer.solvers.tiers import TIER, Counts, Floats
from explorer.space import sizing
from explorer.space.tier import Ranges, TierSpace, Variant
from explorer.spec import limits
from explorer.spec.model import Option, Spec, Storage
from explorer.spec.options import Offer, offers_of

SHORTEST_INTERVAL = 1 / 3600
"""Between checkpoints, where `every` does not say."""
HOPELESS_NODES = 1_000
"""By default no more are tried of a node type that cannot meet the deadline in any number."""


class Runs(NamedTuple):
    """The job on some numbers of one kind of node, as [storage, count]."""

    work: Floats
    rate: Floats
    write: Floats
    interval: Floats
    hours: Floats


def storages_of(option: Option) -> list[tuple[str | None, Storage]]:
    """Without a checkpoint there is one place, which has no name and takes no time."""
    return [*sorted(option.checkpoint.storage.items())] if option.checkpoint else [(None, Storage.model_construct())]


def runs_of(tier: TierSpace, variant: Variant, nodes: Counts) -> Runs:
    """Each at its best interval. Of the variant only the offer and the hardening matter."""
    option, job = variant.offer.option, tier.spec.requirements.job
    assert job and option.throughput
    kept = tier.spec.hardening[variant.hardening].throughput if variant.hardening else 1.0
    record = np.array(tier.behaviour(variant).chain(None), TIER)
    work, rate, write = np.broadcast_arrays(
        job.size / (sizing.carried(option.throughput, nodes) * kept),
        nodes * float(record["rate_h"] + record["rate_a"] + record["rate_r"]),
        np.array([storage.takes + nodes * storage.per_node for _, storage in storages_of(option)]),
    )
    interval = work
    if option.checkpoint:
        low, high = option.checkpoint.every or (SHORTEST_INTERVAL, np.inf)
        interval = np.minimum(np.clip(best_interval(rate, write), low, high), work)
    return Runs(work, rate, write, interval, running_hours(work, rate, write, interval))


class Edges(NamedTuple):
    """Where an option's default ranges end, if a better design may lie beyond."""

    active: int | None
    spares: int | None


def sized(spec: Spec) -> tuple[Spec, list[Edges]]:
    """The spec with an option for each node type and hardening, and every range of counts written out.

    `base` is the fewest nodes that would meet the deadline if the tier were never down.
    """
    ((name, written),), wants = spec.tiers.items(), spec.requirements
    assert wants.job
    _refuse_unfit(spec, offers_of(spec, name))
    tier, options, edges = TierSpace(spec, name, {}), [], []
    for offer in tier.offers:
        option = offer.option
        for hardening in offer.hardening:
            variant = Variant(offer, *offer.placements[0], hardening)
            least = max(sizing.active_counts(option, tier.demand(offer, hardening))[0], 1)
            base, hopeful = _base(tier, variant, least, wants.job.deadline)
            reach = sizing.default_range(base)[0][1]
            # Fewer nodes than base miss the deadline, and show on the front what a later one would save.
            active = option.active or ((1, base + reach if hopeful else base),)
            if option.extra:
                active = tuple((base + low, base + high) for low, high in option.extra)
            changes = {"node": (offer.node,), "hardening": hardening and (hardening,), "extra": None, "active": active}
            options.append(option.model_copy(update=changes | {"spares": option.spares or ((0, reach),)}))
            open_ended = hopeful and not (option.active or option.extra) and base + reach < limits.NODES_IN_A_TIER
            edges.append(Edges(base + reach if open_ended else None, None if option.spares else reach))
    return spec.model_copy(update={"tiers": {name: written.model_copy(update={"options": options})}}), edges


def written_offers(spec: Spec) -> list[Offer]:
    """For each option that `sized` makes of this spec, the offer that it comes from."""
    (name,) = spec.tiers
    return [offer for offer in offers_of(spec, name) for _ in offer.hardening]


def _base(tier: TierSpace, variant: Variant, least: int, deadline: float) -> tuple[int, bool]:
    """The fewest nodes that could meet the deadline or, if none can, the fastest; and which of the two it is."""
    fastest, low = least, least
    while low <= limits.NODES_IN_A_TIER:
        high = min(max(4 * low, least + HOPELESS_NODES), limits.NODES_IN_A_TIER + 1)
        hours = runs_of(tier, variant, np.arange(low, high)).hours.min(axis=0)
        if (in_time := hours <= deadline * (1 + sizing.SLACK)).any():
            return low + int(in_time.argmax()), True
        if low == least:
            fastest += int(hours[:HOPELESS_NODES].argmin())
        low = high
    return fastest, False


def _refuse_unfit(spec: Spec, offers: list[Offer]) -> None:
    for offer in offers:
        option = offer.option
        if option.service:
            raise spec.refuse((*offer.path, "service"), "a job needs nodes with a throughput. Remove this option.")
        if option.throughput is None:
            message = '"throughput" is missing, and the job needs it. Write the work that one node does in an hour.'
            raise spec.refuse(offer.path, message)
        if option.checkpoint and not option.checkpoint.storage:
            message = "there is no place to write to. Add one, such as central: {takes: 20s}."
            raise spec.refuse((*offer.path, "checkpoint", "storage"), message)


class JobSpace:
    """The designs of a tier, each with every storage of its option."""

    def __init__(self, tier: TierSpace) -> None:
        self.tier = tier
        places = {id(offer): place for place, offer in enumerate(tier.offers)}
        self.offer = np.array([places[id(variant.offer)] for variant in tier.variants], np.int64)
        """Each variant's place among the offers, which after `sized` have one hardening each."""
        self.storages = [storages_of(offer.option) for offer in tier.offers]
        self.prices = np.full((len(tier.offers), max(map(len, self.storages))), np.inf)
        """[offer, storage]; infinite past an offer's last."""
        for place, storages in enumerate(self.storages):
            self.prices[place, : len(storages)] = [storage.cost for _, storage in storages]
        self._runs = {
            place: runs_of(tier, variant, np.arange(1, variant.active[-1][1] + 2))
            for place, variant in dict(zip(self.offer.tolist(), tier.variants, strict=True)).items()
        }

    def least_hours(self, ranges: Ranges) -> Floats:
        """[range, storage]: the shortest running time of any design in it."""
        least = np.full((len(ranges), self.prices.shape[1]), np.inf)
        offer = self.offer[ranges["variant"]]
        for place in np.unique(offer).tolist():
            rows, hours = np.flatnonzero(offer == place), self._runs[place].hours
            spans, which = np.unique(ranges["active"][rows] + 1j * ranges["most_active"][rows], return_inverse=True)
            each = [hours[:, int(span.real) - 1 : int(span.imag)].min(axis=1) for span in spans.tolist()]
            least[rows, : len(hours)] = np.array(each)[which]
        return least

    def run(self, variant: int, active: int, storage: int) -> list[float]:
        """The fields of `Runs` for one design, or for one node more than the range allows."""
        return [float(column[storage, active - 1]) for column in self._runs[self.offer[variant]]]
