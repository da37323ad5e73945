"""How strongly a precursor's peaks speak for one peptide: a log likelihood ratio.

Each ion of the true peptide is seen with some chance h, and then as an intense peak with a small
error and a fitting charge. An ion of a random peptide meets a peak only as often as such peaks are
dense. So a missing ion gives the factor 1 - h, and a matched one 1 - h + h / (chance at random).
Peptides fragment well or badly as a whole, so the product is averaged over three scales of h.

A peak counts once. One that the partner peptide explains speaks neither for nor against.
"""

import math
from typing import NamedTuple

from xlchain.chemistry.linkers import MAX_STUBS
from xlchain.chemistry.masses import AMMONIA, CARBON_MONOXIDE, ISOTOPE_STEP, WATER
from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel, new_record, record_type
from xlchain.search.database.links import UNLINKED, has_letter
from xlchain.search.limits import MAX_SERIES
from xlchain.search.queries.peaks import FREE, SIGNATURE, STUB
from xlchain.search.queries.query import Query, ScanPeaks, likeliest_peak
from xlchain.search.ranking.assignments import Assigner, assign, withdraw
from xlchain.search.ranking.fragment_model import (
    A2_ONLY,
    A_ION_FACTOR,
    ISOTOPES_TRIED,
    LOSS_FACTOR,
    PROLINE,
    Ion,
    chance_at_random,
    isotope_share,
    likelihood_ratio,
    odds_of_seeing,
)
from xlchain.search.ranking.second_breaks import weigh_second_breaks
from xlchain.search.scores.ions import (
    ION,
    MAX_IONS,
    Placement,
    first_place,
    list_ions,
    move,
    next_place,
    place_of,
)

_POOR, _FAIR, _GOOD = 0.08, 0.5, 1.5
_SHARED_RUNG = 0.6
"""A peptide that overlaps its partner shares whole ladders with it. It would otherwise escape what
missing ions cost any other wrong partner, and no decoy would show that."""
_SIDE_SITE_PRIOR = 0.1
"""Of one that the peptide table lists."""
_LARGE = 1e280
_LADDERS = 2 + MAX_STUBS
"""Of each series: free, with the intact link, and with each stub."""
_NOT_BEGUN = -2
_BUFFERS = record_type(
    ("ions", ION, (MAX_IONS,)),
    ("ladders", "i8", (MAX_SERIES * _LADDERS,)),  # the last bond with a matched ion
)


class Weighed(NamedTuple):
    """A peptide's evidence."""

    sequence: float
    """Log likelihood ratio of its fragments, averaged over its sites."""
    signature: float
    """The same for its signature peaks, which speak only for its mass."""
    site_probability: float
    site_delta: float


def new_evidence_buffers() -> Record:
    return new_record(_BUFFERS)


@inner_kernel
def weigh_sites(buffers: Record, assigner: Assigner, query: Query, at: Placement) -> Weighed:
    """Leaves the link at the likeliest site, and the peaks assigned accordingly."""
    best, best_place, runner_up, signature = -math.inf, place_of(at), -math.inf, 0.0
    total, all_priors, places, has_place = -math.inf, 0.0, 0, first_place(at)
    while has_place:
        prior = _site_prior(at)
        evidence, of_signature = weigh(buffers, assigner, query, at)
        evidence += math.log(prior)
        total, all_priors = log_sum(total, evidence), all_priors + prior
        runner_up = max(runner_up, min(best, evidence))
        if evidence > best:
            best, best_place, signature = evidence, place_of(at), of_signature
        places, has_place = places + 1, next_place(at)
    move(at, best_place)
    if places > 1:
        weigh(buffers, assigner, query, at)
    sequence = total - math.log(max(1.0, all_priors))
    return Weighed(sequence, signature, math.exp(best - total), best - runner_up)


@inlined
def log_sum(a: float, b: float) -> float:
    high = max(a, b)
    return high if min(a, b) == -math.inf else high + math.log1p(math.exp(min(a, b) - high))


@inlined
def _site_prior(at: Placement) -> float:
    link, prior = at.link, 1.0
    if link.kind != UNLINKED:
        prior = _prior_at(at.peptide, at.site - 1, link.side_sites[at.end])
        if at.last_site != at.site:
            prior *= _prior_at(at.peptide, at.last_site - 1, link.side_sites[1 - at.end])
    return prior


@inlined
def _prior_at(peptide: Record, i: int, side_sites: int) -> float:
    if peptide.is_added_site[i]:
        return peptide.side_rate
    return _SIDE_SITE_PRIOR if has_letter(side_sites, peptide.letters[i]) else 1.0


