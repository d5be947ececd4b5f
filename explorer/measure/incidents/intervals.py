"""A row for each incident, with its start and its end or duration."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from explorer.errors import quoted
from explorer.measure.incidents.format import STATES, Format, Incident, Log, column_like
from explorer.measure.periods import UNITS, length, unit_in
from explorer.measure.records import Record
from explorer.measure.tables import number
from explorer.measure.times import is_bare_date, is_time_of_day
from explorer.wording import counted

_OF = "(?:incident|outage|downtime|down|impact|event|fault|failure|actual|date|time|datetime)?"
_AT = "(?:at|on|time|datetime|dateandtime|timestamp|ts|dt)?"
_BEGAN = (
    "start|started|starts|begin|began|from",
    "failed|failure|down|downsince|wentdown|occurred",
    "detected|opened|open|reported|created",
)
_ENDED = (
    "end|ended|ends|finish|finished|stop|to|until",
    "restored|recovered|recovery|repaired|up|backup|fixed",
    "resolved|resolution",
    "closed|close",
)
_START = [f"{_OF}(?:{verbs}){at}" for verbs in _BEGAN for at in (_AT, "date")]
_END = [f"{_OF}(?:{verbs}){at}" for verbs in _ENDED for at in (_AT, "date")]
_WHEN = ("timestamp|datetime|when|time", "(?:incident|outage)?date|day")
_DURATION = (
    "(?:incident|outage|downtime|total|repair)?(?:duration|length)",
    "(?:total)?downtime|ttr|timeto(?:repair|resolve|restore|recover|recovery|resolution)|repairtime",
    "(?:recovery|resolution)time(?:in)?(?:sec|min|hour|hr|day)[a-z]*|(?:seconds|minutes|hours)to(?:resolve|repair)",
    "(?:outage|down)?(?:minutes|mins|hours|seconds)(?:down)?",
)
_DIGITS = re.compile(r"\d")
_CLOSED = re.compile(r"resolved|closed|done|fixed|completed|postmortem", re.IGNORECASE)
_UP, _DOWN = {"up", "online", "available", "operational"}, {"down", "offline", "unavailable", "outage"}
_UNWATCHED = {"paused", "started", "unmonitored"}


def _fits(columns: Collection[str]) -> bool:
    start, end, duration = _columns(columns)
    return bool(start and (end or duration))


def _columns(columns: Collection[str]) -> tuple[str, str, str]:
    """Those of the start, the end and the duration."""
    times = [column for column in columns if "update" not in column and not column_like([column], *_DURATION)]
    start = column_like(times, *_START, *_WHEN)
    if not start and "downtime" in columns and "uptime" in columns:  # otherwise both are lengths
        return "downtime", "uptime", ""
    end = column_like((column for column in times if not column.startswith("uptime")), *_END)
    return start, end, column_like(columns, *_DURATION)


def incidents(log: Log) -> Iterable[Incident]:
    found = list(_rows(log))
    state = next((name for name in STATES if name in log.records.headings and _is_timeline(log, found, name)), "")
    no_outage = _UP | _UNWATCHED
    return (one._replace(flaw="not down") if log.cell(one.record, state).lower() in no_outage else one for one in found)


def _is_timeline(log: Log, rows: list[Incident], state: str) -> bool:
    """Whether the times up have rows too, as a monitor lists them: one begins as a time down ends."""
    ups = {one.start // 60 for one in rows if one.start is not None and log.cell(one.record, state).lower() in _UP}
    ends = (one.end // 60 for one in rows if ups and one.end and log.cell(one.record, state).lower() in _DOWN)
    return any(ups & {minute - 1, minute, minute + 1} for minute in ends)


def _rows(log: Log) -> Iterator[Incident]:
    columns = _without_prose(log)
    start, end, duration = _columns(columns)
    others = [column for column in columns if column not in (start, end) and "update" not in column]
    start, start_date = _with_date(log, start, others, *_START[1::2], _WHEN[1])
    end, end_date = _with_date(log, end, others, *_END[1::2])
    second_start, second_end = column_like(others, "createdat"), column_like(others, "closed(?:at|on)?")
    second_end = second_end if all(len(cell) > 5 for cell in _filled(log, second_end)) else ""  # not a flag
    if start.endswith("date") and (clock := column_like(others, "time")):
        start, start_date = clock, start
    log.settle_dates(start, end, start_date, end_date)
    first_start = start if any(_filled(log, start)) else second_start
    log.by_day = all(is_bare_date(cell) for column in (first_start, end) for cell in _filled(log, column))
    at_odds = []
    for line, record in log.records.body:
        began = log.time(line, record, start if log.cell(record, start) else second_start, start_date)
        own_date = log.cell(record, end_date)
        ended = log.time(
            line, record, end if log.cell(record, end) else second_end, end_date if own_date else start_date
        )
        if began is not None and (ended is None or log.by_day):
            hours = _duration(log, line, record, duration)
            ended = ended if hours is None else began + 3600 * hours
        elif began is not None and ended is not None:
            if ended < began and not own_date and is_time_of_day(log.cell(record, end)):
                ended += 24 * 3600
            stated = _length(log, record, duration)
            if stated is not None and not math.isclose(stated, (ended - began) / 3600, rel_tol=0.25, abs_tol=0.1):
                at_odds.append(line)
        closed = ended is None and _CLOSED.fullmatch(log.cell(record, log.records.first(["status", "state"])))
        unknown = ended is None and (closed or not end)
        yield Incident(line, record, began, ended, "no end" if unknown else "")
    if at_odds:
        first, last, stated_in = (quoted(log.records.headings[column]) for column in (start, end, duration))
        log.warnings.append(
            f'"{stated_in}" is not the time from "{first}" to "{last}" in {counted(len(at_odds), "row")}, '
            f'from line {at_odds[0]}. To use it in place of the end, rename "{last}".'
        )


def _filled(log: Log, column: str) -> Iterator[str]:
    return filter(None, (log.cell(record, column) for _, record in log.records.body))


def _without_prose(log: Log) -> list[str]:
    """The columns, apart from those that are only named like times, as a ticket's `Resolution` is."""
    columns = list(log.records.headings)
    while True:
        texts = {column: list(islice(_filled(log, column), 100)) for column in _columns(columns)}
        prose = {column for column, cells in texts.items() if cells and not any(map(_DIGITS.search, cells))}
        if not prose or not _fits(rest := [column for column in columns if column not in prose]):
            return columns
        columns = rest


