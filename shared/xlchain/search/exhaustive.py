"""The search over all pairs: anchors are taken from the index's bounds, best first."""

import math

import numpy as np

from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.bounds import UNBOUNDED, as_score
from xlchain.search.desk import precursor_window
from xlchain.search.index import GROUP, Bounds, Index, bound_all
from xlchain.search.lookup import first_from, peptides_about
from xlchain.search.pairs import Pairing, entry_score, is_tried, offer, pair_up
from xlchain.search.records import (
    BY_INDEX,
    CROSS,
    NONE,
    SEEDS,
    Array,
    Peptides,
    Query,
    Record,
    Rules,
)

_BAND_STEP = 0.8
"""Anchors are taken in bands of falling bound, each this share of the one before."""


@inner_kernel
def search_all_pairs(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    tables: tuple[Index, Bounds],
    lists: Array,
) -> None:
    """Fills the list of pairs, and that of seeds with the peptides of highest bound."""
    bounds, limits = tables[1], rules.limits
    end = first_from(peptides, _heaviest_partner(peptides, rules, query))
    bound_all(desk, peptides, rules, query, tables, end)
    groups = (end + GROUP - 1) // GROUP
    top = 0
    for bound in bounds.of_group[:groups]:
        top = max(top, bound)
    above, seeds = top + 1, lists[SEEDS]
    while True:
        least = min(math.ceil(max(limits.min_partial, entry_score(limits, lists) / 2)), UNBOUNDED)
        if least >= above:
            return
        cut = max(least, int(above * _BAND_STEP))
        for group in range(groups):
            if bounds.of_group[group] < cut:
                continue
            for peptide in range(group * GROUP, min((group + 1) * GROUP, end)):
                bound = bounds.of_peptide[peptide]
                if cut <= bound < above:
                    if bound > seeds[-1].andromeda:
                        offer(seeds, float(bound), peptide, NONE, Pairing(0, 0, BY_INDEX))
                    if peptides.entries[peptide].ends:
                        _anchor(desk, peptides, rules, query, peptide, bounds, lists)
        above = cut


@inlined
def _anchor(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    peptide: int,
    bounds: Bounds,
    lists: Array,
) -> None:
    limits, ceiling = rules.limits, as_score(bounds.of_peptide[peptide])
    least = int(min(max(limits.min_partial, entry_score(limits, lists) - ceiling), UNBOUNDED))
    for number, link in enumerate(rules.links):
        if not is_tried(link, query, CROSS):
            continue
        for guessed, guess in enumerate(query.guesses):
            rest = guess.mass - link.mass - peptides.mass[peptide]
            first, end = peptides_about(peptides, rest, precursor_window(limits, guess))
            if _any_reaches(bounds, first, end, least):
                anchor = (peptide, ceiling, Pairing(number, guessed, BY_INDEX))
                pair_up(desk, peptides, rules, query, anchor, bounds.of_peptide, lists)
    # All its pairs have been seen, so later anchors need not try it as their partner.
    bounds.of_peptide[peptide] = 0


@inlined
def _any_reaches(bounds: Bounds, first: int, end: int, least: int) -> bool:
    """Most anchors have no partner worth a look, and this is the quickest way to see it."""
    most = np.uint8(0)
    for group in range(first // GROUP, (end + GROUP - 1) // GROUP if first < end else 0):
        if bounds.of_group[unsigned(group)] >= least:
            for peptide in range(max(first, group * GROUP), min(end, (group + 1) * GROUP)):
                most = max(most, bounds.of_peptide[unsigned(peptide)])
    return first < end and int(most) >= least


@inlined
def _heaviest_partner(peptides: Peptides, rules: Rules, query: Query) -> float:
    heaviest = lightest_link = 0.0
    for guess in query.guesses:
        heaviest = max(heaviest, guess.mass + precursor_window(rules.limits, guess))
    for link in rules.links:
        lightest_link = min(lightest_link, link.mass)
    return heaviest - lightest_link - peptides.mass[0] + 1
