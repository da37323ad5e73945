"""Choosing each precursor's best candidate, and saying how sure that choice is.

A candidate's odds are its prior times the evidence of its peptides. Its score sets those odds
against all that could be true instead: another candidate, one of its peptides with an unknown
partner, or nothing in the table. So a pair scores no higher than its weaker peptide allows, which
is where false cross-links come from.
"""

import math
from typing import NamedTuple

from xlchain.chemistry.masses import PPM
from xlchain.kernels import inlined, inner_kernel, lean_kernel
from xlchain.search.andromeda import best_partial, total_scores
from xlchain.search.claims import STRANGER
from xlchain.search.description import describe, match_odds
from xlchain.search.desk import lay_out, query_of
from xlchain.search.evidence import Weighed, log_sum, weigh, weigh_sites
from xlchain.search.ions import unplaced
from xlchain.search.pairs import sides_of
from xlchain.search.priors import (
    CO_ISOLATED,
    UNEXPLAINED,
    candidate_mass,
    candidate_prior,
    unknown_partner_prior,
)
from xlchain.search.records import (
    BY_ANDROMEDA,
    BY_EVIDENCE,
    BY_MATCH_ODDS,
    CROSS,
    NONCOVALENT,
    NONE,
    PAIRS,
    SELF_PAIRS,
    SINGLES,
    Array,
    Batch,
    Peptides,
    Placement,
    Query,
    Record,
    Rules,
)

_CONTESTANTS = (SINGLES, PAIRS, SELF_PAIRS, NONCOVALENT)
"""On equal evidence the simpler product, which comes first, wins."""
_MOST_DELTA = 100.0
# OpenPepXL's score (Netz et al., Mol. Cell. Proteomics 2020).
_ODDS_WEIGHT, _ODDS_FLOOR, _PPM_WEIGHT = 0.2, 1e-7, 0.03


class Results(NamedTuple):
    matches: Array
    sides: Array
    """Two for each match."""
    fragment_error: Array
    """For each measured peak that a match explains, as a fraction; others are left as they are."""


@lean_kernel
def rank(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    spectra: tuple[Batch, Array],
    candidates: Array,
    results: Results,
) -> None:
    for number, lists in enumerate(candidates):
        query, match = query_of(spectra[0], spectra[1], number), results.matches[number]
        lay_out(desk, rules.limits, query, True)
        best, alternatives = _contest(desk, peptides, rules, query, lists)
        match.link = NONE
        if best[0] != NONE:
            winner, sides = lists[best], results.sides[number]
            strong, weak = _weigh_candidate(desk, peptides, rules, query, winner)
            strong_only = _report_sides(desk, peptides, rules, query, (winner, strong, weak), sides)
            if winner.second != NONE:
                whole = strong.sequence + weak.sequence + strong.signature + weak.signature
                prior = unknown_partner_prior(peptides, rules.limits, weak.at.peptide)
                if weak.at.peptide != strong.at.peptide:
                    alternatives = log_sum(alternatives, whole - strong_only + prior)
                signatures = strong.signature + weak.signature
                alternatives = log_sum(alternatives, UNEXPLAINED + signatures)
            match.site_delta = min(strong.site_delta, weak.site_delta, _MOST_DELTA)
            _set_against_rivals(desk, peptides, rules, (lists, best, alternatives), match, sides)
            match.link, match.guess, match.strategy = winner.link, winner.guess, winner.strategy
            match.mass = candidate_mass(peptides, rules, winner)
            placements = (strong.at, weak.at)
            describe(
                desk, peptides, rules, query, placements, (match, sides, results.fragment_error)
            )
        lay_out(desk, rules.limits, query, False)


