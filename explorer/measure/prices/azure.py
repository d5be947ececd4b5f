"""Azure's retail prices. A reservation says `1 Hour` too, but holds the price of its whole term."""

import re

from explorer.measure.prices.format import Format, only, without

# The number in a size is its vCPUs, or the second number where some are switched off. Series A, G, and D up to v2
# are numbered in another way.
_SIZE = re.compile(r"Standard_(?:[BEFLM]|D(?=.*_v[3-9]))[A-Z]?(?:\d{1,4}-)?(\d{1,4})(?:[a-z_].*)?", re.IGNORECASE)

FORMAT = Format(
    "Azure retail prices",
    marks="armskuname retailprice",
    instance="armskuname",
    price="retailprice",
    hourly=True,
    term="reservationterm",
    rules=(
        only("not an instance", "servicename", r"virtual machines\s*$"),
        without("reserved", "type pricetype", "reservation|savings"),
        without("for development and test", "type pricetype", "devtest"),
        without("spot", "skuname metername", r"\bspot\b|low priority"),
        without("not Linux", "productname", r"\bwin(dows)?\b"),
        without("dedicated", "productname", "dedicated ?host"),
        without("not an instance", "productname", "cloud ?services"),
    ),
    vcpus=lambda name: float(found[1]) if (found := _SIZE.fullmatch(name)) else None,
)
