"""How many active nodes carry a tier's load."""

import math

import numpy as np

from explorer.solvers.tiers import Counts, Floats
from explorer.spec import limits
from explorer.spec.model import Option
from explorer.spec.throughput import Law
from explorer.spec.units import Runs

SLACK = 1e-9  # relative, so that a load of 0.3 on nodes of 0.1 needs three of them
DEFAULT_REACH = 10
"""A default range runs from 0 to base + this."""

Curve = float | dict[int, float] | Law


def carried(curve: Curve, nodes: Counts) -> Floats:
    """The throughput of so many nodes, before hardening."""
    if isinstance(curve, dict):
        return np.interp(nodes, [0, *curve], [0, *curve.values()])
    if isinstance(curve, Law):
        return curve.per_node * nodes / (1 + curve.contention * (nodes - 1) + curve.coherency * nodes * (nodes - 1))
    return curve * nodes.astype(float)


def carrying(curve: Curve | None, demand: float) -> Runs:
    """The numbers of nodes, up to the limit, whose throughput reaches `demand`."""
    most, demand = limits.NODES_IN_A_TIER, demand * (1 - SLACK)
    if curve is None or not demand:
        return ((1, most),)
    if isinstance(curve, float):
        return ((max(math.ceil(demand / curve), 1), most),) if demand / curve <= most else ()
    enough = carried(curve, np.arange(1, most + 1)) >= demand
    edges = np.flatnonzero(np.diff(enough, prepend=False, append=False)).tolist()
    return tuple((first + 1, last) for first, last in zip(edges[::2], edges[1::2], strict=True))


def overlap(first: Runs, second: Runs) -> Runs:
    return tuple((max(a, c), min(b, d)) for a, b in first for c, d in second if max(a, c) <= min(b, d))


def default_range(base: int) -> Runs:
    return ((0, min(base + DEFAULT_REACH, limits.NODES_IN_A_TIER)),)


def active_counts(option: Option, demand: float) -> tuple[int, Runs]:
    """`base` (0 if no number of nodes will do) and the numbers of active nodes to search."""
    floor = option.needed if isinstance(option.needed, int) else 1
    enough = overlap(carrying(option.throughput, demand), ((floor, limits.NODES_IN_A_TIER),))
    if not enough:
        return 0, ()
    base = enough[0][0]
    wanted = option.active or tuple((base + low, base + high) for low, high in option.extra or default_range(base))
    return base, overlap(enough, wanted)
