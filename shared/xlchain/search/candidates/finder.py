"""Each precursor's candidates: the best pairs and single peptides, and their look-alikes.

The Andromeda score alone drops two kinds of match that often win on all the evidence, so they get
lists of their own: pairs within one protein, which are far fewer than all pairs, and peptides that
only stick together.
"""

import math
from typing import NamedTuple

import numpy as np

from xlchain.kernels import NONE, Array, Record, inlined, lean_kernel
from xlchain.search.candidates.all_pairs import AllPairsSearch, new_anchors, search_all_pairs
from xlchain.search.candidates.bounds import forget_bounds, new_bound_cache
from xlchain.search.candidates.counting import Counter, Counts, new_counts
from xlchain.search.candidates.lists import (
    BY_INDEX,
    PAIRS,
    SEEDS,
    SELF_PAIRS,
    SHARE_OF_BEST,
    SINGLES,
    STRICT,
    Pairing,
    best_score,
    offer,
)
from xlchain.search.candidates.noncovalent import search_noncovalent
from xlchain.search.candidates.pairs import Scoring, new_unpacked
from xlchain.search.candidates.partners import PartnerSearch, new_partner_queue
from xlchain.search.candidates.prefilter import Prefilter
from xlchain.search.candidates.self_pairs import SelfPairSearch, new_seeds, search_self_pairs
from xlchain.search.candidates.signature_masses import new_mass_lists
from xlchain.search.candidates.signatures import SignatureSearch, search_signatures
from xlchain.search.candidates.singles import search_singles
from xlchain.search.database.index import Index
from xlchain.search.database.peptides import Database
from xlchain.search.database.proteins import Members
from xlchain.search.queries.query import Queries, close_query, open_query
from xlchain.search.scores.andromeda import Scorer
from xlchain.search.scores.match_counts import RoughTables

_SINGLES_KEPT, _SELF_PAIRS_KEPT = 5, 6
_SHARE_FOR_LOOK_ALIKES = 0.4
"""Of the best score."""


class Indexes(NamedTuple):
    """What all threads share besides the database."""

    fragments: Index
    members: Members
    rough_tables: RoughTables


class FinderWorkspace(NamedTuple):
    """A thread's own memory, a part for each module that needs some."""

    bounds: Record
    unpacked: Array
    counts: Counts
    partner_queue: Record
    anchors: Record
    seeds: Record
    prefilter_bounds: Array
    signature_masses: Array


class Finder(NamedTuple):
    indexes: Indexes
    scorer: Scorer
    filters: Record
    strategies: Record
    work: FinderWorkspace


def new_finder_workspace(peptides: int) -> FinderWorkspace:
    return FinderWorkspace(
        *(new_bound_cache(), new_unpacked(), new_counts(peptides), new_partner_queue()),
        *(new_anchors(), new_seeds(), np.zeros(peptides, np.uint8), new_mass_lists()),
    )


@lean_kernel
def find_candidates(finder: Finder, database: Database, queries: Queries, found: Array) -> None:
    """Fills `found`, which comes from `empty_lists`."""
    indexes, scorer, filters, strategies, work = finder
    scoring = Scoring(scorer, filters, work.bounds, work.unpacked)
    counter = Counter(indexes.fragments, indexes.rough_tables, work.counts)
    all_pairs = AllPairsSearch(
        PartnerSearch(counter, scoring, work.partner_queue), work.anchors, work.seeds
    )
    signatures = SignatureSearch(
        Prefilter(scoring, work.prefilter_bounds), strategies, work.signature_masses
    )
    self_pairs = SelfPairSearch(scoring, indexes.members, work.seeds)
    for number, lists in enumerate(found):
        query, best = open_query(queries, number), lists[PAIRS, 0]
        forget_bounds(work.bounds)
        work.seeds.count = 0
        search_singles(scoring, database, query, lists[SINGLES, :_SINGLES_KEPT])
        search_signatures(signatures, database, query, lists)
        if strategies.is_used[BY_INDEX] and (best.first == NONE or best.strategy != STRICT):
            search_all_pairs(all_pairs, database, query, lists)
        _drop_weak(lists[PAIRS])
        _seed_from_best_pair(work.seeds, lists)
        least = max(_SHARE_FOR_LOOK_ALIKES * best_score(lists), filters.min_crosslink_score)
        search_self_pairs(self_pairs, database, query, lists[SELF_PAIRS, :_SELF_PAIRS_KEPT], least)
        if filters.noncovalent:
            search_noncovalent(scoring, database, query, lists, least)
        close_query(query)


@inlined
def _drop_weak(pairs: Array) -> None:
    """Those that entered before a far better one was found."""
    for pair in pairs:
        if pair.andromeda < SHARE_OF_BEST * pairs[0].andromeda:
            pair.andromeda, pair.first = -1.0, NONE


@inlined
def _seed_from_best_pair(seeds: Record, lists: Array) -> None:
    best = lists[PAIRS, 0]
    if best.first != NONE:
        for peptide in (best.first, best.second):
            offer(lists[SEEDS], math.inf, peptide, NONE, Pairing(0, 0, BY_INDEX))
            seeds.peptides[seeds.count] = peptide
            seeds.count += 1
