import math
import random
from xml.etree import ElementTree

import pytest

from explorer.report.charts import Axis, Chart, Mark, Rule, Scale, Series
from explorer.report.charts.labels import Box, Labels
from tests.sample_results import MARKUP

SVG = "{http://www.w3.org/2000/svg}"


def test_scales_map_values_to_pixels():
    assert Scale(10, 30, 400, 0)(15) == 300
    assert Scale(1, 1000, 0, 300, log=True)(100) == pytest.approx(200)


@pytest.mark.parametrize(
    ("scale", "ticks"),
    [
        (Scale(0, 1, 0, 1), [0, 0.2, 0.4, 0.6, 0.8, 1]),
        (Scale(-7, 16, 0, 1), [-5, 0, 5, 10, 15]),
        (Scale(0.9, 2e4, 0, 1, log=True), [1, 10, 100, 1000, 10_000]),
        (Scale(9, 120, 0, 1, log=True), [10, 20, 50, 100]),
        (Scale(1e-12, 1e-1, 0, 1, log=True), [1e-12, 1e-9, 1e-6, 1e-3]),
    ],
)
def test_ticks_are_round(scale, ticks):
    assert scale.ticks(5) == ticks


def test_one_axis_writes_its_ticks_one_way():
    assert [label for _, label in Axis("").labelled_ticks(Scale(8000, 12_000, 0, 1), 2)] == [
        "8,000",
        "10,000",
        "12,000",
    ]
    assert [label for _, label in Axis("").labelled_ticks(Scale(0, 1e5, 0, 1), 2)] == ["0", "50k", "100k"]


@pytest.mark.parametrize("name", [*MARKUP, "a\x00\x1bb"])
def test_text_stays_text(name):
    series = [Series(name, [(0, 0), (1, 1)])] * 2
    chart = Chart(
        title=name, x=Axis(name), y=Axis(name), series=series, rules=[Rule(name, x=1)], marks=[Mark(name, 0, 0)]
    )
    drawing = ElementTree.fromstring(chart.file())
    assert {node.tag.removeprefix(SVG) for node in drawing.iter()} <= {"svg", "rect", "text", "line", "path"}
    assert [node.text for node in drawing.iter(f"{SVG}text")].count(name.encode("unicode_escape").decode()) == 7


def test_any_data_gives_a_drawing_with_finite_coordinates():
    chance = random.Random(0)
    values = [0, 1, 1, -3, 1e-300, 1e-12, 0.5, 1e15, 1 + 1e-13, math.inf, math.nan]
    for _ in range(400):
        points = [(chance.choice(values), chance.choice(values)) for _ in range(chance.randrange(4))]
        x, y = (
            Axis("", log=chance.random() < 0.5, low=chance.choice([None, 0]), high=chance.choice([None, 1]))
            for _ in "xy"
        )
        series = Series("", points, line=chance.choice(["straight", "steps", "none"]))
        rule = Rule("rule", x=chance.choice(values), shade="above")
        chart = Chart(title="", x=x, y=y, series=[series], rules=[rule], marks=[Mark("mark", *p) for p in points[:1]])
        drawing = chart.svg(358)
        assert ElementTree.fromstring(drawing).tag == f"{SVG}svg"
        assert "nan" not in drawing.lower() and "inf" not in drawing.lower()


def test_a_line_is_cut_at_the_end_of_an_axis():
    chart = Chart(title="", x=Axis("", low=0, high=1), y=Axis("", low=0, high=1), series=[Series("", [(0, 0), (9, 9)])])
    line = next(ElementTree.fromstring(chart.svg(400)).iter(f"{SVG}path"))
    assert line.get("d").endswith("L390 28")  # the top right corner of the axes


def test_series_differ_in_more_than_colour():
    chart = Chart(title="", x=Axis(""), y=Axis(""), series=[Series(str(n), [(0, n), (1, n)]) for n in range(4)])
    lines = [path for path in ElementTree.fromstring(chart.svg()).iter(f"{SVG}path") if path.get("stroke")]
    assert len({line.get("stroke-dasharray") for line in lines}) == 4


def test_a_label_moves_off_a_line_and_off_another_label():
    labels = Labels(Box(0, 0, 300, 300))
    labels.avoid_line(0, 20, 300, 20)
    for _ in range(2):
        labels.place("label", [(10, y, 0, 0) for y in (10, 100, 200)], "black")
    assert [box.top for box in labels.taken] == [100, 200]
