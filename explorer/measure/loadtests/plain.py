"""A plain table with a run in each row: throughput, and any of latency, errors, load and cluster size."""

import re
from collections.abc import Iterator

from explorer.errors import quoted
from explorer.measure import tables
from explorer.measure.loadtests.output import Output, milliseconds
from explorer.measure.loadtests.run import UNNAMED, Run, share, statistic

NAME = "a table with a throughput column"
MORE_PERCENTILES = "Add a column for it, with a heading such as p99_ms."

_THINGS = "(?:reqs?|requests?|ops?|operations|queries|responses|transactions)"
_RATE = rf"(?:[rqt]ps|{_THINGS}(?:per)?(?:s|sec|second))"
_ACHIEVED = "achieved|actual|measured|good"
_THROUGHPUT = re.compile(rf"(?:{_ACHIEVED}|total)?(?:(?:throughput|goodput)(?:in)?{_RATE}?|{_RATE})")
_OFFERED = re.compile(rf"(?:offered|target)(?:load|rate|throughput)?{_RATE}?|rate")
_COUNT = re.compile(rf"(?:{_ACHIEVED}|total)?{_THINGS}")
_PER_SECOND = re.compile(r"[/_ ]s\W*$", re.IGNORECASE)
_UNITS = {"ns": "ns", "us": "us", "µs": "us", "μs": "us", "usec": "us", "microseconds": "us", "ms": "ms", "msec": "ms"}
_UNITS |= {"millis": "ms", "milliseconds": "ms", "s": "s", "sec": "s", "secs": "s", "seconds": "s"}
_FILLERS = {"latency", "lat", "response", "time", "percentile", "pct", "in", "line", "duration", "rt"}
_WORD = re.compile(r"p?\(?[0-9]+(?:[._,][0-9]+)?\)?(?:th|%)?|[^\W\d_]+")
_SHARE = "share|rate|ratio|percent|percentage|pct"
_ERRORS = re.compile(
    rf"(?:total|num|http)?{_THINGS}?(?:err(?:or)?s?|fail(?:s|ed|ures?)?|non2xx){_THINGS}?(?:count|{_SHARE})?"
)
_SUCCESS = re.compile(rf"success\W*(?:%|_?(?:{_SHARE}))\W*", re.IGNORECASE)
_OTHER_HEADING = re.compile(
    r"p\d\d|\d\dth|^9\d|latency|response|median|mean|avg|error|fail|nodes|cluster|servers|replicas|instances"
    r"|conn|concurr|clients|users|vus|threads|offered|target"
)
_SUMS = {"total", "sum", "grandtotal"}
_NOT_STATED = {"", "na", "null", "none", "nan"}


def read(output: Output) -> Iterator[Run]:
    table = tables.find_table(output.lines, output.file, _is_header)
    if not table or (rate := _throughput_column(table)) is None:
        return
    keys = [tables.key(heading) for heading in table.header]
    offered = next((at for at, key in enumerate(keys) if _OFFERED.fullmatch(key)), None)
    latency = {found[0]: (at, found[1]) for at, heading in enumerate(table.header) if (found := _latency(heading))}
    sent = table.column("requests", "total requests", "request count", "reqs", "total reqs", "samples")
    sent, failed = None if sent == rate else sent, _errors_column(table)
    connections = table.column("connections", "concurrency", "clients", "users", "vus", "threads")
    nodes = table.column("nodes", "cluster size", "servers", "replicas", "instances")
    for row in table:
        if _SUMS & {tables.key(cell) for cell in row.cells}:
            continue
        requests = _count(table, row, sent)
        errors, error_share = _errors(table, row, failed, requests)
        times = {name: _time(table, row, at, unit) for name, (at, unit) in latency.items() if _is_stated(row, at)}
        if nodes is not None and not _count(table, row, nodes):
            raise table.error(row.line, "a run needs 1 node or more. Correct it, or remove the row.", nodes)
        yield Run(
            tool="table",
            line=row.line,
            throughput=table.number(row, rate) * (1 if "good" in keys[rate] else 1 - (error_share or 0)),
            requests=requests,
            errors=errors,
            error_share=error_share,
            latency_ms=times,
            offered=None if offered is None else tables.number(row.cells[offered].strip(), table.decimal),
            connections=_count(table, row, connections),
            nodes=_count(table, row, nodes),
        )


