"""An incident log to the outages within a window, and the means that follow from them."""

import math
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from explorer.errors import quoted
from explorer.measure.filters import Condition, Filter
from explorer.measure.incidents import events, intervals, statuspage
from explorer.measure.incidents.estimate import Estimate, mean_repair_time, mean_up_time, merged
from explorer.measure.incidents.format import Format, Incident, Log
from explorer.measure.incidents.planned import Planned
from explorer.measure.periods import UNITS, unit_in
from explorer.measure.records import Records, open_records
from explorer.measure.times import Calendar, zone_of
from explorer.wording import counted

FORMATS = (statuspage.FORMAT, intervals.FORMAT, events.FORMAT)
MOST_ROWS = 500_000
ALL_AS_ONE = "none"
SHORTEST_DAY = 23 * 3600

_UNKNOWN = (
    "this is no incident log that explore knows. Give CSV or JSON with the columns start and end, "
    "start and duration, or node, time and event; or Statuspage's incidents.json."
)
_NODES = [
    f"{thing}{ending}"
    for thing in "node host server machine instance vm device asset zone service system component monitor site".split()
    for ending in ("", "id", "name")
]


class Query(NamedTuple):
    """How to read a log. docs/incidents.md describes each part."""

    nodes: int | None = None
    start: str | None = None
    end: str | None = None
    where: tuple[Condition, ...] = ()
    per: str | None = None
    with_maintenance: bool = False
    timezone: str | None = None
    day_first: bool | None = None
    unit: str | None = None


@dataclass(frozen=True)
class History:
    """What a log shows."""

    format: str
    rows: int
    incidents: int
    """Those that were used, before overlaps were merged."""
    left_out: dict[str, int]
    per: str | None
    nodes: int
    nodes_that_failed: int | None
    start: str
    end: str
    window_hours: float
    outages: int
    downtime_hours: float
    mtbf: Estimate
    mttr: Estimate | None
    warnings: list[str]


