"""From the peaks of successive scans to traces.

Peaks are linked scan by scan to the open chain of nearest m/z. Each chain is then split where its
smoothed intensity has a valley that is deeper than its own noise could make.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.formats.features.feature_map import Traces
from xlchain.formats.features.files import stored_intensities
from xlchain.kernels import inner_kernel, lean_kernel
from xlchain.ms1.frames import Peaks
from xlchain.ms1.trace_index import Limits, mz_tolerance

_OPEN_CHAIN = np.dtype(
    [
        *(("mz", "f8"), ("mobility", "f8"), ("weight", "f8"), ("cost", "f8")),
        *(("id", "i8"), ("last_scan", "i8"), ("points", "i8"), ("peak", "i8")),
    ]
)
_NONE = -1
_YOUTH_COST = 1.0
"""In tolerances, over a chain's points, so that a stray peak cannot lure the next one away."""
_SMOOTHING = (1.0, 4.0, 6.0, 4.0, 1.0)
_VALLEY_IN_ROUGHNESS = 1.0
"""Roughness is the mean absolute second difference of log intensity. For white noise, this many
of it are 2.6 standard deviations of the difference between two smoothed points."""


class Points(NamedTuple):
    """The chains' peaks, chain after chain, each in order of time."""

    offset: NDArray[np.int64]
    scan: NDArray[np.int32]
    peak: NDArray[np.int32]


def build_traces(scan_rt: NDArray[np.float64], scans: list[Peaks], limits: Limits) -> Traces:
    """Empties `scans`, which may be most of the memory in use."""
    limits = limits._replace(min_scans=min(limits.min_scans, len(scans)))
    scan_offset = np.concatenate([[0], np.cumsum([len(scan.mz) for scan in scans])])
    peaks = _joined(scans)
    scans.clear()
    room = 2 * (limits.max_missing_scans + 2) * np.diff(scan_offset).max()
    chain = np.empty(len(peaks.mz), np.int32)
    _link(peaks, scan_offset, limits, np.zeros(room, _OPEN_CHAIN), chain)
    points = _by_chain(chain, np.bincount(chain), scan_offset, limits.min_scans)
    del chain
    return split_at_valleys(scan_rt, points, peaks, limits)


def split_at_valleys(
    scan_rt: NDArray[np.float64], points: Points, peaks: Peaks, limits: Limits
) -> Traces:
    """A trace for each elution peak of each chain."""
    begins = np.zeros(len(points.peak), np.bool_)
    _mark_beginnings(points, peaks.intensity[points.peak], limits.valley_factor, begins)
    cuts = np.append(np.flatnonzero(begins), len(begins))
    long_enough = np.diff(cuts) >= limits.min_scans
    starts, ends = cuts[:-1][long_enough], cuts[1:][long_enough]
    first_scan = points.scan[starts]
    offset = np.concatenate(
        [[0], np.cumsum(points.scan[ends - 1] - first_scan + 1, dtype=np.int64)]
    )
    traces = Traces(
        scan_rt,
        np.zeros(len(starts)),
        np.zeros(len(starts), np.float32),
        first_scan,
        offset,
        np.zeros(offset[-1], np.float32),
    )
    _fill(traces, starts, ends, points, peaks)
    return traces._replace(intensity=stored_intensities(traces.intensity))


def _joined(scans: Sequence[Peaks]) -> Peaks:
    if any(len(scan.mobility) for scan in scans):
        scans = [
            scan if len(scan.mobility) else scan._replace(mobility=np.zeros_like(scan.mz))
            for scan in scans
        ]
    return Peaks(*(np.concatenate(column) for column in zip(*scans, strict=True)))


