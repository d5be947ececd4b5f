"""Latency against throughput: the curve whose knee is the saturation."""

from collections import defaultdict

from explorer.errors import InputError, Problem
from explorer.measure.loadtests.saturation import time_words
from explorer.report.charts import Axis, Chart, Mark, Rule, Series
from explorer.result.loadtest import LoadRun, LoadTests
from explorer.wording import counted, number


def latency_chart(found: LoadTests) -> Chart:
    """A line for each statistic or, where there are several sizes or strategies, one for each of those."""
    if not found.statistics:
        raise InputError(Problem("no run states a latency, so there is nothing to plot. Leave out --plot."))
    groups: dict[str, list[LoadRun]] = defaultdict(list)
    for run in found.runs:
        groups[
            ", ".join(filter(None, (counted(run.nodes, "node") if run.nodes else "", run.hardening))) or "baseline"
        ].append(run)
    lead = next(iter(found.latency_ms), found.statistics[-1])
    if len(groups) > 1:
        lines = {name: _points(runs, lead) for name, runs in groups.items()}
    else:
        lines = {name: _points(found.runs, name) for name in found.statistics}
    times = [time for points in lines.values() for _, time in points]
    best = [(run.throughput, time) for run in found.runs if run.best and (time := run.latency_ms.get(lead)) is not None]
    label = "" if len(groups) > 1 else "at least " if found.is_floor else "saturation "
    shown = f"{lead} latency" if len(lines) == 1 or len(groups) > 1 else "Latency"
    return Chart(
        title="Latency against throughput",
        x=Axis("Good responses a second", low=0),
        y=_latency_axis(f"{shown.replace('latency latency', 'Latency')} (ms)", times),
        series=[Series(name, points) for name, points in lines.items()],
        rules=[
            Rule(f"{name} bound, {time_words(most)}", y=most, shade="above" if name == lead else None)
            for name, most in found.latency_ms.items()
            if name == lead or len(groups) == 1
        ],
        marks=[Mark(f"{label}{number(rate)}/s", rate, time) for rate, time in best],
    )


def _latency_axis(label: str, times: list[float]) -> Axis:
    """Logarithmic where the knee would flatten everything before it."""
    return Axis(label, log=True) if times and 0 < 20 * min(times) < max(times) else Axis(label, low=0)


def _points(runs: list[LoadRun], statistic: str) -> list[tuple[float, float]]:
    """In the order of rising load, so that the line bends back where throughput falls past the knee."""
    timed = [(run, time) for run in runs if (time := run.latency_ms.get(statistic)) is not None]
    by_offer, by_connections = all(run.offered for run, _ in timed), all(run.connections for run, _ in timed)

    def load(entry: tuple[LoadRun, float]) -> tuple[float, float]:
        run, time = entry
        stated = run.offered if by_offer else run.connections if by_connections else 0
        return stated or 0, run.throughput * time  # requests in flight, by Little's law

    return [(run.throughput, time) for run, time in sorted(timed, key=load)]
