"""How likely a candidate is before any fragment is looked at, in natural logarithms.

Each kind of product has a share of the run's spectra, which is divided among its candidates. There
are far fewer pairs within a protein than between proteins, and fewer still of a peptide with
itself, so each of those needs less evidence. Nothing here can tell a decoy from its target.
"""

import math

from xlchain.chemistry.masses import PPM
from xlchain.kernels import NONE, Record, inlined, inner_kernel, new_record, record_type
from xlchain.search.database.links import CROSS, MONO
from xlchain.search.database.proteins import Proteins, shared_protein
from xlchain.search.ranking.fragment_model import T3_PEAK

OUTCOMES = (
    *("linear", "monolink", "looplink", "self", "between", "twin", "noncovalent"),
    *("unknown_partner", "unexplained"),
)
"""What a spectrum can be. A single peptide is what its link's `kind` says."""
SELF, BETWEEN, HOMOTYPIC, NONCOVALENT, UNKNOWN_PARTNER, UNEXPLAINED = range(CROSS, len(OUTCOMES))
"""A homotypic link joins two copies of one peptide. An unknown partner may be a modification."""
USUAL_SHARES = (0.3, 0.15, 0.03, 0.15, 0.05, 0.01, 0.002, 0.1, 0.3)
"""Of each of OUTCOMES, in an enriched sample."""
CO_ISOLATION = math.log(0.3)
"""That a second precursor shows in the spectrum."""
_MONOLINK_KINDS, _HOMOTYPIC_AMONG_NONCOVALENT = 3, 0.01
_PER_MODIFICATION, _PER_MISSED_CLEAVAGE, _PER_EXTRA_LINK = -1.0, -0.7, -2.0
_MASS_RANGE = 1200.0
"""An unexplained precursor could be anywhere in 3000 Da, of which peptides occupy two fifths."""
_OUTLIER_SHARE = 0.1
_PRIORS = record_type(
    ("shares", "f8", (len(OUTCOMES),)),
    ("precursor_spread", "f8"),  # the standard deviation of true errors, as a fraction
    ("linkable_count", "i8"),  # of target peptides
    ("protein_count", "i8"),
)


def prior_record(proteins: Proteins, precursor_spread: float) -> Record:
    linkable = max(1, proteins.linkable_in.sum())
    return new_record(
        _PRIORS,
        shares=USUAL_SHARES,
        precursor_spread=precursor_spread,
        linkable_count=linkable,
        protein_count=len(proteins.linkable_in),
    )


@inner_kernel
def set_prior(priors: Record, proteins: Proteins, candidate: Record, hypothesis: Record) -> None:
    """Fills in a candidate's mass, outcome and prior, which holds the evidence of that mass."""
    first, second = candidate.sides[0].peptide, candidate.sides[1].peptide
    link = candidate.sides[0].link
    shares, is_linked = priors.shares, link.kind == CROSS
    candidate.mass = first.mass + second.mass + link.mass
    measured = candidate.mass + first.adduct_mass + second.adduct_mass
    prior = hypothesis.log_prior + mass_odds(priors, hypothesis, measured)
    prior += _peptide_prior(priors, first)
    if second.number == NONE:
        candidate.outcome = link.kind
        prior += math.log(shares[link.kind] / (_MONOLINK_KINDS if link.kind == MONO else 1))
    elif first.number == second.number:
        candidate.outcome = HOMOTYPIC if is_linked else NONCOVALENT
        among_its_kind = 1.0 if is_linked else _HOMOTYPIC_AMONG_NONCOVALENT
        prior += math.log(shares[candidate.outcome] * among_its_kind) + second.shift_prior
    else:
        partner, candidate.outcome = partner_prior(priors, proteins, first, second, is_linked)
        prior = prior + partner + _form_prior(second)
    candidate.prior = prior


@inner_kernel
def partner_prior(
    priors: Record, proteins: Proteins, first: Record, second: Record, is_linked: bool
) -> tuple[float, int]:
    """That one peptide is joined to this other one, and the outcome that this is."""
    outcome = BETWEEN if is_linked else NONCOVALENT
    partner = priors.shares[outcome] * max(first.places, second.places, 1) / priors.linkable_count
    protein = shared_protein(proteins, first.entry.owner, second.entry.owner)
    if protein != NONE:
        outcome = SELF if is_linked else NONCOVALENT
        partner += priors.shares[outcome] / max(1.0, proteins.linkable_in[protein])
    return math.log(partner), outcome


@inlined
def unexplained_prior(priors: Record) -> float:
    return math.log(priors.shares[UNEXPLAINED])


@inlined
def unknown_partner_prior(priors: Record, peptide: Record) -> float:
    return math.log(priors.shares[UNKNOWN_PARTNER]) + _peptide_prior(priors, peptide)


@inlined
def _peptide_prior(priors: Record, peptide: Record) -> float:
    return _form_prior(peptide) - math.log(priors.linkable_count)


@inlined
def _form_prior(peptide: Record) -> float:
    """Relative to the usual peptide, which has one missed cleavage for each of its links."""
    entry = peptide.entry
    extras = entry.monolinks + (entry.loop_last > 0)
    missed = max(0.0, entry.missed_cleavages - 1.0 - extras)
    return (
        _PER_MODIFICATION * entry.modifications
        + _PER_MISSED_CLEAVAGE * (missed - 1)
        + _PER_EXTRA_LINK * extras
        + peptide.shift_prior
    )


@inlined
def mass_odds(priors: Record, hypothesis: Record, mass: float) -> float:
    spread = max(priors.precursor_spread, PPM / 10) * hypothesis.mass
    error = (hypothesis.mass - mass) / spread
    usual = T3_PEAK / spread / (1 + error * error / 3) ** 2
    outlier = 1 / (2 * hypothesis.tolerance)
    return math.log(((1 - _OUTLIER_SHARE) * usual + _OUTLIER_SHARE * outlier) * _MASS_RANGE)
