"""Any table with a column of names and one of prices."""

from explorer.measure.prices.format import Format, only, without

_NAMES = (
    "instance instancetype instancename instancesize machinetype vmsize servertype nodetype flavor flavour slug "
    "name sku plan size machine server node vm model type product item"
)
_TERMS = (
    "term termtype type pricetype pricing pricingmodel pricingtype purchase purchaseoption purchasetype "
    "market markettype marketoption lifecycle billing billingtype model plan kind offer option commitment usagetype"
)

FORMAT = Format(
    "table of prices",
    marks="",
    instance=_NAMES,
    rules=(
        without("not an instance", _NAMES, r"^\s*((grand |sub-?)?total|sum|average)\W*$"),
        without("spot", f"{_TERMS} {_NAMES}", r"(?<![a-z])spot|pre-?empti|low.?priority"),
        without("spot", "spot isspot preemptible", r"^\s*(true|yes|y|1|x)\s*$"),
        without("reserved", f"{_TERMS} {_NAMES}", r"reserv|saving|(?<!\bno[ _-])commit|upfront|\b[13][ -]?y(ea)?r"),
        without("not Linux", "os operatingsystem platform", r"windows|rhel|red ?hat|suse|sles|sql|mac ?os"),
        without("unavailable", "status availability", r"unavailable|not available|sold.?out"),
        without("unavailable", "available", r"^\s*(false|no|n|0)\s*$"),
        only("dedicated", "tenancy", "shared|default"),
    ),
)
