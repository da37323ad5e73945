"""One precursor's second look, which adds to the candidates that the ranking has weighed."""

import math

from xlchain.chemistry.shifts import MODIFICATION
from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel
from xlchain.search.candidates.lists import NO_STRATEGY, Pairing
from xlchain.search.candidates.pairs import is_tried
from xlchain.search.candidates.singles import may_stand_alone
from xlchain.search.database.links import CROSS
from xlchain.search.database.peptides import PARENT_BITS, parent_of
from xlchain.search.database.proteins import shared_protein
from xlchain.search.queries.query import Query
from xlchain.search.ranking.evidence import log_sum
from xlchain.search.ranking.priors import BETWEEN, UNKNOWN_PARTNER, set_prior
from xlchain.search.ranking.ranker import Ranker, is_pair, set_alone
from xlchain.search.ranking.selection import Round, weigh_anew
from xlchain.search.scores.andromeda import best_site, total_scores
from xlchain.search.scores.ions import attach, attach_pair
from xlchain.search.second_look.anchors import Look, empty, find_anchors, open_anchor
from xlchain.search.second_look.proposals import propose_pairs, propose_singles
from xlchain.search.second_look.quick_score import enter_points, main_scan, remove_points
from xlchain.search.second_look.scope import MAX_SHIFTS
from xlchain.search.second_look.variants import (
    add_side_sites,
    can_modify,
    unpack_variant,
    variant_of,
)

_EXPLAINED, _DOUBTFUL = 14.0, 8.0
"""Log odds of the first look's best. Above one it stands; above the other the search stays near."""
_CLOSE = 5.0
"""In log odds: a candidate so near the best has its side sites tried, or its shift moved."""
_SHARE_OF_BEST_ANCHOR = 0.5
_PROPOSAL_RANGE, _NEAR_RANGE = 20.0, 8.0
"""Of quick scores below the best proposal's."""
_NEAR_ANCHORS = 2
_MOST_PLACES = 8
_LOG_REPLACED_RATE = math.log(5e-5)
"""That one residue is replaced by another that weighs just a shift more. A rough guess."""


@inlined
def look_again(
    look: Look, ranker: Ranker, query: Query, lists: Array, count: int, first: Round
) -> int:
    """`count` candidates have been weighed. Gives their new number."""
    for candidate in ranker.work.candidates[:count]:
        if candidate.odds > first.odds - _CLOSE and candidate.sides[0].link.kind:
            for side in candidate.sides[: 1 + is_pair(candidate)]:
                add_side_sites(look.variants, side.peptide)
            candidate.is_weighed = False
    lead = first.odds - max(first.unpaired_odds, 0.0)
    if lead > _EXPLAINED:
        return count
    count = _follow_anchors(look, ranker, query, lists, count, lead < _DOUBTFUL)
    within = _PROPOSAL_RANGE if lead < _DOUBTFUL else _NEAR_RANGE
    return _add_proposals(look, ranker, query, count, first.odds, within)


@inner_kernel
def _follow_anchors(
    look: Look, ranker: Ranker, query: Query, lists: Array, count: int, may_go_wide: bool
) -> int:
    """Adds each anchor with an unknown partner, and lists the proposals."""
    work, spectrum, stubs = look.work, main_scan(query), look.variants.table.stubs
    priors, assignments = ranker.priors, ranker.work.assignments
    enter_points(work.points, spectrum, stubs)
    find_anchors(look, query, lists)
    empty(work.proposals[:], 0.0)
    for listed in work.anchors[: len(work.anchors) if may_go_wide else _NEAR_ANCHORS]:
        if (
            listed.first == NONE
            or listed.andromeda < _SHARE_OF_BEST_ANCHOR * work.anchors[0].andromeda
        ):
            break
        enter_points(work.points, spectrum, stubs)
        open_anchor(look, listed.first, query.hypotheses[listed.hypothesis].mass)
        propose_singles(look, priors, query)
        alone = ranker.work.candidates[count]
        if _with_unknown_partner(look, query, listed, alone):
            count += 1
            weigh_anew(ranker, query, alone)
            remove_points(work.points, spectrum, assignments, False)
            is_clear = may_go_wide and alone.known > math.log(priors.linkable_count)
            propose_pairs(look, priors, query, is_clear)
            may_go_wide &= not is_clear
    remove_points(work.points, spectrum, assignments, True)
    return count


@inlined
def _with_unknown_partner(look: Look, query: Query, anchor: Record, new: Record) -> bool:
    """Fills in the candidate; False if no linker can attach."""
    at = new.sides[0]
    unpack_variant(look.variants, anchor.second, at.peptide)
    if not at.peptide.entry.ends:
        unpack_variant(look.variants, anchor.first, at.peptide)
    for number, link in enumerate(look.variants.table.links):
        for end in range(2 if is_tried(link, query, CROSS) else 0):
            if at.peptide.entry.ends & link.bits[end]:
                new.mass = query.hypotheses[anchor.hypothesis].mass
                attach(at, link, end, new.mass - at.peptide.mass)
                set_alone(new)
                new.link, new.hypothesis, new.strategy = number, anchor.hypothesis, NO_STRATEGY
                new.outcome, new.prior, new.stronger = UNKNOWN_PARTNER, -math.inf, 0
                return True
    return False


