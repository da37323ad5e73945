"""The search over all pairs.

A pair scores at most the sum of its partial scores. So once the list is full, a pair that could
still enter it has one peptide, its anchor, that reaches half the list's last score. Anchors are
taken best first, and paired by mass. Three tests of a pair's pooled matches, each dearer and
tighter than the one before, drop all that cannot enter: on the index's rough counts, on each
peptide's own fine counts, and on its exact ions.

In a spectrum that matches nothing, the list's last score is low and thousands of peptides reach
half of it. So after the first anchors, only pairs above the score floor are looked for.
"""

from typing import NamedTuple

from xlchain.kernels import (
    NONE,
    Array,
    Record,
    inlined,
    inner_kernel,
    new_record,
    record_type,
    unsigned,
)
from xlchain.search.candidates.bounds import ions_per_bond
from xlchain.search.candidates.counting import Counter, count_all
from xlchain.search.candidates.lists import BY_INDEX, SEEDS, Pairing, entry_score, offer
from xlchain.search.candidates.partners import PartnerSearch, pair_queued, queue_anchor
from xlchain.search.candidates.self_pairs import MAX_SEEDS
from xlchain.search.candidates.vectors import group_maximum, group_passing, lowest_bit, prefetch
from xlchain.search.database.index import GROUP
from xlchain.search.database.lookup import first_from
from xlchain.search.database.peptides import Database
from xlchain.search.queries.query import Query
from xlchain.search.scores.match_counts import as_byte, rough_bound

_BAND_STEP = 0.8
"""Anchors are taken in bands of falling bound, each this share of the one before."""
_FEWEST_SEEDS, _PEPTIDES_PER_SEED = 12, 500
"""The best anchors are the seeds of pairs within a protein."""
_PARTNERS_WITHOUT_FLOOR, _FEWEST_FREE, _MOST_FREE = 200_000_000, 30, 400
_GROUPS_AT_A_GLANCE = 4 * GROUP
_GROUPS_AHEAD = 32
_ANCHOR = record_type(("peptide", "i8"), ("bound", "i8"))
_ANCHORS = record_type(
    ("groups", "i8", (_GROUPS_AHEAD,)),
    ("group_count", "i8"),
    ("taken", "i8"),  # of this precursor so far
    ("listed", _ANCHOR, (_GROUPS_AHEAD * GROUP + 1,)),
)


class AllPairsSearch(NamedTuple):
    partners: PartnerSearch
    anchors: Record
    seeds: Record
    """Filled here for the search of self pairs."""


class _Band(NamedTuple):
    """The peptides before `end` whose bound is at least `cut`, and less than `above`."""

    cut: int
    above: int
    end: int


def new_anchors() -> Record:
    return new_record(_ANCHORS)


