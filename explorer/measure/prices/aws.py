"""The AWS price list as CSV: a row for every term, tenancy, system and licence of an instance."""

from explorer.measure.prices.format import Format, only, without

FORMAT = Format(
    "AWS price list",
    marks="termtype priceperunit instancetype",
    instance="instancetype",
    price="priceperunit",
    hourly=True,
    rules=(
        only("reserved", "termtype", "on.?demand"),
        only("with an upfront fee", "purchaseoption", "no upfront")._replace(firm=True),
        only("not an instance", "productfamily", r".*instance"),
        only("not Linux", "operatingsystem", r"linux(/unix)?\s*$"),
        only("dedicated", "tenancy", "shared"),
        only("with licensed software", "preinstalledsw", r"n/?a\s*$"),
        without("with licensed software", "licensemodel", "bring your own"),
        only("capacity reservation", "capacitystatus", "used"),
        only("capacity reservation", "marketoption", "on.?demand"),
        without("spot", "usagetype", "spot"),
        without("on Outposts", "locationtype", "outposts"),
    ),
)