def read_log(path: Path) -> Records:
    """All rows, to be gone through any number of times. Raises `InputError` for an unknown or damaged file."""
    with open_records(path, _format_of, _UNKNOWN) as records:
        rows = list(islice(records.body, MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise records.error(f"the log is past the limit of {MOST_ROWS:,} rows. Export a shorter period.")
    return replace(records, body=rows)


def _format_of(columns: Collection[str]) -> Format | None:
    return next((kind for kind in FORMATS if kind.fits(columns)), None)


def history_of(records: Records, query: Query = Query()) -> History:  # noqa: B008
    """Raises `InputError` for a time that cannot be read, and for a query that does not fit the log."""
    kind = _format_of(records.headings) or intervals.FORMAT
    log = _log(records, kind, query)
    incidents = sorted(kind.incidents(log), key=lambda incident: incident.line)
    start, end = _window(log, incidents, query)
    wanted = Filter(records, query.where)
    spans, left_out = _spans(log, incidents, wanted, start, end, query)
    nodes = _fleet(log, incidents, wanted, query)
    # Rows that do not say which of several nodes failed are taken to be of different nodes.
    anonymous = "" in spans and nodes > 1
    outages = [span for node, own in spans.items() for span in (own if anonymous and not node else _merged(log, own))]
    hours = [(last - first) / 3600 for first, last in outages]
    down, window = math.fsum(hours), (end - start) / 3600
    if not outages and left_out["no length"] + left_out["no end"] + left_out["ends before it starts"]:
        raise records.error("there are incidents, but none has a length. Give each an end or a duration.")
    if not outages and left_out["no start"] + left_out["no time"]:
        raise records.error("there are incidents, but none has a start. Give each the time that it began.")
    if down >= nodes * window * (1 - 1e-12):
        raise records.error("the outages leave no up time. Give the whole time that was watched, with --from and --to.")
    if anonymous:
        log.warnings.append("Overlaps of rows that name no node are not merged. If a column names it, give --per.")
    elif log.by_day and len(outages) > sum(len(merged(own)) for own in spans.values()):
        log.warnings.append("The starts have no time of day, so incidents shorter than a day are not merged.")
    if not outages:
        log.warnings.append("Nothing failed, so the MTBF is only a lower bound and there is no MTTR.")
    elif len(outages) < 30 and None in (query.start, query.end):
        log.warnings.append(
            "The window is cut to the first and last incident, which understates the MTBF. "
            "Give the time that was watched with --from and --to."
        )
    return History(
        format=kind.name,
        rows=sum(1 for _ in records.body),
        incidents=sum(map(len, spans.values())),
        left_out=dict(left_out.most_common()),
        per=records.headings.get(log.node) if log.node else None,
        nodes=nodes,
        nodes_that_failed=len(spans) if log.node else None,
        start=log.calendar.written(start),
        end=log.calendar.written(end),
        window_hours=window,
        outages=len(outages),
        downtime_hours=down,
        mtbf=mean_up_time(nodes * window - down, len(outages)),
        mttr=mean_repair_time(hours) if hours else None,
        warnings=records.warnings() + wanted.doubts() + log.warnings,
    )


def _merged(log: Log, spans: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Where only the day is known, short incidents all seem to begin at midnight, which is no overlap."""
    if not log.by_day:
        return merged(spans)
    days = merged(span for span in spans if span[1] - span[0] >= SHORTEST_DAY)
    starts = [first for first, _ in days]
    return days + [
        (first, last)
        for first, last in spans
        if last - first < SHORTEST_DAY and not ((at := bisect(starts, first)) and last <= days[at - 1][1])
    ]


def _log(records: Records, kind: Format, query: Query) -> Log:
    if query.timezone and not zone_of(query.timezone):
        raise records.error(f'"{quoted(query.timezone)}" is no time zone. Write, for example, Europe/Berlin or UTC+2.')
    if query.unit and query.unit.lower() not in UNITS:
        raise records.error(f'"{quoted(query.unit)}" is no unit of time. Write d, h, min, s or ms.')
    if query.per:
        node = "" if query.per.lower() == ALL_AS_ONE else records.named(query.per)
    else:
        filled = (name for name in _NODES if name in records.headings and any(row.get(name) for _, row in records.body))
        node = next(filled, "") if kind.per_node else ""
    calendar = Calendar(zone_of(query.timezone) if query.timezone else None, query.day_first, records.decimal)
    return Log(records, calendar, UNITS[query.unit.lower()] if query.unit else None, node, [])


def _window(log: Log, incidents: list[Incident], query: Query) -> tuple[float, float]:
    """What the user gave; otherwise all that the log spans, with the rows that are left out."""
    records, calendar = log.records, log.calendar
    if calendar.kinds == {"zoned", "local"} and not calendar.zone:
        log.warnings.append("Some times name no time zone and are read as UTC. If that is wrong, add --timezone.")
    if "counted" in calendar.kinds and len(calendar.kinds) > 1:
        raise records.error("some times are dates and some are bare counts. Write all in one way.")
    units = [unit_in(heading) for heading in records.headings.values()] if "counted" in calendar.kinds else []
    sound = [one for one in incidents if one.start is not None and (one.end is None or one.end >= one.start)]
    times = [time for one in sound for time in (one.start, one.end) if time is not None]
    ends = []
    for name, text, default in (("from", query.start, min), ("to", query.end, max)):
        if text is None and not times:
            raise records.error("the log has no incidents. Give the time that was watched, with --from and --to.")
        try:
            unit = (log.unit or next(filter(None, units), None)) if units or not times else None
            ends.append(default(times) if text is None else calendar.seconds(text, unit))
        except ValueError as error:
            raise records.error(f"{name}: {error}") from None
        if "counted" in calendar.kinds and len(calendar.kinds) > 1:
            like = "a count from the log's zero, such as 30d" if units else "a date, such as 2024-03-01"
            raise records.error(f"{name}: {quoted(text)} is not like the log's times. Write {like}.")
    if ends[0] >= ends[1]:
        raise records.error("the window is empty. Give --from and --to, with the earlier time first.")
    return ends[0], ends[1]


def _spans(
    log: Log, incidents: list[Incident], wanted: Filter, start: float, end: float, query: Query
) -> tuple[dict[str, list[tuple[float, float]]], Counter[str]]:
    """Each node's incidents, clipped to the window, and a count of the others by reason."""
    spans, left_out, planned = defaultdict(list), Counter[str](), Planned(log.records)
    still_open, backwards = [], []
    for incident in incidents:
        reason = wanted.refusal(incident.record)
        if not reason and not query.with_maintenance and planned(incident.record):
            reason = "planned maintenance"
        if reason := reason or _flaw(incident, start, end):
            left_out[reason] += 1
            backwards += [incident.line] * (reason == "ends before it starts")
        elif incident.start is not None:
            last = end if incident.end is None else min(incident.end, end)
            spans[log.cell(incident.record, log.node).casefold()].append((max(incident.start, start), last))
            still_open += [incident.line] * (incident.end is None)
    for lines, what in (
        (still_open, "Still open, and counted as down to the end of the window"),
        (backwards, "Left out for ending before the start"),
    ):
        if lines:
            log.warnings.append(f"{what}: {counted(len(lines), 'incident')}, from line {lines[0]}.")
    return spans, left_out


def _flaw(incident: Incident, start: float, end: float) -> str:
    if incident.start is None:
        return incident.flaw or "no start"
    last = incident.end if incident.end is not None else incident.start if incident.flaw else math.inf
    if incident.start > end or max(last, incident.start) < start:
        return "outside the window"
    if incident.flaw:
        return incident.flaw
    if last <= incident.start:
        return "no length" if last == incident.start else "ends before it starts"
    if min(last, end) - max(incident.start, start) < 1e-6:
        return "still open" if incident.end is None else "outside the window"
    return ""


def _fleet(log: Log, incidents: list[Incident], wanted: Filter, query: Query) -> int:
    """A node counts even if all its rows are left out, unless it is a filter on its name that does so."""
    if not log.node:
        return query.nodes or 1
    names = {log.cell(one.record, log.node).casefold() for one in incidents if not wanted.refusal(one.record, log.node)}
    picked = {log.cell(one.record, log.node).casefold() for one in incidents if not wanted.refusal(one.record)}
    column = quoted(log.records.headings.get(log.node))
    if query.nodes is None and len(names) > 1:
        log.warnings.append(
            f"Only the {len(names):,} that appear under {column} are counted. "
            "If others never failed, give the number of all with --nodes."
        )
        if len(picked) < len(names):
            log.warnings.append(
                f"The filter drops every row of {len(names) - len(picked):,} of them, which count as never failed. "
                "If it picks nodes, give their number with --nodes."
            )
    elif query.nodes and query.nodes < len(picked):
        raise log.records.error(
            f"{len(picked):,} different names appear under {column}, and nodes is {query.nodes:,}. "
            f"Count every node, or take the log as of one service with --per {ALL_AS_ONE}."
        )
    return query.nodes or max(len(names), 1)
