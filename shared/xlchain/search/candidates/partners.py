"""Finding an anchor peptide's partners by mass and by rough match counts.

In a proteome this work is mostly waiting for memory. So it is queued and done in bulk, in loops
with no branch, whose waits overlap:

    anchors ──> groups that may hold a partner ──> pairs ──> those worth counting finely
"""

from typing import NamedTuple

import numpy as np

from xlchain.kernels import Array, Record, inlined, inner_kernel, new_record, record_type, unsigned
from xlchain.search.candidates.bounds import ions_per_bond
from xlchain.search.candidates.counting import Counter
from xlchain.search.candidates.lists import BY_INDEX, PAIRS, Pairing, entry_score
from xlchain.search.candidates.pairs import Pair, Scoring, is_tried, offer_crosslink
from xlchain.search.candidates.vectors import group_passing, lowest_bit, prefetch
from xlchain.search.database.index import GROUP
from xlchain.search.database.links import CROSS
from xlchain.search.database.lookup import peptides_about
from xlchain.search.database.peptides import Database
from xlchain.search.queries.query import Query
from xlchain.search.scores.match_counts import TOP_BITS, as_byte

_GROUPS_AHEAD = 32
_QUEUED_GROUP = record_type(
    *((name, "i8") for name in ("anchor", "anchor_counts", "link", "hypothesis")),
    ("group", "i8"),
    ("first", "i8"),  # of the peptides that have about the right mass
    ("end", "i8"),
    ("threshold", "i8"),
    ("passing", "i8"),
)
_QUEUED_PAIR = record_type(("queued", "i8"), ("partner", "i8"))
_QUEUE = record_type(
    ("groups", _QUEUED_GROUP, (_GROUPS_AHEAD,)),
    ("group_count", "i8"),
    ("floor", "f8"),  # the least score of the pairs that are wanted at present
    ("pairs", _QUEUED_PAIR, (_GROUPS_AHEAD * GROUP,)),
)


class PartnerSearch(NamedTuple):
    counter: Counter
    scoring: Scoring
    queue: Record


def new_partner_queue() -> Record:
    return new_record(_QUEUE)


@inlined
def _needed(search: PartnerSearch, lists: Array) -> float:
    return max(entry_score(search.scoring.filters, lists), search.queue.floor)


@inlined
def queue_anchor(
    search: PartnerSearch, database: Database, query: Query, anchor: int, lists: Array
) -> None:
    """Queues the groups in which a peptide may find a partner; `pair_queued` must follow."""
    (index, tables, counts), queue, per_bond = search.counter, search.queue, ions_per_bond(query)
    own, bonds = np.int64(counts.of_peptides[unsigned(anchor)]), index.bonds[unsigned(anchor)]
    least = unsigned(as_byte(_needed(search, lists)))
    for number, link in enumerate(database.links):
        for tried in range(len(query.hypotheses) if is_tried(link, query, CROSS) else 0):
            hypothesis = query.hypotheses[tried]
            rest = hypothesis.mass - link.mass - database.mass[unsigned(anchor)]
            first, end = peptides_about(database.by_mass, rest, hypothesis.tolerance)
            for group in range(first // GROUP, (end + GROUP - 1) // GROUP if first < end else 0):
                ions = (bonds + index.fewest_bonds[unsigned(group)]) * per_bond
                threshold = tables.thresholds[unsigned(ions), least] + own
                new = queue.groups[unsigned(queue.group_count)]
                new.anchor, new.anchor_counts, new.link, new.hypothesis = anchor, own, number, tried
                new.group, new.first, new.end, new.threshold = group, first, end, threshold
                queue.group_count += (counts.of_groups[unsigned(group)] + threshold) & TOP_BITS != 0
                if queue.group_count == _GROUPS_AHEAD:
                    pair_queued(search, database, query, lists)


@inner_kernel
def pair_queued(search: PartnerSearch, database: Database, query: Query, lists: Array) -> None:
    """Offers the pairs of all queued groups to the list."""
    counter, scoring, queue = search
    groups, count = queue.groups[: queue.group_count], 0
    for queued in groups:
        start = queued.group * GROUP
        inside = (1 << min(queued.end - start, GROUP)) - (1 << max(queued.first - start, 0))
        prefetch(counter.index.bonds, start)
        passing = group_passing(counter.counts.of_peptides, queued.group, queued.threshold)
        queued.passing = passing & inside
    for number, queued in enumerate(groups):
        passing = queued.passing
        while passing:
            pair = queue.pairs[unsigned(count)]
            pair.queued, pair.partner = number, queued.group * GROUP + lowest_bit(passing)
            passing, count = passing & passing - 1, count + 1
            prefetch(database.mass, pair.partner)
    needed = _needed(search, lists)
    count = _keep_promising(search, database, query, count, needed)
    for pair in queue.pairs[:count]:
        prefetch(database.residues, database.entries[unsigned(pair.partner)].start)
    for pair in queue.pairs[:count]:
        queued, needed = queue.groups[pair.queued], _needed(search, lists)
        both = Pair(queued.anchor, pair.partner, Pairing(queued.link, queued.hypothesis, BY_INDEX))
        offer_crosslink(scoring, database, query, both, lists[PAIRS], needed)
    queue.group_count = 0


@inlined
def _keep_promising(
    search: PartnerSearch, database: Database, query: Query, count: int, needed: float
) -> int:
    """Keeps the pairs that have the right mass and, at their own length, enough matches."""
    (index, tables, counts), pairs, kept = search.counter, search.queue.pairs, 0
    least, per_bond = unsigned(as_byte(needed)), ions_per_bond(query)
    for i in range(count):
        number, partner = pairs[i].queued, unsigned(pairs[i].partner)
        queued = search.queue.groups[unsigned(number)]
        anchor, hypothesis = unsigned(queued.anchor), query.hypotheses[unsigned(queued.hypothesis)]
        ions = (index.bonds[anchor] + index.bonds[partner]) * per_bond
        pooled = queued.anchor_counts + counts.of_peptides[partner]
        rest = hypothesis.mass - database.links[unsigned(queued.link)].mass - database.mass[anchor]
        fits = abs(database.mass[partner] - rest) <= hypothesis.tolerance
        pairs[unsigned(kept)].queued, pairs[unsigned(kept)].partner = number, partner
        kept += fits & (pooled + tables.thresholds[unsigned(ions), least] & TOP_BITS != 0)
    return kept
