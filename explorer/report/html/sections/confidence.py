"""The chance that the design meets its targets, and what a margin costs."""

from explorer import wording
from explorer.report import uncertainty as words
from explorer.report.html import Figure, Section, figures, render
from explorer.result.result import Result

ORDER = 15


def section(result: Result) -> Section | None:
    if not (found := result.confidence):
        return None
    required = f"{wording.percent(found.required, 9)} required" if found.required else ""
    shown = [Figure("Meets its targets in", words.chance_words(found.chance, found.draws), "of draws", required)]
    if found.margin_cost is not None and found.median_chance is not None:
        shown += [
            Figure("The margin costs", *words.margin_words(result, found)),
            Figure("Without the margin", words.chance_words(found.median_chance, found.draws), "of draws"),
        ]
    body = render(
        "sections/confidence.html",
        figures=figures(shown),
        sentences=list(words.confidence_sentences(result, found)),
        found=found,
    )
    return Section("confidence", "With uncertain inputs", body, link="Confidence")
