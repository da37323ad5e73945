"""Noticing that a file states too low a precursor charge: fragments outweigh their precursor."""

import numpy as np

from xlchain.chemistry.masses import PPM, PROTON
from xlchain.kernels import kernel
from xlchain.spectra.deisotope import ISOTOPE, Array, deisotope

_HIGHEST_CHARGE_READ = 4
_PATTERN_TOLERANCE = 10 * PPM
_ISOTOPE_MARGIN = 5.0
_ISOLATION_MARGIN = 3.0
"""In m/z. Other ions that were isolated too are no fragments."""
_FEWEST_PEAKS, _LEAST_SHARE = 2, 0.03


@kernel
def outweighs_precursor(mz: Array, intensity: Array, precursor_mz: float, charge: int) -> bool:
    """For a high-resolution spectrum. Only peaks whose isotopes show their charge count."""
    heaviest = (precursor_mz - PROTON) * charge + _ISOTOPE_MARGIN
    first = 0
    while first < len(mz) and mz[first] * _HIGHEST_CHARGE_READ < heaviest:
        first += 1
    summed, charges = intensity.copy(), np.zeros(len(mz), np.int64)
    deisotope(mz[first:], summed[first:], _PATTERN_TOLERANCE, _HIGHEST_CHARGE_READ, charges[first:])
    peaks, too_heavy, total = 0, 0.0, 0.0
    for i in range(len(mz)):
        if charges[i] != ISOTOPE and abs(mz[i] - precursor_mz) > _ISOLATION_MARGIN:
            total += summed[i]
            if (mz[i] - PROTON) * charges[i] > heaviest:
                peaks, too_heavy = peaks + 1, too_heavy + summed[i]
    return peaks >= _FEWEST_PEAKS and too_heavy >= _LEAST_SHARE * total
