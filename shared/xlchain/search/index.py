"""The fragment index: a bound on every peptide's score, with no pair formed.

At each bond of a linked peptide one fragment is free of the link and has a fixed mass f. The other
carries the link and the partner, and so weighs M - f for a precursor of mass M:

    P E P | T K D E        b3 is free:    f
              |            y4 is linked:  M - f
           partner

The index lists, for each bin of mass, the peptides that have a free fragment there. Each peak is
looked up twice, as f and as M - f, and every peptide listed gets a match on its tally. For a
cleavable linker a second section lists the fragments that hold a site, to be looked up less a stub.

Peptides are indexed in blocks of rising mass, so that a block's tallies stay in the processor's
cache and blocks too heavy for the precursor are never touched. A peptide with no site is entered
as if linked at its first residue, by its y ions, so that non-covalent pairs can be seeded from it.
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from xlchain.kernels import inlined, inner_kernel, lean_kernel, unsigned
from xlchain.search.bounds import ONE_MATCH, UNBOUNDED, add_match, bound_of
from xlchain.search.desk import BLOCK, precursor_window
from xlchain.search.ions import MS3_ISOTOPES, ms3_charges, ms3_mass
from xlchain.search.lookup import peptides_between
from xlchain.search.records import MAX_RANK, Array, Peptides, Query, Record, Rules

GROUP = 32
"""Peptides that share one item of `Bounds.of_group`."""
_BINS_PER_DALTON = 100
_FREE_SECTION, _SITE_SECTION = 0, 1
_ROUNDING = 1e-6

BLOCK_RECORD = np.dtype([("first_bin", "i8"), ("bins", "i8"), ("first_entry", "i8")])


class Index(NamedTuple):
    blocks: Array
    bin_start: Array
    """For each block, section and bin: where its entries start among the block's."""
    entries: Array
    """Peptides, numbered within their block."""
    bonds: Array
    """Of each peptide, apart from its other fields so that the scan of all reads little."""


class Bounds(NamedTuple):
    of_peptide: Array
    of_group: Array


def new_bounds(peptides: Peptides) -> Bounds:
    groups = len(peptides.mass) // GROUP + 1
    return Bounds(np.zeros(groups * GROUP, np.uint8), np.zeros(groups, np.uint8))


def empty_index() -> Index:
    return Index(*(np.zeros(0, kind) for kind in (BLOCK_RECORD, np.int32, np.uint16, np.int16)))


def index_bytes(peptides: Peptides, sections: int) -> int:
    """Roughly what `build_index` will allocate."""
    bins = peptides.mass[BLOCK - 1 :: BLOCK].sum() * _BINS_PER_DALTON
    return int(sections * (3 * len(peptides.residues) + 4 * bins))


def build_index(peptides: Peptides, code_mass: Array, sections: int, pool: Executor) -> Index:
    firsts = np.arange(0, len(peptides.mass), BLOCK)
    if not len(firsts):
        return empty_index()
    entries = peptides.entries
    free = entries["length"] - entries["first_site"] + entries["last_site"] - 1
    sizes = np.add.reduceat(sections * free + sections - 1, firsts, dtype=np.int64)
    blocks = np.zeros(len(firsts), BLOCK_RECORD)
    heaviest = peptides.mass[np.minimum(firsts + BLOCK, len(peptides.mass)) - 1]
    blocks["bins"] = heaviest * _BINS_PER_DALTON + 2
    widths = blocks["bins"] * sections + 1
    blocks["first_bin"], blocks["first_entry"] = (
        np.cumsum(widths) - widths,
        np.cumsum(sizes) - sizes,
    )
    bonds = entries["length"] - 1 - (entries["loop_last"] - entries["loop_first"])
    index = Index(
        blocks, np.zeros(widths.sum(), np.int32), np.zeros(sizes.sum() + 1, np.uint16), bonds
    )
    jobs = [pool.submit(_fill, index, peptides, code_mass, n, sections) for n in range(len(blocks))]
    for job in jobs:
        job.result()
    return index


@lean_kernel
def _fill(index: Index, peptides: Peptides, code_mass: Array, number: int, sections: int) -> None:
    """A counting sort: count each bin's entries, sum up to its end, and fill it from there down."""
    block = index.blocks[number]
    starts = index.bin_start[block.first_bin : block.first_bin + block.bins * sections + 1]
    entries = index.entries[block.first_entry :]
    for filling in range(2):
        for peptide in range(number * BLOCK, min((number + 1) * BLOCK, len(peptides.mass))):
            entry, mass, prefix = peptides.entries[peptide], peptides.mass[peptide], 0.0
            for bond in range(1, entry.length):
                prefix += code_mass[peptides.residues[entry.start + bond - 1]]
                for section in range(sections):
                    # With a site before the bond the suffix is free, and the prefix holds the site.
                    offset = section * block.bins
                    if bond >= entry.first_site:
                        fragment = prefix if section else mass - prefix
                        _enter(starts, entries, offset + _bin(fragment), peptide, filling)
                    if bond < entry.last_site:
                        fragment = mass - prefix if section else prefix
                        _enter(starts, entries, offset + _bin(fragment), peptide, filling)
            if sections > _SITE_SECTION:
                _enter(starts, entries, block.bins + _bin(mass), peptide, filling)
        for b in range(1, 0 if filling else len(starts)):
            starts[b] += starts[b - 1]


