"""How strongly a precursor's peaks speak for one peptide: a log likelihood ratio.

Each ion of the true peptide is seen with some chance h, and then as an intense peak with a small
error and a fitting charge. An ion of a random peptide meets a peak only as often as such peaks are
dense. So a missing ion gives the factor 1 - h, and a matched one 1 - h + h / (chance at random).
Peptides fragment well or badly as a whole, so the product is averaged over three scales of h.

A peak counts once. One that the partner peptide claims speaks neither for nor against.
"""

import math
from typing import NamedTuple

from xlchain.chemistry.linkers import MAX_STUBS
from xlchain.chemistry.masses import CARBON_MONOXIDE, ISOTOPE_STEP
from xlchain.kernels import inlined, inner_kernel
from xlchain.search.claims import Turn, claim, claim_losses
from xlchain.search.desk import likeliest_peak
from xlchain.search.fragmentation import (
    A2_ONLY,
    ISOTOPES_TRIED,
    PROLINE,
    Ion,
    chance_at_random,
    isotope_share,
    likelihood_ratio,
    odds_of_seeing,
)
from xlchain.search.ions import list_places, placed, write_ions
from xlchain.search.records import (
    FREE,
    NONE,
    SIGNATURE,
    STUB,
    UNLINKED,
    Array,
    Peptides,
    Placement,
    Query,
    Record,
    Rules,
)
from xlchain.search.second_breaks import weigh_second_breaks

_POOR, _FAIR, _GOOD = 0.08, 0.5, 1.5
_SHARED_RUNG = 0.6
"""A peptide that overlaps its partner shares whole ladders with it. It would otherwise escape what
missing ions cost any other wrong partner, and no decoy would show that."""
_SIDE_SITE_PRIOR = 0.1
_LARGE = 1e280
_LADDERS = 2 + MAX_STUBS
"""Of each series: free, with the intact link, and with each stub."""
_NOT_BEGUN = -2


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
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    at: Placement,
    turn: tuple[int, bool],
) -> Weighed:
    """`turn` is as in `weigh`; the desk is left with the claims of the best site."""
    link = rules.links[at.link]
    places = list_places(desk, peptides.entries[at.peptide], peptides.sites, link, at.end)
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
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    at: Placement,
    turn: tuple[int, bool],
) -> tuple[float, float]:
    """The evidence of the fragments, and of the signature peaks.

    `turn` is the desk's row in which to claim peaks, and whether to respect the other row's claims.
    """
    row, yields = turn
    desk.claim[row] += 1
    sequence = signature = 0.0
    for s, scan in enumerate(query.scans):
        kind = rules.kinds[scan.kind]
        evidence = _weigh_ladders(desk, peptides, rules, query, at, (s, row, yields))
        sequence, signature = sequence + evidence[0], signature + evidence[1]
        if kind.resolves_isotopes and not (kind.is_etd or kind.is_ms3):
            evidence = weigh_second_breaks(desk, peptides, rules, query, at, (s, row, yields))
            sequence, signature = sequence + evidence[0], signature + evidence[1]
    return sequence, signature


@inlined
def _weigh_ladders(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, at: Placement, turn: Turn
) -> tuple[float, float]:
    s, row, yields = turn
    scan, cleavable = query.scans[s], rules.links[at.link].stub_count[at.end] > 0
    kind, entry = rules.kinds[scan.kind], peptides.entries[at.peptide]
    residues = peptides.residues[entry.start : entry.start + entry.length]
    for ladder in range(kind.series * _LADDERS):
        desk.ladders[ladder] = _NOT_BEGUN
    poor = fair = good = signature = shared = 1.0
    for i in range(write_ions(desk, peptides, rules, query, at, (s, row, kind.series))):
        mass, share = desk.ion_mass[row, i], kind.share[desk.ion_series[row, i]]
        if mass < scan.lowest_mass:
            continue
        ion, ladder = _ion(desk, rules.limits, kind, residues, row, i)
        odds = odds_of_seeing(ion, kind, cleavable) * share
        found, mass, ratio = _find(desk, query, kind, s, ion, mass)
        desk.ladders[ladder] = NONE if found == NONE else desk.ion_bond[row, i]
        if found == NONE:
            ratio = 0.0
        elif claim(desk, query, turn, found):
            ratio /= chance_at_random(ion, query.peaks[found], mass)
            if kind.resolves_isotopes and not kind.is_etd and share == 1:
                ratio *= claim_losses(desk, query, turn, ion, mass)
        else:
            shared *= _SHARED_RUNG if yields and ion.follows_match else 1.0
            continue
        if ion.carrier == SIGNATURE:
            signature *= likelihood_ratio(odds, ratio)
        elif max(poor, good) < _LARGE:
            poor *= likelihood_ratio(_POOR * odds, ratio)
            fair *= likelihood_ratio(_FAIR * odds, ratio)
            good *= likelihood_ratio(_GOOD * odds, ratio)
    return math.log((poor + fair + good) / 3) + math.log(shared), math.log(signature)


@inlined
def _find(
    desk: Record, query: Query, kind: Record, s: int, ion: Ion, mass: float
) -> tuple[int, float, float]:
    """An ion's reading or NONE, the mass that it stands for, and how usual that form is."""
    if not kind.resolves_isotopes:
        return likeliest_peak(desk, query, s, mass, ion.carrier), mass, 1.0
    for isotope in range(ISOTOPES_TRIED):
        if not isotope_share(mass, False, isotope):
            break
        heavier = mass + isotope * ISOTOPE_STEP
        found = likeliest_peak(desk, query, s, heavier, ion.carrier)
        if found != NONE:
            share = isotope_share(mass, query.peaks[found].has_isotopes, isotope)
            if share:
                return found, heavier, share
    if ion.is_prefix and ion.length == 2 and ion.carrier == FREE and not kind.is_etd:
        lighter = mass - CARBON_MONOXIDE
        return likeliest_peak(desk, query, s, lighter, FREE), lighter, A2_ONLY
    return NONE, mass, 0.0


@inlined
def _ion(
    desk: Record, limits: Record, kind: Record, residues: Array, row: int, i: int
) -> tuple[Ion, int]:
    """One of the ions on the desk, and the number of its ladder."""
    carrier, stub = desk.ion_carrier[row, i], desk.ion_stub[row, i]
    series, bond = desk.ion_series[row, i], desk.ion_bond[row, i]
    ladder = series * _LADDERS + (2 + stub if carrier == STUB else int(carrier != FREE))
    is_prefix = kind.is_prefix[series] == 1
    ion = Ion(
        carrier,
        stub,
        is_prefix,
        bond if is_prefix else len(residues) - bond,
        len(residues) - bond if is_prefix else bond,
        desk.ladders[ladder] == _NOT_BEGUN,
        bond > 0 and desk.ladders[ladder] == bond - 1,
        limits.code_letter[residues[bond - 1]] == PROLINE,
        limits.code_letter[residues[bond]] == PROLINE,
    )
    return ion, ladder