@inlined
def _contest(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, lists: Array
) -> tuple[tuple[int, int], float]:
    """Fills `desk.odds`. Returns the best place, and the odds of what is no candidate at all.

    A clear peptide with no partner may have been isolated along with the precursor by chance. So
    the other candidates get a second round, on the peaks that it leaves.
    """
    desk.claim[STRANGER] += 1
    best, most, unknown, orphan = _weigh_all(desk, peptides, rules, query, (lists, NONE))
    if rules.limits.ranking == BY_EVIDENCE and unknown > max(most, 0.0):
        weigh(desk, peptides, rules, query, orphan, (STRANGER, False))
        best, most, unknown, _ = _weigh_all(desk, peptides, rules, query, (lists, orphan.peptide))
        alternatives = log_sum(UNEXPLAINED, unknown) - CO_ISOLATED
        if most > alternatives:
            return best, alternatives
        desk.claim[STRANGER] += 1
        best, most, unknown, _ = _weigh_all(desk, peptides, rules, query, (lists, NONE))
    return best, log_sum(UNEXPLAINED, unknown)


@inner_kernel
def _weigh_all(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, job: tuple[Array, int]
) -> tuple[tuple[int, int], float, float, Placement]:
    """Weighs the candidates that lack one peptide.

    Returns the best place and its odds, and the best odds of a peptide with an unknown partner.
    """
    lists, absent = job
    best, most, unknown, winners_unknown = (NONE, NONE), -math.inf, -math.inf, -math.inf
    orphan, guess = Weighed(unplaced(NONE, 0, 0, 0.0), 0.0, 0.0, 1.0, math.inf), 0
    for kind in _CONTESTANTS:
        for place, candidate in enumerate(lists[kind]):
            desk.odds[kind, place] = -math.inf
            if candidate.first in (NONE, absent) or candidate.second == absent != NONE:
                continue
            if kind == SELF_PAIRS and _is_listed(candidate, lists[PAIRS]):
                continue
            strong, weak = _weigh_candidate(desk, peptides, rules, query, candidate)
            known, own_unknown = strong.sequence + strong.signature + weak.signature, -math.inf
            odds = known + weak.sequence + candidate_prior(peptides, rules, query, candidate)
            if candidate.second != NONE:
                prior = unknown_partner_prior(peptides, rules.limits, strong.at.peptide)
                own_unknown = known + prior
                if own_unknown > unknown:
                    unknown, orphan, guess = own_unknown, strong, candidate.guess
            if rules.limits.ranking == BY_ANDROMEDA:
                odds = candidate.andromeda
                if candidate.second != NONE:
                    odds = total_scores(desk, peptides, rules, query, strong.at, weak.at)[0]
            elif rules.limits.ranking == BY_MATCH_ODDS:
                error = query.guesses[candidate.guess].mass / candidate_mass(
                    peptides, rules, candidate
                )
                m = match_odds(desk, peptides, rules, query, (strong.at, weak.at))
                odds = _ODDS_WEIGHT * math.log(_ODDS_FLOOR + m) - _PPM_WEIGHT * abs(error - 1) / PPM
            desk.odds[kind, place] = odds
            desk.sites[kind, place, 0], desk.sites[kind, place, 1] = strong.at.site, weak.at.site
            if odds > most:
                best, most, winners_unknown = (kind, place), odds, own_unknown
    at = orphan.at
    if unknown > winners_unknown and rules.links[at.link].kind == CROSS:
        # Of many wrong partners one suits the linked ions best; an unknown one has the measured mass.
        carried = query.guesses[guess].mass - peptides.mass[at.peptide]
        measured = unplaced(at.peptide, at.link, at.end, carried)
        again = weigh_sites(desk, peptides, rules, query, measured, (0, False))
        unknown = max(winners_unknown, unknown + again.sequence - orphan.sequence)
    return best, most, unknown, at


@inlined
def _is_listed(candidate: Record, listed: Array) -> bool:
    found = False
    for other in listed:
        same_peptides = other.first == candidate.first and other.second == candidate.second
        found |= same_peptides and other.link == candidate.link and other.guess == candidate.guess
    return found


