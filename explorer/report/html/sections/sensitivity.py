"""What matters most: the tornado chart, and how far each input may move."""

from explorer import wording
from explorer.report import reading
from explorer.report import uncertainty as words
from explorer.report.charts.tornado import Bar, tornado
from explorer.report.html import Cell, Section, render, table
from explorer.result.result import Result
from explorer.result.uncertainty import Effect

ORDER = 56
DRAWN, LISTED = 12, 300


def section(result: Result) -> Section | None:
    if not result.best or not result.sensitivity:
        return None
    failures, loads = words.of_kind(result, "failure"), words.of_kind(result, "load")
    drawn = failures[:DRAWN]
    body = render(
        "sections/sensitivity.html",
        first=failures[0].key if failures else None,
        swing=words.swing_words(drawn),
        chart=_chart(result, drawn),
        job=words.is_job(result),
        top=_failures(result, failures[:5]) if failures else "",
        rest=_failures(result, failures[5:LISTED]) if failures[5:] else "",
        more=len(failures[5:LISTED]),
        loads=table(
            ["Input", ">Value", ">Holds while"],
            [(e.key, words.value_words(e, e.value), words.limit_words(e)) for e in loads[:LISTED]],
            stacked=True,
        )
        if loads
        else "",
    )
    return Section(
        "sensitivity",
        "What matters most",
        body,
        link="Sensitivity",
        style="#sensitivity td { overflow-wrap: anywhere; }",
    )


def _chart(result: Result, effects: list[Effect]) -> str:
    assert result.best
    bars, job = [], words.is_job(result)
    for effect in effects:
        low, high = effect.job_hours_at_low, effect.job_hours_at_high
        if not job:
            low, high = _hours(effect.unavailability_at_low), _hours(effect.unavailability_at_high)
        if low is not None and high is not None:
            values = words.value_words(effect, effect.low), words.value_words(effect, effect.high)
            bars.append(Bar(words.label(effect, effects), values, (low, high)))
    if not bars:
        return ""
    if result.best.job_hours is not None:
        return tornado(bars, result.best.job_hours, reading.wanted(result, "job"), "The job's time")
    return tornado(bars, result.best.unavailability * wording.YEAR, _hours(result.target), "Downtime a year")


def _hours(down: float | None) -> float | None:
    return None if down is None else down * wording.YEAR


def _failures(result: Result, effects: list[Effect]) -> str:
    rows: list[tuple[str | Cell, ...]] = [
        (
            effect.key,
            words.value_words(effect, effect.value),
            *(
                Cell(reached, note=f"at {words.value_words(effect, end)}")
                for reached, end in zip(words.end_words(result, effect), (effect.low, effect.high), strict=True)
            ),
            words.limit_words(effect),
        )
        for effect in effects
    ]
    figure = "Job time" if words.is_job(result) else "Downtime"
    return table(["Input", ">Value", f">{figure}, low", f">{figure}, high", ">Holds while"], rows, stacked=True)
