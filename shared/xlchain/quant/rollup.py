"""From ions to what they stand for, such as a residue pair.

The value is the sum of the ions. An ion that is missing from one sample would make that sum too
low, and so look like a change. It is therefore divided by the share that its ions usually have:

                ion 1   ion 2   value
    sample A     300     100     400
    sample B     600      -      600 / (3/4) = 800

The shares come from the model intensity = ion's share × sample's value, by iterative proportional
fitting. A sample with none of the ions has no value.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from xlchain.quant.robust import Floats, Places

_MOST_ROUNDS = 200
_CONVERGED = 1e-6


def roll_up(intensity: Floats, item: Places, items: int) -> Floats:
    """From a row for each ion to one for each item. NaN stands for a missing value."""
    samples = intensity.shape[1]
    ion, sample = np.nonzero(np.isfinite(intensity))
    result = np.full(items * samples, np.nan)
    if not len(ion):
        return result.reshape(items, samples)
    seen = intensity[ion, sample]
    cells, cell = np.unique(item[ion] * samples + sample, return_inverse=True)
    ion = np.unique(ion, return_inverse=True)[1]
    ion_sums, cell_sums = (np.bincount(each, seen).astype(float) for each in (ion, cell))
    # Samples with no ion in common, not even by way of others, keep their plain sums.
    nodes = len(ion_sums) + len(cells)
    graph = coo_array((np.ones(len(ion)), (ion, len(ion_sums) + cell)), (nodes, nodes))
    group = connected_components(graph, directed=False)[1][: len(ion_sums)]
    value = cell_sums
    for _ in range(_MOST_ROUNDS):
        share = ion_sums / np.bincount(ion, value[cell])
        share /= np.bincount(group, share)[group]
        value, before = cell_sums / np.bincount(cell, share[ion]), value
        if np.abs(value / before - 1).max() < _CONVERGED:
            break
    result[cells] = value
    return result.reshape(items, samples)


def highest_of_each(values: np.ndarray, item: Places, items: int, nothing: float) -> np.ndarray:
    """For each item, the highest of its rows' values in each column. NaN does not count."""
    highest = np.full((items, values.shape[1]), nothing, values.dtype)
    np.fmax.at(highest, item, values)
    return highest
