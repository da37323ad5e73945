"""The Andromeda score (Cox et al., J. Proteome Res. 2011), as MaxLynx applies it to cross-links.

With the q best peaks in each 100 Da, an ion matches by chance with probability q/100. The score is
-10 log10 of the chance of k or more matches among n ions, at the q that gives the most. A partial
score counts one peptide's ions, and the total the distinct ions of both. Several scans add up.

The pooled total counts an ion twice if both peptides have it. It is never above the sum of the
partial scores, and follows from the two peptides' counts alone. So that the search can bound it, a
pair is listed by the lower of its two totals.
"""

from typing import NamedTuple

import numpy as np

from xlchain.kernels import (
    Array,
    Record,
    inlined,
    inner_kernel,
    new_record,
    record_type,
    unsigned,
)
from xlchain.search.limits import MAX_RANK
from xlchain.search.queries.peaks import NO_PEAK
from xlchain.search.queries.query import Query, ScanPeaks, best_rank
from xlchain.search.scores.ions import (
    ION,
    MAX_IONS,
    Placement,
    first_place,
    list_ions,
    move,
    next_place,
    place_of,
)
from xlchain.search.scores.match_counts import FINE_MATCH, NO_IONS, add_fine

MAX_MATCHES = 127
"""More count as this many, so that the smallest chance still fits a float."""
SAME_MASS = 1e-4
_PERCENT = 100
_ION_LISTS = record_type(("ions", ION, (2, MAX_IONS)), ("by_rank", "i8", (2, NO_PEAK + 1)))
"""For each of two peptides: its ions, and how many of them match a peak of each rank."""


class Scorer(NamedTuple):
    table: Array
    """From `score_table`."""
    lists: Record
    """A thread's own, from `new_ion_lists`."""


class Partial(NamedTuple):
    """One peptide's score and its fine match counts among so many ions, or a bound on these."""

    score: float
    counts: int
    ions: int


class BestSite(NamedTuple):
    partial: Partial
    """With a score below 0 if the peptide has no site for the link."""
    matches: int


def new_ion_lists() -> Record:
    return new_record(_ION_LISTS)


def score_table(max_ions: int) -> Array:
    """The score by number of ions, number of matches and q."""
    chance = np.arange(MAX_RANK + 1) / _PERCENT
    tail = np.zeros((max_ions + 1, MAX_MATCHES + 1, MAX_RANK + 1))
    tail[:, 0] = 1
    for n in range(1, max_ions + 1):
        tail[n, 1:] = chance * tail[n - 1, :-1] + (1 - chance) * tail[n - 1, 1:]
    return -10 * np.log10(np.clip(tail, np.finfo(float).tiny, 1)) + 0.0


@inner_kernel
def _match_ions(lists: Record, row: int, spectrum: ScanPeaks, at: Placement) -> tuple[int, int]:
    """Fills one of the lists. Gives the number of ions, and the fine match counts."""
    ions, counts = lists.ions[row], 0
    ions = ions[: list_ions(ions, spectrum, at, spectrum.kind.scored_series)]
    for rank in range(NO_PEAK + 1):
        lists.by_rank[row, rank] = 0
    for ion in ions:
        ion.rank = rank = best_rank(spectrum, ion.mass, ion.carrier)
        if rank != NO_PEAK:
            lists.by_rank[row, rank] += 1
            counts = add_fine(counts, FINE_MATCH[rank])
    return len(ions), counts


@inlined
def _score(scorer: Scorer, ions: int, max_rank: int) -> tuple[float, int]:
    """The score and the number of matches of the first list."""
    best, matches = 0.0, 0
    for q in range(1, max_rank + 1):
        if scorer.lists.by_rank[0, q]:
            matches += scorer.lists.by_rank[0, q]
            best = max(best, scorer.table[unsigned(ions), min(matches, MAX_MATCHES), q])
    return best, matches


@inlined
def partial_score(scorer: Scorer, query: Query, at: Placement) -> tuple[Partial, int]:
    """One peptide's exact score, and its matches, over all scans."""
    total, all_matches, ions, counts = 0.0, 0, 0, 0
    for spectrum in query.spectra:
        ions, counts = _match_ions(scorer.lists, 0, spectrum, at)
        score, matches = _score(scorer, ions, spectrum.kind.max_rank)
        total, all_matches = total + score, all_matches + matches
    return Partial(total, counts, ions if len(query.spectra) == 1 else NO_IONS), all_matches


@inner_kernel
def best_site(scorer: Scorer, query: Query, at: Placement) -> BestSite:
    """Leaves the link there."""
    best, place, has_place = BestSite(Partial(-1.0, 0, NO_IONS), 0), place_of(at), first_place(at)
    while has_place:
        partial, matches = partial_score(scorer, query, at)
        if partial.score > best.partial.score:
            best, place = BestSite(partial, matches), place_of(at)
        has_place = next_place(at)
    move(at, place)
    return best


@inner_kernel
def total_scores(
    scorer: Scorer, query: Query, one: Placement, other: Placement
) -> tuple[float, float]:
    """The total of two peptides' distinct ions, and the pooled one."""
    lists, distinct, pooled = scorer.lists, 0.0, 0.0
    for spectrum in query.spectra:
        first = _match_ions(lists, 0, spectrum, one)[0]
        second = _match_ions(lists, 1, spectrum, other)[0]
        ions, max_rank = first + second, spectrum.kind.max_rank
        for rank in range(1, max_rank + 1):
            lists.by_rank[0, rank] += lists.by_rank[1, rank]
        pooled += _score(scorer, ions, max_rank)[0]
        for ion in lists.ions[1, :second]:
            same = 0
            for i in range(first):
                same += abs(lists.ions[0, i].mass - ion.mass) < SAME_MASS
            if same:
                ions -= 1
                lists.by_rank[0, ion.rank] -= 1
        distinct += _score(scorer, ions, max_rank)[0]
    return distinct, pooled
