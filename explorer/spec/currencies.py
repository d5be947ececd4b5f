"""The sign or code beside a price. Nothing is converted, so one that is not the spec's currency earns a warning."""

import re

from explorer.errors import quoted

# Each mark, with the currency to suggest for it and the labels that it goes with.
_MARKS = {
    "$": ("USD", r"\$|DOLLAR|PESO|\b([A-Z]{2}D|MXN|BRL|ARS|CLP|COP)\b"),
    "USD": ("USD", r"USD|\$|DOLLAR"),
    **dict.fromkeys(("€", "EUR"), ("EUR", "€|EUR")),
    **dict.fromkeys(("£", "GBP"), ("GBP", "£|GBP|POUND")),
    "¥": ("JPY", "[¥円元]|JPY|YEN|CNY|RMB|YUAN"),
    "JPY": ("JPY", "[¥円]|JPY|YEN"),
    "₹": ("INR", "₹|INR|RUPEE"),
    "CHF": ("CHF", r"CHF|FRANC|FRANKEN|FR\b"),
}


def without_label(price: object, currency: str) -> object:
    """The price without the spec's own currency before or after its amount, as in `70 SEK/month`."""
    if not isinstance(price, str) or not currency or len(price) > 100 or re.search(r"[\d/]", currency):
        return price
    label = re.escape(currency)
    return re.sub(rf"^{label} ?(?=[\d.])|(?<=\d) ?{label}(?= ?/| per |$)", "", price, count=1)


def mismatch(price: object, currency: str) -> str | None:
    """The warning for a price that is marked as another currency."""
    for mark, (code, labels) in _MARKS.items():
        if mark in str(price) and not re.search(labels, currency.upper()):
            return (
                f"A price is in {mark} and the spec's currency is {quoted(currency)}. Nothing is converted: "
                f"write all prices in one currency, and name it, as in currency: {code}."
            )
    return None