def _with_date(log: Log, column: str, others: list[str], *dates: str) -> tuple[str, str]:
    """The column of a time, and that of its date in case it holds only the time of day."""
    clock = re.sub("date|day", "time", column)
    if clock in others and is_time_of_day(next(_filled(log, clock), "")):
        return clock, column
    own = [name for word in ("date", "day") if (name := column.replace("time", word)) in others]
    return column, own[0] if own else column_like(others, *dates)


def _length(log: Log, record: Record, column: str) -> float | None:
    if not (text := log.cell(record, column)):
        return None
    heading = log.records.headings[column]
    in_minutes = ":" in text and re.search(r"(?<!:)mm:ss", heading.lower())
    return length(text, log.records.decimal, UNITS["min"] if in_minutes else unit_in(heading) or log.unit)


def _duration(log: Log, line: int, record: Record, column: str) -> float | None:
    if not (text := log.cell(record, column)):
        return None
    hours = _length(log, record, column)
    if hours is None and number(text, log.records.decimal) is not None:
        message = f"{quoted(text)} has no unit. Say what it counts with --unit min, h or s (in a spec, unit)."
        raise log.records.error(message, line, column)
    if hours is None or abs(hours) > 1e6:
        message = f"{quoted(text)} is not a duration. Write, for example, 90min, 1h 30m or 1:30:00."
        raise log.records.error(message, line, column)
    return hours


FORMAT = Format("table of incidents", _fits, incidents)
