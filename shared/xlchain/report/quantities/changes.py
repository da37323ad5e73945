"""Figures of what changed: a volcano plot, and the values of single links."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup

from xlchain.formats.quantities.document import SIGNIFICANT, TRANSFERRED, Quantities, Sample
from xlchain.report import svg
from xlchain.report.quantities.links import (
    DOWN,
    UNCHANGED,
    UP,
    WITH_PROTEIN,
    ShownRow,
    log2_intensities,
    signed,
    verdict,
)
from xlchain.report.svg import Chart, Figure

COLOURS = (svg.BLUE, svg.ORANGE, svg.TEAL, svg.PURPLE, svg.RED, svg.MUTED)
_VERDICT_COLOURS = {UNCHANGED: svg.PALE, WITH_PROTEIN: svg.ORANGE, DOWN: svg.BLUE, UP: svg.RED}
_HEADROOM = 1.1
_LEAST_P = 1e-300
_MOST_NAMED = 500
_PANELS, _PANELS_ACROSS = 12, 4
_PANEL_WIDTH, _PANEL_HEIGHT, _LEGEND_HEIGHT = 290, 150, 26
_PLOT_LEFT, _PLOT_TOP, _PLOT_WIDTH, _PLOT_HEIGHT = 30, 28, 235, 92
_LEAST_LOG2_SPAN = 3


def volcanoes(quantities: Quantities, rows: Sequence[ShownRow]) -> Iterator[Figure]:
    """Without a test, the fold changes stand against intensity instead."""
    for place, comparison in enumerate(quantities.comparisons):
        known = [each for each in rows if each.row.changes[place].log2_fold_change is not None]
        tested = [each for each in known if each.row.changes[place].p_value is not None]
        if not (shown := tested or known):
            continue
        changes = [each.row.changes[place] for each in shown]
        x = np.array([change.log2_fold_change for change in changes], float)
        if tested:
            y = -np.log10(np.array([change.p_value for change in changes], float).clip(_LEAST_P))
            y_label, y_range = "−log10 p", (0.0, max(2.0, y.max() * _HEADROOM))
        else:
            logs = log2_intensities(shown, len(quantities.samples))
            y = np.nansum(logs, axis=1) / np.isfinite(logs).sum(axis=1).clip(1)
            y_label, y_range = "Mean log2 intensity", (y.min() - 1, y.max() + 1)
        reach = max(1.0, np.abs(x).max()) * _HEADROOM
        chart = Chart("log2 fold change", y_label, (-reach, reach), y_range)
        chart.mark(0)
        verdicts = np.array([verdict(change) for change in changes])
        for name, colour in _VERDICT_COLOURS.items():
            if len(own := np.flatnonzero(verdicts == name)):
                named, others = own[:_MOST_NAMED], own[_MOST_NAMED:]
                spots = zip(x[others], y[others], strict=True)
                chart.points(name if tested else "Not tested", colour, spots)
                chart.parts += [
                    _spot(chart.x(x[at]), chart.y(y[at]), colour, shown[at], place) for at in named
                ]
        caption = (
            f"Coloured where q ≤ {SIGNIFICANT:g}. Point at a link for its name."
            if tested
            else "There are too few replicates for a test. Point at a link for its name."
        )
        if len(shown) < len(rows):
            caption += f" Not drawn, for lack of values: {len(rows) - len(shown):,}."
        numbers: list[tuple[str, str | int]] = [("", "Rows"), *Counter(verdicts.tolist()).items()]
        title = f"{comparison.condition} against {comparison.control}"
        yield Figure(title, caption, chart.drawn(), numbers)


def _spot(x: float, y: float, colour: str, shown: ShownRow, comparison: int) -> Markup:
    change = shown.row.changes[comparison]
    words = f"{shown.name}: {signed(change.log2_fold_change)}"
    words += "" if change.q_value is None else f", q = {change.q_value:.2g}"
    looks = {"fill": colour, "fill_opacity": 0.8} | _link(shown)
    return svg.element("circle", svg.element("title", words), cx=x, cy=y, r=3.5, **looks)


def _link(shown: ShownRow) -> dict[str, object]:
    return {} if shown.link is None else {"data_link": shown.link}


def values_by_sample(quantities: Quantities, rows: Sequence[ShownRow]) -> Iterator[Figure]:
    """A small plot for each of the first rows, with the samples of a condition side by side."""
    samples = quantities.samples
    shown = [each for each in rows if any(each.row.intensities)][:_PANELS]
    if not shown or len(samples) < 2:
        return
    conditions = list(dict.fromkeys(sample.condition for sample in samples))
    colours = {name: COLOURS[at % len(COLOURS)] for at, name in enumerate(conditions)}
    parts = svg.legend(_PLOT_LEFT, 14, (each for each in colours.items() if each[0]))
    for number, each in enumerate(shown):
        down, across = divmod(number, _PANELS_ACROSS)
        corner = f"translate({across * _PANEL_WIDTH} {_LEGEND_HEIGHT + down * _PANEL_HEIGHT})"
        panel = _panel(each, samples, colours)
        parts.append(svg.element("g", *panel, transform=corner, **_link(each)))
    height = _LEGEND_HEIGHT + math.ceil(len(shown) / _PANELS_ACROSS) * _PANEL_HEIGHT
    title = "The clearest changes" if quantities.comparisons else "The strongest links"
    yield Figure(
        f"{title}, by sample",
        "log2 intensities. An open circle was transferred from another run, and × is missing. "
        "Point at one for its sample.",
        svg.drawing(_PANELS_ACROSS * _PANEL_WIDTH, height, title, parts),
        [["Shown"], *([each.name] for each in shown)],
        wide=True,
    )


def _panel(shown: ShownRow, samples: Sequence[Sample], colours: dict[str, str]) -> Iterator[Markup]:
    logs = log2_intensities([shown], len(samples))[0]
    middle = (np.nanmin(logs) + np.nanmax(logs)) / 2
    span = max(_LEAST_LOG2_SPAN, 2 * (np.nanmax(logs) - middle) * _HEADROOM)

    def height(value: float) -> float:
        return float(_PLOT_TOP + _PLOT_HEIGHT * (0.5 - (value - middle) / span))

    name = svg.shortened(shown.name, int(_PANEL_WIDTH / svg.LETTER_WIDTH) - 6)
    yield svg.text(_PLOT_LEFT, 16, name, "start", font_weight=600, font_size=12)
    for tick in svg.ticks(middle - span / 2, middle + span / 2, most=4, least_step=1):
        y = height(tick)
        yield svg.line(_PLOT_LEFT, y, _PLOT_LEFT + _PLOT_WIDTH, y, svg.GRID)
        yield svg.text(_PLOT_LEFT - 6, y + 4, f"{tick:g}", "end", fill=svg.MUTED, font_size=11)
    order = sorted(range(len(samples)), key=lambda at: list(colours).index(samples[at].condition))
    for rank, at in enumerate(order):
        x = _PLOT_LEFT + _PLOT_WIDTH * (rank + 0.5) / len(samples)
        colour, status = colours[samples[at].condition], shown.row.statuses[at]
        hint = svg.element("title", f"{samples[at].name}: {status}")
        if np.isnan(logs[at]):
            place = {"x": x, "y": _PLOT_TOP + _PLOT_HEIGHT + 14, "text_anchor": "middle"}
            yield svg.element("text", "×", hint, fill=colour, **place)
        else:
            looks = {"fill": "white" if status == TRANSFERRED else colour, "stroke": colour}
            y = height(logs[at])
            yield svg.element("circle", hint, cx=x, cy=y, r=4, stroke_width=1.6, **looks)
