"""From traces to isotope patterns.

The strongest free trace is the seed. For each charge, the traces that elute with it at isotope
spacing form a ladder, and averagine is fitted to it (`pattern_fit`). The best fit takes its traces,
over the seed's time, and with them the loose pieces at the same m/z, which would otherwise make a
second feature an isotope off.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.isotopes import MEAN_ISOTOPE_STEP
from xlchain.chemistry.masses import PROTON
from xlchain.formats.features.feature_map import Traces
from xlchain.kernels import inlined, inner_kernel, lean_kernel
from xlchain.ms1.pattern_fit import (
    EMPTY,
    ISOTOPES,
    RUNG,
    RUNGS,
    SEED_RUNG,
    Fit,
    Shapes,
    best_fit,
    heights,
    labels_overlap,
    make_shapes,
    pattern_length,
)
from xlchain.ms1.trace_index import (
    Limits,
    TraceIndex,
    areas,
    end_scans,
    entries_near,
    index_traces,
    isotope_window,
)
from xlchain.ms1.tracing import smoothed

PATTERN = np.dtype(
    [
        *(("mz", "f8"), ("mobility", "f8"), ("intensity", "f8"), ("heavy_intensity", "f8")),
        *(("score", "f8"), ("charge", "i8"), ("isotopes", "i8")),
        *(("first_scan", "i8"), ("apex_scan", "i8"), ("last_scan", "i8")),
    ]
)
"""`heavy_intensity` is that of a heavy twin whose pattern overlaps this one, else zero."""

_APEX_MARGIN_SCANS = 4
_MOST_EMPTY_RUNGS = 2
_BASE_EVIDENCE = 1.5
_MOST_TELLING_POINTS = 12
_UNLIKENESS_COST = 5.0
_EDGE_OF_WINDOW_COST = 3.0
_POINT_NOISE = 0.25
"""The relative error of the ratio of two peaks in one scan."""
_CHARGE_COST = 0.04
"""Times the charge squared. High charges are rare, and have chance neighbours as often."""
_SURROUNDINGS = 1.0
"""A trace is compared with the seed up to this many of the seed's lengths beyond it. Farther off it
may be another ion's, or the background on which the isotope peak stands."""
_MOSTLY = 0.7
_TOO_TALL = 2.5
"""A trace this many times its expected height, plus some of the seed's, is another ion's."""
_SLACK_OF_SEED = 0.1


class _Pool(NamedTuple):
    """The traces, with the range of scans in which each is still free."""

    mz: NDArray[np.float64]
    mobility: NDArray[np.float32]
    intensity: NDArray[np.float32]
    origin: NDArray[np.int64]
    """Where the trace's scan 0 would stand in `intensity`."""
    first: NDArray[np.int64]
    end: NDArray[np.int64]


class _Seed(NamedTuple):
    trace: int
    first: int
    apex: int
    end: int
    height: float


def assemble_patterns(traces: Traces, limits: Limits, label_shift: float) -> NDArray[np.void]:
    """Records of the type PATTERN."""
    first = traces.first_scan.astype(np.int64)
    origin = traces.offset[:-1] - first
    pool = _Pool(traces.mz, traces.mobility, traces.intensity, origin, first, end_scans(traces))
    found = np.zeros(len(traces.mz), PATTERN)
    count = _assemble(
        (pool, index_traces(traces, _APEX_MARGIN_SCANS), limits, make_shapes(label_shift)),
        np.argsort(-areas(traces), kind="stable"),
        np.zeros((2, RUNGS), RUNG),
        found,
    )
    # In order of time, which later sorting is quick on.
    return found[:count][np.argsort(found["apex_scan"][:count], kind="stable")]


_Context = tuple[_Pool, TraceIndex, Limits, Shapes]


@lean_kernel
def _assemble(context: _Context, order: np.ndarray, ladders: np.ndarray, found: np.ndarray) -> int:
    pool, _, limits, shapes = context
    ladder, best_ladder = ladders[0], ladders[1]
    count = 0
    for trace in order:
        if pool.first[trace] >= pool.end[trace]:
            continue
        seed = _seed(pool, trace)
        best, best_charge = Fit(-math.inf, -math.inf, 0, 0, 0.0, 0.0), 0
        for charge in range(limits.min_charge, limits.max_charge + 1):
            if not seed.height or not _has_neighbour(context, seed, charge):
                continue
            floor = _climb(context, seed, charge, ladder)
            if floor:
                fit = best_fit(ladder, shapes, (pool.mz[seed.trace] - PROTON) * charge, floor)
                # Half of a pattern fits half its charge all too well, so support counts too.
                if fit.score + fit.support > best.score + best.support:
                    best, best_charge, ladder, best_ladder = fit, charge, best_ladder, ladder
        support = best.support - _CHARGE_COST * best_charge**2
        if support >= limits.min_score:
            found[count].charge, found[count].score = best_charge, support
            _take(context, seed, best_ladder, best, found[count])
            count += 1
    return count


