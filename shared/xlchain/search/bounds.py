"""Upper bounds on a peptide's partial score that hold for every site and every partner.

A tally is one 64-bit word with a byte for each band of ranks, which counts the matches of that band
or better. One addition records a match, and eight look-ups turn a tally into a bound.
"""

import numpy as np

from xlchain.kernels import inlined, inner_kernel
from xlchain.search.andromeda import MAX_MATCHES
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
_BAND_STARTS = (1, 2, 3, 4, 5, 7, 9, 12)
_BAND_ENDS = (*_BAND_STARTS[1:], MAX_RANK + 1)
_BANDS = len(_BAND_STARTS)
_BYTE = 8
_FULL = MAX_MATCHES << _BYTE * (_BANDS - 1)
_GUESS_BITS, _PEPTIDE_BITS = 7, 28
_GUESS_STRIDE = 4099

ONE_MATCH = np.array(
    [
        sum(1 << _BYTE * band for band, end in enumerate(_BAND_ENDS) if rank < end)
        for rank in range(NO_PEAK + 1)
    ]
)
"""What a match of each rank adds to a tally."""


def bound_table(scores: Array) -> Array:
    """The bound by number of ions, band and matches: the score at the band's best rank."""
    table = np.minimum(np.ceil(scores[:, :, _BAND_STARTS]), UNBOUNDED).astype(np.uint8)
    table[:, MAX_MATCHES] = UNBOUNDED
    return np.ascontiguousarray(table.transpose(0, 2, 1))


@inlined
def add_match(tally: int, match: int) -> int:
    return tally + match if tally < _FULL else tally


@inlined
def bound_of(table: Array, ions: int, tally: int) -> int:
    bound = 0
    for band in range(_BANDS):
        bound = max(bound, table[ions, band, tally >> _BYTE * band & MAX_MATCHES])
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
    entry, mass, tally = peptides.entries[peptide], peptides.mass[peptide], 0
    stubs = limits.stub_count if kind.cleaves else 0
    for series in range(kind.scored_series):
        is_prefix, prefix = kind.is_prefix[series], 0.0
        for bond in range(1, entry.length):
            prefix += limits.code_mass[peptides.residues[entry.start + bond - 1]]
            bare = (prefix if is_prefix else mass - prefix) + kind.shift[series]
            site_before, site_after = bond >= entry.first_site, bond < entry.last_site
            if site_after if is_prefix else site_before:
                tally = add_match(tally, ONE_MATCH[desk.narrow[s, bin_of(bare)]])
            if site_before if is_prefix else site_after:
                tally = add_match(tally, ONE_MATCH[desk.wide[s, bin_of(bare + carried)]])
                for stub in range(stubs):
                    rank = desk.narrow[s, bin_of(bare + limits.stubs[stub])]
                    tally = add_match(tally, ONE_MATCH[rank])
    for stub in range(stubs):
        tally = add_match(tally, ONE_MATCH[desk.narrow[s, bin_of(mass + limits.stubs[stub])]])
    return tally
