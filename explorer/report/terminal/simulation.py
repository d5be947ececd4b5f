"""A simulation: its downtime beside the chain's, and the risk of a bad window."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from explorer import wording
from explorer.report import words
from explorer.report.terminal.parts import heading, indented, show, table, text
from explorer.result.simulation import Simulation

Parts = Iterator[RenderableType]
BAR = 30
_WINDOWS = {
    1 / 60: "minute",
    1.0: "hour",
    24.0: "day",
    168.0: "week",
    730.0: "month",
    2190.0: "quarter",
    wording.YEAR: "year",
}
_SHAPES = {"exponential": "exponential", "fixed": "fixed", "lognormal": "log-normal"}


def show_simulation(run: Simulation) -> None:
    show(part for section in (_headline, _downtime, _windows, _effort) for part in section(run))


def _window_words(run: Simulation) -> tuple[str, str]:
    """One window, and several."""
    if name := _WINDOWS.get(run.window_hours):
        return name, f"{name}s"
    return f"window of {wording.duration(run.window_hours)}", "windows"


def _headline(run: Simulation) -> Parts:
    title = text(f"{run.name}: " if run.name else "", "bold")
    if run.design is None:
        yield Text.assemble(title, text("No design meets the requirements, and there is none to simulate", "bold red"))
        yield indented("Run `explore` on the spec to see why.")
        return
    if not run.meets_requirements:
        yield Text.assemble(title, text("No design meets the requirements; this is the closest, simulated", "bold red"))
    else:
        yield Text.assemble(title, text("The chosen design, simulated", "bold"))
    yield Text()
    for name, tier in run.design.tiers.items():
        yield table(["", ""], [(text(f"{name}:", "cyan"), words.tier_words(tier))], gap=1)


def _downtime(run: Simulation) -> Parts:
    if run.design is None or run.unavailability is None or run.low is None or run.high is None:
        return

    def row(name: str, down: float, interval: str = "") -> list[str]:
        return [name, wording.availability(down), wording.downtime(down), interval]

    if run.precision == "too_short":
        rows = [["simulation", "?", "?", ""]]
    elif run.precision == "too_rare":
        rows = [["simulation", "?", "?", f"at most {wording.downtime(run.high)}"]]
    else:
        rows = [row("simulation", run.unavailability, f"{wording.downtime(run.low)} to {wording.downtime(run.high)}")]
    rows.append(row("chain", run.design.unavailability))
    if run.target is not None:
        rows.append(row("target", run.target))
    yield heading("Downtime" + (f" in the first {wording.duration(run.horizon_hours)}" if run.horizon_hours else ""))
    yield table(["", "availability", ">down a year", "99% interval"], rows)
    yield Text()
    yield from map(indented, _verdict(run, run.design.unavailability, run.unavailability, run.low, run.high))


def _verdict(run: Simulation, chain: float, down: float, low: float, high: float) -> Iterator[str]:
    if run.precision == "too_short":
        yield "The run was too short, against the design's slowest steps, to tell."
        return
    if run.precision == "too_rare":
        yield f"Outages were too rare to tell: {run.outages or 'none'} in {_years(run)}."
    elif run.precision == "rough":
        why = "The run was stopped before it reached" if run.interrupted else "Long outages were too rare for"
        yield f"{why} ±5%: the interval is ±{wording.percent((high - low) / 2 / down, 2)}."
    if low <= chain <= high:
        yield "The chain's figure lies inside the interval."
        return
    change = f"{wording.percent(abs(down / chain - 1), 2)} " if chain else ""
    change += "more" if down > chain else "less"
    if run.repair_times == "exponential":
        yield f"The simulation finds {change} downtime than the chain, {_simplifications(run)}."
    else:
        yield f"With {_SHAPES[run.repair_times]} repair times there is {change} downtime than the chain finds."


def _simplifications(run: Simulation) -> str:
    """Those of the chain that bear on this design."""
    tiers = [tier for tier in run.design.tiers.values() if tier.node] if run.design else []
    reasons = ["merges failure modes"]
    if any((tier.zones or 1) > 1 for tier in tiers):
        reasons.append("takes zones to be slow")
    if any(tier.leader and tier.active != tier.needed for tier in tiers):
        reasons.append("adds elections as a fixed share of the time")
    if run.horizon_hours and len(tiers) > 1:
        reasons.append("averages each tier over the horizon by itself")
    listed = " and ".join(filter(None, [", ".join(reasons[:-1]), reasons[-1]]))
    return f"which {listed}. One run in a hundred also misses by chance"


def _windows(run: Simulation) -> Parts:
    if run.design is None or run.precision == "too_short":
        return
    one, many = _window_words(run)
    yield heading(f"Downtime per {one}")
    if not run.windows:
        yield indented("The run was shorter than one window.")
        return
    yield from _breach(run, one, many)
    if not run.outages:
        return
    seen = [number for number, band in enumerate(run.distribution) if band.share]
    rows = [
        (
            f"up to {wording.duration(band.up_to_hours).replace('60 s', '1 min')}" if band.up_to_hours else "none",
            "< 0.001%" if 0 < band.share < 1e-5 else _chance(band.share),
            text("█" * round(BAR * band.share) or "▏" * (band.share > 0), "cyan"),
        )
        for number, band in enumerate(run.distribution)
        if not number or min(seen[seen[0] == 0 :], default=0) <= number <= seen[-1]
    ]
    yield Text()
    yield table(["downtime", f">{many}", ""], rows)
    names = {"p50": "median", "p90": "1 in 10", "p99": "1 in 100", "p99.9": "1 in 1,000", "max": "worst seen"}
    yield Text()
    yield table(
        [f">{names[key]}" for key in run.window_downtime_hours],
        [[wording.duration(hours) for hours in run.window_downtime_hours.values()]],
        gap=3,
    )


def _breach(run: Simulation, one: str, many: str) -> Parts:
    if run.target is None or run.breach_probability is None or run.breach_low is None or run.breach_high is None:
        yield indented("The spec has no availability target to miss.")
        return
    allowed, chance = wording.duration(run.target * run.window_hours), run.breach_probability
    if not chance:
        yield indented(text(f"No {one} missed the target, which allows {allowed}.", "bold"))
        yield indented(f"The chance is at most {_chance(run.breach_high)}.")
        return
    often = f": 1 in {wording.number(1 / chance, 2)}" if chance < 0.5 else ""
    yield indented(text(f"{_chance(chance)} of {many} miss the target{often}", "bold"))
    yield indented(f"It allows {allowed}. The 99% interval is {_chance(run.breach_low)} to {_chance(run.breach_high)}.")


def _effort(run: Simulation) -> Parts:
    if run.design is not None:
        seen = f"{wording.counted(run.outages, 'outage')} in {_years(run)}"
        how = f"{_SHAPES[run.repair_times]} repair times, seed {run.seed}"
        yield heading(f"{'Interrupted after ' if run.interrupted else ''}{seen}; {how}.", "dim")


def _years(run: Simulation) -> str:
    return f"{wording.number(run.simulated_hours / wording.YEAR)} years"


def _chance(share: float) -> str:
    """Never rounded to a certainty."""
    return "> 99.9%" if 0.999 < share < 1 else wording.percent(share, 3 if share >= 0.1 else 2)
