"""Putting labels where they cover the least."""

from collections.abc import Iterable
from typing import NamedTuple

from markupsafe import Markup

from explorer.report.charts import palette, svg

LINE = 17


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlap(self, other: "Box") -> float:
        across = min(self.right, other.right) - max(self.left, other.left)
        return max(across, 0) * max(min(self.bottom, other.bottom) - max(self.top, other.top), 0)


class Labels:
    """Remembers what is drawn in `area`, and keeps each new label inside it and clear of the rest."""

    def __init__(self, area: Box) -> None:
        self.area = area
        self.ink: set[tuple[int, int]] = set()
        self.taken: list[Box] = []

    def avoid_line(self, x1: float, y1: float, x2: float, y2: float) -> None:
        steps = int(max(abs(x2 - x1), abs(y2 - y1)) / 4) + 1
        self.ink.update(
            (round(x1 + (x2 - x1) * step / steps), round(y1 + (y2 - y1) * step / steps)) for step in range(steps + 1)
        )

    def place(self, words: str, spots: Iterable[tuple[float, float, float, float]], colour: str) -> Markup:
        """Each spot is a point, and the shares of the label's width and height that lie left of and above it.

        Earlier spots are preferred. The first line of the label is bold.
        """
        room = self.area.right - self.area.left - 12
        lines = [svg.fitted(line, room / 1.06) for line in words.split("\n")]
        width, height = 1.06 * max(map(svg.text_width, lines)) + 6, LINE * len(lines) + 2
        options = []
        for order, (x, y, before, above) in enumerate(spots):
            left = max(min(x - before * width, self.area.right - width), self.area.left + 1)
            top = max(min(y - above * height, self.area.bottom - height - 1), self.area.top)
            box = Box(left, top, left + width, top + height)
            covered = sum(box.left <= a <= box.right and box.top <= b <= box.bottom for a, b in self.ink)
            options.append((order + 10 * covered + 5 * sum(map(box.overlap, self.taken)), box, before, covered))
        _, box, before, covered = min(options)
        self.taken.append(box)
        x, anchor = box.left + 3 + before * (width - 6), ("start", "middle", "end")[round(2 * before)]
        backing = svg.element(
            "rect", x=box.left, y=box.top, width=width, height=height, rx=3, fill=palette.PAPER, opacity="0.75"
        )
        return (backing if covered else Markup()) + Markup().join(
            svg.text(x, box.top + 14 + LINE * row, line, anchor, fill=colour, font_weight=None if row else 600)
            for row, line in enumerate(lines)
        )
