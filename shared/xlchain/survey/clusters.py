"""Values that crowd together."""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from xlchain.kernels import Array


class Cluster(NamedTuple):
    mass: float
    members: int
    """Distinct ones."""


def densest(values: Array, half_width: float) -> Array:
    """Which values lie in the fullest window."""
    if not len(values):
        return np.zeros(0, bool)
    ordered = np.sort(values)
    counts = np.searchsorted(ordered, ordered + 2 * half_width, side="right") - np.arange(
        len(values)
    )
    low = ordered[counts.argmax()]
    return (values >= low) & (values <= low + 2 * half_width)


def clusters(
    seen: Iterable[tuple[Hashable, float]], half_width: float, fewest: int
) -> Iterator[Cluster]:
    """The largest first. Each mass comes with what showed it, and that counts once in a cluster."""
    once = {(member, round(mass)): mass for member, mass in seen}
    masses = np.array(list(once.values()))
    while np.count_nonzero(inside := densest(masses, half_width)) >= fewest:
        yield Cluster(float(np.median(masses[inside])), int(np.count_nonzero(inside)))
        masses = masses[~inside]