@inner_kernel
def weigh(buffers: Record, assigner: Assigner, query: Query, at: Placement) -> tuple[float, float]:
    """The evidence of the fragments, and of the signature peaks."""
    withdraw(assigner.assignments, assigner.peptide)
    sequence = signature = 0.0
    for spectrum in query.spectra:
        evidence, kind = _weigh_ladders(buffers, assigner, spectrum, at), spectrum.kind
        sequence, signature = sequence + evidence[0], signature + evidence[1]
        if kind.resolves_isotopes and not (kind.is_etd or kind.is_ms3):
            evidence = weigh_second_breaks(assigner, spectrum, at)
            sequence, signature = sequence + evidence[0], signature + evidence[1]
    return sequence, signature


@inlined
def _weigh_ladders(
    buffers: Record, assigner: Assigner, spectrum: ScanPeaks, at: Placement
) -> tuple[float, float]:
    kind, cleavable = spectrum.kind, at.link.stub_count[at.end] > 0
    for ladder in range(kind.series * _LADDERS):
        buffers.ladders[ladder] = _NOT_BEGUN
    poor = fair = good = signature = shared = 1.0
    for listed in buffers.ions[: list_ions(buffers.ions, spectrum, at, kind.series)]:
        if listed.mass < spectrum.scan.lowest_mass:
            continue
        ion, ladder = _described(buffers.ladders, kind, at.peptide, listed)
        odds = odds_of_seeing(ion, kind, cleavable) * kind.share[listed.series]
        found, mass, ratio = _find(spectrum, ion, listed.mass)
        buffers.ladders[ladder] = NONE if found == NONE else listed.bond
        if found == NONE:
            ratio = 0.0
        elif assign(assigner, spectrum.peaks[found]):
            ratio /= chance_at_random(ion, spectrum.peaks[found], mass)
            if kind.resolves_isotopes and not kind.is_etd and kind.share[listed.series] == 1:
                ratio *= _assign_losses(assigner, spectrum, ion, mass)
        else:
            shared *= _SHARED_RUNG if assigner.yields and ion.follows_match else 1.0
            continue
        if ion.carrier == SIGNATURE:
            signature *= likelihood_ratio(odds, ratio)
        elif max(poor, good) < _LARGE:
            poor *= likelihood_ratio(_POOR * odds, ratio)
            fair *= likelihood_ratio(_FAIR * odds, ratio)
            good *= likelihood_ratio(_GOOD * odds, ratio)
    return math.log((poor + fair + good) / 3) + math.log(shared), math.log(signature)


@inner_kernel
def _assign_losses(assigner: Assigner, spectrum: ScanPeaks, ion: Ion, mass: float) -> float:
    """Assigns the peaks of a matched ion's neutral losses, and gives the factor that they add."""
    factor = 1.0
    for loss in (WATER, AMMONIA, CARBON_MONOXIDE):
        if ion.is_prefix or loss != CARBON_MONOXIDE:
            found = likeliest_peak(spectrum, mass - loss, ion.carrier)
            if found != NONE and assign(assigner, spectrum.peaks[found]):
                factor *= A_ION_FACTOR if loss == CARBON_MONOXIDE else LOSS_FACTOR
    return factor


@inlined
def _find(spectrum: ScanPeaks, ion: Ion, mass: float) -> tuple[int, float, float]:
    """An ion's reading or NONE, the mass that it stands for, and how usual that form is."""
    if not spectrum.kind.resolves_isotopes:
        return likeliest_peak(spectrum, mass, ion.carrier), mass, 1.0
    for isotope in range(ISOTOPES_TRIED):
        if not isotope_share(mass, False, isotope):
            break
        heavier = mass + isotope * ISOTOPE_STEP
        found = likeliest_peak(spectrum, heavier, ion.carrier)
        if found != NONE:
            share = isotope_share(mass, spectrum.peaks[found].has_isotopes, isotope)
            if share:
                return found, heavier, share
    if ion.is_prefix and ion.length == 2 and ion.carrier == FREE and not spectrum.kind.is_etd:
        lighter = mass - CARBON_MONOXIDE
        return likeliest_peak(spectrum, lighter, FREE), lighter, A2_ONLY
    return NONE, mass, 0.0


@inlined
def _described(ladders: Array, kind: Record, peptide: Record, listed: Record) -> tuple[Ion, int]:
    """What the model needs to know of an ion, and the number of its ladder."""
    carrier, bond, length = listed.carrier, listed.bond, peptide.entry.length
    ladder = listed.series * _LADDERS + (
        2 + listed.stub if carrier == STUB else int(carrier != FREE)
    )
    is_prefix = kind.is_prefix[listed.series] == 1
    ion = Ion(
        carrier,
        listed.stub,
        is_prefix,
        bond if is_prefix else length - bond,
        length - bond if is_prefix else bond,
        ladders[ladder] == _NOT_BEGUN,
        bond > 0 and ladders[ladder] == bond - 1,
        peptide.letters[bond - 1] == PROLINE,
        peptide.letters[bond] == PROLINE,
    )
    return ion, ladder
