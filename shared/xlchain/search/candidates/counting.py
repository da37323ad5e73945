"""Every peptide's rough match counts for one precursor, from the fragment index.

They hold for all sites, partners and mass hypotheses together.
"""

from typing import NamedTuple

import numpy as np

from xlchain.kernels import Array, Record, inlined, inner_kernel, new_record, record_type, unsigned
from xlchain.search.candidates.bounds import ions_per_bond
from xlchain.search.candidates.vectors import group_maximum, prefetch
from xlchain.search.database.index import BLOCK, FREE_SECTION, GROUP, SITE_SECTION, Index, index_bin
from xlchain.search.database.lookup import peptides_between
from xlchain.search.database.peptides import Database
from xlchain.search.limits import MAX_RANK
from xlchain.search.queries.query import (
    MS3_ISOTOPES,
    Query,
    ScanPeaks,
    ms3_charges,
    ms3_mass,
)
from xlchain.search.scores.match_counts import (
    NO_IONS,
    ROUGH_MATCH,
    UNBOUNDED,
    RoughTables,
    add_rough,
    rough_bound,
    with_score,
)

_ROUNDING = 1e-6
_LOOK_UPS_AHEAD = 256
_LOOK_UP = record_type(("first", "i8"), ("end", "i8"), ("match", "i8"))
_BUFFERS = record_type(
    ("scan_counts", "u4", (BLOCK,)), ("look_ups", _LOOK_UP, (_LOOK_UPS_AHEAD,)), ("pending", "i8")
)


class Counts(NamedTuple):
    """A thread's own."""

    of_peptides: Array
    of_groups: Array
    """The greatest counts of each group."""
    group_bounds: Array
    bounds_by_four: Array
    """The same memory, in the form that `group_maximum` reads."""
    buffers: Record


class Counter(NamedTuple):
    index: Index  # type: ignore[assignment]
    tables: RoughTables
    counts: Counts


class _Target(NamedTuple):
    """Where a peak's look-ups go, and what each peptide found gets."""

    block: Record
    counts: Array
    match: int


def new_counts(peptides: int) -> Counts:
    size = (peptides // BLOCK + 1) * BLOCK
    bounds = np.zeros(size // GROUP, np.uint8)
    groups = np.zeros(size // GROUP, np.uint32), bounds, bounds.view(np.uint32)
    return Counts(np.zeros(size, np.uint32), *groups, new_record(_BUFFERS))


@inner_kernel
def count_all(counter: Counter, database: Database, query: Query, end: int) -> None:
    """Sets the counts of the peptides before `end`, and those of their groups."""
    index, counts, per_bond = counter.index, counter.counts, ions_per_bond(query)
    for first in range(0, end, BLOCK):
        block, last = index.blocks[first // BLOCK], min(first + BLOCK, end)
        own, groups = counts.of_peptides[first:], (last - first + GROUP - 1) // GROUP
        _clear(own[: groups * GROUP])
        for spectrum in query.spectra:
            if spectrum.kind.is_ms3:
                _open_up_isolated(database, spectrum.scan, own[: last - first], first)
                continue
            if per_bond == NO_IONS:
                _clear(counts.buffers.scan_counts[: last - first])
            added = counts.buffers.scan_counts[:] if per_bond == NO_IONS else own
            _count(counter, database.stubs, query.hypotheses, spectrum, block, added)
            for i in range(last - first if per_bond == NO_IONS else 0):
                ions = index.bonds[first + i] * spectrum.kind.ions_per_bond
                own[i] = with_score(own[i], rough_bound(counter.tables.bounds, ions, added[i]))
        for group in range(first // GROUP, first // GROUP + groups):
            most = counts.of_groups[unsigned(group)] = group_maximum(counts.of_peptides, group)
            ions = index.fewest_bonds[unsigned(group)] * per_bond
            counts.group_bounds[unsigned(group)] = rough_bound(counter.tables.bounds, ions, most)


@inlined
def _clear(counts: Array) -> None:
    for i in range(len(counts)):
        counts[i] = 0


@inner_kernel
def _count(
    counter: Counter,
    stubs: Array,
    hypotheses: Array,
    spectrum: ScanPeaks,
    block: Record,
    counts: Array,
) -> None:
    """Adds one scan's matches to the counts of one block."""
    index, buffers, kind = counter.index, counter.counts.buffers, spectrum.kind
    stubs = stubs[: len(stubs) * kind.cleaves]
    for peak in spectrum.peaks[: spectrum.peak_count]:
        if peak.rank > MAX_RANK:
            continue
        target, tolerance = (
            _Target(block, counts, ROUGH_MATCH[peak.rank]),
            peak.tolerance + _ROUNDING,
        )
        for series in range(kind.scored_series):
            # The index does not tell b from y, so series with one shift need one look-up.
            if series and kind.shift[series] == kind.shift[series - 1]:
                continue
            mass = peak.mass - kind.shift[series]
            _look_up(buffers, index, target, FREE_SECTION, mass, tolerance)
            for hypothesis in hypotheses:
                wider = tolerance + hypothesis.tolerance
                _look_up(buffers, index, target, FREE_SECTION, hypothesis.mass - mass, wider)
            for stub in stubs:
                _look_up(buffers, index, target, SITE_SECTION, mass - stub, tolerance)
        for stub in stubs[: len(stubs) if kind.shift[0] else 0]:
            _look_up(buffers, index, target, SITE_SECTION, peak.mass - stub, tolerance)
    _count_pending(buffers, index, block, counts)


@inlined
def _look_up(
    buffers: Record, index: Index, target: _Target, section: int, mass: float, tolerance: float
) -> None:
    """Only notes the bins and sends for them: many waits for memory then overlap."""
    block = target.block
    low, high = index_bin(mass - tolerance), min(index_bin(mass + tolerance) + 1, block.bins)
    if low >= high:
        return
    offset, noted = (
        block.first_bin + section * block.bins,
        buffers.look_ups[unsigned(buffers.pending)],
    )
    noted.first, noted.end, noted.match = offset + low, offset + high, target.match
    prefetch(index.bin_start, noted.first)
    buffers.pending += 1
    if buffers.pending == _LOOK_UPS_AHEAD:
        _count_pending(buffers, index, block, target.counts)


@inner_kernel
def _count_pending(buffers: Record, index: Index, block: Record, counts: Array) -> None:
    pending, entries = buffers.look_ups[: buffers.pending], index.entries[block.first_entry :]
    for noted in pending:
        noted.first = index.bin_start[unsigned(noted.first)]
        noted.end = index.bin_start[unsigned(noted.end)]
        prefetch(entries, noted.first)
        prefetch(entries, noted.end)
    for noted in pending:
        match = noted.match
        for i in range(noted.first, noted.end):
            peptide = entries[unsigned(i)]
            counts[peptide] = add_rough(counts[peptide], match)
    buffers.pending = 0


@inner_kernel
def _open_up_isolated(database: Database, scan: Record, counts: Array, start: int) -> None:
    """The few peptides that an MS3 scan can stand for are left to be bounded one by one.

    `counts` are those of the peptides from `start` on.
    """
    low, high = ms3_charges(scan)
    for charge in range(low, high):
        for isotope in range(MS3_ISOTOPES):
            mass, tolerance = ms3_mass(scan, charge, isotope)
            for stub in database.stubs:
                first, end = peptides_between(database.by_mass, mass - stub, tolerance)
                for peptide in range(max(first - start, 0), min(end - start, len(counts))):
                    counts[peptide] = with_score(0, UNBOUNDED)
