"""The Andromeda score (Cox et al., J. Proteome Res. 2011), as MaxLynx applies it to cross-links.

With the q best peaks in each 100 Da, an ion matches by chance with probability q/100. The score is
-10 log10 of the chance of k or more matches among n ions, at the q that gives the most. A partial
score counts one peptide's ions, and the total the distinct ions of both. Several scans add up.

The pooled total counts an ion twice if both peptides have it. It is never above the sum of the
partial scores, and follows from the two peptides' counts alone. So that the search can bound it, a
pair is listed by the lower of its two totals.
"""

import numpy as np

from xlchain.kernels import inlined, inner_kernel
from xlchain.search.bounds import Bound
from xlchain.search.desk import best_rank
from xlchain.search.ions import list_places, placed, write_ions
from xlchain.search.records import (
    MAX_RANK,
    NO_PEAK,
    Array,
    Peptides,
    Placement,
    Query,
    Record,
    Rules,
)
from xlchain.search.tallies import FINE_MATCH, NO_IONS, add_fine

MAX_MATCHES = 127
"""More count as this many, so that the smallest chance still fits a float."""
SAME_MASS = 1e-4
_PERCENT = 100


def score_table(max_ions: int) -> Array:
    """The score by number of ions, number of matches and q."""
    chance = np.arange(MAX_RANK + 1) / _PERCENT
    tail = np.zeros((max_ions + 1, MAX_MATCHES + 1, MAX_RANK + 1))
    tail[:, 0] = 1
    for n in range(1, max_ions + 1):
        tail[n, 1:] = chance * tail[n - 1, :-1] + (1 - chance) * tail[n - 1, 1:]
    return -10 * np.log10(np.clip(tail, np.finfo(float).tiny, 1)) + 0.0


@inner_kernel
def match_ions(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    at: Placement,
    job: tuple[int, int],
) -> tuple[int, int]:
    """Lists and matches one scan's scored ions in a row of the desk: their number, and a tally."""
    s, row = job
    series = rules.kinds[query.scans[s].kind].scored_series
    count, tally = write_ions(desk, peptides, rules, query, at, (s, row, series)), 0
    for rank in range(NO_PEAK + 1):
        desk.ions_by_rank[row, rank] = 0
    for i in range(count):
        rank = best_rank(desk, query, s, desk.ion_mass[row, i], desk.ion_carrier[row, i])
        desk.ion_rank[row, i] = rank
        if rank != NO_PEAK:
            desk.ions_by_rank[row, rank] += 1
            tally = add_fine(tally, FINE_MATCH[rank])
    return count, tally


@inlined
def _score(desk: Record, scores: Array, ions: int, max_rank: int) -> tuple[float, int]:
    """The score and the number of matches of the ions in the desk's first row."""
    best, matches = 0.0, 0
    for q in range(1, max_rank + 1):
        if desk.ions_by_rank[0, q]:
            matches += desk.ions_by_rank[0, q]
            best = max(best, scores[ions, min(matches, MAX_MATCHES), q])
    return best, matches


@inlined
def partial_score(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, at: Placement
) -> tuple[Bound, int]:
    """One peptide's exact score, and its matches, over all scans."""
    total, all_matches, ions, tally = 0.0, 0, 0, 0
    for s, scan in enumerate(query.scans):
        ions, tally = match_ions(desk, peptides, rules, query, at, (s, 0))
        score, matches = _score(desk, rules.scores, ions, rules.kinds[scan.kind].max_rank)
        total, all_matches = total + score, all_matches + matches
    return Bound(total, tally, ions if len(query.scans) == 1 else NO_IONS), all_matches


@inner_kernel
def best_partial(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, at: Placement
) -> tuple[Bound, int, Placement]:
    """The score, matches and place of a peptide's best site; a score below 0 if it has none."""
    best = (Bound(-1.0, 0, NO_IONS), 0, at)
    entry, link = peptides.entries[at.peptide], rules.links[at.link]
    for number in range(list_places(desk, entry, peptides.sites, link, at.end)):
        place = placed(desk, number, at)
        partial, matches = partial_score(desk, peptides, rules, query, place)
        if partial.score > best[0].score:
            best = (partial, matches, place)
    return best


@inner_kernel
def total_scores(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, one: Placement, other: Placement
) -> tuple[float, float]:
    """The total of two peptides' distinct ions, and the pooled one."""
    distinct = pooled = 0.0
    for s, scan in enumerate(query.scans):
        first = match_ions(desk, peptides, rules, query, one, (s, 0))[0]
        second = match_ions(desk, peptides, rules, query, other, (s, 1))[0]
        ions, max_rank = first + second, rules.kinds[scan.kind].max_rank
        for rank in range(1, max_rank + 1):
            desk.ions_by_rank[0, rank] += desk.ions_by_rank[1, rank]
        pooled += _score(desk, rules.scores, ions, max_rank)[0]
        for j in range(second):
            mass, twins = desk.ion_mass[1, j], 0
            for i in range(first):
                twins += abs(desk.ion_mass[0, i] - mass) < SAME_MASS
            if twins:
                ions -= 1
                desk.ions_by_rank[0, desk.ion_rank[1, j]] -= 1
        distinct += _score(desk, rules.scores, ions, max_rank)[0]
    return distinct, pooled
