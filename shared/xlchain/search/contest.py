"""Weighing a precursor's candidates against each other, and against what is no candidate."""

import math
from typing import NamedTuple

from xlchain.chemistry.masses import PPM
from xlchain.kernels import inlined, inner_kernel
from xlchain.search.andromeda import best_partial, total_scores
from xlchain.search.claims import STRANGER
from xlchain.search.description import match_odds
from xlchain.search.evidence import Weighed, log_sum, weigh, weigh_sites
from xlchain.search.ions import unplaced
from xlchain.search.pairs import sides_of
from xlchain.search.priors import (
    CO_ISOLATED,
    candidate_mass,
    candidate_prior,
    unexplained_prior,
    unknown_partner_prior,
)
from xlchain.search.records import (
    BY_ANDROMEDA,
    BY_EVIDENCE,
    CROSS,
    NONCOVALENT,
    NONE,
    PAIRS,
    SELF_PAIRS,
    SINGLES,
    Array,
    Peptides,
    Placement,
    Query,
    Record,
    Rules,
)

CONTESTANTS = (SINGLES, PAIRS, SELF_PAIRS, NONCOVALENT)
"""On equal evidence the simpler product, which comes first, wins."""
_SAFE_LEAD = 6.0
# OpenPepXL's score (Netz et al., Mol. Cell. Proteomics 2020).
_ODDS_WEIGHT, _ODDS_FLOOR, _PPM_WEIGHT = 0.2, 1e-7, 0.03


class _Round(NamedTuple):
    """All odds are logarithms."""

    best: tuple[int, int]
    """The list and the place."""
    odds: float
    orphan: Placement
    """The peptide that is likeliest to have an unknown partner."""
    orphan_odds: float


@inlined
def contest(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, lists: Array
) -> tuple[tuple[int, int], float]:
    """Fills `desk.odds`. Returns the best place, and the odds of what is no candidate at all.

    A clear peptide with no partner may have been isolated along with the precursor by chance. So
    the other candidates get a second round, on the peaks that it leaves.
    """
    nothing = unexplained_prior(rules.limits)
    desk.claim[STRANGER] += 1
    first = _weigh_all(desk, peptides, rules, query, (lists, NONE))
    alternatives = log_sum(nothing, first.orphan_odds)
    if rules.limits.ranking == BY_EVIDENCE and _is_in_the_way(first, lists):
        weigh(desk, peptides, rules, query, first.orphan, (STRANGER, False))
        second = _weigh_all(desk, peptides, rules, query, (lists, first.orphan.peptide))
        beside_it = log_sum(nothing, second.orphan_odds) - CO_ISOLATED
        if second.odds - beside_it > max(0.0, first.odds - alternatives):
            return second.best, beside_it
        desk.claim[STRANGER] += 1
        _weigh_all(desk, peptides, rules, query, (lists, NONE))
    return first.best, alternatives


@inlined
def _is_in_the_way(result: _Round, lists: Array) -> bool:
    """Whether the orphan is clear, and wins or casts doubt on a winner that lacks it."""
    if result.orphan_odds <= 0:
        return False
    winner = lists[result.best]
    is_winners = result.orphan.peptide in (winner.first, winner.second)
    return result.odds - result.orphan_odds < (0.0 if is_winners else _SAFE_LEAD)


@inner_kernel
def _weigh_all(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, job: tuple[Array, int]
) -> _Round:
    """Weighs the candidates in the lists, except those that hold one peptide."""
    lists, absent = job
    best, most, unknown, winners_unknown = (NONE, NONE), -math.inf, -math.inf, -math.inf
    orphan, guess = Weighed(unplaced(NONE, 0, 0, 0.0), 0.0, 0.0, 1.0, math.inf), 0
    for kind in CONTESTANTS:
        for place, candidate in enumerate(lists[kind]):
            desk.odds[kind, place] = -math.inf
            if candidate.first in (NONE, absent) or candidate.second == absent != NONE:
                continue
            if kind == SELF_PAIRS and _is_listed(candidate, lists[PAIRS]):
                continue
            strong, weak = weigh_candidate(desk, peptides, rules, query, candidate)
            known, own_unknown = strong.sequence + strong.signature + weak.signature, -math.inf
            if candidate.second != NONE:
                own_unknown = known + unknown_partner_prior(
                    peptides, rules.limits, strong.at.peptide
                )
            if own_unknown > unknown:
                unknown, orphan, guess = own_unknown, strong, candidate.guess
            odds = known + weak.sequence + candidate_prior(peptides, rules, query, candidate)
            if rules.limits.ranking != BY_EVIDENCE:
                odds = _other_score(desk, peptides, rules, query, candidate, (strong.at, weak.at))
            desk.odds[kind, place] = odds
            desk.sites[kind, place, 0], desk.sites[kind, place, 1] = strong.at.site, weak.at.site
            if odds > most:
                best, most, winners_unknown = (kind, place), odds, own_unknown
    at = orphan.at
    if unknown > winners_unknown and rules.links[at.link].kind == CROSS:
        # Of many wrong partners, one suits the linked ions best by chance. An unknown partner has
        # no such choice of mass.
        carried = query.guesses[guess].mass - peptides.mass[at.peptide]
        measured = unplaced(at.peptide, at.link, at.end, carried)
        again = weigh_sites(desk, peptides, rules, query, measured, (0, False))
        unknown = max(winners_unknown, unknown + again.sequence - orphan.sequence)
    return _Round(best, most, at, unknown)


@inlined
def _other_score(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    candidate: Record,
    sides: tuple[Placement, Placement],
) -> float:
    """MaxLynx's or OpenPepXL's."""
    if rules.limits.ranking == BY_ANDROMEDA:
        if candidate.second == NONE:
            return candidate.andromeda
        return total_scores(desk, peptides, rules, query, *sides)[0]
    error = query.guesses[candidate.guess].mass / candidate_mass(peptides, rules, candidate) - 1
    odds = match_odds(desk, peptides, rules, query, sides)
    return _ODDS_WEIGHT * math.log(_ODDS_FLOOR + odds) - _PPM_WEIGHT * abs(error) / PPM


@inlined
def _is_listed(candidate: Record, listed: Array) -> bool:
    found = False
    for other in listed:
        same_peptides = other.first == candidate.first and other.second == candidate.second
        found |= same_peptides and other.link == candidate.link and other.guess == candidate.guess
    return found


@inner_kernel
def weigh_candidate(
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
