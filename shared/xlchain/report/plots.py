"""The report's plots. Each is left out where the table has nothing to put in it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from xlchain.chemistry.masses import PROTON
from xlchain.formats.tables.csm_columns import UNKNOWN
from xlchain.formats.tables.tsv import decode
from xlchain.report import svg
from xlchain.report.results import PRODUCT_NAMES, Floats, Results
from xlchain.report.svg import Chart, Figure

_MOST_BINS = 45
_HEADROOM = 1.08
_OUTLIER_PERCENT = 0.2
_REACHES_SHOWN = 2
_MOST_POINTS = 5000
_MOST_RUNS_COMBINED, _MOST_COMBINATIONS = 6, 11
_PRODUCT_COLOURS = {
    "linear": svg.PALE,
    "monolink": svg.ORANGE,
    "looplink": svg.TEAL,
    "noncovalent": svg.PURPLE,
    "crosslink": svg.BLUE,
}


def plots(results: Results) -> list[Figure]:
    every = (_pair_scores, _single_scores, _mass_errors, _distances, _overlap, _cross_sections)
    return [figure for plot in every for figure in plot(results)]


class _Histogram:
    """Several sets of values over the same round bins. Outliers fall in the outer bins."""

    def __init__(self, sets: Mapping[str, Floats], span: tuple[float, float] | None = None) -> None:
        sets = {name: values[np.isfinite(values)] for name, values in sets.items()}
        everything = np.concatenate(list(sets.values()))
        low, high = span or np.percentile(everything, [_OUTLIER_PERCENT, 100 - _OUTLIER_PERCENT])
        step = svg.round_step(max(high - low, abs(high) / _MOST_BINS) or 1.0, _MOST_BINS)
        bins = range(math.floor(low / step), math.floor(high / step) + 2)
        self.edges = [step * each for each in bins]
        self.counts: dict[str, list[int]] = {
            name: np.histogram(values.clip(low, high), self.edges)[0].tolist()
            for name, values in sets.items()
            if len(values)
        }

    def chart(self, x_label: str, y_label: str) -> Chart:
        top = max(1, *(max(counts) for counts in self.counts.values()))
        return Chart(x_label, y_label, (self.edges[0], self.edges[-1]), (0, top * _HEADROOM))

    def draw(self, chart: Chart, bars: Mapping[str, str], steps: Mapping[str, str]) -> Chart:
        """`bars` and `steps` give colours by name; later ones cover earlier ones."""
        for paint, colours in ((chart.bars, bars), (chart.steps, steps)):
            for name, colour in colours.items():
                if name in self.counts:
                    paint(name, colour, self.edges, self.counts[name])
        return chart

    def numbers(self) -> list[list[str | int]]:
        rows = zip(self.edges, *self.counts.values(), strict=False)
        return [
            ["from", *self.counts],
            *([f"{e:g}", *counts] for e, *counts in rows if any(counts)),
        ]


def _pair_scores(results: Results) -> Iterator[Figure]:
    caption = (
        "Random matches fall 1 : 2 : 1 into TT, TD and DD, so TD less DD estimates the false "
        "targets at each score."
    )
    names = ("Targets (TT)", "One decoy (TD)", "Two decoys (DD)")
    yield from _scores(results, ["crosslink"], "Scores of cross-links", names, caption)


def _single_scores(results: Results) -> Iterator[Figure]:
    caption = "Loop links, mono-links and linear peptides. The decoys estimate the false targets."
    products = ["looplink", "monolink", "linear"]
    yield from _scores(
        results, products, "Scores of single peptides", ("Targets", "Decoys"), caption
    )
    caption = "One clear peptide, linked to something that is in no database."
    title = "Scores of links to an unknown partner"
    yield from _scores(results, [UNKNOWN], title, ("Targets", "Decoys"), caption)


def _scores(
    results: Results, products: list[str], title: str, names: tuple[str, ...], caption: str
) -> Iterator[Figure]:
    chosen = np.isin(results.products, products) & np.isfinite(results.scores)
    if not chosen.any():
        return
    sets = {name: results.scores[chosen & (results.decoys == n)] for n, name in enumerate(names)}
    if "accepted" in results.table.columns:
        sets["Accepted"] = results.scores[chosen & results.accepted]
    histogram = _Histogram(sets)
    chart = histogram.chart(results.score_column.replace("_", " ").capitalize(), "Spectrum matches")
    bars = {names[0]: svg.LIGHT_BLUE, "Accepted": svg.BLUE}
    histogram.draw(chart, bars, dict(zip(names[1:], (svg.ORANGE, svg.RED), strict=False)))
    yield Figure(title, caption, chart.drawn(), histogram.numbers())


def _mass_errors(results: Results) -> Iterator[Figure]:
    before, after = (
        values[results.accepted & np.isfinite(values)]
        for values in map(results.numbers, ("raw_mass_error_ppm", "mass_error_ppm"))
    )
    if not len(after):
        return
    sets = {"After calibration": after, "Before calibration": before}
    if not len(before) or np.array_equal(before, after):
        sets = {"As measured": after}
    widest = max(1.0, *(np.percentile(abs(each), 100 - _OUTLIER_PERCENT) for each in sets.values()))
    histogram = _Histogram(sets, (-widest, widest))
    chart = histogram.chart("Precursor mass error (ppm)", "Accepted matches")
    bars = {"After calibration": svg.BLUE, "As measured": svg.BLUE}
    histogram.draw(chart, bars, {"Before calibration": svg.ORANGE}).mark(0)
    caption = " ".join(
        "{}: median {:+.2f} ppm, half within {:+.2f} to {:+.2f}.".format(
            name, *np.percentile(values, [50, 25, 75])
        )
        for name, values in reversed(sets.items())
    )
    yield Figure("Mass error", caption.replace("-", "−"), chart.drawn(), histogram.numbers())


class _Structure(NamedTuple):
    """XLDistance's `##structure` record."""

    entry: str = ""
    reach: float = 0.0
    random_distances: Floats = np.empty(0)
    random_within_reach: int = 0

    @classmethod
    def read(cls, record: dict[str, Any]) -> "_Structure":
        counts = np.array(record["random_by_angstrom"], int)
        distances = np.repeat(np.arange(len(counts)) + 0.5, counts)
        return cls(
            record["entry"], float(record["reach"]), distances, int(record["random_within_reach"])
        )


