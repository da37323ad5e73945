"""Centroiding in m/z and ion mobility at once.

In a timsTOF frame an ion is a streak of points: nearly one m/z, over some dozens of mobility scans.
Each point gets the smoothed intensity around it and then joins its densest neighbour, so that every
hill of that density becomes one peak.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.kernels import lean_kernel
from xlchain.ms1.trace_index import Limits, mz_tolerance

_RAW_FRAME_POINTS = 20_000
_RAW_POINTS_FOR_EACH_SCAN = 10
_FEWEST_RAW_POINTS = 3
"""Most points of a raw frame are single ions, which would outnumber the peaks twenty to one."""
NO_MOBILITY = np.zeros(0, np.float32)


class Peaks(NamedTuple):
    """In rising order of m/z. 32 bits hold an m/z to 0.06 ppm. Without mobility, that is empty."""

    mz: NDArray[np.float32]
    intensity: NDArray[np.float32]
    mobility: NDArray[np.float32]


def centroid_frame(points: Peaks, limits: Limits) -> Peaks:
    count = len(points.mz)
    is_raw = count >= _RAW_FRAME_POINTS and count >= _RAW_POINTS_FOR_EACH_SCAN * len(
        np.unique(points.mobility)
    )
    hill = np.empty(count, np.int64)
    _find_tops(points, limits, np.empty(count), hill)
    kept = np.flatnonzero(np.bincount(hill) >= (_FEWEST_RAW_POINTS if is_raw else 1))
    weight = points.intensity.astype(np.float64)
    intensity = np.bincount(hill, weight)[kept]
    mz = np.bincount(hill, weight * points.mz)[kept] / intensity
    mobility = np.bincount(hill, weight * points.mobility)[kept] / intensity
    order = np.argsort(mz, kind="stable")
    return Peaks(*(column[order].astype(np.float32) for column in (mz, intensity, mobility)))


@lean_kernel
def _find_tops(
    points: Peaks, limits: Limits, density: NDArray[np.float64], top: NDArray[np.int64]
) -> None:
    """Note, for each point, the point at the top of its hill."""
    mz, intensity, mobility = points
    count = len(mz)
    for one in range(count):
        density[one], top[one] = intensity[one], one
        reach = mz_tolerance(limits, mz[one])
        other = one - 1
        while other >= 0 and mz[one] - mz[other] < reach:
            apart = abs(mobility[one] - mobility[other]) / limits.mobility
            if apart < 1:
                nearness = (1 - apart) * (1 - (mz[one] - mz[other]) / reach)
                density[one] += nearness * intensity[other]
                density[other] += nearness * intensity[one]
            other -= 1
    for one in range(count):
        reach = mz_tolerance(limits, mz[one])
        other = one - 1
        while other >= 0 and mz[one] - mz[other] < reach:
            if abs(mobility[one] - mobility[other]) < limits.mobility:
                # Ties go to the lower m/z, so that no two points can choose each other.
                if density[other] >= density[top[one]]:
                    top[one] = other
                if density[one] > density[top[other]]:
                    top[other] = one
            other -= 1
    for one in range(count):
        while top[top[one]] != top[one]:
            top[one] = top[top[one]]
