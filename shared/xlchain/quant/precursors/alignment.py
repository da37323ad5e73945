"""How a run's retention times, masses and intensities relate to those of a reference run.

Anchors are strong features that have the same m/z and charge in both runs, identified or not. Some
pair up by chance. The longest series of anchors that elute in the same order in both runs gives a
first curve, and robust local regression (Cleveland, 1979) the final one. How far that bends is
chosen by cross-validation.
"""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from xlchain.formats.limits import MAX_SECONDS
from xlchain.quant.precursors.features import Features
from xlchain.quant.robust import Floats, Places, biweights, peak_centre, peak_width

_STRONGEST = 5000
_WIDEST_PPM, _SAME_PPM = 25.0, 10.0
_LEAST_PPM, _LEAST_SECONDS = 1.5, 1.0
"""Weak features scatter at least so much, however well the anchors agree."""
_UNKNOWN_PPM, _UNKNOWN_SECONDS = 3.0, 30.0
_INLIER_SIGMAS = 4.0
FEWEST_ANCHORS = 4
_FEWEST_NEIGHBOURS = 8
_SPANS = (1.0, 0.5, 0.25, 0.12, 0.06, 0.03, 0.015)
"""The shares of all anchors that may shape the curve at one time."""
_GRID_POINTS = 100
_FOLDS, _LONGEST_BLOCK = 3, 4
"""Neighbouring anchors are left out together, since they are often one peptide's charges."""
_ROBUST_ROUNDS = 3
_PAST_LAST_NEIGHBOUR = 1.2
_RIDGE = 0.1
"""In s². Keeps a line level where its anchors all have one time."""


@dataclass(frozen=True)
class Alignment:
    times: Floats
    reference_times: Floats
    """A rising curve."""
    scatter_seconds: float
    ppm: float
    """How much heavier this run measures."""
    scatter_ppm: float
    log_level: float
    """The natural logarithm of how much stronger it is."""
    anchor_times: Floats
    anchor_reference_times: Floats

    def to_reference(self, times: Floats) -> Floats:
        return _along(times, self.times, self.reference_times)

    def from_reference(self, times: Floats) -> Floats:
        return _along(times, self.reference_times, self.times)


def _along(at: Floats, x: Floats, y: Floats) -> Floats:
    """Beyond its ends, the curve goes on with its mean slope."""
    slope = (y[-1] - y[0]) / (x[-1] - x[0]) if x[-1] > x[0] else 1.0
    return np.interp(at, x, y) + slope * (at - np.clip(at, x[0], x[-1]))


def unaligned(seconds: float = _UNKNOWN_SECONDS, ppm: float = _UNKNOWN_PPM) -> Alignment:
    ends, none = np.array([0.0, MAX_SECONDS]), np.zeros(0)
    return Alignment(ends, ends, seconds, 0.0, ppm, 0.0, none, none)


def landmarks(features: Features, identified: Places) -> Features:
    """The strongest and the identified features, less those that do not stand out at their m/z.

    Ions of one charge are mostly contaminants, whose times do not shift as those of peptides do.
    """
    charged = np.flatnonzero(features.charge > 1)
    strongest = charged[np.argsort(-features.intensity[charged], kind="stable")[:_STRONGEST]]
    some = features.take(np.union1d(strongest, identified[:_STRONGEST]))
    one, other, _ = _pairs(some, some, _SAME_PPM)
    total = np.bincount(one, some.intensity[other], len(some.mz))
    return some.take(np.flatnonzero(2 * some.intensity > total))


def _pairs(these: Features, those: Features, ppm: float) -> tuple[Places, Places, Floats]:
    this, that, error = those.near(these.mz, these.charge, ppm)
    same = ~(np.abs(these.faims_voltage[this] - those.faims_voltage[that]) > 0)
    return this[same], that[same], error[same]


