"""The ranking of cost against availability, sortable."""

from collections.abc import Callable, Sequence
from typing import Any

from explorer import wording
from explorer.report import reading, words
from explorer.report.html.differences import cost_cell, differences
from explorer.report.html.parts import Cell, Row, badge, table
from explorer.report.html.shell import Section, render
from explorer.report.totals import lowest_total
from explorer.result.design import Design, RankedDesign
from explorer.result.result import Result

ORDER = 70
MOST_ROWS = 1000
MOST_BYTES = 450_000
_ORDERS: tuple[Callable[[RankedDesign], Any], ...] = (
    lambda design: design.distance,
    lambda design: (not design.meets_target, design.distance),
    lambda design: design.cost,
    lambda design: design.unavailability,
    lambda design: design.total_cost or design.distance,
)
_STYLE = """
@media print { #ranking { break-inside: avoid; } }
@media screen and (max-width: 700px) {
  #ranking tbody tr { grid-template-columns: repeat(4, auto); }
  #ranking td:first-child { grid-column: 1 / 3; }
  #ranking td:first-child::before { content: "#"; display: inline; font: inherit; color: inherit; }
  #ranking td:has(.badge) { grid-area: 1 / 3 / 2 / 5; text-align: right; }
  #ranking td:has(.badge)::before, #ranking th:last-child { display: none; }
}
"""


def section(result: Result) -> Section | None:
    if not reading.by_availability(result) or not result.ranking:
        return None
    ranking, chosen = result.ranking, result.best or result.closest or result.ranking[0]
    role = "chosen" if result.best else "closest" if result.closest else "first"
    with_total, lowest = any(design.total_cost is not None for design in ranking), lowest_total(result)
    with_target = any(reading.meets_target(result, design) is not None for design in ranking)
    columns = [">Rank", f">Cost ({result.currency})", ">Downtime", ">Distance"]
    columns += [">Total cost"] * with_total + [">Target"] * with_target + [f"What differs from the {role}"]

    def row(place: int) -> Row:
        design, down = ranking[place], ranking[place].unavailability
        cells: list[str | Cell] = [
            Cell(f"{place + 1:,}", place + 1),
            cost_cell(design, chosen),
            Cell(wording.downtime(down), down, wording.availability(down)),
            Cell(f"{design.distance:.4f}", design.distance),
        ]
        if with_total:
            note = "lowest" if lowest and design is lowest.design else ""
            cells.append(Cell(wording.money(design.total_cost or 0), design.total_cost, note))
        if with_target:
            cells.append(badge("met", "good") if design.meets_target else badge("missed", "bad"))
        cells.append(differences(design, chosen, f"The {role} design"))
        return Row(cells, "chosen" if reading.same(design, chosen) else "")

    most = MOST_ROWS
    while True:
        places = _leaders(ranking, chosen, most)
        rows = table(columns, map(row, places), sortable=True, stacked=True, folded=True, sorted_by="Rank")
        if len(rows.encode()) <= MOST_BYTES or most < 50:
            break
        most //= 2
    body = render(
        "sections/ranking.html",
        result=result,
        table=rows,
        shown=len(places),
        lowest=lowest,
        is_best=lowest and reading.same(lowest.design, result.best),
        changes=lowest and words.clipped(words.change_words(lowest.design, chosen), 300),
        own=next((design for design in ranking if reading.same(design, result.best)), None),
    )
    return Section("ranking", "Cost against availability, ranked", body, link="Ranking", style=_STYLE)


def _leaders(ranking: Sequence[RankedDesign], chosen: Design, most: int) -> list[int]:
    """The places of about so many designs: the chosen one and those that lead in each order, so sorting stays true."""
    places = range(len(ranking))
    if len(ranking) <= most:
        return list(places)
    kept = {place for place in places if reading.same(ranking[place], chosen)}
    for order in _ORDERS:
        kept.update(sorted(places, key=list(map(order, ranking)).__getitem__)[: most // len(_ORDERS)])
    return sorted(kept)
