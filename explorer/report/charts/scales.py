"""From values to pixels, with ticks at round numbers."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from explorer import wording

_ROUNDING = 1e-9


def compact(value: float) -> str:
    """A tick's label: 2,500 in full, then 25k and 2.5M."""
    for suffix, size, least in (("T", 1e12, 1e12), ("B", 1e9, 1e9), ("M", 1e6, 1e6), ("k", 1e3, 1e4)):
        if least <= abs(value) < 1e15:
            return wording.number(value / size, 8) + suffix
    return wording.number(value, 8 if 1e-4 <= abs(value) < 1e15 else 2)


@dataclass(frozen=True)
class Scale:
    """Call it with a value to get its pixel: `low` is at `start` and `high` at `end`."""

    low: float
    high: float
    start: float
    end: float
    log: bool = False

    def __call__(self, value: float) -> float:
        low, high, at = (math.log(v) if self.log else v for v in (self.low, self.high, value))
        return self.start + (self.end - self.start) * (at - low) / (high - low)

    def holds(self, value: float) -> bool:
        slack = _ROUNDING * (self.low if self.log else self.high - self.low)
        return self.low - slack <= value <= self.high + _ROUNDING * (self.high - self.low)

    def ticks(self, most: int) -> list[float]:
        """Round values within the scale: at most about so many."""
        if self.log and self.high > 4 * self.low:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            for leads in ((1, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
                found = [v for power in powers for lead in leads if self.holds(v := float(f"{lead}e{power}"))]
                if len(found) <= most:
                    return found
            return found[:: math.ceil(len(found) / most)]
        step = round_step((self.high - self.low) / most)
        first, last = math.ceil(self.low / step - _ROUNDING), math.floor(self.high / step + _ROUNDING)
        return [float(f"{count * step:.12g}") for count in range(first, last + 1)]


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20, ... (or tenths of them) that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(lead * power for lead in (1, 2, 5, 10) if lead * power >= least * (1 - _ROUNDING))


@dataclass(frozen=True)
class Axis:
    """An end that is None follows the data. What lies beyond a given end is cut off."""

    label: str
    log: bool = False
    low: float | None = None
    high: float | None = None
    format: Callable[[float], str] = compact
    """A tick's label. A line break in it starts a second, fainter line."""
    ticks: Sequence[float] | None = None

    def can_show(self, value: float) -> bool:
        return math.isfinite(value) and (value > 0 or not self.log)

    def labelled_ticks(self, scale: Scale, most: int) -> list[tuple[float, str]]:
        values = scale.ticks(most) if self.ticks is None else [tick for tick in self.ticks if scale.holds(tick)]
        in_full = self.format is compact and 1e4 <= max(map(abs, values), default=0) < 1e5  # not 9,000 and then 10k
        return [(value, wording.number(value, 8) if in_full else self.format(value)) for value in values]

    def scale(self, values: Iterable[float], start: float, end: float) -> Scale:
        """A scale that holds the values with a little room to spare."""
        forth, back = (math.log, math.exp) if self.log else (float, float)
        ends = [given if given is not None and self.can_show(given) else None for given in (self.low, self.high)]
        known = [forth(value) for value in (*values, *ends) if value is not None and self.can_show(value)] or [0.0]
        low = min(known) if ends[0] is None else forth(ends[0])
        high = max(known) if ends[1] is None else forth(ends[1])
        if high - low <= _ROUNDING * max(abs(low), 1.0 if self.log else 1e-290):
            room = 0.5 if self.log else abs(low) / 10 or 1.0
            return Scale(back(low - room * (low != 0 or self.log)), back(low + room), start, end, self.log)
        room = (high - low) * 0.04
        if ends[0] is None:
            low = low - room if self.log or low < 0 else max(low - room, 0.0)
        return Scale(back(low), back(high + room * (ends[1] is None)), start, end, self.log)
