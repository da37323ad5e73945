"""Which proteins hold a peptide, and which peptides a protein.

A decoy protein has its target's number, so nothing here can tell the two apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlchain.formats.tables.tsv import DECOY_PREFIX
from xlchain.kernels import NONE, Array, inlined, inner_kernel, lean_kernel


class Proteins(NamedTuple):
    """An owner is a distinct list of proteins; each peptide has one."""

    owner_start: Array
    of_owners: Array
    """Each owner's proteins, sorted."""
    linkable_in: Array
    """How many target peptides with a site each protein has."""


class Members(NamedTuple):
    """Each protein's peptides, with its decoy's, in order of mass."""

    start: Array
    peptides: Array


def list_proteins(owners: Sequence[Sequence[str]], entries: Array) -> Proteins:
    numbers: dict[str, int] = {}
    owned = [
        sorted(
            {numbers.setdefault(name.removeprefix(DECOY_PREFIX), len(numbers)) for name in names}
        )
        for names in owners
    ]
    sizes = np.array([len(each) for each in owned], np.int64)
    proteins = np.array([number for each in owned for number in each], np.int64)
    # Only targets can be right, so only they share the prior; a decoy is given its target's.
    is_target = np.array(
        [not names[0].startswith(DECOY_PREFIX) if names else True for names in owners], bool
    )
    of_owner = np.bincount(entries["owner"][entries["ends"] > 0], minlength=len(owned)) * is_target
    linkable_in = np.bincount(proteins, np.repeat(of_owner, sizes), len(numbers)).astype(float)
    return Proteins(np.concatenate([[0], np.cumsum(sizes)]), proteins, linkable_in)


def list_members(proteins: Proteins, owners: Array, is_listed: Array) -> Members:
    """`owners` and `is_listed` have an item for each peptide."""
    sizes = np.diff(proteins.owner_start)
    counts = np.repeat(np.bincount(owners[is_listed], minlength=len(sizes)), sizes)
    ends = np.cumsum(np.bincount(proteins.of_owners, counts, minlength=1), dtype=np.int64)
    members = Members(np.append(ends, ends[-1]), np.empty(ends[-1], np.int32))
    _fill(members, proteins, np.ascontiguousarray(owners), is_listed)
    return members


@lean_kernel
def _fill(members: Members, proteins: Proteins, owners: Array, is_listed: Array) -> None:
    """From each protein's end down to its start."""
    for peptide in range(len(owners) - 1, -1, -1):
        if is_listed[peptide]:
            for protein in proteins.of_owners[proteins_of(proteins, owners[peptide])]:
                members.start[protein] -= 1
                members.peptides[members.start[protein]] = peptide


@inlined
def proteins_of(proteins: Proteins, owner: int) -> slice:
    """Of `proteins.of_owners`."""
    return slice(proteins.owner_start[owner], proteins.owner_start[owner + 1])


@inner_kernel
def shared_protein(proteins: Proteins, owner: int, other_owner: int) -> int:
    """A protein that both have; else NONE."""
    ones = proteins.of_owners[proteins_of(proteins, owner)]
    others = proteins.of_owners[proteins_of(proteins, other_owner)]
    i = j = 0
    while i < len(ones) and j < len(others):
        if ones[i] == others[j]:
            return ones[i]
        if ones[i] < others[j]:
            i += 1
        else:
            j += 1
    return NONE
