"""Monoisotopic masses of elements, formulas and residues, in daltons."""

import re
from collections import Counter
from collections.abc import Iterator

# From the 2016 Atomic Mass Evaluation. A number before the symbol names a heavier isotope.
ELEMENTS = {
    "H": 1.00782503223,
    "D": 2.01410177812,
    "2H": 2.01410177812,
    "Li": 7.0160034366,
    "B": 11.00930536,
    "C": 12.0,
    "13C": 13.00335483507,
    "N": 14.00307400443,
    "15N": 15.00010889888,
    "O": 15.99491461957,
    "18O": 17.99915961286,
    "F": 18.99840316273,
    "Na": 22.989769282,
    "Mg": 23.985041697,
    "Si": 27.97692653465,
    "P": 30.97376199842,
    "S": 31.9720711744,
    "Cl": 34.968852682,
    "K": 38.9637064864,
    "Ca": 39.962590863,
    "Fe": 55.93493633,
    "Ni": 57.93534241,
    "Cu": 62.92959772,
    "Zn": 63.92914201,
    "Se": 79.9165218,
    "Br": 78.9183376,
    "I": 126.9044719,
    "Pt": 194.9647917,
}
PROTON = 1.007276466621
ISOTOPE_STEP = ELEMENTS["13C"] - ELEMENTS["C"]
PPM = 1e-6

# `C8H10O2`, `H-2O-1`, Unimod's `H(-2) 13C(6)` and ProForma's `[13C6]`.
_TERM = re.compile(
    r"\s*(?:\[(?P<isotope>\d+[A-Z][a-z]?)(?P<inside>-?\d+)?\]|(?P<symbol>\d*[A-Z][a-z]?))"
    r"(?:\((?P<bracketed>[-+]?\d+)\)|(?P<count>-?\d+))?\s*"
)


def formula_mass(formula: str) -> float:
    """Raises ValueError for text that is not a formula. The empty formula weighs nothing."""
    return sum((ELEMENTS[symbol] * count for symbol, count in _terms(formula)), 0.0)


def composition(formula: str) -> Counter[str]:
    atoms: Counter[str] = Counter()
    for symbol, count in _terms(formula):
        atoms[symbol] += count
    return atoms


def _terms(formula: str) -> Iterator[tuple[str, int]]:
    place = 0
    while place < len(formula):
        term = _TERM.match(formula, place)
        if not term or (symbol := term["isotope"] or term["symbol"]) not in ELEMENTS:
            raise ValueError(f"{formula!r} is not a formula such as C8H10O2 or H-2O-1")
        yield symbol, int(term["inside"] or term["bracketed"] or term["count"] or 1)
        place = term.end()


HYDROGEN = ELEMENTS["H"]
WATER = formula_mass("H2O")
AMMONIA = formula_mass("NH3")
CARBON_MONOXIDE = formula_mass("CO")

RESIDUE_FORMULAS = {
    "A": "C3H5NO",
    "C": "C3H5NOS",
    "D": "C4H5NO3",
    "E": "C5H7NO3",
    "F": "C9H9NO",
    "G": "C2H3NO",
    "H": "C6H7N3O",
    "I": "C6H11NO",
    "J": "C6H11NO",
    "K": "C6H12N2O",
    "L": "C6H11NO",
    "M": "C5H9NOS",
    "N": "C4H6N2O2",
    "O": "C12H19N3O2",
    "P": "C5H7NO",
    "Q": "C5H8N2O2",
    "R": "C6H12N4O",
    "S": "C3H5NO2",
    "T": "C4H7NO2",
    "U": "C3H5NOSe",
    "V": "C5H9NO",
    "W": "C11H10N2O",
    "Y": "C9H9NO2",
}
RESIDUES = {letter: formula_mass(formula) for letter, formula in RESIDUE_FORMULAS.items()}


def leucine_form(sequence: str) -> str:
    """The spelling under which I, J and L, which weigh the same, are one residue."""
    return sequence.replace("I", "L").replace("J", "L")


def neutral_mass(mz: float, charge: int) -> float:
    return (mz - PROTON) * charge


def mass_to_mz(mass: float, charge: int) -> float:
    return mass / charge + PROTON