@inlined
def _bin(mass: float) -> int:
    return max(int(mass * _BINS_PER_DALTON), 0)


@inlined
def _enter(starts: Array, entries: Array, b: int, peptide: int, filling: int) -> None:
    if filling:
        starts[b] -= 1
        entries[starts[b]] = peptide % BLOCK
    else:
        starts[b] += 1


@inner_kernel
def bound_all(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    tables: tuple[Index, Bounds],
    end: int,
) -> None:
    """Sets the bounds of the peptides before `end`, for all guesses at the precursor together."""
    index, bounds = tables
    of_peptide = bounds.of_peptide
    groups = (end + GROUP - 1) // GROUP
    for peptide in range(groups * GROUP):
        of_peptide[peptide] = 0
    for scan in query.scans:
        kind = rules.kinds[scan.kind]
        if kind.is_ms3:
            _open_up_isolated(peptides, rules.limits, scan, of_peptide[:end])
            continue
        for first in range(0, end, BLOCK):
            for i in range(BLOCK):
                desk.counters[i] = 0
            _count(desk, index, rules, query, (first // BLOCK, scan))
            block = slice(first, min(first + BLOCK, end))
            _add_bounds(
                desk, rules.bounds, kind.ions_per_bond, index.bonds[block], of_peptide[block]
            )
    for group in range(groups):
        most = np.uint8(0)
        for i in range(GROUP):
            most = max(most, of_peptide[unsigned(group * GROUP + i)])
        bounds.of_group[group] = most


@inner_kernel
def _add_bounds(
    desk: Record, table: Array, ions_per_bond: int, bonds: Array, bounds: Array
) -> None:
    counters = desk.counters
    for i in range(len(bounds)):
        bound = bound_of(table, bonds[i] * ions_per_bond, counters[i])
        bounds[i] = min(bound + bounds[i], UNBOUNDED)


@inner_kernel
def _count(desk: Record, index: Index, rules: Rules, query: Query, job: tuple[int, Record]) -> None:
    """Adds one scan's matches to the tallies of one block."""
    block, scan = index.blocks[job[0]], job[1]
    kind, limits = rules.kinds[scan.kind], rules.limits
    for peak in query.peaks[scan.first_peak : scan.end_peak]:
        if peak.rank > MAX_RANK:
            continue
        match, tolerance = ONE_MATCH[peak.rank], peak.tolerance + _ROUNDING
        for series in range(kind.scored_series):
            # The index does not tell b from y, so series with one shift need one look-up.
            if series and kind.shift[series] == kind.shift[series - 1]:
                continue
            mass = peak.mass - kind.shift[series]
            _look_up(desk, index, block, _FREE_SECTION, (mass, tolerance), match)
            for guess in query.guesses:
                wider = tolerance + precursor_window(limits, guess)
                _look_up(desk, index, block, _FREE_SECTION, (guess.mass - mass, wider), match)
            for stub in range(limits.stub_count if kind.cleaves else 0):
                bare = mass - limits.stubs[stub]
                _look_up(desk, index, block, _SITE_SECTION, (bare, tolerance), match)
        for stub in range(limits.stub_count if kind.cleaves and kind.shift[0] else 0):
            whole = peak.mass - limits.stubs[stub]
            _look_up(desk, index, block, _SITE_SECTION, (whole, tolerance), match)
    _count_noted(desk, index.entries)


@inlined
def _look_up(
    desk: Record, index: Index, block: Record, section: int, window: tuple[float, float], match: int
) -> None:
    """Only notes the entries and touches the first: many waits for memory then overlap."""
    mass, tolerance = window
    low, high = _bin(mass - tolerance), min(_bin(mass + tolerance) + 1, block.bins)
    if low >= high:
        return
    offset, noted = (
        block.first_bin + section * block.bins,
        desk.look_ups[unsigned(desk.look_up_count)],
    )
    first = block.first_entry + index.bin_start[unsigned(offset + low)]
    noted[0], noted[1] = first, block.first_entry + index.bin_start[unsigned(offset + high)]
    noted[2], noted[3] = match, index.entries[unsigned(first)]
    desk.look_up_count += 1
    if desk.look_up_count == len(desk.look_ups):
        _count_noted(desk, index.entries)


@inner_kernel
def _count_noted(desk: Record, entries: Array) -> None:
    counters = desk.counters
    for noted in desk.look_ups[: desk.look_up_count]:
        match = noted[2]
        for i in range(noted[0], noted[1]):
            peptide = entries[unsigned(i)]
            counters[peptide] = add_match(counters[peptide], match)
    desk.look_up_count = 0


@inner_kernel
def _open_up_isolated(peptides: Peptides, limits: Record, scan: Record, bounds: Array) -> None:
    """The few peptides that an MS3 scan can stand for are left to be bounded one by one."""
    low, high = ms3_charges(scan)
    for charge in range(low, high):
        for isotope in range(MS3_ISOTOPES):
            mass, tolerance = ms3_mass(scan, charge, isotope)
            for stub in range(limits.stub_count):
                first, end = peptides_between(peptides, mass - limits.stubs[stub], tolerance)
                for peptide in range(first, min(end, len(bounds))):
                    bounds[peptide] = UNBOUNDED
