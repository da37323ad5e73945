"""Choosing each precursor's best candidate, and saying how sure that choice is.

A candidate's odds are its prior times the evidence of its peptides. Its score sets those odds
against all that could be true instead: another candidate, one of its peptides with an unknown
partner, or nothing in the table. So a pair scores no higher than its weaker peptide allows, which
is where false cross-links come from.
"""

import math
from typing import NamedTuple

from xlchain.kernels import inlined, inner_kernel, lean_kernel
from xlchain.search.contest import CONTESTANTS, contest, weigh_candidate
from xlchain.search.description import describe
from xlchain.search.desk import lay_out, query_of
from xlchain.search.evidence import Weighed, log_sum, weigh
from xlchain.search.priors import (
    candidate_mass,
    candidate_prior,
    outcome_of,
    unexplained_prior,
    unknown_partner_prior,
)
from xlchain.search.records import (
    BETWEEN,
    BY_EVIDENCE,
    NONE,
    Array,
    Batch,
    Peptides,
    Query,
    Record,
    Rules,
)

_MOST_DELTA = 100.0
_WITH_NO_BOND, _PER_BOND = -4.5, 2.5
"""From the errors among high scores on simulated runs that lack 30% of their proteins."""


class Results(NamedTuple):
    matches: Array
    sides: Array
    """Two for each match."""
    fragment_error: Array
    """For each measured peak that a match explains, as a fraction; others are left as they are."""


def matched_guesses(batch: Batch, results: Results) -> Array:
    return batch.guesses[batch.precursors["first_guess"] + results.matches["guess"]]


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
        best, alternatives = contest(desk, peptides, rules, query, lists)
        match.link = NONE
        if best[0] != NONE:
            winner, sides = lists[best], results.sides[number]
            strong, weak = weigh_candidate(desk, peptides, rules, query, winner)
            strong_only = _report_sides(desk, peptides, rules, query, (winner, strong, weak), sides)
            if winner.second != NONE:
                whole = strong.sequence + weak.sequence + strong.signature + weak.signature
                prior = unknown_partner_prior(peptides, rules.limits, weak.at.peptide)
                if weak.at.peptide != strong.at.peptide:
                    alternatives = log_sum(alternatives, whole - strong_only + prior)
                signatures = strong.signature + weak.signature
                alternatives = log_sum(alternatives, unexplained_prior(rules.limits) + signatures)
            match.site_delta = min(strong.site_delta, weak.site_delta, _MOST_DELTA)
            _set_against_rivals(desk, peptides, rules, (lists, best, alternatives), match, sides)
            match.link, match.guess, match.strategy = winner.link, winner.guess, winner.strategy
            match.outcome = outcome_of(peptides, rules, winner)
            match.mass = candidate_mass(peptides, rules, winner)
            placements = (strong.at, weak.at)
            describe(
                desk, peptides, rules, query, placements, (match, sides, results.fragment_error)
            )
            if match.outcome == BETWEEN and rules.limits.ranking == BY_EVIDENCE:
                limit = _against_look_alike(peptides, rules, query, winner, sides)
                match.score = -log_sum(-match.score, -limit)
        lay_out(desk, rules.limits, query, False)


@inlined
def _against_look_alike(
    peptides: Peptides, rules: Rules, query: Query, winner: Record, sides: Array
) -> float:
    """The log odds of a between link against a partner that the table lacks, with the same ions.

    Evidence is measured against random peaks, but such a partner is a peptide: RKVEK and RKLDK
    share the ions of three bonds. However tall its peaks, a bond tells of about one residue. Within
    one protein there is seldom such a look-alike.
    """
    bonds = math.inf
    for side in sides:
        bonds = min(bonds, side.coverage * (peptides.entries[side.peptide].length - 1))
    unknown = unknown_partner_prior(peptides, rules.limits, sides[0].peptide)
    lead = candidate_prior(peptides, rules, query, winner) - unknown
    return lead + _WITH_NO_BOND + _PER_BOND * bonds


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
    for kind in CONTESTANTS:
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
