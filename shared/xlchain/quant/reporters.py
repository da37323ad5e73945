"""Intensities from TMT reporter ions, in the MS2 scans of the matches or in their MS3 scans.

A reporter is the tallest peak within the tolerance. An ion's value is the sum over its scans.
"""

import logging
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xlchain.formats.quantities.channels import REPORTER_MZ
from xlchain.formats.quantities.design import Design
from xlchain.formats.spectra.run import open_run
from xlchain.formats.streams import PathLike
from xlchain.formats.tables.tsv import decode, decode_list
from xlchain.quant.ions import Csms, Ions
from xlchain.quant.measurements import IDENTIFIED, MISSING, Measurements
from xlchain.quant.robust import Floats
from xlchain.quant.settings import QuantSettings
from xlchain.spectra.spectrum import Spectrum

_MZ = np.array(list(REPORTER_MZ.values()))
_log = logging.getLogger(__name__)


class Reporters(NamedTuple):
    """One run's, by the id of the MS2 scan. Each array has all reporters; 0 where not seen."""

    name: str
    fingerprint: str
    source_name: str
    by_level: dict[int, dict[str, Floats]]
    ids: dict[str, str]
    """Of the MS2 scans, by their scan numbers."""


def read_reporters(path: PathLike, settings: QuantSettings) -> Reporters:
    by_level: dict[int, dict[str, Floats]] = {2: {}, 3: {}}
    ids = {}
    reach = np.broadcast_to(settings.reporter_tolerance.at(_MZ), _MZ.shape)
    with open_run(path, levels={2, 3}) as run:
        for spectrum in run.spectra:
            assert spectrum.precursor
            is_ms2 = spectrum.ms_level == 2
            if is_ms2:
                ids[str(spectrum.scan)] = spectrum.id
            owner = spectrum.id if is_ms2 else spectrum.precursor.parent_id
            if owner and (heights := _heights(spectrum, reach)).any():
                found = by_level[spectrum.ms_level]
                found[owner] = found.get(owner, 0) + heights
    return Reporters(run.name, run.fingerprint, run.source.name, by_level, ids)


def _heights(spectrum: Spectrum, reach: Floats) -> Floats:
    near = slice(*np.searchsorted(spectrum.mz, [_MZ[0] - 1, _MZ[-1] + 1]))
    is_within = np.abs(spectrum.mz[near] - _MZ[:, None]) <= reach[:, None]
    return np.asarray((is_within * spectrum.intensity[near]).max(axis=1, initial=0.0))


def measure_reporters(
    ions: Ions, reporters: Mapping[str, Reporters], design: Design, settings: QuantSettings
) -> Measurements:
    sums = {name: np.zeros((len(ions), len(_MZ))) for name in design.values("run")}
    for name in sums:
        if name in reporters and len(ions.csms[name].ion):
            heights = _of_csms(name, ions.csms[name], reporters[name], settings)
            np.add.at(sums[name], ions.csms[name].ion, heights)
    place = {channel: at for at, channel in enumerate(REPORTER_MZ)}
    intensity = np.column_stack([sums[e.run][:, place[e.channel]] for e in design.entries])
    status = np.where(intensity > 0, IDENTIFIED, MISSING).astype(np.int8)
    every = np.arange(len(ions))
    return Measurements(every, every, np.where(intensity > 0, intensity, np.nan), status)


def _of_csms(name: str, csms: Csms, reporters: Reporters, settings: QuantSettings) -> Floats:
    known = set(reporters.ids.values())
    heights = {level: np.zeros((len(csms.ion), len(_MZ))) for level in reporters.by_level}
    columns = zip(csms.spectrum_id, csms.scan, csms.other_spectra, strict=True)
    for row, (cell, scan, others) in enumerate(columns):
        # Other engines have their own titles for spectra.
        own = decode(cell) if decode(cell) in known else reporters.ids.get(scan, decode(cell))
        for level, found in reporters.by_level.items():
            for spectrum_id in dict.fromkeys([own, *decode_list(others)]):
                heights[level][row] += found.get(spectrum_id, 0)
    counts = {level: int(each.any(axis=1).sum()) for level, each in heights.items()}
    # MS3 scans that only identify a cleavable linker's peptides have a reporter by chance at most.
    seen = {level: np.count_nonzero(each) for level, each in heights.items()}
    level = {"ms2": 2, "ms3": 3}.get(settings.reporter_scans, 3 if 2 * seen[3] > seen[2] else 2)
    if counts[level]:
        _log.info(
            "%s: %d of %d matches have reporters in MS%d", name, counts[level], row + 1, level
        )
    else:
        _log.warning(
            "%s: no match has a reporter within %s; check the file, --reporter-scans and "
            "--reporter-tolerance",
            *(reporters.source_name, settings.reporter_tolerance),
        )
    return heights[level]