def _distances(results: Results) -> Iterator[Figure]:
    best = [pair.number for pair in results.crosslinks]
    distances = results.numbers("distance")[best]
    mapped = np.isfinite(distances)
    if not mapped.any():
        return
    beyond = np.array(results.cells("within_reach"))[best] == "false"
    structure = results.record("structure", _Structure.read) or _Structure()
    random = structure.random_distances
    longest = max(distances[mapped].max(), _REACHES_SHOWN * structure.reach)
    # All links are drawn first, and those beyond reach over them.
    histogram = _Histogram(
        {"Within reach": distances, "Beyond reach": distances[beyond]}, (0, longest)
    )
    chart = histogram.chart("Cα–Cα distance (Å)", "Residue pairs")
    if len(random):
        chance = np.histogram(random, histogram.edges)[0] * mapped.sum() / len(random)
        chart.y_range = 0, max(chart.y_range[1], chance.max() * _HEADROOM)
        chart.steps("Random pairs, scaled", svg.MUTED, histogram.edges, chance.tolist())
    histogram.draw(chart, {"Within reach": svg.TEAL, "Beyond reach": svg.RED}, {})
    within, total = int(np.sum(mapped & ~beyond)), int(mapped.sum())
    caption = f"{within:,} of {total:,} mapped links ({within / total:.0%}) are within reach"
    if len(random):
        chart.mark(structure.reach, f"{structure.reach:g} Å")
        share = structure.random_within_reach / len(random)
        caption += f", against {share:.0%} of random pairs of linkable residues"
    if not mapped.all():
        caption += f". Not on the structure: {np.sum(~mapped):,}"
    title = f"Distances on {structure.entry or 'the structure'}"
    counts = _Histogram({"Links": distances}, (0, longest)).numbers()
    yield Figure(title, f"{caption}.", chart.drawn(), counts)


