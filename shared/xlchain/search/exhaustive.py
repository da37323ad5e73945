"""The search over all pairs.

A pair scores at most the sum of its partial scores. So once the list is full, a pair that could
still enter it has one peptide, its anchor, that reaches half the list's last score. Anchors are
taken best first, and paired by mass. Three tests of a pair's pooled matches, each dearer and
tighter than the one before, drop all that cannot enter: on the index's rough tallies, on each
peptide's own fine tally, and on its exact ions.
"""

from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.bounds import ions_per_bond
from xlchain.search.counting import Counts, count_all
from xlchain.search.desk import MAX_SEEDS, precursor_window
from xlchain.search.index import Index
from xlchain.search.lanes import GROUP, group_clearing, lowest_bit, prefetch
from xlchain.search.lookup import first_from
from xlchain.search.pairs import Pairing, entry_score, offer
from xlchain.search.partners import note_anchor, pair_noted
from xlchain.search.records import (
    BY_INDEX,
    NONE,
    SEEDS,
    Array,
    Peptides,
    Query,
    Record,
    Rules,
)
from xlchain.search.tallies import as_byte, rough_bound

_BAND_STEP = 0.8
"""Anchors are taken in bands of falling bound, each this share of the one before."""
_FEWEST_SEEDS, _PEPTIDES_PER_SEED = 12, 500
"""The best anchors are the seeds of pairs within a protein."""


@inner_kernel
def search_all_pairs(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    tables: tuple[Index, Counts],
    lists: Array,
) -> None:
    """Fills the list of pairs, and that of seeds with the peptides of highest bound."""
    counts, limits = tables[1], rules.limits
    end = first_from(peptides, _heaviest_partner(peptides, rules, query))
    count_all(desk, peptides, rules, query, tables, end)
    group_bounds = counts.group_bounds[: (end + GROUP - 1) // GROUP]
    top = 0
    for bound in group_bounds:
        top = max(top, bound)
    above = top + 1
    while True:
        least = as_byte(max(limits.min_partial, entry_score(limits, lists) / 2))
        if least >= above:
            return
        cut, group = max(least, int(above * _BAND_STEP)), 0
        while group < len(group_bounds):
            count, group = _next_groups(desk, tables, group_bounds, (group, cut))
            count = _find_anchors(desk, peptides, rules, query, tables, (count, cut, above, end))
            _pair_anchors(desk, peptides, rules, query, tables, (count, lists))
        above = cut


@inlined
def _next_groups(
    desk: Record, tables: tuple[Index, Counts], bounds: Array, job: tuple[int, int]
) -> tuple[int, int]:
    """Lists the next few groups whose bound reaches a cut. Gives their number, and the next."""
    (index, counts), (group, cut), count = tables, job, 0
    while group < len(bounds) and count < len(desk.anchor_groups):
        desk.anchor_groups[unsigned(count)] = group
        count, group = count + (bounds[unsigned(group)] >= cut), group + 1
    for listed in desk.anchor_groups[:count]:
        prefetch(counts.tallies, listed * GROUP)
        prefetch(counts.tallies, listed * GROUP + GROUP // 2)
        prefetch(index.bonds, listed * GROUP)
    return count, group


@inlined
def _find_anchors(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    tables: tuple[Index, Counts],
    job: tuple[int, int, int, int],
) -> int:
    """Lists those groups' peptides whose bound lies in a band, and gives their number."""
    (index, counts), (groups, cut, above, end) = tables, job
    per_bond, count = ions_per_bond(rules, query), 0
    for group in desk.anchor_groups[:groups]:
        hurdle = rules.hurdles[unsigned(index.fewest_bonds[group] * per_bond), unsigned(cut)]
        clearing = group_clearing(counts.tallies, group, hurdle)
        clearing &= (1 << min(end - group * GROUP, GROUP)) - 1
        while clearing:
            peptide, clearing = group * GROUP + lowest_bit(clearing), clearing & clearing - 1
            ions = index.bonds[unsigned(peptide)] * per_bond
            bound = rough_bound(rules.bounds, ions, counts.tallies[unsigned(peptide)])
            desk.anchors[unsigned(count), 0], desk.anchors[unsigned(count), 1] = peptide, bound
            count += (cut <= bound) & (bound < above)
    for peptide in desk.anchors[:count, 0]:
        prefetch(peptides.entries, peptide)
        prefetch(peptides.mass, peptide)
    return count


@inlined
def _pair_anchors(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    tables: tuple[Index, Counts],
    job: tuple[int, Array],
) -> None:
    count, lists = job
    most_seeds = min(_FEWEST_SEEDS + len(peptides.mass) // _PEPTIDES_PER_SEED, MAX_SEEDS)
    for i in range(count):
        peptide, bound = desk.anchors[i, 0], desk.anchors[i, 1]
        if bound > lists[SEEDS, -1].andromeda:
            offer(lists[SEEDS], float(bound), peptide, NONE, Pairing(0, 0, BY_INDEX))
        if peptides.entries[unsigned(peptide)].ends:
            note_anchor(desk, peptides, rules, query, peptide, tables, lists)
            desk.seeds[desk.seed_count] = peptide
            desk.seed_count += desk.seed_count < most_seeds
    pair_noted(desk, peptides, rules, query, tables, lists)
    # All their pairs have been seen, so later anchors need not try them as partners.
    for peptide in desk.anchors[:count, 0]:
        tables[1].tallies[unsigned(peptide)] = 0


@inlined
def _heaviest_partner(peptides: Peptides, rules: Rules, query: Query) -> float:
    heaviest = lightest_link = 0.0
    for guess in query.guesses:
        heaviest = max(heaviest, guess.mass + precursor_window(rules.limits, guess))
    for link in rules.links:
        lightest_link = min(lightest_link, link.mass)
    return heaviest - lightest_link - peptides.mass[0] + 1
