"""What log odds are worth in one list, by its decoys.

The search's priors know nothing of the sample. Its odds are too high where proteins are missing
from the FASTA, and higher for a link's best CSM than the link deserves; elsewhere they are too low.
So the true log odds are taken to be z = slope * score + shift. A wrong target is as likely as a
decoy, and an item of that score is thus

    a right target, a wrong target or a decoy,   in the ratio   exp(z) : 1 : 1

All the list's decoys bear on two numbers, which is far steadier than a count of the few above a
threshold. The chance of an error is averaged over every slope and shift that the counts allow, so
with no decoys it stays near the search's own.
"""

import numpy as np

from xlchain.confidence.qvalues import DD, TD, TT, probability

_BIN_WIDTH = 0.5
_SCORES = np.arange(-10, 30 + _BIN_WIDTH, _BIN_WIDTH)
"""Beyond these, an item is as good as wrong or right."""
_SLOPES, _SHIFTS = (
    grid.ravel() for grid in np.meshgrid(np.linspace(0.2, 1.6, 15), np.linspace(-10, 4, 57))
)
_SLOPE_SPREAD, _SHIFT_SPREAD = 0.2, 1.0
"""How far from 1 and 0 they are expected to lie, as standard deviations."""
WRONG_PER_DECOY_BETWEEN = 2.0
"""Good-looking between links are wrong more often than their decoys say. This is the ratio among
the sample's proteins above log odds of 2, on simulated runs that lack 30% of their proteins."""


def chances_of_error(
    log_odds: np.ndarray, decoys: np.ndarray, counted: np.ndarray, wrong_per_decoy: float = 1.0
) -> np.ndarray:
    """For each item, the chance that a target of its log odds is wrong."""
    bins = np.rint((log_odds.clip(_SCORES[0], _SCORES[-1]) - _SCORES[0]) / _BIN_WIDTH).astype(int)
    tt, td, dd = (
        np.bincount(bins, counted & (decoys == kind), len(_SCORES)) for kind in (TT, TD, DD)
    )
    z = np.outer(_SLOPES, _SCORES) + _SHIFTS[:, None]
    of_decoy = -np.logaddexp(z, np.log(2))
    of_target = np.logaddexp(z, 0) + of_decoy
    belief = (of_target * tt + of_decoy * np.maximum(td - dd, dd)).sum(axis=1)
    belief -= (((_SLOPES - 1) / _SLOPE_SPREAD) ** 2 + (_SHIFTS / _SHIFT_SPREAD) ** 2) / 2
    wrong = probability(np.log(wrong_per_decoy) - z)
    chances = np.average(wrong, axis=0, weights=np.exp(belief - belief.max()))
    return np.interp(log_odds, _SCORES, chances)
