"""Pairs of peptides that only stick together, and so look cross-linked."""

from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel
from xlchain.search.candidates.lists import NO_STRATEGY, NONCOVALENT_PAIRS, PAIRS, SEEDS, Pairing
from xlchain.search.candidates.pairs import (
    Pair,
    Scoring,
    offer_pair,
    pair_could_reach,
    partners_of,
    single_score,
)
from xlchain.search.database.links import CROSS, UNLINKED
from xlchain.search.database.peptides import Database
from xlchain.search.queries.query import Query
from xlchain.search.scores.andromeda import SAME_MASS

_KEPT, _SEEDS_TRIED = 2, 3
_SHARE_OF_FLOOR = 1 / 3
"""What a seed must score by itself, unless it is in the best pair."""


@inner_kernel
def search_noncovalent(
    scoring: Scoring, database: Database, query: Query, lists: Array, needed: float
) -> None:
    """The first seeds with any plain partner, and the best pair with its link on one side only."""
    best, listed, links = lists[PAIRS, 0], lists[NONCOVALENT_PAIRS, :_KEPT], database.links
    for seed in lists[SEEDS, :_SEEDS_TRIED]:
        anchor = seed.first
        if anchor == NONE or _has_links(database.entries[anchor]):
            continue
        mate = best.first + best.second - anchor if anchor in (best.first, best.second) else NONE
        if links[best.link].takes_any_residue:
            mate = NONE  # a diazirine's ester breaks in the collision, and leaves just those ions
        plain = single_score(scoring, database, query, anchor, links[UNLINKED]).partial
        is_clear = plain.score >= max(needed / 2, scoring.filters.score_floor * _SHARE_OF_FLOOR)
        for number, link in enumerate(links if is_clear or mate != NONE else links[:0]):
            is_like_best = mate != NONE and abs(link.mass - links[best.link].mass) < SAME_MASS
            if link.kind == CROSS or not (link.kind == UNLINKED or is_like_best):
                continue
            for tried in range(len(query.hypotheses)):
                how = Pairing(number, tried, NO_STRATEGY)
                first, end = partners_of(database, query, database.mass[anchor], how)
                for partner in range(first, end):
                    if (number and partner != mate) or _has_links(database.entries[partner]):
                        continue
                    least = max(needed, listed[-1].andromeda)
                    its = single_score(scoring, database, query, partner, links[UNLINKED]).partial
                    if number or pair_could_reach(scoring, plain, its, least):
                        is_turned = partner < anchor and not number
                        one, other = (partner, anchor) if is_turned else (anchor, partner)
                        offer_pair(scoring, database, query, Pair(one, other, how), listed, least)


@inlined
def _has_links(entry: Record) -> bool:
    return entry.monolinks + entry.loop_last > 0
