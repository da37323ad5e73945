"""Single peptides: linear, mono-linked and loop-linked."""

from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel
from xlchain.search.candidates.lists import NO_STRATEGY, Pairing, offer
from xlchain.search.candidates.pairs import Scoring, is_tried, partners_of, single_score
from xlchain.search.database.links import CROSS, LOOP, MONO
from xlchain.search.database.peptides import Database
from xlchain.search.queries.query import Query


@inner_kernel
def search_singles(scoring: Scoring, database: Database, query: Query, listed: Array) -> None:
    for number, link in enumerate(database.links):
        if link.kind == CROSS or not is_tried(link, query, link.kind):
            continue
        for tried in range(len(query.hypotheses)):
            how = Pairing(number, tried, NO_STRATEGY)
            first, end = partners_of(database, query, 0.0, how)
            for peptide in range(first, end):
                if may_stand_alone(scoring.filters, database.entries[peptide], link):
                    best = single_score(scoring, database, query, peptide, link)
                    needed = max(scoring.filters.min_single_score, listed[-1].andromeda)
                    if best.matches and best.partial.score >= needed:
                        offer(listed, best.partial.score, peptide, NONE, how)


@inlined
def may_stand_alone(filters: Record, entry: Record, link: Record) -> bool:
    if entry.loop_last:
        return False
    if link.kind == MONO:
        return entry.ends & link.bits[0] != 0 and entry.monolinks < filters.max_monolinks
    if link.kind == LOOP:
        has_two_sites = entry.first_site < entry.last_site
        return filters.looplinks and has_two_sites and entry.monolinks <= filters.max_loop_monolinks
    return entry.monolinks == 0
