"""Peptides too short for the peptide table, found at the ends of those that it has.

They are too common to be searched for alone, but can be the partner of a clear peptide.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.enzymes import NEEDS_LEFT, NEEDS_RIGHT
from xlchain.chemistry.masses import WATER
from xlchain.formats.tables.peptide_table import PeptideTable
from xlchain.formats.tables.tsv import DECOY_PREFIX
from xlchain.kernels import Array
from xlchain.search.database.lookup import mass_lookup
from xlchain.search.database.peptides import ENTRY, Database
from xlchain.search.database.proteins import Proteins
from xlchain.search.second_look.scope import SHORTEST_ANCHOR, Scope

MOST_PROTEINS = 500
"""A peptide of more proteins than this says nothing, and its places would overflow a cell."""
_ROOM = SHORTEST_ANCHOR - 1
"""Bytes for each peptide's residues, which together are its key."""


class _Occurrences(NamedTuple):
    key: Array
    sites: Array
    row: Array
    offset: Array


@dataclass(frozen=True)
class ShortPeptides:
    database: Database
    """Its first owners are those of the table's database, so that the two can be compared."""
    first: Array
    end: Array
    """Each peptide's range in `rows` and `offsets`."""
    rows: Array
    offsets: Array

    def occurrences(self, number: int) -> Iterator[tuple[int, int]]:
        """The rows of the table that hold a peptide, and the residues before it in each."""
        span = slice(self.first[number], self.end[number])
        return zip(self.rows[span].tolist(), self.offsets[span].tolist(), strict=True)


def list_short_peptides(table: PeptideTable, database: Database, scope: Scope) -> ShortPeptides:
    found = _Occurrences(*map(np.concatenate, zip(*_at_ends(table, scope), strict=True)))
    is_decoy = np.array([bool(o) and o[0].startswith(DECOY_PREFIX) for o in table.owners], bool)
    is_decoy = is_decoy[table.owner[found.row]]
    # As in the digest, a decoy that is also a target is none.
    kept = np.flatnonzero(~is_decoy | ~np.isin(found.key, found.key[~is_decoy]))
    kept = kept[np.argsort(found.key[kept], kind="stable")]
    found = _Occurrences(*(values[kept] for values in found))
    keys, first, counts = np.unique(found.key, return_index=True, return_counts=True)
    residues = keys.view(np.uint8).reshape(-1, _ROOM)
    sites = np.bitwise_or.reduceat(found.sites, first)
    proteins = _with_owners(database.proteins, counts, table.owner[found.row])
    entries = np.zeros(len(keys), ENTRY)
    entries["start"], entries["length"] = np.arange(len(keys)) * _ROOM, (residues > 0).sum(axis=1)
    entries["owner"] = len(table.owners) + np.arange(len(keys))
    entries["missed_cleavages"] = (scope.cuts[residues[:, :-1], residues[:, 1:]] > 0).sum(axis=1)
    mass = table.code_mass[residues].sum(axis=1) + WATER
    order = np.argsort(mass, kind="stable")
    order = order[np.diff(proteins.owner_start)[entries["owner"][order]] <= MOST_PROTEINS]
    own = database._replace(
        entries=entries[order],
        mass=mass[order],
        by_mass=mass_lookup(mass[order]),
        residues=residues.ravel(),
        sites=sites.view(np.uint8),
        proteins=proteins,
    )
    return ShortPeptides(own, first[order], (first + counts)[order], found.row, found.offset)


def _at_ends(table: PeptideTable, scope: Scope) -> Iterator[_Occurrences]:
    """Those with a site, or a side site, that begin or end a row."""
    lengths = table.length[: len(table.length) * scope.has_short_partners].astype(np.int32)
    starts = np.cumsum(lengths, dtype=np.int64) - lengths
    rows = np.flatnonzero(lengths >= SHORTEST_ANCHOR)
    starts, lengths = starts[rows], lengths[rows]
    is_side_site = np.isin(np.arange(len(table.code_mass)), [ord(each) for each in scope.side_ends])
    for length in range(2, SHORTEST_ANCHOR):
        for is_suffix in (False, True):
            bond = starts + (lengths - length if is_suffix else length)
            cut = scope.cuts[table.residues[bond - 1], table.residues[bond]]
            which = np.flatnonzero(cut)
            places = (bond[which] - length * (not is_suffix))[:, None] + np.arange(length)
            residues, sites = np.zeros((2, len(which), _ROOM), np.uint8)
            residues[:, :length], sites[:, :length] = table.residues[places], table.sites[places]
            residues[residues == ord("I")] = ord("L")
            hidden, needed = (0, NEEDS_RIGHT) if is_suffix else (length - 1, NEEDS_LEFT)
            sites[cut[which] & needed > 0, hidden] = 0
            kept = sites.any(axis=1) | is_side_site[residues].any(axis=1)
            keys = (each[kept].view(np.uint32).ravel() for each in (residues, sites))
            offsets = (places[:, 0] - starts[which])[kept].astype(np.uint8)
            yield _Occurrences(next(keys), next(keys), rows[which][kept].astype(np.int32), offsets)


def _with_owners(proteins: Proteins, counts: Array, owners: Array) -> Proteins:
    """Adds an owner for each run of so many `owners`, with all their proteins."""
    sizes, total = np.diff(proteins.owner_start)[owners], max(1, len(proteins.linkable_in))
    skipped = proteins.owner_start[owners] - (np.cumsum(sizes) - sizes)
    held = proteins.of_owners[np.arange(sizes.sum()) + np.repeat(skipped, sizes)]
    holder = np.repeat(np.repeat(np.arange(len(counts)), counts), sizes)
    holder, held = np.divmod(np.unique(holder * total + held), total)
    ends = proteins.owner_start[-1] + np.cumsum(np.bincount(holder, minlength=len(counts)))
    return proteins._replace(
        owner_start=np.append(proteins.owner_start, ends),
        of_owners=np.append(proteins.of_owners, held),
    )
