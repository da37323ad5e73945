"""Scoring a pair of peptides exactly, and offering it to a list."""

from typing import NamedTuple

import numpy as np

from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel
from xlchain.search.candidates.bounds import could_reach, peptide_bound
from xlchain.search.candidates.lists import Pairing, offer
from xlchain.search.database.lookup import peptides_between
from xlchain.search.database.peptides import Database, unpack
from xlchain.search.database.proteins import shared_protein
from xlchain.search.queries.query import Query
from xlchain.search.scores.andromeda import BestSite, Partial, Scorer, best_site, total_scores
from xlchain.search.scores.ions import PLACEMENT, attach, attach_pair


class Scoring(NamedTuple):
    """What it takes to judge a candidate. The last two are a thread's own."""

    scorer: Scorer
    filters: Record
    bounds: Record
    unpacked: Array


class Pair(NamedTuple):
    first: int
    second: int
    how: Pairing


def new_unpacked() -> Array:
    return np.zeros(2, PLACEMENT)


@inlined
def is_tried(link: Record, query: Query, kind: int) -> bool:
    return link.kind == kind and not (link.heavy and query.light_only)


@inlined
def partners_of(database: Database, query: Query, mass: float, how: Pairing) -> tuple[int, int]:
    """The peptides that make up the precursor with one of this mass and the link."""
    hypothesis = query.hypotheses[how.hypothesis]
    rest = hypothesis.mass - database.links[how.link].mass - mass
    return peptides_between(database.by_mass, rest, hypothesis.tolerance)


@inlined
def bound_of(
    scoring: Scoring, database: Database, query: Query, peptide: int, hypothesis: int
) -> Partial:
    return peptide_bound(scoring.bounds, scoring.scorer.table, database, query, peptide, hypothesis)


@inlined
def pair_could_reach(scoring: Scoring, one: Partial, other: Partial, needed: float) -> bool:
    return could_reach(scoring.scorer.table, one, other, scoring.filters.min_partial_score, needed)


@inner_kernel
def single_score(
    scoring: Scoring, database: Database, query: Query, peptide: int, link: Record
) -> BestSite:
    unpack(database, peptide, scoring.unpacked[0].peptide)
    attach(scoring.unpacked[0], link, 0, link.mass)
    return best_site(scoring.scorer, query, scoring.unpacked[0])


@inner_kernel
def offer_pair(
    scoring: Scoring, database: Database, query: Query, pair: Pair, listed: Array, needed: float
) -> None:
    """Unless one of the peptides fails a filter, or their Andromeda total is under `needed`."""
    filters, one, other = scoring.filters, scoring.unpacked[0], scoring.unpacked[1]
    unpack(database, pair.first, one.peptide)
    unpack(database, pair.second, other.peptide)
    if min(one.peptide.entry.length, other.peptide.entry.length) < filters.min_pair_length:
        return
    attach_pair(one, other, database.links, pair.how.link)
    a = best_site(scoring.scorer, query, one)
    if a.partial.score < filters.min_partial_score or a.matches < filters.min_matches:
        return
    b = best_site(scoring.scorer, query, other)
    if b.matches >= filters.min_matches and pair_could_reach(scoring, a.partial, b.partial, needed):
        total = min(total_scores(scoring.scorer, query, one, other))
        if total >= needed:
            offer(listed, total, pair.first, pair.second, pair.how)


@inner_kernel
def offer_crosslink(
    scoring: Scoring, database: Database, query: Query, pair: Pair, listed: Array, needed: float
) -> None:
    """Offers two peptides in each way that the link's ends allow, if their bounds are promising."""
    low, high, how = min(pair.first, pair.second), max(pair.first, pair.second), pair.how
    filters, link, entries = scoring.filters, database.links[how.link], database.entries
    a, b = entries[low], entries[high]
    if not (a.ends and b.ends):
        return
    loops = (a.loop_last > 0) + (b.loop_last > 0)
    if a.monolinks + b.monolinks > filters.max_pair_monolinks or loops > filters.max_pair_looplinks:
        return
    if filters.within_proteins and shared_protein(database.proteins, a.owner, b.owner) == NONE:
        return
    one = bound_of(scoring, database, query, low, how.hypothesis)
    other = bound_of(scoring, database, query, high, how.hypothesis)
    if not pair_could_reach(scoring, one, other, needed):
        return
    for turned in range(1 if link.symmetric or low == high else 2):
        first, second = (high, low) if turned else (low, high)
        if entries[first].ends & link.bits[0] and entries[second].ends & link.bits[1]:
            offer_pair(scoring, database, query, Pair(first, second, how), listed, needed)
