"""Finding the traces near an m/z and a scan.

The scans are cut into blocks. Each block lists, in order of m/z, every trace that passes through it
or within a few scans of it, and a table gives the first entry in each narrow bin of m/z.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.isotopes import MEAN_ISOTOPE_STEP
from xlchain.chemistry.masses import PPM
from xlchain.formats.features.feature_map import Traces
from xlchain.kernels import inlined, lean_kernel, unsigned
from xlchain.ms1.settings import FinderSettings

_BLOCK_SCANS = 32
_BINS_FOR_EACH_ENTRY = 4
"""Most queries then meet an empty bin. With more, a long run's table is slow to reach."""
_STEP_SPREAD = 0.002
"""In Da. How far sulphur or its absence moves an isotope step from the mean."""
_SPREADING_STEPS = 3


class Limits(NamedTuple):
    """The settings, as kernels take them."""

    relative: float
    daltons: float
    mobility: float
    min_scans: int
    max_missing_scans: int
    valley_factor: float
    min_charge: int
    max_charge: int
    min_cosine: float
    min_score: float

    @classmethod
    def of(cls, settings: FinderSettings) -> "Limits":
        assert settings.mz_tolerance is not None
        return cls(
            settings.mz_tolerance.ppm * PPM,
            settings.mz_tolerance.daltons,
            settings.mobility_tolerance,
            *(getattr(settings, name) for name in cls._fields[3:]),
        )


class TraceIndex(NamedTuple):
    first_in_bin: NDArray[np.int32]
    """A row for each block, whose last item is the block's end."""
    bins_per_mz: float
    mz: NDArray[np.float64]
    trace: NDArray[np.int64]


def end_scans(traces: Traces) -> NDArray[np.int64]:
    """For each trace, the scan after its last."""
    return np.add(traces.first_scan, np.diff(traces.offset), dtype=np.int64)


def areas(traces: Traces) -> NDArray[np.float64]:
    if not len(traces.mz):
        return np.zeros(0)
    return np.add.reduceat(traces.intensity, traces.offset[:-1], dtype=np.float64)


def index_traces(traces: Traces, margin_scans: int) -> TraceIndex:
    last_block = len(traces.scan_rt) // _BLOCK_SCANS
    by_mz = np.argsort(traces.mz, kind="stable")
    first = np.maximum(traces.first_scan[by_mz] - margin_scans, 0) // _BLOCK_SCANS
    last = np.minimum((end_scans(traces)[by_mz] + margin_scans) // _BLOCK_SCANS, last_block)
    spans = last - first + 1
    block = np.arange(spans.sum()) - np.repeat(np.cumsum(spans) - spans - first, spans)
    # numpy sorts small integer types in linear time.
    order = np.argsort(block.astype(np.min_scalar_type(last_block)), kind="stable")
    trace = np.repeat(by_mz, spans)[order]
    bins = 1 + _BINS_FOR_EACH_ENTRY * len(trace) // (last_block + 1)
    table = np.empty((last_block + 1, bins + 1), np.int32)
    index = TraceIndex(table, bins / float(traces.mz.max(initial=1)), traces.mz[trace], trace)
    _fill_bins(index, np.searchsorted(block[order], np.arange(last_block + 2)))
    return index


@lean_kernel
def _fill_bins(index: TraceIndex, block_offset: NDArray[np.int64]) -> None:
    for block, first in enumerate(index.first_in_bin):
        first[:] = 0
        first[0] = block_offset[block]
        for entry in range(block_offset[block], block_offset[block + 1]):
            first[_bin(index, index.mz[entry]) + 1] += 1
        for number in range(1, len(first)):
            first[number] += first[number - 1]


@inlined
def _bin(index: TraceIndex, mz: float) -> int:
    return int(min(max(mz * index.bins_per_mz, 0), index.first_in_bin.shape[1] - 2))


@inlined
def entries_near(index: TraceIndex, scan: int, mz: float, tolerance: float) -> tuple[int, int]:
    """The range of the index's entries within the tolerance, in this scan's block."""
    first = index.first_in_bin[unsigned(scan // _BLOCK_SCANS)]
    low = first[unsigned(_bin(index, mz - tolerance))]
    high = first[unsigned(_bin(index, mz + tolerance) + 1)]
    while low < high and index.mz[unsigned(low)] < mz - tolerance:
        low += 1
    while low < high and index.mz[unsigned(high - 1)] > mz + tolerance:
        high -= 1
    return low, high


@inlined
def mz_tolerance(limits: Limits, mz: float) -> float:
    return limits.daltons + limits.relative * mz


@inlined
def isotope_window(limits: Limits, mz: float, steps: int, charge: int) -> tuple[float, float]:
    """The centre and half width of where an ion has its peak so many isotope steps away."""
    spread = _STEP_SPREAD * min(abs(steps), _SPREADING_STEPS) / charge
    return mz + steps * MEAN_ISOTOPE_STEP / charge, mz_tolerance(limits, mz) + spread
