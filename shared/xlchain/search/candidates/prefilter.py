"""Picking the promising few among the hundreds of peptides that share a signature's mass."""

from typing import NamedTuple

import numpy as np

from xlchain.kernels import NONE, Array, inlined, inner_kernel, unsigned
from xlchain.search.candidates.pairs import Scoring, bound_of
from xlchain.search.database.peptides import Database
from xlchain.search.limits import MAX_RANK
from xlchain.search.queries.peaks import NO_PEAK
from xlchain.search.queries.query import Query, bin_of
from xlchain.search.scores.match_counts import UNBOUNDED, as_byte

_WORTH_PREFILTERING = 24
_KEPT_BY_QUICK_SCORE = 5
RANK_POINTS = np.array(
    [round(2 * np.log(40 / max(r, 1))) * (r <= MAX_RANK) for r in range(NO_PEAK + 1)]
)
"""What a match of each rank adds to a quick score."""


class Prefilter(NamedTuple):
    scoring: Scoring
    bounds: Array
    """A thread's own: a byte for each peptide."""


@inner_kernel
def best_of(
    prefilter: Prefilter, database: Database, query: Query, first: int, end: int, hypothesis: int
) -> int:
    """Sets the bounds of a range of peptides, and returns the best above the floor.

    Of a large range, and for a lone scan, only those with the best quick scores get a bound.
    """
    scoring, bounds = prefilter
    is_quick = end - first > _WORTH_PREFILTERING and len(query.spectra) == 1
    is_quick &= query.spectra[0].kind.cleaves
    for peptide in range(first, end):
        bounds[peptide] = database.entries[peptide].ends > 0
        if is_quick and bounds[peptide]:
            bounds[peptide] = _quick_score(database, query.spectra[0].narrow, peptide)
    if is_quick:
        keep_best(bounds[first:end], _KEPT_BY_QUICK_SCORE)
    best, floor = NONE, scoring.filters.min_partial_score
    for peptide in range(first, end):
        if bounds[peptide]:
            bound = as_byte(bound_of(scoring, database, query, peptide, hypothesis).score)
            bounds[peptide] = bound
            if bound >= floor and (best == NONE or bound > bounds[best]):
                best = peptide
    return best


@inlined
def _quick_score(database: Database, ranks: Array, peptide: int) -> int:
    """Points for the commonest ions alone: those free of the link, and y with the lightest stub."""
    entry, mass = database.entries[peptide], database.mass[peptide]
    points, prefix, stub = 0, 0.0, database.stubs[0]
    for bond in range(1, entry.length):
        prefix += database.codes.mass[database.residues[unsigned(entry.start + bond - 1)]]
        if bond < entry.last_site:
            points += RANK_POINTS[ranks[unsigned(bin_of(prefix))]]
            points += RANK_POINTS[ranks[unsigned(bin_of(mass - prefix + stub))]]
        if bond >= entry.first_site:
            points += RANK_POINTS[ranks[unsigned(bin_of(mass - prefix))]]
    return min(points, UNBOUNDED)


@inner_kernel
def keep_best(values: Array, distinct: int) -> None:
    """Sets all but the highest few distinct values to 0."""
    cut = UNBOUNDED + 1
    for _ in range(distinct):
        below = 0
        for value in values:
            below = max(below, value if value < cut else 0)
        cut = below
    for i in range(len(values)):
        values[i] = values[i] if values[i] >= cut else 0
