"""From measured peaks to neutral masses with a rank and a weight.

A peak with an isotope pattern has one reading, at its charge. A peak without one has a reading at
each charge that the precursor allows. The Andromeda score uses only the lowest of these; the
evidence weighs each by how well its charge suits its mass.
"""

import math
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.masses import AMMONIA, PROTON, WATER
from xlchain.kernels import Array, Record, inlined, inner_kernel, lean_kernel, record_type
from xlchain.search.limits import MAX_PEAKS, MAX_RANK
from xlchain.search.queries.batches import Batch
from xlchain.search.queries.scan_kinds import TYPICAL_MZ
from xlchain.spectra.deisotope import ISOTOPE, deisotope, rank_locally

UNSCORED, NO_PEAK = MAX_RANK + 1, MAX_RANK + 2
"""Ranks of a peak that only the evidence uses, and of none at all."""
FREE, INTACT, STUB, SIGNATURE = 1, 2, 4, 8
"""What a fragment carries: no link, the whole link, a stub; or it is a whole peptide and a stub."""
ANY_CARRIER = FREE | INTACT | STUB | SIGNATURE

PEAK = record_type(  # one reading of a measured peak, at one charge
    ("mass", "f8"),
    ("tolerance", "f8"),
    ("intensity", "f8"),
    ("weight", "f8"),  # in Da: the stretch of mass that a random ion would have to hit
    ("spread", "f8"),
    ("origin", "i4"),  # the measured peak, within the batch
    ("rank", "i1"),  # the Andromeda score's
    ("local_rank", "i1"),  # among the measured peaks near it
    ("neighbours", "i1"),  # how many those are
    ("height_class", "i1"),  # the binary logarithm of its rank in the whole scan
    ("charge", "i1"),
    ("carriers", "i1"),  # those that it may stand for
    ("has_isotopes", "?"),
)

WINDOW = 100.0
"""The Andromeda score ranks a peak among those in this many daltons around it."""
MAX_READINGS = 4
_DEEPEST_RANK = 30
_BY_RANK = (np.maximum(np.arange(_DEEPEST_RANK + 1), 1) / 4) ** -0.3
_WITH_PATTERN, _CHARGED_WITHOUT_PATTERN = 2.2, 0.45
_CHARGE_SHARE, _ETD_CHARGE_SHARE = 0.8, 0.5
"""A fragment's usual charge, over its share by mass of the precursor's."""
_TOO_HIGH_CHARGE, _TOO_LOW_CHARGE, _ANY_CHARGE = 0.6, 1.5, 0.03
_TYPICAL_OVER_FAINT, _LEAST_SPREAD, _MOST_SPREAD = 3.0, 0.4, 2.2
"""From the errors of matched ions in four public Orbitrap sets."""
_HEIGHT_STEPS, _STEPS_PER_DOUBLING, _FAINT_STEP = 192, 8, 32
_HEIGHT_CLASS = np.log2(np.arange(129).clip(1)).astype(np.int8)
_RECORDING_MARGIN = 10.0
_BAND_AT_ZERO, _BAND_PER_DALTON = 0.06, 0.00015
"""Peptide masses crowd into a band of this width in each dalton, and so match more by chance."""


class _Work(NamedTuple):
    """Scratch arrays. The first two are by measured peak, and the others by peak that is kept."""

    summed: Array
    charge: Array
    place: Array
    height: Array
    source: Array
    rank: Array
    crowd: Array
    step: Array
    """Of its height, on a logarithmic scale."""
    taller: Array
    """By step: the peaks on it or above."""
    cursor: Array
    """By charge: the next kept peak to be read at it."""


def read_peaks(batch: Batch, kinds: Array) -> Array:
    """The readings of all scans; each scan's record is given its range of them."""
    readings = max(MAX_READINGS, kinds["scored_charges"].max())
    peaks, most = np.empty(len(batch.mz) * readings, PEAK), MAX_PEAKS * readings
    work = _Work(
        *(batch.intensity.copy(), np.zeros(len(batch.mz), np.int64)),
        *np.empty((2, most)),
        *np.empty((6, most), np.int64),
    )
    return peaks[: _read_all(batch, kinds, work, peaks)]


