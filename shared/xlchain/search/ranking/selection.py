"""Weighing a precursor's candidates against each other, and against what is no candidate."""

import math
from typing import NamedTuple

from xlchain.chemistry.masses import PPM
from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel
from xlchain.search.database.links import CROSS
from xlchain.search.database.peptides import parent_of
from xlchain.search.queries.query import Query
from xlchain.search.ranking.assignments import CO_ISOLATED, FIRST, SECOND, Assigner, withdraw
from xlchain.search.ranking.evidence import Weighed, log_sum, weigh, weigh_sites
from xlchain.search.ranking.priors import (
    CO_ISOLATION,
    UNKNOWN_PARTNER,
    unexplained_prior,
    unknown_partner_prior,
)
from xlchain.search.ranking.ranker import (
    BY_ANDROMEDA,
    BY_EVIDENCE,
    Ranker,
    is_pair,
    stronger,
    weaker,
)
from xlchain.search.scores.andromeda import total_scores
from xlchain.search.scores.ions import attach, move, place_of
from xlchain.search.scores.match_odds import match_odds, openpepxl_score

_SAFE_LEAD = 6.0


class Round(NamedTuple):
    """All odds are logarithms."""

    best: int
    odds: float
    unpaired: int
    """The candidate whose stronger peptide is likeliest to have an unknown partner."""
    unpaired_odds: float


@inlined
def first_round(ranker: Ranker, query: Query, candidates: Array) -> Round:
    """Fills in each candidate's odds on all peaks."""
    assignments = ranker.work.assignments
    assignments.first_peak = query.spectra[0].scan.first_raw
    withdraw(assignments, CO_ISOLATED)
    return _weigh_all(ranker, query, candidates, NONE)


@inlined
def select_best(ranker: Ranker, query: Query, candidates: Array) -> tuple[int, float, bool]:
    """The best candidate, the odds of what is no candidate, and whether it won the second round.

    A clear peptide with no partner may have been isolated along with the precursor by chance. So
    the other candidates get a second round, on the peaks that it leaves.
    """
    nothing, assignments = unexplained_prior(ranker.priors), ranker.work.assignments
    first = first_round(ranker, query, candidates)
    alternatives = log_sum(nothing, first.unpaired_odds)
    if ranker.method == BY_EVIDENCE and _is_in_the_way(first, candidates):
        clear = stronger(candidates[first.unpaired])
        weigh(ranker.work.evidence, Assigner(assignments, CO_ISOLATED, False), query, clear)
        second = _weigh_all(ranker, query, candidates, parent_of(clear.peptide.number))
        beside_it = log_sum(nothing, second.unpaired_odds) - CO_ISOLATION
        if second.odds - beside_it > max(0.0, first.odds - alternatives):
            return second.best, beside_it, True
        # The second round has moved the links, and changed what `recall_weighing` gives.
        for number, candidate in enumerate(candidates):
            candidate.is_weighed &= number != first.best and candidate.outcome != UNKNOWN_PARTNER
        first_round(ranker, query, candidates)
    return first.best, alternatives, False


@inlined
def _is_in_the_way(result: Round, candidates: Array) -> bool:
    """Whether the unpaired peptide is clear, and wins or casts doubt on a winner that lacks it."""
    if result.unpaired_odds <= 0 or result.best == NONE:
        return False
    clear = parent_of(stronger(candidates[result.unpaired]).peptide.number)
    lead = 0.0 if _holds(candidates[result.best], clear) else _SAFE_LEAD
    return result.odds - result.unpaired_odds < lead


@inlined
def _holds(candidate: Record, peptide: int) -> bool:
    one, other = candidate.sides[0].peptide.number, candidate.sides[1].peptide.number
    return peptide in (parent_of(one), parent_of(other))


@inner_kernel
def weigh_anew(ranker: Ranker, query: Query, candidate: Record) -> None:
    """On all peaks, and keeps the evidence."""
    candidate.strong, candidate.known, candidate.partners = _evidence(ranker, query, candidate)
    candidate.is_weighed = True


@inlined
def _evidence(ranker: Ranker, query: Query, candidate: Record) -> tuple[float, float, float]:
    strong, weak = _weigh_candidate(ranker, query, candidate)
    for field in range(len(strong)):
        candidate.weighed[0, field], candidate.weighed[1, field] = strong[field], weak[field]
    return strong.sequence, strong.sequence + strong.signature + weak.signature, weak.sequence


