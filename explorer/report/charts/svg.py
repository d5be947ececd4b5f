"""SVG elements as markup. Whatever is not `Markup` already is escaped."""

import unicodedata
from collections.abc import Callable, Iterable

from markupsafe import Markup, escape

from explorer.errors import printable
from explorer.report.charts import palette

WIDE, NARROW, FILE = 880, 358, 800
"""Widths in pixels: on a desk, on a phone 390 px wide, and as a file."""
FONT_SIZE = 13
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"


def short(value: float) -> str:
    """A coordinate, to a tenth of a pixel."""
    return f"{round(value, 1) + 0.0:g}"


def _safe(content: str) -> Markup:
    return content if isinstance(content, Markup) else escape(printable(content))


def element(name: str, /, *children: str, **attributes: str | float | None) -> Markup:
    """`stroke_width=2` is written stroke-width="2", and `class_` class. An attribute of None is left out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_safe(value) if isinstance(value, str) else short(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{''.join(map(_safe, children))}</{name}>" if children else f"<{name}{written}/>")


def text(x: float, y: float, words: str, anchor: str = "start", **attributes: str | float | None) -> Markup:
    """Text with its baseline at `y`. `anchor` is start, middle or end."""
    return element("text", words, x=x, y=y, text_anchor=None if anchor == "start" else anchor, **attributes)


def line(x1: float, y1: float, x2: float, y2: float, stroke: str, **attributes: str | float | None) -> Markup:
    return element("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **attributes)


def symbols(
    shape: palette.Shape, points: Iterable[tuple[float, float]], radius: float, **attributes: str | float | None
) -> Markup:
    """One path that holds the shape at every point."""
    r, d = short(radius), short(2 * radius)
    half, side, reach = short(0.9 * radius), short(1.8 * radius), short(1.25 * radius)
    outline = {
        "circle": f"m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0-{d} 0",
        "square": f"m-{half}-{half}h{side}v{side}h-{side}z",
        "triangle": f"m0-{reach}l{reach} {d}h-{short(2.5 * radius)}z",
        "diamond": f"m0-{reach}l{reach} {reach}l-{reach} {reach}l-{reach}-{reach}z",
    }[shape]
    return element("path", d="".join(f"M{short(x)} {short(y)}{outline}" for x, y in points), **attributes)


def text_width(words: str, size: float = FONT_SIZE) -> float:
    """An estimate that errs on the wide side, since the reader's font is not known."""

    def width(letter: str) -> float:
        if letter in "mwMW%@" or unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        return 0.34 if letter in " .,:;'|!()/iljtfr" else 0.7 if letter.isupper() else 0.62

    return size * sum(map(width, printable(words)))


def fitted(words: str, width: float, size: float = FONT_SIZE) -> str:
    """The words, cut short with an ellipsis if they are wider than `width`."""
    if text_width(words, size) <= width:
        return words
    words = words[: max(int(3 * width / size), 0)]
    while words and text_width(words + "…", size) > width:
        words = words[:-1]
    return words.rstrip() + "…"


def drawing(width: float, height: float, title: str, parts: Iterable[str], **attributes: str | float | None) -> Markup:
    """A whole SVG on white. `title` is what a screen reader says."""
    return element(
        "svg",
        element("rect", width=width, height=height, fill=palette.PAPER),
        *parts,
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {short(width)} {short(height)}",
        role="img",
        aria_label=title,
        font_family=Markup(FONT),
        font_size=FONT_SIZE,
        fill=palette.INK,
        **attributes,
    )


def responsive(draw: Callable[[int], Markup]) -> Markup:
    """A chart for a page, drawn at two widths: shrinking the wide one to a phone would halve its text."""
    return Markup('<div class="chart"><div class="wide">{}</div><div class="narrow">{}</div></div>').format(
        draw(WIDE), draw(NARROW)
    )
