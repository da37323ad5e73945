"""MS1 scans with ions drawn into them, without noise."""

import numpy as np

from xlchain.chemistry.isotopes import MEAN_ISOTOPE_STEP, averagine
from xlchain.chemistry.masses import mass_to_mz
from xlchain.ms1.finder import trace_spectra, with_tolerance
from xlchain.ms1.settings import FinderSettings
from xlchain.ms1.trace_index import Limits
from xlchain.spectra.spectrum import Spectrum

SETTINGS = with_tolerance(FinderSettings(), None)
LIMITS = Limits.of(SETTINGS)
SCANS = 60


def elution(apex=30, sigma=4.0, top=1e5):
    return top * np.exp(-0.5 * ((np.arange(SCANS) - apex) / sigma) ** 2)


def ion(mass, charge, **shape):
    """Each isotope peak's m/z and profile."""
    heights = averagine(mass)[:24] / averagine(mass).max()
    return [
        (mass_to_mz(mass + isotope * MEAN_ISOTOPE_STEP, charge), height * elution(**shape))
        for isotope, height in enumerate(heights)
    ]


def scans_of(lines, floor=1e3, **details):
    """A scan each second. Lines within 8 ppm merge, as an analyser would not resolve them."""
    spectra = []
    for scan in range(SCANS):
        mz, intensity = np.array(sorted((mz, profile[scan] + 1e-9) for mz, profile in lines)).T
        peak = np.cumsum(np.diff(mz, prepend=0) > 8e-6 * mz) - 1
        total = np.bincount(peak, intensity)
        mz, seen = np.bincount(peak, mz * intensity) / total, total > floor
        spectra.append(Spectrum(f"{scan}", scan, scan, 1, mz[seen], total[seen], scan, **details))
    return spectra


def traces_of(lines, **details):
    return trace_spectra(scans_of(lines, **details), SETTINGS)[None]
