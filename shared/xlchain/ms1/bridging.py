"""Joining the pieces of broken traces, after MaxLynx (Yılmaz et al., Anal. Chem. 2022, 94:1608).

    isotope 2   ===================     the third of the cluster
    isotope 1     ===============       the bridge: it runs through the gap
    isotope 0       ====...=====        two pieces at one m/z, which are joined

A joined trace can bridge its own neighbour's gap, so the open gaps are tried until none closes.
A gap may also lie between two elution peaks, as of two isomers, so what was joined is split at its
valleys like any other chain of peaks.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.formats.features.feature_map import Traces
from xlchain.kernels import inner_kernel, lean_kernel
from xlchain.ms1.frames import NO_MOBILITY, Peaks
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
from xlchain.ms1.tracing import Points, split_at_valleys

_NONE = -1


class _Spans(NamedTuple):
    mz: NDArray[np.float64]
    area: NDArray[np.float64]
    first: NDArray[np.int32]
    end: NDArray[np.int64]


def close_gaps(traces: Traces, limits: Limits, settings: RefineSettings) -> Traces:
    spans = _Spans(traces.mz, areas(traces), traces.first_scan, end_scans(traces))
    index = index_traces(traces, settings.max_gap + 1)
    before = np.full(len(traces.mz), _NONE)
    _find_pieces_before(spans, index, limits, settings.max_gap, before)
    late = np.flatnonzero(before != _NONE)
    early = before[late]
    gaps = np.column_stack([early, late, spans.end[early], spans.first[late]])
    head, wholes = np.arange(len(traces.mz)), spans
    while len(gaps):
        sizes = np.zeros(len(gaps), np.int64)
        _measure_clusters(wholes, index, limits, gaps, sizes)
        closes = sizes >= settings.min_isotopes
        if not closes.any():
            break
        head[gaps[closes, 1]] = gaps[closes, 0]
        while (head[head] != head).any():
            head = head[head]
        end = spans.end.copy()
        np.maximum.at(end, head, spans.end)
        wholes, gaps = spans._replace(first=spans.first[head], end=end[head]), gaps[~closes]
    return _joined(traces, head, limits)


@lean_kernel
def _find_pieces_before(
    spans: _Spans, index: TraceIndex, limits: Limits, max_gap: int, before: NDArray[np.int64]
) -> None:
    """Note, for each trace that is the next at another's m/z after a short gap, that other."""
    for early in range(len(spans.mz)):
        late, gap_start, mz = _NONE, spans.end[early], spans.mz[early]
        low, high = entries_near(index, gap_start - 1, mz, mz_tolerance(limits, mz))
        for entry in range(low, high):
            trace = index.trace[entry]
            follows = 0 <= spans.first[trace] - gap_start <= max_gap
            is_next = late == _NONE or spans.first[trace] < spans.first[late]
            if follows and is_next:
                late = trace
        # Pieces that touch were split at a valley, on purpose.
        if late == _NONE or spans.first[late] == gap_start:
            continue
        if before[late] == _NONE or spans.end[before[late]] < gap_start:
            before[late] = early


@lean_kernel
def _measure_clusters(
    spans: _Spans,
    index: TraceIndex,
    limits: Limits,
    gaps: NDArray[np.int64],
    sizes: NDArray[np.int64],
) -> None:
    for gap in range(len(gaps)):
        for charge in range(limits.min_charge, limits.max_charge + 1):
            sizes[gap] = max(sizes[gap], _cluster_size(spans, index, limits, gaps[gap], charge))


@inner_kernel
def _cluster_size(
    spans: _Spans, index: TraceIndex, limits: Limits, gap: NDArray[np.int64], charge: int
) -> int:
    """The isotope peaks in a row that have a trace at the gap; 0 if no next one bridges it."""
    early, late, gap_start, gap_end = gap[0], gap[1], gap[2], gap[3]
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
                if first <= gap_end and end >= gap_start:
                    goes_on = True
                    is_bridged |= abs(steps) == 1 and first < gap_start and end > gap_end
            size += goes_on
            steps += direction
    return size if is_bridged else 0


def _joined(traces: Traces, head: NDArray[np.int64], limits: Limits) -> Traces:
    """`head` is the first piece of the whole that each trace is part of."""
    is_piece = np.bincount(head, minlength=len(head))[head] > 1
    if not is_piece.any():
        return traces
    order = np.flatnonzero(is_piece)
    order = order[np.lexsort((traces.first_scan[order], head[order]))]
    pieces = _taken(traces, order)
    seen = np.flatnonzero(pieces.intensity)
    piece = np.searchsorted(pieces.offset, seen, "right") - 1
    scan = seen - pieces.offset[piece] + pieces.first_scan[piece]
    starts = np.flatnonzero(np.diff(head[order][piece], prepend=_NONE))
    points = Points(
        np.append(starts, len(seen)), scan.astype(np.int32), np.arange(len(seen), dtype=np.int32)
    )
    peaks = Peaks(pieces.mz[piece].astype(np.float32), pieces.intensity[seen], NO_MOBILITY)
    wholes = split_at_valleys(traces.scan_rt, points, peaks, limits)
    return _concatenated(_taken(traces, np.flatnonzero(~is_piece)), wholes)


def _taken(traces: Traces, which: NDArray[np.intp]) -> Traces:
    offset = np.concatenate([[0], np.cumsum(np.diff(traces.offset)[which])])
    taken = Traces(
        traces.scan_rt,
        traces.mz[which],
        traces.mobility[which],
        traces.first_scan[which],
        offset,
        np.zeros(offset[-1], np.float32),
    )
    _copy_intensities(traces, which, taken)
    return taken


@lean_kernel
def _copy_intensities(traces: Traces, which: NDArray[np.intp], into: Traces) -> None:
    for place in range(len(which)):
        shift = traces.offset[which[place]] - into.offset[place]
        for point in range(into.offset[place], into.offset[place + 1]):
            into.intensity[point] = traces.intensity[point + shift]


def _concatenated(first: Traces, second: Traces) -> Traces:
    second = second._replace(offset=second.offset[1:] + first.offset[-1])
    columns: list[Any] = [np.concatenate([first[at], second[at]]) for at in range(1, len(first))]
    return Traces(first.scan_rt, *columns)
