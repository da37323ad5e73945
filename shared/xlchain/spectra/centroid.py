"""Centroiding of profile spectra by a Gaussian fit (Cox and Mann 2008, doi:10.1038/nbt.1511).

The logarithm of a Gaussian is a parabola, so a peak's centre is the vertex of the parabola through
the logarithms of its three highest points. Its intensity is the height at that vertex, which is on
the scale of the centroids that instruments write.

            o
          o | o        a local maximum and its two neighbours
        .   |   .
    . .     |     . .
"""

import math

import numpy as np

from xlchain.kernels import inlined, lean_kernel
from xlchain.spectra.spectrum import Floats

_MAX_STEP_RATIO = 1.6
"""Files leave out stretches of zeros. A step so much longer than the next one crosses such a gap."""
_MAX_STEP = 0.5


def centroid(mz: Floats, intensity: Floats) -> tuple[Floats, Floats]:
    """The peaks of a profile, given in rising order of m/z with no negative intensity."""
    centres, heights = np.empty(len(mz)), np.empty(len(mz))
    count = _pick(np.array(mz, np.float64), np.array(intensity, np.float64), centres, heights)
    return centres[:count].copy(), heights[:count].copy()


@lean_kernel
def _pick(mz: Floats, intensity: Floats, centres: Floats, heights: Floats) -> int:
    count = first = 0
    while first < len(mz):
        height = intensity[first]
        last = first
        while height > 0 and _is_joined(mz, last) and intensity[last + 1] == height:
            last += 1
        if height > 0:
            left = intensity[first - 1] if _is_joined(mz, first - 1) else 0.0
            right = intensity[last + 1] if _is_joined(mz, last) else 0.0
            if left < height and right < height:
                centres[count], heights[count] = _apex(mz, intensity, first, last, left, right)
                count += 1
        first = last + 1
    return count


@inlined
def _is_joined(mz: Floats, point: int) -> bool:
    """Whether a point and the next are neighbouring samples."""
    if point < 0 or point + 1 >= len(mz):
        return False
    step = mz[point + 1] - mz[point]
    before = mz[point] - mz[point - 1] if point > 0 else 0.0
    after = mz[point + 2] - mz[point + 1] if point + 2 < len(mz) else 0.0
    if 0 < _MAX_STEP_RATIO * before < step or 0 < _MAX_STEP_RATIO * after < step:
        return False
    return step < _MAX_STEP


@inlined
def _apex(
    mz: Floats, intensity: Floats, first: int, last: int, left: float, right: float
) -> tuple[float, float]:
    """Centre and height of a top that spans `first` to `last`, between two lower intensities."""
    top, height = (mz[first] + mz[last]) / 2, intensity[first]
    before = top - mz[first - 1] if left > 0 else 0.0
    after = mz[last + 1] - top if right > 0 else 0.0
    if first == last and before > 0 and after > 0:
        rise, fall = math.log(height / left) / before, math.log(height / right) / after
        curvature = (rise + fall) / (before + after)
        shift = (rise / curvature - before) / 2
        gain = math.exp(curvature * shift * shift)
        # Beside a point that is almost zero the fit runs wild; the weighted mean does not.
        if gain < 2:
            return top + shift, height * gain
    weight = left + height * (last - first + 1) + right
    return top + (after * right - before * left) / weight, height