@lean_kernel
def _read_all(batch: Batch, kinds: Array, work: _Work, peaks: Array) -> int:
    count = 0
    for precursor in batch.precursors:
        hypotheses = batch.hypotheses[precursor.first_hypothesis : precursor.end_hypothesis]
        top = _highest_charge(hypotheses)
        for scan in batch.scans[precursor.first_scan : precursor.end_scan]:
            kind, raw = kinds[scan.kind], slice(scan.first_raw, scan.end_raw)
            lowest, highest = batch.mz[scan.first_raw], batch.mz[scan.end_raw - 1]
            scan.lowest_mass, scan.mz_range = (
                lowest - _RECORDING_MARGIN,
                max(WINDOW, highest - lowest),
            )
            if kind.resolves_isotopes:
                tolerance = (kind.ppm + kind.daltons / highest) / 2
                deisotope(batch.mz[raw], work.summed[raw], tolerance, top, work.charge[raw])
            scan.first_peak = count
            count += _read(batch, scan, kind, hypotheses, work, peaks[count:])
            scan.end_peak = count
            _rank(peaks[scan.first_peak : count], kind, work)
    return count


@inner_kernel
def _read(
    batch: Batch, scan: Record, kind: Record, hypotheses: Array, work: _Work, peaks: Array
) -> int:
    """Writes a scan's readings in order of mass, by merging those at each charge."""
    top = _highest_charge(hypotheses)
    kept = count = 0
    for i in range(scan.first_raw, scan.end_raw):
        if work.charge[i] != ISOTOPE:
            work.place[kept], work.height[kept], work.source[kept] = batch.mz[i], work.summed[i], i
            kept += 1
    rank_locally(work.place[:kept], work.height, WINDOW / 2, work.rank, work.crowd)
    faint = _harmonic_mean(work.height[:kept])
    _count_taller(work, kept, faint)
    heaviest, most_tried = 0.0, max(1, min(top - 1, max(MAX_READINGS, kind.scored_charges)))
    for hypothesis in hypotheses:
        heaviest = max(heaviest, hypothesis.mass)
    for z in range(1, top + 1):
        work.cursor[z] = _next_reading(work, 0, kept, z, most_tried)
    scan.total_intensity = covered = 0.0
    while True:
        z, mass = 0, heaviest + WATER
        for tried in range(1, top + 1):
            if (
                work.cursor[tried] < kept
                and (work.place[work.cursor[tried]] - PROTON) * tried < mass
            ):
                z, mass = tried, (work.place[work.cursor[tried]] - PROTON) * tried
        if not z:
            scan.covered_share = min(1.0, covered / scan.mz_range)
            return count
        j, peak = work.cursor[z], peaks[count]
        work.cursor[z] = _next_reading(work, j + 1, kept, z, most_tried)
        peak.mass, peak.charge, peak.origin = mass, z, work.source[j]
        peak.tolerance = z * (kind.daltons + kind.ppm * work.place[j])
        peak.carriers = _carriers(batch.label_hint[peak.origin], z)
        if mass <= 0 or not peak.carriers or (not kind.is_ms3 and _is_precursor(peak, hypotheses)):
            continue
        peak.intensity, peak.local_rank = work.height[j], work.rank[j]
        peak.neighbours = min(work.crowd[j], _DEEPEST_RANK)
        peak.height_class = _HEIGHT_CLASS[min(work.taller[work.step[j]], len(_HEIGHT_CLASS) - 1)]
        peak.has_isotopes = work.charge[peak.origin] == z
        peak.rank = 0 if peak.has_isotopes or z <= kind.scored_charges else UNSCORED
        peak.spread = z * (kind.spread_daltons + kind.spread_ppm * work.place[j])
        if kind.resolves_isotopes:
            peak.spread *= _relative_spread(work.place[j], peak.intensity / faint)
        peak.weight = _weight(peak, kind, work.crowd[j], top * mass / heaviest)
        count += 1
        if peak.has_isotopes or z == 1:
            scan.total_intensity += peak.intensity
            covered += 2 * peak.tolerance / z


