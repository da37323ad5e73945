"""Noticing that a file states too low a precursor charge: fragments outweigh their precursor."""

from collections.abc import Sequence

import numpy as np

from xlchain.chemistry.masses import PPM, PROTON
from xlchain.kernels import inner_kernel, lean_kernel
from xlchain.spectra.deisotope import ISOTOPE, Array, deisotope
from xlchain.spectra.spectrum import Spectrum

_HIGHEST_CHARGE_READ = 4
_PATTERN_TOLERANCE = 10 * PPM
_ISOTOPE_MARGIN = 5.0
_ISOLATION_MARGIN = 3.0
"""In m/z. Other ions that were isolated too are no fragments."""
_FEWEST_PEAKS, _LEAST_SHARE = 2, 0.03


def outweigh_precursors(spectra: Sequence[Spectrum]) -> list[bool]:
    """For high-resolution spectra that state a charge. Many at once, which is much quicker."""
    if not spectra:
        return []
    ions = [(ion.mz, max(ion.charges)) for each in spectra if (ion := each.precursor)]
    mz = np.concatenate([each.mz for each in spectra])
    intensity = np.concatenate([each.intensity for each in spectra])
    ends = np.cumsum([len(each.mz) for each in spectra])
    doubts = np.zeros(len(spectra), np.bool_)
    _check_each((mz, intensity, np.zeros(len(mz), np.int64)), ends, np.array(ions, float), doubts)
    return doubts.tolist()


@lean_kernel
def _check_each(peaks: tuple[Array, Array, Array], ends: Array, ions: Array, doubts: Array) -> None:
    mz, intensity, charges = peaks
    for n in range(len(ends)):
        own = slice(ends[n - 1] if n else 0, ends[n])
        doubts[n] = _outweighs(mz[own], intensity[own], charges[own], ions[n, 0], ions[n, 1])


@inner_kernel
def _outweighs(
    mz: Array, summed: Array, charges: Array, precursor_mz: float, charge: float
) -> bool:
    """Only peaks whose isotopes show their charge count. `summed` starts as the intensity."""
    heaviest = (precursor_mz - PROTON) * charge + _ISOTOPE_MARGIN
    first = 0
    while first < len(mz) and mz[first] * _HIGHEST_CHARGE_READ < heaviest:
        first += 1
    deisotope(mz[first:], summed[first:], _PATTERN_TOLERANCE, _HIGHEST_CHARGE_READ, charges[first:])
    peaks, too_heavy, total = 0, 0.0, 0.0
    for i in range(len(mz)):
        if charges[i] != ISOTOPE and abs(mz[i] - precursor_mz) > _ISOLATION_MARGIN:
            total += summed[i]
            if (mz[i] - PROTON) * charges[i] > heaviest:
                peaks, too_heavy = peaks + 1, too_heavy + summed[i]
    return peaks >= _FEWEST_PEAKS and too_heavy >= _LEAST_SHARE * total