@inner_kernel
def search_all_pairs(
    search: AllPairsSearch, database: Database, query: Query, lists: Array
) -> None:
    """Fills the list of pairs, and that of seeds with the peptides of highest bound."""
    counter, filters = search.partners.counter, search.partners.scoring.filters
    end = first_from(database.by_mass, _heaviest_partner(database, query))
    count_all(counter, database, query, end)
    group_bounds = counter.counts.group_bounds[: (end + GROUP - 1) // GROUP]
    top = 0
    for bound in group_bounds:
        top = max(top, bound)
    above, anchors, queue = top + 1, search.anchors, search.partners.queue
    anchors.taken, queue.floor = 0, 0.0
    while True:
        floor = queue.floor * (search.seeds.count >= _most_seeds(database))
        least = as_byte(max(filters.min_partial_score, entry_score(filters, lists) / 2, floor / 2))
        if least >= above:
            return
        band, group = _Band(max(least, int(above * _BAND_STEP)), above, end), 0
        while group < len(group_bounds):
            group = _list_groups(anchors, counter, group_bounds, group, band.cut)
            count = _list_anchors(anchors, counter, ions_per_bond(query), band)
            _pair_anchors(search, database, query, anchors.listed[:count], lists)
            anchors.taken += count
            if anchors.taken >= _anchors_without_floor(database):
                queue.floor = filters.score_floor
        above = band.cut


@inlined
def _anchors_without_floor(database: Database) -> int:
    """Each costs as much as the table is large, and a weak pair means ever less there."""
    return min(max(_PARTNERS_WITHOUT_FLOOR // len(database.mass), _FEWEST_FREE), _MOST_FREE)


@inlined
def _list_groups(anchors: Record, counter: Counter, bounds: Array, group: int, cut: int) -> int:
    """Lists the next few groups whose bound reaches the cut. Gives the group after them."""
    count = 0
    while group < len(bounds) and count < _GROUPS_AHEAD:
        if group % _GROUPS_AT_A_GLANCE == 0:
            most = group_maximum(counter.counts.bounds_by_four, group // _GROUPS_AT_A_GLANCE)
            if max(most & 255, most >> 8 & 255, most >> 16 & 255, most >> 24) < cut:
                group += _GROUPS_AT_A_GLANCE
                continue
        anchors.groups[unsigned(count)] = group
        count, group = count + (bounds[unsigned(group)] >= cut), group + 1
    anchors.group_count = count
    for listed in anchors.groups[:count]:
        prefetch(counter.counts.of_peptides, listed * GROUP)
        prefetch(counter.counts.of_peptides, listed * GROUP + GROUP // 2)
        prefetch(counter.index.bonds, listed * GROUP)
    return group


@inlined
def _list_anchors(anchors: Record, counter: Counter, per_bond: int, band: _Band) -> int:
    """Lists those groups' peptides that lie in the band, and gives their number."""
    index, tables, counts, count = counter.index, counter.tables, counter.counts.of_peptides, 0
    for group in anchors.groups[: anchors.group_count]:
        ions = index.fewest_bonds[group] * per_bond
        passing = group_passing(
            counts, group, tables.thresholds[unsigned(ions), unsigned(band.cut)]
        )
        passing &= (1 << min(band.end - group * GROUP, GROUP)) - 1
        while passing:
            peptide, passing = group * GROUP + lowest_bit(passing), passing & passing - 1
            ions = index.bonds[unsigned(peptide)] * per_bond
            bound = rough_bound(tables.bounds, ions, counts[unsigned(peptide)])
            anchor = anchors.listed[unsigned(count)]
            anchor.peptide, anchor.bound = peptide, bound
            count += (band.cut <= bound) & (bound < band.above)
    return count


@inlined
def _pair_anchors(
    search: AllPairsSearch, database: Database, query: Query, anchors: Array, lists: Array
) -> None:
    seeds, most_seeds = search.seeds, _most_seeds(database)
    for anchor in anchors:
        prefetch(database.entries, anchor.peptide)
        prefetch(database.mass, anchor.peptide)
    for anchor in anchors:
        if anchor.bound > lists[SEEDS, -1].andromeda:
            offer(lists[SEEDS], float(anchor.bound), anchor.peptide, NONE, Pairing(0, 0, BY_INDEX))
        if database.entries[unsigned(anchor.peptide)].ends:
            if anchor.bound >= search.partners.queue.floor / 2:
                queue_anchor(search.partners, database, query, anchor.peptide, lists)
            seeds.peptides[seeds.count] = anchor.peptide
            seeds.count += seeds.count < most_seeds
    pair_queued(search.partners, database, query, lists)
    # All their pairs have been seen, so later anchors need not try them as partners.
    for anchor in anchors:
        search.partners.counter.counts.of_peptides[unsigned(anchor.peptide)] = 0


@inlined
def _most_seeds(database: Database) -> int:
    return min(_FEWEST_SEEDS + len(database.mass) // _PEPTIDES_PER_SEED, MAX_SEEDS)


@inlined
def _heaviest_partner(database: Database, query: Query) -> float:
    heaviest = lightest_link = 0.0
    for hypothesis in query.hypotheses:
        heaviest = max(heaviest, hypothesis.mass + hypothesis.tolerance)
    for link in database.links:
        lightest_link = min(lightest_link, link.mass)
    return heaviest - lightest_link - database.mass[0] + 1
