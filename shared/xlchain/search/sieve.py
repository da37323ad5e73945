"""Picking the promising few among the hundreds of peptides that share a signature's mass."""

import numpy as np

from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.bounds import peptide_bound
from xlchain.search.desk import bin_of
from xlchain.search.records import MAX_RANK, NO_PEAK, NONE, Array, Peptides, Query, Record, Rules
from xlchain.search.tallies import UNBOUNDED, as_byte

_WORTH_SIEVING = 24
_KEPT_BY_GLANCE = 5
_POINTS = np.array(
    [round(2 * np.log(40 / max(r, 1))) * (r <= MAX_RANK) for r in range(NO_PEAK + 1)]
)
"""For a match of each rank."""


@inner_kernel
def best_of(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    job: tuple[int, int, int],
    bounds: Array,
) -> int:
    """Sets the bounds of a range of peptides under a guess, and returns the best above the floor.

    Of a large range, and for a lone scan, only those that look best at a glance get a bound.
    """
    first, end, guess = job
    sieves = end - first > _WORTH_SIEVING and len(query.scans) == 1
    sieves &= rules.kinds[query.scans[0].kind].cleaves
    for peptide in range(first, end):
        entry = peptides.entries[peptide]
        bounds[peptide] = entry.ends > 0
        if sieves and entry.ends:
            bounds[peptide] = _glance(desk, rules.limits, peptides, entry, peptides.mass[peptide])
    if sieves:
        keep_best(bounds[first:end], _KEPT_BY_GLANCE)
    best = NONE
    for peptide in range(first, end):
        if bounds[peptide]:
            bound = as_byte(peptide_bound(desk, peptides, rules, query, peptide, guess).score)
            bounds[peptide] = bound
            if bound >= rules.limits.min_partial and (best == NONE or bound > bounds[best]):
                best = peptide
    return best


@inlined
def _glance(desk: Record, limits: Record, peptides: Peptides, entry: Record, mass: float) -> int:
    """Points for the commonest ions alone: those free of the link, and y with the lightest stub."""
    ranks, residues = desk.narrow[0], peptides.residues
    points, prefix, stub = 0, 0.0, limits.stubs[0]
    for bond in range(1, entry.length):
        prefix += limits.code_mass[residues[unsigned(entry.start + bond - 1)]]
        if bond < entry.last_site:
            points += _POINTS[ranks[unsigned(bin_of(prefix))]]
            points += _POINTS[ranks[unsigned(bin_of(mass - prefix + stub))]]
        if bond >= entry.first_site:
            points += _POINTS[ranks[unsigned(bin_of(mass - prefix))]]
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
