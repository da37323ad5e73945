"""What a run's spectra are like, learned from the sure matches of a first search.

Samples differ a hundredfold in their share of cross-links, and so in the evidence that one needs.

An instrument states the monoisotopic peak, or the one after it, or any isotope peak as often as it
is abundant. Instruments and converters differ widely in how often they do which.

Metal ions from glass, steel and columns replace protons on some precursors. Most fragments
lose the metal, so such a spectrum is the plain product's under a heavier precursor.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlchain.chemistry.masses import formula_mass
from xlchain.kernels import Array
from xlchain.search.queries.batches import Batch
from xlchain.search.ranking.priors import OUTCOMES, USUAL_SHARES
from xlchain.spectra.deisotope import MASS_PER_HEAVY_ATOM

ADDUCTS = {
    "": "",
    "Na": "NaH-1",
    "K": "KH-1",
    "Ca": "CaH-2",
    "Fe": "FeH-3",
    "Ni": "NiH-2",
    "Zn": "ZnH-2",
}
"""A hypothesis names one by its place; the first is none."""
ADDUCT_NAMES = tuple(ADDUCTS)
_ADDUCT_MASSES = np.array([formula_mass(formula) for formula in ADDUCTS.values()])
_SHARE_ON_TRIAL = 0.01
_FEWEST_PEPTIDES, _LEAST_SHARE, _MOST_ADDUCTS = 3, 0.03, 2
"""An adduct can double the work of a search, so it must be common to be tried."""

_SHARES_PRIOR_SPECTRA, _MOST_CHANGE = 50, 10

_USUAL_PICKS = (0.6, 0.15, 0.25)
_PICKS_PRIOR_MATCHES, _ROUNDS = 20, 30
_ANY_ERROR = 0.01
"""The least chance of an isotope error that the user has asked for."""
_FACTORIALS = np.array([math.factorial(steps) for steps in range(20)], float)


@dataclass(frozen=True)
class RunPriors:
    picks: tuple[float, ...] = _USUAL_PICKS
    """How often the stated m/z is the first peak, the second, and one chosen by abundance."""
    adducts: tuple[tuple[int, float], ...] = ((0, 1.0),)
    """Those to be tried, each with how often it occurs beside the plain form."""
    shares: tuple[float, ...] = USUAL_SHARES

    def applied(self, batch: Batch) -> Batch:
        """The batch with each hypothesis once for each adduct, and with these priors."""
        numbers, shares = zip(*self.adducts, strict=True)
        chance = np.maximum(np.dot(self.picks, _chances_by_pick(batch.hypotheses)), _ANY_ERROR)
        prior = batch.hypotheses["log_prior"] + np.log(chance) * ~batch.hypotheses["is_feature"]
        hypotheses, precursors = np.repeat(batch.hypotheses, len(numbers)), batch.precursors.copy()
        hypotheses["log_prior"] = np.add.outer(prior, np.log(shares)).ravel()
        hypotheses["adduct"] = np.tile(numbers, len(prior))
        for name in ("mass", "raw_mass"):
            hypotheses[name] -= _ADDUCT_MASSES[hypotheses["adduct"]]
        for name in ("first_hypothesis", "end_hypothesis"):
            precursors[name] *= len(numbers)
        return batch._replace(hypotheses=hypotheses, precursors=precursors)

    def recorded(self) -> dict[str, Any]:
        adducts = {ADDUCT_NAMES[number]: share for number, share in self.adducts if number}
        shares = dict(zip(OUTCOMES, self.shares, strict=True))
        return {"isotope_picks": list(self.picks), "adducts": adducts, "shares": shares}


ADDUCTS_ON_TRIAL = tuple((number, _SHARE_ON_TRIAL) for number in range(1, len(ADDUCTS)))


def learn_picks(hypotheses: Array) -> tuple[float, ...]:
    """The mixture that best explains the sure matches' hypotheses, by expectation maximisation."""
    chances, picks = (
        _chances_by_pick(hypotheses[hypotheses["isotope_error"] >= 0]),
        np.array(_USUAL_PICKS),
    )
    for _ in range(_ROUNDS):
        joint = picks[:, None] * chances
        counts = (joint / joint.sum(axis=0)).sum(axis=1)
        counts += _PICKS_PRIOR_MATCHES * np.array(_USUAL_PICKS)
        picks = counts / counts.sum()
    return tuple(picks.round(3).tolist())


def learn_shares(outcomes: Array) -> tuple[float, ...]:
    usual = np.array(USUAL_SHARES)
    counts = np.bincount(outcomes, minlength=len(usual)) + _SHARES_PRIOR_SPECTRA * usual
    shares = counts / (len(outcomes) + _SHARES_PRIOR_SPECTRA)
    return tuple(shares.clip(usual / _MOST_CHANGE, usual * _MOST_CHANGE).round(4).tolist())


def learn_adducts(
    sighted: Sequence[tuple[int, int]], plain: float
) -> tuple[tuple[int, float], ...]:
    """From the adduct and peptide of each sure single match, and the number of those without."""
    peptides = Counter(adduct for adduct, _ in set(sighted))
    common = [
        (adduct, round(min(1.0, count / plain), 3))
        for adduct, count in Counter(sorted(adduct for adduct, _ in sighted)).most_common()
        if count >= _LEAST_SHARE * plain and peptides[adduct] >= _FEWEST_PEPTIDES
    ]
    return ((0, 1.0), *common[:_MOST_ADDUCTS])


def _chances_by_pick(hypotheses: Array) -> Array:
    """The number of heavy isotopes in a molecule follows Poisson's law."""
    steps, mean = hypotheses["isotope_error"], hypotheses["mass"] / MASS_PER_HEAVY_ATOM
    counted = np.clip(steps, 0, len(_FACTORIALS) - 1)
    abundance = np.exp(-mean) * mean**counted / _FACTORIALS[counted] * (steps >= 0)
    return np.array([steps == 0, steps == 1, abundance])
