"""The stretches of proteins that become peptides, and which of them are the same peptide."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xlchain.chemistry.enzymes import CUT, NEEDS_LEFT, NEEDS_RIGHT, Cuts
from xlchain.chemistry.masses import RESIDUES, WATER, leucine_form
from xlchain.digest.forms import FormLister
from xlchain.digest.settings import DigestSettings
from xlchain.errors import UsageError
from xlchain.kernels import (
    NONE,
    Array,
    Record,
    inlined,
    lean_kernel,
    new_record,
    record_type,
    unsigned,
)

MAX_PEPTIDES = 50_000_000
N_TERMINUS, C_TERMINUS = 8, 16
"""Bits beside those of the enzymes. A protein that loses its methionine has two N-termini."""
_LETTERS = 128
_HASH_FACTOR, _HASH_FOLD = 0x5851F42D4C957F2D, 29
"""Knuth's 64-bit multiplier, and a shift that brings high bits down."""

PLACE = record_type(  # one occurrence of a peptide
    ("mass", "f8"),  # unmodified
    ("shape", "i8"),  # a hash of all that its modified forms depend on
    ("start", "i4"),
    ("protein", "i4"),
    ("next", "i4"),  # the next place of the same peptide, or NONE
    ("last", "i4"),  # the last one; NONE unless this is the first
    ("length", "i2"),
    ("missed_cleavages", "i2"),
)
_RULES = record_type(
    *((name, "i8") for name in ("min_length", "max_length", "missed_cleavages", "cut_ends")),
    ("heaviest", "f8"),
    ("mass", "f8", (_LETTERS,)),  # 0 for an unknown residue
    ("spelling", "u1", (_LETTERS,)),  # with L for I
    ("is_modifiable", "u1", (_LETTERS,)),
    ("ends_matter", "?"),
)


class Proteins(NamedTuple):
    """All in a row, targets first, each followed by one byte that is no residue."""

    letters: Array
    bonds: Array
    """The bits of what lies before each of `letters`."""
    starts: Array
    """Of each protein, and of what would be the next."""
    targets: int


def in_a_row(sequences: Sequence[str], cuts: Sequence[Cuts], settings: DigestSettings) -> Proteins:
    """`cuts` are the targets'. Any decoys follow in their order, and are cut as they are."""
    letters = np.frombuffer("".join(f"{each}\n" for each in sequences).encode(), np.uint8)
    starts = np.cumsum([0, *(len(each) + 1 for each in sequences)], dtype=np.int64)
    bonds, firsts = np.zeros(starts[len(cuts)], np.uint8), starts[: len(cuts)]
    for flag, field in (
        (CUT, "places"),
        (NEEDS_LEFT, "after_residue"),
        (NEEDS_RIGHT, "before_residue"),
    ):
        places = [getattr(each, field) for each in cuts]
        within = np.array([place for each in places for place in each], np.int64)
        bonds[within + np.repeat(firsts, [len(each) for each in places])] |= flag
    bonds[firsts] |= N_TERMINUS
    bonds[starts[1 : len(cuts) + 1] - 1] |= C_TERMINUS
    if settings.met_loss:
        bonds[firsts[letters[firsts] == ord("M")] + 1] |= N_TERMINUS
    return Proteins(letters, np.resize(bonds, len(letters)), starts, len(cuts))


def find_places(
    proteins: Proteins, lister: FormLister, settings: DigestSettings
) -> tuple[Array, int]:
    """In order, less any decoy that is a target. Also how many had an unknown residue."""
    rules = new_record(
        _RULES,
        **{name: getattr(settings, name) for name in ("min_length", "max_length")},
        missed_cleavages=settings.missed_cleavages,
        cut_ends=1 if settings.semi_specific else 2,
        heaviest=settings.max_mass - lister.lightest_change,
        is_modifiable=lister.is_modifiable,
        ends_matter=lister.ends_matter,
    )
    for letter, mass in RESIDUES.items():
        rules["mass"][ord(letter)], rules["spelling"][ord(letter)] = mass, ord(leucine_form(letter))
    count, unknown = _list_places(proteins, rules, np.zeros(0, PLACE), np.zeros(0, np.int32))
    if count > MAX_PEPTIDES * (1 + (len(proteins.starts) > proteins.targets + 1)):
        raise UsageError(
            f"the digest has over {MAX_PEPTIDES:,} peptides; use fewer proteins, fewer "
            "--missed-cleavages or a specific digest"
        )
    places, slots = np.empty(count, PLACE), np.full(2 << int(count).bit_length(), NONE, np.int32)
    return places[: _list_places(proteins, rules, places, slots)[0]], unknown


@lean_kernel
def _list_places(proteins: Proteins, rules: Record, places: Array, slots: Array) -> tuple[int, int]:
    """`slots` is an empty hash table, a power of two long. With no room, this only counts."""
    letters, bonds, count, unknown = proteins.letters, proteins.bonds, 0, 0
    for protein in range(len(proteins.starts) - 1):
        last = proteins.starts[protein + 1] - 1
        for start in range(proteins.starts[protein], last):
            needed = rules.cut_ends - (bonds[unsigned(start)] != 0)
            mass, missed, hashed, shape, is_known = WATER, 0, 0, 0, True
            for end in range(
                start + 1, min(last, start + rules.max_length) + 1 if needed < 2 else 0
            ):
                letter, is_cut = letters[unsigned(end - 1)], bonds[unsigned(end)] & CUT
                mass, is_known = mass + rules.mass[letter], is_known and rules.mass[letter] > 0
                hashed = _mixed(hashed, rules.spelling[letter])
                shape = _mixed(shape, letter) if rules.is_modifiable[letter] else shape
                if is_cut >= needed and end - start >= rules.min_length:
                    unknown += not is_known and protein < proteins.targets
                    if is_known and mass <= rules.heaviest and len(places):
                        new = places[unsigned(count)]
                        new.mass, new.start, new.length = mass, start, end - start
                        new.protein, new.missed_cleavages, new.shape = protein, missed, shape
                        if rules.ends_matter:
                            new.shape = _mixed(_mixed(shape, letters[start]), letter)
                        count += _enter(proteins, rules, places[: count + 1], slots, hashed)
                    else:
                        count += is_known and mass <= rules.heaviest
                missed += is_cut
                if missed > rules.missed_cleavages:
                    break
    return count, unknown


@inlined
def _mixed(hashed: int, letter: int) -> Any:
    product = (np.int64(hashed) ^ letter) * _HASH_FACTOR
    return product ^ product >> _HASH_FOLD


@inlined
def _enter(proteins: Proteins, rules: Record, places: Array, slots: Array, hashed: int) -> bool:
    """Joins the last place to the earlier ones of its peptide. False if it is to be dropped."""
    number, mask = len(places) - 1, len(slots) - 1
    new, slot = places[number], hashed & mask
    new.next = new.last = NONE
    while slots[slot] != NONE:
        first = places[slots[slot]]
        is_same = first.length == new.length
        for i in range(new.length if is_same else 0):
            one, other = proteins.letters[first.start + i], proteins.letters[new.start + i]
            is_same &= rules.spelling[one] == rules.spelling[other]
        if is_same:
            if first.protein < proteins.targets <= new.protein:
                return False
            places[first.last].next, first.last = number, number
            return True
        slot = (slot + 1) & mask
    slots[slot] = new.last = number
    return True
