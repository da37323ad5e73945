"""A variant is a peptide of the table, or a short one, with one shift at one place.

One number holds all three, so variants go into the same lists as the table's peptides.
"""

import math
from typing import NamedTuple

from xlchain.chemistry.enzymes import NEEDS_LEFT, NEEDS_RIGHT
from xlchain.chemistry.masses import WATER
from xlchain.chemistry.shifts import ADDUCT, C_TRIM, LABEL, MODIFICATION, N_TRIM
from xlchain.kernels import Array, Record, inlined, inner_kernel, unsigned
from xlchain.search.database.links import has_letter
from xlchain.search.database.peptides import PARENT_BITS, Database, note_sites, parent_of, unpack
from xlchain.search.database.proteins import proteins_of
from xlchain.search.second_look.scope import MAX_SHIFTS

_SAME_MASS = 0.001
_LYSINE, _ARGININE = ord("K"), ord("R")
_USUAL_TRIMS = 8
"""Among which the rate of a ragged end is divided."""


class Variants(NamedTuple):
    """All that variants are made from."""

    scope: Record
    shifts: Array
    table: Database
    short: Database
    """Its peptides are numbered after the table's."""


@inlined
def variant_of(parent: int, shift: int, place: int) -> int:
    return parent | (place * MAX_SHIFTS + shift) << PARENT_BITS


def parts_of(variant: int) -> tuple[int, int, int]:
    """The parent, shift and place."""
    place, shift = divmod(variant >> PARENT_BITS, MAX_SHIFTS)
    return variant % (1 << PARENT_BITS), shift, place


@inner_kernel
def unpack_variant(variants: Variants, variant: int, peptide: Record) -> None:
    """With its side sites."""
    parent, table = parent_of(variant), variants.table
    if parent < len(table.mass):
        unpack(table, parent, peptide)
    else:
        unpack(variants.short, parent - len(table.mass), peptide)
        owned = proteins_of(variants.short.proteins, peptide.entry.owner)
        peptide.places, peptide.shift_prior = (
            owned.stop - owned.start,
            variants.scope.log_short_rate,
        )
    peptide.number, peptide.variant = parent, variant
    add_side_sites(variants, peptide)
    if variant != parent:
        code = variant >> PARENT_BITS
        _apply(variants.scope, variants.shifts[code % MAX_SHIFTS], code // MAX_SHIFTS, peptide)


@inner_kernel
def add_side_sites(variants: Variants, peptide: Record) -> None:
    scope, length = variants.scope, peptide.entry.length
    for i in range(length):
        letter = peptide.letters[i]
        ends = scope.side_ends[letter]
        if ends and not peptide.sites[i] and _carries(scope, peptide, i, 0.0):
            # An enzyme does not cut beside a linked residue that it needs to recognise.
            needed = scope.cuts[letter, _ARGININE] & NEEDS_LEFT if i == length - 1 else 0
            needed |= scope.cuts[_ARGININE, letter] & NEEDS_RIGHT if i == 0 else 0
            if not needed:
                peptide.sites[i], peptide.is_added_site[i] = ends, True
    peptide.side_rate = scope.side_rate
    note_sites(peptide.entry, peptide.sites[:length])


@inlined
def _carries(scope: Record, peptide: Record, i: int, mass: float) -> bool:
    bare = scope.bare_mass[peptide.letters[unsigned(i)]]
    return abs(peptide.masses[unsigned(i)] - bare - mass) < _SAME_MASS


@inlined
def can_modify(scope: Record, shift: Record, peptide: Record, i: int) -> bool:
    """The residue `i`, from 0."""
    if not has_letter(shift.letters, peptide.letters[unsigned(i)]) or (shift.first and i):
        return False
    if shift.ends and (peptide.is_added_site[i] or not peptide.sites[i] & shift.ends):
        return False
    return _carries(scope, peptide, i, shift.replaced)


@inlined
def label_mass(scope: Record, shift: Record, peptide: Record) -> float:
    """0 for a peptide that the label does not touch, or that has a label already."""
    mass = 0.0
    for i in range(peptide.entry.length):
        letter = peptide.letters[i]
        if letter in (_LYSINE, _ARGININE) and not _carries(scope, peptide, i, 0.0):
            return 0.0
        mass += shift.label[letter]
    return mass


@inner_kernel
def most_trimmed(variants: Variants, shift: Record, parent: int) -> int:
    """How many residues may go. At a cut another peptide of the table takes over."""
    entry, residues = variants.table.entries[parent], variants.table.residues
    most = entry.length - variants.scope.shortest
    for gone in range(1, most + 1):
        bond = entry.start + (gone if shift.kind == N_TRIM else entry.length - gone)
        if variants.scope.cuts[residues[bond - 1], residues[bond]]:
            return gone - 1
    return most


@inlined
def trimmed_mass(shift: Record, peptide: Record, gone: int) -> float:
    if shift.kind == N_TRIM:
        return peptide.mass - peptide.prefix[gone]
    return peptide.prefix[peptide.entry.length - gone] + WATER


@inlined
def _apply(scope: Record, shift: Record, place: int, peptide: Record) -> None:
    entry = peptide.entry
    peptide.shift_prior += shift.log_rate
    if shift.kind == ADDUCT:
        peptide.adduct_mass = shift.mass
        return
    peptide.number = peptide.variant
    if shift.kind == MODIFICATION:
        places = 0
        for i in range(entry.length):
            places += can_modify(scope, shift, peptide, i)
        peptide.shift_prior -= math.log(max(places, 1))
        peptide.masses[place - 1] += shift.mass
        if not (shift.terminal and peptide.letters[0] == _LYSINE):
            peptide.sites[place - 1] = 0
    elif shift.kind == LABEL:
        for i in range(entry.length):
            peptide.masses[i] += shift.label[peptide.letters[i]]
    else:
        peptide.shift_prior -= math.log(_USUAL_TRIMS)
        entry.length -= place
        for i in range(0 if shift.kind == C_TRIM else entry.length):
            peptide.letters[i], peptide.masses[i] = (
                peptide.letters[i + place],
                peptide.masses[i + place],
            )
            peptide.is_added_site[i] = peptide.is_added_site[i + place] and not shift.ends
            peptide.sites[i] = shift.ends * (i == 0) if shift.ends else peptide.sites[i + place]
    for i in range(entry.length):
        peptide.prefix[i + 1] = peptide.prefix[i] + peptide.masses[i]
    peptide.mass = peptide.prefix[entry.length] + WATER
    note_sites(entry, peptide.sites[: entry.length])
