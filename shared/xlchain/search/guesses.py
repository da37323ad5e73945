"""The monoisotopic masses that a precursor may have."""

import math

from xlchain.chemistry.masses import ISOTOPE_STEP, neutral_mass
from xlchain.formats.features import Feature
from xlchain.search.limits import MAX_PRECURSOR_MASS
from xlchain.search.settings import SpectrumSettings
from xlchain.spectra.spectrum import Precursor

Guess = tuple[float, float, float, int, int, bool, int]
"""The fields of a GUESS record. The run's habits add the isotope error's prior, and any adduct."""

_USUAL_ERROR, _LARGEST_ERROR, _DALTONS_PER_ERROR = 2, 4, 1300
_AGAINST_A_FEATURE = math.log(0.3)
_OF_ANOTHER_ION = math.log(0.1)
_SAME_ION_DALTONS = 0.05


def guess_masses(
    ion: Precursor, feature: Feature | None, settings: SpectrumSettings, is_charge_too_low: bool
) -> list[Guess]:
    """The instrument's value at each isotope error; a feature's mass joins them, or refines one."""
    allowed = range(settings.min_charge, settings.max_charge + 1)
    stated = () if settings.override_charge else ion.charges
    if stated and is_charge_too_low:
        stated = tuple(range(min(stated), 2 * max(stated) + 3))
    charges = [charge for charge in stated or allowed if charge in allowed]
    guesses = [
        (mass, mass, -math.log(len(charges)), charge, error, False, 0)
        for charge in charges
        for error in dict.fromkeys(settings.isotope_errors) or _usual_errors(ion.mz * charge)
        if (mass := neutral_mass(ion.mz, charge) - error * ISOTOPE_STEP) > 0
    ]
    if feature and feature.charge in allowed:
        guesses = _with_feature(guesses, ion, feature, settings)
    return [guess for guess in guesses if guess[0] < MAX_PRECURSOR_MASS]


def _usual_errors(mass: float) -> range:
    """The heavier a molecule, the later its most intense isotope peak, and the weaker its first."""
    return range(min(max(_USUAL_ERROR, int(mass / _DALTONS_PER_ERROR)), _LARGEST_ERROR) + 1)


def _with_feature(
    guesses: list[Guess], ion: Precursor, feature: Feature, settings: SpectrumSettings
) -> list[Guess]:
    apart = neutral_mass(ion.mz, feature.charge) - feature.mass
    steps = round(apart / ISOTOPE_STEP)
    is_same_ion = abs(apart - steps * ISOTOPE_STEP) < _SAME_ION_DALTONS
    if not is_same_ion:
        return [*guesses, (feature.mass, feature.mass, _OF_ANOTHER_ION, feature.charge, 0, True, 0)]
    close = settings.precursor_tolerance.at(ion.mz) * feature.charge / 2
    others = [
        (mass, raw, prior + _AGAINST_A_FEATURE, charge, error, False, 0)
        for mass, raw, prior, charge, error, _, _ in guesses
        if charge != feature.charge or abs(mass - feature.mass) > close
    ]
    return [(feature.mass, feature.mass, 0.0, feature.charge, steps, True, 0), *others]
