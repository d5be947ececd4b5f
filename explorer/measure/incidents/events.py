"""A row for each time that a node went down or came back."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterator
from functools import lru_cache

from explorer.measure.incidents.format import Format, Incident, Log, column_like
from explorer.measure.periods import UNITS, words_of
from explorer.measure.records import Record
from explorer.measure.tables import number

_TIME = ("(?:event)?(?:time|timestamp|datetime|ts|at|when)|occurredat|createdat|t", "(?:event)?date|day")
_KIND = ("eventtype", "event", "state", "status", "action", "transition", "type", "kind")
_ENDS = set(
    "end ended up ok online resolve resolved recover recovered recovery restore restored repair repaired "
    "fixed clear cleared close closed healthy ready available operational".split()
)
_STARTS = set(
    "start started begin down fail failed failure fault outage offline open opened trigger triggered firing "
    "problem crash crashed critical unhealthy unavailable unreachable".split()
)


def _kinds(columns: Collection[str]) -> list[str]:
    return [column for column in _KIND if column in columns]


@lru_cache(256)
def _goes_down(event: str) -> bool | None:
    words = set(words_of(event))
    if words & _ENDS:
        return "not" in words or bool(words & {"start", "started", "begin"})
    return True if words & _STARTS else None


def incidents(log: Log) -> Iterator[Incident]:
    records = log.records
    time, date = column_like(records.headings, *_TIME), column_like(records.headings, _TIME[1])
    kind = max(
        _kinds(records.headings),
        key=lambda column: len({_goes_down(record.get(column, "")[:60]) for _, record in records.body} - {None}),
    )
    # A node can have two faults at once, each with its own end, where the log says which fault an event is of.
    fault = [
        column for column in records.headings if re.match("faulttype|(?:incident|fault|alert)(?:id|name)$", column)
    ]
    _assume_days(log, time, kind)
    log.settle_dates(time, date)
    timelines: dict[tuple[str, ...], list[tuple[float, bool, int, Record]]] = defaultdict(list)
    for line, record in records.body:
        at, down = log.time(line, record, time, date), _goes_down(record.get(kind, "")[:60])
        if at is None or down is None:
            yield Incident(line, record, at, at, "no time" if at is None else "neither a start nor an end")
        else:
            timelines[tuple(log.cell(record, c).casefold() for c in (log.node, *fault))].append(
                (at, down, line, record)
            )
    if not timelines and any(records.body):
        raise records.error("no event is a start or an end. Name them down and up, or start and end.", None, kind)
    for node, events in timelines.items():
        yield from _paired(events, nested=any(node[1:]) or _balanced(events))


def _balanced(events: list[tuple[float, bool, int, Record]]) -> bool:
    return 2 * sum(down for _, down, _, _ in events) == len(events)


def _paired(events: list[tuple[float, bool, int, Record]], *, nested: bool) -> Iterator[Incident]:
    """If `nested`, each start has an end of its own. Otherwise an end closes all, as after repeated alarms."""
    moments: dict[float, list[tuple[bool, int, Record]]] = defaultdict(list)
    for at, down, line, record in events:
        moments[at].append((down, line, record))
    begun: deque[Incident] = deque()
    for at in sorted(moments):
        # Rows come in any order, so at one instant an end goes first only if there is something for it to end.
        ends_first = bool(begun)
        for down, line, record in sorted(moments[at], key=lambda event: event[0] == ends_first):
            if down:
                begun.append(Incident(line, record, at, None))
            elif not begun:
                yield Incident(line, record, at, at, "an end with no start")
            else:
                for _ in range(1 if nested else len(begun)):
                    yield begun.popleft()._replace(end=at)
    yield from begun


def _assume_days(log: Log, time: str, kind: str) -> None:
    """The published InfiniteHBD fault trace, known by its columns and events, counts days without saying so."""
    first = next((record for _, record in log.records.body), {})
    count = number(first.get(time, "").strip(), log.records.decimal)
    known = (log.node, time, kind) == ("nodeid", "eventtime", "eventtype") and first.get(kind, "").lower().startswith(
        "fault_"
    )
    if known and count is not None and count < 1e5 and not log.unit:
        log.unit = UNITS["d"]
        log.warnings.append("event_time is read as days, as in the InfiniteHBD trace. If that is wrong, add --unit.")


FORMAT = Format("start and end events", lambda columns: column_like(columns, *_TIME) and _kinds(columns), incidents)
