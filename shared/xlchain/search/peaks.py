"""From measured peaks to neutral masses with a rank and a weight.

A peak with an isotope pattern has one reading, at its charge. A peak without one has a reading at
each charge that the precursor allows. The Andromeda score uses only the lowest of these; the
evidence weighs each by how well its charge suits its mass.
"""

import math

import numpy as np

from xlchain.chemistry.masses import AMMONIA, PROTON, WATER
from xlchain.kernels import inlined, inner_kernel, kernel
from xlchain.search.records import (
    ANY_CARRIER,
    FREE,
    INTACT,
    PEAK,
    SIGNATURE,
    STUB,
    UNSCORED,
    Array,
    Batch,
    Record,
)
from xlchain.spectra.deisotope import ISOTOPE, deisotope, rank_locally

WINDOW = 100.0
"""The Andromeda score ranks a peak among those in this many daltons around it."""
MAX_READINGS = 4
_DEEPEST_RANK = 30
_MIDDLE_RANK, _RANK_POWER = 4.0, -0.3
_WITH_PATTERN, _CHARGED_WITHOUT_PATTERN = 2.2, 0.45
_CHARGE_SHARE, _ETD_CHARGE_SHARE = 0.8, 0.5
"""A fragment's usual charge, over its share by mass of the precursor's."""
_TOO_HIGH_CHARGE, _TOO_LOW_CHARGE, _ANY_CHARGE = 0.6, 1.5, 0.03
_RECORDING_MARGIN = 10.0
_BAND_AT_ZERO, _BAND_PER_DALTON = 0.06, 0.00015
"""Peptide masses crowd into a band of this width in each dalton, where chance matches are likelier."""


@kernel
def prepare(batch: Batch, kinds: Array) -> Array:
    """The readings of all scans; each scan's record is given its range of them."""
    size = len(batch.mz)
    readings = MAX_READINGS
    for kind in kinds:
        readings = max(readings, kind.scored_charges)
    peaks = np.empty(size * readings + 1, PEAK)
    charge, intensity = np.zeros(size, np.int64), batch.intensity.copy()
    numbers, ranks = np.empty((2, len(peaks))), np.empty((3, len(peaks)), np.int64)
    count = 0
    for precursor in batch.precursors:
        guesses = batch.guesses[precursor.first_guess : precursor.end_guess]
        for scan in batch.scans[precursor.first_scan : precursor.end_scan]:
            kind, raw = kinds[scan.kind], slice(scan.first_raw, scan.end_raw)
            if kind.resolves_isotopes:
                tolerance = kind.ppm / 2 + kind.daltons / 2 / batch.mz[scan.end_raw - 1]
                deisotope(
                    batch.mz[raw], intensity[raw], tolerance, _top_charge(guesses), charge[raw]
                )
            scan.first_peak = count
            count = _read(
                batch, scan, kind, guesses, (intensity, charge, numbers, ranks), peaks, count
            )
            scan.end_peak = count
            _rank(peaks[scan.first_peak : count], kind, numbers, ranks)
    return peaks[:count]


@inlined
def _top_charge(guesses: Array) -> int:
    top = 1
    for guess in guesses:
        top = max(top, guess.charge)
    return top


