"""A batch job: where its time goes, and what another deadline would cost."""

from dataclasses import replace

from rich.text import Text

from explorer import wording
from explorer.report import words
from explorer.report.job_words import end_words, failure_words, paces, time_rows
from explorer.report.terminal.answer import Parts
from explorer.report.terminal.parts import heading, indented, table, text
from explorer.report.terminal.tradeoffs import top_of_ranking
from explorer.result.design import Design
from explorer.result.result import Result


def section(result: Result) -> Parts:
    if not result.job_time:
        return
    yield heading("Where the job's time goes")
    yield table(["", ">", ">"], time_rows(result.job_time))
    yield Text()
    yield indented(failure_words(result.job_time))
    yield from _front(result)
    yield from _ranking(result)


def _differences(design: Design, chosen: Design) -> str:
    """Without what follows from the rest: every node is needed, and the interval goes with the nodes and storage."""
    ((name, tier),) = design.tiers.items()
    own = chosen.tiers[name]
    same_place = tier.checkpoint and own.checkpoint and tier.checkpoint.storage == own.checkpoint.storage
    tier = replace(tier, needed=own.needed, checkpoint=own.checkpoint if same_place else tier.checkpoint)
    return words.change_words(replace(design, tiers={name: tier}), chosen)


def _front(result: Result) -> Parts:
    if not (best := result.best):
        return
    rows = []
    for deadline, design in paces(result):
        if design is None:
            rows.append([wording.duration(deadline), "", "", f"{words.none_found(result)}; {end_words(result)}"])
            break
        extra = "" if design is best else words.signed(design.cost - best.cost)
        differs = _differences(design, best) or "the chosen design"
        rows.append([wording.duration(deadline), wording.money(design.cost), extra, differs])
    yield heading(f"The price of time ({wording.counted(len(result.front), 'design')} on the front)")
    yield table([">deadline", f">{result.currency}/yr", ">change", "what differs"], rows)


def _ranking(result: Result) -> Parts:
    chosen = result.best or result.closest
    if not chosen or len(result.ranking) < 2:
        return
    shown, part = top_of_ranking(result)
    yield heading(f"Best balance of cost and time ({part})")
    rows: list[list[str | Text]] = [
        [
            str(place),
            wording.money(design.cost),
            wording.duration(design.job_hours or 0.0),
            f"{design.distance:.3f}",
            text("met", "green") if design.meets_target else text("missed", "red"),
            _differences(design, chosen) or "this design",
        ]
        for place, design in enumerate(shown, 1)
    ]
    yield table([">#", f">{result.currency}/yr", ">time", ">distance", ">target", "what differs"], rows)
    if note := words.margin_note(result):
        yield indented(text(note, "dim"))
