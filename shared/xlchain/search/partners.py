"""Finding an anchor peptide's partners by mass and by rough tally.

In a proteome this work is mostly waiting for memory. So it is noted on the desk and done in bulk,
in loops with no branch, whose waits overlap:

    anchors ──> groups that may hold a partner ──> pairs ──> those worth a fine tally
"""

import numpy as np

from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.bounds import ions_per_bond
from xlchain.search.counting import Counts
from xlchain.search.desk import precursor_window
from xlchain.search.index import Index
from xlchain.search.lanes import GROUP, group_clearing, lowest_bit, prefetch
from xlchain.search.lookup import peptides_about
from xlchain.search.pairs import Pairing, entry_score, is_tried, offer_crosslink
from xlchain.search.records import BY_INDEX, CROSS, PAIRS, Array, Peptides, Query, Record, Rules
from xlchain.search.tallies import TOP_BITS, as_byte


@inlined
def note_anchor(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    anchor: int,
    tables: tuple[Index, Counts],
    lists: Array,
) -> None:
    """Notes the groups in which a peptide may find a partner; `pair_noted` must follow."""
    (index, counts), limits = tables, rules.limits
    tally, bonds = np.int64(counts.tallies[unsigned(anchor)]), index.bonds[unsigned(anchor)]
    per_bond, least = ions_per_bond(rules, query), unsigned(as_byte(entry_score(limits, lists)))
    for number, link in enumerate(rules.links):
        for guessed in range(len(query.guesses) if is_tried(link, query, CROSS) else 0):
            guess = query.guesses[guessed]
            rest = guess.mass - link.mass - peptides.mass[unsigned(anchor)]
            first, end = peptides_about(peptides, rest, precursor_window(limits, guess))
            for group in range(first // GROUP, (end + GROUP - 1) // GROUP if first < end else 0):
                ions = (bonds + index.fewest_bonds[unsigned(group)]) * per_bond
                hurdle = rules.hurdles[unsigned(ions), least] + tally
                noted = desk.groups[unsigned(desk.group_count)]
                noted.anchor, noted.link, noted.guess, noted.tally = anchor, number, guessed, tally
                noted.group, noted.first, noted.end, noted.hurdle = group, first, end, hurdle
                desk.group_count += (counts.group_tallies[unsigned(group)] + hurdle) & TOP_BITS != 0
                if desk.group_count == len(desk.groups):
                    pair_noted(desk, peptides, rules, query, tables, lists)


@inner_kernel
def pair_noted(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    tables: tuple[Index, Counts],
    lists: Array,
) -> None:
    """Offers the pairs of all noted groups to the list."""
    groups, count = desk.groups[: desk.group_count], 0
    for noted in groups:
        start = noted.group * GROUP
        inside = (1 << min(noted.end - start, GROUP)) - (1 << max(noted.first - start, 0))
        prefetch(tables[0].bonds, start)
        noted.clearing = group_clearing(tables[1].tallies, noted.group, noted.hurdle) & inside
    for number, noted in enumerate(groups):
        clearing = noted.clearing
        while clearing:
            pair = desk.pairs[unsigned(count)]
            pair.noted, pair.partner = number, noted.group * GROUP + lowest_bit(clearing)
            clearing, count = clearing & clearing - 1, count + 1
            prefetch(peptides.mass, pair.partner)
    count = _sift(desk, peptides, rules, query, tables, (count, entry_score(rules.limits, lists)))
    for pair in desk.pairs[:count]:
        prefetch(peptides.residues, peptides.entries[unsigned(pair.partner)].start)
    for pair in desk.pairs[:count]:
        noted, needed = desk.groups[pair.noted], entry_score(rules.limits, lists)
        both = (noted.anchor, pair.partner, Pairing(noted.link, noted.guess, BY_INDEX))
        offer_crosslink(desk, peptides, rules, query, both, lists[PAIRS], needed)
    desk.group_count = 0


@inlined
def _sift(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    tables: tuple[Index, Counts],
    job: tuple[int, float],
) -> int:
    """Keeps the pairs that have the right mass and, at their own length, enough matches."""
    (index, counts), per_bond, kept = tables, ions_per_bond(rules, query), 0
    least = unsigned(as_byte(job[1]))
    for i in range(job[0]):
        number, partner = desk.pairs[i].noted, unsigned(desk.pairs[i].partner)
        noted = desk.groups[unsigned(number)]
        anchor, guess = unsigned(noted.anchor), query.guesses[unsigned(noted.guess)]
        ions = (index.bonds[anchor] + index.bonds[partner]) * per_bond
        pooled = noted.tally + counts.tallies[partner] + rules.hurdles[unsigned(ions), least]
        rest = guess.mass - rules.links[unsigned(noted.link)].mass - peptides.mass[anchor]
        fits = abs(peptides.mass[partner] - rest) <= precursor_window(rules.limits, guess)
        desk.pairs[unsigned(kept)].noted, desk.pairs[unsigned(kept)].partner = number, partner
        kept += fits & (pooled & TOP_BITS != 0)
    return kept
