"""Finding peptides by mass and by protein."""

import numpy as np

from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.limits import MAX_PRECURSOR_MASS
from xlchain.search.records import NONE, Array, Peptides

_HEAVIEST = MAX_PRECURSOR_MASS + 1
_LARGE_TABLE, _FINE_STEPS, _COARSE_STEPS = 200_000, 64, 16
"""Steps in a dalton. For few peptides, a short list that stays in the cache is quicker."""


def mass_steps(mass: Array) -> tuple[Array, float]:
    """`first_at` and `steps_per_dalton` for peptides of these masses."""
    per_dalton = _FINE_STEPS if len(mass) > _LARGE_TABLE else _COARSE_STEPS
    steps = (np.minimum(mass, _HEAVIEST) * per_dalton).astype(np.int64)
    counts = np.bincount(steps + 1, minlength=_HEAVIEST * per_dalton + 2)
    return np.cumsum(counts, dtype=np.int32), float(per_dalton)


@inlined
def _step(peptides: Peptides, mass: float) -> int:
    return int(min(max(mass, 0.0), _HEAVIEST) * peptides.steps_per_dalton)


@inlined
def peptides_about(peptides: Peptides, mass: float, tolerance: float) -> tuple[int, int]:
    """Quicker than `peptides_between`, and with a few more peptides on either side."""
    low, high = _step(peptides, mass - tolerance), _step(peptides, mass + tolerance)
    return peptides.first_at[unsigned(low)], peptides.first_at[unsigned(high + 1)]


@inlined
def first_from(peptides: Peptides, mass: float) -> int:
    """The first peptide that weighs this much or more."""
    step = _step(peptides, mass)
    low, high = peptides.first_at[step], peptides.first_at[step + 1]
    while low < high:
        middle = (low + high) >> 1
        if peptides.mass[middle] < mass:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def peptides_between(peptides: Peptides, mass: float, tolerance: float) -> tuple[int, int]:
    return first_from(peptides, mass - tolerance), first_from(peptides, mass + tolerance)


@inner_kernel
def shared_protein(peptides: Peptides, one: int, other: int) -> int:
    """A protein that holds both peptides, as target or decoy; else NONE."""
    a, b = peptides.entries[one].owner, peptides.entries[other].owner
    i, j = peptides.owner_start[a], peptides.owner_start[b]
    while i < peptides.owner_start[a + 1] and j < peptides.owner_start[b + 1]:
        if peptides.proteins[i] == peptides.proteins[j]:
            return peptides.proteins[i]
        if peptides.proteins[i] < peptides.proteins[j]:
            i += 1
        else:
            j += 1
    return NONE