@lean_kernel
def _link(
    peaks: Peaks,
    scan_offset: NDArray[np.int64],
    limits: Limits,
    room: NDArray[np.void],
    chain: NDArray[np.int32],
) -> None:
    """Note each peak's chain. The open chains, in order of m/z, move between the halves of room."""
    before, after = room[: len(room) // 2], room[len(room) // 2 :]
    open_count = made = 0
    for scan in range(len(scan_offset) - 1):
        first, end = scan_offset[scan], scan_offset[scan + 1]
        _offer_peaks(peaks, first, end, before[:open_count], limits)
        for peak in range(first, end):
            chain[peak] = _NONE
        for place in range(open_count):
            taker = before[place]
            if taker.peak != _NONE:
                chain[taker.peak] = taker.id
                _extend(taker, peaks, taker.peak, scan)
        kept = place = 0
        for peak in range(first, end + 1):
            while place < open_count and (peak == end or before[place].mz <= peaks.mz[peak]):
                if scan - before[place].last_scan <= limits.max_missing_scans:
                    after[kept] = before[place]
                    kept += 1
                place += 1
            if peak < end and chain[peak] == _NONE:
                new = after[kept]
                new.id, new.mz, new.mobility, new.weight, new.points = made, 0.0, 0.0, 0.0, 0
                _extend(new, peaks, peak, scan)
                chain[peak] = made
                made += 1
                kept += 1
        before, after, open_count = after, before, kept


@inner_kernel
def _offer_peaks(peaks: Peaks, first: int, end: int, chains: np.ndarray, limits: Limits) -> None:
    """Each peak asks for its best chain, and each chain notes the best peak that asked."""
    lowest = 0
    for peak in range(first, end):
        mz = peaks.mz[peak]
        tolerance = mz_tolerance(limits, mz)
        while lowest < len(chains) and chains[lowest].mz < mz - tolerance:
            lowest += 1
        best, best_cost, place = _NONE, math.inf, lowest
        while place < len(chains) and chains[place].mz <= mz + tolerance:
            candidate = chains[place]
            off_mz, off_mobility = abs(candidate.mz - mz) / tolerance, 0.0
            if len(peaks.mobility):
                off_mobility = abs(candidate.mobility - peaks.mobility[peak]) / limits.mobility
            cost = off_mz + off_mobility + _YOUTH_COST / candidate.points
            if max(off_mz, off_mobility) <= 1 and cost < min(best_cost, candidate.cost):
                best, best_cost = place, cost
            place += 1
        if best != _NONE:
            chains[best].peak, chains[best].cost = peak, best_cost


@inner_kernel
def _extend(chain: np.record, peaks: Peaks, peak: int, scan: int) -> None:
    chain.weight += peaks.intensity[peak]
    share = peaks.intensity[peak] / chain.weight
    chain.mz += share * (peaks.mz[peak] - chain.mz)
    if len(peaks.mobility):
        chain.mobility += share * (peaks.mobility[peak] - chain.mobility)
    chain.points += 1
    chain.last_scan, chain.peak, chain.cost = scan, _NONE, math.inf


def _by_chain(
    chain: NDArray[np.int32], sizes: NDArray[np.int64], scan_offset: NDArray[np.int64], fewest: int
) -> Points:
    """A counting sort that leaves out the short chains."""
    short = sizes < fewest
    sizes[short] = 0
    place = np.cumsum(sizes)
    total = int(sizes.sum())
    place -= sizes
    offset = np.append(place[~short], total)
    place[short] = _NONE
    points = Points(offset, np.empty(total, np.int32), np.empty(total, np.int32))
    _distribute(chain, scan_offset, place, points)
    return points


@lean_kernel
def _distribute(
    chain: NDArray[np.int32],
    scan_offset: NDArray[np.int64],
    place: NDArray[np.int64],
    points: Points,
) -> None:
    for scan in range(len(scan_offset) - 1):
        for peak in range(scan_offset[scan], scan_offset[scan + 1]):
            point = place[chain[peak]]
            if point != _NONE:
                points.scan[point], points.peak[point] = scan, peak
                place[chain[peak]] += 1


@lean_kernel
def _mark_beginnings(
    points: Points, intensity: NDArray[np.float32], valley_factor: float, begins: NDArray[np.bool_]
) -> None:
    for chain in range(len(points.offset) - 1):
        first, end = points.offset[chain], points.offset[chain + 1]
        begins[first] = True
        if end - first > len(_SMOOTHING):
            _mark_valleys(intensity[first:end], valley_factor, begins[first:end])


@inner_kernel
def _mark_valleys(
    intensity: NDArray[np.float32], valley_factor: float, marks: NDArray[np.bool_]
) -> None:
    roughness = 0.0
    for at in range(1, len(intensity) - 1):
        middle = float(intensity[at])
        roughness += abs(math.log(intensity[at - 1] / middle * (intensity[at + 1] / middle)))
    factor = max(valley_factor, math.exp(_VALLEY_IN_ROUGHNESS * roughness / (len(intensity) - 2)))
    summit, valley, valley_at = 0.0, 0.0, 0
    for at in range(len(intensity)):
        height = smoothed(intensity, at)
        if min(summit, height) > factor * valley:
            marks[valley_at] = True
            summit = 0.0
        if height > summit:
            summit, valley = height, height
        elif height < valley:
            valley, valley_at = height, at


@inner_kernel
def smoothed(intensity: NDArray[np.float32], at: int) -> float:
    """A binomial mean of the points around this one, leaving out those that were not seen."""
    total = weights = 0.0
    for step in range(len(_SMOOTHING)):
        near = at + step - len(_SMOOTHING) // 2
        if 0 <= near < len(intensity) and intensity[near] > 0:
            total += _SMOOTHING[step] * intensity[near]
            weights += _SMOOTHING[step]
    return total / weights if weights else 0.0


@lean_kernel
def _fill(
    traces: Traces,
    starts: NDArray[np.int64],
    ends: NDArray[np.int64],
    points: Points,
    peaks: Peaks,
) -> None:
    for trace in range(len(starts)):
        area = mz = mobility = 0.0
        origin = traces.offset[trace] - traces.first_scan[trace]
        for point in range(starts[trace], ends[trace]):
            peak = points.peak[point]
            weight = np.float64(peaks.intensity[peak])
            traces.intensity[origin + points.scan[point]] = weight
            area += weight
            mz += weight * peaks.mz[peak]
            if len(peaks.mobility):
                mobility += weight * peaks.mobility[peak]
        traces.mz[trace], traces.mobility[trace] = mz / area, mobility / area
