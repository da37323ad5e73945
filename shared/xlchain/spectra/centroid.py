"""Centroiding of profile spectra by a Gaussian fit.

The profile is cut into peaks at zeros, at gaps and at clear valleys. The logarithm of a Gaussian is
a parabola, so one is fitted to the logarithms of each peak's upper half, three points at least. The
vertex gives the m/z and the height, which is on the scale of the centroids that instruments write.

           o o
         o  |  o        o  fitted
        .   |   .  o o
    . .     |    .  |  . .
"""

import math

import numpy as np

from xlchain.kernels import inlined, inner_kernel, lean_kernel
from xlchain.spectra.spectrum import Floats

_MAX_STEP_RATIO = 1.6
"""Files leave out stretches of zeros. A step so much longer than its neighbour crosses one."""
_MAX_STEP = 0.5
_VALLEY_SHARE = 0.75
"""A dip parts two peaks if it is below this share of both. A shallower one is noise."""
_FITTED_SHARE = 0.5
_MAX_GAIN = 2.0
"""A vertex so far above the highest point means that the shape is no Gaussian."""


def centroid(mz: Floats, intensity: Floats) -> tuple[Floats, Floats]:
    """The peaks of a profile, given in rising order of m/z with no negative intensity."""
    centres, heights = np.empty(len(mz)), np.empty(len(mz))
    count = _pick(np.array(mz, np.float64), np.array(intensity, np.float64), centres, heights)
    return centres[:count].copy(), heights[:count].copy()


@lean_kernel
def _pick(mz: Floats, intensity: Floats, centres: Floats, heights: Floats) -> int:
    count = first = 0
    while first < len(mz):
        last = first
        if intensity[first] > 0:
            apex, last = _extent(mz, intensity, first)
            centres[count], heights[count] = _fit(mz, intensity, first, apex, last)
            count += 1
        first = last + 1
    return count


@inlined
def _extent(mz: Floats, intensity: Floats, first: int) -> tuple[int, int]:
    """The highest and the last point of the peak that starts at `first`."""
    apex = valley = point = first
    while _is_joined(mz, point) and intensity[point + 1] > 0:
        point += 1
        if intensity[valley] < _VALLEY_SHARE * min(intensity[apex], intensity[point]):
            return apex, valley
        if intensity[point] > intensity[apex]:
            apex = valley = point
        elif intensity[point] < intensity[valley]:
            valley = point
    return apex, point


@inlined
def _is_joined(mz: Floats, point: int) -> bool:
    """Whether a point and the next are neighbouring samples."""
    if point + 1 >= len(mz):
        return False
    step = mz[point + 1] - mz[point]
    before = mz[point] - mz[point - 1] if point > 0 else 0.0
    after = mz[point + 2] - mz[point + 1] if point + 2 < len(mz) else 0.0
    if 0 < _MAX_STEP_RATIO * before < step or 0 < _MAX_STEP_RATIO * after < step:
        return False
    return step < _MAX_STEP


@inner_kernel
def _fit(mz: Floats, intensity: Floats, first: int, apex: int, last: int) -> tuple[float, float]:
    """Centre and height by weighted least squares, or by the weighted mean where that fails."""
    height = intensity[apex]
    low, high = max(apex - 1, first), min(apex + 1, last)
    while low > first and intensity[low] >= _FITTED_SHARE * height:
        low -= 1
    while high < last and intensity[high] >= _FITTED_SHARE * height:
        high += 1
    total = mean = 0.0
    for point in range(low, high + 1):
        total += intensity[point]
        mean += intensity[point] * (mz[point] - mz[apex])
    mean = mz[apex] + mean / total
    # Weighted moments of the distance from the mean (x) and of the log intensity (y).
    xx = xxx = xxxx = y = xy = xxy = 0.0
    for point in range(low, high + 1):
        weight, x = intensity[point] / total, mz[point] - mean
        log = math.log(intensity[point] / height)
        xx, xxx, xxxx = xx + weight * x * x, xxx + weight * x**3, xxxx + weight * x**4
        y, xy, xxy = y + weight * log, xy + weight * x * log, xxy + weight * x * x * log
    curvature = (xxy - xx * y - xxx * xy / xx) / (xxxx - xx * xx - xxx * xxx / xx)
    shift = (curvature * xxx - xy) / xx / (2 * curvature)
    gain = math.exp(y - curvature * (xx + shift * shift))
    is_gaussian = curvature < 0 and 1 / _MAX_GAIN < gain < _MAX_GAIN
    if low < apex < high and is_gaussian and mz[low] < mean + shift < mz[high]:
        return mean + shift, height * gain
    return mean, height