@inlined
def _highest_charge(hypotheses: Array) -> int:
    top = 1
    for hypothesis in hypotheses:
        top = max(top, hypothesis.charge)
    return top


@inlined
def _harmonic_mean(heights: Array) -> float:
    """The height of a faint peak, as the many faint ones rule this mean."""
    total = 0.0
    for height in heights:
        total += 1 / height
    return len(heights) / total


@inlined
def _count_taller(work: _Work, kept: int, faint: float) -> None:
    """Ranks the peaks roughly, without sorting them."""
    for step in range(_HEIGHT_STEPS):
        work.taller[step] = 0
    for j in range(kept):
        step = int(_STEPS_PER_DOUBLING * math.log2(work.height[j] / faint)) + _FAINT_STEP
        work.step[j] = min(max(step, 0), _HEIGHT_STEPS - 1)
        work.taller[work.step[j]] += 1
    for step in range(_HEIGHT_STEPS - 2, -1, -1):
        work.taller[step] += work.taller[step + 1]


@inlined
def _relative_spread(mz: float, over_faint: float) -> float:
    """Errors in ppm grow with the root of the m/z, and fall with that of the intensity."""
    spread = math.sqrt(mz / TYPICAL_MZ * _TYPICAL_OVER_FAINT / over_faint)
    return min(max(spread, _LEAST_SPREAD), _MOST_SPREAD)


@inlined
def _next_reading(work: _Work, j: int, kept: int, z: int, most_tried: int) -> int:
    while j < kept:
        charge = work.charge[work.source[j]]
        if (charge == z or (charge == 0 and z <= most_tried)) and work.rank[j] <= _DEEPEST_RANK:
            break
        j += 1
    return j


@inlined
def _carriers(hint: int, z: int) -> int:
    if not hint:
        return ANY_CARRIER
    carriers = (FREE if hint & 1 else 0) | (INTACT if hint >> z & 1 else 0)
    return carriers and carriers | STUB | SIGNATURE


@inlined
def _is_precursor(peak: Record, hypotheses: Array) -> bool:
    """What is left of the precursor says nothing about its sequence."""
    found = False
    for hypothesis in hypotheses:
        for loss in (0.0, WATER, AMMONIA):
            found |= abs(hypothesis.mass - loss - peak.mass) <= peak.tolerance
    return found


@inlined
def _weight(peak: Record, kind: Record, crowd: int, even_charge: float) -> float:
    """The mass between peaks as likely as this one, in the bands where peptide fragments lie."""
    usual = even_charge * (_ETD_CHARGE_SHARE if kind.is_etd else _CHARGE_SHARE)
    misfit = peak.charge - max(1.0, usual)
    weight = _ANY_CHARGE + math.exp(
        -misfit * misfit * (_TOO_HIGH_CHARGE if misfit > 0 else _TOO_LOW_CHARGE)
    )
    if peak.has_isotopes:
        weight *= _WITH_PATTERN
    elif peak.charge > 1 and kind.resolves_isotopes:
        weight *= _CHARGED_WITHOUT_PATTERN
    band = min(1.0, _BAND_AT_ZERO + _BAND_PER_DALTON * peak.mass + 2 * peak.spread)
    spacing = WINDOW / (min(crowd, _DEEPEST_RANK) + 1)
    return weight * _BY_RANK[peak.local_rank] * spacing * band


@inner_kernel
def _rank(peaks: Array, kind: Record, work: _Work) -> None:
    """Gives the readings that the Andromeda score uses their rank among each other."""
    scored = 0
    for i, peak in enumerate(peaks):
        if peak.rank != UNSCORED:
            work.place[scored], work.height[scored], work.source[scored] = (
                peak.mass,
                peak.intensity,
                i,
            )
            scored += 1
    rank_locally(work.place[:scored], work.height, WINDOW / 2, work.rank, work.crowd)
    for j in range(scored):
        peaks[work.source[j]].rank = work.rank[j] if work.rank[j] <= kind.max_rank else UNSCORED
