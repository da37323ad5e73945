"""Figures of how well the runs line up, and how well replicates agree."""

import itertools
from collections.abc import Iterator

import numpy as np

from xlchain.formats.quantities.document import Quantities
from xlchain.report import svg
from xlchain.report.quantities.changes import COLOURS
from xlchain.report.results import Floats
from xlchain.report.svg import Chart, Figure

_MINUTE = 60
_HEADROOM = 1.08
_MOST_RUNS_NAMED, _LEGEND_LETTERS = 5, 60
_CV_EDGES = [float(each) for each in range(0, 105, 5)]
_FEWEST_SHARED = 3
_MOST_SAMPLES_NAMED, _MOST_SAMPLES_WITH_NUMBERS = 24, 9
_PALEST_CORRELATION = 0.5


def alignment(quantities: Quantities) -> Iterator[Figure]:
    if not (runs := quantities.alignments):
        return
    times = [time / _MINUTE for run in runs for time in run.times]
    shifts = [0, *(shift for run in runs for shift in (*run.shifts, *run.anchor_shifts))]
    margin = max(2.0, (max(shifts) - min(shifts)) * (_HEADROOM - 1))
    chart = Chart(
        *("Retention time (min)", "Later than the reference (s)"),
        *((min(times), max(times) + 1 / _MINUTE), (min(shifts) - margin, max(shifts) + margin)),
    )
    for run, colour in zip(runs, itertools.cycle(COLOURS)):
        if len(runs) <= _MOST_RUNS_NAMED:
            # Runs mostly differ at the end of their names.
            name = svg.shortened(run.name[::-1], _LEGEND_LETTERS // len(runs))[::-1]
            minutes = (time / _MINUTE for time in run.anchor_times)
            chart.points(name, colour, zip(minutes, run.anchor_shifts, strict=True))
        corners = zip(run.times, run.shifts, strict=True)
        points = " ".join(f"{chart.x(t / _MINUTE):.1f},{chart.y(s):.1f}" for t, s in corners)
        looks = {"fill": "none", "stroke": colour, "stroke_width": 2}
        hint = svg.element("title", run.name)
        chart.parts.append(svg.element("polyline", hint, points=points, **looks))
    references = ", ".join(dict.fromkeys(run.reference for run in runs))
    scatter = max(run.scatter_seconds for run in runs)
    numbers = [
        ("Run", "Reference", "Median shift (s)", "Scatter (s)"),
        *(
            (run.name, run.reference, f"{np.median(run.shifts):.1f}", f"{run.scatter_seconds:.1f}")
            for run in runs
        ),
    ]
    caption = f"Against {references}. Features scatter about their curve by at most {scatter:g} s."
    yield Figure("Alignment of the runs", caption, chart.drawn(), numbers)


def variation(quantities: Quantities, logs: Floats) -> Iterator[Figure]:
    """The coefficients of variation among the samples of each condition."""
    conditions = np.array([sample.condition for sample in quantities.samples])
    counts, medians = {}, {}
    for name in filter(None, dict.fromkeys(conditions.tolist())):
        values = 2 ** logs[:, conditions == name]
        if len(values := values[np.isfinite(values).sum(axis=1) > 1]):
            cvs = 100 * np.nanstd(values, axis=1, ddof=1) / np.nanmean(values, axis=1)
            counts[name] = np.histogram(cvs.clip(0, _CV_EDGES[-1]), _CV_EDGES)[0].tolist()
            medians[name] = f"{np.median(cvs):.1f}%"
    if not counts:
        return
    top = max(map(max, counts.values())) * _HEADROOM
    chart = Chart("Coefficient of variation (%)", "Links", (0, _CV_EDGES[-1]), (0, top))
    for (name, heights), colour in zip(counts.items(), itertools.cycle(COLOURS)):
        chart.steps(name, colour, _CV_EDGES, heights)
    caption = "Median: " + ", ".join(f"{cv} in {name}" for name, cv in medians.items()) + "."
    numbers = [("Condition", "Median CV"), *medians.items()]
    yield Figure("Variation between replicates", caption, chart.drawn(), numbers)


def correlation(quantities: Quantities, logs: Floats) -> Iterator[Figure]:
    conditions = [sample.condition for sample in quantities.samples]
    order = sorted(range(len(conditions)), key=lambda at: conditions.index(conditions[at]))
    names, logs = [quantities.samples[at].name for at in order], logs[:, order]
    r = np.array([[_pearson(one, other) for other in logs.T] for one in logs.T])
    if not len(between := r[np.isfinite(r) & ~np.eye(len(names), dtype=bool)]):
        return
    width, height, left, top = 560, 330, 150, 22
    wide, high = (width - left - 16) / len(names), (height - top - 6) / len(names)
    parts = []
    for at, name in enumerate(names if len(names) <= _MOST_SAMPLES_NAMED else ()):
        looks = {"fill": svg.MUTED, "font_size": 11}
        label = f"{svg.shortened(name[::-1], 19)[::-1]}  ({at + 1})"
        parts.append(svg.text(left - 6, top + high * (at + 0.5) + 4, label, "end", **looks))
        parts.append(svg.text(left + wide * (at + 0.5), top - 7, str(at + 1), "middle", **looks))
    for down, across in np.argwhere(np.isfinite(r)).tolist():
        value, x, y = float(r[down, across]), left + wide * across, top + high * down
        depth = max(0.05, (value - _PALEST_CORRELATION) / (1 - _PALEST_CORRELATION)) ** 2
        hint = svg.element("title", f"{names[down]} and {names[across]}: {value:.3f}")
        box = {"x": x, "y": y, "width": 0.97 * wide, "height": 0.97 * high, "fill": svg.BLUE}
        parts.append(svg.element("rect", hint, fill_opacity=depth, **box))
        if len(names) <= _MOST_SAMPLES_WITH_NUMBERS:
            ink = "white" if depth > 0.6 else svg.INK
            parts.append(svg.text(x + wide / 2, y + high / 2 + 4, f"{value:.2f}", fill=ink))
    caption = (
        f"Pearson's r of the log2 intensities that two samples share: {between.min():.2f} to "
        f"{between.max():.2f}. Replicates should agree best."
    )
    cells = ([f"{value:.2f}" if np.isfinite(value) else "" for value in row] for row in r)
    numbers = [["", *names], *([name, *row] for name, row in zip(names, cells, strict=True))]
    title = "Agreement between samples"
    yield Figure(title, caption, svg.drawing(width, height, title, parts), numbers)


def _pearson(one: Floats, other: Floats) -> float:
    both = np.isfinite(one + other)
    if both.sum() < _FEWEST_SHARED or not (np.ptp(one[both]) and np.ptp(other[both])):
        return np.nan
    return float(np.corrcoef(one[both], other[both])[0, 1])