@inner_kernel
def _read(
    batch: Batch,
    scan: Record,
    kind: Record,
    guesses: Array,
    work: tuple[Array, Array, Array, Array],
    peaks: Array,
    count: int,
) -> int:
    """Appends a scan's readings in order of mass, merging those of each charge."""
    intensity, charge, numbers, ranks = work
    kept = 0
    for i in range(scan.first_raw, scan.end_raw):
        if charge[i] != ISOTOPE:
            numbers[0, kept], numbers[1, kept], ranks[1, kept] = batch.mz[i], intensity[i], i
            kept += 1
    rank_locally(numbers[0, :kept], numbers[1, :kept], WINDOW / 2, ranks[0], ranks[2])
    top, heaviest = _top_charge(guesses), 0.0
    for guess in guesses:
        heaviest = max(heaviest, guess.mass)
    first, covered = count, 0.0
    for z in range(1, top + 1):
        is_tried = z == 1 or z <= min(top - 1, max(MAX_READINGS, kind.scored_charges))
        for j in range(kept):
            i, mz = ranks[1, j], numbers[0, j]
            mass = (mz - PROTON) * z
            tolerance = z * (kind.daltons + kind.ppm * mz)
            is_read = charge[i] == z or (charge[i] == 0 and is_tried)
            if not is_read or ranks[0, j] > _DEEPEST_RANK or not 0 < mass < heaviest + WATER:
                continue
            carriers = _carriers(batch.label_hint[i], z)
            if not carriers or (not kind.is_ms3 and _is_precursor(mass, tolerance, guesses)):
                continue
            peak = peaks[count]
            peak.mass, peak.tolerance, peak.intensity = mass, tolerance, intensity[i]
            peak.origin, peak.charge, peak.carriers = i, z, carriers
            peak.has_isotopes = charge[i] == z
            peak.rank = 0 if charge[i] == z or z <= kind.scored_charges else UNSCORED
            peak.spread = z * math.hypot(kind.spread_daltons, kind.spread_ppm * mz)
            peak.local_rank = ranks[0, j]
            peak.weight = _weight(peak, kind, ranks[2, j], top * mass / heaviest)
            count += 1
            if charge[i] == z or z == 1:
                scan.total_intensity += intensity[i]
                covered += 2 * tolerance / z
    scan.mz_range = max(WINDOW, batch.mz[scan.end_raw - 1] - batch.mz[scan.first_raw])
    scan.lowest_mass = batch.mz[scan.first_raw] - _RECORDING_MARGIN
    scan.covered_share = min(1.0, covered / scan.mz_range)
    _sort_by_mass(peaks[first : count + 1])
    return count


@inlined
def _carriers(hint: int, z: int) -> int:
    if not hint:
        return ANY_CARRIER
    carriers = (FREE if hint & 1 else 0) | (INTACT if hint >> z & 1 else 0)
    return carriers and carriers | STUB | SIGNATURE


@inlined
def _is_precursor(mass: float, tolerance: float, guesses: Array) -> bool:
    """What is left of the precursor says nothing about its sequence."""
    found = False
    for guess in guesses:
        for loss in (0.0, WATER, AMMONIA):
            found |= abs(guess.mass - loss - mass) <= tolerance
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
    return weight * (peak.local_rank / _MIDDLE_RANK) ** _RANK_POWER * spacing * band


@inner_kernel
def _sort_by_mass(peaks: Array) -> None:
    """Shell sort, which needs no memory but the array's last item, a spare."""
    count, gap = len(peaks) - 1, 1
    while gap < count // 3:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            if peaks[i - gap].mass > peaks[i].mass:
                peaks[count] = peaks[i]
                j = i
                while j >= gap and peaks[j - gap].mass > peaks[count].mass:
                    peaks[j] = peaks[j - gap]
                    j -= gap
                peaks[j] = peaks[count]
        gap //= 3


@inner_kernel
def _rank(peaks: Array, kind: Record, numbers: Array, ranks: Array) -> None:
    """Gives the readings that the Andromeda score uses their rank among each other."""
    scored = 0
    for i in range(len(peaks)):
        if peaks[i].rank != UNSCORED:
            numbers[0, scored], numbers[1, scored] = peaks[i].mass, peaks[i].intensity
            ranks[1, scored] = i
            scored += 1
    rank_locally(numbers[0, :scored], numbers[1, :scored], WINDOW / 2, ranks[0], ranks[2])
    for j in range(scored):
        peaks[ranks[1, j]].rank = ranks[0, j] if ranks[0, j] <= kind.max_rank else UNSCORED
