"""What matters most: the tornado chart, and how far each input may move."""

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
    bars = [
        Bar(
            words.label(effect, drawn),
            (words.value_words(effect, effect.low), words.value_words(effect, effect.high)),
            (low, high),
        )
        for effect in drawn
        if (low := effect.unavailability_at_low) is not None and (high := effect.unavailability_at_high) is not None
    ]
    body = render(
        "sections/sensitivity.html",
        first=failures[0].key if failures else None,
        swing=words.swing_words(drawn),
        chart=tornado(bars, result.best.unavailability, result.target) if bars else "",
        top=_failures(failures[:5]) if failures else "",
        rest=_failures(failures[5:LISTED]) if failures[5:] else "",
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


def _failures(effects: list[Effect]) -> str:
    rows = [
        (
            effect.key,
            words.value_words(effect, effect.value),
            Cell(
                words.downtime_words(effect.unavailability_at_low), note=f"at {words.value_words(effect, effect.low)}"
            ),
            Cell(
                words.downtime_words(effect.unavailability_at_high), note=f"at {words.value_words(effect, effect.high)}"
            ),
            words.limit_words(effect),
        )
        for effect in effects
    ]
    return table(["Input", ">Value", ">Downtime, low", ">Downtime, high", ">Holds while"], rows, stacked=True)
