"""OpenPepXL's match-odds, and its score (Netz et al., Mol. Cell. Proteomics 2020)."""

import math

from xlchain.kernels import NONE, Array, inlined, inner_kernel
from xlchain.search.queries.peaks import FREE
from xlchain.search.queries.query import Query, likeliest_peak
from xlchain.search.queries.scan_kinds import TYPICAL_MZ
from xlchain.search.scores.ions import Placement, list_ions

_ODDS_WEIGHT, _ODDS_FLOOR, _PPM_WEIGHT = 0.2, 1e-7, 0.03


@inlined
def openpepxl_score(odds: float, precursor_error_ppm: float) -> float:
    return _ODDS_WEIGHT * math.log(_ODDS_FLOOR + odds) - _PPM_WEIGHT * abs(precursor_error_ppm)


@inner_kernel
def match_odds(buffer: Array, query: Query, one: Placement, other: Placement) -> float:
    """The mean, over each peptide's link-free and linked ions, of -ln P(more matches by chance)."""
    total, parts = 0.0, 0
    for at in (one, other):
        if at.peptide.number == NONE:
            continue
        parts += 2 if at.site else 1
        for spectrum in query.spectra:
            kind, free, free_found, linked_found = spectrum.kind, 0, 0, 0
            ions = buffer[: list_ions(buffer, spectrum, at, kind.scored_series)]
            for ion in ions:
                is_found = likeliest_peak(spectrum, ion.mass, ion.carrier) != NONE
                free += ion.carrier == FREE
                free_found += is_found and ion.carrier == FREE
                linked_found += is_found and ion.carrier != FREE
            tolerance = kind.daltons + kind.ppm * TYPICAL_MZ
            window = min(0.5, 2 * tolerance / (spectrum.scan.mz_range / 2))
            total += _binomial_odds(free, free_found, window)
            total += _binomial_odds(len(ions) - free, linked_found, window)
    return total / parts


@inner_kernel
def _binomial_odds(ions: int, found: int, window: float) -> float:
    """-ln P(X > found). With every ion matched that chance is 0, so all but one count."""
    if not found:
        return 0.0
    chance, least = min(1 - (1 - window) ** ions, 0.999), min(found + 1, ions)
    first = math.lgamma(ions + 1) - math.lgamma(least + 1) - math.lgamma(ions - least + 1)
    first += least * math.log(chance) + (ions - least) * math.log1p(-chance)
    term = total = 1.0
    for k in range(least, ions):
        term *= (ions - k) / (k + 1) * chance / (1 - chance)
        total += term
    return max(0.0, -first - math.log(total))
