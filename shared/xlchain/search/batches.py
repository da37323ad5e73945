"""Packing precursors into the flat arrays that the kernels take."""

import itertools
from collections.abc import Sequence, Sized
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
from xlchain.spectra.charge_check import outweigh_precursors
from xlchain.spectra.spectrum import Spectrum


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


def make_ready(groups: Sequence[Group], settings: SearchSettings) -> list[Ready]:
    """Leaves out a precursor that has no allowed charge, or none of the scans asked for."""
    doubted = _too_low_in_charge([group.scans[0] for group in groups], settings)
    every = (_ready(group, place in doubted, settings) for place, group in enumerate(groups))
    return [ready for ready in every if ready]


def _ready(group: Group, doubt: bool, settings: SearchSettings) -> Ready | None:
    first = group.scans[0]
    assert first.precursor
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


def _too_low_in_charge(spectra: Sequence[Spectrum], settings: SearchSettings) -> set[int]:
    """The places of those whose fragments outweigh the precursor."""
    if not settings.spectra.check_charge:
        return set()
    is_fine = [not is_coarse(tolerance_of(kind, settings)) for kind in KINDS]
    checked = {
        place: each
        for place, each in enumerate(spectra)
        if each.precursor and each.precursor.charges and is_fine[kind_number(each)]
    }
    return set(itertools.compress(checked, outweigh_precursors(list(checked.values()))))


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
    origins, guesses, scans, light_only = zip(*precursors, strict=True)
    mz, intensity, hints, *about = zip(*itertools.chain(*scans), strict=True)
    records, scan_records = np.zeros(len(precursors), PRECURSOR), np.zeros(len(mz), SCAN)
    records["first_scan"], records["end_scan"] = _spans(scans)
    records["first_guess"], records["end_guess"] = _spans(guesses)
    records["light_only"] = light_only
    scan_records["first_raw"], scan_records["end_raw"] = starts, ends = _spans(mz)
    scan_records["kind"], scan_records["isolated_mz"], scan_records["isolated_charge"] = about
    all_hints = np.zeros(ends[-1], np.uint8)
    for scan, hint in enumerate(hints):
        if hint is not None:
            all_hints[starts[scan] : ends[scan]] = hint
    batch = Batch(
        records,
        np.array(list(itertools.chain(*guesses)), GUESS),
        scan_records,
        np.concatenate(mz, dtype=np.float64),
        np.concatenate(intensity, dtype=np.float64),
        all_hints,
    )
    return batch, list(origins)


def _spans(parts: Sequence[Sized]) -> tuple[Array, Array]:
    """Where each part starts and ends once they are joined."""
    lengths = np.fromiter(map(len, parts), np.int64)
    ends = lengths.cumsum()
    return ends - lengths, ends
