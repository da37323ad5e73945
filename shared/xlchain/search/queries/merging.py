"""Making one peak list from the several spectra of a group."""

from collections.abc import Sequence

import numpy as np

from xlchain.chemistry.tolerance import Tolerance
from xlchain.kernels import Array
from xlchain.spectra.spectrum import Spectrum

_MOST_SHIFTED_CHARGE = 7
"""A hint is one byte."""
_UNCONFIRMED_SHARE = 0.3


def summed(spectra: Sequence[Spectrum], tolerance: Tolerance) -> tuple[Array, Array]:
    """The m/z and intensities of repeated scans, with peaks that coincide added up."""
    if len(spectra) == 1:
        return spectra[0].mz, spectra[0].intensity
    mz = np.concatenate([spectrum.mz for spectrum in spectra])
    order = np.argsort(mz, kind="stable")
    mz, intensity = mz[order], np.concatenate([each.intensity for each in spectra])[order]
    starts = np.flatnonzero(np.diff(mz, prepend=-np.inf) > tolerance.at(mz))
    totals = np.add.reduceat(intensity, starts)
    return np.add.reduceat(mz * intensity, starts) / totals, totals


def label_hints(
    light: tuple[Array, Array], heavy_mz: Array, shift: float, charge: int, tolerance: Tolerance
) -> tuple[Array, Array]:
    """What the heavy twin says of each light peak (see `Batch.label_hint`), and new intensities.

    A peak in both spectra is free of the link. One that the twin has at shift / z carries it, at
    charge z (Netz et al., Mol. Cell. Proteomics 2020). Other peaks are kept, but ranked lower.
    """
    mz, intensity = light
    hints, window = np.zeros(len(mz), np.uint8), tolerance.at(mz)
    for z in range(min(charge, _MOST_SHIFTED_CHARGE) + 1):
        wanted = mz + (shift / z if z else 0.0)
        found = np.searchsorted(heavy_mz, wanted - window) < np.searchsorted(
            heavy_mz, wanted + window
        )
        hints[found] |= 1 << z
    return hints, np.where(hints, intensity, intensity * _UNCONFIRMED_SHARE)
