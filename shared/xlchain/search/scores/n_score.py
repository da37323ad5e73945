"""XlinkX's n-score (Liu et al., Nat. Commun. 2017): how many peptides match as well by chance.

Random matches follow Poisson's law. The chance of one is the share of the scan's m/z range that
lies within tolerance of a peak.
"""

import math

from xlchain.kernels import NONE, Array, inner_kernel
from xlchain.search.queries.query import Query, likeliest_peak
from xlchain.search.scores.ions import Placement, list_ions

_MS3_CUT_OFF = 0.1
"""An MS3 scan's n-score counts only below this."""
_SMALLEST = 1e-300
_TAIL_TERMS = 40


@inner_kernel
def n_score(buffer: Array, query: Query, at: Placement, proteins: int) -> float:
    ms2_tail = ms3_score = 1.0
    for spectrum in query.spectra:
        found = 0
        ions = buffer[: list_ions(buffer, spectrum, at, spectrum.kind.scored_series)]
        for ion in ions:
            found += likeliest_peak(spectrum, ion.mass, ion.carrier) != NONE
        tail = _poisson_tail(spectrum.scan.covered_share * len(ions), found)
        if not spectrum.kind.is_ms3:
            ms2_tail *= tail
        elif len(ions) and tail * proteins < _MS3_CUT_OFF:
            ms3_score *= tail * proteins
    return max(ms2_tail * proteins * ms3_score, _SMALLEST)


@inner_kernel
def _poisson_tail(mean: float, count: int) -> float:
    """The chance of `count` or more, summed from the side on which no digits cancel."""
    if count == 0 or mean <= 0:
        return 1.0
    term = math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
    total = 0.0
    if count <= mean:
        for i in range(count, 0, -1):
            term *= i / mean
            total += term
        return 1 - total
    for i in range(count + 1, 2 * count + _TAIL_TERMS):
        total += term
        term *= mean / i
    return total
