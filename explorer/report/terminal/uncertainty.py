"""The chance of meeting the targets, and the inputs that matter most."""

from explorer import wording
from explorer.report import uncertainty as words
from explorer.report.terminal import answer
from explorer.report.terminal.answer import Parts
from explorer.report.terminal.parts import heading, indented, show, table, text
from explorer.result.result import Result

BESIDE_AN_ANSWER, ALONE = 5, 25  # inputs listed


def section(result: Result) -> Parts:
    yield from _confidence(result)
    yield from _effects(result, BESIDE_AN_ANSWER)


def show_sensitivity(result: Result) -> None:
    """The answer in brief, and its effects at length."""
    parts = (answer.headline, answer.diagnosis, answer.design, answer.requirements, _confidence)
    show([*(part for section in parts for part in section(result)), *_effects(result, ALONE)])


def _confidence(result: Result) -> Parts:
    if result.confidence:
        yield heading("With uncertain inputs")
        yield from map(indented, words.confidence_sentences(result, result.confidence))


def _effects(result: Result, most: int) -> Parts:
    if failures := words.of_kind(result, "failure"):
        shown = failures[:most]
        yield heading("What matters most" + (f" (top {most} of {len(failures)})" if len(failures) > most else ""))
        figure = "The job's time" if words.is_job(result) else "Downtime a year"
        yield indented(text(f"{figure} with {words.swing_words(shown)}.", "dim"))
        rows = [
            (
                words.label(effect, shown),
                words.value_words(effect, effect.value),
                *words.end_words(result, effect),
                words.limit_words(effect),
            )
            for effect in shown
        ]
        limited = any(effect.floor or effect.ceiling for effect in shown)
        columns = ["input", ">value", ">at low", ">at high", "holds while"][: 4 + limited]
        yield table(columns, [row[: len(columns)] for row in rows])
    if loads := words.of_kind(result, "load"):
        yield heading("Room for load" + (f" (the tightest {most} of {len(loads)})" if len(loads) > most else ""))
        yield table(
            ["input", ">value", "holds while"],
            [(e.key, words.value_words(e, e.value), words.limit_words(e)) for e in loads[:most]],
        )
    if result.best and not result.sensitivity and most == ALONE:
        none = f"No input was found to change this design's downtime of {wording.downtime(result.best.unavailability)}."
        yield heading(none if result.best.tiers else "The spec has no tiers, so there is no downtime to explain.", "")