def _overlap(results: Results) -> Iterator[Figure]:
    cells = results.cells("run")
    runs = sorted(set(cells))
    seen_in = Counter(frozenset(cells[row] for row in pair.rows) for pair in results.crosslinks)
    if len(runs) < 2 or not seen_in:
        return
    several = sum(count for found, count in seen_in.items() if len(found) > 1)
    caption = f"{several:,} of {seen_in.total():,} residue pairs were seen in more than one run."
    sizes = Counter(len(found) for found in seen_in.elements())
    numbers: list[tuple[str | int, ...]] = [("runs", "Residue pairs")]
    numbers += [(str(size), count) for size, count in sorted(sizes.items())]
    if len(runs) <= _MOST_RUNS_COMBINED:
        if len(seen_in) > _MOST_COMBINATIONS:
            caption += (
                f" The {_MOST_COMBINATIONS} largest of {len(seen_in)} combinations are shown."
            )
        drawn = _combinations(runs, seen_in.most_common(_MOST_COMBINATIONS))
    else:
        edges = [size + 0.5 for size in range(len(runs) + 1)]
        ranges = (edges[0], edges[-1]), (0, max(sizes.values()) * _HEADROOM)
        chart = Chart("Runs in which a link was seen", "Residue pairs", *ranges)
        chart.bars("Cross-links", svg.BLUE, edges, [sizes[n + 1] for n in range(len(runs))])
        drawn = chart.drawn(least_x_step=1)
    yield Figure("Overlap between runs", caption, drawn, numbers)


def _combinations(runs: list[str], counts: list[tuple[frozenset[str], int]]) -> svg.Markup:
    """A bar for each combination of runs, over dots that say which runs those are."""
    width, height, left, row_height = 560, 330, 170, 20
    floor = height - row_height * len(runs) - 14
    column = min(64.0, (width - left - 10) / len(counts))
    rows = {run: floor + 18 + row_height * number for number, run in enumerate(runs)}
    parts = [svg.text(left - 8, floor - 8, "Residue pairs", "end")]
    for run, y in rows.items():
        name = decode(run)
        name = name if len(name) < 23 else f"…{name[-21:]}"  # runs mostly differ at the end
        parts.append(svg.text(left - 8, y + 4, name, "end", fill=svg.MUTED, font_size=12))
    for number, (found, count) in enumerate(counts):
        x, bar = left + column * (number + 0.5), (floor - 30) * count / counts[0][1]
        box = {"x": x - 0.38 * column, "y": floor - bar, "width": 0.76 * column, "height": bar}
        parts.append(svg.element("rect", fill=svg.BLUE, **box))
        parts.append(svg.text(x, floor - bar - 6, f"{count:,}", font_size=12))
        for run, y in rows.items():
            colour = svg.INK if run in found else svg.GRID
            parts.append(svg.element("circle", cx=x, cy=y, r=6, fill=colour))
        ys = [rows[run] for run in found]
        parts.append(svg.line(x, min(ys), x, max(ys), svg.INK, stroke_width=2))
    return svg.drawing(width, height, "Residue pairs in each combination of runs", parts)


def _cross_sections(results: Results) -> Iterator[Figure]:
    ccs = results.numbers("ccs")
    mass = (results.numbers("precursor_mz") - PROTON) * results.numbers("charge")
    known = results.accepted & np.isfinite(ccs + mass)
    if not known.any():
        return
    x_range, y_range = ((0.95 * v[known].min() - 1, 1.05 * v[known].max() + 1) for v in (mass, ccs))
    chart = Chart("Mass (Da)", "CCS (Å²)", x_range, y_range)
    numbers: list[tuple[str | int, ...]] = [("", "Matches", "Median mass (Da)", "Median CCS (Å²)")]
    stride = math.ceil(known.sum() / _MOST_POINTS)
    for product, colour in _PRODUCT_COLOURS.items():
        if len(rows := np.flatnonzero(known & (results.products == product))):
            name, shown = PRODUCT_NAMES[product], rows[::stride]
            chart.points(name, colour, zip(mass[shown], ccs[shown], strict=True))
            numbers.append((name, len(rows), *(f"{np.median(v[rows]):.0f}" for v in (mass, ccs))))
    caption = "Accepted matches by product" + (
        f"; one in {stride} is drawn." if stride > 1 else "."
    )
    yield Figure("Collision cross section", caption, chart.drawn(), numbers)
