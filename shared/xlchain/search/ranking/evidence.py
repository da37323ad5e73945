"""How strongly a precursor's peaks speak for one peptide: a log likelihood ratio.

A peak counts once. One that the partner peptide explains speaks neither for nor against.
"""

import math
from typing import NamedTuple

from xlchain.kernels import Record, inlined, inner_kernel, new_record
from xlchain.search.database.links import UNLINKED, has_letter
from xlchain.search.queries.query import Query
from xlchain.search.ranking.assignments import Assigner, withdraw
from xlchain.search.ranking.fragment_model import (
    LADDERS,
    SECOND_BREAKS,
    WHOLE,
    begin_scan,
    evidence_of,
    half_of,
    new_tally,
)
from xlchain.search.ranking.ions import (
    WALK,
    Walk,
    describe_peptide,
    walk_ladders,
    walk_second_breaks,
)
from xlchain.search.scores.ions import Placement, first_place, move, next_place, place_of

_SIDE_SITE_PRIOR = 0.1
"""Of one that the peptide table lists."""


class Buffers(NamedTuple):
    """A thread's own."""

    walk: Record
    tally: Record


class Weighed(NamedTuple):
    """A peptide's evidence."""

    sequence: float
    """Log likelihood ratio of its fragments, averaged over its sites."""
    signature: float
    """The same for its signature peaks, which speak only for its mass."""
    site_probability: float
    site_delta: float


def new_evidence_buffers() -> Buffers:
    return Buffers(new_record(WALK), new_tally())


@inner_kernel
def weigh_sites(buffers: Buffers, assigner: Assigner, query: Query, at: Placement) -> Weighed:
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
def weigh(buffers: Buffers, assigner: Assigner, query: Query, at: Placement) -> tuple[float, float]:
    """The evidence of the fragments, and of the signature peaks."""
    withdraw(assigner.assignments, assigner.peptide)
    (work, tally), sequence, signature = buffers, 0.0, 0.0
    tally.half = half_of(query.hypotheses)
    for spectrum in query.spectra:
        kind, peptide = spectrum.kind, describe_peptide(work, query, spectrum, at)
        walk = Walk(work, tally, assigner, spectrum, peptide)
        begin_scan(tally, kind.model)
        sequence += walk_ladders(walk, at) + evidence_of(tally, LADDERS)
        if kind.resolves_isotopes and not (kind.is_etd or kind.is_ms3):
            walk_second_breaks(walk, at)
            sequence += evidence_of(tally, SECOND_BREAKS)
        signature += evidence_of(tally, WHOLE)
    return sequence, signature
