"""How strongly a precursor's peaks speak for one peptide: a log likelihood ratio.

Each ion of the true peptide is seen with some chance h, and then as an intense peak with a small
error and a fitting charge. An ion of a random peptide meets a peak only as often as such peaks are
dense. So a missing ion gives the factor 1 - h, and a matched one 1 - h + h / (chance at random).
Peptides fragment well or badly as a whole, so the product is averaged over three scales of h.

A peak counts once. One that the partner peptide claims speaks neither for nor against.
"""

import math
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.masses import AMMONIA, CARBON_MONOXIDE, WATER
from xlchain.kernels import inlined, inner_kernel
from xlchain.search.desk import likeliest_peak
from xlchain.search.ions import list_places, placed, write_ions
from xlchain.search.records import (
    FREE,
    INTACT,
    NONE,
    SIGNATURE,
    STUB,
    UNLINKED,
    Peptides,
    Placement,
    Query,
    Record,
    Rules,
)

# The chance h of an ion by its length: 1, 2, 3, 4, more. Rows are b-like and y-like ions.
_FREE_SEEN = np.array([[0.03, 0.6, 0.4, 0.3, 0.2], [0.7, 0.65, 0.65, 0.65, 0.55]])
_INTACT_SEEN = np.array([0.2, 0.35])
_STUB_SEEN = np.array([0.15, 0.2])
_INTACT_THOUGH_CLEAVABLE = 0.2
_ETD_SEEN = 0.35
_SIGNATURE_SEEN = 0.6
_USUAL_STUBS = 2
_SAME_COMPOSITION = np.array([0.4, 0.05, 0.01, 0.003, 0.001])
"""Short fragments have few compositions: this is the chance that another one in the spectrum fits."""
_POOR, _FAIR, _GOOD = 0.3, 0.8, 1.3
_T3_PEAK = 0.3676
"""The density at 0 of Student's t with 3 degrees of freedom, whose tails suit fragment errors."""
_LOSS_FACTOR = 1.5
_SIDE_SITE_PRIOR = 0.1
_LARGE = 1e200


class Weighed(NamedTuple):
    """A peptide at its likeliest site."""

    at: Placement
    sequence: float
    """Log likelihood ratio of its fragments, averaged over its sites."""
    signature: float
    """The same for its signature peaks, which speak only for its mass."""
    site_probability: float
    site_delta: float


@inner_kernel
def weigh_sites(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, at: Placement, turn: tuple[int, bool]
) -> Weighed:
    """`turn` is as in `weigh`; the desk is left with the claims of the best site."""
    link = rules.links[at.link]
    places = list_places(desk, peptides, at.peptide, link, at.end)
    best, best_at, runner_up, signature = -math.inf, at, -math.inf, 0.0
    total, all_priors = -math.inf, 0.0
    for number in range(places):
        place = placed(desk, number, at)
        prior = _site_prior(peptides, rules, place)
        evidence, of_signature = weigh(desk, peptides, rules, query, place, turn)
        evidence += math.log(prior)
        total, all_priors = log_sum(total, evidence), all_priors + prior
        runner_up = max(runner_up, min(best, evidence))
        if evidence > best:
            best, best_at, signature = evidence, place, of_signature
    if places > 1:
        weigh(desk, peptides, rules, query, best_at, turn)
    sequence = total - math.log(max(1.0, all_priors))
    return Weighed(best_at, sequence, signature, math.exp(best - total), best - runner_up)


@inlined
def log_sum(a: float, b: float) -> float:
    high = max(a, b)
    return high if min(a, b) == -math.inf else high + math.log1p(math.exp(min(a, b) - high))


@inlined
def _site_prior(peptides: Peptides, rules: Rules, at: Placement) -> float:
    link, before, prior = rules.links[at.link], peptides.entries[at.peptide].start - 1, 1.0
    if link.kind != UNLINKED:
        if link.is_side_site[at.end, peptides.residues[before + at.site]]:
            prior *= _SIDE_SITE_PRIOR
        is_loop = at.last_site != at.site
        if is_loop and link.is_side_site[1 - at.end, peptides.residues[before + at.last_site]]:
            prior *= _SIDE_SITE_PRIOR
    return prior


