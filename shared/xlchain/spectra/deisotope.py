"""Finding isotope patterns among fragment peaks, and ranking peaks among their neighbours."""

from typing import Any

from numpy.typing import NDArray

from xlchain.chemistry.masses import ISOTOPE_STEP
from xlchain.kernels import inlined, inner_kernel, unsigned

ISOTOPE = -1
"""In place of a charge: the peak is a later isotope of another."""
MASS_PER_HEAVY_ATOM = 1800.0
"""A peptide holds on average one heavy isotope for this many daltons."""
_MOST_OVER_EXPECTED = 3.0
_LEAST_OF_EXPECTED = 0.1
_MIN_WINDOW = 0.002
_LONGEST_PATTERN = 8

Array = NDArray[Any]


@inner_kernel
def deisotope(
    mz: Array, intensity: Array, tolerance: float, max_charge: int, charge: Array
) -> None:
    """Sets `charge` at each pattern's first peak and adds the pattern's intensity to that peak.

    A peak without a pattern keeps the charge 0. `tolerance` is a fraction of the m/z.
    """
    for first in range(len(mz)):
        if charge[first] == ISOTOPE:
            continue
        window = max(_MIN_WINDOW, tolerance * mz[first])
        best_length, best_sum = 0, 0.0
        for tried in range(1, max_charge + 1):
            length, total = _follow(mz, intensity, charge, first, tried, window, False)
            if length > best_length or (length == best_length and total > best_sum):
                best_length, best_sum, charge[first] = length, total, tried
        if best_length:
            _follow(mz, intensity, charge, first, charge[first], window, True)
            intensity[first] += best_sum


@inlined
def _follow(
    mz: Array, intensity: Array, charge: Array, first: int, z: int, window: float, take: bool
) -> tuple[int, float]:
    """The number and summed intensity of the isotopes that follow a peak at charge z."""
    heavy_atoms = mz[first] * z / MASS_PER_HEAVY_ATOM
    last, length, total = first, 0, 0.0
    while length < _LONGEST_PATTERN:
        wanted, found = mz[last] + ISOTOPE_STEP / z, -1
        for i in range(last + 1, len(mz)):
            if mz[i] > wanted + window:
                break
            is_open = mz[i] >= wanted - window and charge[i] != ISOTOPE
            if is_open and (found < 0 or intensity[i] > intensity[found]):
                found = i
        if found < 0:
            break
        # Isolation can favour later isotopes, so one may always equal the one before it.
        expected, ratio = heavy_atoms / (length + 1), intensity[found] / intensity[last]
        if ratio > 1 + _MOST_OVER_EXPECTED * expected or ratio < _LEAST_OF_EXPECTED * expected:
            break
        if take:
            charge[found] = ISOTOPE
        last, length, total = found, length + 1, total + intensity[found]
    return length, total


@inner_kernel
def rank_locally(
    place: Array, intensity: Array, half_width: float, rank: Array, crowd: Array
) -> None:
    """Each peak's rank, from 1, among the peaks within `half_width`, and their number."""
    low = high = 0
    for i in range(len(place)):
        while place[low] < place[i] - half_width:
            low += 1
        while high < len(place) and place[high] <= place[i] + half_width:
            high += 1
        above = 0
        for j in range(low, i):
            above += intensity[unsigned(j)] >= intensity[i]
        for j in range(i + 1, high):
            above += intensity[unsigned(j)] > intensity[i]
        rank[i], crowd[i] = above + 1, high - low
