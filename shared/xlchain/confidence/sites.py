"""Residue pairs that are wrong although both peptides are right.

A link put on the wrong lysine is a false residue pair, and no decoy stands for it. Where the search
gives the probability of each site, those chances are added to the decoys' count at that level.
"""

import numpy as np

from xlchain.confidence.matches import Matches
from xlchain.confidence.qvalues import TT, maximum_by
from xlchain.confidence.settings import RESIDUE_PAIR
from xlchain.odds import probability

SITE_COLUMNS = ("site_probability1", "site_probability2")
MOST_MISPLACED = 0.2
"""Beyond this share, as with a linker that takes any residue, sites can only be read as regions."""
_USUAL_DOUBT, _RIVAL_DOUBT = 2, 20
"""Times the odds of a wrong site in one spectrum. Right sites gather into few links and wrong ones
do not, and a site is likelier once other spectra show it. Both are set on the simulated runs of
`benchmarks/fdr_calibration.py`."""
_LEAST_PROBABILITY = 1e-6


def site_probabilities(matches: Matches, log_odds: np.ndarray) -> np.ndarray:
    """For each row, the chance that its sites are right if its peptides are.

    It is 1 except for cross-links that have `log_odds`, which is NaN for rows that have none.
    """
    found = np.ones(len(log_odds))
    rows = np.flatnonzero(matches.of_product("crosslink") & ~np.isnan(log_odds))
    if not len(rows) or not matches.has(rows, *SITE_COLUMNS):
        return found
    first, second = (matches.numbers[name][rows].clip(0, 1) for name in SITE_COLUMNS)
    own = np.maximum(first * second, _LEAST_PROBABILITY)
    support = own * probability(log_odds[rows])
    link = matches.items[RESIDUE_PAIR][rows]
    # The same two peptides at whatever sites; decoys rival only their own kind.
    _, peptides = np.unique(
        matches.compositions[rows].sum(axis=1) + matches.decoys[rows], return_inverse=True
    )
    has_rival = maximum_by(link, support)[link] < maximum_by(peptides, support)[peptides]
    found[rows] = own / (own + (1 - own) * np.where(has_rival, _RIVAL_DOUBT, _USUAL_DOUBT))
    return found


def misplaced_share(matches: Matches, log_odds: np.ndarray, sites: np.ndarray) -> float:
    """Of the target residue pairs whose peptides are probably right."""
    rows = matches.of_product("crosslink") & (matches.decoys == TT) & (log_odds > 0)
    best = maximum_by(matches.items[RESIDUE_PAIR][rows], sites[rows])
    return float(1 - best[best > 0].mean()) if rows.any() else 0.0


def log_odds_with_sites(log_odds: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """That the peptides and the sites are all right."""
    with np.errstate(divide="ignore"):
        return np.log(sites) - np.logaddexp(-log_odds, np.log1p(-sites))