@inner_kernel
def weigh(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, at: Placement, turn: tuple[int, bool]
) -> tuple[float, float]:
    """The evidence of the fragments, and of the signature peaks.

    `turn` is the desk's row in which to claim peaks, and whether to respect the other row's claims.
    """
    row, yields = turn
    desk.claim[row] += 1
    length, stubs = peptides.entries[at.peptide].length, rules.links[at.link].stub_count[at.end]
    sequence = signature = 0.0
    for s, scan in enumerate(query.scans):
        kind = rules.kinds[scan.kind]
        poor = fair = good = 1.0
        for i in range(write_ions(desk, peptides, rules, query, at, (s, row, kind.series))):
            mass, carrier = desk.ion_mass[row, i], desk.ion_carrier[row, i]
            series, bond = desk.ion_series[row, i], desk.ion_bond[row, i]
            is_prefix = kind.is_prefix[series] == 1
            residues = bond if is_prefix != (carrier == INTACT) else length - bond
            size = len(_SAME_COMPOSITION) - 1 if carrier == SIGNATURE else min(residues, 5) - 1
            seen = _chance_seen(kind, carrier, is_prefix, size, stubs) * kind.share[series]
            found, ratio = likeliest_peak(desk, query, s, mass, carrier), 0.0
            if found != NONE:
                if not _claim(desk, query, s, found, row, yields):
                    continue
                ratio = 1 / (_chance_at_random(query.peaks[found], mass) + _SAME_COMPOSITION[size])
                if not kind.is_etd and kind.share[series] == 1:
                    ratio *= _losses(desk, query, (s, row, yields), mass, carrier, is_prefix)
            if carrier == SIGNATURE:
                signature += math.log(1 + seen * (ratio - 1))
            elif good < _LARGE:
                poor *= 1 + _POOR * seen * (ratio - 1)
                fair *= 1 + _FAIR * seen * (ratio - 1)
                good *= 1 + _GOOD * seen * (ratio - 1)
        sequence += math.log((poor + fair + good) / 3)
    return sequence, signature


@inlined
def _chance_seen(kind: Record, carrier: int, is_prefix: bool, size: int, stubs: int) -> float:
    side = 0 if is_prefix else 1
    if carrier == SIGNATURE:
        return _SIGNATURE_SEEN * _USUAL_STUBS / max(stubs, _USUAL_STUBS)
    if kind.is_etd and carrier != STUB:
        return _ETD_SEEN
    if carrier == FREE or kind.is_ms3:
        return _FREE_SEEN[side, size]
    if carrier == STUB:
        return _STUB_SEEN[side] * _USUAL_STUBS / max(stubs, _USUAL_STUBS)
    return _INTACT_SEEN[side] * (_INTACT_THOUGH_CLEAVABLE if kind.cleaves and stubs else 1.0)


@inlined
def _chance_at_random(peak: Record, mass: float) -> float:
    error = (peak.mass - mass) / peak.spread
    tail = 1 + error * error / 3
    return peak.spread * tail * tail / (_T3_PEAK * peak.weight)


@inlined
def _claim(desk: Record, query: Query, s: int, found: int, row: int, yields: bool) -> bool:
    """Marks a peak as explained; False if it was already."""
    origin = query.peaks[found].origin - query.scans[s].first_raw
    is_taken = desk.claims[row, s, origin] == desk.claim[row]
    is_partners = desk.claims[1 - row, s, origin] == desk.claim[1 - row]
    desk.claims[row, s, origin] = desk.claim[row]
    return not (is_taken or (yields and is_partners))


@inner_kernel
def _losses(
    desk: Record, query: Query, job: tuple[int, int, bool], mass: float, carrier: int, is_prefix: bool
) -> float:
    """Claims the peaks of a matched ion's neutral losses, and gives the factor that they add."""
    s, row, yields = job
    factor = 1.0
    for loss in (WATER, AMMONIA, CARBON_MONOXIDE):
        if is_prefix or loss != CARBON_MONOXIDE:
            found = likeliest_peak(desk, query, s, mass - loss, carrier)
            if found != NONE and _claim(desk, query, s, found, row, yields):
                factor *= _LOSS_FACTOR
    return factor
