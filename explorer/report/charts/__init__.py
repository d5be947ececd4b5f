"""Charts as SVG text that needs no script, style sheet or font, so it serves in a page and as a file for slides.

    chart = Chart(
        title="Latency against throughput",
        x=Axis("Requests a second", low=0),
        y=Axis("Latency (ms)", log=True),
        series=[Series("p99", [(100, 12.0), (400, 95.0)])],
        rules=[Rule("limit", y=100)],
        marks=[Mark("saturation", 400, 95.0)],
    )
    chart.inline()  # for a page: a wide and a narrow drawing, of which the page's style shows one
    chart.file()    # a whole .svg file, with its title drawn

Another kind of chart is a function from a width to `svg.drawing(...)`, built from `svg`, `scales` and `palette`, and
passed to `responsive`. `svg` escapes all text. No meaning rests on colour alone: series differ in dash and shape too.
"""

from explorer.report.charts.scales import Axis, Scale
from explorer.report.charts.svg import responsive
from explorer.report.charts.xy import Chart, Mark, Rule, Series

__all__ = ["Axis", "Chart", "Mark", "Rule", "Scale", "Series", "responsive"]
