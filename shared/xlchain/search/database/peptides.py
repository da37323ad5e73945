"""The peptides in the form that the kernels search: flat, and in order of mass."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlchain.formats.tables.peptide_columns import CODES, MAX_PEPTIDE_LENGTH
from xlchain.formats.tables.peptide_table import PeptideTable, RowText
from xlchain.kernels import (
    Array,
    Record,
    inlined,
    inner_kernel,
    lean_kernel,
    new_record,
    record_type,
    unsigned,
)
from xlchain.search.database.higher_orders import Extras, Forms
from xlchain.search.database.links import LinkOption, link_records
from xlchain.search.database.lookup import MassLookup, mass_lookup
from xlchain.search.database.proteins import Proteins, list_proteins

PARENT_BITS = 32
"""A variant's number begins with that of the peptide that it comes from."""
_FETCHED_TOGETHER = 64

ENTRY = record_type(
    ("start", "i8"),  # in `residues` and `sites`
    ("owner", "i4"),  # its list of proteins
    ("length", "i2"),
    ("ends", "i2"),  # the bits of all its sites
    ("first_site", "i2"),  # 1 where it has none
    ("last_site", "i2"),
    ("loop_first", "i2"),  # a loop that it already carries, in a higher-order product; else 0
    ("loop_last", "i2"),
    ("monolinks", "i1"),  # those that it already carries
    ("missed_cleavages", "i2"),
    ("modifications", "i1"),
)

PEPTIDE = record_type(  # one entry, unpacked so that it can be scored without the database
    ("number", "i8"),  # of its entry; that of its variant, where the fragments differ
    ("mass", "f8"),
    ("entry", ENTRY),
    ("letters", "u1", (MAX_PEPTIDE_LENGTH,)),
    ("sites", "u1", (MAX_PEPTIDE_LENGTH,)),
    ("masses", "f8", (MAX_PEPTIDE_LENGTH,)),
    ("prefix", "f8", (MAX_PEPTIDE_LENGTH + 1,)),  # the mass of the first so many residues
    # The second look changes the rest.
    ("variant", "i8"),
    ("shift_prior", "f8"),
    ("adduct_mass", "f8"),  # not part of `mass`
    ("places", "i8"),  # the proteins of a short peptide; else 0
    ("is_added_site", "u1", (MAX_PEPTIDE_LENGTH,)),
    ("side_rate", "f8"),  # the prior of such a site
)

_RESIDUE_CODES = record_type(("mass", "f8", (CODES,)), ("letter", "u1", (CODES,)))


class Database(NamedTuple):
    """All masses are neutral. A peptide's number is its place in rising order of mass."""

    entries: Array
    mass: Array
    residues: Array
    """A byte for each residue of each entry, which `codes` explains."""
    sites: Array
    """The same, with a bit for each end of each linker that attaches there."""
    codes: Record
    by_mass: MassLookup
    proteins: Proteins
    links: Array
    stubs: Array
    """The distinct masses of all links' stubs, lightest first."""


@dataclass(frozen=True)
class TableRows:
    """Leads from a peptide's number back to the peptide table."""

    text: RowText
    form: Array
    """Each peptide's row of the table or, past its end, its item of `extras`."""
    extras: list[Extras]


def build_database(
    table: PeptideTable, forms: Forms, links: Sequence[LinkOption]
) -> tuple[Database, TableRows]:
    order = np.argsort(forms.mass, kind="stable")
    entries = np.zeros(len(order), ENTRY)
    for name, values in forms.fields.items():
        entries[name] = values[order]
    lengths, mass = forms.fields["length"], forms.mass[order]
    entries["start"] = np.cumsum(entries["length"], dtype=np.int64) - entries["length"]
    old_start = (np.cumsum(lengths, dtype=np.int64) - lengths)[order]
    residues, sites = np.empty_like(forms.residues), np.empty_like(forms.sites)
    _gather(entries, old_start, forms.residues, residues)
    _gather(entries, old_start, forms.sites, sites)
    _note_all_sites(entries, sites)
    database = Database(
        *(entries, mass, residues, sites),
        new_record(_RESIDUE_CODES, mass=forms.code_mass, letter=forms.code_letter),
        mass_lookup(mass),
        list_proteins(table.owners, entries),
        link_records(links),
        np.array(sorted({stub.mass for link in links for end in link.stubs for stub in end})),
    )
    return database, TableRows(table.text, order.astype(np.int32), forms.extras)


@inner_kernel
def unpack(database: Database, number: int, peptide: Record) -> None:
    entry, prefix = database.entries[number], 0.0
    peptide.number, peptide.mass, peptide.entry = number, database.mass[number], entry
    peptide.variant, peptide.shift_prior, peptide.adduct_mass, peptide.places = number, 0.0, 0.0, 0
    for i in range(entry.length):
        peptide.is_added_site[i] = False
        code = database.residues[unsigned(entry.start + i)]
        peptide.masses[i] = database.codes.mass[code]
        prefix += peptide.masses[i]
        peptide.letters[i], peptide.prefix[i + 1] = database.codes.letter[code], prefix
        peptide.sites[i] = database.sites[unsigned(entry.start + i)]


@inlined
def parent_of(variant: int) -> int:
    return variant & (1 << PARENT_BITS) - 1


@lean_kernel
def _gather(entries: Array, old_start: Array, old: Array, new: Array) -> None:
    """Copies an array that has a byte for each residue into the order of the entries."""
    for first in range(0, len(entries), _FETCHED_TOGETHER):
        numbers = range(first, min(first + _FETCHED_TOGETHER, len(entries)))
        # The peptides lie scattered, and this short loop waits for the memory of many at once.
        for number in numbers:
            new[unsigned(entries[number].start)] = old[unsigned(old_start[number])]
        for number in numbers:
            for i in range(1, entries[number].length):
                new[unsigned(entries[number].start + i)] = old[unsigned(old_start[number] + i)]


@lean_kernel
def _note_all_sites(entries: Array, sites: Array) -> None:
    for entry in entries:
        note_sites(entry, sites[entry.start : entry.start + entry.length])


@inlined
def note_sites(entry: Record, sites: Array) -> None:
    first, last, ends = 1, 1, 0
    for i in range(len(sites)):
        first = i + 1 if sites[i] and not ends else first
        last = i + 1 if sites[i] else last
        ends |= sites[i]
    entry.first_site, entry.last_site, entry.ends = first, last, ends