@inlined
def _free_points(pool: _Pool, trace: int) -> slice:
    return slice(pool.origin[trace] + pool.first[trace], pool.origin[trace] + pool.end[trace])


@inner_kernel
def _seed(pool: _Pool, trace: int) -> _Seed:
    profile = pool.intensity[_free_points(pool, trace)]
    apex, height = 0, 0.0
    for at in range(len(profile)):
        if profile[at] > height and smoothed(profile, at) > height:
            apex, height = at, smoothed(profile, at)
    return _Seed(trace, pool.first[trace], pool.first[trace] + apex, pool.end[trace], height)


@inlined
def _window(context: _Context, seed: _Seed, steps: int, charge: int) -> tuple[float, float]:
    pool, _, limits, shapes = context
    centre, tolerance = isotope_window(limits, pool.mz[seed.trace], steps, charge)
    if shapes.label_steps and labels_overlap(shapes, centre * charge):
        tolerance += abs(_label_excess(shapes)) / charge
    return centre, tolerance


@inlined
def _label_excess(shapes: Shapes) -> float:
    return shapes.label_shift - shapes.label_steps * MEAN_ISOTOPE_STEP


@inlined
def _is_with(pool: _Pool, seed: _Seed, trace: int, limits: Limits) -> bool:
    return (
        max(pool.first[trace], seed.first) < min(pool.end[trace], seed.end)
        and abs(pool.mobility[trace] - pool.mobility[seed.trace]) <= limits.mobility
    )


@inlined
def _has_neighbour(context: _Context, seed: _Seed, charge: int) -> bool:
    """Most seeds are noise, and this spares them the ladder."""
    pool, index, limits, _ = context
    for steps in range(-1, 2, 2):
        centre, tolerance = _window(context, seed, steps, charge)
        low, high = entries_near(index, seed.apex, centre, tolerance)
        for entry in range(low, high):
            if _is_with(pool, seed, index.trace[entry], limits):
                return True
    return False


@inner_kernel
def _climb(context: _Context, seed: _Seed, charge: int, ladder: np.ndarray) -> float:
    """Fill the ladder. Gives the lowest point on it over the seed's apex; 0 for a lone seed."""
    pool, index, limits, _ = context
    for place in range(RUNGS):
        ladder[place].trace = EMPTY
    own = ladder[SEED_RUNG]
    own.trace, own.ratio, own.evidence, own.noise = seed.trace, 1.0, 0.0, 0.0
    floor = _lowest(pool, seed.trace)
    for direction in range(-1, 2, 2):
        steps, last_filled = direction, 0
        while abs(steps) < ISOTOPES and abs(steps - last_filled) <= _MOST_EMPTY_RUNGS:
            rung = ladder[SEED_RUNG + steps]
            centre, tolerance = _window(context, seed, steps, charge)
            low, high = entries_near(index, seed.apex, centre, tolerance)
            for entry in range(low, high):
                trace = index.trace[entry]
                if trace != seed.trace and _is_with(pool, seed, trace, limits):
                    off = (index.mz[entry] - centre) / tolerance
                    _try_rung(pool, seed, trace, off, limits.min_cosine, rung)
            if rung.trace != EMPTY:
                floor, last_filled = min(floor, _lowest(pool, rung.trace)), steps
            steps += direction
    is_lone = ladder[SEED_RUNG - 1].trace == EMPTY and ladder[SEED_RUNG + 1].trace == EMPTY
    return 0.0 if is_lone else floor / seed.height


@inner_kernel
def _lowest(pool: _Pool, trace: int) -> float:
    lowest = math.inf
    for intensity in pool.intensity[_free_points(pool, trace)]:
        if 0 < intensity < lowest:
            lowest = intensity
    return lowest


