"""Just enough SVG for the report's figures.

Looks are attributes, not CSS, so a figure that is saved on its own looks the same. Every piece of
text passes through `Markup`, which escapes it.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from markupsafe import Markup, escape

INK, MUTED, GRID, PALE = "#1c2733", "#5f6b7a", "#e6eaef", "#b9c2cd"
BLUE, LIGHT_BLUE, ORANGE, RED, TEAL, PURPLE = (
    *("#1f6fb4", "#b3d1ea", "#e08a1e", "#c8372d", "#178a86", "#7b52ab"),
)
FONT = "Inter, 'Helvetica Neue', Arial, sans-serif"
LETTER_WIDTH = 6.6
"""About that of an average letter at the figures' font size."""
_FONT_SIZE = 13
_WIDTH, _HEIGHT = 560, 330
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 544, 40, 282


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    drawing: Markup
    numbers: Sequence[Sequence[str | int]] = ()
    """A heading and rows, shown where a sanitiser has removed the drawing."""
    wide: bool = False


def element(tag: str, *children: str, **attributes: object) -> Markup:
    """An underscore in an attribute's name stands for a hyphen."""
    written = ""
    for name, value in attributes.items():
        short = round(value, 2) if isinstance(value, float) else value
        written += f' {name.replace("_", "-")}="{escape(short)}"'
    return Markup(f"<{tag}{written}>{''.join(map(escape, children))}</{tag}>")


def text(x: float, y: float, words: str, anchor: str = "middle", **looks: object) -> Markup:
    return element("text", words, x=x, y=y, text_anchor=anchor, **looks)


def line(x1: float, y1: float, x2: float, y2: float, colour: str, **looks: object) -> Markup:
    return element("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=colour, **looks)


def drawing(width: float, height: float, name: str, parts: Iterable[Markup]) -> Markup:
    looks = {"font_family": FONT, "font_size": _FONT_SIZE, "fill": INK}
    box = f"0 0 {width:.0f} {height:.0f}"
    return element("svg", *parts, viewBox=box, role="img", aria_label=name, **looks)


def legend(x: float, y: float, entries: Iterable[tuple[str, str]]) -> list[Markup]:
    parts = []
    for name, colour in entries:
        parts.append(element("rect", x=x, y=y - 10, width=11, height=11, rx=2, fill=colour))
        parts.append(text(x + 16, y, name, "start", fill=MUTED, font_size=12))
        x += 28 + 0.9 * LETTER_WIDTH * len(name)
    return parts


def shortened(words: str, most: int) -> str:
    return words if len(words) <= most else f"{words[: most - 1]}…"


def round_step(span: float, most: int) -> float:
    """The least of 1, 2, 5, 10, 20... that cuts `span` into at most so many parts."""
    decade = 10.0 ** math.floor(math.log10(span / most))
    return next(decade * factor for factor in (1, 2, 5, 10) if span / (decade * factor) <= most)


def ticks(low: float, high: float, most: int, least_step: float = 0) -> list[float]:
    step = max(round_step(high - low, most), least_step)
    return [step * each for each in range(math.ceil(low / step), math.floor(high / step) + 1)]


@dataclass
class Chart:
    """Two linear axes, and the parts drawn between them."""

    x_label: str
    y_label: str
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    parts: list[Markup] = field(default_factory=list)
    keys: list[tuple[str, str]] = field(default_factory=list)

    def x(self, value: float) -> float:
        low, high = self.x_range
        return float(_LEFT + (value - low) / (high - low) * (_RIGHT - _LEFT))

    def y(self, value: float) -> float:
        low, high = self.y_range
        return float(_BOTTOM - (value - low) / (high - low) * (_BOTTOM - _TOP))

    def bars(
        self, name: str, colour: str, edges: Sequence[float], heights: Sequence[float]
    ) -> None:
        path = "".join(
            f"M{self.x(left) + 0.5:.1f} {_BOTTOM}V{self.y(height):.1f}"
            f"H{self.x(right) - 0.5:.1f}V{_BOTTOM}"
            for left, right, height in zip(edges, edges[1:], heights, strict=False)
            if height
        )
        self._add(name, colour, element("path", d=path, fill=colour))

    def steps(
        self, name: str, colour: str, edges: Sequence[float], heights: Sequence[float]
    ) -> None:
        path = f"M{self.x(edges[0]):.1f} {_BOTTOM}" + "".join(
            f"V{self.y(height):.1f}H{self.x(right):.1f}"
            for right, height in zip(edges[1:], heights, strict=True)
        )
        looks = {"fill": colour, "fill_opacity": 0.12, "stroke": colour, "stroke_width": 1.8}
        self._add(name, colour, element("path", d=f"{path}V{_BOTTOM}", **looks))

    def points(self, name: str, colour: str, points: Iterable[tuple[float, float]]) -> None:
        """Drawn as one path of zero-length lines, each spot once, so that many stay small."""
        spots = dict.fromkeys(f"M{self.x(x):.0f} {self.y(y):.0f}h0" for x, y in points)
        looks = {"stroke_width": 5, "stroke_linecap": "round", "stroke_opacity": 0.65}
        self._add(name, colour, element("path", d="".join(spots), stroke=colour, **looks))

    def mark(self, value: float, words: str = "") -> None:
        x = self.x(value)
        self.parts.append(line(x, _TOP, x, _BOTTOM, INK, stroke_dasharray="4 4"))
        self.parts.append(text(x + 6, _TOP + 12, words, "start", font_size=12))

    def _add(self, name: str, colour: str, part: Markup) -> None:
        self.parts.append(part)
        self.keys.append((name, colour))

    def drawn(self, least_x_step: float = 0) -> Markup:
        under, over = [], [line(_LEFT, _BOTTOM, _RIGHT, _BOTTOM, MUTED)]
        for value in ticks(*self.y_range, most=6, least_step=1):
            y = self.y(value)
            under.append(line(_LEFT, y, _RIGHT, y, GRID))
            under.append(text(_LEFT - 8, y + 4, f"{value:,g}", "end", fill=MUTED))
        for value in ticks(*self.x_range, most=9, least_step=least_x_step):
            x = self.x(value)
            over.append(line(x, _BOTTOM, x, _BOTTOM + 5, MUTED))
            over.append(text(x, _BOTTOM + 19, f"{value:,g}".replace("-", "−"), fill=MUTED))
        over.append(text((_LEFT + _RIGHT) / 2, _HEIGHT - 8, self.x_label))
        over.append(text(-(_TOP + _BOTTOM) / 2, 14, self.y_label, transform="rotate(-90)"))
        parts = [*under, *self.parts, *over, *legend(_LEFT, 20, self.keys)]
        return drawing(_WIDTH, _HEIGHT, f"{self.y_label} against {self.x_label}", parts)
