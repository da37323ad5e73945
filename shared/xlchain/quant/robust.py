"""Estimates that a minority of wild values does not move, and small helpers for arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Places = NDArray[np.intp]
_MAD_TO_SIGMA = 1.4826
_BIWEIGHT_SIGMAS = 4.685
"""Where Tukey's biweight reaches zero, for 95% efficiency on normal values."""
_CENTRE_SIGMAS = 2.0
"""Values farther from a peak's centre have no say in it. With the usual 4.685, links that double
would still pull at the centre of those that do not change."""
_ROUNDS = 20
_TINY = 1e-9


def biweights(residuals: Floats, sigma: float) -> Floats:
    return np.clip(1 - (residuals / (_BIWEIGHT_SIGMAS * sigma + _TINY)) ** 2, 0, None) ** 2


def peak_width(residuals: Floats, least: float) -> float:
    """The σ of a peak at zero that stands on a wide background. It grows from `least` on."""
    sizes, sigma = np.abs(residuals), least
    for _ in range(_ROUNDS):
        within = sizes[sizes <= _BIWEIGHT_SIGMAS * sigma]
        sigma = max(least, _MAD_TO_SIGMA * float(np.median(within))) if len(within) else 2 * sigma
    return sigma


def peak_centre(values: Floats) -> float:
    """Where most values lie. Unlike the median, it stays there when a third lie to one side."""
    ordered, half = np.sort(values), len(values) // 2
    widths = ordered[half:] - ordered[: len(values) - half]
    first = int(widths.argmin())
    centre = float(np.median(ordered[first : first + half + 1]))
    sigma = _MAD_TO_SIGMA * float(widths[first]) / 2 * _CENTRE_SIGMAS / _BIWEIGHT_SIGMAS
    for _ in range(_ROUNDS):
        centre = float(np.average(values, weights=biweights(values - centre, sigma)))
    return centre


def best_of_each(groups: Places, scores: Floats) -> Places:
    """For each group that occurs, in rising order, the place of its highest score."""
    order = np.lexsort((-scores, groups))
    return order[np.unique(groups[order], return_index=True)[1]]


def group_means(groups: Places, values: Floats, count: int) -> Floats:
    """NaN for a group with no values."""
    return ratio(np.bincount(groups, values, count), np.bincount(groups, minlength=count))


def ratio(above: NDArray[np.number], below: NDArray[np.number]) -> Floats:
    """NaN where `below` is zero."""
    return np.asarray(above / np.where(below != 0, below, np.nan), float)


def row_means(values: Floats) -> Floats:
    """Of the values that are not NaN; NaN for a row with none."""
    return ratio(np.nansum(values, axis=1), np.isfinite(values).sum(axis=1))


def row_sums(values: Floats) -> Floats:
    """Likewise."""
    return np.where(np.isfinite(values).any(axis=1), np.nansum(values, axis=1), np.nan)
