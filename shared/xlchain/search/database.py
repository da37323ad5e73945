"""The peptides in the form that the kernels search: flat, and in order of mass."""

from dataclasses import dataclass

import numpy as np

from xlchain.chemistry.linkers import Linker
from xlchain.formats.peptide_table import PeptideTable, RowText
from xlchain.formats.table import DECOY_PREFIX
from xlchain.kernels import inlined, lean_kernel, unsigned
from xlchain.search.higher_orders import Extras, Forms
from xlchain.search.lookup import mass_steps
from xlchain.search.records import PEPTIDE, Array, Peptides, Record

_FETCHED_TOGETHER = 64


@dataclass(frozen=True)
class Database:
    text: RowText
    linkers: tuple[Linker, ...]
    peptides: Peptides
    code_mass: Array
    code_letter: Array
    form: Array
    """Each peptide's row of the table or, past its end, its item of `extras`."""
    extras: list[Extras]
    linkable_in: Array
    """How many target peptides with a site each protein has."""


def build_database(table: PeptideTable, forms: Forms) -> Database:
    order = np.argsort(forms.mass, kind="stable")
    entries = np.zeros(len(order), PEPTIDE)
    for name, values in forms.fields.items():
        entries[name] = values[order]
    lengths = forms.fields["length"]
    entries["start"] = np.cumsum(entries["length"], dtype=np.int64) - entries["length"]
    old_start = (np.cumsum(lengths, dtype=np.int64) - lengths)[order]
    mass = forms.mass[order]

    numbers: dict[str, int] = {}
    owned = [
        sorted(
            {numbers.setdefault(name.removeprefix(DECOY_PREFIX), len(numbers)) for name in names}
        )
        for names in table.owners
    ]
    sizes = np.array([len(each) for each in owned], np.int64)
    proteins = np.array([number for each in owned for number in each], np.int64)
    owner_start = np.concatenate([[0], np.cumsum(sizes)])
    residues, sites = np.empty_like(forms.residues), np.empty_like(forms.sites)
    peptides = Peptides(entries, mass, residues, sites, *mass_steps(mass), owner_start, proteins)
    _gather(peptides, forms.residues, forms.sites, old_start)

    # Only targets can be right, so only they share the prior; a decoy is given its target's.
    is_target = np.array(
        [not names[0].startswith(DECOY_PREFIX) if names else True for names in table.owners], bool
    )
    of_owner = np.bincount(entries["owner"][entries["ends"] > 0], minlength=len(owned)) * is_target
    linkable_in = np.bincount(proteins, np.repeat(of_owner, sizes), len(numbers)).astype(float)
    codes = forms.code_mass, forms.code_letter
    form = order.astype(np.int32)
    return Database(table.text, table.linkers, peptides, *codes, form, forms.extras, linkable_in)


@lean_kernel
def _gather(peptides: Peptides, residues: Array, sites: Array, old_start: Array) -> None:
    """Copies the residues into mass order, and notes the range of each peptide's sites."""
    for first in range(0, len(old_start), _FETCHED_TOGETHER):
        numbers = range(first, min(first + _FETCHED_TOGETHER, len(old_start)))
        # The peptides lie scattered, and this short loop waits for the memory of many at once.
        for number in numbers:
            _copy(peptides, residues, sites, old_start[number], peptides.entries[number].start)
        for number in numbers:
            entry = peptides.entries[number]
            for i in range(1, entry.length):
                _copy(peptides, residues, sites, old_start[number] + i, entry.start + i)
            _note_sites(entry, peptides.sites[entry.start : entry.start + entry.length])


@inlined
def _copy(peptides: Peptides, residues: Array, sites: Array, old: int, new: int) -> None:
    peptides.residues[unsigned(new)] = residues[unsigned(old)]
    peptides.sites[unsigned(new)] = sites[unsigned(old)]


@inlined
def _note_sites(entry: Record, sites: Array) -> None:
    first, last, ends = 1, 1, 0
    for i in range(len(sites)):
        first = i + 1 if sites[i] and not ends else first
        last = i + 1 if sites[i] else last
        ends |= sites[i]
    entry.first_site, entry.last_site, entry.ends = first, last, ends
