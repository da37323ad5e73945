"""Every peptide's rough tally for one precursor, from the fragment index.

A tally holds for all sites, partners and guesses at the precursor together.
"""

from typing import NamedTuple

import numpy as np

from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.bounds import ions_per_bond
from xlchain.search.desk import BLOCK, precursor_window
from xlchain.search.index import FREE_SECTION, SITE_SECTION, Index, index_bin
from xlchain.search.ions import MS3_ISOTOPES, ms3_charges, ms3_mass
from xlchain.search.lanes import GROUP, group_maximum, prefetch
from xlchain.search.lookup import peptides_between
from xlchain.search.records import MAX_RANK, Array, Peptides, Query, Record, Rules
from xlchain.search.tallies import (
    NO_IONS,
    ROUGH_MATCH,
    UNBOUNDED,
    add_rough,
    rough_bound,
    with_score,
)

_ROUNDING = 1e-6


class Counts(NamedTuple):
    """A thread's working arrays that grow with the peptide table."""

    tallies: Array
    group_tallies: Array
    """The greatest counts of each group."""
    group_bounds: Array
    marks: Array
    """For the search by signatures: a byte for each peptide."""


def new_counts(peptides: Peptides) -> Counts:
    size = (len(peptides.mass) // BLOCK + 1) * BLOCK
    return Counts(
        *(np.zeros(size, np.uint32), np.zeros(size // GROUP, np.uint32)),
        *(np.zeros(size // GROUP, np.uint8), np.zeros(size, np.uint8)),
    )


@inner_kernel
def count_all(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    tables: tuple[Index, Counts],
    end: int,
) -> None:
    """Sets the tallies of the peptides before `end`, and those of their groups."""
    (index, counts), per_bond = tables, ions_per_bond(rules, query)
    for first in range(0, end, BLOCK):
        block, last = index.blocks[first // BLOCK], min(first + BLOCK, end)
        tallies, groups = counts.tallies[first:], (last - first + GROUP - 1) // GROUP
        _clear(tallies[: groups * GROUP])
        for scan in query.scans:
            kind = rules.kinds[scan.kind]
            if kind.is_ms3:
                _open_up_isolated(peptides, rules.limits, scan, counts.tallies, (first, last))
                continue
            if per_bond == NO_IONS:
                _clear(desk.counters[: last - first])
            counters = desk.counters[:] if per_bond == NO_IONS else tallies
            _count(desk, index, rules, query, (block, scan), counters)
            for i in range(last - first if per_bond == NO_IONS else 0):
                ions = index.bonds[first + i] * kind.ions_per_bond
                tallies[i] = with_score(tallies[i], rough_bound(rules.bounds, ions, counters[i]))
        for group in range(first // GROUP, first // GROUP + groups):
            most = counts.group_tallies[unsigned(group)] = group_maximum(counts.tallies, group)
            ions = index.fewest_bonds[unsigned(group)] * per_bond
            counts.group_bounds[unsigned(group)] = rough_bound(rules.bounds, ions, most)


@inlined
def _clear(tallies: Array) -> None:
    for i in range(len(tallies)):
        tallies[i] = 0


@inner_kernel
def _count(
    desk: Record,
    index: Index,
    rules: Rules,
    query: Query,
    job: tuple[Record, Record],
    tallies: Array,
) -> None:
    """Adds one scan's matches to the tallies of one block."""
    block, scan = job
    kind, limits = rules.kinds[scan.kind], rules.limits
    stubs = limits.stub_count if kind.cleaves else 0
    for peak in query.peaks[scan.first_peak : scan.end_peak]:
        if peak.rank > MAX_RANK:
            continue
        match, tolerance = ROUGH_MATCH[peak.rank], peak.tolerance + _ROUNDING
        free, held = (block, FREE_SECTION, match), (block, SITE_SECTION, match)
        for series in range(kind.scored_series):
            # The index does not tell b from y, so series with one shift need one look-up.
            if series and kind.shift[series] == kind.shift[series - 1]:
                continue
            mass = peak.mass - kind.shift[series]
            _look_up(desk, index, free, (mass, tolerance), tallies)
            for guess in query.guesses:
                wider = tolerance + precursor_window(limits, guess)
                _look_up(desk, index, free, (guess.mass - mass, wider), tallies)
            for stub in range(stubs):
                _look_up(desk, index, held, (mass - limits.stubs[stub], tolerance), tallies)
        for stub in range(stubs if kind.shift[0] else 0):
            _look_up(desk, index, held, (peak.mass - limits.stubs[stub], tolerance), tallies)
    _count_noted(desk, index.entries, tallies)


@inlined
def _look_up(
    desk: Record,
    index: Index,
    job: tuple[Record, int, int],
    window: tuple[float, float],
    tallies: Array,
) -> None:
    """Only notes the entries and sends for them: many waits for memory then overlap."""
    (block, section, match), (mass, tolerance) = job, window
    low, high = index_bin(mass - tolerance), min(index_bin(mass + tolerance) + 1, block.bins)
    if low >= high:
        return
    offset = block.first_bin + section * block.bins
    noted = desk.look_ups[unsigned(desk.look_up_count)]
    first = block.first_entry + index.bin_start[unsigned(offset + low)]
    noted[0], noted[1] = first, block.first_entry + index.bin_start[unsigned(offset + high)]
    noted[2] = match
    prefetch(index.entries, first)
    desk.look_up_count += 1
    if desk.look_up_count == len(desk.look_ups):
        _count_noted(desk, index.entries, tallies)


@inner_kernel
def _count_noted(desk: Record, entries: Array, tallies: Array) -> None:
    for noted in desk.look_ups[: desk.look_up_count]:
        match = noted[2]
        for i in range(noted[0], noted[1]):
            peptide = entries[unsigned(i)]
            tallies[peptide] = add_rough(tallies[peptide], match)
    desk.look_up_count = 0


@inner_kernel
def _open_up_isolated(
    peptides: Peptides, limits: Record, scan: Record, tallies: Array, within: tuple[int, int]
) -> None:
    """The few peptides that an MS3 scan can stand for are left to be bounded one by one."""
    low, high = ms3_charges(scan)
    for charge in range(low, high):
        for isotope in range(MS3_ISOTOPES):
            mass, tolerance = ms3_mass(scan, charge, isotope)
            for stub in range(limits.stub_count):
                first, end = peptides_between(peptides, mass - limits.stubs[stub], tolerance)
                for peptide in range(max(first, within[0]), min(end, within[1])):
                    tallies[peptide] = with_score(0, UNBOUNDED)
