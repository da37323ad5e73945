"""Finding peptides by mass and by protein."""

from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.limits import MAX_PRECURSOR_MASS
from xlchain.search.records import NONE, Peptides

STEPS_PER_DALTON = 64
LAST_STEP = (MAX_PRECURSOR_MASS + 1) * STEPS_PER_DALTON


@inlined
def _step(mass: float) -> int:
    return min(max(int(mass * STEPS_PER_DALTON), 0), LAST_STEP)


@inlined
def peptides_about(peptides: Peptides, mass: float, tolerance: float) -> tuple[int, int]:
    """Quicker than `peptides_between`, and with a few more peptides on either side."""
    first_at = peptides.first_at
    return first_at[unsigned(_step(mass - tolerance))], first_at[
        unsigned(_step(mass + tolerance) + 1)
    ]


@inlined
def first_from(peptides: Peptides, mass: float) -> int:
    """The first peptide that weighs this much or more."""
    step = _step(mass)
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
