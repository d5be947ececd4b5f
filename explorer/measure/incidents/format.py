"""What describes one kind of incident log, and what its reader is given."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from explorer.errors import quoted
from explorer.measure.periods import UNITS, unit_in, words_of
from explorer.measure.records import Record, Records
from explorer.measure.times import NAME_THE_ZONE, Calendar, is_time_of_day, without_midnight, zone_of

STATES = ("eventtype", "event", "state", "status", "action", "transition", "type", "kind")
"""The columns that may say whether a node is up or down."""
_BLANK = re.compile(
    r"[-–—?]*|n/?a|na[nt]|null|none|nil|tbd|unknown|ongoing|open|unresolved|active|in progress"
    r"|0000-00-00.*|0001-01-01.*",
    re.IGNORECASE,
)


class Incident(NamedTuple):
    """Times are in seconds. One that is still open has no end."""

    line: int
    record: Record
    start: float | None
    end: float | None
    flaw: str = ""
    """Why it cannot be used, where its times do not show that."""


@dataclass
class Log:
    """A file's records, and how to read their times."""

    records: Records
    calendar: Calendar
    unit: float | None
    """The hours that a bare number stands for, if the user said."""
    node: str
    """The column that names what failed, if any."""
    warnings: list[str]
    by_day: bool = False
    """Whether the starts have no time of day, so that overlaps within a day cannot be seen."""

    def cell(self, record: Record, column: str) -> str:
        """Empty for the usual ways to say that there is no value."""
        text = record.get(column, "").replace("\0", "").strip() if column else ""
        return "" if _BLANK.fullmatch(text) else text

    def settle_dates(self, *columns: str) -> None:
        texts = (self.cell(record, column) for _, record in self.records.body for column in columns)
        try:
            self.warnings += filter(None, [self.calendar.settle_order(texts)])
        except ValueError as error:
            raise self.records.error(str(error)) from None

    def time(self, line: int, record: Record, column: str, date: str = "") -> float | None:
        """A cell's time. A time of day takes its date from the column `date`."""
        if not (text := self.cell(record, column)):
            return None
        if is_time_of_day(text):
            text = f"{without_midnight(self.cell(record, date))} {text}"
        heading = self.records.headings[column]
        zone = self.cell(record, self.records.first(["timezone", "tz"])) or _zone_in(heading)
        try:
            if zone and not zone_of(zone[:60]) and not self.calendar.zone:
                raise ValueError(f"the time zone {quoted(zone)} is unknown or stands for several. {NAME_THE_ZONE}")
            return self.calendar.seconds(text, unit_in(heading) or self.unit, zone_of(zone[:60]) if zone else None)
        except ValueError as error:
            raise self.records.error(str(error), line, column) from None


@lru_cache(64)
def _zone_in(heading: str) -> str:
    """The zone that `start_utc` or `Start (UTC+2)` names."""
    bracketed = re.findall(r"[(\[]([^()\[\]]{1,40})[)\]]", heading)
    return next((name for name in (*bracketed, *words_of(heading)[1:][-1:]) if zone_of(name)), "")


@dataclass(frozen=True)
class Format:
    name: str
    fits: Callable[[Collection[str]], object]
    """Whether columns with these keys make such a log."""
    incidents: Callable[[Log], Iterable[Incident]]
    per_node: bool = True
    """Whether a column such as `host` or `service` sets incidents apart without being asked to."""


_UNIT = "|".join(unit for unit in UNITS if len(unit) > 1) + "|(?:(?<=start)|(?<=end)|(?<=time)|(?<=duration))[smhd]"
_LAYOUT = "h?hmm(?:ss)?|mmss|hms"
_ZONE = r"(?:utc|gmt)\d*|[a-z]{1,2}[sd]t|[cew]et|[pe]t|local|iso|epoch|unix|(?:europe|america|asia)\w+"


def column_like(columns: Iterable[str], *patterns: str) -> str:
    """The first column that fits the earliest pattern. A unit, a layout or a time zone may follow the name."""
    listed = list(columns)
    return next((column for pattern in patterns for column in listed if _compiled(pattern)(column)), "")


@lru_cache(64)
def _compiled(pattern: str) -> Callable[[str], object]:
    return re.compile(f"(?:{pattern})(?:in)?(?:{_UNIT}|{_LAYOUT}|{_ZONE})?").fullmatch
