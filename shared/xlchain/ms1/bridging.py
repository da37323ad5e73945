"""Joining the pieces of broken traces, after MaxLynx (Yılmaz et al., Anal. Chem. 2022, 94:1608).

    isotope 2   ===================     the third of the cluster
    isotope 1     ===============       the bridge: it runs through the gap
    isotope 0       ====...=====        two pieces at one m/z, which are joined

A joined trace can bridge its own neighbour's gap, so rounds are repeated until none joins anything.
That also makes a second refinement change nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.formats.feature_map import Traces
from xlchain.kernels import inlined, inner_kernel, lean_kernel
from xlchain.ms1.settings import MAX_CLUSTER, RefineSettings
from xlchain.ms1.trace_index import (
    Limits,
    TraceIndex,
    areas,
    end_scans,
    entries_near,
    index_traces,
    isotope_window,
    mz_tolerance,
)

_NONE = -1


class _Spans(NamedTuple):
    mz: NDArray[np.float64]
    mobility: NDArray[np.float32]
    area: NDArray[np.float64]
    first: NDArray[np.int32]
    end: NDArray[np.int64]


def close_gaps(traces: Traces, limits: Limits, settings: RefineSettings) -> Traces:
    while True:
        spans = _Spans(
            traces.mz, traces.mobility, areas(traces), traces.first_scan, end_scans(traces)
        )
        previous = np.full(len(traces.mz), _NONE)
        index = index_traces(traces, settings.max_gap + 1)
        _find_joins(spans, index, limits, settings.max_gap, settings.min_isotopes, previous)
        if (previous == _NONE).all():
            return traces
        traces = _joined(traces, spans, previous)


@lean_kernel
def _find_joins(
    spans: _Spans,
    index: TraceIndex,
    limits: Limits,
    max_gap: int,
    min_isotopes: int,
    previous: NDArray[np.int64],
) -> None:
    """Note, for each trace that continues another, that other trace."""
    for early in range(len(spans.mz)):
        late, gap_start, mz = _NONE, spans.end[early], spans.mz[early]
        low, high = entries_near(index, gap_start - 1, mz, mz_tolerance(limits, mz))
        for entry in range(low, high):
            trace = index.trace[entry]
            # Pieces that touch were split at a valley, on purpose.
            follows = 0 < spans.first[trace] - gap_start <= max_gap
            is_next = late == _NONE or spans.first[trace] < spans.first[late]
            if follows and is_next and _same_mobility(spans, early, trace, limits):
                late = trace
        if late == _NONE or previous[late] != _NONE:
            continue
        for charge in range(limits.min_charge, limits.max_charge + 1):
            if _cluster_size(spans, index, limits, (early, late), charge) >= min_isotopes:
                previous[late] = early
                break


@inlined
def _same_mobility(spans: _Spans, one: int, other: int, limits: Limits) -> bool:
    return abs(spans.mobility[one] - spans.mobility[other]) <= limits.mobility


@inner_kernel
def _cluster_size(
    spans: _Spans, index: TraceIndex, limits: Limits, pieces: tuple[int, int], charge: int
) -> int:
    """The isotope peaks in a row that have a trace at the gap; 0 if no next one bridges it."""
    early, late = pieces
    gap_start, gap_end = spans.end[early], spans.first[late]
    area = spans.area[early] + spans.area[late]
    mz = (spans.mz[early] * spans.area[early] + spans.mz[late] * spans.area[late]) / area
    size, is_bridged = 1, False
    for direction in range(-1, 2, 2):
        steps, goes_on = direction, True
        while goes_on and abs(steps) < MAX_CLUSTER:
            centre, tolerance = isotope_window(limits, mz, steps, charge)
            low, high = entries_near(index, gap_start - 1, centre, tolerance)
            goes_on = False
            for entry in range(low, high):
                trace = index.trace[entry]
                first, end = spans.first[trace], spans.end[trace]
                if (
                    first <= gap_end
                    and end >= gap_start
                    and _same_mobility(spans, early, trace, limits)
                ):
                    goes_on = True
                    is_bridged |= abs(steps) == 1 and first < gap_start and end > gap_end
            size += goes_on
            steps += direction
    return size if is_bridged else 0


def _joined(traces: Traces, spans: _Spans, previous: NDArray[np.int64]) -> Traces:
    is_head = previous == _NONE
    head = np.where(is_head, np.arange(len(previous)), previous)
    while not is_head[head].all():
        head = head[head]
    whole = (np.cumsum(is_head) - 1)[head]
    first, end = spans.first[is_head], spans.end[is_head]
    np.maximum.at(end, whole, spans.end)
    offset = np.concatenate([[0], np.cumsum(end - first)])
    intensity = np.zeros(offset[-1], np.float32)
    _copy_pieces(traces, offset[whole] + spans.first - first[whole], intensity)

    def mean(values: np.ndarray) -> np.ndarray:
        # As a correction to the first piece, so that a trace in one piece keeps its very value.
        off = np.bincount(whole, spans.area * (values - values[head]))
        return (values[is_head] + off / np.bincount(whole, spans.area)).astype(values.dtype)

    return Traces(traces.scan_rt, mean(traces.mz), mean(traces.mobility), first, offset, intensity)


@lean_kernel
def _copy_pieces(traces: Traces, places: NDArray[np.int64], into: NDArray[np.float32]) -> None:
    for trace in range(len(places)):
        for point in range(traces.offset[trace], traces.offset[trace + 1]):
            into[places[trace] + point - traces.offset[trace]] = traces.intensity[point]
