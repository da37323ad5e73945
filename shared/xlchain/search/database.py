"""The peptides in the form that the kernels search: flat, and in order of mass."""

from dataclasses import dataclass

import numpy as np

from xlchain.chemistry.linkers import Linker
from xlchain.formats.peptide_table import PeptideTable, RowText
from xlchain.formats.table import DECOY_PREFIX
from xlchain.kernels import lean_kernel
from xlchain.search.higher_orders import Extras, Forms
from xlchain.search.lookup import LAST_STEP, STEPS_PER_DALTON
from xlchain.search.records import PEPTIDE, Array, Peptides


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
    steps = np.minimum(mass * STEPS_PER_DALTON, LAST_STEP).astype(np.int64)
    first_at = np.cumsum(np.bincount(steps + 1, minlength=LAST_STEP + 2), dtype=np.int32)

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
    peptides = Peptides(entries, mass, residues, sites, first_at, owner_start, proteins)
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
    for number, entry in enumerate(peptides.entries):
        entry.first_site = entry.last_site = 1
        for i in range(entry.length):
            here = sites[old_start[number] + i]
            peptides.residues[entry.start + i] = residues[old_start[number] + i]
            peptides.sites[entry.start + i] = here
            if here:
                entry.first_site = entry.first_site if entry.ends else i + 1
                entry.last_site = i + 1
                entry.ends |= here
