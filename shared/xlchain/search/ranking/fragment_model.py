"""How often a true peptide shows an ion, and how often a random peptide matches a peak.

The factors are rounded from regressions on the ions of about 1,400 sure matches in six public sets
of HCD spectra, against random peptides of the same mass on the same spectra. There were no real
spectra to fit those for ETD and ion traps, which are plain guesses.
"""

from typing import NamedTuple

import numpy as np

from xlchain.formats.tables.peptide_columns import MAX_PEPTIDE_LENGTH
from xlchain.kernels import Array, Record, inlined
from xlchain.search.limits import MAX_PRECURSOR_MASS
from xlchain.search.queries.peaks import FREE, INTACT, SIGNATURE, STUB
from xlchain.spectra.deisotope import MASS_PER_HEAVY_ATOM

# Odds that an ion is seen, as (y-like, b-like), and the factors that change them.
_FREE_ODDS, _INTACT_ODDS, _STUB_ODDS = (1.5, 0.45), (0.2, 0.08), (0.65, 0.22)
_ETD_ODDS, _ION_TRAP_ODDS, _SIGNATURE_ODDS = 0.35, 0.35, 2.3
_INTACT_THOUGH_CLEAVABLE = 0.07
_FURTHER_STUB = 0.2
"""Beyond the lightest two: DSSO's sulfenic acid mostly loses water and is seen as the thiol."""
_AFTER_A_MATCH, _FIRST_OF_LADDER, _LESS_FIRST_RESIDUE = 10.0, 3.0, 0.8
_AFTER_PROLINE, _BEFORE_PROLINE, _ETD_BEFORE_PROLINE = 0.16, 2.7, 0.01
_B1, _B2, _Y1, _LESS_ONE_RESIDUE = 0.03, 2.5, 1.8, 0.15
LOSS_FACTOR, A_ION_FACTOR = 1.35, 1.75
"""What the peak of a neutral loss adds to a matched ion."""
A2_ONLY = 0.12
"""How often a2 stands alone, beside b2."""
PROLINE = ord("P")
_BY_LENGTH = (np.maximum(np.arange(MAX_PEPTIDE_LENGTH + 1), 1) / 4) ** -0.87

# A random ion mostly matches because another ion in the spectrum has its composition. That is
# likelier for a short fragment, a weak peak, and a ladder whose last rung matched.
_LONG_FRAGMENT = 8
_SAME_COMPOSITION = 0.045 * np.maximum(np.arange(_LONG_FRAGMENT + 1), 1) ** -1.7
_SHARED_Y1, _SHARED_LADDER, _SHARED_INTACT, _SHARED_STUB = 3.7, 2.8, 0.05, 0.4
T3_PEAK = 0.3676
"""The density at 0 of Student's t with 3 degrees of freedom, whose tails suit mass errors."""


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


class Ion(NamedTuple):
    carrier: int
    stub: int
    is_prefix: bool
    length: int
    other_length: int
    """That of the fragment on the bond's other side."""
    is_first: bool
    follows_match: bool
    """Whether the same kind of ion matched at the bond before."""
    after_proline: bool
    before_proline: bool


@inlined
def likelihood_ratio(odds: float, match_ratio: float) -> float:
    """Of an ion with these odds of being seen; `match_ratio` is 0 if it is missing."""
    return (1 + odds * match_ratio) / (1 + odds)


@inlined
def odds_of_seeing(ion: Ion, kind: Record, cleavable: bool) -> float:
    side, odds = int(ion.is_prefix), _FURTHER_STUB if ion.stub > 1 else 1.0
    if ion.carrier == SIGNATURE:
        return odds * _SIGNATURE_ODDS
    if ion.follows_match:
        odds *= _AFTER_A_MATCH
    if kind.is_etd and ion.carrier != STUB:
        return odds * _ETD_ODDS * (_ETD_BEFORE_PROLINE if ion.before_proline else 1.0)
    bond = ion.length if ion.is_prefix else ion.other_length
    if bond == 1 and not ion.is_prefix:
        odds *= _LESS_FIRST_RESIDUE
    elif ion.is_first or (bond == 2 and not ion.follows_match):
        odds *= _FIRST_OF_LADDER
    odds *= _AFTER_PROLINE if ion.after_proline else 1.0
    odds *= _BEFORE_PROLINE if ion.before_proline else 1.0
    odds *= _B1 if ion.is_prefix and ion.length == 1 else 1.0
    if ion.carrier == INTACT and kind.cleaves and cleavable:
        odds *= _INTACT_THOUGH_CLEAVABLE
    if not kind.resolves_isotopes:
        return odds * _ION_TRAP_ODDS
    if ion.carrier == INTACT:
        return odds * _INTACT_ODDS[side] * (_LESS_ONE_RESIDUE if ion.other_length == 1 else 1.0)
    if ion.carrier == FREE and ion.length == 1 + side:
        odds *= _B2 if ion.is_prefix else _Y1
    return odds * _BY_LENGTH[ion.length] * (_FREE_ODDS if ion.carrier == FREE else _STUB_ODDS)[side]


@inlined
def chance_at_random(ion: Ion, peak: Record, mass: float) -> float:
    """A random ion's chance of such a match, over that of a true ion that is seen."""
    error = (peak.mass - mass) / peak.spread
    tail = 1 + error * error / 3
    by_accident = peak.spread * tail * np.sqrt(tail) / (T3_PEAK * peak.weight)
    length = ion.other_length if ion.carrier == INTACT else ion.length
    length = _LONG_FRAGMENT if ion.carrier == SIGNATURE else length
    shared = _SAME_COMPOSITION[min(length, _LONG_FRAGMENT)] * peak.local_rank
    if ion.carrier == FREE and length == 1 and not ion.is_prefix:
        shared *= _SHARED_Y1
    elif ion.carrier != FREE:
        shared *= _SHARED_INTACT if ion.carrier == INTACT else _SHARED_STUB
    return min(by_accident + shared * (_SHARED_LADDER if ion.follows_match else 1.0), 2.0)
