"""Which peak of a ladder of co-eluting traces is the monoisotopic one, if any.

A ladder has a rung for each isotope step on either side of a seed trace. Each way to lay averagine
over it gets a score, in units of log likelihood: a rung with a trace adds that trace's evidence
less its misfit, and an empty rung costs as far as its peak should have been visible. So the
monoisotopic peak may lie on an empty rung, when the rest of the pattern calls for it.

    ladder      .   .   |   ||  ||| ||  |   .       | is intensity, . an empty rung
    averagine       .   |   ||  ||| ||  |   .
                    ^ monoisotopic  ^ seed

A label of a few daltons makes the light and heavy patterns overlap. They are then fitted as a sum.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.isotopes import averagine
from xlchain.kernels import inlined, inner_kernel

ISOTOPES = 28
"""Enough for the whole pattern at the highest mass in the table."""
SEED_RUNG = ISOTOPES
RUNGS = 2 * ISOTOPES
EMPTY = -1
RUNG = np.dtype([("trace", "i8"), ("ratio", "f8"), ("evidence", "f8"), ("noise", "f8")])
"""`ratio` is the trace's intensity over the seed's, and `noise` that ratio's relative error."""

_TABLE_STEP_DA = 25.0
_TABLE_MAX_DA = 20_000.0
_NEGLIGIBLE = 0.004
"""Of the tallest peak. What is smaller is no part of a pattern."""
_LEAST_SEED = 0.25
"""Of the tallest peak. The seed is the strongest free trace, so it is near the top."""
_RELATIVE_ERROR = 0.12
_ERROR_OF_TALLEST = 0.035
"""A real composition differs from averagine by about this much of the tallest peak."""
_TAIL_FREEDOM = 2.5
"""Misfit follows Student's t, since interference and lost scans make large errors common."""
_HIDDEN_COST = 1.0
"""For a peak that is supposed to lie under another ion's stronger trace."""
_UNSEEN_MONO_COST = 0.5
_MISFIT_AGAINST_SUPPORT = 0.3
_VISIBLE_OVER_FLOOR = 2.2
"""A trace needs more than its very apex above the detection limit, and weak peaks read low."""
_HEAVY_TO_LIGHT = (0.0, 0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0)
_OVERLAP_COST = 2.0


class Shapes(NamedTuple):
    averagine: NDArray[np.float64]
    """A row for each step of mass, with the tallest peak at 1 and negligible ones at 0."""
    length: NDArray[np.int64]
    """For each row, the peaks up to the last that is not negligible."""
    label_steps: int
    """The label's shift in isotope steps; 0 without a label."""
    label_shift: float


class Fit(NamedTuple):
    score: float
    """Chooses among patterns."""
    support: float
    """Says whether there is a pattern at all. Traces that elute together at isotope spacing are
    one ion's even if it is not quite like averagine, so misfit counts for less here."""
    mono_rung: int
    row: int
    heavy_to_light: float
    amplitude: float


def make_shapes(label_shift: float) -> Shapes:
    shares = averagine(np.arange(_TABLE_STEP_DA / 2, _TABLE_MAX_DA, _TABLE_STEP_DA))[:, :ISOTOPES]
    heights = shares / shares.max(axis=1, keepdims=True)
    heights[heights < _NEGLIGIBLE] = 0
    length = ISOTOPES - (heights[:, ::-1] > 0).argmax(axis=1)
    return Shapes(heights, length, round(label_shift), label_shift)


@inlined
def pattern_length(shapes: Shapes, fit: Fit) -> int:
    return min(ISOTOPES, shapes.length[fit.row] + (shapes.label_steps if fit.heavy_to_light else 0))


@inlined
def heights(shapes: Shapes, fit: Fit, isotope: int) -> tuple[float, float]:
    """The light and the heavy form's part of a peak, relative to the seed."""
    heavy_isotope = isotope - shapes.label_steps
    heavy = shapes.averagine[fit.row, heavy_isotope] if heavy_isotope >= 0 else 0.0
    light = shapes.averagine[fit.row, isotope]
    return fit.amplitude * light, fit.amplitude * fit.heavy_to_light * heavy


