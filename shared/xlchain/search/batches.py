"""Packing precursors into the flat arrays that the kernels take."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlchain.formats.features import Feature
from xlchain.search.guesses import Guess, guess_masses
from xlchain.search.limits import MAX_PEAKS
from xlchain.search.merging import label_hints, summed
from xlchain.search.precursors import Group
from xlchain.search.records import GUESS, PRECURSOR, SCAN, Array, Batch
from xlchain.search.scan_kinds import KINDS, is_coarse, kind_number, tolerance_of
from xlchain.search.settings import SearchSettings
from xlchain.spectra.charge_check import outweighs_precursor
from xlchain.spectra.spectrum import Spectrum

_UNFILLED = (0, 0, 0.0, 0.0, 0.0, 0.0)


class Origin(NamedTuple):
    """What a precursor's row says besides its match."""

    spectrum_id: str
    scan: int | None
    spectrum_index: int
    other_spectra: list[str]
    mz: float
    rt_seconds: float | None
    mobility: float | None
    feature: Feature | None


class Ready(NamedTuple):
    """One precursor, ready to be packed."""

    origin: Origin
    guesses: list[Guess]
    scans: list[tuple[Array, Array, Array | None, int, float, int]]
    """m/z, intensity, label hints, kind, and the isolated m/z and charge."""
    light_only: bool


def make_ready(group: Group, settings: SearchSettings) -> Ready | None:
    """None for a precursor that has no allowed charge, or none of the scans asked for."""
    first = group.scans[0]
    assert first.precursor
    doubt = settings.spectra.check_charge and _is_charge_too_low(first, settings)
    guesses = guess_masses(first.precursor, group.feature, settings.spectra, doubt)
    only_ms3 = settings.cleavage and settings.cleavage.ms3_only
    scans = [
        _scan(spectrum, group, settings)
        for spectrum in group.scans
        if spectrum.ms_level > 2 or not only_ms3
    ]
    if not guesses or not scans:
        return None
    others = [spectrum.id for spectrum in group.spectra()[1:]]
    origin = Origin(
        *(first.id, first.scan, first.index, others),
        *(first.precursor.mz, first.rt_seconds, first.mobility, group.feature),
    )
    return Ready(origin, guesses, scans, group.twin is not None)


def _is_charge_too_low(spectrum: Spectrum, settings: SearchSettings) -> bool:
    ion = spectrum.precursor
    if (
        not ion
        or not ion.charges
        or is_coarse(tolerance_of(KINDS[kind_number(spectrum)], settings))
    ):
        return False
    return outweighs_precursor(spectrum.mz, spectrum.intensity, ion.mz, max(ion.charges))


def _scan(
    spectrum: Spectrum, group: Group, settings: SearchSettings
) -> tuple[Array, Array, Array | None, int, float, int]:
    assert spectrum.precursor
    kind, hints = kind_number(spectrum), None
    mz, intensity = spectrum.mz, spectrum.intensity
    if spectrum is group.scans[0] and (group.repeats or group.twin):
        tolerance = tolerance_of(KINDS[kind], settings)
        mz, intensity = summed([spectrum, *group.repeats], tolerance)
        if group.twin and group.feature and group.twin.feature:
            heavy_mz, _ = summed([group.twin.scans[0], *group.twin.repeats], tolerance)
            shift, charge = group.twin.feature.mass - group.feature.mass, group.feature.charge
            hints, intensity = label_hints((mz, intensity), heavy_mz, shift, charge, tolerance)
    if len(mz) > MAX_PEAKS:
        kept = np.sort(np.argsort(-intensity, kind="stable")[:MAX_PEAKS])
        mz, intensity, hints = mz[kept], intensity[kept], None if hints is None else hints[kept]
    charges = spectrum.precursor.charges
    return mz, intensity, hints, kind, spectrum.precursor.mz, charges[0] if len(charges) == 1 else 0


def pack(precursors: Sequence[Ready]) -> tuple[Batch, list[Origin]]:
    records, scan_records = [], []
    guesses: list[Guess] = []
    scans = [scan for each in precursors for scan in each.scans]
    hints = np.zeros(sum(len(scan[0]) for scan in scans), np.uint8)
    first_scan = start = 0
    for each in precursors:
        end_scan, end_guess = first_scan + len(each.scans), len(guesses) + len(each.guesses)
        records.append((first_scan, end_scan, len(guesses), end_guess, each.light_only))
        guesses += each.guesses
        first_scan = end_scan
    for mz, _, hint, *rest in scans:
        scan_records.append((start, start + len(mz), *rest, *_UNFILLED))
        if hint is not None:
            hints[start : start + len(mz)] = hint
        start += len(mz)
    batch = Batch(
        np.array(records, PRECURSOR),
        np.array(guesses, GUESS),
        np.array(scan_records, SCAN),
        np.concatenate([scan[0] for scan in scans], dtype=np.float64),
        np.concatenate([scan[1] for scan in scans], dtype=np.float64),
        hints,
    )
    return batch, [each.origin for each in precursors]
