"""Finding peptides by mass."""

from typing import NamedTuple

import numpy as np

from xlchain.kernels import Array, inlined, unsigned
from xlchain.search.limits import MAX_PRECURSOR_MASS

_HEAVIEST = MAX_PRECURSOR_MASS + 1
_LARGE_TABLE, _FINE_STEPS, _COARSE_STEPS = 200_000, 64, 16
"""Steps in a dalton. For few peptides, a short list that stays in the cache is quicker."""


class MassLookup(NamedTuple):
    mass: Array
    """In rising order."""
    first_at: Array
    """The first peptide in each step of mass."""
    steps_per_dalton: float


def mass_lookup(mass: Array) -> MassLookup:
    per_dalton = _FINE_STEPS if len(mass) > _LARGE_TABLE else _COARSE_STEPS
    steps = (np.minimum(mass, _HEAVIEST) * per_dalton).astype(np.int64)
    counts = np.bincount(steps + 1, minlength=_HEAVIEST * per_dalton + 2)
    return MassLookup(mass, np.cumsum(counts, dtype=np.int32), float(per_dalton))


@inlined
def _step(lookup: MassLookup, mass: float) -> int:
    return int(min(max(mass, 0.0), _HEAVIEST) * lookup.steps_per_dalton)


@inlined
def peptides_about(lookup: MassLookup, mass: float, tolerance: float) -> tuple[int, int]:
    """Quicker than `peptides_between`, and with a few more peptides on either side."""
    low, high = _step(lookup, mass - tolerance), _step(lookup, mass + tolerance)
    return lookup.first_at[unsigned(low)], lookup.first_at[unsigned(high + 1)]


@inlined
def first_from(lookup: MassLookup, mass: float) -> int:
    """The first peptide that weighs this much or more."""
    step = _step(lookup, mass)
    low, high = lookup.first_at[step], lookup.first_at[step + 1]
    while low < high:
        middle = (low + high) >> 1
        if lookup.mass[middle] < mass:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def peptides_between(lookup: MassLookup, mass: float, tolerance: float) -> tuple[int, int]:
    return first_from(lookup, mass - tolerance), first_from(lookup, mass + tolerance)


@inlined
def place_among(numbers: Array, wanted: int) -> int:
    """Where the first that is not below `wanted` stands. The loop has no branch to mispredict."""
    low, size = 0, len(numbers)
    while size:
        half = size >> 1
        low, size = low + (size - half) * (numbers[unsigned(low + half)] < wanted), half
    return low