@inner_kernel
def _weigh_candidate(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, candidate: Record
) -> tuple[Weighed, Weighed]:
    """The stronger peptide, and the weaker one on the peaks that the stronger leaves."""
    first, second, link = candidate.first, candidate.second, candidate.link
    if second == NONE:
        at = unplaced(first, link, 0, rules.links[link].mass)
        nothing = Weighed(unplaced(second, link, 0, 0.0), 0.0, 0.0, 1.0, math.inf)
        return weigh_sites(desk, peptides, rules, query, at, (0, False)), nothing
    one, other = sides_of(peptides, rules, first, second, link)
    if (
        best_partial(desk, peptides, rules, query, other)[0].score
        > best_partial(desk, peptides, rules, query, one)[0].score
    ):
        one, other = other, one
    strong = weigh_sites(desk, peptides, rules, query, one, (0, False))
    weak = weigh_sites(desk, peptides, rules, query, other, (1, True))
    is_same_site = weak.at.site == strong.at.site or weak.sequence < 0
    if (
        first == second
        and rules.links[link].symmetric
        and rules.links[link].kind == CROSS
        and is_same_site
    ):
        # A peptide linked to itself at one site has no further ion, seen or missing.
        weak = Weighed(strong.at, 0.0, 0.0, strong.site_probability, strong.site_delta)
    return strong, weak


@inner_kernel
def _report_sides(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    weighed: tuple[Record, Weighed, Weighed],
    sides: Array,
) -> float:
    """Fills in both peptides, and returns the evidence that only the stronger one has."""
    winner, strong, weak = weighed
    for side, each in zip(sides, (strong, weak)):  # noqa: B905 (numba has no strict)
        side.peptide, side.end = each.at.peptide, each.at.end
        side.site, side.last_site = each.at.site, each.at.last_site
        side.evidence, side.site_probability = each.sequence, each.site_probability
    if winner.first == winner.second:
        sides[1].evidence = strong.sequence
    elif winner.second != NONE:
        alone = weigh(desk, peptides, rules, query, strong.at, (0, False))[0]
        given_weak = weigh(desk, peptides, rules, query, strong.at, (0, True))[0]
        sides[0].evidence += given_weak - alone
    return sides[0].evidence


@inner_kernel
def _set_against_rivals(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    contest: tuple[Array, tuple[int, int], float],
    match: Record,
    sides: Array,
) -> None:
    """Sets the score. Other forms and sites of the same sequences are no rivals to the match."""
    lists, best, alternatives = contest
    winner, odds, runner_up = lists[best], desk.odds[best], -math.inf
    for kind in _CONTESTANTS:
        for place, other in enumerate(lists[kind]):
            other_odds = desk.odds[kind, place]
            if other_odds == -math.inf:
                continue
            if not _same_product(peptides, rules, winner, other):
                runner_up, alternatives = (
                    max(runner_up, other_odds),
                    log_sum(alternatives, other_odds),
                )
            elif (
                other.first == winner.second != other.second and rules.limits.ranking == BY_EVIDENCE
            ):
                # The same two peptides with the linker turned round.
                for i in range(2):
                    if desk.sites[kind, place, i] != sides[i].site:
                        match.site_delta = min(match.site_delta, odds - other_odds)
                        sides[i].site_probability /= 1 + math.exp(other_odds - odds)
    match.delta = min(odds - runner_up, _MOST_DELTA)
    match.score = odds - alternatives if rules.limits.ranking == BY_EVIDENCE else odds


@inlined
def _same_product(peptides: Peptides, rules: Rules, a: Record, b: Record) -> bool:
    if rules.links[a.link].kind != rules.links[b.link].kind:
        return False
    letters = rules.limits.code_letter
    for one, other in ((b.first, b.second), (b.second, b.first)):
        if _same_sequence(peptides, letters, a.first, one) and _same_sequence(
            peptides, letters, a.second, other
        ):
            return True
    return False


@inner_kernel
def _same_sequence(peptides: Peptides, letters: Array, one: int, other: int) -> bool:
    if one == other or min(one, other) == NONE:
        return one == other
    a, b = peptides.entries[one], peptides.entries[other]
    same = a.length == b.length
    for i in range(a.length if same else 0):
        same &= letters[peptides.residues[a.start + i]] == letters[peptides.residues[b.start + i]]
    return same
