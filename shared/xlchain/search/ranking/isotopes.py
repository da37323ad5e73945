"""Which isotope peak of a fragment ion is the first to be seen."""

import numpy as np

from xlchain.kernels import Array, inlined
from xlchain.search.limits import MAX_PRECURSOR_MASS
from xlchain.spectra.deisotope import MASS_PER_HEAVY_ATOM

ISOTOPES_TRIED, _DALTONS_PER_ROW = 4, 50
_TALLEST_WINS, _PER_LATER_ISOTOPE = 2.5, 0.8
_HALF_LOSE_A_PEAK, _STEEPNESS = 4000.0, 6
_RAREST_ISOTOPE = 0.05
_IF_DEISOTOPED = 0.3
"""Some converters keep only the first peak of each ion."""


def _first_isotope_shares() -> Array:
    """By mass, pattern or none, and isotope: how often it is the first seen; at most 1.

    A lone peak is mostly the tallest of its ion's isotopes. A pattern lacks its first peak only in
    a heavy ion.
    """
    mass = np.arange(_DALTONS_PER_ROW / 2, MAX_PRECURSOR_MASS, _DALTONS_PER_ROW)[:, None]
    later = np.arange(1, ISOTOPES_TRIED)
    lone = _PER_LATER_ISOTOPE * (mass / MASS_PER_HEAVY_ATOM / later) ** _TALLEST_WINS
    patterned = (mass / _HALF_LOSE_A_PEAK / np.sqrt(later)) ** _STEEPNESS
    shares = np.insert(np.stack([lone, patterned], axis=1).cumprod(axis=2), 0, 1.0, axis=2)
    shares /= shares.max(axis=2, keepdims=True)
    is_past_commonest = np.arange(ISOTOPES_TRIED) > shares.argmax(axis=2, keepdims=True)
    shares[is_past_commonest & (shares < _RAREST_ISOTOPE)] = 0
    shares[..., 0] = np.maximum(shares[..., 0], _IF_DEISOTOPED)
    return shares


_FIRST_ISOTOPE_SHARES = _first_isotope_shares()


@inlined
def isotope_share(mass: float, has_pattern: bool, isotope: int) -> float:
    row = min(int(mass / _DALTONS_PER_ROW), len(_FIRST_ISOTOPE_SHARES) - 1)
    return _FIRST_ISOTOPE_SHARES[row, int(has_pattern), isotope]
