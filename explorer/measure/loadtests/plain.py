"""A plain table with a run in each row: throughput, and any of latency, errors, load and cluster size."""

import re
from collections.abc import Iterator

from explorer.errors import quoted
from explorer.measure import tables
from explorer.measure.loadtests.output import Output, milliseconds
from explorer.measure.loadtests.run import UNNAMED, Run, share, statistic

NAME = "a table with a throughput column"
MORE_PERCENTILES = "Add a column for it, with a heading such as p99_ms."

_RATE = r"(?:[rqt]ps|(?:req|reqs|requests?|op|ops|operations|queries|responses|transactions)(?:per)?(?:s|sec|second))"
_THROUGHPUT = re.compile(rf"(?:achieved|actual|measured|total|good)?(?:(?:throughput|goodput)(?:in)?{_RATE}?|{_RATE})")
_OFFERED = re.compile(rf"(?:offered|target)(?:load|rate|throughput)?{_RATE}?|rate")
_COUNT = re.compile(r"requests?|ops|operations|responses|transactions")
_UNITS = {"ns": "ns", "us": "us", "µs": "us", "μs": "us", "usec": "us", "microseconds": "us", "ms": "ms", "msec": "ms"}
_UNITS |= {"millis": "ms", "milliseconds": "ms", "s": "s", "sec": "s", "secs": "s", "seconds": "s"}
_FILLERS = {"latency", "lat", "response", "time", "percentile", "pct", "in", "line", "duration", "rt"}
_WORD = re.compile(r"p?\(?[0-9]+(?:[._,][0-9]+)?\)?(?:th|%)?|[^\W\d_]+")
_ERRORS = ("error share", "error rate", "error percent", "error pct", "errors", "error", "failures", "failed")
_OTHER_HEADING = re.compile(
    r"p\d\d|\d\dth|^9\d|latency|response|median|mean|avg|error|fail|nodes|cluster|servers|replicas|instances"
    r"|conn|concurr|clients|users|vus|threads|offered|target"
)
_SUMS = {"total", "sum", "grandtotal"}
_NOT_STATED = {"", "na", "null", "none", "nan"}


def read(output: Output) -> Iterator[Run]:
    table = tables.find_table(output.lines, output.file, _is_header)
    if not table:
        return
    keys = [tables.key(heading) for heading in table.header]
    rate = next(at for at, key in enumerate(keys) if _is_throughput(key))
    offered = next((at for at, key in enumerate(keys) if _OFFERED.fullmatch(key)), None)
    latency = {found[0]: (at, found[1]) for at, heading in enumerate(table.header) if (found := _latency(heading))}
    sent, failed = table.column("requests", "total requests", "samples"), table.column(*_ERRORS)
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


def _is_throughput(key: str) -> bool:
    return bool(_THROUGHPUT.fullmatch(key)) and not _COUNT.fullmatch(key)


def _is_header(keys: list[str]) -> bool:
    """A throughput and one more known column: a sentence that mentions throughput is no header."""
    known = [key for key in keys if not _is_throughput(key) and _OTHER_HEADING.search(key)]
    return any(map(_is_throughput, keys)) and len(known) >= max(1, len(keys) // 5)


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
    if not percent and not re.search("share|rate", heading):
        errors = _count(table, row, at) or 0
        return errors, share(errors, requests) if requests else None if errors else 0.0
    value = tables.number(cell.removesuffix("%").strip(), table.decimal)
    if value is None or not 0 <= (failed := value / (100 if percent else 1)) <= 1:
        raise table.error(row.line, f"{quoted(cell)} is not a share. Write, for example, 0.5% or 0.005.", at)
    return round(failed * requests) if requests else None if failed else 0, failed