def _throughput_column(table: tables.Table) -> int | None:
    """Only the punctuation tells `req/s` from `reqs`, which is a count."""
    keys = [tables.key(_PER_SECOND.sub("persec", heading)) for heading in table.header]
    found = [at for at, key in enumerate(keys) if _THROUGHPUT.fullmatch(key) and not _COUNT.fullmatch(key)]
    for marked in ("good", _ACHIEVED):
        found = [at for at in found if re.match(marked, keys[at])] or found
    if len(found) > 1:
        names = " and ".join(f'"{quoted(table.header[at])}"' for at in found[:2])
        remedy = 'Rename the one that was not measured, for example to "offered".'
        raise table.error(table.line, f"both {names} may be the throughput. {remedy}")
    return found[0] if found else None


def _errors_column(table: tables.Table) -> int | None:
    """A share of errors, or else of successes, or else a count of errors."""
    headings = list(enumerate(table.header))
    errors = [at for at, heading in headings if _ERRORS.fullmatch(tables.key(_PER_SECOND.sub("persec", heading)))]
    shares = [at for at in errors if re.search(f"%|{_SHARE}", table.header[at].lower())]
    return next(iter(shares + [at for at, heading in headings if _SUCCESS.fullmatch(heading)] + errors), None)


def _is_header(keys: list[str]) -> bool:
    """A throughput and one more known column: a sentence that mentions throughput is no header."""
    rates = [key for key in keys if _THROUGHPUT.fullmatch(key) and key != "requests"]
    known = [key for key in keys if key not in rates and _OTHER_HEADING.search(key)]
    return bool(rates) and len(known) >= max(1, len(keys) // 5)


def _latency(heading: str) -> tuple[str, str] | None:
    """The statistic and the unit, if it has one, of a heading such as `p99_ms` or `Mean latency (s)`."""
    words = _WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100]).lower())
    units = [_UNITS[word] for word in words if word in _UNITS]
    rest = [word for word in words if word not in _UNITS and word not in _FILLERS]
    name = statistic(rest[0]) if len(rest) == 1 else None
    if not rest and {"latency", "lat", "response"} & set(words):
        name = UNNAMED
    return (name, units[0] if units else "") if name else None


def _is_stated(row: tables.Row, at: int) -> bool:
    return tables.key(row.cells[at]) not in _NOT_STATED


def _time(table: tables.Table, row: tables.Row, at: int, unit: str) -> float:
    cell = row.cells[at].strip().lower()
    if doubt := tables.ambiguity(cell, table.decimal):
        raise table.error(row.line, doubt, at)
    amount = cell.rstrip("abcdefghijklmnopqrstuvwxyzµμ ")
    value, own = tables.number(amount, table.decimal), cell[len(amount) :].strip()
    if value is not None and not own and not unit:
        remedy = f'Put it in the heading, such as "{quoted(table.header[at])} (ms)".'
        raise table.error(row.line, f"{quoted(cell)} has no unit. {remedy}", at)
    time = None if value is None else milliseconds(f"{value!r}{_UNITS.get(own, own) or unit}")
    if time is None:
        raise table.error(row.line, f"{quoted(cell)} is not a time. Write, for example, 12.5ms.", at)
    return time


def _count(table: tables.Table, row: tables.Row, at: int | None) -> int | None:
    if at is None or not _is_stated(row, at):
        return None
    if (value := table.number(row, at)) < 0 or value % 1:
        raise table.error(row.line, f"{quoted(row.cells[at])} is not a count. Write a whole number.", at)
    return int(value)


def _errors(
    table: tables.Table, row: tables.Row, at: int | None, requests: int | None
) -> tuple[int | None, float | None]:
    """The count and the share, from a column that holds either."""
    if at is None or not _is_stated(row, at):
        return None, None
    cell, heading = row.cells[at].strip(), table.header[at].lower()
    percent = cell.endswith("%") or bool(re.search("%|percent|pct", heading))
    if not percent and not re.search(_SHARE, heading):
        errors = _count(table, row, at) or 0
        return errors, share(errors, requests) if requests else None if errors else 0.0
    value = tables.number(cell.removesuffix("%").strip(), table.decimal)
    if value is None or not 0 <= (failed := value / (100 if percent else 1)) <= 1:
        raise table.error(row.line, f"{quoted(cell)} is not a share. Write, for example, 0.5% or 0.005.", at)
    if _SUCCESS.fullmatch(heading):
        failed = round(1 - failed, 12)
    return round(failed * requests) if requests else None if failed else 0, failed
