"""Choosing each precursor's best candidate, and saying how sure that choice is.

A candidate's odds are its prior times the evidence of its peptides. Its score sets those odds
against all that could be true instead: another candidate, one of its peptides with an unknown
partner, or nothing in the table. So a pair scores no higher than its weaker peptide allows, which
is where false cross-links come from.
"""

import math

from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel
from xlchain.search.queries.query import Query
from xlchain.search.ranking.assignments import FIRST, Assigner
from xlchain.search.ranking.description import Result, describe
from xlchain.search.ranking.evidence import Weighed, log_sum, weigh
from xlchain.search.ranking.priors import BETWEEN, unexplained_prior, unknown_partner_prior
from xlchain.search.ranking.ranker import (
    BY_EVIDENCE,
    Ranker,
    is_pair,
    stronger,
    weaker,
)
from xlchain.search.ranking.selection import recall_weighing, select_best
from xlchain.search.ranking.unknown_partner import best_with_unknown_partner
from xlchain.search.scores.ions import Placement

_MOST_DELTA = 100.0
_WITH_NO_BOND, _PER_BOND = -4.5, 2.5
"""From the errors among high scores on simulated runs that lack 30% of their proteins."""


@inner_kernel
def report_best(ranker: Ranker, query: Query, candidates: Array, result: Result) -> None:
    best, alternatives, is_beside_another = select_best(ranker, query, candidates)
    unknown, unknown_score = NONE, 0.0
    if not is_beside_another:
        unknown, unknown_score = best_with_unknown_partner(ranker, query, candidates)
    if best == NONE and unknown == NONE:
        return
    winner = candidates[best if unknown == NONE else unknown]
    match, priors = result.match, ranker.priors
    match.runner_up_link = NONE
    strong, weak = recall_weighing(ranker, query, winner)
    one, other = stronger(winner), weaker(winner)
    _fill_side(result.sides[0], one, strong)
    _fill_side(result.sides[1], other, weak)
    if is_pair(winner):
        strong_only = result.sides[0].evidence = _own_evidence(ranker, query, one, other, strong)
        if one.peptide.number == other.peptide.number:
            result.sides[1].evidence = strong_only
        whole = strong.sequence + weak.sequence + strong.signature + weak.signature
        if other.peptide.number != one.peptide.number:
            prior = unknown_partner_prior(priors, other.peptide)
            alternatives = log_sum(alternatives, whole - strong_only + prior)
        signatures = strong.signature + weak.signature
        alternatives = log_sum(alternatives, unexplained_prior(priors) + signatures)
    match.site_delta = min(strong.site_delta, weak.site_delta, _MOST_DELTA)
    if unknown == NONE:
        _set_against_rivals(ranker, candidates, winner, alternatives, result)
    else:
        match.score = match.delta = unknown_score
        if best != NONE:
            _note_runner_up(match, candidates[best])
    match.link, match.hypothesis, match.strategy = winner.link, winner.hypothesis, winner.strategy
    match.outcome, match.mass = winner.outcome, winner.mass
    describe(ranker, query, one, other, result)
    has_look_alikes = match.outcome == BETWEEN or (is_pair(winner) and other.peptide.places > 0)
    if has_look_alikes and ranker.method == BY_EVIDENCE:
        lead = winner.prior - unknown_partner_prior(priors, one.peptide)
        limit = _against_look_alike(lead, one.peptide, other.peptide, result.sides)
        match.score = -log_sum(log_sum(-match.score, -limit), winner.homologue_odds)


@inlined
def _against_look_alike(lead: float, strong: Record, weak: Record, sides: Array) -> float:
    """The log odds of a between link against a partner that the table lacks, with the same ions.

    Evidence is measured against random peaks, but such a partner is a peptide: RKVEK and RKLDK
    share the ions of three bonds. However tall its peaks, a bond tells of about one residue, or of
    two where it follows a gap. Within one protein there is seldom such a look-alike. `lead` is that
    of the link's prior.
    """
    residues = min(
        sides[0].coverage * (strong.entry.length - 1) + sides[0].bonds_after_gaps,
        sides[1].coverage * (weak.entry.length - 1) + sides[1].bonds_after_gaps,
    )
    return lead + _WITH_NO_BOND + _PER_BOND * residues


