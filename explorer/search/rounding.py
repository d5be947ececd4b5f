"""Figures for advice, rounded in the direction in which it still holds as printed."""

import math

from explorer.search.describe import tidy


def rounded(value: float, *, up: bool, digits: int = 3) -> float:
    """To so many digits."""
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return tidy(unit * (math.ceil(value / unit * (1 - 1e-11)) if up else math.floor(value / unit * (1 + 1e-11))))


def time_words(hours: float, *, up: bool) -> str:
    """As a spec would write it."""
    unit, length = ("h", 1.0) if hours >= 2 else ("min", 1 / 60) if hours >= 1 / 30 else ("s", 1 / 3600)
    return f"{rounded(hours / length, up=up):.15g}{unit}"