@inner_kernel
def _weigh_all(ranker: Ranker, query: Query, candidates: Array, absent: int) -> Round:
    """Weighs the candidates, except those that hold the peptide `absent`."""
    best, most, unknown, winners_unknown = NONE, -math.inf, -math.inf, -math.inf
    unpaired, its_evidence = NONE, 0.0
    for number, candidate in enumerate(candidates):
        candidate.odds = own_unknown = -math.inf
        if absent == NONE:
            if not candidate.is_weighed:
                weigh_anew(ranker, query, candidate)
            strong, known, partners = candidate.strong, candidate.known, candidate.partners
        elif _holds(candidate, absent):
            continue
        else:
            strong, known, partners = _evidence(ranker, query, candidate)
        if is_pair(candidate) or candidate.outcome == UNKNOWN_PARTNER:
            own_unknown = known + unknown_partner_prior(ranker.priors, stronger(candidate).peptide)
        if own_unknown > unknown:
            unknown, unpaired, its_evidence = own_unknown, number, strong
        candidate.odds = known + partners + candidate.prior
        if ranker.method != BY_EVIDENCE:
            candidate.odds = _published_score(ranker, query, candidate)
        if candidate.odds > most:
            best, most, winners_unknown = number, candidate.odds, own_unknown
    if unknown > winners_unknown and stronger(candidates[unpaired]).link.kind == CROSS:
        again = _with_measured_partner(ranker, query, candidates[unpaired])
        unknown = max(winners_unknown, unknown + again - its_evidence)
    return Round(best, most, unpaired, unknown)


@inlined
def _with_measured_partner(ranker: Ranker, query: Query, candidate: Record) -> float:
    """The stronger peptide's evidence if its partner weighs just what the precursor leaves.

    Of many wrong partners, one suits the linked ions best by chance. An unknown partner has no such
    choice of mass.
    """
    at, known = ranker.work.unpaired, stronger(candidate)
    at.peptide = known.peptide
    attach(at, known.link, known.end, query.hypotheses[candidate.hypothesis].mass - at.peptide.mass)
    assigner = Assigner(ranker.work.assignments, FIRST, False)
    return weigh_sites(ranker.work.evidence, assigner, query, at).sequence


@inlined
def _published_score(ranker: Ranker, query: Query, candidate: Record) -> float:
    """MaxLynx's or OpenPepXL's."""
    one, other = stronger(candidate), weaker(candidate)
    if ranker.method == BY_ANDROMEDA:
        if not is_pair(candidate):
            return candidate.andromeda
        return total_scores(ranker.scorer, query, one, other)[0]
    error = query.hypotheses[candidate.hypothesis].mass / candidate.mass - 1
    return openpepxl_score(
        match_odds(ranker.work.evidence.walk.ions, query, one, other), error / PPM
    )


@inlined
def recall_weighing(ranker: Ranker, query: Query, candidate: Record) -> tuple[Weighed, Weighed]:
    """What the last weighing gave. Its peaks are assigned again, with no other site tried."""
    assignments, buffers, kept = ranker.work.assignments, ranker.work.evidence, candidate.weighed
    weigh(buffers, Assigner(assignments, FIRST, False), query, stronger(candidate))
    if is_pair(candidate):
        weigh(buffers, Assigner(assignments, SECOND, True), query, weaker(candidate))
    strong = Weighed(kept[0, 0], kept[0, 1], kept[0, 2], kept[0, 3])
    return strong, Weighed(kept[1, 0], kept[1, 1], kept[1, 2], kept[1, 3])


@inner_kernel
def _weigh_candidate(ranker: Ranker, query: Query, candidate: Record) -> tuple[Weighed, Weighed]:
    """The stronger peptide, and the weaker one on the peaks that the stronger leaves."""
    assignments, buffers = ranker.work.assignments, ranker.work.evidence
    one, other = stronger(candidate), weaker(candidate)
    strong = weigh_sites(buffers, Assigner(assignments, FIRST, False), query, one)
    if not is_pair(candidate):
        return strong, Weighed(0.0, 0.0, 1.0, math.inf)
    weak = weigh_sites(buffers, Assigner(assignments, SECOND, True), query, other)
    is_homotypic = one.peptide.number == other.peptide.number and one.link.kind == CROSS
    if is_homotypic and one.link.symmetric and (other.site == one.site or weak.sequence < 0):
        # A peptide linked to itself at one site has no further ion, seen or missing.
        move(other, place_of(one))
        weak = Weighed(0.0, 0.0, strong.site_probability, strong.site_delta)
    return strong, weak
