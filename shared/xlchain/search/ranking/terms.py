"""What the fragment model knows of an ion and of its peak.

A family is one property, or a few together, and has a term for each value. An ion gets one term of
each family. The model has a weight for each term, and an ion's weights add up.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.masses import RESIDUES
from xlchain.kernels import Record, inlined, unsigned

ION_KINDS = (
    *("free", "small link", "small link that can cleave", "partner", "partner that can cleave"),
    *("stub 1", "stub 2", "further stub", "bare remnant", "ring remnant", "internal"),
    *("whole with stub 1", "whole with stub 2", "whole with further stub"),
    *("whole with bare remnant", "whole with ring remnant"),
)
"""What a fragment carries. A small link is a mono-link, a loop, or the stub in an MS3 scan."""
FREE_ION, SMALL_LINK, PARTNER, STUB_ION, REMNANT, INTERNAL = 0, 1, 3, 5, 8, 10
WHOLE_WITH_STUB, WHOLE_WITH_REMNANT = 11, 14
_GROUPS = ("free", "loaded", "partner", "internal", "whole")
_GROUP_OF_KIND = np.array([0, 1, 1, 2, 2, 1, 1, 1, 1, 1, 3, 4, 4, 4, 4, 4])
_WITH_PARTNER = _GROUPS.index("partner")
HISTORIES = ("first", "missed", "missed after seen", "seen", "seen twice")
"""Of the same ladder at the bonds before."""
NO_HISTORY, MISSED, MISSED_AFTER_SEEN, SEEN_ONCE, SEEN_TWICE = range(len(HISTORIES))
FIRST_ISOTOPE, LATER_ISOTOPE, A2_ALONE = range(3)
LOSSES_NOT_TRIED = 8

_SIDES, _NO_YES = ("y", "b"), ("no", "yes")
_LETTERS = ("none", *sorted(set(RESIDUES) - set("IJOU")))
_LETTER_CLASS = np.array([(*_LETTERS, chr(code)).index(chr(code)) for code in range(128)])
_LETTER_CLASS %= len(_LETTERS)
_LETTER_CLASS[ord("I")] = _LETTERS.index("L")
_CLEAVAGES = ("other", "after D", "after E", "after a basic residue", "before P")
_CLEAVAGE_AFTER = np.zeros(128, np.int64)
_CLEAVAGE_AFTER[list(b"DEHKR")] = 1, 2, 3, 3, 3
_BEFORE_PROLINE, _PROLINE = _CLEAVAGES.index("before P"), ord("P")
_MOBILITIES = ("no mobile proton", "partly mobile", "mobile")


def _from(*lowest: int) -> tuple[tuple[str, ...], np.ndarray]:
    """The names of classes that begin at these numbers, and each number's class."""
    names = tuple(f"from {each}" for each in lowest)
    return names, np.digitize(np.arange(lowest[-1] + 1), lowest[1:])


_LENGTHS, _LENGTH_CLASS = _from(1, 2, 3, 4, 5, 7, 10, 15)
_RANKS, _RANK_CLASS = _from(1, 2, 3, 5, 8, 13, 21)
_MASSES, _MASS_CLASS = _from(0, 600, 1200, 2000)
_HEIGHTS = tuple(f"from {1 << bit}" for bit in range(8))
_ERRORS = ("below -2", "-2 to -1", "-1 to 0", "0 to 1", "1 to 2", "above 2")
_UP_TO_3, _CHARGES = ("0", "1", "2", "from 3"), ("1", "2", "from 3")

NAMES: list[str] = []
"""Of all terms."""
FAMILIES: dict[str, slice] = {}


def _family(name: str, *axes: tuple[str, ...]) -> tuple[int, int, int]:
    """Its first term, and the steps along its first two axes."""
    first, sizes = len(NAMES), [len(axis) for axis in axes]
    NAMES.extend(f"{name}: {', '.join(values)}" for values in itertools.product(*axes))
    FAMILIES[name] = slice(first, len(NAMES))
    return first, math.prod(sizes[1:]), math.prod(sizes[2:])


# The log odds that an ion is seen.
_KIND = _family("kind", ION_KINDS, _SIDES)
_LENGTH = _family("length", _GROUPS, _SIDES, _LENGTHS)
_REST = _family("length of the rest", _GROUPS, _SIDES, _LENGTHS[:3])
_HISTORY = _family("ladder", _GROUPS, HISTORIES, ("bond unseen", "bond seen"))
_BEFORE = _family("residue before the bond", _SIDES, _LETTERS)
_AFTER = _family("residue after the bond", _SIDES, _LETTERS)
_CLEAVAGE = _family("cleavage", _MOBILITIES, _CLEAVAGES)
_MOBILITY = _family("mobility", _GROUPS, _SIDES, _MOBILITIES)
_BASICS = _family("basic residues, and in the rest", ("y", "b", "partner"), _UP_TO_3, _NO_YES)
SEEN_FAMILIES = len(FAMILIES)

