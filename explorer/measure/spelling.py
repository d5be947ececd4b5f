"""Numbers as a spec would write them."""

from explorer.wording import number


def plain(value: float, digits: int) -> str:
    return number(value, digits).replace(",", "")


def spec_time(hours: float) -> str:
    """To four digits, in the largest of days, hours, minutes and seconds that gives a handy number."""
    units = (("d", 24, 3), ("h", 1, 2), ("min", 1 / 60, 2), ("s", 1 / 3600, 0))
    return next(f"{plain(hours / length, 4)}{unit}" for unit, length, least in units if hours >= least * length)
