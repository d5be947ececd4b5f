"""A row for each time that a node went down or came back."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterator
from functools import lru_cache

from explorer.errors import quoted
from explorer.measure.incidents.format import STATES, Format, Incident, Log, column_like
from explorer.measure.periods import UNITS, words_of
from explorer.measure.records import Record
from explorer.measure.tables import number

_TIME = ("(?:event)?(?:time|timestamp|datetime|ts|at|when)|occurredat|createdat|t", "(?:event)?date|day")
_BEGINNINGS = {"start", "started", "begin"}
_CLOSINGS = {"resolve", "resolved", "fixed", "close", "closed"}
_ENDS = _CLOSINGS | set(
    "end ended up ok online recover recovered recovery restore restored repair repaired "
    "clear cleared healthy ready available operational".split()
)
_STARTS = _BEGINNINGS | set(
    "down fail failed failure fault outage offline open opened trigger triggered firing "
    "problem crash crashed critical unhealthy unavailable unreachable".split()
)

Event = tuple[float, bool, int, Record]
"""Its time, whether it is a start, its line and its row."""


def _kinds(columns: Collection[str]) -> list[str]:
    return [column for column in STATES if column in columns]


@lru_cache(256)
def _goes_down(event: str) -> bool | None:
    words = set(words_of(event))
    if words & _ENDS:
        return "not" in words or bool(words & {"failed", *_BEGINNINGS})
    return True if words & _STARTS else None


def _meanings(events: set[str]) -> dict[str, bool | None]:
    """Beside `crash`, or `down` and `up`, a bare `started` is the node's start and not an outage's."""
    meanings = {event: _goes_down(event) for event in events}
    bare = {event for event in events if event in _BEGINNINGS}
    if any(meanings[event] for event in events - bare) and ("up" in events or False not in meanings.values()):
        return meanings | dict.fromkeys(bare, False)
    return meanings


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
    events = [log.cell(record, kind)[:60].lower() for _, record in records.body]
    meanings = _meanings(set(events))
    timelines: dict[tuple[str, ...], list[Event]] = defaultdict(list)
    for (line, record), event in zip(records.body, events, strict=True):
        at, down = log.time(line, record, time, date), meanings[event]
        if at is None or down is None:
            yield Incident(line, record, at, at, "no time" if at is None else "neither a start nor an end")
        else:
            timelines[tuple(log.cell(record, c).casefold() for c in (log.node, *fault))].append(
                (at, down, line, record)
            )
    if not timelines and events:
        raise records.error("no event is a start or an end. Name them down and up, or start and end.", None, kind)
    if unknown := sorted(event for event, down in meanings.items() if event and down is None):
        names = ", ".join(map(quoted, unknown[:5])) + ", ..." * (len(unknown) > 5)
        log.warnings.append(f"These events are left out: {names}. If they start or end outages, name them down or up.")
    found = [incident for own in timelines.values() for incident in _outages(own)]
    # In a list of tickets whose end column was not recognised, the status would pass for an event.
    stray = sum(bool(one.flaw) and log.cell(one.record, kind).lower() in _CLOSINGS for one in found)
    if 2 * stray > len(found):
        remedy = "If each row is a whole incident, give it a column called end or duration."
        raise records.error(f"most rows close an incident that no row opens. {remedy}", None, kind)
    yield from found


def _outages(events: list[Event]) -> list[Incident]:
    """Each start has an end of its own only if that leaves none of either over."""
    nested = list(_paired(events, nested=True))
    return list(_paired(events, nested=False)) if any(one.flaw or one.end is None for one in nested) else nested


def _paired(events: list[Event], *, nested: bool) -> Iterator[Incident]:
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