# How typical of a true ion its peak is.
_PEAK_KIND = _family("peak of kind", ION_KINDS)
_RANK = _family("rank among neighbours", _RANKS)
_HEIGHT = _family("rank in the scan", _HEIGHTS)
_CROWD = _family("neighbours", _RANKS)
_CHARGE = _family("charge by basic residues", _UP_TO_3, _MASSES, _CHARGES)
_CHARGE_LEFT = _family("charge left by basic residues of the rest", _UP_TO_3, _UP_TO_3)
_PATTERN = _family("isotopes", ("none", "none, charged", "pattern"), _MASSES, ("tall", "faint"))
_FORM = _family("form", ("first isotope", "later isotope", "a2 alone"))
_LOSSES = _family("losses", _SIDES, (*(f"{bits:03b}" for bits in range(8)), "not tried"))
_ERROR = _family("error in spreads", ("charge 1", "charged"), _ERRORS)
PEAK_FAMILIES = len(FAMILIES) - SEEN_FAMILIES - 1
"""An ion gets a term from only one of the two families of charge."""
_TALL_HEIGHTS = 5

# The likelier an ion, the taller its peak: these weights are multiplied by its log odds.
_RANK_SLOPE = _family("rank among neighbours, by odds", _RANKS)
_HEIGHT_SLOPE = _family("rank in the scan, by odds", _HEIGHTS)
SLOPE_FAMILIES = 2

# The log chance that a random ion has the composition of one that the scan really holds.
_SHARED_LENGTH = _family("shared by length", _GROUPS, _SIDES, _LENGTHS)
_SHARED_HISTORY = _family("shared by ladder", _GROUPS, HISTORIES, ("bond unseen", "bond seen"))
_SHARED_RANK = _family("shared by rank", _RANKS)
SHARED_FAMILIES = 3
TERMS = len(NAMES)


class Ion(NamedTuple):
    """An ion with the partner is described by the free fragment on its bond's other side."""

    kind: int
    is_prefix: int
    length: int
    other_length: int
    basics: int
    """Its K, R and H that are not linked."""
    other_basics: int
    before: int
    """The letter before the bond, or 0."""
    after: int
    history: int
    is_bond_seen: int
    """Whether an earlier ion of this bond has a peak."""


class Peptide(NamedTuple):
    """What all ions of a peptide in one scan have in common."""

    precursor_charge: int
    mobility: int


@inlined
def _term(family: tuple[int, int, int], i: int, j: int, k: int) -> int:
    return family[0] + i * family[1] + j * family[2] + k


@inlined
def _class_of(classes: np.ndarray, number: int) -> int:
    return classes[unsigned(min(number, len(classes) - 1))]


@inlined
def seen_terms(ion: Ion, mobility: int) -> tuple[int, ...]:
    group, side = _GROUP_OF_KIND[unsigned(ion.kind)], ion.is_prefix
    cleavage = _BEFORE_PROLINE if ion.after == _PROLINE else _CLEAVAGE_AFTER[unsigned(ion.before)]
    carrier = 2 if group == _WITH_PARTNER else side
    return (
        _term(_KIND, ion.kind, side, 0),
        _term(_LENGTH, group, side, _class_of(_LENGTH_CLASS, ion.length)),
        _term(_REST, group, side, min(ion.other_length - 1, 2)),
        _term(_HISTORY, group, ion.history, ion.is_bond_seen),
        _term(_BEFORE, side, _LETTER_CLASS[unsigned(ion.before)], 0),
        _term(_AFTER, side, _LETTER_CLASS[unsigned(ion.after)], 0),
        _term(_CLEAVAGE, mobility, cleavage, 0),
        _term(_MOBILITY, group, side, mobility),
        _term(_BASICS, carrier, min(ion.basics, 3), min(ion.other_basics, 1)),
    )


@inlined
def peak_terms(
    ion: Ion, peak: Record, precursor_charge: int, form: int, losses: int, error: float
) -> tuple[int, ...]:
    """`error` is in units of the peak's spread."""
    mass, is_charged = _class_of(_MASS_CLASS, int(peak.mass)), int(peak.charge > 1)
    charge = _term(_CHARGE, min(ion.basics, 3), mass, min(peak.charge - 1, 2))
    if _GROUP_OF_KIND[unsigned(ion.kind)] == _WITH_PARTNER:
        left = min(max(precursor_charge - peak.charge, 0), 3)
        charge = _term(_CHARGE_LEFT, min(ion.basics, 3), left, 0)
    pattern = 2 if peak.has_isotopes else is_charged
    return (
        _term(_PEAK_KIND, ion.kind, 0, 0),
        _term(_RANK, _class_of(_RANK_CLASS, peak.local_rank), 0, 0),
        _term(_HEIGHT, peak.height_class, 0, 0),
        _term(_CROWD, _class_of(_RANK_CLASS, peak.neighbours), 0, 0),
        charge,
        _term(_PATTERN, pattern, mass, int(peak.height_class >= _TALL_HEIGHTS)),
        _term(_FORM, form, 0, 0),
        _term(_LOSSES, ion.is_prefix, losses, 0),
        _term(_ERROR, is_charged, int(min(max(error + 3, 0.0), 5.0)), 0),
    )


@inlined
def slope_terms(peak: Record) -> tuple[int, ...]:
    return (
        _term(_RANK_SLOPE, _class_of(_RANK_CLASS, peak.local_rank), 0, 0),
        _term(_HEIGHT_SLOPE, peak.height_class, 0, 0),
    )


@inlined
def shared_terms(ion: Ion, peak: Record) -> tuple[int, ...]:
    group = _GROUP_OF_KIND[unsigned(ion.kind)]
    return (
        _term(_SHARED_LENGTH, group, ion.is_prefix, _class_of(_LENGTH_CLASS, ion.length)),
        _term(_SHARED_HISTORY, group, ion.history, ion.is_bond_seen),
        _term(_SHARED_RANK, _class_of(_RANK_CLASS, peak.local_rank), 0, 0),
    )
