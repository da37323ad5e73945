"""The monoisotopic masses and charges that a precursor may have."""

import math
from typing import NamedTuple

from xlchain.chemistry.masses import ISOTOPE_STEP, PPM, neutral_mass
from xlchain.chemistry.tolerance import Tolerance
from xlchain.formats.features.feature_map import Feature
from xlchain.kernels import Array, record_type
from xlchain.search.limits import MAX_PRECURSOR_MASS
from xlchain.search.settings import SpectrumSettings
from xlchain.spectra.spectrum import Precursor

HYPOTHESIS = record_type(
    ("mass", "f8"),
    ("raw_mass", "f8"),  # before recalibration
    ("log_prior", "f8"),  # the run's priors add that of the isotope error
    ("charge", "i8"),
    ("isotope_error", "i8"),
    ("is_feature", "?"),  # whether the mass is a feature's, and not the instrument's
    ("tolerance", "f8"),  # in Da
)

_USUAL_ERROR, _LARGEST_ERROR, _DALTONS_PER_ERROR = 2, 4, 1300
_AGAINST_A_FEATURE = math.log(0.3)
_OF_ANOTHER_ION = math.log(0.1)
_SAME_ION_DALTONS = 0.05


class Hypothesis(NamedTuple):
    """The fields of HYPOTHESIS."""

    mass: float
    raw_mass: float
    log_prior: float
    charge: int
    isotope_error: int
    is_feature: bool = False
    tolerance: float = 0.0


def list_hypotheses(
    ion: Precursor, feature: Feature | None, settings: SpectrumSettings, is_charge_too_low: bool
) -> list[Hypothesis]:
    """The instrument's value at each isotope error; a feature's mass joins them, or refines one."""
    allowed = range(settings.min_charge, settings.max_charge + 1)
    stated = () if settings.override_charge else ion.charges
    if stated and is_charge_too_low:
        stated = tuple(range(min(stated), 2 * max(stated) + 3))
    charges = [charge for charge in stated or allowed if charge in allowed]
    found = [
        Hypothesis(mass, mass, -math.log(len(charges)), charge, error)
        for charge in charges
        for error in dict.fromkeys(settings.isotope_errors) or _usual_errors(ion.mz * charge)
        if (mass := neutral_mass(ion.mz, charge) - error * ISOTOPE_STEP) > 0
    ]
    if feature and feature.charge in allowed:
        found = _with_feature(found, ion, feature, settings.precursor_tolerance)
    return [each for each in found if each.mass < MAX_PRECURSOR_MASS]


def set_tolerance(hypotheses: Array, tolerance: Tolerance) -> None:
    relative = tolerance.ppm * PPM * hypotheses["mass"]
    hypotheses["tolerance"] = relative + tolerance.daltons * hypotheses["charge"]


def _usual_errors(mass: float) -> range:
    """The heavier a molecule, the later its most intense isotope peak, and the weaker its first."""
    return range(min(max(_USUAL_ERROR, int(mass / _DALTONS_PER_ERROR)), _LARGEST_ERROR) + 1)


def _with_feature(
    stated: list[Hypothesis], ion: Precursor, feature: Feature, tolerance: Tolerance
) -> list[Hypothesis]:
    apart = neutral_mass(ion.mz, feature.charge) - feature.mass
    steps = round(apart / ISOTOPE_STEP)
    own = Hypothesis(feature.mass, feature.mass, 0.0, feature.charge, steps, is_feature=True)
    if abs(apart - steps * ISOTOPE_STEP) >= _SAME_ION_DALTONS:
        return [*stated, own._replace(log_prior=_OF_ANOTHER_ION, isotope_error=0)]
    close = tolerance.at(ion.mz) * feature.charge / 2
    others = [
        each._replace(log_prior=each.log_prior + _AGAINST_A_FEATURE)
        for each in stated
        if each.charge != feature.charge or abs(each.mass - feature.mass) > close
    ]
    return [own, *others]
