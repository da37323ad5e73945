"""Upper bounds on a peptide's partial score that hold for every site and every partner.

A tally is one 32-bit word with five bits for each band of ranks, which count the matches of that
band or better. One addition records a match, and three look-ups turn a tally into a bound.
"""

import numpy as np

from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.desk import MEMO_SIZE, bin_of
from xlchain.search.ions import was_isolated
from xlchain.search.records import (
    MAX_RANK,
    NO_PEAK,
    Array,
    Peptides,
    Query,
    Record,
    Rules,
)

UNBOUNDED = 255
"""Bounds are bytes; this one stands for any score."""
_BAND_STARTS = (1, 2, 3, 5, 7, 10)
_BAND_ENDS = (*_BAND_STARTS[1:], MAX_RANK + 1)
_BAND_BITS = 5
_MOST_COUNTED = (1 << _BAND_BITS) - 1
_FULL = _MOST_COUNTED << _BAND_BITS * (len(_BAND_STARTS) - 1)
_PART_BITS = 2 * _BAND_BITS
_PART_SIZE = 1 << _PART_BITS
_PARTS = len(_BAND_STARTS) // 2
_GUESS_BITS, _PEPTIDE_BITS = 7, 28
_GUESS_STRIDE = 4099

ONE_MATCH = np.array(
    [
        sum(1 << _BAND_BITS * band for band, end in enumerate(_BAND_ENDS) if rank < end)
        for rank in range(NO_PEAK + 1)
    ]
)
"""What a match of each rank adds to a tally."""


def bound_table(scores: Array) -> Array:
    """Flat, by number of ions, pair of bands and their counts: the score at a band's best rank."""
    by_band = np.minimum(np.ceil(scores[:, : _MOST_COUNTED + 1, _BAND_STARTS]), UNBOUNDED)
    by_band[:, _MOST_COUNTED] = UNBOUNDED
    bands = by_band.astype(np.uint8).transpose(0, 2, 1)
    return np.maximum(bands[:, 1::2, :, None], bands[:, 0::2, None, :]).ravel()


@inlined
def add_match(tally: int, match: int) -> int:
    return tally + match if tally < _FULL else tally


@inlined
def bound_of(table: Array, ions: int, tally: int) -> int:
    bound = 0
    for part in range(_PARTS):
        counts = tally >> _PART_BITS * part & _PART_SIZE - 1
        bound = max(bound, table[unsigned((ions * _PARTS + part) * _PART_SIZE + counts)])
    return bound


@inlined
def bonds_of(entry: Record) -> int:
    return entry.length - 1 - (entry.loop_last - entry.loop_first)


@inlined
def as_score(bound: int) -> float:
    return np.inf if bound >= UNBOUNDED else float(bound)


@inlined
def peptide_bound(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, peptide: int, guess: int
) -> int:
    """The bound of a cross-linked peptide under one guess at the precursor, worked out once."""
    key = (desk.serial << _GUESS_BITS | guess) << _PEPTIDE_BITS | peptide
    slot = (peptide + guess * _GUESS_STRIDE) & MEMO_SIZE - 1
    if desk.memo_key[slot] != key:
        desk.memo_key[slot] = key
        desk.memo_bound[slot] = _bound(desk, peptides, rules, query, peptide, guess)
    return desk.memo_bound[slot]


@inner_kernel
def _bound(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, peptide: int, guess: int
) -> int:
    limits, mass, total = rules.limits, peptides.mass[peptide], 0
    bonds = bonds_of(peptides.entries[peptide])
    for s, scan in enumerate(query.scans):
        kind, best = rules.kinds[scan.kind], 0
        for stub in range(limits.stub_count if kind.is_ms3 else 1):
            if kind.is_ms3 and not was_isolated(scan, mass + limits.stubs[stub]):
                continue
            carried = limits.stubs[stub] if kind.is_ms3 else query.guesses[guess].mass - mass
            tally = _tally(desk, peptides, limits, kind, (s, peptide), carried)
            best = max(best, bound_of(rules.bounds, bonds * kind.ions_per_bond, tally))
        total += best
    return min(total, UNBOUNDED)


@inlined
def _tally(
    desk: Record,
    peptides: Peptides,
    limits: Record,
    kind: Record,
    job: tuple[int, int],
    carried: float,
) -> int:
    """Counts each fragment both as free and as linked wherever some site would make it so."""
    s, peptide = job
    narrow, wide = desk.narrow[s], desk.wide[s]
    entry, mass, tally = peptides.entries[peptide], peptides.mass[peptide], 0
    stubs = limits.stub_count if kind.cleaves else 0
    for series in range(kind.scored_series):
        is_prefix, prefix = kind.is_prefix[series], 0.0
        for bond in range(1, entry.length):
            prefix += limits.code_mass[peptides.residues[unsigned(entry.start + bond - 1)]]
            bare = (prefix if is_prefix else mass - prefix) + kind.shift[series]
            site_before, site_after = bond >= entry.first_site, bond < entry.last_site
            if site_after if is_prefix else site_before:
                tally = add_match(tally, ONE_MATCH[narrow[unsigned(bin_of(bare))]])
            if site_before if is_prefix else site_after:
                tally = add_match(tally, ONE_MATCH[wide[unsigned(bin_of(bare + carried))]])
                for stub in range(stubs):
                    rank = narrow[unsigned(bin_of(bare + limits.stubs[stub]))]
                    tally = add_match(tally, ONE_MATCH[rank])
    for stub in range(stubs):
        tally = add_match(tally, ONE_MATCH[narrow[unsigned(bin_of(mass + limits.stubs[stub]))]])
    return tally
