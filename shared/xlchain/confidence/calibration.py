"""What a score is worth in one list, by its decoys.

The search's odds are too high where proteins are missing from the FASTA, and higher for a link's
best CSM than the link deserves; elsewhere they are too low. So the true log odds are taken to be
z = slope * score + shift. A wrong target is as likely as a decoy, and an item of that score is thus

    a right target, a wrong target or a decoy,   in the ratio   exp(z) : 1 : 1

All the list's decoys bear on two numbers, which is far steadier than a count of the few above a
threshold. The chance of an error is averaged over every slope and shift that the counts allow.
"""

import functools

import numpy as np

from xlchain.confidence.qvalues import DD, TD, TT
from xlchain.odds import probability

_BIN_WIDTH = 0.5
_SCORES = np.arange(-10, 30 + _BIN_WIDTH, _BIN_WIDTH)
"""Beyond these, an item is as good as wrong or right."""
_SLOPES, _SHIFTS = (
    grid.ravel() for grid in np.meshgrid(np.linspace(0.2, 2, 19), np.linspace(-10, 8, 73))
)
_SLOPE_SPREAD, _SHIFT_SPREAD = 0.25, 2.0
"""How far from 1 and from the usual shift they are expected to lie, as standard deviations."""
_USUAL_SHIFT = 1.0
"""Averaging over so wide a range raises each chance of error. With a centre of 0, the small runs of
`benchmarks/fdr_calibration.py` stay far under their FDR."""
_FEWEST_BEST, _MOST_BEST, _BEST_SHARE = 3, 50, 0.25
"""Of the decoys, which set the scale of a score that is no log odds."""
_ODDS_PER_THINNING = 1.5
"""Where the decoys thin out e-fold, the right targets also grow denser."""


def as_log_odds(score: np.ndarray, is_decoy: np.ndarray) -> np.ndarray | None:
    """A first guess: 0 where the last decoy is due. None if the decoys are too few to tell."""
    decoys = np.sort(score[is_decoy])[::-1]
    size = max(_FEWEST_BEST, min(_MOST_BEST, int(len(decoys) * _BEST_SHARE)))
    if size >= len(decoys) or decoys[0] == decoys[size]:
        return None
    thinning = (score - decoys[size]) / np.mean(decoys[:size] - decoys[size])
    return _ODDS_PER_THINNING * (thinning - np.log(size) - _USUAL_SHIFT)


def chances_of_error(log_odds: np.ndarray, decoys: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """For each item, the chance that a target of its log odds is wrong."""
    bins = np.rint((log_odds.clip(_SCORES[0], _SCORES[-1]) - _SCORES[0]) / _BIN_WIDTH).astype(int)
    tt, td, dd = (
        np.bincount(bins, counted & (decoys == kind), len(_SCORES)) for kind in (TT, TD, DD)
    )
    of_target, of_decoy, wrong = _models()
    belief = of_target @ tt + of_decoy @ np.maximum(td - dd, dd)
    belief -= ((_SLOPES - 1) / _SLOPE_SPREAD) ** 2 / 2
    belief -= ((_SHIFTS - _USUAL_SHIFT) / _SHIFT_SPREAD) ** 2 / 2
    weights = np.exp(belief - belief.max())
    return np.interp(log_odds, _SCORES, weights @ wrong / weights.sum())


@functools.cache
def _models() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By model and score: the log chances of a target and of a decoy, and a target's error."""
    z = np.outer(_SLOPES, _SCORES) + _SHIFTS[:, None]
    of_decoy = -np.logaddexp(z, np.log(2))
    return np.logaddexp(z, 0) + of_decoy, of_decoy, probability(-z)
