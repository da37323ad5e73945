"""Packing precursors into the flat arrays that the kernels take."""

import itertools
from collections.abc import Sequence, Sized
from typing import NamedTuple

import numpy as np

from xlchain.formats.features.files import Feature
from xlchain.kernels import Array, record_type
from xlchain.search.limits import MAX_PEAKS
from xlchain.search.queries.grouping import Group
from xlchain.search.queries.hypotheses import HYPOTHESIS, Hypothesis, list_hypotheses
from xlchain.search.queries.merging import label_hints, summed
from xlchain.search.queries.scan_kinds import KINDS, is_coarse, kind_number, tolerance_of
from xlchain.search.settings import SearchSettings
from xlchain.spectra.charge_check import outweigh_precursors
from xlchain.spectra.spectrum import Spectrum

PRECURSOR = record_type(
    ("first_scan", "i8"),
    ("end_scan", "i8"),
    ("first_hypothesis", "i8"),
    ("end_hypothesis", "i8"),
    ("light_only", "?"),  # the spectrum of its heavy form is merged in
)

SCAN = record_type(
    ("first_raw", "i8"),
    ("end_raw", "i8"),
    ("kind", "i8"),
    ("isolated_mz", "f8"),  # MS3: the fragment that was isolated,
    ("isolated_charge", "i8"),  # and its charge, or 0
    # `peaks.py` fills in the rest.
    ("first_peak", "i8"),
    ("end_peak", "i8"),
    ("total_intensity", "f8"),
    ("covered_share", "f8"),  # of its m/z range, within tolerance of a peak
    ("mz_range", "f8"),
    ("lowest_mass", "f8"),  # lighter ions cannot have been recorded
)


class Batch(NamedTuple):
    precursors: Array
    hypotheses: Array
    scans: Array
    mz: Array
    intensity: Array
    label_hint: Array
    """Bit 0: the heavy form's spectrum has this peak too. Bit z: it has it shifted, at charge z."""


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


class PreparedScan(NamedTuple):
    mz: Array
    intensity: Array
    label_hint: Array | None
    kind: int
    isolated_mz: float
    isolated_charge: int


class PreparedPrecursor(NamedTuple):
    """One precursor, ready to be packed."""

    origin: Origin
    hypotheses: list[Hypothesis]
    scans: list[PreparedScan]
    light_only: bool


def prepare_precursors(
    groups: Sequence[Group], settings: SearchSettings
) -> list[PreparedPrecursor]:
    """Leaves out a precursor that has no allowed charge, or none of the scans asked for."""
    doubted = _too_low_in_charge([group.scans[0] for group in groups], settings)
    every = (_prepared(group, place in doubted, settings) for place, group in enumerate(groups))
    return [ready for ready in every if ready]


def _prepared(group: Group, doubt: bool, settings: SearchSettings) -> PreparedPrecursor | None:
    first = group.scans[0]
    assert first.precursor
    hypotheses = list_hypotheses(first.precursor, group.feature, settings.spectra, doubt)
    only_ms3 = settings.cleavage and settings.cleavage.ms3_only
    scans = [
        _scan(spectrum, group, settings)
        for spectrum in group.scans
        if spectrum.ms_level > 2 or not only_ms3
    ]
    if not hypotheses or not scans:
        return None
    others = [spectrum.id for spectrum in group.spectra()[1:]]
    origin = Origin(
        *(first.id, first.scan, first.index, others),
        *(first.precursor.mz, first.rt_seconds, first.mobility, group.feature),
    )
    return PreparedPrecursor(origin, hypotheses, scans, group.twin is not None)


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


def _scan(spectrum: Spectrum, group: Group, settings: SearchSettings) -> PreparedScan:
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
    charge = charges[0] if len(charges) == 1 else 0
    return PreparedScan(mz, intensity, hints, kind, spectrum.precursor.mz, charge)


def pack(precursors: Sequence[PreparedPrecursor]) -> tuple[Batch, list[Origin]]:
    origins, hypotheses, scans, light_only = zip(*precursors, strict=True)
    mz, intensity, hints, *about = zip(*itertools.chain(*scans), strict=True)
    records, scan_records = np.zeros(len(precursors), PRECURSOR), np.zeros(len(mz), SCAN)
    records["first_scan"], records["end_scan"] = _spans(scans)
    records["first_hypothesis"], records["end_hypothesis"] = _spans(hypotheses)
    records["light_only"] = light_only
    scan_records["first_raw"], scan_records["end_raw"] = starts, ends = _spans(mz)
    scan_records["kind"], scan_records["isolated_mz"], scan_records["isolated_charge"] = about
    all_hints = np.zeros(ends[-1], np.uint8)
    for scan, hint in enumerate(hints):
        if hint is not None:
            all_hints[starts[scan] : ends[scan]] = hint
    batch = Batch(
        records,
        np.array(list(itertools.chain(*hypotheses)), HYPOTHESIS),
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
