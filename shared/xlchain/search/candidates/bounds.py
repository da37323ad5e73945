"""Upper bounds on one peptide's score under one precursor mass, and on a pair's.

They hold for every site and every partner, and cost a fraction of an exact score.
"""

from xlchain.kernels import Array, Record, inlined, inner_kernel, new_record, record_type, unsigned
from xlchain.search.database.peptides import Database
from xlchain.search.queries.query import Query, ScanPeaks, bin_of, was_isolated
from xlchain.search.scores.andromeda import Partial
from xlchain.search.scores.match_counts import FINE_MATCH, NO_IONS, add_fine, fine_bound

_CACHED = 1 << 12
_HYPOTHESIS_BITS, _PEPTIDE_BITS = 10, 28
_HYPOTHESIS_STRIDE = 1031
_ROUNDING = 1e-9
_BOUND = record_type(("key", "i8"), ("score", "f8"), ("counts", "i8"), ("ions", "i8"))
_CACHE = record_type(("bounds", _BOUND, (_CACHED,)), ("precursor", "i8"))


def new_bound_cache() -> Record:
    return new_record(_CACHE)


@inlined
def forget_bounds(cache: Record) -> None:
    cache.precursor += 1


@inlined
def ions_per_bond(query: Query) -> int:
    """The matches of several scans cannot be pooled, so their counts hold scores."""
    kind = query.spectra[0].kind
    return kind.ions_per_bond if len(query.spectra) == 1 and not kind.is_ms3 else NO_IONS


@inlined
def could_reach(table: Array, one: Partial, other: Partial, floor: float, total: float) -> bool:
    """Whether the two as a pair may each pass the floor, and together reach the total."""
    most = one.score + other.score
    if min(one.score, other.score) < floor or most < total - _ROUNDING:
        return False
    if one.ions != NO_IONS and other.ions != NO_IONS:
        most = fine_bound(table, one.ions + other.ions, one.counts + other.counts)
    return most >= total - _ROUNDING


@inlined
def peptide_bound(
    cache: Record, table: Array, database: Database, query: Query, peptide: int, hypothesis: int
) -> Partial:
    """The bound of a cross-linked peptide, worked out once. `table` is the Andromeda score's."""
    key = (cache.precursor << _HYPOTHESIS_BITS | hypothesis) << _PEPTIDE_BITS | peptide
    known = cache.bounds[unsigned((peptide + hypothesis * _HYPOTHESIS_STRIDE) & _CACHED - 1)]
    if known.key != key:
        known.key = key
        known.score, known.counts, known.ions = _bound(table, database, query, peptide, hypothesis)
    return Partial(known.score, known.counts, known.ions)


@inner_kernel
def _bound(
    table: Array, database: Database, query: Query, peptide: int, hypothesis: int
) -> Partial:
    mass, entry = database.mass[peptide], database.entries[peptide]
    bonds = entry.length - 1 - (entry.loop_last - entry.loop_first)
    total, counts = 0.0, 0
    for spectrum in query.spectra:
        best = 0.0
        is_ms3 = spectrum.kind.is_ms3
        for stub in range(len(database.stubs) if is_ms3 else 1):
            if is_ms3 and not was_isolated(spectrum.scan, mass + database.stubs[stub]):
                continue
            carried = database.stubs[stub] if is_ms3 else query.hypotheses[hypothesis].mass - mass
            counts = _count(database, spectrum, peptide, carried)
            best = max(best, fine_bound(table, bonds * spectrum.kind.ions_per_bond, counts))
        total += best
    return Partial(total, counts, bonds * ions_per_bond(query))


@inlined
def _count(database: Database, spectrum: ScanPeaks, peptide: int, carried: float) -> int:
    """Counts each fragment both as free and as linked wherever some site would make it so."""
    kind, narrow, wide = spectrum.kind, spectrum.narrow, spectrum.wide
    entry, mass, counts = database.entries[peptide], database.mass[peptide], 0
    stubs = database.stubs[: len(database.stubs) * kind.cleaves]
    for series in range(kind.scored_series):
        is_prefix, prefix = kind.is_prefix[series], 0.0
        for bond in range(1, entry.length):
            prefix += database.codes.mass[database.residues[unsigned(entry.start + bond - 1)]]
            bare = (prefix if is_prefix else mass - prefix) + kind.shift[series]
            site_before, site_after = bond >= entry.first_site, bond < entry.last_site
            if site_after if is_prefix else site_before:
                counts = add_fine(counts, FINE_MATCH[narrow[unsigned(bin_of(bare))]])
            if site_before if is_prefix else site_after:
                counts = add_fine(counts, FINE_MATCH[wide[unsigned(bin_of(bare + carried))]])
                for stub in stubs:
                    counts = add_fine(counts, FINE_MATCH[narrow[unsigned(bin_of(bare + stub))]])
    for stub in stubs:
        counts = add_fine(counts, FINE_MATCH[narrow[unsigned(bin_of(mass + stub))]])
    return counts
