"""From ion mobility to collision cross section, by the Mason-Schamp equation."""

import math

from xlchain.chemistry.masses import formula_mass

_GAS_MASS = formula_mass("N2")
_KELVIN = 305.0
"""The gas temperature by which timsTOF cross sections are usually stated."""
_ELEMENTARY_CHARGE = 1.602176634e-19
_BOLTZMANN = 1.380649e-23
_LOSCHMIDT = 2.686780111e25
_DALTON = 1.6605390666e-27
_UNITS = 1e4 * 1e20
"""Vs/cm² to Vs/m², and m² to Å²."""
_FACTOR = (
    (3 * _ELEMENTARY_CHARGE / (16 * _LOSCHMIDT))
    * math.sqrt(2 * math.pi / (_DALTON * _BOLTZMANN * _KELVIN))
    * _UNITS
)


def collision_cross_section(mobility: float, mz: float, charge: int) -> float:
    """In Å², in nitrogen, from 1/K0 in Vs/cm²."""
    ion_mass = mz * charge
    reduced_mass = ion_mass * _GAS_MASS / (ion_mass + _GAS_MASS)
    return _FACTOR * charge * mobility / math.sqrt(reduced_mass)
