"""Isotope patterns of the average peptide, averagine (Senko, Beu and McLafferty, 1995).

An element's isotopes form a polynomial in the number of extra neutrons, and a molecule's pattern is
the product of one such factor for each atom. In Fourier space that is a sum of logarithms, which
also holds for averagine's fractional counts of atoms.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlchain.chemistry.masses import ELEMENTS

MEAN_ISOTOPE_STEP = 1.00275
"""In Da. Less than carbon's step, because 15N, 18O and 34S add less for each neutron."""
MAX_PATTERN_MASS = 50_000.0
"""Heavier molecules get this mass's pattern, the last that fits in the peaks computed."""

_PEAKS = 64
_AVERAGINE = {"C": 4.9384, "H": 7.7583, "N": 1.3577, "O": 1.4773, "S": 0.0417}
_ABUNDANCES = {
    "C": (0.9893, 0.0107),
    "H": (0.999885, 0.000115),
    "N": (0.99636, 0.00364),
    "O": (0.99757, 0.00038, 0.00205),
    "S": (0.9499, 0.0075, 0.0425, 0.0, 0.0001),
}


def averagine(mass: ArrayLike) -> NDArray[np.float64]:
    """Each isotope peak's share of the intensity, the monoisotopic first, along a new last axis."""
    unit_mass = sum(count * ELEMENTS[symbol] for symbol, count in _AVERAGINE.items())
    unit = sum(
        count * np.log(np.fft.rfft(_ABUNDANCES[symbol], _PEAKS))
        for symbol, count in _AVERAGINE.items()
    )
    units = np.minimum(mass, MAX_PATTERN_MASS)[..., np.newaxis] / unit_mass
    return np.maximum(np.fft.irfft(np.exp(units * unit), _PEAKS), 0.0)
