"""The fragment index, which counts every peptide's matches with no pair formed.

At each bond of a linked peptide one fragment is free of the link and has a fixed mass f. The other
carries the link and the partner, and so weighs M - f for a precursor of mass M:

    P E P | T K D E        b3 is free:    f
              |            y4 is linked:  M - f
           partner

The index lists, for each bin of mass, the peptides that have a free fragment there. Each peak is
looked up twice, as f and as M - f, and every peptide listed has its match count raised. For a
cleavable linker a second section lists the fragments that hold a site, to be looked up less a stub.

Peptides are indexed in blocks of rising mass, so that a block's counts stay in the processor's
cache and blocks too heavy for the precursor are never touched. A peptide with no site is entered
as if linked at its first residue or at any side site, so that non-covalent pairs and the second
look can be seeded from it.
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from xlchain.kernels import Array, inlined, lean_kernel
from xlchain.search.database.peptides import Database

BLOCK = 1 << 15
"""Peptides whose match counts fit the processor's cache together."""
GROUP = 32
"""Neighbouring peptides, whose match counts are looked at together."""
FREE_SECTION, SITE_SECTION = 0, 1
_BINS_PER_DALTON = 100

BLOCK_RECORD = np.dtype([("first_bin", "i8"), ("bins", "i8"), ("first_entry", "i8")])


class Index(NamedTuple):
    blocks: Array
    bin_start: Array
    """For each block, section and bin: where its entries start among the block's."""
    entries: Array
    """Peptides, numbered within their block."""
    bonds: Array
    """Of each peptide, apart from its other fields so that the scan of all reads little."""
    fewest_bonds: Array
    """Of each group of peptides."""


def empty_index() -> Index:
    kinds = (BLOCK_RECORD, np.int32, np.uint16, np.int16, np.int16)
    return Index(*(np.zeros(0, kind) for kind in kinds))


def index_bytes(database: Database, sections: int) -> int:
    """Roughly what `build_index` will allocate."""
    bins = database.mass[BLOCK - 1 :: BLOCK].sum() * _BINS_PER_DALTON
    return int(sections * (3 * len(database.residues) + 4 * bins))


def build_index(database: Database, sections: int, is_side_site: Array, pool: Executor) -> Index:
    """`is_side_site` has an item for each code of a residue."""
    firsts = np.arange(0, len(database.mass), BLOCK)
    if not len(firsts):
        return empty_index()
    entries, last_sites = database.entries, database.entries["last_site"].copy()
    _extend_to_side_sites(database, is_side_site, last_sites)
    free = entries["length"] - entries["first_site"] + last_sites - 1
    sizes = np.add.reduceat(sections * free + sections - 1, firsts, dtype=np.int64)
    blocks = np.zeros(len(firsts), BLOCK_RECORD)
    heaviest = database.mass[np.minimum(firsts + BLOCK, len(database.mass)) - 1]
    blocks["bins"] = heaviest * _BINS_PER_DALTON + 2
    widths = blocks["bins"] * sections + 1
    blocks["first_bin"], blocks["first_entry"] = (
        np.cumsum(widths) - widths,
        np.cumsum(sizes) - sizes,
    )
    bonds = entries["length"] - 1 - (entries["loop_last"] - entries["loop_first"])
    index = Index(
        *(blocks, np.zeros(widths.sum(), np.int32), np.zeros(sizes.sum(), np.uint16)),
        *(bonds, np.minimum.reduceat(bonds, np.arange(0, len(bonds), GROUP))),
    )
    jobs = [
        pool.submit(_fill, index, database, last_sites, n, sections) for n in range(len(blocks))
    ]
    for job in jobs:
        job.result()
    return index


@lean_kernel
def _extend_to_side_sites(database: Database, is_side_site: Array, last_sites: Array) -> None:
    for peptide, entry in enumerate(database.entries):
        for i in range(0 if entry.ends else entry.length):
            if is_side_site[database.residues[entry.start + i]]:
                last_sites[peptide] = i + 1


@lean_kernel
def _fill(index: Index, database: Database, last_sites: Array, number: int, sections: int) -> None:
    """A counting sort: count each bin's entries, sum up to its end, and fill it from there down."""
    block = index.blocks[number]
    starts = index.bin_start[block.first_bin : block.first_bin + block.bins * sections + 1]
    entries = index.entries[block.first_entry :]
    for filling in range(2):
        for peptide in range(number * BLOCK, min((number + 1) * BLOCK, len(database.mass))):
            entry, mass, prefix = database.entries[peptide], database.mass[peptide], 0.0
            for bond in range(1, entry.length):
                prefix += database.codes.mass[database.residues[entry.start + bond - 1]]
                for section in range(sections):
                    # With a site before the bond the suffix is free, and the prefix holds the site.
                    offset = section * block.bins
                    if bond >= entry.first_site:
                        fragment = prefix if section else mass - prefix
                        _enter(starts, entries, offset + index_bin(fragment), peptide, filling)
                    if bond < last_sites[peptide]:
                        fragment = mass - prefix if section else prefix
                        _enter(starts, entries, offset + index_bin(fragment), peptide, filling)
            if sections > SITE_SECTION:
                _enter(starts, entries, block.bins + index_bin(mass), peptide, filling)
        for b in range(1, 0 if filling else len(starts)):
            starts[b] += starts[b - 1]


@inlined
def index_bin(mass: float) -> int:
    return max(int(mass * _BINS_PER_DALTON), 0)


@inlined
def _enter(starts: Array, entries: Array, b: int, peptide: int, filling: int) -> None:
    if filling:
        starts[b] -= 1
        entries[starts[b]] = peptide % BLOCK
    else:
        starts[b] += 1