@inlined
def _fill_side(side: Record, at: Placement, weighed: Weighed) -> None:
    side.peptide, side.end, side.site, side.last_site = (
        at.peptide.variant,
        at.end,
        at.site,
        at.last_site,
    )
    side.evidence, side.site_probability = weighed.sequence, weighed.site_probability
    if at.peptide.number != NONE and at.site:
        side.at_side_site = at.peptide.is_added_site[at.site - 1]
        side.at_side_site |= at.peptide.is_added_site[at.last_site - 1]
        for i in range(at.peptide.entry.length):
            side.side_sites += at.peptide.is_added_site[i]


@inner_kernel
def _own_evidence(
    ranker: Ranker, query: Query, one: Placement, other: Placement, strong: Weighed
) -> float:
    """The part of the stronger peptide's evidence that the weaker one does not share."""
    if one.peptide.number == other.peptide.number:
        return strong.sequence
    assignments, buffers = ranker.work.assignments, ranker.work.evidence
    alone = weigh(buffers, Assigner(assignments, FIRST, False), query, one)[0]
    given_weak = weigh(buffers, Assigner(assignments, FIRST, True), query, one)[0]
    return strong.sequence + (given_weak - alone)


@inner_kernel
def _set_against_rivals(
    ranker: Ranker, candidates: Array, winner: Record, alternatives: float, result: Result
) -> None:
    """Sets the score. Other forms and sites of the same sequences are no rivals to the match."""
    match, sides, runner_up = result.match, result.sides, -math.inf
    for other in candidates:
        if other.odds == -math.inf:
            continue
        if not _same_product(winner, other):
            if other.odds > runner_up:
                _note_runner_up(match, other)
            runner_up, alternatives = max(runner_up, other.odds), log_sum(alternatives, other.odds)
        elif ranker.method == BY_EVIDENCE and _differs_in_form(winner, other):
            # The linker turned round, or a shift that stands where the winner has its link.
            turned = not _same_sequence(stronger(winner).peptide, stronger(other).peptide)
            for i in range(1 + is_pair(winner)):
                if other.sides[i ^ other.stronger ^ turned].site != sides[i].site:
                    match.site_delta = min(match.site_delta, winner.odds - other.odds)
                    sides[i].site_probability /= 1 + math.exp(other.odds - winner.odds)
    match.delta = min(winner.odds - runner_up, _MOST_DELTA)
    match.score = winner.odds - alternatives if ranker.method == BY_EVIDENCE else winner.odds


@inlined
def _note_runner_up(match: Record, candidate: Record) -> None:
    one, other = candidate.sides[0], candidate.sides[1]
    match.runner_up_link, match.runner_up_site1 = candidate.link, one.site
    match.runner_up_peptide1, match.runner_up_peptide2 = one.peptide.variant, other.peptide.variant
    match.runner_up_site2 = other.site if is_pair(candidate) else one.last_site


@inlined
def _differs_in_form(winner: Record, other: Record) -> bool:
    """Two copies of one sequence are left out, as their sites cannot be told apart."""
    a, b = winner.sides[0].peptide, winner.sides[1].peptide
    is_same = (a.number, b.number) == (other.sides[0].peptide.number, other.sides[1].peptide.number)
    return not (is_same or _same_sequence(a, b))


@inlined
def _same_product(a: Record, b: Record) -> bool:
    same = False
    for turned in range(2 if a.sides[0].link.kind == b.sides[0].link.kind else 0):
        is_first_same = _same_sequence(a.sides[0].peptide, b.sides[turned].peptide)
        same |= is_first_same and _same_sequence(a.sides[1].peptide, b.sides[1 - turned].peptide)
    return same


@inner_kernel
def _same_sequence(one: Record, other: Record) -> bool:
    if min(one.number, other.number) == NONE:
        return one.number == other.number
    same = one.entry.length == other.entry.length
    for i in range(one.entry.length if same else 0):
        same &= one.letters[i] == other.letters[i]
    return same
