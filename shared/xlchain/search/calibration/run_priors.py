"""What a run's spectra are like, learned from the sure matches of a first search.

Samples differ a hundredfold in their share of cross-links, and so in the evidence that one needs.

An instrument states the monoisotopic peak, or the one after it, or any isotope peak as often as it
is abundant. Instruments and converters differ widely in how often they do which.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlchain.kernels import Array
from xlchain.search.calibration.shift_rates import ShiftRates
from xlchain.search.queries.batches import Batch
from xlchain.search.ranking.priors import OUTCOMES, USUAL_SHARES
from xlchain.spectra.deisotope import MASS_PER_HEAVY_ATOM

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
    shares: tuple[float, ...] = USUAL_SHARES
    shifts: ShiftRates = field(default_factory=ShiftRates)

    def applied(self, batch: Batch) -> Batch:
        """The batch with these priors on its hypotheses."""
        hypotheses = batch.hypotheses.copy()
        chance = np.maximum(np.dot(self.picks, _chances_by_pick(hypotheses)), _ANY_ERROR)
        hypotheses["log_prior"] += np.log(chance) * ~hypotheses["is_feature"]
        return batch._replace(hypotheses=hypotheses)

    def recorded(self) -> dict[str, Any]:
        shares = dict(zip(OUTCOMES, self.shares, strict=True))
        return {"isotope_picks": list(self.picks), "shares": shares, **self.shifts.recorded()}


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


def learn_shares(chances: Array) -> tuple[float, ...]:
    """From each spectrum's chance of each outcome under the usual shares, in the same way."""
    shares = usual = np.array(USUAL_SHARES)
    for _ in range(_ROUNDS):
        joint = chances * shares / usual
        counts = (joint / joint.sum(axis=1, keepdims=True)).sum(axis=0)
        shares = (counts + _SHARES_PRIOR_SPECTRA * usual) / (len(chances) + _SHARES_PRIOR_SPECTRA)
    return tuple(shares.clip(usual / _MOST_CHANGE, usual * _MOST_CHANGE).round(4).tolist())


def _chances_by_pick(hypotheses: Array) -> Array:
    """The number of heavy isotopes in a molecule follows Poisson's law."""
    steps, mean = hypotheses["isotope_error"], hypotheses["mass"] / MASS_PER_HEAVY_ATOM
    counted = np.clip(steps, 0, len(_FACTORIALS) - 1)
    abundance = np.exp(-mean) * mean**counted / _FACTORIALS[counted] * (steps >= 0)
    return np.array([steps == 0, steps == 1, abundance])
