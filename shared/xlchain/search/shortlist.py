"""Each precursor's candidates: the best pairs and single peptides, and their look-alikes.

The Andromeda score alone drops two kinds of match that often win on all the evidence, so they get
lists of their own: pairs within one protein, which are far fewer than all pairs, and peptides that
only stick together.
"""

import math

from xlchain.kernels import inlined, inner_kernel, lean_kernel
from xlchain.search.andromeda import SAME_MASS, best_partial
from xlchain.search.bounds import could_reach
from xlchain.search.counting import Counts
from xlchain.search.desk import lay_out, query_of
from xlchain.search.exhaustive import search_all_pairs
from xlchain.search.index import Index
from xlchain.search.ions import unplaced
from xlchain.search.pairs import (
    SHARE_OF_BEST,
    Pairing,
    is_tried,
    offer,
    pair_score,
    partners_of,
)
from xlchain.search.records import (
    BY_INDEX,
    CROSS,
    LOOP,
    MONO,
    NO_STRATEGY,
    NONCOVALENT,
    NONE,
    PAIRS,
    SEEDS,
    SELF_PAIRS,
    SINGLES,
    STRICT,
    UNLINKED,
    Array,
    Batch,
    Peptides,
    Query,
    Record,
    Rules,
)
from xlchain.search.self_pairs import Members, search_self_pairs
from xlchain.search.signatures import search_signatures

_SINGLES_KEPT, _SELF_PAIRS_KEPT, _NONCOVALENT_KEPT = 5, 6, 2
_NONCOVALENT_SEEDS = 3
_SHARE_FOR_LOOK_ALIKES = 0.4
"""Of the best score."""


@lean_kernel
def shortlist(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    tables: tuple[Index, Counts, Members],
    spectra: tuple[Batch, Array],
    candidates: Array,
) -> None:
    """Fills `candidates`, which is by precursor, list and place, and comes empty."""
    limits, (index, counts, members) = rules.limits, tables
    for number, lists in enumerate(candidates):
        query = query_of(spectra[0], spectra[1], number)
        lay_out(desk, limits, query, True)
        desk.seed_count = 0
        _singles(desk, peptides, rules, query, lists[SINGLES, :_SINGLES_KEPT])
        search_signatures(desk, peptides, rules, query, counts.marks, lists)
        best = lists[PAIRS, 0]
        if limits.strategies[BY_INDEX] and (best.first == NONE or best.strategy != STRICT):
            search_all_pairs(desk, peptides, rules, query, (index, counts), lists)
        _drop_weak(lists)
        _seed_from_best_pair(desk, lists)
        wanted = lists[SELF_PAIRS, :_SELF_PAIRS_KEPT], _lowest_of_interest(limits, lists)
        search_self_pairs(desk, peptides, rules, query, members, wanted)
        if limits.noncovalent:
            _noncovalent(desk, peptides, rules, query, lists)
        lay_out(desk, limits, query, False)


@inlined
def _lowest_of_interest(limits: Record, lists: Array) -> float:
    best = max(lists[PAIRS, 0].andromeda, lists[SINGLES, 0].andromeda)
    return max(_SHARE_FOR_LOOK_ALIKES * best, limits.min_pair_score)


@inlined
def _drop_weak(lists: Array) -> None:
    """Those that entered before a far better one was found."""
    for pair in lists[PAIRS]:
        if pair.andromeda < SHARE_OF_BEST * lists[PAIRS, 0].andromeda:
            pair.andromeda, pair.first = -1.0, NONE


@inner_kernel
def _singles(desk: Record, peptides: Peptides, rules: Rules, query: Query, listed: Array) -> None:
    limits = rules.limits
    for number, link in enumerate(rules.links):
        if link.kind == CROSS or not is_tried(link, query, link.kind):
            continue
        for guess in range(len(query.guesses)):
            how = Pairing(number, guess, NO_STRATEGY)
            first, end = partners_of(peptides, rules, query, 0.0, how)
            for peptide in range(first, end):
                if _may_stand_alone(limits, peptides.entries[peptide], link):
                    at = unplaced(peptide, number, 0, link.mass)
                    (score, _, _), matches, _ = best_partial(desk, peptides, rules, query, at)
                    if matches and score >= max(limits.min_single_score, listed[-1].andromeda):
                        offer(listed, score, peptide, NONE, how)


@inlined
def _may_stand_alone(limits: Record, entry: Record, link: Record) -> bool:
    if entry.loop_last:
        return False
    if link.kind == MONO:
        return entry.ends & link.bits[0] != 0 and entry.monolinks < limits.max_monolinks
    if link.kind == LOOP:
        has_two_sites = entry.first_site < entry.last_site
        return limits.looplinks and has_two_sites and entry.monolinks <= limits.max_loop_monolinks
    return entry.monolinks == 0


@inlined
def _seed_from_best_pair(desk: Record, lists: Array) -> None:
    best = lists[PAIRS, 0]
    if best.first != NONE:
        for peptide in (best.first, best.second):
            offer(lists[SEEDS], math.inf, peptide, NONE, Pairing(0, 0, BY_INDEX))
            desk.seeds[desk.seed_count] = peptide
            desk.seed_count += 1


@inner_kernel
def _noncovalent(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, lists: Array
) -> None:
    """The first seeds with any plain partner, and the best pair with its link on one side only."""
    best, listed = lists[PAIRS, 0], lists[NONCOVALENT, :_NONCOVALENT_KEPT]
    needed = _lowest_of_interest(rules.limits, lists)
    for seed in lists[SEEDS, :_NONCOVALENT_SEEDS]:
        anchor = seed.first
        if anchor == NONE:
            continue
        mate = best.first + best.second - anchor if anchor in (best.first, best.second) else NONE
        if rules.links[best.link].takes_any_residue:
            mate = NONE  # a diazirine's ester breaks in the collision, and leaves just those ions
        plain = best_partial(desk, peptides, rules, query, unplaced(anchor, UNLINKED, 0, 0.0))[0]
        for number, link in enumerate(rules.links):
            is_like_best = mate != NONE and abs(link.mass - rules.links[best.link].mass) < SAME_MASS
            if link.kind == CROSS or not (link.kind == UNLINKED or is_like_best):
                continue
            for guess in range(len(query.guesses)):
                how = Pairing(number, guess, NO_STRATEGY)
                first, end = partners_of(peptides, rules, query, peptides.mass[anchor], how)
                for partner in range(first, end):
                    if (number and partner != mate) or _has_extras(peptides, anchor, partner):
                        continue
                    least = max(needed, listed[-1].andromeda)
                    at = unplaced(partner, UNLINKED, 0, 0.0)
                    its = best_partial(desk, peptides, rules, query, at)[0]
                    if not number and not could_reach(rules, plain, its, least):
                        continue
                    is_turned = partner < anchor and not number
                    one, other = (partner, anchor) if is_turned else (anchor, partner)
                    score = pair_score(desk, peptides, rules, query, (one, other, number), least)
                    if score >= 0:
                        offer(listed, score, one, other, how)


@inlined
def _has_extras(peptides: Peptides, one: int, other: int) -> bool:
    a, b = peptides.entries[one], peptides.entries[other]
    return a.monolinks + a.loop_last + b.monolinks + b.loop_last > 0