@inner_kernel
def labels_overlap(shapes: Shapes, mass: float) -> bool:
    steps = shapes.label_steps
    return 0 < steps < ISOTOPES and shapes.averagine[_row(shapes, mass), steps] > 0


@inlined
def _row(shapes: Shapes, mass: float) -> int:
    return int(min(mass / _TABLE_STEP_DA, len(shapes.averagine) - 1))


@inner_kernel
def best_fit(ladder: np.ndarray, shapes: Shapes, seed_mass: float, floor: float) -> Fit:
    """`floor` is the detection limit, relative to the seed's apex."""
    row = _row(shapes, seed_mass)
    best = Fit(-math.inf, -math.inf, SEED_RUNG, row, 0.0, 1.0)
    for mixture in range(len(_HEAVY_TO_LIGHT) if labels_overlap(shapes, seed_mass) else 1):
        heavy_to_light = _HEAVY_TO_LIGHT[mixture]
        for seed_isotope in range(
            pattern_length(shapes, Fit(0.0, 0.0, 0, row, heavy_to_light, 1.0))
        ):
            unit = Fit(0.0, 0.0, SEED_RUNG - seed_isotope, row, heavy_to_light, 1.0)
            light, heavy = heights(shapes, unit, seed_isotope)
            if light + heavy >= _LEAST_SEED * max(1.0, heavy_to_light):
                fit = _scored(ladder, shapes, unit, 1 / (light + heavy), floor)
                if fit.score > best.score:
                    best = fit
    return best


@inner_kernel
def _scored(ladder: np.ndarray, shapes: Shapes, unit: Fit, amplitude: float, floor: float) -> Fit:
    """`amplitude` is a first guess, which least squares improves, giving outliers little weight."""
    cross = square = 0.0
    for isotope in range(pattern_length(shapes, unit)):
        rung = ladder[unit.mono_rung + isotope]
        if rung.trace != EMPTY:
            light, heavy = heights(shapes, unit, isotope)
            variance = _variance(rung.ratio, amplitude * (light + heavy), rung.noise, amplitude)
            off = (rung.ratio - amplitude * (light + heavy)) ** 2
            weight = 1 / (variance + off / _TAIL_FREEDOM)
            cross += weight * rung.ratio * (light + heavy)
            square += weight * (light + heavy) ** 2
    fit = Fit(0.0, 0.0, unit.mono_rung, unit.row, unit.heavy_to_light, cross / square)
    evidence, misfit = 0.0, _OVERLAP_COST if fit.heavy_to_light else 0.0
    if ladder[fit.mono_rung].trace == EMPTY:
        misfit += _UNSEEN_MONO_COST
    tallest = fit.amplitude * max(1.0, unit.heavy_to_light)
    for isotope in range(pattern_length(shapes, unit)):
        light, heavy = heights(shapes, fit, isotope)
        rung, expected = ladder[fit.mono_rung + isotope], light + heavy
        if rung.trace == EMPTY:
            misfit += _misfit(min(expected, _VISIBLE_OVER_FLOOR * floor), expected, 0.0, tallest)
        elif expected:
            own = _misfit(rung.ratio, expected, rung.noise, tallest)
            hidden = _HIDDEN_COST * min(1.0, expected / floor)
            may_be_hidden = rung.ratio > expected and fit.mono_rung + isotope != SEED_RUNG
            if may_be_hidden and own - rung.evidence > hidden:
                misfit += hidden
            else:
                evidence, misfit = evidence + rung.evidence, misfit + own
    score, support = evidence - misfit, evidence - _MISFIT_AGAINST_SUPPORT * misfit
    return Fit(score, support, fit.mono_rung, fit.row, fit.heavy_to_light, fit.amplitude)


@inlined
def _variance(seen: float, expected: float, noise: float, tallest: float) -> float:
    size = (seen + expected) / 2
    return (_RELATIVE_ERROR**2 + noise**2) * size**2 + (_ERROR_OF_TALLEST * tallest) ** 2


@inner_kernel
def _misfit(seen: float, expected: float, noise: float, tallest: float) -> float:
    if seen == expected:
        return 0.0
    off = (seen - expected) ** 2 / _variance(seen, expected, noise, tallest)
    return (_TAIL_FREEDOM + 1) / 2 * math.log1p(off / _TAIL_FREEDOM)
