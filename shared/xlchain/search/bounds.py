"""Upper bounds on one peptide's score under one guess at the precursor, and on a pair's.

They hold for every site and every partner, and cost a fraction of an exact score.
"""

from typing import NamedTuple

from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.desk import MEMO_SIZE, bin_of
from xlchain.search.ions import was_isolated
from xlchain.search.records import Peptides, Query, Record, Rules
from xlchain.search.tallies import FINE_MATCH, NO_IONS, add_fine, fine_bound

_GUESS_BITS, _PEPTIDE_BITS = 10, 28
_GUESS_STRIDE = 1031
_ROUNDING = 1e-9


class Bound(NamedTuple):
    """A peptide has at most this score and these matches, among at least this many ions."""

    score: float
    tally: int
    ions: int


@inlined
def ions_per_bond(rules: Rules, query: Query) -> int:
    """The matches of several scans cannot be pooled, so their tallies hold scores."""
    kind = rules.kinds[query.scans[0].kind]
    return kind.ions_per_bond if len(query.scans) == 1 and not kind.is_ms3 else NO_IONS


@inlined
def could_reach(rules: Rules, one: Bound, other: Bound, score: float) -> bool:
    """Whether the two as a pair may pass the floor on each, and reach this total."""
    most = one.score + other.score
    if min(one.score, other.score) < rules.limits.min_partial or most < score - _ROUNDING:
        return False
    if one.ions != NO_IONS and other.ions != NO_IONS:
        most = fine_bound(rules.scores, one.ions + other.ions, one.tally + other.tally)
    return most >= score - _ROUNDING


@inlined
def peptide_bound(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, peptide: int, guess: int
) -> Bound:
    """The bound of a cross-linked peptide, worked out once."""
    key = (desk.serial << _GUESS_BITS | guess) << _PEPTIDE_BITS | peptide
    memo = desk.memo[unsigned((peptide + guess * _GUESS_STRIDE) & MEMO_SIZE - 1)]
    if memo.key != key:
        memo.key = key
        memo.score, memo.tally, memo.ions = _bound(desk, peptides, rules, query, peptide, guess)
    return Bound(memo.score, memo.tally, memo.ions)


@inner_kernel
def _bound(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, peptide: int, guess: int
) -> Bound:
    limits, mass, entry = rules.limits, peptides.mass[peptide], peptides.entries[peptide]
    bonds = entry.length - 1 - (entry.loop_last - entry.loop_first)
    total, tally = 0.0, 0
    for s, scan in enumerate(query.scans):
        kind, best = rules.kinds[scan.kind], 0.0
        for stub in range(limits.stub_count if kind.is_ms3 else 1):
            if kind.is_ms3 and not was_isolated(scan, mass + limits.stubs[stub]):
                continue
            carried = limits.stubs[stub] if kind.is_ms3 else query.guesses[guess].mass - mass
            tally = _tally(desk, peptides, limits, kind, (s, peptide), carried)
            best = max(best, fine_bound(rules.scores, bonds * kind.ions_per_bond, tally))
        total += best
    return Bound(total, tally, bonds * ions_per_bond(rules, query))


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
                tally = add_fine(tally, FINE_MATCH[narrow[unsigned(bin_of(bare))]])
            if site_before if is_prefix else site_after:
                tally = add_fine(tally, FINE_MATCH[wide[unsigned(bin_of(bare + carried))]])
                for stub in range(stubs):
                    rank = narrow[unsigned(bin_of(bare + limits.stubs[stub]))]
                    tally = add_fine(tally, FINE_MATCH[rank])
    for stub in range(stubs):
        tally = add_fine(tally, FINE_MATCH[narrow[unsigned(bin_of(mass + limits.stubs[stub]))]])
    return tally
