"""MaxLynx's posterior error probability (Yılmaz et al., Anal. Chem. 2022, 94:1608).

By Bayes' rule, with decoys standing for false matches,

    PEP(x, y) = p(x, y | decoy) p(decoy) / p(x, y)

where both densities are smoothed, x is the Andromeda score, and y the smaller partial score of a
pair or the log length of a single peptide. The number of modifications, the charge and the missed
cleavages each multiply it by their own such ratio. The paper does not give the smoothing; this is a
Gaussian kernel with Scott's bandwidth.
"""

import numpy as np

from xlchain.confidence.matches import Matches
from xlchain.confidence.qvalues import TT

_PROPERTIES = ("modifications", "charge", "missed_cleavages")
_GRID = 256
_SCOTT_EXPONENT = -1 / 6
"""For two dimensions."""
_TINY = 1e-300


def maxlynx_log_pep(matches: Matches, rows: np.ndarray, total: np.ndarray) -> np.ndarray:
    """The natural logarithm of the PEP of `rows`, which are all pairs or all single peptides."""
    numbers, is_decoy = matches.numbers, matches.decoys[rows] != TT
    if matches.is_pair[rows].all():
        second = np.minimum(numbers["partial1"][rows], numbers["partial2"][rows])
    else:
        second = np.log(matches.lengths[rows, 0])
    x, y = _grid_places(total), _grid_places(second)
    decoy_density, density = _densities(x, y, is_decoy)
    log_pep = np.log(decoy_density + _TINY) - np.log(density)
    for name in _PROPERTIES:
        if matches.has(rows, name):
            log_pep += np.log(_enrichment_in_decoys(numbers[name][rows], is_decoy))
    return log_pep


def _grid_places(values: np.ndarray) -> np.ndarray:
    return np.rint((values - values.min()) / (np.ptp(values) or 1) * (_GRID - 1)).astype(int)


def _densities(x: np.ndarray, y: np.ndarray, is_decoy: np.ndarray) -> list[np.ndarray]:
    """Of the decoys and of all matches, at each match, on a common scale."""
    distances = np.subtract.outer(np.arange(_GRID), np.arange(_GRID))
    along_x, along_y = (
        np.exp(-0.5 * (distances / max(places.std() * len(places) ** _SCOTT_EXPONENT, 1)) ** 2)
        for places in (x, y)
    )
    histograms = (
        np.bincount(x * _GRID + y, weights, _GRID**2).reshape(_GRID, _GRID)
        for weights in (is_decoy, None)
    )
    return [(along_x @ histogram @ along_y)[x, y] for histogram in histograms]


def _enrichment_in_decoys(values: np.ndarray, is_decoy: np.ndarray) -> np.ndarray:
    """p(value | decoy) / p(value), drawn towards 1 by one made-up decoy for a rare value."""
    _, kind = np.unique(values, return_inverse=True)
    expected = np.bincount(kind) * is_decoy.mean()
    return ((np.bincount(kind, is_decoy) + 1) / (expected + 1))[kind]
