"""PCRAFT's Tables II and III and its integrity figures, beside what specs/pcraft_*.yaml give."""

from functools import cache
from typing import NamedTuple

from docs.generate import ROOT
from docs.generate.markdown import table
from explorer import explore, load
from explorer.result.design import Design
from explorer.wording import percent

HARDENING = ("native", "ilr", "tx")
BASE = (10, 11, 15)


class Column(NamedTuple):
    """A column of the paper's tables: its setting, and the nodes added for each hardening (None: no number does)."""

    spec: str
    mtbf: str
    takes: str | None
    """A replacement in the cloud, or a failover from the pool."""
    repair: str | None
    published: tuple[int | None, ...]


CLOUD = [
    Column("cloud", mtbf, takes, None, (1, 1, 1) if (mtbf, takes) == ("183d", "30min") else (0, 0, 0))
    for mtbf in ("1yr", "183d")
    for takes in ("15s", "1min", "30min")
]
ACTIVE = [Column("active", "1yr", None, "none", (35, 37, 46)), Column("active", "183d", None, "none", (113, 121, 152))]
POOL = [
    Column("pool", mtbf, takes, repair, published)
    for mtbf, takes, unrepaired, repaired in (
        ("1yr", "15s", (18, 19, 24), (1, 1, 1)),
        ("1yr", "1min", (18, 19, 24), (1, 1, 1)),
        ("1yr", "30min", (19, 20, 27), (1, 1, 1)),
        ("183d", "15s", (30, 33, 42), (1, 1, 1)),
        ("183d", "1min", (30, 33, 42), (1, 1, 1)),
        ("183d", "30min", (None, None, None), (None, None, None)),
    )
    for repair, published in (("none", unrepaired), ("one_hour", repaired))
]
CORRUPT = {"1/month": (0.002, 0.00007, 0.000026), "1/day": (0.06, 0.002, 0.0007)}


def _best(spec: str, overrides: dict[str, str | None]) -> Design | None:
    return explore(load(ROOT / "specs" / f"pcraft_{spec}.yaml", overrides)).best


@cache
def added(column: Column) -> tuple[int | None, ...]:
    """For each hardening, the nodes that the best design has beyond the paper's base."""
    overrides = {"nodes.server.mtbf": column.mtbf, "tiers.service.repair": column.repair}
    overrides["deployments.cloud.replace" if column.spec == "cloud" else "nodes.server.failover"] = column.takes
    designs = [_best(column.spec, overrides | {"tiers.service.hardening": name}) for name in HARDENING]
    return tuple(round(design.cost) - base if design else None for design, base in zip(designs, BASE, strict=True))


def corrupt(rate: str) -> list[float]:
    """For each hardening, the share of time that a node is corrupt."""
    overrides = {"transient_faults.rate": rate, "requirements.max_corrupt": None}
    designs = [_best("integrity", overrides | {"tiers.service.hardening": name}) for name in HARDENING]
    return [design.corrupt for design in designs if design]


def _counts(counts: tuple[int | None, ...]) -> str:
    return " / ".join("none" if count is None else str(count) for count in counts)


def _compared(columns: list[Column], **settings: str) -> str:
    rows = [
        [*(f"`{getattr(column, field)}`" for field in settings), _counts(column.published), _counts(added(column))]
        for column in columns
    ]
    return table([*(f"`{key}`" for key in settings.values()), "Paper", "explore"], rows)


def section() -> str:
    columns = [*CLOUD, *ACTIVE, *POOL]
    same = sum(ours == theirs for c in columns for ours, theirs in zip(added(c), c.published, strict=True))
    shares = [
        [f"`{rate}`", " / ".join(map(percent, published)), " / ".join(percent(share, 2) for share in corrupt(rate))]
        for rate, published in CORRUPT.items()
    ]
    return f"""\
## PCRAFT: nodes for three nines

Faqeh et al., *PCRAFT: Capacity Planning for Dependable Stateless Services*. The load fills ten native nodes, and the
target is 99.9% over one year. Each cell gives the nodes to add for native / ilr / tx hardening, above a base of
{_counts(BASE)}; "none" means that no number is enough. {same} of the {3 * len(columns)} counts match.

Table II(a), extra active nodes in a cloud ([pcraft_cloud.yaml](../specs/pcraft_cloud.yaml)):

{_compared(CLOUD, mtbf="mtbf", takes="replace")}

Table II(b), extra active nodes with no repair ([pcraft_active.yaml](../specs/pcraft_active.yaml)):

{_compared(ACTIVE, mtbf="mtbf")}

Table III, cold spares ([pcraft_pool.yaml](../specs/pcraft_pool.yaml)):

{_compared(POOL, mtbf="mtbf", takes="failover", repair="repair")}

Time that a node spends corrupt ([pcraft_integrity.yaml](../specs/pcraft_integrity.yaml)):

{table(["Transient faults", "Paper", "explore"], shares)}

Discrepancies:

- The columns that the paper heads "6/year" match one crash every six months, `mtbf: 183d`. At six a year, a node
  without repair has one chance in 400 of lasting the year, so Table II(b) would hold thousands of nodes.
- At exactly two crashes a year (`mtbf: 6month`, which is 182.5 days), the last row of Table II(b) becomes
  {_counts(added(ACTIVE[1]._replace(mtbf="6month")))}.
- The paper's corrupt time for tx does not follow from its Table I, in which more faults corrupt a tx node (1.17%) than
  an ilr node (0.8%). explore's figures follow Table I.
"""
