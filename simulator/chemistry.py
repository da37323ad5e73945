"""Masses, isotope envelopes and ion mobility, from first principles."""

import math
import re
from collections import Counter
from functools import cache

import numpy as np

# The mass and natural abundance of each isotope, lightest first. D is a label and so is pure.
ISOTOPES = {
    "H": ((1.00782503207, 0.999885), (2.0141017778, 0.000115)),
    "D": ((2.0141017778, 1.0),),
    "C": ((12.0, 0.9893), (13.0033548378, 0.0107)),
    "N": ((14.0030740048, 0.99636), (15.0001088982, 0.00364)),
    "O": ((15.99491461956, 0.99757), (16.9991317, 0.00038), (17.999161, 0.00205)),
    "P": ((30.97376163, 1.0),),
    "S": ((31.972071, 0.9499), (32.97145876, 0.0075), (33.9678669, 0.0425), (35.96708076, 0.0001)),
}
PROTON = 1.00727646677
ELECTRON = 0.00054857991
ISOTOPE_STEP = 1.0029  # between the unresolved isotope peaks of a typical peptide
DALTONS_PER_HEAVY_ATOM = 1800.0  # a peptide of this mass holds one heavy isotope on average
ENVELOPE_PEAKS = 32
PPM = 1e-6

# Each residue's formula and its frequency in natural proteins, in percent.
_RESIDUES = {
    "A": ("C3H5NO", 8.3),
    "C": ("C3H5NOS", 1.4),
    "D": ("C4H5NO3", 5.5),
    "E": ("C5H7NO3", 6.7),
    "F": ("C9H9NO", 3.9),
    "G": ("C2H3NO", 7.1),
    "H": ("C6H7N3O", 2.3),
    "I": ("C6H11NO", 5.9),
    "K": ("C6H12N2O", 5.8),
    "L": ("C6H11NO", 9.7),
    "M": ("C5H9NOS", 2.4),
    "N": ("C4H6N2O2", 4.1),
    "P": ("C5H7NO", 4.7),
    "Q": ("C5H8N2O2", 3.9),
    "R": ("C6H12N4O", 5.5),
    "S": ("C3H5NO2", 6.6),
    "T": ("C4H7NO2", 5.4),
    "V": ("C5H9NO", 6.9),
    "W": ("C11H10N2O", 1.1),
    "Y": ("C9H9NO2", 2.9),
}
RESIDUE_FORMULAS = {letter: formula for letter, (formula, _) in _RESIDUES.items()}
RESIDUE_FREQUENCIES = {letter: percent for letter, (_, percent) in _RESIDUES.items()}

_BOLTZMANN = 1.380649e-23  # J/K
_ELEMENTARY_CHARGE = 1.602176634e-19  # C
_DALTON = 1.6605390666e-27  # kg
_LOSCHMIDT = 2.686780111e25  # molecules in a cubic metre of gas at 0 °C and 1 atm
_NITROGEN = 28.0134
_DRIFT_KELVIN = 305.0
_SQUARE_ANGSTROM = 1e-20  # m²
_SQUARE_CENTIMETRE = 1e-4  # m²


def atoms(formula: str) -> Counter[str]:
    """Counts may be negative and elements may repeat, so joining formulas adds them."""
    counts: Counter[str] = Counter()
    for element, count in re.findall(r"([A-Z][a-z]?)(-?\d+)?", formula):
        counts[element] += int(count or 1)
    return counts


@cache
def formula_mass(formula: str) -> float:
    return sum(ISOTOPES[element][0][0] * count for element, count in atoms(formula).items())


WATER = formula_mass("H2O")
AMMONIA = formula_mass("NH3")
RESIDUE_MASSES = {letter: formula_mass(formula) for letter, formula in RESIDUE_FORMULAS.items()}


@cache
def _transforms(element: str) -> tuple[np.ndarray, np.ndarray]:
    """Fourier transforms of one atom's abundances, plain and weighted by the mass they add."""
    plain, weighted = np.zeros((2, ENVELOPE_PEAKS))
    for mass, abundance in ISOTOPES[element]:
        extra = mass - ISOTOPES[element][0][0]
        plain[round(extra)] = abundance
        weighted[round(extra)] = abundance * extra
    return np.fft.rfft(plain), np.fft.rfft(weighted)


def envelope(formula: str, floor: float = 0.005) -> tuple[np.ndarray, np.ndarray]:
    """Each isotope peak's mass above the monoisotopic one, and its height over the tallest."""
    whole = np.ones(ENVELOPE_PEAKS // 2 + 1, complex)
    extra = np.zeros_like(whole)
    for element, count in atoms(formula).items():
        plain, weighted = _transforms(element)
        whole *= plain**count
        extra += count * weighted / plain
    heights = np.fft.irfft(whole)
    size = np.flatnonzero(heights > floor * heights.max())[-1] + 1
    return np.fft.irfft(whole * extra)[:size] / heights[:size], heights[:size] / heights.max()


def inverse_mobility(ccs: float, mass: float, charge: int) -> float:
    """1/K0 in Vs/cm² of an ion with this cross section in Å², by Mason-Schamp in nitrogen."""
    ion = mass + charge * PROTON
    reduced = ion * _NITROGEN / (ion + _NITROGEN) * _DALTON
    thermal = math.sqrt(2 * math.pi / (reduced * _BOLTZMANN * _DRIFT_KELVIN))
    mobility = 3 * charge * _ELEMENTARY_CHARGE * thermal / (16 * _LOSCHMIDT * ccs)
    return _SQUARE_ANGSTROM * _SQUARE_CENTIMETRE / mobility
