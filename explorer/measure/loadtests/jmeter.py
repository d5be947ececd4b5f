"""The table that JMeter's Aggregate Report and Summary Report save. Its header is optional, and translated."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from explorer.errors import quoted
from explorer.measure import tables
from explorer.measure.loadtests.output import Output, stated
from explorer.measure.loadtests.run import Run, statistic

NAME = "JMeter"
MORE_PERCENTILES = "Set it as aggregate_rpt_pct3 in user.properties, and save the Aggregate Report with its header."

_TOTAL = {"total", "gesamt", "toplam", "总体", "總計", "合計", "총계"}
_HEADERS = (
    ("label", "samples", "error", "throughput"),
    ("samplerlabel", "aggregatereportcount", "aggregatereporterror", "aggregatereportrate"),
)
"""In English, and as old versions and the plugins' command line write it."""
_SECONDS = {"": 1, "sec": 1, "min": 60, "hour": 3600}
_SUMMARY_ERRORS, _AGGREGATE_ERRORS = 6, (7, 9)
"""Where the column of errors is in each report. The aggregate has three percentiles, or in old versions one."""


@dataclass(frozen=True)
class Columns:
    label: int
    samples: int
    errors: int
    rate: int
    latency: dict[str | None, int]
    width: int
    cautions: tuple[str, ...] = ()


def read(output: Output) -> Iterator[Run]:
    if "%" not in output.raw or not (columns := _columns(output)):
        return
    rows = [
        row
        for row in tables.rows(output.lines, output.file)
        if len(row.cells) > columns.samples and _whole(row.cells[columns.samples]) is not None
    ]
    above: list[tables.Row] = []  # since the last total
    for row in rows:
        if len(row.cells) < columns.width:
            raise output.cut_off(row.line, "JMeter", "the end of a row")
        if tables.key(row.cells[columns.label]) in _TOTAL or (row is rows[-1] and _sums_up(row, above, columns)):
            yield _run(output, row, columns, _whole(row.cells[columns.samples]) or 0)
            above = []
        else:
            above.append(row)
    if above or not rows:
        raise output.cut_off(rows[-1].line if rows else 1, "JMeter", 'its "TOTAL" row')


def _sums_up(last: tables.Row, rows: list[tables.Row], columns: Columns) -> bool:
    """Whether a row is the total of others, in any language. Labels often have equal counts, so those prove little."""

    def figures(at: int) -> list[int]:
        return [_whole(row.cells[at]) or 0 for row in (last, *rows)]

    samples, *parts = figures(columns.samples)
    longest = figures(columns.latency["max"]) if rows and "max" in columns.latency else [0, 0]
    return samples == sum(parts) and longest[0] == max(longest[1:])


def _known_header(keys: list[str]) -> list[int]:
    """The places of the label, the samples, the errors and the rate, or none."""
    return next(([*map(keys.index, names)] for names in _HEADERS if set(names) <= set(keys)), [])


def _columns(output: Output) -> Columns | None:
    if table := tables.find_table(output.lines, output.file, _known_header):
        label, samples, errors, rate = _known_header([*map(tables.key, table.header)])
        latency = {_statistic(heading): at for at, heading in enumerate(table.header)}
        return Columns(label, samples, errors, rate, latency, len(table.header))
    if not re.search(r'[0-9] ?%"? ?[,;\t|] ?"?[0-9.,]', output.raw):
        return None
    header: list[str] = []
    for row in tables.rows(output.lines[: tables.HEAD_LINES], output.file):
        if at := _errors_column(row.cells):
            return _by_position(at, header if len(header) == len(row.cells) else [], len(row.cells))
        header = row.cells if sum("%" in cell for cell in row.cells) else header
    return None


def _errors_column(cells: list[str]) -> int | None:
    """In a row of figures: a label, whole numbers, a percentage, and at least two rates."""
    at = next((at for at, cell in enumerate(cells) if at and cell.strip().endswith("%")), 0)
    wholes = cells[1 : at - 1] if at == _SUMMARY_ERRORS else cells[1:at]
    fits = at in (_SUMMARY_ERRORS, *_AGGREGATE_ERRORS) and at <= len(cells) - 3
    return at if fits and all(_whole(cell) is not None for cell in wholes) else None


def _by_position(errors: int, header: list[str], width: int) -> Columns:
    if errors == _SUMMARY_ERRORS:
        return Columns(0, 1, errors, errors + 1, {"mean": 2, "max": 4}, width)
    names = header[4 : errors - 2] or ["90%", "95%", "99%"][: errors - 6]
    latency = {"mean": 2, "p50": 3, "max": errors - 1} | {_statistic(name): at for at, name in enumerate(names, 4)}
    caution = "JMeter's table has no header, so its percentiles are taken to be the default ones: 90, 95 and 99."
    return Columns(0, 1, errors, errors + 1, latency, width, () if header else (caution,))


def _statistic(heading: str) -> str | None:
    rank = re.search(r"[0-9]+(?:[.,][0-9]+)?", heading)
    return statistic(rank[0] if rank else heading.rpartition("_")[2])


def _whole(cell: str) -> int | None:
    """A count or a time in milliseconds, whose thousands a spreadsheet may have grouped."""
    found = re.fullmatch(r"(-?[0-9]{1,19}(?:[.,' \xa0\u202f][0-9]{3}){0,6})(?:[.,]0{1,2})?", cell.strip())
    if found:
        return int(re.sub(r"[^-0-9]", "", found[1]))
    value = tables.number(cell.strip(), "")
    return None if value is None or value % 1 else int(value)


def _run(output: Output, row: tables.Row, columns: Columns, samples: int) -> Run:
    errors, (rate, _, per) = row.cells[columns.errors].strip(), row.cells[columns.rate].strip().partition("/")
    failed, sent = tables.number(errors.removesuffix("%").strip(), ""), tables.number(rate, "")
    if failed is None or sent is None or per not in _SECONDS:
        found = quoted(errors if failed is None else row.cells[columns.rate])
        raise output.error(row.line, f"{found} is not a number. Save the table from JMeter again.")
    failed /= 100 if errors.endswith("%") else 1
    if not 0 <= failed <= 1:
        raise output.error(row.line, f"{quoted(errors)} is not a share of errors. Write it with its % sign.")
    times = {name: _whole(row.cells[at]) for name, at in columns.latency.items() if samples}
    return Run(
        tool="jmeter",
        line=row.line,
        throughput=sent / _SECONDS[per] * (1 - failed),
        requests=samples,
        errors=round(samples * failed),
        error_share=failed,
        latency_ms=stated({name: None if time is None else float(time) for name, time in times.items()}),
        cautions=columns.cautions,
    )