def align(run: Features, reference: Features) -> Alignment:
    """From the two runs' `landmarks`."""
    theirs, own, errors = _pairs(reference, run, _WIDEST_PPM)
    if len(own) < FEWEST_ANCHORS:
        return unaligned()
    ppm = peak_centre(errors)
    scatter_ppm = peak_width(errors - ppm, _LEAST_PPM)
    kept = np.flatnonzero(np.abs(errors - ppm) <= _INLIER_SIGMAS * scatter_ppm)
    kept = kept[np.lexsort((reference.rt[theirs[kept]], run.rt[own[kept]]))]
    if len(kept) < FEWEST_ANCHORS:
        return unaligned()
    own, theirs = own[kept], theirs[kept]
    x, y = run.rt[own], reference.rt[theirs]
    grid, curve, scatter = fit_curve(x, y)
    good = np.abs(y - _along(x, grid, curve)) <= _INLIER_SIGMAS * scatter
    levels = np.log(run.intensity[own] / reference.intensity[theirs])[good]
    level = float(np.median(levels)) if len(levels) else 0.0
    return Alignment(grid, curve, scatter, ppm, scatter_ppm, level, x[good], y[good])


def fit_curve(x: Floats, y: Floats) -> tuple[Floats, Floats, float]:
    """For `x` in rising order: a grid, the curve on it, and the scatter of unseen anchors."""
    rising = longest_rising(y)
    residuals = y - _along(x, *_smoothed(x[rising], y[rising], np.ones(len(rising)), _SPANS[2]))
    block = np.clip(len(x) // (_FOLDS * _FEWEST_NEIGHBOURS), 1, _LONGEST_BLOCK)
    fold = np.arange(len(x)) // block % _FOLDS
    for _ in range(_ROBUST_ROUNDS):
        sigma = peak_width(residuals, _LEAST_SECONDS)
        weights = biweights(residuals, sigma)
        unseen = np.empty((len(_SPANS), len(x)))
        for place, part in np.ndindex(len(_SPANS), _FOLDS):
            left = fold == part
            fitted = _smoothed(x[~left], y[~left], weights[~left], _SPANS[place])
            unseen[place, left] = y[left] - _along(x[left], *fitted)
        best = int(np.minimum(np.abs(unseen), _INLIER_SIGMAS * sigma).sum(axis=1).argmin())
        grid, curve = _smoothed(x, y, weights, _SPANS[best])
        residuals = y - _along(x, grid, curve)
    return grid, curve, peak_width(unseen[best], _LEAST_SECONDS)


def _smoothed(x: Floats, y: Floats, weights: Floats, span: float) -> tuple[Floats, Floats]:
    """A weighted line through the nearest anchors of each point of a grid."""
    if weights.any():
        x, y, weights = x[weights > 0], y[weights > 0], weights[weights > 0]
    else:
        weights = np.ones(len(x))
    count = min(len(x), max(_FEWEST_NEIGHBOURS, round(span * len(x))))
    grid = np.linspace(x[0], x[-1], _GRID_POINTS)
    first = np.searchsorted((x[: len(x) - count] + x[count:]) / 2, grid)
    nearest = first[:, None] + np.arange(count)
    away, shift = x[nearest] - grid[:, None], (y - x)[nearest]
    reach = _PAST_LAST_NEIGHBOUR * np.abs(away).max(axis=1, keepdims=True) + _LEAST_SECONDS
    near = weights[nearest] * (1 - (away / reach) ** 2) ** 2
    near /= near.sum(axis=1, keepdims=True)
    mean_away, mean_shift = (near * away).sum(axis=1), (near * shift).sum(axis=1)
    away -= mean_away[:, None]
    slope = (near * away * shift).sum(axis=1) / ((near * away**2).sum(axis=1) + _RIDGE)
    return grid, np.maximum.accumulate(grid + mean_shift - slope * mean_away)


def longest_rising(values: Floats) -> Places:
    """The places of a longest series that never falls."""
    ends: list[float] = []
    last: list[int] = []
    before = []
    for place, value in enumerate(values.tolist()):
        length = bisect_right(ends, value)
        before.append(last[length - 1] if length else -1)
        ends[length : length + 1], last[length : length + 1] = [value], [place]
    series = last[-1:]
    while series and before[series[-1]] >= 0:
        series.append(before[series[-1]])
    return np.array(series[::-1], np.intp)
