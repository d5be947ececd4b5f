"""Aved's e-commerce example: its inputs, and the designs that they lead to."""

from docs.generate import ROOT
from docs.generate.markdown import table
from explorer import explore, load
from explorer.result.design import TierDesign
from explorer.wording import YEAR, counted, money

SHOP = "tests/cases/core/three_tier_shop.yaml"


def _in_short(tier: TierDesign) -> str:
    spares = f" + {counted(tier.spares, 'spare')} ({tier.spare_mode})" if tier.spares else ""
    return f"{tier.active} × {tier.node}{spares}, {tier.repair}"


def _row(minutes: int) -> list[object]:
    best = explore(load(ROOT / SHOP, {"requirements.downtime": f"{minutes}min/yr"})).best
    if not best:
        return [minutes, "no design", "", "", "", ""]
    return [minutes, f"{best.unavailability * YEAR * 60:.1f}", money(best.cost), *map(_in_short, best.tiers.values())]


def section() -> str:
    header = ["Allowed, min/yr", "Reached", "USD a year", "Web", "Application", "Database"]
    return f"""\
## Aved: a three-tier shop

Janakiraman, Santos and Turner, DSN 2004. **Its results are not reproduced**: the part of the paper that was consulted
has its model and inputs, without its throughput tables or results.

[three_tier_shop.yaml](../{SHOP}) holds the inputs of its Fig. 3 that the shop
uses: two machines and six pieces of software with their prices and failure modes, seven stacks with start-up times,
and four levels of repair contract for each machine. The throughputs are assumed. The tests compare the best design and
the front with those from solving every design state by state. At a load of 1,000:

{table(header, map(_row, (2000, 500, 90, 30, 10)))}

Discrepancies:

- In three stacks, Fig. 3 makes a component depend on one that is not in the stack, such as `unix` on `machineA` in a
  node built on `machineB`. Here each component depends on the one listed before it.
- Fig. 3 gives every failover a reconfiguration time of 0. [ecommerce.yaml](../specs/ecommerce.yaml) assumes 15 s, and
  adds a cloud and hardening, so its answer differs.
"""
