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
from xlchain.chemistry.masses import AMMONIA, CARBON_MONOXIDE, WATER
from xlchain.kernels import inlined, inner_kernel
from xlchain.search.desk import likeliest_peak
from xlchain.search.fragmentation import Ion, chance_at_random, odds_of_seeing
from xlchain.search.ions import list_places, placed, write_ions
from xlchain.search.records import (
    FREE,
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

_POOR, _FAIR, _GOOD = 0.15, 0.6, 1.5
_LOSS_FACTOR, _A_ION_FACTOR = 1.35, 1.75
_SHARED_RUNG = -0.5
"""A peptide that overlaps its partner has whole ladders in common with it. It would otherwise escape
what missing ions cost any other wrong partner, and no decoy would show that."""
_SIDE_SITE_PRIOR = 0.1
_LARGE = 1e280
_LADDERS = 2 + MAX_STUBS
"""Of each series: free, with the intact link, and with each stub."""
_NOT_BEGUN = -2
_PROLINE = ord("P")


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
    entry, cleavable = peptides.entries[at.peptide], rules.links[at.link].stub_count[at.end] > 0
    letters, before = rules.limits.code_letter, entry.start - 1
    sequence = signature = 0.0
    for s, scan in enumerate(query.scans):
        kind = rules.kinds[scan.kind]
        for ladder in range(kind.series * _LADDERS):
            desk.ladders[ladder] = _NOT_BEGUN
        poor = fair = good = 1.0
        for i in range(write_ions(desk, peptides, rules, query, at, (s, row, kind.series))):
            mass, carrier, stub = (
                desk.ion_mass[row, i],
                desk.ion_carrier[row, i],
                desk.ion_stub[row, i],
            )
            series, bond = desk.ion_series[row, i], desk.ion_bond[row, i]
            if mass < scan.lowest_mass:
                continue
            ladder = (
                series * _LADDERS + (2 + stub if carrier == STUB else carrier - FREE) % _LADDERS
            )
            is_prefix = kind.is_prefix[series] == 1
            ion = Ion(
                carrier,
                stub,
                is_prefix,
                bond if is_prefix else entry.length - bond,
                entry.length - bond if is_prefix else bond,
                desk.ladders[ladder] == _NOT_BEGUN,
                desk.ladders[ladder] == bond - 1,
                letters[peptides.residues[before + max(bond, 1)]] == _PROLINE,
                letters[peptides.residues[before + bond + 1]] == _PROLINE,
            )
            odds = odds_of_seeing(ion, kind, cleavable) * kind.share[series]
            found, ratio = likeliest_peak(desk, query, s, mass, carrier), 0.0
            desk.ladders[ladder] = NONE if found == NONE else bond
            if found != NONE:
                if not _claim(desk, query, s, found, row, yields):
                    sequence += _SHARED_RUNG if yields and ion.follows_match else 0.0
                    continue
                ratio = 1 / chance_at_random(ion, query.peaks[found], mass)
                if kind.resolves_isotopes and not kind.is_etd and kind.share[series] == 1:
                    ratio *= _losses(desk, query, (s, row, yields), mass, carrier, is_prefix)
            if carrier == SIGNATURE:
                signature += math.log(_factor(odds, ratio))
            elif poor < _LARGE > good:
                poor *= _factor(_POOR * odds, ratio)
                fair *= _factor(_FAIR * odds, ratio)
                good *= _factor(_GOOD * odds, ratio)
        sequence += math.log((poor + fair + good) / 3)
    return sequence, signature


@inlined
def _factor(odds: float, ratio: float) -> float:
    return (1 + odds * ratio) / (1 + odds)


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
    desk: Record,
    query: Query,
    job: tuple[int, int, bool],
    mass: float,
    carrier: int,
    is_prefix: bool,
) -> float:
    """Claims the peaks of a matched ion's neutral losses, and gives the factor that they add."""
    s, row, yields = job
    factor = 1.0
    for loss in (WATER, AMMONIA, CARBON_MONOXIDE):
        if is_prefix or loss != CARBON_MONOXIDE:
            found = likeliest_peak(desk, query, s, mass - loss, carrier)
            if found != NONE and _claim(desk, query, s, found, row, yields):
                factor *= _A_ION_FACTOR if loss == CARBON_MONOXIDE else _LOSS_FACTOR
    return factor