@inner_kernel
def _add_proposals(
    look: Look, ranker: Ranker, query: Query, count: int, most: float, within: float
) -> int:
    """`most` are the best odds so far. The best proposal also gets its shift's other places."""
    proposals, candidates, best = look.work.proposals, ranker.work.candidates, NONE
    most -= _CLOSE
    for listed in proposals:
        if listed.first == NONE or listed.andromeda < proposals[0].andromeda - within:
            break
        if _awaits_weighing(candidates[:count], listed):
            continue
        how = Pairing(listed.link, listed.hypothesis, NO_STRATEGY)
        is_one_way = listed.second == NONE or look.variants.table.links[listed.link].symmetric
        for turned in range(1 if is_one_way else 2):
            one, other = (listed.second, listed.first) if turned else (listed.first, listed.second)
            if _admit(look, ranker, query, candidates[count], one, other, how):
                if candidates[count].odds > most:
                    best, most = count, candidates[count].odds
                count += 1
    if best == NONE:
        return count
    winner, limit = candidates[best], count + _MOST_PLACES
    how, plain = Pairing(winner.link, winner.hypothesis, NO_STRATEGY), look.work.peptide
    for side in range(1 + is_pair(winner)):
        variant = winner.sides[side].peptide.variant
        row, kept = (variant >> PARENT_BITS) % MAX_SHIFTS, winner.sides[1 - side].peptide.variant
        shift = look.variants.shifts[row]
        unpack_variant(look.variants, parent_of(variant), plain)
        for i in range(plain.entry.length if shift.kind == MODIFICATION else 0):
            moved, new = variant_of(parent_of(variant), row, i + 1), candidates[count]
            one, other = (kept, moved) if side else (moved, kept)
            if can_modify(look.variants.scope, shift, plain, i):
                if moved != variant and count < limit:
                    count += _admit(look, ranker, query, new, one, other, how)
            elif (
                winner.outcome == BETWEEN
                and not plain.sites[i]
                and _admit(look, ranker, query, new, one, other, how)
            ):
                # A relative that the FASTA lacks has another residue there: DA for D[Methyl]G.
                odds = new.odds - winner.odds + _LOG_REPLACED_RATE - shift.log_rate
                winner.homologue_odds = log_sum(winner.homologue_odds, odds)
    return count


@inlined
def _awaits_weighing(candidates: Array, listed: Record) -> bool:
    """Whether the first look has found it too, and it has just been given its side sites."""
    found = False
    for each in candidates:
        one, other = each.sides[0].peptide.variant, each.sides[1].peptide.variant
        is_same = (one, other) == (listed.first, listed.second) and each.link == listed.link
        found |= is_same and each.hypothesis == listed.hypothesis and not each.is_weighed
    return found


@inner_kernel
def _admit(
    look: Look, ranker: Ranker, query: Query, new: Record, first: int, second: int, how: Pairing
) -> bool:
    """Fills in a candidate and weighs it; False if it fails a filter of the first look."""
    variants, filters, one, other = look.variants, look.filters, new.sides[0], new.sides[1]
    links, proteins = variants.table.links, variants.short.proteins
    unpack_variant(variants, first, one.peptide)
    if second == NONE:
        set_alone(new)
    else:
        unpack_variant(variants, second, other.peptide)
    attach_pair(one, other, links, how.link)
    a, new.stronger = best_site(ranker.scorer, query, one), 0
    if second == NONE:
        is_allowed = may_stand_alone(filters, one.peptide.entry, links[how.link])
        if not (is_allowed and a.matches and a.partial.score >= filters.min_single_score):
            return False
    else:
        b, entries = (
            best_site(ranker.scorer, query, other),
            (one.peptide.entry, other.peptide.entry),
        )
        new.stronger = b.partial.score > a.partial.score
        if (
            min(a.partial.score, b.partial.score) < filters.min_partial_score
            or min(a.matches, b.matches) < filters.min_matches
            or min(entries[0].length, entries[1].length) < filters.min_pair_length
            or min(total_scores(ranker.scorer, query, one, other)) < filters.min_crosslink_score
            or (
                filters.within_proteins
                and shared_protein(proteins, entries[0].owner, entries[1].owner) == NONE
            )
        ):
            return False
    new.link, new.hypothesis, new.strategy = how
    new.homologue_odds = -math.inf
    set_prior(ranker.priors, proteins, new, query.hypotheses[how.hypothesis])
    weigh_anew(ranker, query, new)
    new.odds = new.known + new.partners + new.prior
    return True
