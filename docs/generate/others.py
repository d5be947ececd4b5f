"""Smaller published results, and figures that can be checked by hand."""

from typing import NamedTuple

from docs.generate import ROOT
from docs.generate.markdown import table
from explorer import explore
from explorer.wording import money, number


class Fact(NamedTuple):
    """Tiers in series, each needing some of its nodes, which are each down for a share of the time."""

    words: str
    tiers: int
    needed: int
    nodes: int
    share: float
    unavailability: float


FACTS = [
    Fact("Two of three nodes needed, each down 20% of the time", 1, 2, 3, 0.2, 0.104),
    Fact("One of three needed, each down 1e-6 of the time", 1, 1, 3, 1e-6, 1e-18),
    Fact("AWS Well-Architected: three 99.99% parts in series give 99.97%", 3, 1, 1, 1e-4, 3e-4),
    Fact("AWS Well-Architected: two 99.9% parts in parallel give 99.9999%", 1, 1, 2, 1e-3, 1e-6),
]


def unavailability(fact: Fact) -> float:
    tier = {"node": "part", "needed": fact.needed, "active": fact.nodes, "spares": 0}
    spec = {
        "requirements": {"availability": "50%"},
        "nodes": {"part": {"mtbf": f"{1 - fact.share}h", "mttr": f"{fact.share}h"}},
        "tiers": {f"tier{at}": tier for at in range(fact.tiers)},
    }
    return explore(spec).front[0].unavailability


def section() -> str:
    fyffe = explore(ROOT / "tests/cases/limits/fyffe.yaml")
    rows = [[fact.words, number(fact.unavailability), number(unavailability(fact), 5)] for fact in FACTS]
    return f"""\
## Others

Fyffe, Hines and Lee (1968) allocate redundancy to 14 subsystems within a cost of 130 and a weight of 170. The
published optimum is 0.9700 at a cost of 119. On [fyffe.yaml](../tests/cases/limits/fyffe.yaml), explore finds
{1 - fyffe.best.unavailability:.4f} at a cost of {money(fyffe.best.cost)}, with the status `{fyffe.status}`.

{table(["Case", "Expected unavailability", "explore"], rows)}
"""
