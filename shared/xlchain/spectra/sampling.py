"""Telling raw samples from peaks, and summing a spectrum's ion-mobility scans."""

import numpy as np

from xlchain.spectra.spectrum import Peaks

MAX_PROFILE_STEP = 0.11
"""In m/z: above the sampling step of an ion trap, below the isotope spacing at charge 8."""
_STEP_VARIATION = 0.1
_REGULAR_SHARE_IF_STATED = 0.15
REGULAR_SHARE_IF_UNSTATED = 0.5
_MIN_POINTS_IF_UNSTATED = 20
_SAME_ION_PPM = 30.0
"""About the width of a timsTOF peak, over which single ions scatter."""


def is_profile(peaks: Peaks, stated: bool | None) -> bool:
    """Whether sorted points sample a curve: most then lie in runs of small, equal steps.

    A file that says "centroided" is believed unless it has zeros, which no picked peak is. One that
    says "profile" needs only a little support, but it needs some: converters leave that label on
    picked peaks. The points of an ion-mobility frame come from hundreds of scans and form no single
    curve, whatever the label.
    """
    if (stated is False and peaks.intensity.all()) or peaks.mobility is not None:
        return False
    if stated and not peaks.intensity.all():
        return True
    if not stated and len(peaks.mz) < _MIN_POINTS_IF_UNSTATED:
        return False
    steps = peaks.mz[1:] - peaks.mz[:-1]
    is_small = steps < MAX_PROFILE_STEP
    needed = len(steps) * (_REGULAR_SHARE_IF_STATED if stated else REGULAR_SHARE_IF_UNSTATED)
    if np.count_nonzero(is_small) <= needed:
        return False
    is_equal = np.abs(steps[1:] - steps[:-1]) < _STEP_VARIATION * steps[1:]
    return bool(np.count_nonzero(is_equal & is_small[1:]) > needed)


def sum_over_mobility(peaks: Peaks) -> Peaks:
    """One peak for each ion of a sorted PASEF spectrum, which lists it once in every scan."""
    mz, intensity, mobility = peaks
    if mobility is None or not len(mz):
        return peaks
    starts = np.flatnonzero(np.diff(mz, prepend=0) > mz * (_SAME_ION_PPM * 1e-6))
    total = np.add.reduceat(intensity, starts)
    return Peaks(
        np.add.reduceat(mz * intensity, starts) / total,
        total,
        np.add.reduceat(mobility * intensity, starts) / total,
    )