@inner_kernel
def _try_rung(
    pool: _Pool, seed: _Seed, trace: int, off_mz: float, min_cosine: float, rung: Any
) -> None:
    """Put the trace on the rung if it elutes with the seed, and better than the one there."""
    shared, own_sum, seed_sum, cross, own_square, seed_square = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    reach = int(_SURROUNDINGS * (seed.end - seed.first))
    first, end = max(pool.first[trace], seed.first - reach), min(pool.end[trace], seed.end + reach)
    for scan in range(first, end):
        own = np.float64(pool.intensity[pool.origin[trace] + scan])
        if not seed.first <= scan < seed.end:
            own_square += own * own
            continue
        seeds = np.float64(pool.intensity[pool.origin[seed.trace] + scan])
        if own and seeds:
            shared, own_sum, seed_sum = shared + 1, own_sum + own, seed_sum + seeds
            cross += own * seeds
            own_square += own * own
            seed_square += seeds * seeds
    if not shared:
        return
    # Beyond a weak trace's ends, the seed speaks against it only where it should have been seen.
    ratio, floor = own_sum / seed_sum, _lowest(pool, trace)
    for scan in range(seed.first, seed.end):
        seeds = np.float64(pool.intensity[pool.origin[seed.trace] + scan])
        if not pool.first[trace] <= scan < pool.end[trace] and seeds * ratio > floor:
            seed_square += seeds * seeds
    cosine = cross / math.sqrt(own_square * seed_square)
    evidence = _BASE_EVIDENCE + math.log(min(shared, _MOST_TELLING_POINTS))
    evidence -= _UNLIKENESS_COST * (1 - cosine) + _EDGE_OF_WINDOW_COST * off_mz**2
    if cosine >= min_cosine and (rung.trace == EMPTY or evidence > rung.evidence):
        rung.trace, rung.ratio, rung.evidence = trace, ratio, evidence
        rung.noise = _POINT_NOISE / math.sqrt(shared)


@inner_kernel
def _take(context: _Context, seed: _Seed, ladder: np.ndarray, fit: Fit, found: np.record) -> None:
    """Describe the pattern, and take its traces out of the pool."""
    pool, index, limits, shapes = context
    found.first_scan, found.apex_scan, found.last_scan = seed.first, seed.apex, seed.end - 1
    weights = 0.0
    for isotope in range(pattern_length(shapes, fit)):
        rung = ladder[fit.mono_rung + isotope]
        light, heavy = heights(shapes, fit, isotope)
        if not light + heavy:
            continue
        most = _TOO_TALL * (light + heavy) + _SLACK_OF_SEED
        if rung.trace != EMPTY and (rung.ratio <= most or rung.trace == seed.trace):
            area, heavy_share = _claim(pool, rung.trace, seed, found), heavy / (light + heavy)
            found.intensity += area * (1 - heavy_share)
            found.heavy_intensity += area * heavy_share
            found.isotopes += 1
            # The farther a peak is from the monoisotopic one, the more its m/z depends on sulphur.
            weight = area / (1 + isotope)
            above = isotope * MEAN_ISOTOPE_STEP + heavy_share * _label_excess(shapes)
            found.mz += weight * (pool.mz[rung.trace] - above / found.charge)
            found.mobility += weight * pool.mobility[rung.trace]
            weights += weight
        steps = fit.mono_rung + isotope - SEED_RUNG
        centre, tolerance = _window(context, seed, steps, found.charge)
        low, high = entries_near(index, seed.apex, centre, tolerance)
        for entry in range(low, high):
            piece = index.trace[entry]
            if _is_with(pool, seed, piece, limits) and _is_loose_piece(pool, seed, piece, most):
                pool.end[piece] = pool.first[piece]
    found.mz /= weights
    found.mobility /= weights


@inner_kernel
def _is_loose_piece(pool: _Pool, seed: _Seed, trace: int, most_ratio: float) -> bool:
    """Whether the trace lies mostly in the seed's time, and is no taller than its place allows."""
    first, end = max(seed.first, pool.first[trace]), min(seed.end, pool.end[trace])
    inside = _area(pool, trace, first, end)
    if inside < _MOSTLY * _area(pool, trace, pool.first[trace], pool.end[trace]):
        return False
    seeds = 0.0
    for scan in range(first, end):
        seeds += pool.intensity[pool.origin[seed.trace] + scan]
    return inside <= most_ratio * seeds


@inner_kernel
def _claim(pool: _Pool, trace: int, seed: _Seed, found: np.record) -> float:
    """Take the trace, or only the seed's scans if much lies outside. Gives the area taken."""
    first, end = pool.first[trace], pool.end[trace]
    before, after = _area(pool, trace, first, seed.first), _area(pool, trace, seed.end, end)
    inside = _area(pool, trace, seed.first, seed.end)
    if inside >= _MOSTLY * (before + inside + after):
        found.first_scan = min(found.first_scan, first)
        found.last_scan = max(found.last_scan, end - 1)
        pool.end[trace] = first
        return before + inside + after
    if before > after:
        pool.end[trace] = seed.first
    else:
        pool.first[trace] = seed.end
    return inside


@inner_kernel
def _area(pool: _Pool, trace: int, first: int, end: int) -> float:
    """The sum of the trace's free points in these scans, with straight lines across its gaps."""
    area, previous, missed = 0.0, 0.0, 0
    for scan in range(max(first, pool.first[trace]), min(end, pool.end[trace])):
        intensity = pool.intensity[pool.origin[trace] + scan]
        if intensity:
            area += intensity + missed * (previous + intensity) / 2
            previous, missed = intensity, 0
        else:
            missed += 1
    return area
