"""A row for each incident, with its start and its end or duration."""

import re
from collections.abc import Collection, Iterator

from explorer.errors import quoted
from explorer.measure.incidents.format import Format, Incident, Log, column_like
from explorer.measure.periods import length, unit_in
from explorer.measure.records import Record
from explorer.measure.tables import number
from explorer.measure.times import is_time_of_day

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
    "resolved|resolution|closed|close",
)
_START = [f"{_OF}(?:{verbs}){at}" for verbs in _BEGAN for at in (_AT, "date")]
_END = [f"{_OF}(?:{verbs}){at}" for verbs in _ENDED for at in (_AT, "date")]
_WHEN = ("timestamp|datetime|when|time", "(?:incident|outage)?date|day")
_DURATION = (
    "(?:incident|outage|downtime|total|repair)?(?:duration|length)",
    "(?:total)?downtime|ttr|timeto(?:repair|resolve|restore|recover|recovery|resolution)|repairtime",
    "(?:outage|down)?(?:minutes|mins|hours|seconds)(?:down)?",
)
_CLOSED = re.compile(r"resolved|closed|done|fixed|completed|postmortem", re.IGNORECASE)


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


def incidents(log: Log) -> Iterator[Incident]:
    start, end, duration = _columns(log.records.headings)
    others = [column for column in log.records.headings if column != start and "update" not in column]
    start_date = column_like(others, *_START[1::2], _WHEN[1])
    end_date = column_like((column for column in others if column != end), *_END[1::2])
    second_start = column_like(others, "createdat")
    if start.endswith("date") and (clock := column_like(others, "time")):
        start, start_date = clock, start
    log.settle_dates(start, end, start_date, end_date)
    for line, record in log.records.body:
        began = log.time(line, record, start if log.cell(record, start) else second_start, start_date)
        own_date = log.cell(record, end_date)
        ended = log.time(line, record, end, end_date if own_date else start_date)
        if began is not None and ended is None:
            hours = _duration(log, line, record, duration)
            ended = None if hours is None else began + 3600 * hours
        elif began and ended and ended < began and not own_date and is_time_of_day(log.cell(record, end)):
            ended += 24 * 3600
        closed = ended is None and _CLOSED.fullmatch(log.cell(record, log.records.first(["status", "state"])))
        unknown = ended is None and (closed or not end)
        yield Incident(line, record, began, ended, "no end" if unknown else "")


def _duration(log: Log, line: int, record: Record, column: str) -> float | None:
    if not (text := log.cell(record, column)):
        return None
    hours = length(text, log.records.decimal, unit_in(log.records.headings[column]) or log.unit)
    if hours is None and number(text, log.records.decimal) is not None:
        message = f"{quoted(text)} has no unit. Say what it counts with --unit min, h or s (in a spec, unit)."
        raise log.records.error(message, line, column)
    if hours is None or abs(hours) > 1e6:
        message = f"{quoted(text)} is not a duration. Write, for example, 90min, 1h 30m or 1:30:00."
        raise log.records.error(message, line, column)
    return hours


FORMAT = Format("table of incidents", _fits, incidents)
