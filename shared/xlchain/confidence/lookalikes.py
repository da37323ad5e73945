"""A limit on the odds of a between link, by how much of its sequences the spectrum shows.

The search weighs a peptide's ions against random peaks. But a partner that the FASTA lacks is a
peptide of the same mass, not noise, and some entry may share all the ions that were seen:

    in the sample   R K V E K        three of the four bonds give the same ions
    in the FASTA    R K L D K

However strong those ions are, each bond tells only about one residue. A self link needs no limit,
as one protein seldom holds such a look-alike.
"""

import numpy as np

from xlchain.confidence.matches import Matches

_COVERAGE = ("coverage1", "coverage2")
_LOG_ODDS_PER_BOND, _LOG_ODDS_WITH_NO_BOND = 2.5, -4.0
"""From the errors among high scores on simulated runs that lack 30% of their proteins."""


def limited_log_odds(matches: Matches) -> np.ndarray:
    """The `log_odds` of each row, with a look-alike as one more alternative."""
    log_odds = matches.numbers["log_odds"].copy()
    if not all(name in matches.numbers for name in _COVERAGE):
        return log_odds
    coverage = np.column_stack([matches.numbers[name] for name in _COVERAGE])
    bonds = np.rint(coverage * (matches.lengths - 1)).min(axis=1)
    limit = _LOG_ODDS_WITH_NO_BOND + _LOG_ODDS_PER_BOND * bonds
    rows = matches.between & ~np.isnan(limit + log_odds)
    log_odds[rows] = -np.logaddexp(-log_odds[rows], -limit[rows])
    return log_odds
