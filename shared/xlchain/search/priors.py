"""How likely a candidate is before any fragment is looked at, in natural logarithms.

Each kind of product has a share of the run's spectra, which is divided among its candidates. There
are far fewer pairs within a protein than between proteins, and fewer still of a peptide with
itself, so each of those needs less evidence. Nothing here can tell a decoy from its target.
"""

import math

from xlchain.chemistry.masses import PPM
from xlchain.kernels import inlined, inner_kernel
from xlchain.search.desk import precursor_window
from xlchain.search.fragmentation import T3_PEAK
from xlchain.search.lookup import shared_protein
from xlchain.search.records import (
    BETWEEN,
    CROSS,
    MONO,
    NONE,
    SELF,
    STUCK,
    TWIN,
    UNEXPLAINED,
    UNKNOWN_PARTNER,
    Peptides,
    Query,
    Record,
    Rules,
)

_MONOLINK_KINDS, _TWINS_AMONG_STUCK = 3, 0.01
CO_ISOLATED = math.log(0.3)
"""That a second precursor shows in the spectrum."""
_PER_MODIFICATION, _PER_MISSED_CLEAVAGE, _PER_EXTRA_LINK = -1.0, -0.7, -2.0
_MASS_RANGE = 1200.0
"""An unexplained precursor could be anywhere in 3000 Da, of which peptides occupy two fifths."""
_OUTLIER_SHARE = 0.1


@inlined
def candidate_mass(peptides: Peptides, rules: Rules, candidate: Record) -> float:
    second = 0.0 if candidate.second == NONE else peptides.mass[candidate.second]
    return peptides.mass[candidate.first] + second + rules.links[candidate.link].mass


@inner_kernel
def candidate_prior(peptides: Peptides, rules: Rules, query: Query, candidate: Record) -> float:
    """With the evidence of the precursor's mass."""
    limits, link, guess = rules.limits, rules.links[candidate.link], query.guesses[candidate.guess]
    first, second = candidate.first, candidate.second
    prior = guess.log_prior + _mass_odds(limits, guess, candidate_mass(peptides, rules, candidate))
    prior += _peptide_prior(peptides, limits, first)
    shares, is_linked = limits.shares, link.kind == CROSS
    if second == NONE:
        return prior + math.log(shares[link.kind] / (_MONOLINK_KINDS if link.kind == MONO else 1))
    if first == second:
        return prior + math.log(shares[TWIN] if is_linked else shares[STUCK] * _TWINS_AMONG_STUCK)
    partner = shares[BETWEEN if is_linked else STUCK] / limits.linkable_count
    protein = shared_protein(peptides, first, second)
    if protein != NONE:
        partner += shares[SELF if is_linked else STUCK] / max(1.0, rules.linkable_in[protein])
    return prior + math.log(partner) + _form_prior(peptides.entries[second])


@inlined
def outcome_of(peptides: Peptides, rules: Rules, candidate: Record) -> int:
    kind, first, second = rules.links[candidate.link].kind, candidate.first, candidate.second
    if kind != CROSS:
        return kind if second == NONE else STUCK
    if first == second:
        return TWIN
    return BETWEEN if shared_protein(peptides, first, second) == NONE else SELF


@inlined
def unexplained_prior(limits: Record) -> float:
    return math.log(limits.shares[UNEXPLAINED])


@inlined
def unknown_partner_prior(peptides: Peptides, limits: Record, peptide: int) -> float:
    return math.log(limits.shares[UNKNOWN_PARTNER]) + _peptide_prior(peptides, limits, peptide)


@inlined
def _peptide_prior(peptides: Peptides, limits: Record, peptide: int) -> float:
    return _form_prior(peptides.entries[peptide]) - math.log(limits.linkable_count)


@inlined
def _form_prior(entry: Record) -> float:
    """Relative to the usual peptide, which has one missed cleavage for each of its links."""
    extras = entry.monolinks + (entry.loop_last > 0)
    missed = max(0.0, entry.missed_cleavages - 1.0 - extras)
    return (
        _PER_MODIFICATION * entry.modifications
        + _PER_MISSED_CLEAVAGE * (missed - 1)
        + _PER_EXTRA_LINK * extras
    )


@inlined
def _mass_odds(limits: Record, guess: Record, mass: float) -> float:
    spread = max(limits.precursor_spread, PPM / 10) * guess.mass
    error = (guess.mass - mass) / spread
    usual = T3_PEAK / spread / (1 + error * error / 3) ** 2
    outlier = 1 / (2 * precursor_window(limits, guess))
    return math.log(((1 - _OUTLIER_SHARE) * usual + _OUTLIER_SHARE * outlier) * _MASS_RANGE)
